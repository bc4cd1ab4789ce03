import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.parameters.paper_cases import TILTS, paper_case
from tests.references.binaries import random_binary
from tests.references.corners import as_array
from tests.references.lal_modes import (
    ALL_MODES,
    lal_mode,
    lal_polarizations,
    octave_errors,
    seconds,
    worst_octave,
)
from tests.references.precession_by_fft import precessing_polarizations

CARRIERS = {"MarsatBaker": "IMRPhenomD", "FDRPhenomD_PN": "IMRPhenomD", "FDRPhenomXHM_PN": "IMRPhenomXHM"}
TILTED = fdr.Binary(
    mass_1=30,
    mass_2=10,
    spin_1=(0.7, 0.3, 0.4),
    spin_2=(-0.2, 0.8, 0.1),
    distance=400,
    inclination=1.0,
    phi_ref=0.3,
    f_ref=20,
)
BAND = np.geomspace(20, 900, 500)


@pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")
@pytest.mark.parametrize("approximant", ["IMRPhenomD", "IMRPhenomXAS", "IMRPhenomXHM"])
def test_aligned_models_are_lals(approximant):
    random = np.random.default_rng(1)
    for mass in np.geomspace(2, 1e9, 40):
        f = np.geomspace(10 ** random.uniform(-5, -2), 0.199, 2000) / (mass * lal.MTSUN_SI)
        ratio = 100 if random.random() < 0.2 else 10
        binary = random_binary(random, mass, f_ref=random.choice(f), is_aligned=True, ratio=ratio, spin=1)
        assert (
            worst_octave(
                fdr.polarizations(binary, f, approximant), lal_polarizations(binary, f, approximant), f
            )
            < 1e-5
        )


@pytest.mark.parametrize("approximant", CARRIERS)
@pytest.mark.parametrize("in_plane", [0.0, 1e-7])
@pytest.mark.parametrize(
    ("masses", "z_spins"),
    [((36, 29), (0.3, -0.2)), ((12, 40), (0.5, 0.1)), ((54, 6), (-0.9, -0.5)), ((30, 30), (0, 0))],
)
def test_the_aligned_limit_is_lals_model(approximant, in_plane, masses, z_spins):
    """The third binary's J is opposite to its L."""
    for inclination, phi_ref in ((0.0, 0.0), (1.0, 0.3), (np.pi / 2, 4.0), (2.9, 2.0)):
        binary = fdr.Binary(
            mass_1=masses[0], mass_2=masses[1], spin_1=(in_plane, 0, z_spins[0]), spin_2=(0, 0, z_spins[1]),
            inclination=inclination, phi_ref=phi_ref, f_ref=25,
        )  # fmt: skip
        f = BAND[0.2 / seconds(binary) > BAND]
        expected = lal_polarizations(binary, f, CARRIERS[approximant])
        assert worst_octave(fdr.polarizations(binary, f, approximant), expected, f) < 1e-3


def test_a_grid_gives_lals_series():
    binary = replace(TILTED, spin_1=(0, 0, 0.4), spin_2=(0, 0, 0.1))
    ours = fdr.polarizations(binary, fdr.Grid(delta_f=0.25, f_min=20, f_max=2048), "IMRPhenomD")
    theirs = lalsimulation.SimInspiralChooseFDWaveform(
        30 * lal.MSUN_SI, 10 * lal.MSUN_SI, 0, 0, 0.4, 0, 0, 0.1, 400e6 * lal.PC_SI, 1.0, 0.3, 0, 0, 0,
        0.25, 20, 2048, 20, None, lalsimulation.IMRPhenomD,
    )  # fmt: skip
    for one, other in zip(ours, theirs, strict=True):
        assert isinstance(one, lal.COMPLEX16FrequencySeries)
        assert (one.f0, one.deltaF, one.epoch, one.sampleUnits) == (
            other.f0,
            other.deltaF,
            other.epoch,
            other.sampleUnits,
        )
        np.testing.assert_allclose(
            one.data.data, other.data.data, rtol=1e-5, atol=1e-6 * np.abs(other.data.data).max()
        )


