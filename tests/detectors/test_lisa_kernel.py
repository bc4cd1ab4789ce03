import pickle

import lisaorbits
import numpy as np
import pytest
from astropy.coordinates import SkyCoord

from lalfdresponse import AccuracyWarning, InputError
from lalfdresponse.core.kernel import Kernel
from lalfdresponse.detectors.lisa_kernel import LISAKernel
from lalfdresponse.detectors.orbit_table import OrbitTable
from lalfdresponse.detectors.orbits import YEAR, built_in_orbit, users_orbit
from lalfdresponse.parameters.sky import angles_of, axes_of
from tests.references import lisa_monochromatic
from tests.references.lisa_orbits import DriftingOrbits, wandering_orbits, wandering_positions

NAMES = ("A", "E", "X", "Y", "Z", "12", "23", "31", "13", "32", "21", "T")
FREQUENCIES = np.array([1e-5, 1e-4, 1e-3, -1e-2, 0.11, 0.93])
ANGLES = (2.1, 0.5, 0.4)


def table_of(orbits, rigid=False):
    return OrbitTable(built_in_orbit(2.5e9, 0, 0) if orbits is None else users_orbit(orbits), rigid=rigid)


def kernel_of(table, angles=ANGLES, t_merger=0.0, generation=2):
    return LISAKernel(table, axes_of(*angles), t_merger, generation, NAMES)


def errors(table, orbits, time, angles=ANGLES, generation=2, frequencies=FREQUENCIES):
    """By frequency, the error of the worst group of channels, and that of T."""
    found = kernel_of(table, angles, time - 100, generation)(frequencies[:, None], np.array([100.0]))[..., 0]
    exact = lisa_monochromatic.response(
        orbits, angles, frequencies, time, generation=generation, rigid=table.rigid
    )
    exact = np.array([exact[name] for name in NAMES])
    relative = [
        np.linalg.norm((found - exact)[group], axis=(0, 1)) / np.linalg.norm(exact[group], axis=(0, 1))
        for group in (slice(0, 2), slice(2, 5), slice(5, 11), slice(11, 12))
    ]
    return np.max(relative[:3], axis=0), relative[3]


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("case", ["built-in", "rigid", "equal-arm", "Keplerian", "drifting"])
def test_kernel_equals_the_terms_of_pytdi(case, generation):
    orbits = {
        "equal-arm": lisaorbits.EqualArmlengthOrbits(L=3e9, a=1.4e11, lambda1=1.0, m_init1=2.0, t_init=1e6),
        "Keplerian": lisaorbits.KeplerianOrbits(lambda1=0.3),
        "drifting": DriftingOrbits(),
    }.get(case)
    table, random = table_of(orbits, rigid=case == "rigid"), np.random.default_rng(generation)
    for latitude in (np.pi / 2, *np.arcsin(random.uniform(-1, 1, 3))):
        angles, time = (random.uniform(0, 7), latitude, random.uniform(0, 3)), random.integers(-1e8, 3e8)
        most, null = errors(
            table, orbits or lisaorbits.EqualArmlengthOrbits(), float(time), angles, generation
        )
        # The largest errors are within 3° of an arm, where the Shapiro delay's term is rounded off.
        assert most[:-1].max() < 2e-7
        assert most[-1] < 2e-6
        assert null[1:].max() < 3e-4


def test_kernel_holds_far_above_the_band():
    orbits = lisaorbits.KeplerianOrbits()
    assert errors(table_of(orbits), orbits, 1e7, frequencies=np.array([10.0, 100.0]))[0].max() < 3e-6


def test_kernel_holds_in_the_double_nulls_of_equal_arms():
    nulls = 299792458 / 2.5e9 * np.array([0.5, 0.50002, 1, 1.00005])
    assert errors(table_of(None), lisaorbits.EqualArmlengthOrbits(), 1e7, frequencies=nulls)[0].max() < 3e-5


def test_light_times_that_disagree_with_the_positions_are_used_as_given():
    orbits = lisaorbits.KeplerianOrbits(tt_order=0, ignore_shapiro=True)
    assert errors(table_of(orbits), orbits, 1e7)[0].max() < 1e-6


def test_built_in_options_are_those_of_lisaorbits():
    orbits = lisaorbits.EqualArmlengthOrbits(L=1e9, lambda1=0.7, m_init1=0.5)
    assert errors(OrbitTable(built_in_orbit(1e9, 1.2, 0.7), rigid=False), orbits, 4e6)[0].max() < 1e-8


