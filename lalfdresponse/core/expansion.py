"""The expansion of section III at the nodes of each interval, on a kernel's patches.

A harmonic exp(2πiνt) of the kernel multiplies the mode at f - ν. So the Taylor series of the mode in ν, with ν
read as ∂t/2πi, is a differential operator on the kernel. Order N keeps it through the 2N-th derivative: the
paper's stencil, amplitude and delay terms, and the cubic and quartic phase.
"""

import math

import numpy as np

from .arrays import IntegerArray, RealArray
from .chebyshev import NODES, nodes_between, recentred
from .compiled import compiled, inlined
from .fitting import ERROR, NOTES, SIZE
from .lanes import (
    Lanes,
    Rows,
    complex_scratch,
    join,
    largest,
    power,
    rows_of,
    scratch,
    spread,
    total,
)
from .orders import BANDWIDTH, DELAY_ORDER, MAXIMUM_ORDER, ORDER, PATCH, SHAPE, SUMS, WEIGHTS
from .panels import TERMS, part_of, taylor_terms
from .patches import (
    DECAY,
    DELAY_TAIL,
    FIRST,
    FREQUENCIES,
    HIGHEST,
    LAST,
    LOWEST,
    MOST_TIMES,
    START,
    TAIL,
    TIMES,
)

_POWERS, _SLOPES = 2 * MAXIMUM_ORDER + 1, 3
_TIME_ROWS, _FREQUENCY_ROWS = _POWERS * MOST_TIMES, _SLOPES * NODES
_MODE_ROWS, _FOLDED_ROWS, _WEIGHT_ROWS = 2 * TERMS, 2 * MOST_TIMES, _SLOPES * MOST_TIMES
_FACTORS = np.array([math.factorial(n) * 1j**n for n in range(_POWERS)])
#: Steepness is not measured on a finer scale than this many radians across half a patch.
_LEAST_TURN = 3e-3


@inlined
def _basis(x: Lanes, count: int, powers: int, out: Rows) -> None:
    """out[k count + p] is the k-th Taylor coefficient of T_p at x. ``out`` needs one row to spare."""
    twice = x + x
    for k in range(powers):
        before, last = spread(0.0 if k else 1.0), (spread(1.0 if k == 1 else 0.0) if k else x)
        out[k * count], out[k * count + 1] = before, last
        for p in range(2, count):
            rest = 2 * out[(k - 1) * count + p - 1] - before if k else -1.0 * before
            before, last = last, twice * last + rest
            out[k * count + p] = last


@inlined
def _exponential(cycles: Rows, lowest: int, highest: int, powers: int, out: Rows) -> None:
    """The Taylor series of exp(2πi Σ cycles[j] x^j), with j from ``lowest`` to ``highest``."""
    out[0] = spread(1 + 0j)
    for n in range(1, powers):
        term = spread(0j)
        for j in range(lowest, min(n, highest) + 1):
            term += j * cycles[j] * out[n - j]
        out[n] = join(term.imag * (-2 * np.pi / n), term.real * (2 * np.pi / n))


@inlined
def _weigh(
    series: Rows, doppler: Rows, in_time: Rows, times: int, powers: int, slope: int, out: Rows, first: int
) -> None:
    """What Σ series[n - slope] (i∂)ⁿ makes of doppler × T_p, for each p: the weights of a patch's terms in time."""
    for k in range(powers):
        weight = spread(0j)
        for n in range(max(k, slope), powers):
            weight += _FACTORS[n] * series[n - slope] * doppler[n - k]
        for p in range(k, times):
            term = weight * in_time[k * times + p]
            out[first + p] = out[first + p] + term if k else term


@inlined
def _shape_series(mode: Rows, powers: int, chirp: Rows, out: Rows) -> None:
    """The mode's Taylor series without its carrier, from the TERMS of its phase and then of its shape."""
    _exponential(mode, 2, TERMS - 1, powers, chirp)
    for n in range(powers):
        term = spread(0j)
        for j in range(min(n + 1, TERMS)):
            term += mode[TERMS + j] * chirp[n - j]
        out[n] = term


@inlined
def _fold(kernel: Rows, need: Rows, inputs: int, stride: int, times: int, out: Rows) -> None:
    """One channel's terms, summed over the inputs with the mode's weights."""
    for p in range(times):
        term = spread(0j)
        for row in range(0, 2 * inputs, 2):
            weight = complex(need[0, WEIGHTS + row], need[0, WEIGHTS + row + 1])
            term += weight * join(kernel[p * stride + row], kernel[p * stride + row + 1])
        out[2 * p], out[2 * p + 1] = term.real, term.imag


@inlined
def _channel(
    folded: Rows, in_frequency: Rows, in_time: Rows, weights: Rows, patch: Rows, slopes: int, measures: Rows
) -> Lanes:
    """One channel's response. ``measures`` gains |K|², the same of K's two first derivatives in time and of its
    first in frequency, and the same of the last terms in time."""
    across, along = int(patch[0, FREQUENCIES]), int(patch[0, TIMES])
    response = level = rate = bend = tilt = last = before = spread(0j)
    for p in range(along):
        value = slope = spread(0j)
        for q in range(across):
            term = complex(folded[2 * p, q], folded[2 * p + 1, q])
            value, slope = value + term * in_frequency[q], slope + term * in_frequency[across + q]
        before, last = last, weights[p] * value + weights[along + p] * slope
        if slopes > 2:
            curve = spread(0j)
            for q in range(2, across):
                curve += complex(folded[2 * p, q], folded[2 * p + 1, q]) * in_frequency[2 * across + q]
            last += weights[2 * along + p] * curve
        response, level, tilt = response + last, level + in_time[p] * value, tilt + in_time[p] * slope
        rate, bend = rate + in_time[along + p] * value, bend + in_time[2 * along + p] * value
    measures[0], measures[1] = measures[0] + power(level), measures[1] + power(rate)
    measures[2], measures[3] = measures[2] + power(bend), measures[3] + power(tilt)
    measures[4] += power(last) + power(patch[0, DECAY] * before)
    return response


