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
from .links import CROSS, GEOMETRY_ROWS, LIGHT, LOSS, PLUS, TRANSFER_ROWS, RealJet, real_jet
from .orbits import LINKS
from .rows import Rows, read, scale, skip, turn, write

REVERSE = tuple(LINKS.index(link % 10 * 10 + link // 10) for link in LINKS)
# X is made of the round trips 121 and 131. Y and Z are its rotations.
AHEAD = tuple(map(LINKS.index, (12, 23, 31)))
BEHIND = tuple(map(LINKS.index, (13, 21, 32)))
_JET_ROWS, _DELAY, TRIP_ROWS = 6, 12, 17

#: Each channel's weights on X, Y and Z.
COMBINATIONS = {
    "A": np.array([-1, 0, 1]) / math.sqrt(2),
    "E": np.array([1, -2, 1]) / math.sqrt(6),
    "T": np.array([1, 1, 1]) / math.sqrt(3),
    **dict(zip("XYZ", np.eye(3), strict=True)),
}
_LINK_NAMES = {f"{prefix}{link}": index for prefix in ("", "y") for index, link in enumerate(LINKS)}
_CHANNELS = COMBINATIONS | _LINK_NAMES

Jet = tuple[complex, complex, complex]
#: The weights of a jet's three parts.
Operator = Jet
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
    """For each channel its link's index or else -1, and its weights. Then whether any channel needs TDI."""
    links = [_LINK_NAMES.get(str(name), -1) for name in names]
    return (
        np.array(links, np.int64),
        np.array([COMBINATIONS.get(name, np.zeros(3)) for name in names]),
        -1 in links,
    )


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
def _link(geometry: Rows, transfer: Rows, i: int) -> tuple[Jet, Delay]:
    lag, rate, bend = real_jet(skip(geometry, LIGHT), i)
    jet = read(transfer, i), read(skip(transfer, 2), i), read(skip(transfer, 4), i)
    return jet, (read(skip(transfer, LOSS), i), lag, rate, bend)


@inlined
def _delayed(delay: Delay, jet: Jet, omega: float) -> Jet:
    """D applied to a jet."""
    loss, lag, rate, bend = delay
    phase = complex(1.0 - loss.real, -loss.imag)
    value = jet[0] + scale(-lag, jet[1] + scale(-0.5 * lag, jet[2]))
    slope = jet[1] + scale(-lag, jet[2]) - jet[0] * complex(bend, omega * rate)
    return scale(1.0 - rate, phase) * value, phase * slope, phase * jet[2]


@inlined
def _sum(
    near: RealJet, near_factor: Jet, far: RealJet, far_factor: Jet, lag: float, out: Rows, i: int
) -> None:
    """The jet of two links' patterns times their factors. The far pattern is read ``lag`` earlier."""
    value, slope = far[0] - lag * (far[1] - 0.5 * lag * far[2]), far[1] - lag * far[2]
    write(out, i, scale(near[0], near_factor[0]) + scale(value, far_factor[0]))
    first = scale(near[1], near_factor[0]) + scale(slope, far_factor[0])
    write(skip(out, 2), i, first + scale(near[0], near_factor[1]) + scale(value, far_factor[1]))
    second = scale(near[2], near_factor[0]) + scale(far[2], far_factor[0])
    second += scale(2.0 * near[1], near_factor[1]) + scale(2.0 * slope, far_factor[1])
    write(skip(out, 4), i, second + scale(near[0], near_factor[2]) + scale(value, far_factor[2]))


@inlined
def fill_round_trip(
    geometry: Rows, transfers: Rows, link: int, back: int, omega: float, out: Rows, i: int
) -> None:
    """y_ij + D_ij y_ji as a jet for each polarization, then D_ij D_ji as a ``Delay``."""
    near, far = skip(geometry, GEOMETRY_ROWS * link), skip(geometry, GEOMETRY_ROWS * back)
    near_transfer, far_transfer = skip(transfers, TRANSFER_ROWS * link), skip(transfers, TRANSFER_ROWS * back)
    near_factor, inward = _link(near, near_transfer, i)
    far_factor, outward = _link(far, far_transfer, i)
    far_factor = _delayed(inward, far_factor, omega)
    _sum(
        real_jet(skip(near, PLUS), i),
        near_factor,
        real_jet(skip(far, PLUS), i),
        far_factor,
        inward[1],
        out,
        i,
    )
    _sum(
        real_jet(skip(near, CROSS), i),
        near_factor,
        real_jet(skip(far, CROSS), i),
        far_factor,
        inward[1],
        skip(out, _JET_ROWS),
        i,
    )
    loss, lag, rate, bend = _nest(inward, outward, omega)
    write(skip(out, _DELAY), i, loss)
    write(skip(out, _DELAY + 2), i, complex(lag, rate))
    skip(out, _DELAY + 4)[i] = bend


@inlined
def _delay(trip: Rows, i: int) -> Delay:
    lag, rate, bend = real_jet(skip(trip, _DELAY + 2), i)
    return read(skip(trip, _DELAY), i), lag, rate, bend


@inlined
def _after_change(outer: Operator, delay: Delay, omega: float) -> Operator:
    """The operator ``outer`` (1 - D)."""
    loss, lag, rate, bend = delay
    lost = outer[0] * loss, outer[1] * loss, outer[2] * loss
    kept = outer[0] - lost[0], outer[1] - lost[1]
    return (
        lost[0] + scale(rate, kept[0]) + kept[1] * complex(bend, omega * rate),
        lost[1] + scale(lag - lag * rate, kept[0]) + scale(2.0 * rate, kept[1]),
        lost[2] + scale(-0.5 * lag * lag, kept[0]) + scale(lag, kept[1]),
    )


@inlined
def _apply(operator: Operator, jet: Rows, i: int) -> complex:
    return (
        operator[0] * read(jet, i) + operator[1] * read(skip(jet, 2), i) + operator[2] * read(skip(jet, 4), i)
    )


@inlined
def fill_michelson(u: Rows, v: Rows, omega: float, generation: int, out: Rows, i: int) -> None:
    """X, Y or Z for each polarization, from the round trips U and V of a spacecraft's two arms.

    With their delays a and b, X1 = (1 - a) V - (1 - b) U and X2 = (1 - ab) X1 + (ba - ab)(U + aV).
    """
    # Generation 1 has the identity in place of 1 - ab, and no commutator.
    second = 1.0 if generation == 2 else 0.0
    a, b = _delay(u, i), _delay(v, i)
    loss, lag, rate, _ = _nest(a, b, omega)
    phase = complex(second - second * loss.real, -second * loss.imag)
    start = complex(1.0 - second + second * loss.real, second * loss.imag)
    outer = start + scale(rate, phase), scale(lag - lag * rate, phase), scale(-0.5 * lag * lag, phase)
    # ba is longer than ab by a tiny gap, so their difference is a time derivative.
    gap, gap_rate = a[1] * b[2] - b[1] * a[2], a[1] * b[3] - b[1] * a[3]
    swap, swap_slope = phase * complex(gap_rate, omega * gap), scale(gap, phase)
    on_u, on_v = _after_change(outer, b, omega), _after_change(outer, a, omega)
    on_u = on_u[0] + swap, on_u[1] + swap_slope, on_u[2]
    on_v = on_v[0] - swap + swap * a[0], on_v[1] - swap_slope, on_v[2]
    write(out, i, _apply(on_v, v, i) - _apply(on_u, u, i))
    write(skip(out, 2), i, _apply(on_v, skip(v, _JET_ROWS), i) - _apply(on_u, skip(u, _JET_ROWS), i))
