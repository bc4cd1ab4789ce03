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
from .lanes import Lanes, Rows, complex_scratch, join, largest, power, rows_of, scratch, spread, total
from .orders import BANDWIDTH, DELAY_ORDER, MAXIMUM_ORDER, ORDER
from .panels import TERMS, part_of, taylor_terms
from .patches import DELAY_TAIL, FIRST, FREQUENCIES, HIGHEST, LAST, LOWEST, MOST_TIMES, START, TAIL, TIMES

#: The most components that a mode may have.
MOST_INPUTS = 2
_POWERS, _SLOPES = 2 * MAXIMUM_ORDER + 1, 3
_TIME_ROWS, _FREQUENCY_ROWS = _POWERS * MOST_TIMES, _SLOPES * NODES
_MODE_ROWS, _WEIGHT_ROWS = TERMS * (1 + 2 * MOST_INPUTS), MOST_INPUTS * _SLOPES * MOST_TIMES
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
def _weigh(series: Rows, doppler: Rows, in_time: Rows, times: int, powers: int, slope: int, out: Rows, first: int) -> None:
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
) -> tuple[RealArray, RealArray, RealArray]:
    """The values, notes and carriers that ``fit_panels`` takes.

    ``sums`` (panels, 4) gathers |K a|², and the same of its first and second derivatives in time and of its first
    in frequency, on the scales that the orders' estimates assume.
    """
    count, inputs = lower.size, coefficients.shape[1] // 2
    mode_rows, patch_rows = coefficients.shape[1], terms.shape[1]
    channels = patch_rows // (2 * inputs)
    values, notes, carriers = np.empty((count, 1 + 2 * channels, NODES)), np.empty((count, 2)), np.empty((count, NODES))
    mode, in_time, in_frequency = scratch(_MODE_ROWS), scratch(_TIME_ROWS), scratch(_FREQUENCY_ROWS)
    cycles, weights = scratch(_POWERS), complex_scratch(_WEIGHT_ROWS)
    chirp, doppler, series = complex_scratch(_POWERS), complex_scratch(_POWERS), complex_scratch(_POWERS)
    for interval in range(count):
        panel, patch = parent[interval], rows_of(table, owner[interval] * table.shape[1])
        powers, slopes = 2 * int(needs[interval, ORDER]) + 1, int(needs[interval, DELAY_ORDER]) + 1
        across, along, start = int(patch[0, FREQUENCIES]), int(patch[0, TIMES]), int(patch[0, START])
        own, out = rows_of(coefficients, panel * mode_rows * NODES), rows_of(values, interval * values.shape[1] * NODES)
        shift, ratio = part_of(panel_lower[panel], panel_upper[panel], lower[interval], upper[interval])
        rows_of(carriers, 0)[interval] = recentred(own, 0, shift, ratio)

        # Frequency is counted in the unit that makes -ν equal to i∂ on the patch's own time, from -1 to 1.
        frequencies = nodes_between(lower[interval], upper[interval])
        unit, width = 1 / (np.pi * (patch[0, LAST] - patch[0, FIRST])), patch[0, HIGHEST] - patch[0, LOWEST]
        x, scale = shift + ratio * nodes_between(-1.0, 1.0), 2 * unit / (panel_upper[panel] - panel_lower[panel])
        size = spread(0.0)
        for row in range(mode_rows):
            taylor_terms(own, row, x, scale, mode, row * TERMS)
            if row:
                size += mode[row * TERMS] * mode[row * TERMS]
        _basis(-2 * np.pi * mode[1] - np.pi * unit * (patch[0, FIRST] + patch[0, LAST]), along, powers, in_time)
        _basis((2 * frequencies - (patch[0, LOWEST] + patch[0, HIGHEST])) * (1 / width), across, slopes, in_frequency)
        for k in range(powers):
            delay = spread(0.0)
            for p in range(k, along):
                delay += delays[start + p] * in_time[k * along + p]
            cycles[k] = frequencies * delay
        out[0] = cycles[0]
        _exponential(cycles, 1, powers, powers, doppler)
        _exponential(mode, 2, TERMS - 1, powers, chirp)
        for component in range(inputs):
            real = (2 * component + 1) * TERMS
            for n in range(powers):
                term = spread(0j)
                for j in range(min(n + 1, TERMS)):
                    term += join(mode[real + j], mode[real + TERMS + j]) * chirp[n - j]
                series[n] = term
            for slope in range(slopes):
                _weigh(series, doppler, in_time, along, powers, slope, weights, (component * slopes + slope) * along)
                for n in range(powers):
                    series[n] *= 2 * unit / width

        turn = max(needs[interval, BANDWIDTH] / unit, _LEAST_TURN)
        span = 0.5 / (width * (1 / lower[interval] + 2 * np.pi * delay_spread))
        strength = tails = spread(0.0)
        for channel in range(channels):
            response = level = rate = bend = tilt = spread(0j)
            for component in range(inputs):
                real = (2 * component + 1) * TERMS
                amplitude = join(mode[real], mode[real + TERMS])
                for slope in range(slopes):
                    value = first = second = spread(0j)
                    for p in range(along):
                        row = rows_of(terms, ((start + p) * patch_rows + 2 * (channel * inputs + component)) * NODES)
                        factor = spread(0j)
                        for q in range(slope, across):
                            factor += complex(row[0, q], row[1, q]) * in_frequency[slope * across + q]
                        term = weights[(component * slopes + slope) * along + p] * factor
                        response += term
                        value += in_time[p] * factor
                        if not slope:
                            first += in_time[along + p] * factor
                            second += in_time[2 * along + p] * factor
                        if p >= along - 2:
                            tails += power(term)
                    if not slope:
                        level, rate, bend = level + amplitude * value, rate + amplitude * first, bend + amplitude * second
                    elif slope == 1:
                        tilt += amplitude * value
            out[2 * channel + 1], out[2 * channel + 2] = response.real, response.imag
            strength += power(response)
            sums[panel, 0] += total(power(level))
            sums[panel, 1] += total(power(rate)) / (turn * turn)
            sums[panel, 2] += total(power(bend)) * 4 / (turn * turn * turn * turn)
            sums[panel, 3] += total(power(tilt)) * span * span
        error = np.sqrt(total(tails + size * patch[0, TAIL]) / (total(strength) + 1e-300))
        notes[interval, SIZE] = np.sqrt(largest(size))
        notes[interval, ERROR] = error + 2 * np.pi * upper[interval] * patch[0, DELAY_TAIL]
    return values, notes, carriers
