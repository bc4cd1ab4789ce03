"""A kernel as Chebyshev series on rectangles of frequency and time, from which its derivatives come.

Neighbouring intervals, of one mode or of several, share a patch wherever that is cheaper. Times are those of
the delayed signal, which takes in every order of ḋ (section III F): a patch holds K / (1 + ḋ), and d beside it.
"""

import math

import numpy as np

from .arrays import ComplexArray, RealArray
from .chebyshev import NODES
from .compiled import compiled, cos_sin, inlined
from .kernel import Kernel
from .lanes import Lanes, Rows, complex_scratch, counting, power, rows_of, scratch, spread
from .orders import BANDWIDTH, EARLY, LATE, ORDER, PATCH, TIMESCALE

MOST_TIMES = 24
# A patch's columns: its edges, its numbers of nodes, and where its terms in time start among all the patches'.
LOWEST, HIGHEST, FIRST, LAST, FREQUENCIES, TIMES, START = range(7)
# Then the size of the last term: squared, of K in frequency, and plain, of d. In case a last term is small by
# chance, the one before counts too, times the DECAY that is expected from one to the next.
TAIL, DELAY_TAIL, DECAY = 7, 8, 9
_FREQUENCY_DECAY, _WIDEST, _ORDER, _MEMBERS, _COST = range(10, 15)

#: The frequencies that the kernel is given with each time. A patch has one group of them, or two.
_GROUP = 8
#: What an interval pays for each term of its patch, over the cost of sampling the kernel.
_READING = 0.15
#: Joining may cost this many times as much as a patch of its own, since later intervals gain by it.
_OPTIMISM = 1.7
#: The widest ratio of frequencies for one group, and for two. Beyond it a channel as steep as LISA's T would be
#: lost at its weak end, though the channels together were within the tolerance.
_NARROW, _WIDE = 6.0, 32.0
_SPARE_TIMES = 6
#: How many of the latest patches an interval tries to join.
_CANDIDATES = 8
_FACTORIAL_15 = float(math.factorial(15))
_COSINE_ROWS = 2 * MOST_TIMES


