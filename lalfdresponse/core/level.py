"""The level of a signal, the amplitude of all its modes together, and errors measured against it."""

import math

import numpy as np

from .arrays import ComplexArray, RealArray
from .chebyshev import NODES, horner
from .compiled import compiled, inlined
from .lanes import rows_of, scratch, spread

#: Where the amplitude falls below this part of its level nearby, as past the ringdown, there is no signal.
NO_SIGNAL = 3e-4
#: The relative rounding error of a model's phase.
_PHASE_ROUNDING = 1e-15
#: Room for a level: a hundred octaves.
MOST_LEVELS = 420


@inlined
def _middle_amplitude(coefficients: RealArray, panel: int) -> float:
    power = 0.0
    for row in range(1, coefficients.shape[1]):
        power += coefficients[panel, row, 0] ** 2
    return math.sqrt(power)


@compiled
def inspiral_share(
    lower: RealArray, upper: RealArray, coefficients: RealArray, level: RealArray, lowest: float
) -> float:
    """The mode's largest part of the level in the band, up to where it has less than a cycle to go."""
    share = 1e-9
    for panel in range(lower.size):
        centre, half_width = (lower[panel] + upper[panel]) / 2, (upper[panel] - lower[panel]) / 2
        share = max(share, _middle_amplitude(coefficients, panel) / level_at(level, max(centre, lowest)))
        if centre > lowest and abs(coefficients[panel, 0, 1]) * centre < half_width:
            break
    return min(share, 1.0)


@inlined
def _first_from(level: RealArray, stop: int, frequency: float) -> int:
    first = 0
    while first < stop:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if level[middle, 0] < frequency else (first, middle)
    return first


@inlined
def level_at(level: RealArray, frequency: float) -> float:
    """The lower of the tabulated levels either side of a frequency."""
    above = _first_from(level, len(level) - 1, frequency)
    return min(level[above, 1], level[max(above - 1, 0), 1])


@inlined
def phase_rounding(cycles: float, change: float, lower: float, upper: float) -> float:
    """The rounding error in radians of a phase, from its value and its change over half a panel.

    A chirp's phase is a difference of terms of about f t_f / 2 cycles, even where it is itself small.
    """
    return (
        2 * np.pi * _PHASE_ROUNDING * max(abs(cycles), 0.5 * abs(change) * (upper + lower) / (upper - lower))
    )


@compiled
def rounded_band(
    lower: RealArray,
    upper: RealArray,
    coefficients: RealArray,
    level: RealArray,
    lowest: float,
    tolerance: float,
) -> tuple[float, float]:
    """The band above ``lowest`` where rounding in the phase exceeds the tolerance. It is empty if reversed."""
    start, end = np.inf, 0.0
    for panel in range(lower.size):
        noise = phase_rounding(
            coefficients[panel, 0, 0], coefficients[panel, 0, 1], lower[panel], upper[panel]
        )
        weight = _middle_amplitude(coefficients, panel) / level_at(level, lower[panel])
        if noise * min(weight, 1.0) > tolerance and upper[panel] > lowest:
            start, end = min(start, lower[panel]), max(end, upper[panel])
    return start, end


@compiled
def tabulate(
    lower: RealArray, upper: RealArray, coefficients: RealArray, start: float, end: float, level: RealArray
) -> int:
    """Fill rows of a frequency and an amplitude with the level of some panels, and count them.

    The frequencies are a quarter of an octave apart, or closer within a narrow band from ``start`` to ``end``.
    """
    frequency, highest, rows = np.inf, 0.0, coefficients.shape[1]
    for panel in range(lower.size):
        frequency, highest = min(frequency, lower[panel]), max(highest, upper[panel])
    highest -= 1e-3 * min(highest - frequency, 1e-6 * highest)
    coarse = 2**0.25
    fine = coarse if end > 8 * start else max((end / start) ** (1 / 12), 1 + 1e-12)
    for count in range(1, len(level) + 1):
        level[count - 1, 0], level[count - 1, 1] = frequency, 0.0
        if frequency >= highest:
            break
        ratio = fine if start <= frequency <= end else coarse
        frequency = min(frequency * ratio, min(start if frequency < start else np.inf, highest))
    table, points, terms = rows_of(coefficients, 0), scratch(1), scratch(1)
    for panel in range(lower.size):
        first, stop = _first_from(level, count, lower[panel]), _first_from(level, count, upper[panel])
        for run in range(first, stop, NODES):
            for k in range(NODES):
                points[0, k] = level[min(run + k, stop - 1), 0]
            x = (2 * points[0] - (lower[panel] + upper[panel])) * (1 / (upper[panel] - lower[panel]))
            terms[0] = spread(0.0)
            for row in range(panel * rows + 1, (panel + 1) * rows):
                value = horner(table, row, NODES, x)
                terms[0] += value * value
            for k in range(min(NODES, stop - run)):
                level[run + k, 1] += terms[0, k]
    # The floor falls away from the signal as f² or 1/f², more steeply than any inspiral.
    rising = falling = 0.0
    for i in range(count):
        size, square = math.sqrt(level[i, 1]), level[i, 0] * level[i, 0]
        falling = max(falling, size * square)
        level[i, 1] = max(size, max(NO_SIGNAL * falling / square, 1e-150))
    for i in range(count - 1, -1, -1):
        square = level[i, 0] * level[i, 0]
        rising = max(rising, level[i, 1] / square)
        level[i, 1] = max(level[i, 1], NO_SIGNAL * rising * square)
    return count


@compiled
def relative_norm(
    spectrum: ComplexArray,
    origin: float,
    step: float,
    level: RealArray,
    floor: float,
    lowest: float,
    highest: float,
) -> float:
    """The norm of spectrum / level above ``floor``, over the root of an octave's width."""
    total = 0.0
    for start in range(int(max(0.0, (floor - origin) / step)), spectrum.shape[1], 8):
        power = 0.0
        for row in range(spectrum.shape[0]):
            for k in range(start, min(start + 8, spectrum.shape[1])):
                power += spectrum[row, k].real ** 2 + spectrum[row, k].imag ** 2
        frequency = min(abs(origin + (start + 4) * step), highest)
        # Below the band, an error needs the kernel to carry it in, as the signal there does.
        size = max(level_at(level, frequency), level_at(level, max(frequency, lowest)))
        octave = max(min(0.7 * max(frequency, lowest), highest - lowest), 16 * step)
        total += power / size**2 * step / octave
    return math.sqrt(total)
