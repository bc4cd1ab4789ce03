import itertools
import pickle

import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.diagnosis import _merged
from lalfdresponse.core.budget import Stretch
from tests.references.lal_modes import ALL_MODES
from tests.references.wave_packet import Packet

SKY = fdr.Sky.ecliptic(1.0, 0.4, 0.3)
MASSIVE = fdr.Binary(mass_1=2e6, mass_2=1e6, inclination=1.0)
PRECESSING = fdr.Binary(mass_1=36, mass_2=19, spin_1=(0.4, 0.2, 0.3), inclination=1.0)
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=512)
PACKET = Packet(centre=20, width=1, sweep=30)


def in_lisa(binary, frequencies, t_merger=2e7, **options):
    return fdr.diagnose(
        binary, frequencies, "IMRPhenomD", detector=fdr.LISA(), sky=SKY, t_merger=t_merger, **options
    )


def assert_covers(stretches, lowest, highest):
    assert stretches[0].f_min == pytest.approx(lowest, rel=0.01)
    assert max(one.f_max for one in stretches) == pytest.approx(highest, rel=0.01)
    for one, after in itertools.pairwise(stretches):
        assert after.f_min < 1.02 * one.f_max
        assert (one.method, one.order) != (after.method, after.order)


def test_a_merging_binary_gets_the_expansion_at_an_order_that_follows_the_estimates():
    band = np.geomspace(1e-4, 1e-2, 500)
    found = in_lisa(MASSIVE, band)
    assert_covers(found.stretches, 1e-4, 1e-2)
    assert {one[:2] + one[4:5] for one in found.stretches} == {((2, 2), "detector", "Perturbative")}
    assert found.stretches[0].order > min(one.order for one in found.stretches)
    phase = found.estimates[(2, 2), "detector"].phase
    assert phase[0] > 1e-4 > 1e-6 > phase[-1]
    assert in_lisa(MASSIVE, band, tolerance=1e-2).stretches[0].order < found.stretches[0].order


def test_a_slow_binary_gets_the_bands_and_its_narrow_edges_stay_readable():
    found = in_lisa(fdr.Binary(mass_1=7.5, mass_2=7.5), np.linspace(4.641e-3, 4.6456e-3, 200), 1500 * 3.156e7)
    assert [(one.method, one.order) for one in found.stretches] == [("Banded", None)]
    assert found.estimates[(2, 2), "detector"].phase.max() > 4
    assert "4.641000e-3  4.645600e-3  Banded" in str(found)


def test_every_mode_and_kernel_of_a_precessing_binary_in_a_detector_is_listed():
    place = {"detector": fdr.GroundNetwork("H1", "L1"), "sky": SKY, "t_merger": 1e9}
    found = fdr.diagnose(PRECESSING, GRID, approximant="FDRPhenomXHM_PN", **place)
    assert found.tolerance == 1e-3
    assert set(found.estimates) == set(itertools.product(ALL_MODES, ("precession", "detector")))
    for (mode, kernel), values in found.estimates.items():
        assert_covers(
            [one for one in found.stretches if one.kernel == kernel and one.mode in (mode, None)], 20, 512
        )
        assert np.shape(values) == (4, found.frequencies.size)
        assert values.delay.any() == (kernel == "detector")
        assert (values.phase.max() < 1e-5) == (kernel == "detector")
    assert len(str(found).splitlines()) == 2 + len(found.stretches)
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    assert len(found.plot().axes) == 10


@pytest.mark.parametrize("method", [fdr.Banded(), fdr.TimeDomain()])
def test_an_exact_method_is_named_for_both_kernels(method):
    place = {"detector": fdr.GroundNetwork("H1"), "sky": SKY, "t_merger": 1e9}
    found = fdr.diagnose(PRECESSING, GRID, "FDRPhenomD_PN", method=method, **place)
    expected = [((2, 2), kernel, 20, 512, type(method).__name__) for kernel in ("precession", "detector")]
    assert [one[:5] for one in found.stretches] == expected


