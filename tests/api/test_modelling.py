from dataclasses import replace

import lal
import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references.lal_modes import ALL_MODES, lal_mode, octave_errors
from tests.references.precession_by_fft import harmonic, precessing_polarizations

TILTED = fdr.Binary(mass_1=60, mass_2=20, spin_1=(0.7, 0.3, 0.2), spin_2=(-0.2, 0.4, -0.3), f_ref=20)
ALIGNED = replace(TILTED, spin_1=(0, 0, 0.2), spin_2=(0, 0, -0.3))
FREQUENCIES = np.geomspace(20, 400, 300)


def both_signs(frequencies):
    return np.r_[-frequencies[::-1], frequencies]


@pytest.mark.parametrize("approximant", ["FDRPhenomD_PN", "FDRPhenomXHM_PN"])
@pytest.mark.parametrize(("inclination", "phi_ref"), [(0.3, 0.0), (1.6, 2.0), (2.7, 4.0)])
def test_the_modes_sum_to_the_polarizations(approximant, inclination, phi_ref):
    binary = replace(TILTED, inclination=inclination, phi_ref=phi_ref)
    frequencies, expected = precessing_polarizations(binary, 20, approximant)
    kept = np.flatnonzero(frequencies < 320)[::5]
    modes = fdr.inertial_modes(TILTED, both_signs(frequencies[kept]), approximant=approximant, tolerance=1e-4)
    strain = sum(mode * harmonic(l, m, inclination, np.pi / 2 - phi_ref) for (l, m), mode in modes.items())
    ahead, behind = strain[kept.size :], strain[: kept.size][::-1].conj()
    found = [(ahead + behind) / 2, 1j * (ahead - behind) / 2]
    assert octave_errors(found, expected[:, kept], frequencies[kept]).max() < 2e-4


def test_without_precession_they_are_lals_modes():
    modes = fdr.inertial_modes(ALIGNED, both_signs(FREQUENCIES), approximant="IMRPhenomXHM")
    assert len(modes) == 5 + 7 + 9
    for (l, m), found in modes.items():
        mode = (
            lal_mode(ALIGNED, FREQUENCIES, "IMRPhenomXHM", l, abs(m))
            if (l, abs(m)) in ALL_MODES
            else 0 * FREQUENCIES
        )
        expected = np.r_[0 * mode, mode] if m < 0 else np.r_[(-1) ** l * mode[::-1].conj(), 0 * mode]
        assert np.linalg.norm(found - expected) <= 1e-5 * np.linalg.norm(expected)


def test_a_grid_gives_two_sided_series():
    grid = fdr.Grid(delta_f=0.5, f_min=20, f_max=600)
    series = fdr.inertial_modes(TILTED, grid, approximant="FDRPhenomD_PN")[2, 1]
    frequencies = series.f0 + series.deltaF * np.arange(series.data.length)
    assert (frequencies[0], frequencies[-1]) == (-600, 600)
    inside = np.abs(frequencies) >= 20
    expected = fdr.inertial_modes(TILTED, frequencies[inside], approximant="FDRPhenomD_PN")[2, 1]
    assert np.linalg.norm(series.data.data[inside] - expected) < 2e-3 * np.linalg.norm(expected)
    assert not series.data.data[~inside].any()


def steady_cone(start=-60.0, end=1.0):
    times = np.arange(start, end, 0.01)
    return fdr.Frame.from_euler_angles(times, alpha=8 * times, beta=0.6, gamma=-8 * np.cos(0.6) * times)


@pytest.mark.parametrize(("l", "order"), [(2, 2), (3, 3)])
def test_on_a_steady_cone_a_transfer_is_a_shift_in_frequency(l, order):
    transfers = fdr.mode_transfers(
        ALIGNED,
        FREQUENCIES,
        approximant="IMRPhenomXHM",
        frame=steady_cone(),
        modes=[(l, order)],
        tolerance=1e-5,
    )
    assert list(transfers) == [(l, m, -order) for m in range(-l, l + 1)]
    shifts = [8 * (m + order * np.cos(0.6)) / (2 * np.pi) for m in range(-l, l + 1)]
    expected = [
        lal.WignerdMatrix(l, m, -order, 0.6)
        * lal_mode(ALIGNED, FREQUENCIES + shift, "IMRPhenomXHM", l, order)
        for m, shift in zip(range(-l, l + 1), shifts, strict=True)
    ]
    found = np.array(list(transfers.values())) * lal_mode(ALIGNED, FREQUENCIES, "IMRPhenomXHM", l, order)
    assert octave_errors(found, expected, FREQUENCIES).max() < 1e-5


def test_transfers_are_zero_where_the_mode_is():
    twins = fdr.Binary(mass_1=40, mass_2=40, spin_1=(0.5, 0, 0), f_ref=20)
    grid = fdr.Grid(delta_f=1, f_min=20, f_max=1024)
    transfers = fdr.mode_transfers(twins, grid, approximant="FDRPhenomXHM_PN")
    main = transfers[2, -2, -2]
    assert main.sampleUnits == lal.DimensionlessUnit
    assert np.abs(main.data.data[20:100]).min() > 0.8
    assert not main.data.data[:20].any()
    assert not main.data.data[800:].any()
    assert not transfers[3, 0, -3].data.data.any()


def test_our_own_frame_sampled_and_handed_back_gives_the_same_waveform():
    times = np.r_[np.arange(-40, -1, 0.02), np.arange(-1, 0.3, 2e-4)]
    frame = fdr.Frame(times, fdr.precessing_frame(TILTED, times, "FDRPhenomXHM_PN"))
    view = {"inclination": 1.0, "phi_ref": 0.5}
    expected = fdr.polarizations(replace(TILTED, **view), FREQUENCIES, "FDRPhenomXHM_PN", tolerance=1e-4)
    found = fdr.polarizations(replace(ALIGNED, **view), FREQUENCIES, "IMRPhenomXHM", frame=frame)
    assert octave_errors(found, expected, FREQUENCIES).max() < 1e-3


def test_a_frame_that_is_too_short_is_not_passed_over():
    with pytest.raises(fdr.InputError, match="The frame covers"):
        fdr.inertial_modes(ALIGNED, FREQUENCIES, approximant="IMRPhenomD", frame=steady_cone(start=-0.3))
    with pytest.warns(fdr.AccuracyWarning, match="before its start"):
        fdr.inertial_modes(ALIGNED, FREQUENCIES, approximant="IMRPhenomD", frame=steady_cone(start=-1.0))
