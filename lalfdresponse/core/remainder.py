"""What an order leaves out, measured on a kernel whose bandwidth is only an estimate.

A weak, fast harmonic hardly shows in that estimate, but the expansion can miss the whole of it.
"""

import math

import numpy as np

from .arrays import RealArray
from .orders import MAXIMUM_ORDER, ORDER, PATCH, TIMESCALE
from .patches import FIRST, LAST, MOST_TIMES, START, TIMES

#: The first term left out of exp(iθ²/2) is θ^(2N + 2) over this.
_DIVISORS = np.array([2 ** (order + 1) * math.factorial(order + 1) for order in range(MAXIMUM_ORDER + 1)])


def measured_remainder(upper: RealArray, needs: RealArray, patches: RealArray, terms: RealArray) -> RealArray:
    """Each interval's relative error, with its patch's term T_p taken as a harmonic that turns by p in half a patch.

    K must not depend on frequency.
    """
    own = patches[needs[:, PATCH].astype(int)]
    order = needs[:, ORDER, None].astype(int)
    degree = np.arange(MOST_TIMES)
    is_there = degree < own[:, TIMES, None]
    found = terms[own[:, START, None].astype(int) + degree * is_there, :, 0] * is_there[..., None]
    power = (found[..., :-1] ** 2).sum(axis=-1)
    sizes = np.sqrt(power / (power.sum(axis=1, keepdims=True) + 1e-300))
    sizes += 2 * np.pi * upper[:, None] * np.abs(found[..., -1])
    turn = degree * (2 * needs[:, TIMESCALE] / (own[:, LAST] - own[:, FIRST]))[:, None]
    missed = np.minimum(turn ** (2 * order + 2) / _DIVISORS[order], 1) * (degree > 2 * order + 1)
    return np.linalg.norm(sizes * missed, axis=1)