def test_an_explicit_method_is_reported_and_warns_as_the_call_would():
    with pytest.warns(fdr.AccuracyWarning, match="outside its range"):
        found = fdr.diagnose(PRECESSING, GRID, "FDRPhenomD_PN", method=fdr.Perturbative(2))
    assert [(one.method, one.order) for one in found.stretches] == [("Perturbative", 2)]


def test_a_window_limits_the_stretches():
    band = np.geomspace(1e-5, 1e-2, 500)
    found = in_lisa(MASSIVE, band, window=fdr.Window(start=0, end=1.9e7, taper=1e5))
    assert 2e-5 < found.stretches[0].f_min < found.stretches[-1].f_max < 1e-3
    assert "No signal reaches" in str(
        in_lisa(MASSIVE, band, window=fdr.Window(start=3e7, end=4e7, taper=1e6))
    )


@pytest.mark.parametrize("frequencies", [[20.0], np.linspace(18, 22, 50)])
def test_a_users_mode_has_the_estimates_of_its_closed_form(frequencies, tmp_path):
    found = fdr.diagnose(PACKET.mode(), frequencies, modulation=lambda t: np.exp(0.05j * t))
    assert_covers(found.stretches, frequencies[0], frequencies[-1])
    values = found.estimates[None, "transfer"]
    np.testing.assert_allclose(values.phase, 30 / (2 * np.pi) * 0.05**2 / 2, rtol=1e-4)
    np.testing.assert_allclose(
        values.amplitude_1, abs(found.frequencies - 20) / (2 * np.pi) * 0.05, atol=1e-7
    )
    assert "6.0e-3" in str(found)

    path = tmp_path / "diagnosis.svg"
    found.plot(path)
    written = path.read_bytes()
    with pytest.raises(fdr.InputError, match="exists"):
        found.plot(path)
    assert path.read_bytes() == written


@pytest.mark.parametrize(
    ("binary", "frequencies", "options"),
    [
        (MASSIVE, [1e-3, 2e-3], {"approximant": "IMRPhenomD"}),
        (PRECESSING, [1e4, 2e4], {"approximant": "FDRPhenomD_PN"}),
        (fdr.Binary(mass_1=9, mass_2=9), GRID, {"approximant": "IMRPhenomXHM", "modes": [(3, 3)]}),
    ],
)
def test_no_kernel_or_no_signal_leaves_nothing_to_choose(binary, frequencies, options):
    found = fdr.diagnose(binary, frequencies, **options)
    assert (found.stretches, found.estimates) == ((), {})
    assert "Nothing to choose" in str(found)
    assert found.plot().axes


def test_neighbours_merge_only_with_the_same_method_and_order():
    runs = [
        (0.5, 2, "Banded", 0),
        (2, 3, "Banded", 0),
        (1.9, 4, "Perturbative", 2),
        (4, 5, "Perturbative", 1),
    ]
    log = [Stretch(0, "", *run, 10) for run in [*runs, (5, 9, "Perturbative", 1), (9, 12, "Banded", 0)]]
    expected = [(1, 3, "Banded", None, 20), (1.9, 4, "Perturbative", 2, 10), (4, 8, "Perturbative", 1, 20)]
    assert list(_merged(log[::-1], 1, 8)) == expected


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        ("binary", {}, "must be a lalfdresponse.Binary or"),
        (PRECESSING, {}, "approximant"),
        (PRECESSING, {"approximant": "FDRPhenomD_PN", "sky": SKY}, "sky needs a detector"),
        (PRECESSING, {"approximant": "FDRPhenomD_PN", "delay": np.sin}, "delay is for a Mode"),
        (PRECESSING, {"approximant": "FDRPhenomD_PN", "detector": "LISA"}, "must be a LISA"),
        (PRECESSING, {"approximant": "FDRPhenomD_PN", "detector": fdr.LISA(), "sky": SKY}, "t_merger"),
        (PACKET.mode(), {"detector": fdr.LISA()}, "detector is for a Binary"),
        (PACKET.mode(), {"method": "banded"}, "is not a method"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(signal, options, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.diagnose(signal, [20.0, 21.0], **options)
