"""LISA's response at the default settings, against lisagwresponse and pytdi."""

import lal
import lisaorbits
import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references import lisa_time_domain
from tests.references.lisa_orbits import DriftingOrbits, wandering_orbits
from tests.references.lisa_sources import CLASSES, band_errors, frequency_at, random_case
from tests.references.lisa_time_domain import YEAR, Signal, error

ORBITS = {
    "built-in": lambda: None,
    "equal-arm": lisaorbits.EqualArmlengthOrbits,
    "Keplerian": lisaorbits.KeplerianOrbits,
    "drifting": DriftingOrbits,
}


def check(errors):
    together, t_alone, links = errors.max(axis=1)
    assert together < 2e-5
    assert links < 2e-5
    assert t_alone < 1e-2


@pytest.mark.parametrize("orbits", ["built-in", "Keplerian"])
@pytest.mark.parametrize("kind", CLASSES)
def test_every_class_of_source(kind, orbits):
    case = random_case(np.random.default_rng(list((kind + orbits).encode())), *CLASSES[kind])
    check(band_errors(case, ORBITS[orbits]()))


@pytest.mark.parametrize(
    ("mass", "latitude", "generation"), [(1e5, None, 2), (1e6, np.pi / 2, 1), (5e6, -np.pi / 2, 2)]
)
def test_the_rigid_model(mass, latitude, generation):
    case = random_case(np.random.default_rng(int(mass)), mass, 1.0, latitude=latitude, lasting=0.1)
    check(band_errors(case, rigid=True, generation=generation))


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_t_keeps_its_digits_beside_a_and_e(tolerance):
    """In the rigid model it is 1e-7 of them at the bottom of the band, and rises as f⁶."""
    case = random_case(np.random.default_rng(6), 7e6, 1.0, lasting=0.05)
    assert band_errors(case, rigid=True, tolerance=tolerance)[1, 1:].max() < 2e-3


def test_a_massive_binary_from_ten_microhertz():
    case = random_case(np.random.default_rng(1), 1e7, 0.5, lasting=6)
    assert case.bands[0][0] < 1.05e-5
    check(band_errors(case, lisaorbits.EqualArmlengthOrbits()))


def test_orbits_with_no_period(tmp_path):
    random, orbits = np.random.default_rng(2), wandering_orbits(-YEAR, 3 * YEAR)
    check(band_errors(random_case(random, 50, 200), DriftingOrbits(), generation=1))
    check(band_errors(random_case(random, 3e5, 1.5), orbits))
    orbits.write(tmp_path / "orbits.h5", t0=-YEAR + 100, dt=1e5, size=1200)
    check(band_errors(random_case(random, 3e6, 1.5), orbits, source=tmp_path / "orbits.h5"))


def windowed_error(case, window, low, high, orbits, guard):
    frequencies, reference = lisa_time_domain.response(
        case.signal, low, high, orbits=orbits, window=window, guard=guard
    )
    ours = fdr.LISA(orbits).response(
        case.binary,
        frequencies,
        sky=case.sky,
        t_merger=case.t_merger,
        approximant="IMRPhenomD",
        window=window,
    )
    return error(ours, reference)


@pytest.mark.parametrize("orbits", ["built-in", "Keplerian"])
def test_a_massive_binary_with_a_gap(orbits):
    case = random_case(np.random.default_rng(3), 2e6, 0.8)
    end = case.t_merger
    window = fdr.Window(start=end - 1e6, end=end + 5e4, taper=2e4, gaps=[(end - 3e5, end - 2e5)])
    for low in 2e-4 * 2.0 ** np.arange(5):
        assert windowed_error(case, window, low, 2 * low, ORBITS[orbits](), 0.7 * low * (low < 1e-3)) < 2e-5


@pytest.mark.parametrize(("kind", "orbits"), [("50", "built-in"), ("15", "Keplerian")])
def test_four_years_of_a_slow_binary(kind, orbits):
    case = random_case(np.random.default_rng(4), *CLASSES[kind])
    window = fdr.Window(start=0, end=4 * YEAR, taper=1e6)
    guess = frequency_at(case.binary, case.t_merger - np.array([-3, 7]) * YEAR)
    assert windowed_error(case, window, *guess, ORBITS[orbits](), 2e-5) < 2e-5