@pytest.mark.parametrize("orbits", [None, lisaorbits.KeplerianOrbits(), DriftingOrbits()])
def test_analytic_orbits_hold_thousands_of_years_away(orbits):
    for time in (-6e10, 1e11):
        found = errors(table_of(orbits), orbits or lisaorbits.EqualArmlengthOrbits(), time)[0]
        assert found[1:].max() < 2e-7


def test_static_constellation():
    orbits = lisaorbits.StaticConstellation.from_armlengths(2.5e9, 2.4e9, 2.6e9)
    assert errors(table_of(orbits), orbits, 1e7)[0].max() < 1e-8


def test_source_along_an_arm_and_zero_frequency():
    table = table_of(None, rigid=True)
    arm = np.subtract(*table.positions(0.0)[:2])
    k = arm / np.linalg.norm(arm)
    angles = angles_of(np.array([np.cross(k, [0, 0, 1]), k, k]))
    values = kernel_of(table, angles).modulation(np.array([[0.0] * 2, [0.01] * 2]), np.array([0.0, 1e-3]))
    assert np.abs(values[:, :, 0]).max() == 0
    assert np.abs(values[NAMES.index("12")]).max() < 1e-14
    np.testing.assert_allclose(values[..., 0], values[..., 1], rtol=0, atol=1e-8)


@pytest.mark.parametrize("orbits", [None, DriftingOrbits(), wandering_orbits()])
def test_a_time_gives_the_same_in_any_company(orbits):
    kernel, random = kernel_of(table_of(orbits)), np.random.default_rng(0)
    times = np.concatenate([random.uniform(-3e8, 3e8, 41), np.linspace(1e6, 4e6, 90), [0.0, YEAR]])
    frequencies = random.uniform(-0.1, 0.1, (3, len(times)))
    together = kernel(frequencies, times)
    apart = np.concatenate([kernel(frequencies[:, [i]], times[[i]]) for i in range(len(times))], axis=-1)
    np.testing.assert_allclose(together, apart, rtol=0, atol=1e-10)
    assert kernel(frequencies[:, :0], times[:0]).shape == (len(NAMES), 2, 3, 0)


@pytest.mark.parametrize("orbits", [None, DriftingOrbits(), wandering_orbits()])
def test_arrival_delay_solves_its_equation(orbits):
    kernel, times = kernel_of(table_of(orbits), t_merger=1e7), np.linspace(-9e6, 5e7, 300)
    delay, rate = kernel.arrival_delay(times)
    expected = Kernel.arrival_delay(kernel, times)
    np.testing.assert_allclose(delay, expected[0], rtol=0, atol=1e-9)
    np.testing.assert_allclose(rate, expected[1], rtol=0, atol=1e-14)


def test_the_kernel_on_arrival_is_the_kernel_a_delay_earlier():
    kernel, random = kernel_of(table_of(None), t_merger=1e7), np.random.default_rng(0)
    times, frequencies = random.uniform(-3e8, 3e8, 37), random.uniform(-0.1, 0.1, (3, 37))
    values, delay, rate = kernel.on_arrival(frequencies, times)
    np.testing.assert_allclose(
        (delay, 1e5 * rate), kernel.delay(times - delay) * np.array([[1], [1e5]]), atol=1e-9
    )
    np.testing.assert_allclose(values, kernel.modulation(frequencies, times - delay), rtol=0, atol=1e-12)


def test_kernel_is_smooth_across_the_table_steps():
    kernel = kernel_of(table_of(lisaorbits.KeplerianOrbits()))
    times = np.arange(-200, 1500) * 2e4
    values = kernel.modulation(np.full((1, len(times)), 1e-4), times)
    noise = np.abs(np.diff(values, 10)).max(axis=(1, 2, 3)) / np.abs(values).max(axis=(1, 2, 3)) / 2**10
    assert noise[:-1].max() < 1e-13
    assert noise[-1] < 1e-11


@pytest.mark.parametrize("orbits", [None, lisaorbits.KeplerianOrbits()])
@pytest.mark.parametrize("latitude", [0.0, 1.0, np.pi / 2])
def test_bandwidth_and_period_describe_the_spectrum(orbits, latitude):
    kernel = kernel_of(table_of(orbits), (1.0, latitude, 0.3))
    times, harmonics = (
        np.arange(2048) / 2048 * kernel.period,
        np.abs(np.fft.fftfreq(2048, kernel.period / 2048)),
    )
    for frequency in (1e-4, 0.01, 0.1):
        power = (np.abs(np.fft.fft(kernel(np.full((1, 2048), frequency), times)[:2])) ** 2).sum(
            axis=(0, 1, 2)
        )
        width = kernel.bandwidth(np.array([frequency]), times[:1], times[-1:])[0]
        assert power[harmonics > 1.001 * width].sum() < 1e-2 * power.sum()
        assert power[harmonics > 2 * width + 4 / YEAR].sum() < 1e-12 * power.sum()
        assert power[harmonics > 0.4 * width].sum() > 1e-3 * power.sum()


