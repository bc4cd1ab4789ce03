"""The expansion of section III at the nodes of each interval, on a kernel's patches.

A harmonic exp(2πiνt) of the kernel multiplies the mode at f - ν. So the Taylor series of the mode in ν, with ν
read as ∂t/2πi, is a differential operator on the kernel. Order N keeps it through the 2N-th derivative: the
paper's stencil, amplitude and delay terms, and the cubic and quartic phase.
"""

import numpy as np

from .arrays import IntegerArray, RealArray
from .chebyshev import NODES, nodes_between, recentred
from .compiled import compiled, inlined
from .fitting import ERROR, SIZE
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
from .orders import BANDWIDTH, DELAY_ORDER, MAXIMUM_ORDER, ORDER, SHAPE, WEIGHTS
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
#: Steepness is not measured on a finer scale than this many radians across half a patch.
_LEAST_TURN = 3e-3


@inlined
def _basis(x: Lanes, count: int, powers: int, out: Rows) -> None:
    """out[k count + p] is the k-th Taylor coefficient of T_p at x."""
    for k in range(powers):
        before = last = spread(0.0 if k else 1.0)
        out[k * count] = last
        for p in range(1, count):
            rise = x * last + out[(k - 1) * count + p - 1] if k else x * last
            before, last = last, (rise + rise - before if p > 1 else rise)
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
        weight, factor = spread(0j), 1 + 0j
        for n in range(powers):
            if n >= k and n >= slope:
                weight += factor * series[n - slope] * doppler[n - k]
            factor = complex(-factor.imag * (n + 1), factor.real * (n + 1))
        for p in range(k, times):
            term = weight * in_time[k * times + p]
            out[first + p] = out[first + p] + term if k else term


@inlined
def _fold(kernel: Rows, need: Rows, inputs: int, stride: int, times: int, out: Rows) -> None:
    """One channel's terms, summed over the inputs with the mode's weights."""
    for p in range(times):
        term = spread(0j)
        for row in range(0, 2 * inputs, 2):
            weight = complex(need[0, WEIGHTS + row], need[0, WEIGHTS + row + 1])
            term += weight * join(kernel[p * stride + row], kernel[p * stride + row + 1])
        out[2 * p], out[2 * p + 1] = term.real, term.imag