def test_a_window_that_ends_early_hides_the_merger():
    case = random_case(np.random.default_rng(5), 1.5e6, 0.5)
    grid, epoch = fdr.Grid(delta_f=2**-20, f_min=1e-4, f_max=2**-5), case.t_merger - 1e6
    options = {"sky": case.sky, "t_merger": case.t_merger, "approximant": "IMRPhenomD", "epoch": epoch}
    window = fdr.Window(start=epoch + 1e5, end=case.t_merger - 2e4, taper=1e5)
    whole, early = (
        np.fft.irfft(fdr.LISA().response(case.binary, grid, window=x, **options)["A"].data.data)
        for x in (None, window)
    )
    after = epoch + 16 * np.arange(len(whole)) > window.end
    assert np.abs(early[after]).max() < 1e-5 * np.abs(whole[after]).max()


@pytest.mark.parametrize(
    ("approximant", "in_plane", "tolerance"), [("IMRPhenomXHM", 0.0, 1e-5), ("FDRPhenomXHM_PN", 0.6, 1e-3)]
)
def test_higher_modes_and_precession(approximant, in_plane, tolerance):
    spins = {"spin_1": (in_plane, -0.5 * in_plane, 0.3), "spin_2": (0, in_plane, -0.2)}
    binary = fdr.Binary(mass_1=2.4e6, mass_2=6e5, **spins, inclination=1.1, phi_ref=0.7, f_ref=3e-4)
    sky, t_merger, orbits = fdr.Sky.ecliptic(4.0, -0.3, 1.0), 2e7, lisaorbits.KeplerianOrbits()

    def polarizations(frequencies):
        method = fdr.TimeDomain() if in_plane else None
        return fdr.polarizations(binary, frequencies, approximant, method=method, tolerance=tolerance / 10)

    def times(low, high):
        return -fdr.duration(binary, low, approximant), 1000 * binary.total_mass * lal.MTSUN_SI

    signal = Signal(polarizations, (4.0, -0.3, 1.0), t_merger, times)
    for low in 6e-4 * 2.0 ** np.arange(4):
        frequencies, reference = lisa_time_domain.response(signal, low, 2 * low, orbits=orbits)
        ours = fdr.LISA(orbits).response(
            binary, frequencies, sky=sky, t_merger=t_merger, approximant=approximant
        )
        assert error(ours, reference) < 2 * tolerance


@pytest.mark.campaign
@pytest.mark.parametrize("orbits", [*ORBITS, "rigid"])
@pytest.mark.parametrize("kind", CLASSES)
def test_many_sources(kind, orbits):
    random, rigid = np.random.default_rng(list((orbits + kind).encode())), orbits == "rigid"
    worst = np.zeros(3)
    for latitude in (np.pi / 2, None, None):
        case = random_case(random, *CLASSES[kind], latitude=latitude)
        errors = band_errors(case, None if rigid else ORBITS[orbits](), rigid=rigid)
        if rigid:  # there its T sinks below the reference's rounding
            errors[1, [low < 1e-4 for low, _ in case.bands]] = 0
        check(errors)
        worst = np.maximum(worst, errors.max(axis=1))
    print(f"\n{kind} {orbits}: A E T {worst[0]:.1e}, T {worst[1]:.1e}, links {worst[2]:.1e}")


def test_the_exact_transform_holds_where_lal_clamps_a_mode_to_zero():
    """Here the 33 mode is zero up to Mf = 0.046, and then rises steeply."""
    spins = {"spin_1": (0, 0, -0.5505), "spin_2": (0, 0, 0.8553)}
    binary = fdr.Binary(
        mass_1=1.689126e6, mass_2=1.610874e6, **spins, inclination=1.0, phi_ref=0.3, f_ref=1e-4
    )
    options = {"sky": fdr.Sky.ecliptic(2.1, 0.5, 0.4), "t_merger": 2.5e7, "approximant": "IMRPhenomXHM"}
    f = np.geomspace(1.6e-3, 3.2e-3, 40)
    expanded, exact = (fdr.LISA().response(binary, f, method=x, **options) for x in (None, fdr.TimeDomain()))
    assert error(exact, expanded) < 1e-5
