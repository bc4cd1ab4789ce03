"""A kernel as Chebyshev series on rectangles of frequency and time, from which its derivatives come.

Neighbouring intervals, of one mode or of several, share a patch wherever that is cheaper. Times are those of
the delayed signal, which takes in every order of ḋ (section III F): a patch holds K / (1 + ḋ), and d beside it.
"""

from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray, IntegerArray, RealArray
from .chebyshev import NODES
from .compiled import compiled, cos_sin, inlined
from .kernel import Kernel
from .lanes import Lanes, Rows, counting, rows_of, scratch, spread
from .orders import BANDWIDTH, EARLY, LATE, ORDER, TIMESCALE

MOST_TIMES = 24
# A patch's columns: its edges, its numbers of nodes, and where its terms in time start among all the patches'.
LOWEST, HIGHEST, FIRST, LAST, FREQUENCIES, TIMES, START = range(7)
# Then the sizes of the last terms: squared, of K in frequency, and plain, of d.
TAIL, DELAY_TAIL = 7, 8
_WIDEST, _ORDER, _MEMBERS, _COST = range(9, 13)

#: The frequencies that the kernel is given with each time.
_GROUP = 4
#: What an interval pays for each term of its patch, over the cost of sampling the kernel.
_READING = 0.15
#: Beyond this ratio of frequencies, the rounding of the strong end would show at the weak end.
_MOST_RATIO = 16
_CANDIDATES = 8
_COSINE_ROWS = 2 * MOST_TIMES


class Patches(NamedTuple):
    """``terms[start + p, row]`` holds the terms in frequency that go with T_p in time, and ``delays[start + p]``
    that of d. The rows are the real and imaginary parts of K for each channel and input."""

    owner: IntegerArray
    table: RealArray
    terms: RealArray
    delays: RealArray


def sample_patches(
    kernel: Kernel, lower: RealArray, upper: RealArray, needs: RealArray, error: float, is_shared: bool
) -> Patches:
    """Patches that hold the intervals, with enough nodes for about this relative ``error``."""
    owner, table, frequencies, times = _plan(lower, upper, needs, kernel.delay_spread, error, is_shared)
    values, delay, rate = kernel.on_arrival(frequencies, times)
    return Patches(owner, table, *_transform(table, values, delay, rate))


@inlined
def _size_up(patch: Rows, delay_spread: float, error: float) -> bool:
    """Set a patch's nodes and cost, from the terms of a harmonic, about 2 (z/2)ⁿ / n!. False if it needs more."""
    half_turn = 0.5 * np.pi * patch[0, _WIDEST] * (patch[0, LAST] - patch[0, FIRST])
    times, term = 2, 2.0
    while (term > error or times < 2 * patch[0, _ORDER] + 3) and times < MOST_TIMES:
        term, times = term * half_turn / (times - 1), times + 1
    fits, frequencies = term <= error, 1
    if delay_spread:  # K also grows as f³, so the error counts most at the lowest frequency
        width = patch[0, HIGHEST] - patch[0, LOWEST]
        half_turn, frequencies, term = 0.5 * np.pi * delay_spread * width, 4, 1.0
        cube = half_turn * half_turn * half_turn
        while frequencies < NODES:
            n = frequencies + 2
            term *= cube / 360 if n == 6 else cube * half_turn / (n * (n - 1) * (n - 2) * (n - 3))
            growth = half_turn + (0.5 * half_turn + 0.25 * n) * width / patch[0, LOWEST]
            frequencies += _GROUP
            if term * growth * growth * growth <= error:
                break
        else:
            fits = False
        fits &= patch[0, HIGHEST] < _MOST_RATIO * patch[0, LOWEST]
    patch[0, FREQUENCIES], patch[0, TIMES] = float(frequencies), float(times)
    patch[0, _COST] = frequencies * times * (1 + _READING * patch[0, _MEMBERS])
    return fits


@inlined
def _chebyshev_points(lowest: float, highest: float, first: int, count: int) -> Lanes:
    return 0.5 * (lowest + highest) + 0.5 * (highest - lowest) * cos_sin(counting(first + 0.5) / (2 * count))[0]


