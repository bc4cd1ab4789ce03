import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.core.estimates import at_leading_order, estimates, fitted
from lalfdresponse.core.kernel import Identity, Kernel
from lalfdresponse.core.user_mode import ContinuedMode
from tests.references.wave_packet import Packet

FREQUENCIES = np.geomspace(2, 50, 40)
RATE, ARM, RADIUS = 0.03, 0.05, 20.0
# A = f^(-7/6) and Φ = -300 f^(-5/3)
TIMES = -500 * FREQUENCIES ** (-8 / 3) / (2 * np.pi)
CHIRP = 4000 / 3 * FREQUENCIES ** (-11 / 3) / (2 * np.pi) ** 2
FIRST, SECOND = 7 / 6 / (2 * np.pi * FREQUENCIES), 91 / 36 / (2 * np.pi * FREQUENCIES) ** 2


def taylor(*weights):
    known = np.geomspace(1, 100, 2000)
    mode = ContinuedMode(fdr.Mode(known, known ** (-7 / 6), -300 * known ** (-5 / 3)))
    return fitted(mode, np.array(weights, complex), FREQUENCIES).expand(FREQUENCIES)


class Link(Kernel):
    """K = f exp(2iΩt + 2πif L cos Ωt) behind the delay R sin Ωt."""

    delay_spread = ARM

    def modulation(self, frequencies, times):
        phase = 2 * RATE * times + 2 * np.pi * frequencies * ARM * np.cos(RATE * times)
        return (frequencies * np.exp(1j * phase))[None, None]

    def delay(self, times):
        return RADIUS * np.sin(RATE * times), RADIUS * RATE * np.cos(RATE * times)

    def bandwidth(self, frequencies, start, end):
        return RATE * (1 / np.pi + frequencies * (ARM + RADIUS))


class Harmonics(Kernel):
    """Channel c is exp(i (c + 1) Ωt) times input c, and the last is dead."""

    inputs, channels = 2, 3

    def modulation(self, frequencies, times):
        values = np.zeros((3, 2, *frequencies.shape), complex)
        values[0, 0], values[1, 1] = np.exp(1j * RATE * times), np.exp(2j * RATE * times)
        return values

    def bandwidth(self, frequencies, start, end):
        return np.full_like(frequencies, RATE / np.pi)


def test_estimates_of_a_delayed_link_match_their_closed_forms():
    f, sine, cosine = FREQUENCIES, np.sin(RATE * TIMES), np.cos(RATE * TIMES)
    delay, speed = RADIUS * sine + ARM * cosine, RATE * (RADIUS * cosine - ARM * sine)
    rate = 2j * RATE + 2j * np.pi * f * speed
    curvature = np.abs(rate**2 - 2j * np.pi * f * RATE**2 * delay)
    mixed = np.abs(rate * (1 / f + 2j * np.pi * delay) + 2j * np.pi * speed)
    expected = CHIRP * curvature / 2, FIRST * np.abs(rate), SECOND * curvature / 2, mixed / (2 * np.pi)
    np.testing.assert_allclose(estimates(Link(), f, taylor(1)), expected, rtol=1e-4)


def test_channels_count_by_their_size_or_one_by_one():
    together = estimates(Harmonics(), FREQUENCIES, taylor(3, 4j))
    np.testing.assert_allclose(together.amplitude_1, FIRST * RATE * np.hypot(3, 8) / 5, rtol=1e-4)
    np.testing.assert_allclose(together.phase, CHIRP / 2 * RATE**2 * np.hypot(3, 16) / 5, rtol=1e-4)
    apart = estimates(Harmonics(), FREQUENCIES, taylor(3, 4j), by_channel=True)
    np.testing.assert_allclose(apart.amplitude_1, np.outer([1, 2, 0], FIRST * RATE), rtol=1e-4)
    assert not apart.delay.any()


@pytest.mark.parametrize(("kernel", "weight"), [(Identity(1), 1), (Link(), 0)])
def test_nothing_to_correct_gives_zeros_and_no_nan(kernel, weight):
    assert not np.any(estimates(kernel, FREQUENCIES, taylor(weight)))


def test_a_second_kernel_sees_the_mode_through_the_first():
    carried = at_leading_order(Harmonics(), FREQUENCIES, taylor(3, 4j))
    expected = np.array([3 * np.exp(1j * RATE * TIMES), 4j * np.exp(2j * RATE * TIMES), 0 * TIMES])
    found = carried[:, 1::2, 0] + 1j * carried[:, 2::2, 0]
    np.testing.assert_allclose(found.T, expected * FREQUENCIES ** (-7 / 6), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "sweep", "rate", "radius"),
    [("phase", 300, 0.05, 0), ("amplitude_1", 0.01, 0.02, 0), ("delay", 0.01, 1e-5, 20)],
)
def test_an_estimate_is_the_error_of_leading_order_where_it_dominates(name, sweep, rate, radius):
    packet = Packet(centre=20, width=1, sweep=sweep)
    modulation, delay = (lambda t: np.exp(1j * rate * t)), (lambda t: radius * (0.1 + np.sin(rate * t)))
    frequencies, exact = packet.transfer(modulation, delay)
    times = sweep * (frequencies - 20)
    error = np.abs(exact - modulation(times) * np.exp(2j * np.pi * frequencies * delay(times)))
    found = fdr.diagnose(packet.mode(), frequencies, modulation=modulation, delay=delay)
    estimate = np.interp(frequencies, found.frequencies, getattr(found.estimates[None, "transfer"], name))
    assert np.linalg.norm(estimate) == pytest.approx(np.linalg.norm(error), rel=0.05)