def sample_patches(
    kernel: Kernel, lower: RealArray, upper: RealArray, needs: RealArray, error: float, is_shared: bool
) -> tuple[RealArray, RealArray]:
    """Patches that hold the intervals, with enough nodes for about this relative ``error``, and their terms.

    ``terms[START + p, row]`` holds the terms in frequency that go with T_p in time. The rows are the real and
    imaginary parts of K for each channel and input, and then d. Each interval's needs get its PATCH.
    """
    patches, group = np.empty((len(lower), NODES)), _GROUP if kernel.delay_spread else 1
    count, rows, points = _plan(
        lower, upper, needs, kernel.delay_spread, kernel.harmonic, kernel.own_share, error, is_shared, patches
    )
    frequencies, times = np.empty((group, points // group)), np.empty(points // group)
    _place(patches, count, frequencies, times)
    terms = np.empty((rows, 2 * kernel.channels * kernel.inputs + 1, NODES))
    values, delay, rate = kernel.on_arrival(frequencies, times)
    _transform(patches, count, values, delay, rate, terms)
    return patches, terms


@inlined
def _size_up(patch: Rows, delay_spread: float, error: float) -> bool:
    """Set a patch's nodes, so that its last terms are below ``error``, and its cost. False if they cannot be.

    The terms of exp(izx) are about 2 (z/2)ⁿ / n!.
    """
    half_turn = 0.5 * np.pi * patch[0, _WIDEST] * (patch[0, LAST] - patch[0, FIRST])
    times, term, allowed = 1.0, 2.0, 0.3 * error
    least = 2 * patch[0, _ORDER] + 2
    while (term > allowed or times < least) and times < MOST_TIMES:
        times, term, allowed = times + 1, term * half_turn, allowed * times
    fits, frequencies, decay = term <= allowed, 1.0, min(1.0, half_turn / (times - 1))
    if not delay_spread:
        # A plain modulation is cheap, and may be a user's own, with weak harmonics beyond its bandwidth.
        times, decay = min(times + _SPARE_TIMES, 1.0 * MOST_TIMES), 1.0
    patch[0, TIMES], patch[0, DECAY] = times, decay
    if delay_spread:
        # K may also grow as f³. That slows the decay, and the error counts most at the lowest frequency.
        width = patch[0, HIGHEST] - patch[0, LOWEST]
        half_turn, stretch = 0.5 * np.pi * delay_spread * width, 0.5 * width / patch[0, LOWEST]
        fourth = (half_turn * half_turn) * (half_turn * half_turn)
        one = (8.0, fourth * (2 / 5040), _NARROW)
        two = (16.0, fourth * fourth * fourth * (2 / _FACTORIAL_15), _WIDE)
        for frequencies, term, ratio in (one, two):
            growth = half_turn + (half_turn + 0.5 * (frequencies - 1)) * stretch
            is_fine = (
                term * growth * growth * growth <= error and patch[0, HIGHEST] < ratio * patch[0, LOWEST]
            )
            if is_fine:
                break
        patch[0, _FREQUENCY_DECAY] = min(1.0, half_turn / (frequencies - 4))
        fits = fits and is_fine
    patch[0, FREQUENCIES] = frequencies
    patch[0, _COST] = frequencies * times * (1 + _READING * patch[0, _MEMBERS])
    return fits


@inlined
def _chebyshev_points(lowest: float, highest: float, first: int, count: int) -> Lanes:
    return (
        0.5 * (lowest + highest) + 0.5 * (highest - lowest) * cos_sin(counting(first + 0.5) / (2 * count))[0]
    )


@compiled
def _plan(
    lower: RealArray,
    upper: RealArray,
    needs: RealArray,
    delay_spread: float,
    harmonic: float,
    own_share: float,
    error: float,
    is_shared: bool,
    patches: RealArray,
) -> tuple[int, int, int]:
    """Give each interval the patch that costs least. Returns the numbers of patches, of their times and of points."""
    table, own, joined, best, count = rows_of(patches, 0), scratch(1), scratch(1), scratch(1), 0
    for interval in range(lower.size):
        # On a sliver of frequency, K's derivatives would be made of its rounding errors.
        least = 0.02 / (1 / lower[interval] + 2 * np.pi * delay_spread)
        widening = max(0.0, least - 0.5 * (upper[interval] - lower[interval]))
        need = rows_of(needs, interval * needs.shape[1])
        reach = (need[0, ORDER] + 0.5) * need[0, TIMESCALE]
        own[0, LOWEST], own[0, HIGHEST] = lower[interval] - widening, upper[interval] + widening
        own[0, FIRST], own[0, LAST] = need[0, EARLY] - reach, need[0, LATE] + reach
        own[0, _WIDEST] = harmonic + (need[0, BANDWIDTH] - harmonic) * (own_share if is_shared else 1.0)
        own[0, _ORDER], own[0, _MEMBERS] = need[0, ORDER], 1.0
        _size_up(own, delay_spread, error)
        best[0], chosen, least_cost = own[0], count, _OPTIMISM * own[0, _COST]
        for patch in range(max(0, count - _CANDIDATES) if is_shared else count, count):
            # The bandwidth says nothing of the times between two that do not touch.
            if table[patch, FIRST] <= own[0, LAST] and own[0, FIRST] <= table[patch, LAST]:
                for column in (LOWEST, FIRST):
                    joined[0, column] = min(table[patch, column], own[0, column])
                for column in (HIGHEST, LAST, _WIDEST, _ORDER):
                    joined[0, column] = max(table[patch, column], own[0, column])
                joined[0, _MEMBERS] = table[patch, _MEMBERS] + 1
                if (
                    _size_up(joined, delay_spread, error)
                    and joined[0, _COST] - table[patch, _COST] < least_cost
                ):
                    best[0], chosen, least_cost = joined[0], patch, joined[0, _COST] - table[patch, _COST]
        need[0, PATCH], table[chosen], count = float(chosen), best[0], max(count, chosen + 1)

    start = points = 0.0
    for patch in range(count):
        table[patch, START] = start
        start, points = start + table[patch, TIMES], points + table[patch, FREQUENCIES] * table[patch, TIMES]
    return count, int(start), int(points)


@compiled
def _place(patches: RealArray, count: int, frequencies: RealArray, times: RealArray) -> None:
    """The frequencies and times at which the patches need the kernel."""
    table, points, group, column = rows_of(patches, 0), scratch(3), len(frequencies), 0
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


@compiled
def _transform(
    patches: RealArray, count: int, values: ComplexArray, delay: RealArray, rate: RealArray, terms: RealArray
) -> None:
    """The cosine transforms, from the kernel at the planned points to the terms. It also sets the tails."""
    table, samples, out = rows_of(patches, 0), rows_of(values, 0), rows_of(terms, 0)
    in_frequency, in_time, partial = scratch(NODES), scratch(_COSINE_ROWS), complex_scratch(MOST_TIMES)
    rows, group, columns, first = terms.shape[1], values.shape[2], values.shape[3], 0
    for patch in range(count):
        across = int(table[patch, FREQUENCIES])
        along = int(table[patch, TIMES])
        start = int(table[patch, START])
        for k in range(across):
            in_frequency[k] = cos_sin(counting(0) * ((k + 0.5) / (2 * across)))[0] * (2 / across)
            in_frequency[k, 0] *= 0.5
        for p in range(along):
            for half in range(1 + (along > NODES)):
                cosines = cos_sin(counting(half * NODES + 0.5) * (p / (2 * along)))[0]
                in_time[2 * p + half] = cosines * ((2 if p else 1) / along)
            term = 0.0 if p else delay[first]
            for j in range(along):
                term += in_time[2 * p, j] * (delay[first + j * (across // group)] - delay[first])
            out[(start + p + 1) * rows - 1, 0] = term
        groups, tails = across // group, spread(0.0)
        for row in range(0, rows - 1, 2):
            for j in range(along):
                series, column = spread(0j), first + j * groups
                for part in range(groups):
                    for k in range(group):
                        at = (row * group + 2 * k) * columns + 2 * (column + part)
                        series += complex(samples[0, at], samples[0, at + 1]) * in_frequency[part * group + k]
                partial[j] = series * (1 / (1 + rate[column]))
            for p in range(along):
                series = spread(0j)
                for j in range(along):
                    series += in_time[2 * p, j] * partial[j]
                out[(start + p) * rows + row], out[(start + p) * rows + row + 1] = series.real, series.imag
                tails += power(series)
        in_time[0] = tails
        decay, last = table[patch, _FREQUENCY_DECAY], (start + along) * rows - 1
        table[patch, TAIL] = (
            in_time[0, across - 1] + decay * decay * in_time[0, across - 2] if across > 1 else 0.0
        )
        table[patch, DELAY_TAIL] = abs(out[last, 0]) + table[patch, DECAY] * abs(out[last - rows, 0])
        first += along * groups
