import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.stats import norm

from lalfdresponse.precession.collocation import node_times
from lalfdresponse.precession.ringdown import JOIN_WIDTH, join_weights
from lalfdresponse.precession.transport import Motion, evaluate, transport
from tests.references.frames import as_quaternions, as_rotation, cone


@pytest.mark.parametrize("opening", [0.0, 1e-9, 0.7, np.pi / 2, np.pi])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_cone_is_followed_in_both_directions_and_past_the_table(opening, direction):
    knots = direction * np.linspace(0, 50, 21)
    across, along = -np.sin(opening), np.cos(opening)
    start = tuple(as_quaternions(cone(np.zeros(1), opening, 1.0))[:, 0])
    powers, end = transport(Motion(knots, across * np.exp(1j * along * node_times(knots))), start)
    if direction < 0:
        knots, powers, end = knots[::-1].copy(), powers[::-1].copy(), start
    final = across * np.exp(1j * along * knots[-1])

    times = np.random.default_rng(0).uniform(knots[0], knots[-1] + 100, 500)
    found = np.empty((4, times.size))
    evaluate(3 * times, 3.0, knots, powers, end, (final.real, final.imag, along), found)
    assert (as_rotation(found).inv() * cone(times, opening, 1.0)).magnitude().max() < 1e-8


def test_the_join_is_an_error_function_and_its_integral():
    before_peak = np.linspace(-50, 50, 20001)
    weight, left = join_weights(before_peak)
    np.testing.assert_allclose(weight, norm.cdf(before_peak / JOIN_WIDTH), atol=2e-9)
    np.testing.assert_allclose(left, cumulative_trapezoid(weight, before_peak, initial=0), atol=1e-6)
