from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

BINARY = fdr.Binary(mass_1=30, mass_2=15, spin_1=(0, 0, 0.3), distance=400, inclination=1.0, phi_ref=0.3)
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=1024)


def arguments(f_max, approximant):
    masses, spins = (30 * lal.MSUN_SI, 15 * lal.MSUN_SI), (0, 0, 0.3, 0, 0, 0)
    return *masses, *spins, 4e8 * lal.PC_SI, 1.0, 0.3, 0, 0, 0, 0.25, 20, f_max, 20, None, approximant


def test_a_fourier_domain_model_is_lals_own():
    expected = lalsimulation.SimInspiralChooseFDWaveform(*arguments(2048, lalsimulation.IMRPhenomXAS))
    for ours, theirs in zip(lal_polarizations(BINARY, GRID, "IMRPhenomXAS"), expected, strict=True):
        np.testing.assert_allclose(ours, theirs.data.data[: GRID.size], rtol=1e-12)


def test_a_time_domain_model_equals_lals_transform_with_its_merger_at_zero():
    hp, _ = lal_polarizations(BINARY, GRID, "IMRPhenomT")
    theirs, _ = lalsimulation.SimInspiralFD(*arguments(4096, lalsimulation.IMRPhenomT))
    expected = theirs.data.data[: GRID.size] * np.exp(-2j * np.pi * GRID.frequencies * float(theirs.epoch))
    assert np.linalg.norm((hp - expected)[80:]) < 1e-3 * np.linalg.norm(hp)
    assert abs(np.fft.fftfreq(GRID.size, 0.25)[abs(np.fft.ifft(hp)).argmax()]) < 0.01


def test_a_coarse_or_low_grid_samples_the_same_transform():
    fine, _ = lal_polarizations(BINARY, GRID, "SEOBNRv4_opt")
    coarse, _ = lal_polarizations(BINARY, fdr.Grid(delta_f=4, f_min=20, f_max=64), "SEOBNRv4_opt")
    np.testing.assert_allclose(coarse, fine[:257:16], rtol=1e-9)


def test_options_reach_lal():
    options = {"ModeArray": [[2, 2], [2, -2]], "PhenomXHMThresholdMband": 0}
    ours = lal_polarizations(BINARY, GRID, "IMRPhenomXHM", options)
    assert fdr.mismatch(ours, lal_polarizations(BINARY, GRID, "IMRPhenomXAS"), delta_f=0.25) < 1e-10


def test_faults():
    with pytest.raises(fdr.GeneratorError, match="IMRPhenomD failed"):
        lal_polarizations(replace(BINARY, spin_1=(0.5, 0, 0)), GRID, "IMRPhenomD")
    with pytest.raises(fdr.InputError, match="above the limit"):
        lal_polarizations(BINARY, replace(GRID, f_min=0.1), "IMRPhenomT")