@compiled
def _plan(
    lower: RealArray, upper: RealArray, needs: RealArray, delay_spread: float, error: float, is_shared: bool
) -> tuple[IntegerArray, RealArray, RealArray, RealArray]:
    """Each interval's patch, the patches, and the frequencies and times at which they need the kernel."""
    owner, result, count = np.empty(lower.size, np.int64), np.empty((lower.size, NODES)), 0
    table, own, joined, best = rows_of(result, 0), scratch(1), scratch(1), scratch(1)
    for interval in range(lower.size):
        # On a sliver of frequency, K's derivatives would be made of its rounding errors.
        least = 0.02 / (1 / lower[interval] + 2 * np.pi * delay_spread)
        widening = max(0.0, least - 0.5 * (upper[interval] - lower[interval]))
        need = rows_of(needs, interval * needs.shape[1])
        reach = (need[0, ORDER] + 0.5) * need[0, TIMESCALE]
        own[0, LOWEST], own[0, HIGHEST] = lower[interval] - widening, upper[interval] + widening
        own[0, FIRST], own[0, LAST] = need[0, EARLY] - reach, need[0, LATE] + reach
        own[0, _WIDEST], own[0, _ORDER], own[0, _MEMBERS] = need[0, BANDWIDTH], need[0, ORDER], 1.0
        _size_up(own, delay_spread, error)
        best[0], chosen, least_cost = own[0], count, own[0, _COST]
        for patch in range(max(0, count - _CANDIDATES) if is_shared else count, count):
            # The bandwidth says nothing of the times between two that do not touch.
            if table[patch, FIRST] <= own[0, LAST] and own[0, FIRST] <= table[patch, LAST]:
                for column in (LOWEST, FIRST):
                    joined[0, column] = min(table[patch, column], own[0, column])
                for column in (HIGHEST, LAST, _WIDEST, _ORDER):
                    joined[0, column] = max(table[patch, column], own[0, column])
                joined[0, _MEMBERS] = table[patch, _MEMBERS] + 1
                if _size_up(joined, delay_spread, error) and joined[0, _COST] - table[patch, _COST] < least_cost:
                    best[0], chosen, least_cost = joined[0], patch, joined[0, _COST] - table[patch, _COST]
        owner[interval], table[chosen], count = chosen, best[0], max(count, chosen + 1)

    group, columns, start, points = _GROUP if delay_spread else 1, 0, 0, scratch(3)
    for patch in range(count):
        table[patch, START] = float(start)
        start += int(table[patch, TIMES])
        columns += int(table[patch, FREQUENCIES] * table[patch, TIMES]) // group
    frequencies, times, column = np.empty((group, columns)), np.empty(columns), 0
    for patch in range(count):
        across, along = int(table[patch, FREQUENCIES]), int(table[patch, TIMES])
        points[2] = _chebyshev_points(table[patch, LOWEST], table[patch, HIGHEST], 0, across)
        for half in range(2):
            points[half] = _chebyshev_points(table[patch, FIRST], table[patch, LAST], half * NODES, along)
        for j in range(along):
            for first in range(0, across, group):
                times[column] = points[0, j]
                for k in range(group):
                    frequencies[k, column] = points[2, first + k]
                column += 1
    return owner, result[:count], frequencies, times


@compiled
def _transform(
    table: RealArray, values: ComplexArray, delay: RealArray, rate: RealArray
) -> tuple[RealArray, RealArray]:
    """The cosine transforms, from the kernel at the planned points to the terms. It also sets the tails."""
    channels, inputs, group, columns = values.shape
    rows, count = 2 * channels * inputs, int(table[len(table) - 1, START] + table[len(table) - 1, TIMES])
    terms, delays = np.empty((count, rows, NODES)), np.empty(count)
    in_frequency, in_time, partial = scratch(NODES), scratch(_COSINE_ROWS), scratch(MOST_TIMES)
    first, samples, out = 0, rows_of(values, 0), rows_of(terms, 0)
    for patch in range(len(table)):
        across, along, start = int(table[patch, FREQUENCIES]), int(table[patch, TIMES]), int(table[patch, START])
        for k in range(across):
            in_frequency[k] = cos_sin(counting(0) * ((k + 0.5) / (2 * across)))[0] * (2 / across)
            in_frequency[k, 0] *= 0.5
        for p in range(along):
            for half in range(1 + (along > NODES)):
                cosines = cos_sin(counting(half * NODES + 0.5) * (p / (2 * along)))[0]
                in_time[2 * p + half] = cosines * ((2 if p else 1) / along)
        groups, tail = across // group, 0.0
        for row in range(rows):
            for j in range(along):
                series, column = spread(0.0), first + j * groups
                for part in range(groups):
                    for k in range(group):
                        at = 2 * ((row // 2 * group + k) * columns + column + part) + row % 2
                        series += samples[0, at] * in_frequency[part * group + k]
                partial[j] = series * (1 / (1 + rate[column]))
            for p in range(along):
                series, at = spread(0.0), (start + p) * rows + row
                for j in range(along):
                    series += in_time[2 * p, j] * partial[j]
                out[at] = series
                for q in range(max(across - 2, 1), across):
                    tail += out[at, q] * out[at, q]
        for p in range(along):
            term = 0.0 if p else delay[first]
            for j in range(along):
                term += in_time[2 * p, j] * (delay[first + j * groups] - delay[first])
            delays[start + p] = term
        table[patch, TAIL] = tail
        table[patch, DELAY_TAIL] = abs(delays[start + along - 1]) + abs(delays[start + along - 2])
        first += along * groups
    return terms, delays
