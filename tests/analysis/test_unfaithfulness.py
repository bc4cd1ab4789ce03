from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

GRID = fdr.Grid(delta_f=1, f_min=20, f_max=256)
BINARY = fdr.Binary(mass_1=70, mass_2=20, spin_1=(0.6, 0.2, 0.3), inclination=1.1, phi_ref=0.4, f_ref=20)
model = partial(lal_polarizations, grid=GRID, approximant="IMRPhenomXPHM")


def test_azimuth_time_and_polarization_are_recovered():
    hp, hc = np.array(model(replace(BINARY, phi_ref=2.5))) * np.exp(0.07j * GRID.frequencies)
    signal = 0.6 * hp + 0.8 * hc, 0.6 * hc - 0.8 * hp
    assert fdr.mismatch(signal, model(BINARY), delta_f=1, maximize="time phase polarization") > 1e-2
    assert fdr.unfaithfulness(signal, model, BINARY, delta_f=1) < 1e-11
    assert fdr.unfaithfulness(signal[0], model, BINARY, delta_f=1) < 1e-11


def test_the_papers_definition_by_a_dense_scan():
    signal = lal_polarizations(BINARY, GRID, "IMRPhenomPv2")

    def complex_strain(hp, hc):
        """h+ - i h× over positive and negative frequencies, at unit norm."""
        strain = np.zeros(2**14, dtype=complex)
        strain[: hp.size], strain[: -hp.size : -1] = hp - 1j * hc, (hp + 1j * hc)[1:].conj()
        return strain / np.linalg.norm(strain)

    reference = complex_strain(*signal).conj()
    dense = 1 - max(
        abs(np.fft.fft(complex_strain(*model(replace(BINARY, phi_ref=phi))) * reference)).max()
        for phi in np.linspace(0, 2 * np.pi, 300)
    )
    assert 0 <= dense - fdr.unfaithfulness(signal, model, BINARY, delta_f=1) < 1e-4


def test_the_observer_can_circle_another_axis():
    axis = np.array([0.6, 0.0, 0.8])
    azimuth = np.pi / 2 - BINARY.phi_ref
    sight = Rotation.from_euler("yz", [BINARY.inclination, azimuth]).apply([0, 0, 1])
    x, y, z = Rotation.from_rotvec(2.0 * axis).apply(sight)
    signal = model(replace(BINARY, inclination=np.arccos(z), phi_ref=np.pi / 2 - np.arctan2(y, x)))
    assert fdr.unfaithfulness(signal, model, BINARY, delta_f=1) > 1e-3
    assert fdr.unfaithfulness(signal, model, BINARY, delta_f=1, axis=axis) < 1e-11


def test_a_rotation_of_the_spins_is_recovered():
    spin = tuple(Rotation.from_rotvec([0, 0, 2.2]).apply(BINARY.spin_1))
    signal = model(replace(BINARY, spin_1=spin, phi_ref=1.7))
    assert fdr.unfaithfulness(signal, model, BINARY, delta_f=1) > 1e-3
    assert fdr.unfaithfulness(signal, model, BINARY, delta_f=1, rotate_spins=True) < 1e-7


def test_bad_input():
    with pytest.raises(fdr.InputError, match="function from a Binary"):
        fdr.unfaithfulness(model(BINARY), model(BINARY), BINARY)
    with pytest.raises(fdr.InputError, match="axis"):
        fdr.unfaithfulness(model(BINARY), model, BINARY, axis=(0, 0, 0))
