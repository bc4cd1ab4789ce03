"""The lowest order of the expansion whose estimated error meets the tolerance.

The estimate is the size of the terms left out, for the kernel's fastest harmonic. It is the paper's ε of
section III G, carried to the next order.
"""

import math

import numpy as np

from .arrays import IntegerArray, RealArray
from .budget import Budget
from .chebyshev import NODES, nodes_between
from .compiled import compiled, inlined
from .kernel import Kernel
from .lanes import Rows, largest, magnitude, rows_of, scratch, total
from .level import level_at
from .panels import TERMS, Panels, taylor_terms

MAXIMUM_ORDER = 6
# The columns of an interval's needs. The order is N, or 0 if none will do; K's dependence on frequency is kept
# through the delay order. The timescale is the longest of the mode's, such as T_f and T_A1.
ORDER, DELAY_ORDER, BANDWIDTH, EARLY, LATE, TIMESCALE = range(6)
# Then its patch, and for each probe the sizes of the Taylor terms of the phase and of the amplitude.
PATCH, _SIZES = 6, 7
# Then the probes' frequencies, the first and last times that they reach, and the kernel's bandwidths there.
_FREQUENCIES, _STARTS, _ENDS, _BANDWIDTHS = range(37, 49, 3)
# A mode's components share one shape: they are the WEIGHTS, real and imaginary in turn, times the row SHAPE.
SHAPE, WEIGHTS = 49, 50
# The columns of a panel's nulls: the STEEPNESS that multiplies its estimated errors, if above 1, and four SUMS.
STEEPNESS, SUMS = 0, 1

_SHARE = 0.7
#: The first, middle and last node.
_PROBES = 3
# The rows that follow the sizes of the terms.
_FREQUENCY, _TIME, _FOUND_ROWS = range(2 * TERMS, 2 * TERMS + 3)


def choose_orders(
    panels: Panels,
    lower: RealArray,
    upper: RealArray,
    index: IntegerArray,
    nulls: RealArray,
    kernel: Kernel,
    budget: Budget,
) -> tuple[RealArray, bool]:
    """The needs of intervals within the panels ``index``, and whether each has an order."""
    coefficients, doppler = panels.coefficients, kernel.doppler
    needs = np.empty((len(index), WEIGHTS + coefficients.shape[1] - 1))
    _survey(
        panels.lower, panels.upper, coefficients, lower, upper, index, doppler or 0.0, kernel.harmonic, needs
    )
    if doppler is None:
        probes = (needs[:, first : first + _PROBES].ravel() for first in (_FREQUENCIES, _STARTS, _ENDS))
        needs[:, _BANDWIDTHS:SHAPE] = kernel.bandwidth(*probes).reshape(-1, _PROBES)
    return needs, _orders(needs, index, nulls, kernel.delay_spread, budget.level, budget.tolerance)


@inlined
def _factorise(own: Rows, rows: int, need: Rows) -> float:
    """Set a panel's SHAPE, which is its strongest row, and its WEIGHTS. Returns their norm."""
    shape, strongest, norm = 1, 1e-300, 0.0
    for row in range(1, rows):
        strength = total(own[row] * own[row])
        if strength > strongest:
            shape, strongest = row, strength
    need[0, SHAPE] = float(shape)
    for row in range(1, rows):
        weight = need[0, WEIGHTS + row - 1] = total(own[row] * own[shape]) / strongest
        norm += weight * weight
    return math.sqrt(norm)


