"""How much of each mode, and of each kernel, a band of frequencies needs."""

import math

import numpy as np

from .budget import Budget
from .cells import Cells, find_cells
from .demand import Demand
from .gate import Gate
from .kernel import Kernel
from .panels import Panels, signed_chirp_time_squared
from .problem import Problem
from .signal import Signal

_REACH = 15  # how many T_f away a kernel still counts
_LEAST_FREQUENCY = 1e-11
_DEEPEST = 1 / 64  # of the lowest frequency asked for


def cover(problem: Problem, signal: Signal, final: Demand) -> list[tuple[Panels, Cells]]:
    """Sample each mode down to where it cannot reach the band. Returns its panels, and the cells that can."""
    budget = signal.budget
    lowest = [model.lead_in(budget.lowest) for model in problem.models]
    while True:
        signal.cover(lowest)
        modes, is_covered = [], True
        for mode, panels in enumerate(signal.panels.by_mode(len(lowest))):
            model, stages = problem.models[mode], problem.stages(mode)
            demand = final._replace(kernel=stages[1]) if len(stages) == 2 else final
            cells = find_cells(panels, budget.roll_off * model.cutoff, stages[0], demand)
            modes.append((panels, cells))
            factor = _deepening(panels, cells, final)
            lowest[mode] *= factor
            is_covered &= factor == 1
        if is_covered:
            return modes


def _deepening(panels: Panels, cells: Cells, final: Demand) -> float:
    """The factor by which to lower a mode's first frequency, or 1 if nothing below it matters."""
    budget, lowest = final.budget, float(panels.lower[0])
    if final.gate is not None:
        first_time = panels.time_span(lowest, lowest)[0]
        edge = final.leaking_edge(lowest, first_time)
        if edge is not None and lowest > _LEAST_FREQUENCY:
            # The time to merger goes as f^(-8/3).
            return 0.7 * min(1.0, max(first_time / edge, 1e-6)) ** 0.375 if edge < 0 else 0.7
    if not cells.lower.size or cells.lower[0] - cells.sigmas * cells.lower_width[0] >= lowest:
        return 1.0
    is_deep = lowest < _DEEPEST * budget.lowest and (not cells.has_edge[0] or lowest < _LEAST_FREQUENCY)
    # Long before the merger, a kernel that is still wider than the frequency will stay so.
    is_wide = cells.bandwidth[0] > cells.lower[0] > 100 * cells.lower_width[0]
    if is_deep or (is_wide and lowest < 0.3 * budget.lowest):
        budget.complain(0.0, 2 * budget.lowest, "the kernel is wider than the frequency itself. Raise f_min.")
        return 1.0
    return 0.7


def check_span(panels: Panels, kernel: Kernel, gate: Gate | None, budget: Budget) -> None:
    """Refuse times that the kernel does not know, if the signal asked for is there."""
    if kernel.period is not None:
        return
    early, late = panels.time_span(budget.lowest, budget.highest)
    opens, closes = (-math.inf, math.inf) if gate is None else (gate.starts[0], gate.ends[-1])
    early, late = max(early, opens), min(late, closes)
    if early > late:
        return
    kernel.check_span(early, late)
    if kernel.has_delay:
        for time, frequency, room in (
            (early, budget.lowest, early - opens),
            (late, budget.highest, closes - late),
        ):
            index = ((panels.lower <= frequency) & (frequency <= panels.upper)).nonzero()[0]
            chirp = signed_chirp_time_squared(panels.expand(np.full((index.size, 1), frequency), index))
            kernel.check_reach(time, min(math.sqrt(np.abs(chirp).max(initial=0.0)), room / _REACH))