@compiled
def expand_on_patches(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    lower: RealArray,
    upper: RealArray,
    parent: IntegerArray,
    needs: RealArray,
    owner: IntegerArray,
    table: RealArray,
    terms: RealArray,
    delays: RealArray,
    delay_spread: float,
    sums: RealArray,
    values: RealArray,
    notes: RealArray,
    carriers: RealArray,
) -> None:
    """Fill the values, notes and carriers that ``fit_panels`` takes.

    ``sums`` (panels, 4) gathers |K a|², and the same of its first and second derivatives in time and of its first
    in frequency, on the scales that the orders' estimates assume.
    """
    inputs, channels = coefficients.shape[1] // 2, values.shape[1] // 2
    mode, in_time, in_frequency = scratch(_MODE_ROWS), scratch(_TIME_ROWS), scratch(_FREQUENCY_ROWS)
    cycles, folded, weights = scratch(_POWERS), scratch(_FOLDED_ROWS), complex_scratch(_WEIGHT_ROWS)
    chirp, doppler, series = complex_scratch(_POWERS), complex_scratch(_POWERS), complex_scratch(_POWERS)
    for interval in range(lower.size):
        panel, need = parent[interval], rows_of(needs, interval * needs.shape[1])
        patch, own = (
            rows_of(table, owner[interval] * NODES),
            rows_of(coefficients, panel * (2 * inputs + 1) * NODES),
        )
        powers, slopes = 2 * int(need[0, ORDER]) + 1, int(need[0, DELAY_ORDER]) + 1
        across, along, start = int(patch[0, FREQUENCIES]), int(patch[0, TIMES]), int(patch[0, START])
        out = rows_of(values, interval * (2 * channels + 1) * NODES)
        shift, ratio = part_of(panel_lower[panel], panel_upper[panel], lower[interval], upper[interval])
        rows_of(carriers, 0)[interval] = recentred(own, 0, shift, ratio)

        # Frequency is counted in the unit that makes -ν equal to i∂ on the patch's own time, from -1 to 1.
        frequencies = nodes_between(lower[interval], upper[interval])
        unit, width = 1 / (np.pi * (patch[0, LAST] - patch[0, FIRST])), patch[0, HIGHEST] - patch[0, LOWEST]
        x, scale = (
            shift + ratio * nodes_between(-1.0, 1.0),
            2 * unit / (panel_upper[panel] - panel_lower[panel]),
        )
        for part in range(2):
            taylor_terms(own, part * int(need[0, SHAPE]), x, scale, mode, part * TERMS)
        _basis(
            -2 * np.pi * mode[1] - np.pi * unit * (patch[0, FIRST] + patch[0, LAST]), along, powers, in_time
        )
        _basis(
            (2 * frequencies - (patch[0, LOWEST] + patch[0, HIGHEST])) * (1 / width),
            across,
            slopes,
            in_frequency,
        )
        for k in range(powers):
            delay = spread(0.0)
            for p in range(k, along):
                delay += rows_of(delays, start)[0, p] * in_time[k * along + p]
            cycles[k] = frequencies * delay
        out[0] = cycles[0]
        _exponential(cycles, 1, powers, powers, doppler)
        _exponential(mode, 2, TERMS - 1, powers, chirp)
        for n in range(powers):
            term = spread(0j)
            for j in range(min(n + 1, TERMS)):
                term += mode[TERMS + j] * chirp[n - j]
            series[n] = term
        for slope in range(slopes):
            _weigh(series, doppler, in_time, along, powers, slope, weights, slope * along)
            for n in range(powers):
                series[n] *= 2 * unit / width

        strength = tails = level = rate = bend = tilt = spread(0.0)
        for channel in range(channels):
            kernel = rows_of(terms, 2 * inputs * (start * channels + channel) * NODES)
            _fold(kernel, need, inputs, 2 * inputs * channels, along, folded)
            response = spread(0j)
            for slope in range(slopes):
                value = first = second = spread(0j)
                for p in range(along):
                    factor = spread(0j)
                    for q in range(slope, across):
                        factor += (
                            complex(folded[2 * p, q], folded[2 * p + 1, q]) * in_frequency[slope * across + q]
                        )
                    term = weights[slope * along + p] * factor
                    response, value = response + term, value + in_time[p] * factor
                    if not slope:
                        first, second = (
                            first + in_time[along + p] * factor,
                            second + in_time[2 * along + p] * factor,
                        )
                    if p >= along - 2:
                        tails += power(term * (patch[0, DECAY] if p < along - 1 else 1.0))
                if not slope:
                    level, rate, bend = level + power(value), rate + power(first), bend + power(second)
                elif slope == 1:
                    tilt += power(value)
            out[2 * channel + 1], out[2 * channel + 2] = response.real, response.imag
            strength += power(response)

        size, norm = mode[TERMS] * mode[TERMS], 0.0
        for row in range(2 * inputs):
            norm += need[0, WEIGHTS + row] * need[0, WEIGHTS + row]
        turn, gathered = max(need[0, BANDWIDTH] / unit, _LEAST_TURN), rows_of(sums, 4 * panel)
        span = 0.5 / (width * (1 / lower[interval] + 2 * np.pi * delay_spread))
        gathered[0, 0] += total(size * level)
        gathered[0, 1] += total(size * rate) / (turn * turn)
        gathered[0, 2] += total(size * bend) * 4 / (turn * turn * turn * turn)
        gathered[0, 3] += total(size * tilt) * span * span
        error = np.sqrt(total(tails + size * (norm * patch[0, TAIL])) / (total(strength) + 1e-300))
        notes[interval, SIZE] = np.sqrt(norm * largest(size))
        notes[interval, ERROR] = error + 2 * np.pi * upper[interval] * patch[0, DELAY_TAIL]
