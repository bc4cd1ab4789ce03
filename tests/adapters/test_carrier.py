"""Unwrapping LAL's phases on a panel's nodes."""

import numpy as np
import pytest

from lalfdresponse.adapters.carrier import unwrap
from lalfdresponse.core import chebyshev

FREQUENCIES = chebyshev.nodes(np.array([1.0]), np.array([2.0]))


def unwrapped(phase):
    found = np.angle(np.exp(1j * phase))
    unwrap(found, FREQUENCIES)
    return found - found[0, 0] + phase[0, 0]


def test_a_chirp_of_several_turns_between_nodes():
    phase = 40 * FREQUENCIES + 30 * FREQUENCIES**2
    np.testing.assert_allclose(unwrapped(phase), phase, atol=1e-12)


@pytest.mark.parametrize("zero", [1.1, 1.3, 1.5, 1.7])
def test_the_half_turn_near_a_zero_adds_no_whole_turns(zero):
    phase = 3 * FREQUENCIES + np.angle(FREQUENCIES - zero + 2e-3j)
    np.testing.assert_allclose(unwrapped(phase), phase, atol=1e-12)
