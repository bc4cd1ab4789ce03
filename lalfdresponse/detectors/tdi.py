"""Time-delay interferometry on the links' jets, in fractional frequency, with delays that change in time.

A delay τ acts as in pytdi: (D y)(t) = (1 - dτ/dt) y(t - τ). Everything is built from 1 - D, in a form with
no cancellation, because the channels are many orders below their terms at low frequency.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.arrays import IntegerArray, RealArray
from ..core.compiled import inlined
from .channels import listed_channels
from .links import GEOMETRY_ROWS, LIGHT, LOSS, RESPONSE_ROWS
from .orbits import LINKS
from .rows import BLOCK, Rows, read, scale, skip, turn

#: X uses links 12, 21, 13 and 31. Y and Z are its rotations.
MICHELSON = tuple(
    tuple(
        LINKS.index(10 * ((i + shift) % 3 + 1) + (j + shift) % 3 + 1)
        for i, j in ((0, 1), (1, 0), (0, 2), (2, 0))
    )
    for shift in range(3)
)

# The kernel works out nine signals: the six links, then X, Y and Z. A channel weighs three in a row.
COMBINATIONS = {
    "A": np.array([-1, 0, 1]) / math.sqrt(2),
    "E": np.array([1, -2, 1]) / math.sqrt(6),
    "T": np.array([1, 1, 1]) / math.sqrt(3),
    **dict(zip("XYZ", np.eye(3), strict=True)),
}
_CHANNELS = {name: (6, weights) for name, weights in COMBINATIONS.items()} | {
    f"{prefix}{link}": (index - index % 3, np.eye(3)[index % 3])
    for prefix in ("", "y")
    for index, link in enumerate(LINKS)
}

Jet = tuple[complex, complex, complex]
#: 1 - exp(-iωτ), then τ and its two derivatives.
Delay = tuple[complex, float, float, float]


def channel_names(channels: Any, *, links: bool = True) -> tuple[Any, ...]:
    """The channels as the user spelt them. A string is one channel, or several letters such as "AET"."""
    if channels is None:
        return ("A", "E", "T")
    if isinstance(channels, str) and channels and set(channels) <= set(COMBINATIONS):
        channels = tuple(channels)
    return listed_channels(channels, _CHANNELS if links else COMBINATIONS)


@lru_cache(maxsize=64)
def channel_weights(names: tuple[Any, ...]) -> tuple[IntegerArray, RealArray, bool]:
    """For each channel the first of its three signals and their weights, and whether any needs TDI."""
    firsts, weights = zip(*(_CHANNELS[str(name)] for name in names), strict=True)
    return np.array(firsts, np.int64), np.array(weights), 6 in firsts


@inlined
def _nest(outer: Delay, inner: Delay, omega: float) -> Delay:
    """The product of two delays. The inner one is read at the earlier time."""
    loss = outer[0] + inner[0] - outer[0] * inner[0]
    early = outer[1] * inner[2]
    return (
        loss - turn(omega * early, complex(1.0 - loss.real, -loss.imag)),
        outer[1] + inner[1] - early,
        outer[2] + inner[2] - outer[1] * inner[3],
        outer[3] + inner[3],
    )


@inlined
def _change(delay: Delay, jet: Jet, omega: float) -> Jet:
    """(1 - D) applied to a jet, to second order in the envelope's change during the delay."""
    loss, lag, rate, bend = delay
    value, slope, curve = jet
    first = scale(lag * (1.0 - rate), slope) - scale(0.5 * lag * lag, curve) + scale(rate, value)
    second = scale(lag, curve) + scale(2.0 * rate, slope) + value * complex(bend, omega * rate)
    return loss * (value - first) + first, loss * (slope - second) + second, loss * curve


@inlined
def _link(geometry: Rows, responses: Rows, link: int, offset: int, i: int) -> tuple[Jet, Delay]:
    light, response = skip(geometry, GEOMETRY_ROWS * link + LIGHT), skip(responses, RESPONSE_ROWS * link)
    jet = skip(response, offset)
    return (
        (read(jet, i), read(skip(jet, 2), i), read(skip(jet, 4), i)),
        (read(skip(response, LOSS), i), light[i], light[BLOCK + i], light[2 * BLOCK + i]),
    )


@inlined
def _round_trip(home: tuple[Jet, Delay], away: tuple[Jet, Delay], omega: float) -> tuple[Jet, Delay]:
    """y_ij + D_ij y_ji, and D_ij D_ji."""
    near, far, lost = home[0], away[0], _change(home[1], away[0], omega)
    jet = (near[0] + far[0] - lost[0], near[1] + far[1] - lost[1], near[2] + far[2] - lost[2])
    return jet, _nest(home[1], away[1], omega)


@inlined
def michelson(
    geometry: Rows, responses: Rows, links: tuple[int, ...], offset: int, omega: float, i: int
) -> tuple[complex, complex]:
    """X of generations 1 and 2, for the polarization whose jets start at row ``offset``.

    With round trips U and V along the two arms, and their delays a and b,
    X1 = (1 - a) V - (1 - b) U and X2 = (1 - ab) X1 + (ba - ab)(U + aV).
    """
    u, a = _round_trip(
        _link(geometry, responses, links[0], offset, i),
        _link(geometry, responses, links[1], offset, i),
        omega,
    )
    v, b = _round_trip(
        _link(geometry, responses, links[2], offset, i),
        _link(geometry, responses, links[3], offset, i),
        omega,
    )
    lost_v, lost_u = _change(a, v, omega), _change(b, u, omega)
    first = (lost_v[0] - lost_u[0], lost_v[1] - lost_u[1], lost_v[2] - lost_u[2])
    both = _nest(a, b, omega)
    # ba is longer than ab by a tiny gap, so their difference is a time derivative.
    gap, gap_rate = a[1] * b[2] - b[1] * a[2], a[1] * b[3] - b[1] * a[3]
    commutator = (u[0] + v[0] - lost_v[0]) * complex(gap_rate, omega * gap) + scale(gap, u[1] + v[1])
    return first[0], _change(both, first, omega)[0] - commutator + both[0] * commutator
