"""The lowest order of the expansion whose estimated error meets the tolerance.

The estimate is the size of the terms left out, for the kernel's fastest harmonic. It is the paper's ε of
section III G, carried to the next order.
"""

from typing import NamedTuple

import numpy as np

from .arrays import IntegerArray, RealArray
from .budget import Budget
from .compiled import compiled, inlined
from .kernel import Kernel
from .level import level_at
from .panels import TERMS, Panels
from .quadrature import LEAST_TURN, MAXIMUM_ORDER, NEAR
from .stencil import error_constants

_SHARE = 0.7
_ERROR_CONSTANTS = np.array([error_constants(order) for order in range(MAXIMUM_ORDER + 1)])
_PROBES = 3


class Orders(NamedTuple):
    """For each interval: N, or 0 if none will do; the order of the delay correction; the kernel's bandwidth;
    and into how many parts to cut it at first, so that the kernel's slowest harmonics are resolved."""

    stencil: IntegerArray
    delay: IntegerArray
    bandwidth: RealArray
    parts: IntegerArray


def choose_orders(
    panels: Panels,
    lower: RealArray,
    upper: RealArray,
    index: IntegerArray,
    steepness: RealArray,
    kernel: Kernel,
    budget: Budget,
) -> Orders:
    """Orders for intervals within the panels ``index``. ``steepness`` multiplies each one's estimated error."""
    probes = _probes(lower, upper)
    taylor = panels.expand(probes, index)
    probes = probes.ravel()
    bandwidth = kernel.bandwidth(probes, *_stencil_times(taylor))
    return Orders(
        *_orders(taylor, probes, bandwidth, steepness, kernel.delay_spread, budget.level, budget.tolerance)
    )


@compiled
def _probes(lower: RealArray, upper: RealArray) -> RealArray:
    result = np.empty((lower.size, _PROBES))
    for i in range(lower.size):
        for k in range(_PROBES):  # just inside, where the outer nodes are
            result[i, k] = lower[i] + (upper[i] - lower[i]) * (0.002 + 0.498 * k)
    return result


@compiled
def _stencil_times(taylor: RealArray) -> tuple[RealArray, RealArray]:
    """For each probe, the times from its neighbours' t_f to as far as its widest stencil reaches."""
    early, late = np.empty(taylor.shape[0]), np.empty(taylor.shape[0])
    for probe in range(early.size):
        reach = MAXIMUM_ORDER * np.sqrt(abs(taylor[probe, 0, 2]) / np.pi)
        own, middle = -taylor[probe, 0, 1], -taylor[probe - probe % _PROBES + 1, 0, 1]
        early[probe], late[probe] = min(own, middle) - reach, max(own, middle) + reach
    return early, late


@inlined
def _size(taylor: RealArray, probe: int, order: int) -> float:
    power = 0.0
    for row in range(1, taylor.shape[1]):
        power += taylor[probe, row, order] ** 2
    return np.sqrt(power)


@compiled
def _orders(
    taylor: RealArray,
    frequencies: RealArray,
    bandwidth: RealArray,
    steepness: RealArray,
    delay_spread: float,
    level: RealArray,
    tolerance: float,
) -> tuple[IntegerArray, IntegerArray, RealArray, IntegerArray]:
    count = steepness.size
    orders, delay_orders, parts = (
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    widest = np.empty(count)
    # The sizes of the series' terms in powers of ν, which bound the terms themselves.
    amplitude, exponent, exponential = np.empty(TERMS), np.empty(TERMS), np.empty(2 * MAXIMUM_ORDER + 3)
    for interval in range(count):
        first = interval * _PROBES
        orders[interval], delay_orders[interval], widest[interval] = 1, 1, 0.0
        turns = bandwidth[first] * abs(taylor[first, 0, 1] - taylor[first + _PROBES - 1, 0, 1])
        parts[interval] = int(min(1.4 + 2 * turns, 4.0))
        for probe in range(first, first + _PROBES):
            shift, power = bandwidth[probe], 1.0
            widest[interval] = max(widest[interval], shift)
            allowed = _SHARE * tolerance * level_at(level, frequencies[probe]) / steepness[interval]
            for n in range(TERMS):
                exponent[n], amplitude[n] = (
                    2 * np.pi * abs(taylor[probe, 0, n]) * power,
                    _size(taylor, probe, n) * power,
                )
                power *= shift
            # K may grow as fast as f⁴, and turns with its own delays.
            ratio = shift / frequencies[probe]
            exponent[1] = 4 * ratio + 2 * np.pi * delay_spread * shift if delay_spread else 0.0
            first_order = amplitude[1] + amplitude[0] * (exponent[1] + exponent[3])
            # No order mends these: a junction of the model within the bandwidth, and terms not in the series.
            floor = 8 * ratio**2 * np.sqrt(ratio) + exponent[4] * np.sqrt(np.sqrt(exponent[4]))
            floor = amplitude[0] * floor + amplitude[4]
            second_order = exponent[1] ** 2 / 2 + (NEAR**2 if delay_spread else 0.0)
            floor += second_order * (first_order + amplitude[0] * exponent[2])
            if amplitude[0] * second_order > allowed / 2:
                delay_orders[interval] = 2
            exponential[0], known, order, error = 1.0, 0, 0, np.inf
            turns_squared, least, stencil_term = 2 * exponent[2], 1.0, 2 * exponent[2]
            while order < MAXIMUM_ORDER and not error <= allowed:
                order += 1
                least, stencil_term = least * max(turns_squared, LEAST_TURN**2), stencil_term * turns_squared
                while known < 2 * order + 2:
                    known += 1
                    exponential[known] = 0.0
                    for j in range(1, min(known + 1, TERMS)):
                        exponential[known] += j * exponent[j] * exponential[known - j] / known
                error = floor + amplitude[0] * _ERROR_CONSTANTS[order, 0] * stencil_term
                error += first_order * _ERROR_CONSTANTS[order, 1] * least
                for j in range(min(2 * order + 2, TERMS)):
                    error += amplitude[j] * (
                        exponential[2 * order + 1 - j] + (exponential[2 * order + 2 - j] if j else 0.0)
                    )
            if not error <= allowed:
                orders[interval] = 0
                break
            orders[interval] = max(orders[interval], order)
    return orders, delay_orders, widest, parts
