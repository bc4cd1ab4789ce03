"""The level of a signal, the amplitude of all its modes together, and errors measured against it."""

import numpy as np

from .arrays import ComplexArray, RealArray
from .chebyshev import NODES
from .compiled import compiled, inlined
from .output import index_at

#: Where the amplitude falls below this part of its level nearby, as past the ringdown, there is no signal.
NO_SIGNAL = 3e-4
#: The relative rounding error of a model's phase.
_PHASE_ROUNDING = 1e-15


@inlined
def _middle_amplitude(coefficients: RealArray, panel: int) -> float:
    power = 0.0
    for row in range(1, coefficients.shape[1]):
        power += coefficients[panel, row, 0] ** 2
    return np.sqrt(power)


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
def level_at(level: RealArray, frequency: float) -> float:
    """The lower of the tabulated levels either side of a frequency."""
    above = index_at(level[0], 0.0, 0.0, 0, level.shape[1] - 1, frequency)
    return min(level[1, above], level[1, max(above - 1, 0)])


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
        noise = phase_rounding(coefficients[panel, 0, 0], coefficients[panel, 0, 1], lower[panel], upper[panel])
        weight = _middle_amplitude(coefficients, panel) / level_at(level, lower[panel])
        if noise * min(weight, 1.0) > tolerance and upper[panel] > lowest:
            start, end = min(start, lower[panel]), max(end, upper[panel])
    return start, end


@compiled
def tabulate(
    lower: RealArray, upper: RealArray, coefficients: RealArray, start: float, end: float
) -> RealArray:
    """The level of some panels: a row of frequencies, and a row of amplitudes.

    The frequencies are a quarter of an octave apart, or closer within a narrow band from ``start`` to ``end``.
    """
    lowest, highest = np.inf, 0.0
    for panel in range(lower.size):
        lowest, highest = min(lowest, lower[panel]), max(highest, upper[panel])
    highest -= 1e-3 * min(highest - lowest, 1e-6 * highest)
    coarse = 2**0.25
    fine = min(coarse, max((end / start) ** (1 / 12), 1 + 1e-12))
    points, count, frequency = np.empty(20 + int(4 * np.log2(highest / lowest))), 1, lowest
    points[0] = lowest
    while frequency < highest:
        ratio = fine if start <= frequency <= end else coarse
        frequency = min(frequency * ratio, start if frequency < start else np.inf, highest)
        points[count] = frequency
        count += 1
    level = np.empty((2, count))
    for i in range(count):
        level[0, i], level[1, i] = points[i], 0.0
    for panel in range(lower.size):
        i = index_at(level[0], 0.0, 0.0, 0, count, lower[panel])
        while i < count and level[0, i] < upper[panel]:
            x = (2 * level[0, i] - lower[panel] - upper[panel]) / (upper[panel] - lower[panel])
            for row in range(1, coefficients.shape[1]):
                value = 0.0
                for k in range(NODES - 1, -1, -1):
                    value = value * x + coefficients[panel, row, k]
                level[1, i] += value * value
            i += 1
    # The floor falls away from the signal as f² or 1/f², more steeply than any inspiral.
    rising = falling = 0.0
    for i in range(count):
        level[1, i] = np.sqrt(level[1, i])
    for i in range(count):
        falling = max(falling * (level[0, max(i - 1, 0)] / level[0, i]) ** 2, level[1, i])
        level[1, i] = max(level[1, i], NO_SIGNAL * falling, 1e-150)
    for i in range(count - 1, -1, -1):
        rising = max(rising * (level[0, i] / level[0, min(i + 1, count - 1)]) ** 2, level[1, i])
        level[1, i] = max(level[1, i], NO_SIGNAL * rising)
    return level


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
    return np.sqrt(total)
