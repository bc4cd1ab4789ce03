"""Binaries for which LAL's IMRPhenomXHM gives the 32 mode a phase of 1e13 rad."""

from dataclasses import replace

import numpy as np

import lalfdresponse as fdr
from tests.references.lal_modes import lal_polarizations, worst_octave

FREQUENCIES = np.geomspace(20, 500, 300)


def test_the_aligned_model_follows_lals_neighbouring_waveforms():
    spins = {"spin_1": (0, 0, -0.6944871419569756), "spin_2": (0, 0, -0.9099116987683138)}
    masses = {"mass_1": 47.45092606403967, "mass_2": 2.549073935960329}
    binary = fdr.Binary(**masses, **spins, inclination=1.0, phi_ref=1.9080952671094604, f_ref=20)
    before, broken, after = (
        lal_polarizations(replace(binary, phi_ref=binary.phi_ref + turn), FREQUENCIES, "IMRPhenomXHM")
        for turn in (-1e-3, 0, 1e-3)
    )
    assert worst_octave(broken, (before + after) / 2, FREQUENCIES) > 0.1
    ours = fdr.polarizations(binary, FREQUENCIES, "IMRPhenomXHM")
    assert worst_octave(ours, (before + after) / 2, FREQUENCIES) < 1e-3


def test_the_precessing_model_follows_its_own():
    spins = {"spin_1": (0.4, 0.2, 0.3), "spin_2": (0.1, 0.3, -0.2)}
    masses = {"mass_1": 36.23016323745701, "mass_2": 29.09642571835169}
    before, ours, after = (
        np.array(fdr.polarizations(binary, FREQUENCIES, "FDRPhenomXHM_PN"))
        for binary in (
            fdr.Binary(**masses, **spins, inclination=1.0, phi_ref=x, f_ref=20) for x in (0.299, 0.3, 0.301)
        )
    )
    assert worst_octave(ours, (before + after) / 2, FREQUENCIES) < 1e-3