@compiled
def _survey(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    lower: RealArray,
    upper: RealArray,
    index: IntegerArray,
    doppler: float,
    harmonic: float,
    needs: RealArray,
) -> None:
    """Fill in the needs that depend on the mode alone, and the bandwidths of a kernel with this ``doppler``.

    A probe's times run from its neighbours' t_f to as far as the highest order reaches.
    """
    rows, found = coefficients.shape[1], scratch(_FOUND_ROWS)
    for interval in range(lower.size):
        panel, need = index[interval], rows_of(needs, interval * needs.shape[1])
        own = rows_of(coefficients, panel * rows * NODES)
        scale = 2 / (panel_upper[panel] - panel_lower[panel])
        norm = _factorise(own, rows, need)
        found[_FREQUENCY] = nodes_between(lower[interval], upper[interval])
        x = (found[_FREQUENCY] - 0.5 * (panel_lower[panel] + panel_upper[panel])) * scale
        for part in range(2):
            taylor_terms(own, part * int(need[0, SHAPE]), x, scale, found, part * TERMS)
        found[_TIME] = -1.0 * found[1]
        for n in range(2 * TERMS):
            found[n] = magnitude(found[n]) * (2 * np.pi if n < TERMS else norm)
        size, times = largest(found[TERMS]) + 1e-300, found[_TIME]
        # Each term's timescale to the fourth power, as n! times the term sets it.
        second = 2 * largest(found[2] + found[TERMS + 2] / size)
        third, fourth = 6 * largest(found[3]), 24 * largest(found[4] + found[TERMS + 4] / size)
        longest = max(max(second * second, third ** (4 / 3)), fourth)
        timescale = max(math.sqrt(math.sqrt(longest)), largest(found[TERMS + 1]) / size + 1 / lower[interval])
        timescale = timescale / (2 * np.pi) + 1e-10 * largest(magnitude(times))
        need[0, EARLY], need[0, LATE], need[0, TIMESCALE] = -largest(-1.0 * times), largest(times), timescale
        # An amplitude that is all noise must not send the kernel to the ends of time.
        reach = (MAXIMUM_ORDER + 0.5) * min(timescale, math.sqrt(largest(found[2])) + 100 / lower[interval])
        for k in range(_PROBES):
            node = k * (NODES - 1) // 2
            for n in range(2 * TERMS):
                need[0, _SIZES + 2 * TERMS * k + n] = found[n, node]
            own, middle = found[_TIME, node], found[_TIME, (NODES - 1) // 2]
            need[0, _FREQUENCIES + k] = found[_FREQUENCY, node]
            need[0, _STARTS + k], need[0, _ENDS + k] = min(own, middle) - reach, max(own, middle) + reach
            need[0, _BANDWIDTHS + k] = doppler * abs(found[_FREQUENCY, node]) + harmonic


@compiled
def _orders(
    needs: RealArray,
    index: IntegerArray,
    nulls: RealArray,
    delay_spread: float,
    level: RealArray,
    tolerance: float,
) -> bool:
    # The sizes of the series' terms in powers of ν, which bound the terms themselves.
    amplitude, exponent, exponential = scratch(1), scratch(1), scratch(1)
    converges = True
    for interval in range(index.size):
        highest, delay_order, widest, steepness = 1, 1, 0.0, max(nulls[index[interval], STEEPNESS], 1.0)
        for probe in range(_PROBES):
            frequency = needs[interval, _FREQUENCIES + probe]
            shift, power = needs[interval, _BANDWIDTHS + probe], 1.0
            widest = max(widest, shift)
            allowed = _SHARE * tolerance * level_at(level, frequency) / steepness
            sizes = rows_of(needs, interval * needs.shape[1] + _SIZES + 2 * TERMS * probe)
            for n in range(TERMS):
                exponent[0, n], amplitude[0, n] = sizes[0, n] * power, sizes[0, TERMS + n] * power
                power *= shift
            # K may grow as fast as f⁴, and turns with its own delays.
            ratio, size = shift / frequency, amplitude[0, 0]
            linear = exponent[0, 1] = 4 * ratio + 2 * np.pi * delay_spread * shift if delay_spread else 0.0
            # No order mends these: a junction of the model within the bandwidth, and terms not in the series.
            floor = 8 * ratio * ratio * math.sqrt(ratio) + exponent[0, 4] * math.sqrt(
                math.sqrt(exponent[0, 4])
            )
            floor = size * floor + amplitude[0, 4]
            second_order = 0.5 * linear * linear
            floor += second_order * (amplitude[0, 1] + size * (linear + exponent[0, 2] + exponent[0, 3]))
            if size * second_order > allowed / 2:
                delay_order = 2
            exponential[0, 0], known, order, error, margin = 1.0, 0, 0, np.inf, 1.0
            while order < MAXIMUM_ORDER and not error <= allowed:
                order += 1
                while known < 2 * order + 2:
                    known += 1
                    term = 0.0
                    for j in range(1, min(known + 1, TERMS)):
                        term += j * exponent[0, j] * exponential[0, known - j]
                    exponential[0, known] = term / known
                error = floor
                for j in range(min(2 * order + 2, TERMS)):
                    left_out = exponential[0, 2 * order + 1 - j] + exponential[0, 2 * order + 2 - j]
                    error += margin * amplitude[0, j] * left_out
                margin *= 2  # the higher the order, the more the weak harmonics past the bandwidth count
            if not error <= allowed:
                highest, converges = 0, False
                break
            highest = max(highest, order)
        needs[interval, ORDER], needs[interval, BANDWIDTH] = highest, widest
        needs[interval, DELAY_ORDER] = delay_order
    return converges
