"""What the adapter works out in place of asking LAL."""

import itertools

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters.phenom_d import PhenomD


@pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")
def test_the_tabulated_peak_is_lals():
    random, errors = np.random.default_rng(0), []
    for ratio, first, second in [
        *random.uniform((-1.25, -0.98, -0.98), (1.25, 0.98, 0.98), (600, 3)),
        *random.uniform((-1.25, 0.8, 0.8), (1.25, 1, 1), (300, 3)),
        *random.uniform((-3, -1, -1), (3, 1, 1), (300, 3)),
        *itertools.product((-3, -0.3, 0, 0.7, 3), (-1, 0.8, 1), (-1, 0.8, 1)),
    ]:
        binary = fdr.Binary(
            mass_1=10, mass_2=10 ** (1 + ratio), spin_1=(0, 0, first), spin_2=(0, 0, second), f_ref=9
        )
        carrier = PhenomD(binary)
        junctions, pole = carrier.landmarks((2, 2))
        peak = lalsimulation.IMRPhenomDGetPeakFreq(binary.mass_1, binary.mass_2, first, second) * carrier.mass
        errors.append(abs(junctions[-1] - peak) / pole.imag)
    assert max(errors) < 1e-3


def test_amplitude_and_phase_give_back_lals_values_however_small():
    carrier = PhenomD(fdr.Binary(mass_1=30, mass_2=20, f_ref=20))
    frequencies = lal.CreateREAL8Vector(203)
    frequencies.data = np.geomspace(15, 4e4, 203)
    plus = lalsimulation.SimIMRPhenomDFrequencySequence(
        frequencies, 0, 20, *carrier.kilograms, 0, 0, carrier.metres, None, lalsimulation.NoNRT_V
    ).data.data
    assert 0 < abs(plus[-1]) < 1e-170
    np.testing.assert_allclose(
        carrier.strain_22(frequencies.data), -np.sqrt(16 * np.pi / 5) * plus, rtol=1e-11
    )