@pytest.mark.parametrize("approximant", ["FDRPhenomD_PN", "FDRPhenomXHM_PN"])
@pytest.mark.parametrize("seed", range(4))
def test_precession_is_the_fft_of_lals_modes_in_the_frame(approximant, seed):
    random = np.random.default_rng(seed)
    binary = random_binary(random, random.uniform(70, 400), f_ref=20)
    f, expected = precessing_polarizations(binary, 20, approximant)
    assert worst_octave(fdr.polarizations(binary, f, approximant), expected, f) < 1e-3
    assert worst_octave(fdr.polarizations(binary, f, approximant, tolerance=1e-5), expected, f) < 1e-5
    assert (
        worst_octave(fdr.polarizations(binary, f, approximant, method=fdr.TimeDomain()), expected, f) < 1e-4
    )


@pytest.mark.parametrize("name", TILTS)
def test_the_papers_cases_meet_the_tolerance_through_ringdown(name):
    for mass in (20, 100, 400):
        binary = paper_case(name, mass, inclination=1.0, phi_ref=0.4)
        f, expected = precessing_polarizations(binary, 20, "MarsatBaker")
        assert worst_octave(fdr.polarizations(binary, f, "MarsatBaker"), expected, f) < 1e-3


def test_large_tilted_spins_against_the_time_domain():
    expected = np.array(fdr.polarizations(TILTED, BAND, "MarsatBaker", method=fdr.TimeDomain()))
    assert octave_errors(fdr.polarizations(TILTED, BAND, "MarsatBaker"), expected, BAND).max() < 1e-3


@pytest.mark.parametrize("approximant", ["FDRPhenomD_PN", "FDRPhenomXHM_PN"])
def test_the_result_does_not_depend_on_the_frequencies_asked_for(approximant):
    grid = fdr.Grid(delta_f=1 / 16, f_min=12, f_max=900)
    dense = as_array(fdr.polarizations(TILTED, grid, approximant))
    for bins in (np.arange(320, 14000, 97), np.arange(3000, 3040), np.array([700])):
        f = grid.frequencies[bins]
        assert octave_errors(fdr.polarizations(TILTED, f, approximant), dense[:, bins], f).max() < 1e-3


@pytest.mark.parametrize("approximant", ["IMRPhenomXHM", "FDRPhenomXHM_PN"])
def test_modes_sum_to_the_joint_call(approximant):
    binary = TILTED if "PN" in approximant else replace(TILTED, spin_1=(0, 0, 0.4), spin_2=(0, 0, 0.1))
    parts = [np.array(fdr.polarizations(binary, BAND, approximant, modes=[mode])) for mode in ALL_MODES]
    assert all(part.any() for part in parts)
    assert (
        octave_errors(sum(parts), np.array(fdr.polarizations(binary, BAND, approximant)), BAND).max() < 1e-3
    )
    both_signs = fdr.polarizations(binary, BAND, approximant, modes=[(3, 3), (3, -3)])
    np.testing.assert_array_equal(both_signs, parts[2])


def test_a_mode_that_vanishes_gives_zeros():
    twins = fdr.Binary(mass_1=30, mass_2=30, spin_1=(0.5, 0, 0.1), spin_2=(0, 0, 0.1), inclination=1.0)
    assert not np.any(fdr.polarizations(twins, BAND, "FDRPhenomXHM_PN", modes=[(3, 3)]))


def test_a_mode_that_passes_through_zero_is_accurate():
    binary = fdr.Binary(mass_1=46, mass_2=34, spin_1=(0.4, 0, 0.6), inclination=1.0, f_ref=20)
    band = np.geomspace(20, 150, 500)
    size = np.abs(lal_mode(binary, band, "IMRPhenomXHM", 2, 1)) * band
    assert size.min() < 0.05 * size.max()
    f, expected = precessing_polarizations(binary, 20, "FDRPhenomXHM_PN", [(2, 1)])
    assert worst_octave(fdr.polarizations(binary, f, "FDRPhenomXHM_PN", modes=[(2, 1)]), expected, f) < 1e-3


