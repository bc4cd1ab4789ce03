import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters.phenom_d import PhenomD
from lalfdresponse.core.convolution import BLEND, trigonometric_polynomial
from lalfdresponse.core.estimates import fitted
from tests.references.lal_modes import lal_mode, seconds
from tests.references.precession_by_fft import precessing_polarizations
from tests.references.wave_packet import Packet

# The approximate methods are measured here, where they miss the tolerance.
pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning")

BINARY = fdr.Binary(mass_1=80, mass_2=20, spin_1=(0.7, 0, 0.5), spin_2=(0, 0.5, 0), inclination=1.2, f_ref=20)
MASS = seconds(BINARY)


def polynomial(binary, samples=32, lowest=0.01):
    band = np.array([lowest, 0.26]) / seconds(binary)
    return trigonometric_polynomial(fitted(PhenomD(binary).mode((2, 2)), np.array([1j]), band), samples)


def relative(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def waveform(frequencies, method, **options):
    return np.array(fdr.polarizations(BINARY, frequencies, "FDRPhenomD_PN", method=method, **options))


@pytest.fixture(scope="module")
def exact():
    return precessing_polarizations(BINARY, 20, "FDRPhenomD_PN")


@pytest.mark.parametrize(("ratio", "spin"), [(1, 0), (4, 0.82), (4, -0.82), (15, 0.3)])
def test_polynomial_has_the_papers_band_and_follows_lal_between_its_samples(ratio, spin):
    binary = fdr.Binary(mass_1=10 * ratio, mass_2=10, spin_1=(0, 0, spin), spin_2=(0, 0, spin), f_ref=20)
    frequencies = np.linspace(0.02, 0.26, 20001) / seconds(binary)
    mode = lal_mode(binary, frequencies, "IMRPhenomD")
    knee = np.argmax(frequencies**2 * np.abs(mode))
    stop = frequencies[knee + np.argmax(np.abs(mode[knee:]) < 1e-4 * np.abs(mode[knee]))]
    pulses = polynomial(binary)
    assert pulses.start == pytest.approx(2 / 3 * frequencies[knee], rel=1e-3)
    assert pulses.end == pytest.approx(2 * stop - pulses.start, rel=1e-3)
    assert pulses.times.size == 129

    used = np.flatnonzero((frequencies > BLEND[1] * pulses.start) & (frequencies < stop))[::20]
    for found, limit in ((pulses, 1e-3), (polynomial(binary, 128), 5e-5)):
        phases = np.exp(-2j * np.pi * np.outer(frequencies[used] - found.start, found.times))
        assert relative(phases @ found.weights * found.direction, 1j * mode[used]) < limit


def test_convolution_mends_the_merger_and_leaves_the_inspiral(exact):
    frequencies, expected = exact
    inspiral = fdr.Perturbative(2, 1)
    plain, blended = (
        waveform(frequencies, one, tolerance=1e-6) for one in (inspiral, fdr.Convolution(inspiral))
    )
    start = polynomial(BINARY).start
    below, above = frequencies < BLEND[0] * start, frequencies > BLEND[1] * start
    assert relative(blended[:, below], plain[:, below]) < 1e-5
    assert relative(plain[:, above], expected[:, above]) > 0.1
    assert relative(blended[:, above], expected[:, above]) < 0.02


def test_the_blend_leaves_no_step():
    frequencies = np.linspace(1.0, 1.4, 4001) * polynomial(BINARY).start
    found = waveform(frequencies, fdr.Convolution(), tolerance=1e-6)
    assert np.abs(np.diff(found, 2)).max() < 1e-4 * np.abs(found).max()


def test_result_does_not_follow_the_band_asked_for():
    frequencies = np.geomspace(1e-3, 0.15, 600) / MASS
    whole, part = waveform(frequencies, fdr.Convolution()), waveform(frequencies[-150:], fdr.Convolution())
    assert relative(part, whole[:, -150:]) < 1e-3


def test_a_band_that_starts_far_into_the_ringdown_converges_too():
    binary = fdr.Binary(mass_1=90, mass_2=10, spin_1=(0.1, 0, -0.9), inclination=0.8, f_ref=20)
    frequencies = np.linspace(0.11, 0.13, 50) / seconds(binary)
    expected, coarse, fine = (
        fdr.polarizations(binary, frequencies, "FDRPhenomD_PN", method=one)
        for one in (None, fdr.Convolution(), fdr.Convolution(samples=256))
    )
    assert relative(coarse, expected) < 0.1
    assert relative(fine, expected) < 5e-3


@pytest.mark.parametrize(("samples", "limit"), [(32, 1e-2), (512, 1e-4)])
def test_pulses_take_a_delay_too(samples, limit):
    packet = Packet(centre=20, width=1, sweep=0.3)
    functions = {"modulation": lambda t: np.exp(-1.5j * t), "delay": lambda t: 0.4 + 0.002 * np.sin(t)}
    frequencies, expected = packet.transfer(**functions)
    method = fdr.Convolution(fdr.Perturbative(0, 0, False), samples=samples)
    assert relative(fdr.transfer(packet.mode(), frequencies, **functions, method=method), expected) < limit


def test_a_detector_takes_the_convolution_on_both_polarizations():
    binary = fdr.Binary(mass_1=2e6, mass_2=1e6, inclination=1.0, phi_ref=0.5, f_ref=1e-3)
    frequencies = np.linspace(0.03, 0.12, 80) / seconds(binary)
    place = {"sky": fdr.Sky.ecliptic(1.0, 0.3, 0.2), "t_merger": 1e7, "approximant": "IMRPhenomD"}
    found, expected = (
        list(fdr.LISA().response(binary, frequencies, **place, method=one).values())
        for one in (fdr.Convolution(samples=128), None)
    )
    assert relative(found, expected) < 1e-4


def test_it_warns_where_it_misses_the_tolerance_and_needs_a_ringdown():
    with pytest.warns(fdr.AccuracyWarning, match="Convolution"):
        waveform(np.geomspace(20, 300, 200), fdr.Convolution())
    known = np.geomspace(10, 100, 200)
    inspiral = fdr.Mode(known, known ** (-7 / 6), -1e4 * known ** (-5 / 3))
    with pytest.raises(fdr.InputError, match="needs a mode with a ringdown"):
        fdr.transfer(inspiral, [30.0, 40.0], modulation=np.cos, method=fdr.Convolution())
