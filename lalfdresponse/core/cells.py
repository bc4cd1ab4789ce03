"""Cuts a mode into small cells of frequency, keeps those that matter, and groups them into the cheapest bands."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .arrays import IntegerArray, Mask, RealArray
from .chebyshev import NODES, split
from .compiled import compiled, inlined
from .demand import Boxes, Demand
from .errors import InputError
from .kernel import Kernel
from .lanes import ceiling
from .output import index_at
from .panels import Panels, clock, largest_term, phase_tail
from .ramps import Ramp

MAXIMUM_CELLS = 2_000_000
_PARTS_AT_ONCE = 32
_FEW_CELLS = 1000
#: A phase whose last Chebyshev coefficients have more cycles than this was not resolved.
_JUMP = 1e-3


class Cells(NamedTuple):
    """Intervals of one mode, in order. Each stands for the mode between two ramps centred on its ends."""

    lower: RealArray
    upper: RealArray
    lower_width: RealArray
    upper_width: RealArray
    early: RealArray
    late: RealArray
    bandwidth: RealArray
    has_edge: Mask
    #: How many widths the ramps reach.
    sigmas: float

    def select(self, which: Mask | slice) -> "Cells":
        if not isinstance(which, slice):
            kept = which.nonzero()[0].tolist() if len(which) < _FEW_CELLS else []
            which = slice(kept[0], kept[-1] + 1) if kept and kept[-1] - kept[0] < len(kept) else which
        if isinstance(which, slice) and which.stop - which.start == self.lower.size:
            return self
        columns: Any = self[:-1]
        return Cells._make([column[which] for column in columns] + [self.sigmas])

    def runs(self, labels: Mask | None = None) -> list[slice]:
        """The stretches of cells that touch each other and have one label."""
        breaks = self.lower[1:] != self.upper[:-1]
        if labels is not None:
            breaks |= labels[1:] != labels[:-1]
        bounds = [0, *(breaks.nonzero()[0] + 1).tolist(), self.lower.size]
        return [slice(*pair) for pair in pairwise(bounds) if pair[0] < pair[1]]


class Band(NamedTuple):
    """The part ``rise - fall`` of a signal, the times it lasts, and the kernel's bandwidth over them."""

    rise: Ramp
    fall: Ramp
    early: float
    late: float
    bandwidth: float
    #: Whether the band runs to the end of the mode.
    is_last: bool = False


def find_cells(panels: Panels, top: float, kernel: Kernel, demand: Demand) -> Cells:
    """The cells of one mode, up to ``top``, that matter once they have passed the kernel."""
    sigmas, tolerance = demand.budget.sigmas_for(panels), demand.budget.tolerance
    count = _count_heard(panels.lower, panels.coefficients, top)
    lower, upper = panels.lower[:count], np.minimum(panels.upper[:count], top)
    while True:
        table, parts = np.empty((6, lower.size)), np.empty(lower.size, np.int64)
        total = _describe(panels.lower, panels.upper, panels.coefficients, lower, upper, sigmas, table, parts)
        if total == lower.size or total > _FEW_CELLS:
            boxes, bandwidth = Boxes(table[4], table[5], table[2], table[3]).through(kernel, tolerance)
            wanted, has_edge = demand.judge(boxes)
            if total > lower.size:  # nothing is gained by cells much narrower than a narrow kernel
                parts[(upper - lower < bandwidth) & (bandwidth < 0.01 * lower)] = 1
            if total == lower.size or not (parts[wanted] > 1).any():
                has_edge = np.zeros(lower.size, bool) if has_edge is None else has_edge
                return Cells(
                    lower, upper, table[0], table[1], table[2], table[3], bandwidth, has_edge, sigmas
                ).select(wanted)
            lower, upper, parts = lower[wanted], upper[wanted], parts[wanted]
            if parts.sum() > MAXIMUM_CELLS:
                raise InputError(
                    f"The signal from {lower[0]:g} Hz lasts {table[3].max() - table[2][wanted].min():.3g} s, too "
                    "long for an exact transform. Raise f_min, give a window, or ask for fewer frequencies."
                )
        lower, upper, _ = split(lower, upper, parts)


def group(
    panels: Panels,
    cells: Cells,
    guard: float,
    overhead: float,
    rise: Ramp | None = None,
    fall: Ramp | None = None,
) -> Iterator[Band]:
    """Bands for a run of cells, such that their samples, plus ``overhead`` for each band, are fewest.

    ``guard`` times the bandwidth is sampled either side. ``rise`` and ``fall`` replace the outer ramps.
    """
    sigmas = cells.sigmas
    count = cells.lower.size
    room = np.empty(count + 1), np.empty(count + 1, np.int64), np.empty((count, 7))
    table = room[2][: _cheapest_bands(*cells[:7], guard, overhead, sigmas, *room)].tolist()
    for i, (lower, lower_width, upper, upper_width, early, late, bandwidth) in enumerate(table):
        ramps = [Ramp(lower, lower_width, sigmas), Ramp(upper, upper_width, sigmas)]
        for side, outer in enumerate((rise if i == 0 else None, fall if i == len(table) - 1 else None)):
            if outer is not None:
                ramps[side], span = outer, panels.time_span(outer.start, outer.end)
                early, late = min(early, span[0]), max(late, span[1])
        yield Band(ramps[0], ramps[1], early, late, bandwidth, ramps[1].end >= 0.99 * panels.upper[-1])