def test_a_32_mode_whose_phase_swings_through_a_near_zero():
    binary = fdr.Binary(
        mass_1=80 * 3.1230792470812774 / 4.1230792470812774, mass_2=80 / 4.1230792470812774,
        spin_1=(0, 0, -0.06326650378643102), spin_2=(0, 0, -0.012632871779857804), inclination=1.0, f_ref=20,
    )  # fmt: skip
    f = np.linspace(20, 500, 4000)
    for tolerance in (1e-3, 1e-5):
        found = fdr.polarizations(binary, f, "IMRPhenomXHM", tolerance=tolerance)
        assert worst_octave(found, lal_polarizations(binary, f, "IMRPhenomXHM"), f) < tolerance


def test_the_swing_of_a_32_mode_neither_stretches_its_band_nor_spoils_it():
    spins = {"spin_1": (-0.280491, -0.455253, 0.272158), "spin_2": (0.040174, -0.269815, -0.124844)}
    binary = fdr.Binary(mass_1=80, mass_2=20, **spins, inclination=0.548477, phi_ref=1.3, f_ref=4)
    f, expected = precessing_polarizations(binary, 30, "FDRPhenomXHM_PN")
    assert worst_octave(fdr.polarizations(binary, f, "FDRPhenomXHM_PN"), expected, f) < 1e-3
    nodes = {part.mode: part.nodes for part in fdr.diagnose(binary, f, "FDRPhenomXHM_PN").stretches}
    assert nodes[3, 2] < 3 * nodes[4, 4]


def test_weak_modes_of_a_long_signal_are_kept():
    binary = fdr.Binary(mass_1=36, mass_2=29, spin_1=(1e-9, 0, 0.3), inclination=1.5, f_ref=0.02)
    f = np.geomspace(0.02, 0.1, 40)
    expected = lal_polarizations(binary, f, "IMRPhenomXHM")
    assert octave_errors(lal_polarizations(binary, f, "IMRPhenomXAS"), expected, f).min() > 1e-3
    assert octave_errors(fdr.polarizations(binary, f, "FDRPhenomXHM_PN"), expected, f).max() < 2e-4


def test_f_ref_left_out_zero_and_f_min_are_one_waveform():
    options = {"mass_1": 30, "mass_2": 10, "spin_1": (0.5, 0, 0.2), "inclination": 1.0}
    grid = fdr.Grid(delta_f=0.25, f_min=20, f_max=512)
    first, *others = (
        as_array(fdr.polarizations(fdr.Binary(**options, **given), grid, "FDRPhenomD_PN"))
        for given in ({}, {"f_ref": 0}, {"f_ref": 20})
    )
    np.testing.assert_array_equal(others, [first, first])


def test_the_frame_is_the_identity_when_lals_mode_passes_f_ref():
    f = np.array([20 - 1e-4, 20 + 1e-4])
    plus = lal_polarizations(TILTED, f, "IMRPhenomD")[0]
    time = -np.angle(plus[1] / plus[0]) / (2 * np.pi * 2e-4)
    angles = fdr.precessing_frame(TILTED, [time, time + 0.5], "FDRPhenomD_PN").magnitude()
    assert angles[0] < 1e-6
    assert angles[1] > 0.1


def test_zero_frequency_and_a_band_above_the_cutoff_give_zeros(capfd):
    plus, _ = fdr.polarizations(TILTED, [0, 100, 5000], "FDRPhenomXHM_PN")
    np.testing.assert_array_equal(plus != 0, [False, True, False])
    assert not np.any(fdr.polarizations(replace(TILTED, f_ref=0), [5000, 6000], "FDRPhenomXHM_PN"))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("approximant", ["IMRPhenomXHM", "FDRPhenomXHM_PN"])
