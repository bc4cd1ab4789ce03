"""From values at the nodes to panels, with each panel's error weighed against the signal's level."""

import math

import numpy as np

from .arrays import RealArray
from .chebyshev import NODES, fit_row
from .compiled import compiled
from .lanes import rows_of, scratch
from .level import level_at, phase_rounding, tabulate

# The notes that come with a panel's values: the coefficients of a carrier's phase, then these.
SIZE, ERROR, NOTES = range(NODES, NODES + 3)


@compiled
def fit_panels(
    lower: RealArray,
    upper: RealArray,
    values: RealArray,
    notes: RealArray,
    level: RealArray,
    measures: bool,
    lowest: float,
    highest: float,
    frequencies: int,
    allowed: float,
    excess: RealArray,
) -> tuple[float, float, int]:
    """Turn ``values`` (panels, rows, NODES) into coefficients, in place, and add the carriers to the phases.

    ``notes`` give the SIZE of the input mode, since a weak mode may be relatively less exact, and the relative
    ERROR that the values already have. If it ``measures``, the level is tabulated from these panels.
    ``excess`` gets each panel's error over what is ``allowed``. Returns the largest, the most rounding in a
    phase, and the level's length.
    """
    count, rows, series = lower.size, values.shape[1], scratch(1)
    coefficients = rows_of(values, 0)
    worst = most_noise = 0.0
    for panel in range(count):
        size = tail = phase_error = 0.0
        for row in range(rows):
            fit_row(coefficients, panel * rows + row, series)
            last = abs(series[0, NODES - 2]) + abs(series[0, NODES - 1])
            if row:
                size += series[0, 0] * series[0, 0]
                size += 0.5 * (series[0, 1] * series[0, 1] + series[0, 2] * series[0, 2])
                tail += last * last
            else:
                noise = phase_rounding(series[0, 0], series[0, 1], lower[panel], upper[panel])
                phase_error, most_noise = max(0.0, 2 * np.pi * last - 2 * noise), max(most_noise, noise)
        excess[panel] = math.sqrt(tail / (size + 1e-300)) + phase_error + notes[panel, ERROR]
        coefficients[panel * rows] += rows_of(notes, panel * NOTES)[0]
    if measures:
        level = level[: tabulate(lower, upper, values, lowest, highest, level)]
    # Few frequencies do not average a local error away, as a dense octave does.
    averaging = math.sqrt(frequencies / max(1.0, math.log2(highest / lowest))) / 4
    for panel in range(count):
        centre, width = 0.5 * (lower[panel] + upper[panel]), upper[panel] - lower[panel]
        # The error is even across a panel, so where the signal dies away it counts most at the far end.
        middle = level_at(level, centre)
        weight = min(1.0, notes[panel, SIZE] / middle) * max(
            1.0, middle / (3 * level_at(level, upper[panel]))
        )
        # A narrow panel is little of its octave, and may err more.
        narrowness = math.sqrt(min(centre, highest - lowest) / (8 * width))
        excess[panel] *= weight / allowed / min(max(1.0, narrowness), averaging)
        worst = max(worst, excess[panel]) if excess[panel] < np.inf else np.inf
    return worst, most_noise, len(level)
