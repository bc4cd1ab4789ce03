"""The paper's misprints: the right form holds against an independent reference, and the printed one fails.

Formulas are written in the paper's Fourier sign, so spectra are the conjugates of LAL's and numpy's.
"""

import lal
import lalsimulation
import numpy as np
import pytest
from lisaorbits import EqualArmlengthOrbits
from scipy.spatial.transform import Rotation
from scipy.special import jv

import lalfdresponse as fdr
from lalfdresponse.analysis.paper import analytic
from lalfdresponse.analysis.paper.lisa_parts import parts
from lalfdresponse.precession.wigner import wigner_column
from tests.references import lisa_monochromatic
from tests.references.lal_modes import lal_mode, seconds
from tests.references.wave_packet import Packet

LONGITUDE, LATITUDE, PSI, TIME = 0.8, 0.5, 0.3, 4e6
ORBITS = EqualArmlengthOrbits()
ARM, RADIUS = ORBITS.L / lal.C_SI, lal.AU_SI / lal.C_SI
#: It sweeps so fast that the amplitude's corrections are the only ones.
PACKET = Packet(centre=20, width=1, sweep=1e-9)


def relative(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def papers_transfer(modulation, delay=np.zeros_like):
    """Frequencies, the transfer function by FFT, and the signed T_A1 and T_A2²."""
    frequencies, values = PACKET.transfer(lambda t: np.conj(modulation(t)), delay)
    x = frequencies - PACKET.centre
    return frequencies, values.conj(), -x / (2 * np.pi), (x**2 - 1) / (2 * np.pi) ** 2


def test_amplitude_timescales_are_signed():
    rate = 0.1
    frequencies, exact, first, second = papers_transfer(lambda t: np.exp(1j * rate * t))
    falling = first < 0  # as in the inspiral

    def error(first, second):
        transfer = 1 - 1j * first * (1j * rate) - second / 2 * (1j * rate) ** 2
        return relative(transfer[falling], exact[falling])

    assert error(first, second) < 2e-6 < 0.01 < error(0 * first, 0)
    assert error(abs(first), 0) == pytest.approx(2 * error(0 * first, 0), rel=0.02)
    assert error(first, abs(second)) > 100 * error(first, second)
    np.testing.assert_allclose(PACKET.mode().timescales(frequencies)["T_A1"], first, atol=1e-8)


def test_amplitude_series_has_powers_of_minus_i():
    rate = 0.1
    _, exact, first, second = papers_transfer(lambda t: np.exp(1j * rate * t))
    right, printed = (
        1 + unit * first * 1j * rate + second / 2 * (unit * 1j * rate) ** 2 for unit in (-1j, 1)
    )
    assert relative(right, exact) < 2e-6
    assert relative(printed, exact) > 0.01


def test_doppler_term_of_the_amplitude_correction_has_a_factor_f():
    value, slope, speed = 0.4 + 0.2j, 1e-4, 5e-5
    functions = {"modulation": lambda t: value + slope * t, "delay": lambda t: speed * t}
    f, exact, first, _ = papers_transfer(*functions.values())
    right, printed = (
        (value - 1j * first * (slope - 2j * np.pi * f * speed * factor)) / (1 + speed)
        for factor in (value, 1)
    )
    assert relative(right, exact) < 2e-6
    assert relative(printed, exact) > 1e-3
    functions["modulation"] = lambda t: np.conj(value) + slope * t
    ours = fdr.transfer(PACKET.mode(), f, **functions, method=fdr.Perturbative(0, 1))
    assert relative(ours.conj(), exact) < 1e-5


def test_orbital_delay_has_a_plus_sign():
    times = np.linspace(0, 3e7, 17)
    direction = lisa_monochromatic.wave_axes(LONGITUDE, LATITUDE, PSI)[2]
    exact = -ORBITS.compute_position(times).mean(axis=1) @ direction / lal.C_SI
    right = RADIUS * np.cos(LATITUDE) * np.cos(ORBITS.n * times - LONGITUDE)
    assert relative(right, exact) < 1e-8
    assert relative(-right, exact) > 1.9
    assert relative(parts((LONGITUDE, LATITUDE, 0.0, PSI))["orbital"].delay(times)[0], exact) < 1e-8
    # The paper's comb is already that of the right sign.
    n, f = np.arange(-60, 61), 0.005
    teeth = 1j**n * np.exp(1j * n * LONGITUDE) * jv(n, -2 * np.pi * f * RADIUS * np.cos(LATITUDE))
    assert (
        relative(np.exp(-1j * ORBITS.n * np.outer(times, n)) @ teeth, np.exp(-2j * np.pi * f * exact)) < 1e-6
    )


@pytest.fixture(scope="module")
def link():
    """Frequencies, G_L of h+ from spacecraft 1 to 2, n·P·n, and k along n, p_s and p_r."""
    frequencies, angles = np.geomspace(1e-3, 0.5, 30), (LONGITUDE, LATITUDE, PSI)
    p, q, k = lisa_monochromatic.wave_axes(*angles)
    positions = ORBITS.compute_position(np.array([TIME]))[0] / lal.C_SI
    centre = positions.mean(axis=0)
    sender, receiver = positions[:2] - centre
    n = (receiver - sender) / ARM
    whole = lisa_monochromatic.response(ORBITS, angles, frequencies, TIME, rigid=True)["21"][0].conj()
    exact = whole * np.exp(-2j * np.pi * frequencies * (k @ centre))
    return frequencies, exact, (n @ p) ** 2 - (n @ q) ** 2, k @ n, k @ sender, k @ receiver


def test_link_has_the_factor_i_pi_f_l(link):
    f, exact, pattern, along, sender, receiver = link
    shape = np.sinc(f * ARM * (1 - along)) * np.exp(1j * np.pi * f * (ARM + sender + receiver)) * pattern
    assert relative(1j * np.pi * f * ARM * shape, exact) < 1e-7
    assert relative(1j * np.pi * f * ARM / 2 * shape, exact) == pytest.approx(0.5)


def test_emitter_is_taken_in_the_past(link):
    f, exact, pattern, along, sender, receiver = link
    right, printed = (
        pattern
        / (2 * (1 - along))
        * (np.exp(-2j * np.pi * f * (-sender + arm)) - np.exp(2j * np.pi * f * receiver))
        for arm in (-ARM, ARM)
    )
    assert relative(right, exact) < 1e-7
    assert relative(printed, exact) > 0.5


def test_delay_estimate_of_the_link_is_linear_in_the_orbital_rate():
    rate, f, time = analytic.ORBITAL_RATE, 1.0, np.pi / 4 / analytic.ORBITAL_RATE

    def kernel(f, t):
        return f * np.exp(-2j * np.pi * f * ARM * np.sqrt(2) * np.cos(rate * t))  # d = L and ḋ = -Ω0 L

    mixed = sum(a * b * kernel(f + 1e-5 * a, time + 100 * b) for a in (1, -1) for b in (1, -1)) / 4e-3
    exact = abs(mixed / kernel(f, time)) / (2 * np.pi)
    printed = max(rate / f, 6 * np.pi * rate * ARM, 4 * np.pi**2 * f * rate**2 * ARM**2) / (2 * np.pi)
    assert analytic.constellation_estimates(30.0, f).delay == pytest.approx(exact, rel=0.01)
    assert printed < exact / 10


BINARY = fdr.Binary(mass_1=40, mass_2=10, f_ref=20)


def polynomial_error(sign, stretch):
    """The error from LAL's mode, for ω^(sign jk) and samples at f0 + stretch (2j - N) Δf / N."""
    mass, count = seconds(BINARY), 128
    start, stop = 0.045 / mass, 0.18 / mass
    period = 4 * (stop - start)

    def mode(offsets):
        return lal_mode(BINARY, start + offsets, "IMRPhenomD").conj()

    def symmetric(offsets):
        values = mode(np.abs(offsets)) / mode(np.zeros(1)) * (np.abs(offsets) < stop - start)
        return np.where(offsets < 0, values.conj(), values)

    j, k = np.arange(count), np.arange(-count // 2, count // 2 + 1)
    samples = symmetric(stretch * (2 * j - count) / count * period)
    coefficients = np.exp(sign * 2j * np.pi * np.outer(k, j) / count) @ samples / count
    coefficients[[0, -1]] /= 2
    offsets = np.linspace(0.1, 0.7, 90) * (stop - start)
    found = np.exp(2j * np.pi * np.outer(offsets, k) / period) @ ((-1.0) ** k * coefficients)
    return relative(found, symmetric(offsets))


def test_polynomial_takes_its_coefficients_with_the_other_sign():
    assert polynomial_error(-1, 0.5) < 0.01
    assert polynomial_error(+1, 0.5) > 0.5


def test_polynomial_samples_one_period_and_not_two():
    assert polynomial_error(-1, 0.5) < 0.01
    assert polynomial_error(-1, 1.0) > 0.5


def test_knee_is_near_the_ringdown_frequency_and_not_twice_it():
    frequencies = np.linspace(0.02, 0.25, 2000) / seconds(BINARY)
    knee = frequencies[np.argmax(frequencies**2 * np.abs(lal_mode(BINARY, frequencies, "IMRPhenomD")))]
    ringing = lal.CreateCOMPLEX16Vector(1)
    lalsimulation.SimIMREOBGenerateQNMFreqV2(
        ringing, 40, 10, [0, 0, 0], [0, 0, 0], 2, 2, 1, lalsimulation.SEOBNRv4
    )
    omega = ringing.data[0].real
    assert knee == pytest.approx(omega / (2 * np.pi), rel=0.1)
    assert knee < 0.55 * omega / np.pi


def test_rotation_of_modes_sums_over_the_second_index():
    turn, orders = Rotation.from_euler("ZYZ", [0.4, 0.9, -1.3]), range(-2, 3)
    quaternion = np.roll(turn.as_quat(), 1)[:, None].copy()
    matrix = np.hstack([wigner_column(2, m, quaternion) for m in orders])
    modes = np.array([0.3, 0.1j, -0.2, 0.5, 1 + 1j])

    def size(modes, sight):
        polar, azimuth = np.arccos(sight[2]), np.arctan2(sight[1], sight[0])
        return abs(modes @ [lal.SpinWeightedSphericalHarmonic(polar, azimuth, -2, 2, m) for m in orders])

    sights = Rotation.from_rotvec(np.random.default_rng(0).normal(size=(9, 3))).apply([0, 0, 1])
    exact = np.array([size(modes, sight) for sight in turn.inv().apply(sights)])
    right, printed = ([size(one, sight) for sight in sights] for one in (matrix @ modes, modes @ matrix))
    assert relative(right, exact) < 1e-12
    assert relative(printed, exact) > 0.1


@pytest.mark.parametrize(
    ("mass", "years", "orbital", "constellation"), [(50, 200, 0.6, 0.01), (15, 1500, 4.5, 0.1)]
)
def test_slow_binaries_have_the_estimates_of_the_captions(mass, years, orbital, constellation):
    # The text gives the second M = 50 once, and swaps the constellation's two.
    chirp = mass / 4**0.6
    start = analytic.start_frequency(chirp, years * analytic.YEAR)
    binary = fdr.Binary(mass_1=mass / 2, mass_2=mass / 2, f_ref=start)
    below, middle, above = lal_mode(binary, start + np.array([-1e-8, 0, 1e-8]), "IMRPhenomD")
    turn = (
        np.abs(np.angle(below * above / middle**2)) / (2 * np.pi * 1e-8 * analytic.YEAR) ** 2 * 2 * np.pi**2
    )
    assert turn * (np.pi * start * RADIUS) ** 2 == pytest.approx(orbital, rel=0.03)
    assert turn == pytest.approx(constellation, rel=0.2)
    assert turn != pytest.approx(0.11 - constellation, rel=0.5)