def test_the_duration_holds_the_whole_signal(approximant):
    binary = fdr.Binary(mass_1=1e6, mass_2=8e5, spin_1=(0.6 * ("PN" in approximant), 0, 0.7), inclination=1.3)
    duration = fdr.duration(binary, 1e-4, approximant)
    grid = fdr.Grid(delta_f=2**-26, f_min=1e-4, f_max=2**-11)
    spectrum = fdr.polarizations(binary, grid, approximant, modes=[(4, 4)])[0].data.data
    power = np.abs(np.fft.irfft(spectrum * fdr.Window(1e-4, 2**-11, 3e-6)(grid.frequencies))) ** 2
    before = (1 - np.arange(power.size) / power.size) * 2**26
    assert power[(before > duration) & (before < 0.9 * 2**26)].sum() < 1e-6 * power.sum()
    assert power[(before > 0.7 * duration) & (before < duration)].sum() > 1e-2 * power.sum()


def test_threads_get_the_serial_results():
    random = np.random.default_rng(3)
    calls = [
        (random_binary(random, 40, f_ref=20), name) for name in ("FDRPhenomD_PN", "FDRPhenomXHM_PN") * 12
    ]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda call: fdr.polarizations(call[0], BAND, call[1]), calls))
    np.testing.assert_array_equal(threaded, [fdr.polarizations(binary, BAND, name) for binary, name in calls])


def test_extrapolation_warns_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for mass in (60, 70):
            fdr.polarizations(fdr.Binary(mass_1=mass, mass_2=2), BAND, "IMRPhenomD")
    assert [warning.category for warning in caught] == [fdr.CalibrationWarning]
    assert caught[0].filename == __file__


def test_a_phase_beyond_double_precision_warns():
    with pytest.warns(fdr.AccuracyWarning, match="from 0.0001 to .* double precision"):
        fdr.polarizations(
            fdr.Binary(mass_1=1.4, mass_2=1.4, f_ref=1), np.geomspace(1e-4, 1, 50), "IMRPhenomD"
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"approximant": "MarsatBakker"}, "approximant 'MarsatBakker'. Did you mean 'MarsatBaker'"),
        ({"approximant": "IMRPhenomD"}, "spin_1 .* in-plane"),
        ({"modes": [(3, 3)]}, r"modes holds \(3, 3\), which MarsatBaker lacks"),
        ({"modes": [(2, -2)]}, "both signs"),
        ({"modes": (2, 2)}, "pairs"),
        ({"modes": []}, "pairs"),
        ({"grid": [30, 20]}, "frequencies must increase"),
        ({"grid": [20, np.nan]}, "frequencies holds nan"),
        ({"grid": [-1, 20]}, "positive"),
        ({"grid": []}, "not empty"),
        ({"tolerance": -1}, "tolerance"),
        ({"method": "comb"}, "method"),
        ({"binary": {"mass_1": 3}}, "Binary"),
        ({"binary": replace(TILTED, f_ref=1e-9)}, "f_ref"),
    ],
)
def test_bad_calls_are_named_before_any_generator_runs(options, message, monkeypatch):
    monkeypatch.setattr(lalsimulation, "SimIMRPhenomDFrequencySequence", None)
    with pytest.raises(ValueError, match=message):
        fdr.polarizations(**{"binary": TILTED, "grid": BAND, "approximant": "MarsatBaker", **options})


def test_too_many_cycles_of_precession_are_refused():
    with pytest.raises(ValueError, match="would precess more than"):
        fdr.polarizations(TILTED, np.geomspace(1e-5, 20, 50), "FDRPhenomXHM_PN")


def test_a_failing_generator_is_a_runtime_error(monkeypatch):
    def fail(*arguments):
        raise RuntimeError("Internal function call failed")

    monkeypatch.setattr(lalsimulation, "SimIMRPhenomDFrequencySequence", fail)
    with pytest.raises(fdr.GeneratorError, match="IMRPhenomD failed for Binary"):
        fdr.polarizations(TILTED, BAND, "FDRPhenomD_PN")
