import pickle

import lal
import lalsimulation
import numpy as np
import pytest
from scipy.special import ndtr

import lalfdresponse as fdr
from tests.references.lal_modes import lal_polarizations
from tests.references.lisa_time_domain import error

GPS = 1_400_000_000
SKY = fdr.Sky.equatorial(ra=1.3, dec=-0.4, psi=0.8)
HEAVY = fdr.Binary(mass_1=36, mass_2=29, distance=400, inclination=1.0, f_ref=20)


def lal_projection(spectra, duration, epoch, name):
    """LAL's time-domain projection of (h+, h×), given and returned as spectra from f = 0 with one epoch."""
    size = 2 * (spectra.shape[1] - 1)
    step, pair = duration / size, []
    for spectrum in spectra:
        pair.append(lal.CreateREAL8TimeSeries("", epoch, 0, step, lal.StrainUnit, size))
        pair[-1].data.data = np.fft.irfft(spectrum) / step
    strain = lalsimulation.SimDetectorStrainREAL8TimeSeries(
        *pair, SKY.ra, SKY.dec, SKY.psi, lal.cached_detector_by_prefix[name]
    )
    first = round(float(epoch - strain.epoch) / step)
    return np.fft.rfft(strain.data.data[first : first + size], size) * step


@pytest.mark.parametrize("name", ["E1", "H1"])
def test_half_an_hour_agrees_with_lals_projection(name):
    binary = fdr.Binary(mass_1=2.6, mass_2=1.9, distance=100, inclination=0.9, phi_ref=0.4, f_ref=20)
    duration, epoch, t_merger = 2560, GPS - 2550, GPS + 0.25
    frequencies = np.arange(512 * duration + 1) / duration
    spectra, kept = np.zeros((2, len(frequencies)), complex), frequencies > 5.5
    f = frequencies[kept]
    edges = ndtr((f - 5.75) / 0.04) * ndtr((170 - f) / 10)
    spectra[:, kept] = (
        lal_polarizations(binary, f, "IMRPhenomD") * edges * np.exp(-2j * np.pi * f * (t_merger - epoch))
    )
    reference = lal_projection(spectra, duration, epoch, name)

    grid = fdr.Grid(delta_f=1 / duration, f_min=6, f_max=96)
    ours = fdr.GroundNetwork(name).response(
        binary, grid, sky=SKY, t_merger=t_merger, epoch=epoch, approximant="IMRPhenomD"
    )
    for low in (6, 12, 24, 48):
        band = slice(low * duration, 2 * low * duration)
        found = error({name: ours[name].data.data[band]}, {name: reference[band]}, [name])
        assert found < 2e-3


def test_neutron_stars_from_two_hertz_meet_the_tolerance():
    binary = fdr.Binary(mass_1=1.4, mass_2=1.35, distance=100, inclination=0.9, f_ref=20)
    frequencies = np.geomspace(2, 2048, 3001)[:-1]
    options = {"sky": SKY, "t_merger": GPS, "epoch": GPS, "approximant": "IMRPhenomD"}
    network = fdr.GroundNetwork("ET")
    ours = network.response(binary, frequencies, **options)
    exact = network.response(binary, frequencies, method=fdr.Banded(), tolerance=1e-6, **options)
    for octave in np.arange(3000).reshape(10, -1):
        found = error(*({name: x[name][octave] for name in x} for x in (ours, exact)), network.names)
        assert found < 1e-5


@pytest.mark.parametrize("approximant", fdr.approximants())
def test_a_short_signal_of_every_approximant_is_its_polarizations_projected(approximant):
    spin = (0.0, 0.0, 0.3) if approximant.startswith("IMR") else (0.5, 0.2, 0.3)
    binary = fdr.Binary(mass_1=50, mass_2=20, spin_1=spin, inclination=1.0, f_ref=20)
    frequencies, detector = np.linspace(20, 200, 500), lal.cached_detector_by_prefix["H2"]
    ours = fdr.GroundNetwork("H2").response(
        binary, frequencies, sky=SKY, t_merger=GPS, epoch=GPS, approximant=approximant
    )
    pattern = lal.ComputeDetAMResponse(
        detector.response, SKY.ra, SKY.dec, SKY.psi, lal.GreenwichMeanSiderealTime(GPS)
    )
    delay = lal.TimeDelayFromEarthCenter(detector.location, SKY.ra, SKY.dec, GPS)
    static = (
        pattern
        @ np.array(fdr.polarizations(binary, frequencies, approximant))
        * np.exp(-2j * np.pi * frequencies * delay)
    )
    # The static pattern lacks the finite arms, which are up to 2e-3 here.
    assert error(ours, {"H2": static}, ["H2"]) < 3e-3


def test_sites_channels_frames_and_pickling():
    site = fdr.Site(name="mine", longitude=1.0, latitude=0.2, x_azimuth=2.0, y_azimuth=0.4, arm_length=2e4)
    network = pickle.loads(
        pickle.dumps(fdr.GroundNetwork(["ET", "CE", site, lal.cached_detector_by_prefix["L1"]]))
    )
    assert network.names == ("E1", "E2", "E3", "CE", "mine", "L1")
    frequencies, options = (
        np.linspace(10, 300, 100),
        {"t_merger": GPS, "epoch": GPS, "approximant": "IMRPhenomD"},
    )
    whole = network.response(HEAVY, frequencies, sky=SKY, **options)
    one = network.response(HEAVY, frequencies, sky=SKY.to_ecliptic(), channels="mine", **options)
    assert list(one) == ["mine"]
    assert error(one, whole, one) < 2e-5
    with pytest.raises(fdr.InputError, match="Unknown channel 'H1'"):
        network.response(HEAVY, frequencies, sky=SKY, channels=["H1"], **options)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ((), "no sites"),
        (("h1",), "Did you mean 'H1'"),
        (("ET", "E2"), "'E2' is given twice"),
        ((3,), "not a site"),
    ],
)
def test_bad_sites_are_named(sites, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.GroundNetwork(*sites)
