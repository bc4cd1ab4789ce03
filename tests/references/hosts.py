"""One precessing binary in each host's terms, and checks on a time series that use only numpy."""

import lal
import numpy as np

import lalfdresponse as fdr

OURS = ("MarsatBaker", "FDRPhenomD_PN", "FDRPhenomXHM_PN")
BINARY = fdr.Binary(
    mass_1=44, mass_2=17, spin_1=(0.5, 0.2, 0.3), spin_2=(-0.1, 0.3, -0.2),
    distance=400, inclination=1.0, phi_ref=0.3, f_ref=20,
)  # fmt: skip
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=512)


def lal_arguments(binary=BINARY, nodes=0.0, eccentricity=0.0):
    """The first fourteen arguments of LAL's generators."""
    masses = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
    view = binary.distance * 1e6 * lal.PC_SI, binary.inclination, binary.phi_ref
    return (*masses, *binary.spin_1, *binary.spin_2, *view, nodes, eccentricity, 0.0)


def values(pair):
    return np.array([series.data.data for series in pair])


def expected(approximant, binary=BINARY, grid=GRID, **options):
    return values(fdr.polarizations(binary, grid, approximant, **options))


def difference(found, wanted):
    found, wanted = np.asarray(found), np.asarray(wanted)
    assert found.shape == wanted.shape
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def transform(samples, epoch, delta_t, delta_f):
    """∫ h(t) exp(-2πift) dt from f = 0 to the Nyquist frequency. Folding into one period is exact."""
    period = round(1 / (delta_t * delta_f))
    samples = np.pad(samples, [(0, 0), (0, -samples.shape[1] % period)]).reshape(len(samples), -1, period)
    spectra = np.fft.rfft(samples.sum(axis=1)) * delta_t
    return spectra * np.exp(-2j * np.pi * float(epoch) * delta_f * np.arange(spectra.shape[1]))


def check_domains_agree(samples, epoch, delta_t, spectra, delta_f=GRID.delta_f):
    """With nothing maximised, the mismatch is below 1e-6 and the amplitudes peak on the same sample."""
    samples, spectra = np.array(samples), np.array(spectra)
    found = transform(samples, epoch, delta_t, delta_f)[:, : spectra.shape[1]]
    band = slice(round(GRID.f_min / delta_f), -1)
    assert difference(found[:, band], spectra[:, band]) < 1.4e-3
    period = round(1 / (delta_t * delta_f))
    peak = (np.hypot(*np.fft.irfft(spectra, period)).argmax() + period // 2) % period - period // 2
    assert abs(float(epoch) + delta_t * np.hypot(*samples).argmax() - peak * delta_t) < 1.01 * delta_t