@compiled
def expand_on_patches(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    lower: RealArray,
    upper: RealArray,
    parent: IntegerArray,
    needs: RealArray,
    patches: RealArray,
    terms: RealArray,
    delay_spread: float,
    nulls: RealArray,
    values: RealArray,
    notes: RealArray,
) -> bool:
    """Fill the values and notes that ``fit_panels`` takes. True if the kernel is steeper than assumed anywhere.

    A panel's SUMS gain |K a|², and the same of its two first derivatives in time and of its first in frequency,
    each over what the orders' estimates assume of it.
    """
    inputs, channels, stride = coefficients.shape[1] // 2, values.shape[1] // 2, terms.shape[1]
    mode, in_time, in_frequency = scratch(_MODE_ROWS), scratch(_TIME_ROWS), scratch(_FREQUENCY_ROWS)
    cycles, folded, weights = scratch(_POWERS), scratch(_FOLDED_ROWS), complex_scratch(_WEIGHT_ROWS)
    chirp, doppler, series = complex_scratch(_POWERS), complex_scratch(_POWERS), complex_scratch(_POWERS)
    measures, is_steep = scratch(5), False
    for interval in range(lower.size):
        panel, need = parent[interval], rows_of(needs, interval * needs.shape[1])
        patch, note = rows_of(patches, int(need[0, PATCH]) * NODES), rows_of(notes, interval * NOTES)
        own = rows_of(coefficients, panel * (2 * inputs + 1) * NODES)
        out = rows_of(values, interval * (2 * channels + 1) * NODES)
        powers, slopes = 2 * int(need[0, ORDER]) + 1, int(need[0, DELAY_ORDER]) + 1
        along, start = int(patch[0, TIMES]), int(patch[0, START]) * stride
        shift, ratio = part_of(panel_lower[panel], panel_upper[panel], lower[interval], upper[interval])
        note[0] = recentred(own, 0, shift, ratio) if ratio < 1 else own[0]

        # Frequency is counted in the unit that makes -ν equal to i∂ on the patch's own time, from -1 to 1.
        unit, width = 1 / (np.pi * (patch[0, LAST] - patch[0, FIRST])), patch[0, HIGHEST] - patch[0, LOWEST]
        x = shift + ratio * nodes_between(-1.0, 1.0)
        scale = 2 * unit / (panel_upper[panel] - panel_lower[panel])
        for part in range(2):
            taylor_terms(own, part * int(need[0, SHAPE]), x, scale, mode, part * TERMS)
        frequencies = nodes_between(lower[interval], upper[interval])
        times = -np.pi * (2 * mode[1] + unit * (patch[0, FIRST] + patch[0, LAST]))
        across = (2 * frequencies - (patch[0, LOWEST] + patch[0, HIGHEST])) * (1 / width)
        _basis(times, along, powers, in_time)
        _basis(across, int(patch[0, FREQUENCIES]), slopes, in_frequency)
        for k in range(powers):
            delay = spread(0.0)
            for p in range(k, along):
                delay += rows_of(terms, 0)[start + (p + 1) * stride - 1, 0] * in_time[k * along + p]
            cycles[k] = frequencies * delay
        _exponential(cycles, 1, powers, powers, doppler)
        _shape_series(mode, powers, chirp, series)
        for slope in range(slopes):
            _weigh(series, doppler, in_time, along, powers, slope, weights, slope * along)
            for n in range(powers):
                series[n] *= 2 * unit / width

        out[0], strength, size, norm = cycles[0], spread(0.0), mode[TERMS] * mode[TERMS], 0.0
        for k in range(5):
            measures[k] = strength
        for channel in range(channels):
            _fold(rows_of(terms, (start + 2 * inputs * channel) * NODES), need, inputs, stride, along, folded)
            response = _channel(folded, in_frequency, in_time, weights, patch, slopes, measures)
            out[2 * channel + 1], out[2 * channel + 2] = response.real, response.imag
            strength += power(response)

        for row in range(2 * inputs):
            norm += need[0, WEIGHTS + row] * need[0, WEIGHTS + row]
        error = math.sqrt(total(measures[4] + size * (norm * patch[0, TAIL])) / (total(strength) + 1e-300))
        note[0, SIZE] = math.sqrt(norm * largest(size))
        note[0, ERROR] = error + 2 * np.pi * upper[interval] * patch[0, DELAY_TAIL]
        per_turn = 1 / max(need[0, BANDWIDTH] / unit, _LEAST_TURN)
        span = 0.5 / (width * (1 / lower[interval] + 2 * np.pi * delay_spread))
        sums, level = rows_of(nulls, panel * nulls.shape[1] + SUMS), total(size * measures[0])
        for k, factor in enumerate((1.0, per_turn, 2 * per_turn * per_turn, span)):
            found = total(size * measures[k]) * factor * factor
            sums[0, k] += found
            is_steep |= found > 1.5 * level
    return is_steep