@compiled
def _count_heard(lower: RealArray, coefficients: RealArray, top: float) -> int:
    """The number of panels below ``top``, up to the last that was not silenced.

    Silent ones before it stay, since a ramp at the edge of a gap would cut into the signal beside it.
    """
    count = 0
    for panel in range(lower.size):
        if lower[panel] < top and largest_term(coefficients, panel) > 0:
            count = panel + 1
    return count


@inlined
def _clock_at(
    lower: RealArray, upper: RealArray, coefficients: RealArray, frequency: float
) -> tuple[float, float]:
    """t_f and T_f, less the half turn that a phase makes where its mode passes close to zero.

    The mode itself is smooth there, but the derivatives of a polynomial through the jump would stretch its band
    twentyfold. So the parabola through the panel's ends and middle stands in for it.
    """
    frequency = min(max(frequency, lower[0]), upper[upper.size - 1])
    panel = index_at(upper, 0.0, 0.0, 0, upper.size - 1, frequency)
    if phase_tail(coefficients, panel) > _JUMP:
        slope, bend = coefficients[panel, 0, 1], 0.0
        for k in range(2, NODES, 2):
            slope, bend = slope + coefficients[panel, 0, k + 1], bend + coefficients[panel, 0, k]
        if abs(bend) < 1:  # more is a chirp
            scale = 2 / (upper[panel] - lower[panel])
            x = (frequency - lower[panel]) * scale - 1
            return -(slope + 2 * bend * x) * scale, math.sqrt(abs(bend) / np.pi) * scale
    return clock(lower, upper, coefficients, panel, frequency)


@compiled
def _describe(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    lower: RealArray,
    upper: RealArray,
    sigmas: float,
    table: RealArray,
    parts: IntegerArray,
) -> int:
    """Rows of two ramp widths, first and last time, and lowest and highest frequency; and the parts to cut into."""
    total = 0
    top = panel_upper[panel_upper.size - 1]
    for cell in range(lower.size):
        early, late, lowest, highest = np.inf, -np.inf, np.inf, -np.inf
        for side in range(2):
            frequency = upper[cell] if side else lower[cell]
            time, chirp_time = _clock_at(panel_lower, panel_upper, coefficients, frequency)
            # A ramp is shortest in time, sqrt(2) T_f, when its width is 1 / (2π T_f).
            width = min(1 / (2 * np.pi * chirp_time), 0.4 * frequency / sigmas, (top - frequency) / sigmas)
            length = math.hypot(1 / (2 * np.pi * width), 2 * np.pi * chirp_time**2 * width)
            reach = frequency + (2 * side - 1) * sigmas * width
            outer = _clock_at(panel_lower, panel_upper, coefficients, reach)[0]
            beyond = 0.4 * sigmas / (2 * np.pi * width)
            early = min(early, time - sigmas * length, outer - beyond)
            late = max(late, time + sigmas * length, outer + beyond)
            table[side, cell] = width
            # Near the merger one ramp can be so wide that it reaches past both ends of the other.
            lowest = min(lowest, frequency - sigmas * width)
            highest = max(highest, frequency + sigmas * width)
        table[2, cell], table[3, cell], table[4, cell], table[5, cell] = early, late, lowest, highest
        size = min(2 * sigmas * min(table[0, cell], table[1, cell]), 0.13 * lower[cell])
        ratio = (upper[cell] - lower[cell]) / max(size, 1e-13 * lower[cell])
        parts[cell] = 1 if ratio < 1.5 else int(min(ceiling(ratio), _PARTS_AT_ONCE))
        total += parts[cell]
    return total


@compiled
def _cheapest_bands(
    lower: RealArray,
    upper: RealArray,
    lower_width: RealArray,
    upper_width: RealArray,
    early: RealArray,
    late: RealArray,
    bandwidth: RealArray,
    guard: float,
    overhead: float,
    sigmas: float,
    best: RealArray,
    following: IntegerArray,
    table: RealArray,
) -> int:
    """By dynamic programming: a row for each band, of two ramps' centres and widths, its times and bandwidth."""
    count = lower.size
    best[count] = 0.0
    for first in range(count - 1, -1, -1):
        best[first], following[first] = np.inf, first + 1
        start, end, widest = np.inf, -np.inf, 0.0
        for last in range(first, count):
            start, end, widest = min(start, early[last]), max(end, late[last]), max(widest, bandwidth[last])
            rate = (
                upper[last]
                - lower[first]
                + sigmas * (lower_width[first] + upper_width[last])
                + 2 * guard * widest
            )
            samples = (end - start + 0.16 * sigmas / lower_width[first]) * rate
            if samples + overhead + best[last + 1] <= best[first]:
                best[first], following[first] = samples + overhead + best[last + 1], last + 1
            elif samples > 4 * overhead and last - first > 64:
                break
    size = first = 0
    while first < count:
        stop = following[first]
        start, end, widest = np.inf, -np.inf, 0.0
        for cell in range(first, stop):
            start, end, widest = min(start, early[cell]), max(end, late[cell]), max(widest, bandwidth[cell])
        table[size, 0], table[size, 1] = lower[first], lower_width[first]
        table[size, 2] = upper[stop - 1]
        table[size, 3] = lower_width[stop] if stop < count else upper_width[stop - 1]
        table[size, 4], table[size, 5], table[size, 6] = start, end, widest
        size, first = size + 1, stop
    return size
