from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

BINARY = fdr.Binary(mass_1=30, mass_2=15, spin_1=(0, 0, 0.3), distance=400, inclination=1.0, phi_ref=0.3)
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=1024)


SOURCE = 30 * lal.MSUN_SI, 15 * lal.MSUN_SI, 0, 0, 0.3, 0, 0, 0, 4e8 * lal.PC_SI, 1.0, 0.3, 0, 0, 0


def test_a_fourier_domain_model_is_lals_own():
    rest = 0.25, 20, 2048, 20, None, lalsimulation.IMRPhenomXAS
    expected = lalsimulation.SimInspiralChooseFDWaveform(*SOURCE, *rest)
    for ours, theirs in zip(lal_polarizations(BINARY, GRID, "IMRPhenomXAS"), expected, strict=True):
        np.testing.assert_allclose(ours, theirs.data.data[: GRID.size], rtol=1e-12)


def test_a_time_domain_model_equals_the_plain_transform_of_a_much_longer_signal():
    expected = lalsimulation.SimInspiralChooseTDWaveform(
        *SOURCE, 2**-12, 9, 20, None, lalsimulation.IMRPhenomT
    )
    bins = [80, 81, 90, 120, 200, 400, 800, 1200]
    for ours, series in zip(lal_polarizations(BINARY, GRID, "IMRPhenomT"), expected, strict=True):
        times = float(series.epoch) + series.deltaT * np.arange(series.data.length)
        tapered = series.data.data * np.sin(np.pi * np.minimum(0.5, 1 - times / times[0])) ** 2
        transform = np.exp(-2j * np.pi * np.outer(GRID.frequencies[bins], times)) @ tapered * series.deltaT
        np.testing.assert_allclose(ours[bins], transform, rtol=1e-3)


def test_a_coarse_or_low_grid_samples_the_same_transform():
    fine, _ = lal_polarizations(BINARY, GRID, "SEOBNRv4_opt")
    coarse, _ = lal_polarizations(BINARY, fdr.Grid(delta_f=4, f_min=20, f_max=64), "SEOBNRv4_opt")
    np.testing.assert_allclose(coarse, fine[:257:16], rtol=1e-9)


def test_higher_modes_fill_the_bottom_of_the_band():
    options = {"ModeArray": [[4, 4], [4, -4]]}
    ours, _ = lal_polarizations(BINARY, GRID, "IMRPhenomTHM", options)
    expected, _ = lal_polarizations(BINARY, GRID, "IMRPhenomXHM", options)
    np.testing.assert_allclose(abs(ours[80:160]), abs(expected[80:160]), rtol=0.1)


def test_a_model_that_ignores_f_ref_starts_there():
    tilted = fdr.Binary(mass_1=50, mass_2=30, spin_1=(0.5, 0, 0))
    with pytest.raises(fdr.InputError, match="takes its spins where it starts"):
        lal_polarizations(replace(tilted, f_ref=30), GRID, "SEOBNRv4P")
    with pytest.warns(fdr.AccuracyWarning, match="set f_ref = 16"):
        lal_polarizations(tilted, GRID, "SEOBNRv3_opt")


def test_options_reach_lal():
    options = {"ModeArray": [[2, 2], [2, -2]], "PhenomXHMThresholdMband": 0}
    ours = lal_polarizations(BINARY, GRID, "IMRPhenomXHM", options)
    assert fdr.mismatch(ours, lal_polarizations(BINARY, GRID, "IMRPhenomXAS"), delta_f=0.25) < 1e-10


def test_faults():
    with pytest.raises(fdr.GeneratorError, match="IMRPhenomD failed"):
        lal_polarizations(replace(BINARY, spin_1=(0.5, 0, 0)), GRID, "IMRPhenomD")
    with pytest.raises(fdr.InputError, match="above the limit"):
        lal_polarizations(BINARY, replace(GRID, f_min=0.1), "IMRPhenomT")