def test_a_faster_orbit_has_a_wider_bandwidth_and_no_period():
    table = table_of(wandering_orbits())
    assert 12.4 < table.harmonic * YEAR < 30
    assert table.period is None
    assert table_of(DriftingOrbits()).period is None


def test_interpolated_orbits_and_their_file(tmp_path):
    orbits = wandering_orbits()
    orbits.write(tmp_path / "orbits.h5", dt=5e4, size=1200, t0=1e4)
    for source in (orbits, tmp_path / "orbits.h5"):
        table = pickle.loads(pickle.dumps(table_of(source)))
        for time in (1.2e5, 2.3e7, 5.98e7):
            assert errors(table, orbits, time)[0].max() < 3e-7


def test_interpolated_orbits_with_iterated_light_times():
    times = np.linspace(0, 1e7, 200)
    orbits = lisaorbits.InterpolatedOrbits(times, wandering_positions(times), tt_method="iterative")
    assert errors(table_of(orbits), orbits, 2e5)[0].max() < 3e-7


@pytest.mark.parametrize("end", [5e4, 3e6, 2 * YEAR])
def test_past_the_span_the_kernel_is_smooth_and_bounded(end):
    kernel = kernel_of(table_of(wandering_orbits(end=end)))
    inside = np.abs(kernel.modulation(np.full((1, 50), 0.01), np.linspace(0, end, 50))).max()
    times = np.concatenate([-np.geomspace(1e12, 1, 200), end + np.geomspace(1, 1e12, 200)])
    assert np.abs(kernel.modulation(np.full((1, 400), 0.01), times)).max() < 3 * inside
    delay, rate = kernel.arrival_delay(times)
    assert np.abs(delay).max() < 600
    np.testing.assert_allclose(kernel.delay(times - delay + 1)[0] - delay, rate, rtol=0, atol=1e-8)

    step = 0.02 / kernel.bandwidth(np.zeros(1), -np.ones(1), np.ones(1))[0]
    times = step * np.arange(-600, 100)
    values = kernel.modulation(np.full((1, 700), 0.01), times)
    assert np.abs(np.diff(values, 6)).max() < 1e-6 * inside


def test_times_outside_the_span_are_refused():
    kernel = kernel_of(table_of(wandering_orbits(end=1e7)), t_merger=4e6)
    kernel.check_span(-4e6 - 500, 6e6)
    with pytest.raises(InputError, match="orbits span only 0 to 10000000 s"):
        kernel.check_span(-5e6, 0)
    with pytest.raises(InputError, match="t_merger"):
        kernel.check_span(0, 7e6)


def test_a_slow_sweep_near_the_end_of_the_span_warns():
    kernel = kernel_of(table_of(wandering_orbits(monthly=0)), t_merger=4e7)
    kernel.check_reach(-3.99e7, 1e4)
    kernel.check_reach(-1e7, 1e6)
    with pytest.warns(AccuracyWarning, match="Give longer orbits"):
        kernel.check_reach(-3.9e7, 1e6)


def test_version_3_of_lisaorbits_is_equatorial(tmp_path):
    times = np.linspace(0, 1e7, 100)
    ecliptic = lisaorbits.KeplerianOrbits().compute_position(times)
    turned = SkyCoord(*ecliptic.T, frame="barycentricmeanecliptic", representation_type="cartesian").icrs
    orbits = lisaorbits.InterpolatedOrbits(times, turned.cartesian.xyz.value.T)
    orbits.version = "3.1.0"
    orbits.write(tmp_path / "orbits.h5", t0=1e3, size=99)
    for source in (orbits, tmp_path / "orbits.h5"):
        assert errors(table_of(source), lisaorbits.KeplerianOrbits(), 5e6)[0].max() < 1e-7


def test_rough_orbits_warn():
    times = np.linspace(0, 1e6, 2000)
    shaken = wandering_positions(times) + np.random.default_rng(0).normal(0, 1e5, (2000, 3, 3))
    with pytest.warns(AccuracyWarning, match="too rough"):
        table_of(lisaorbits.InterpolatedOrbits(times, shaken))
