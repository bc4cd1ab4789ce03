"""From modes, through their kernels and a gate, to the caller's arrays, by the method asked for or chosen."""

import math
from collections.abc import Iterable, Iterator, Sequence

from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray
from .banded import transform
from .budget import Budget, Stretch
from .cells import Cells, find_cells
from .choice import all_banded, choose
from .demand import Demand
from .explicit import apply_explicit, complain_of_difference, sample_indices
from .gate import Gate
from .jobs import OVERHEAD, Job, batches, second_job
from .kernel import Identity, Kernel
from .methods import Banded, Method, TimeDomain
from .output import Frequencies, Output
from .panels import Panels, signed_chirp_time_squared
from .segment import Segment
from .series import DivergenceError, apply_series
from .signal import ROLL_OFF_END, ModeModel, Signal


_REACH = 15  # how many T_f away a kernel still counts
_LEAST_FREQUENCY = 1e-11
_DEEPEST = 1 / 64  # of the lowest frequency asked for


class Problem(NamedTuple):
    """gate × kernel[Σ mode_kernels[i][weights[i] mode i]], where any of the three may be left out.

    ``is_real`` adds the conjugate signal, whose spectrum reaches f > 0 only where a kernel is very wide.
    ``delay`` in seconds is applied last.
    """

    models: Sequence[ModeModel]
    weights: ComplexArray
    mode_kernels: Sequence[Kernel] | None = None
    kernel: Kernel | None = None
    gate: Gate | None = None
    is_real: bool = True
    delay: float = 0.0

    def stages(self, mode: int) -> list[Kernel]:
        first = [] if self.mode_kernels is None else [self.mode_kernels[mode]]
        return first if self.kernel is None else [*first, self.kernel]


def solve(
    problem: Problem,
    output: Output,
    tolerance: float,
    method: Method | None = None,
    *,
    log: list[Stretch] | None = None,
    mirror: Output | None = None,
) -> None:
    """Write the result to ``output``, warning where the tolerance may be missed.

    ``log`` receives what was done. ``mirror`` receives conj S(-f) of a signal that is not real.
    """
    frequencies = output.frequencies.up_to(max((model.cutoff for model in problem.models), default=0.0))
    output.frequencies = frequencies
    if frequencies.first < frequencies.stop:
        budget = Budget(tolerance, frequencies, log, margin=30 if isinstance(method, TimeDomain) else 1)
        _fill(problem, output, mirror, budget, method)
        if method is not None and not isinstance(method, Banded | TimeDomain) and problem.stages(0):
            _check_against_default(problem, output, budget, method)
        budget.warn()
    output.clear()
    if mirror is not None:
        mirror.clear()


def _fill(
    problem: Problem, output: Output, mirror: Output | None, budget: Budget, method: Method | None
) -> None:
    mirror = output if problem.is_real else mirror
    if mirror is not None:
        mirror.frequencies = output.frequencies
    for piece in _pieces(problem, budget, method):
        if isinstance(piece, Segment):
            piece.add_to(output, problem.delay, mirror)
        else:
            piece.add_to(output, problem.delay)
    output.clear()


def _check_against_default(problem: Problem, output: Output, budget: Budget, method: Method) -> None:
    """An approximate method's error is measured, on a sample of the frequencies."""
    indices = sample_indices(budget.frequencies)
    sample = Frequencies.listed(np.asarray(budget.frequencies.at(indices), float))
    reference = Output.allocate(sample, len(output.addresses))
    _fill(problem, reference, None, Budget(min(budget.tolerance, 1e-3), sample), None)
    found = np.array([row[indices] for row in output.rows])
    complain_of_difference(found, np.asarray(reference.rows), sample.values, budget, method)


def _pieces(problem: Problem, budget: Budget, method: Method | None) -> Iterator[Panels | Segment]:
    signal = Signal(problem.models, problem.weights, budget)
    if problem.mode_kernels is None and problem.gate is None and (method is None or problem.kernel is None):
        # Nothing here moves signal far in frequency, so the band asked for may be all that is needed.
        signal.cover_request()
        budget.complain_of_rounding(signal.panels, budget.lowest)
        _check_span(problem, signal.panels, budget, problem.kernel)
        try:
            yield (
                signal.panels
                if problem.kernel is None
                else apply_series(signal.panels, problem.kernel, budget)
            )
        except DivergenceError:
            pass
        else:
            return
    is_exact = method is None or isinstance(method, Banded | TimeDomain)
    # The approximate methods are fitted on unbroken panels.
    final = Demand(budget, None, problem.gate, isinstance(method, TimeDomain) or not is_exact)
    budget.is_leaky = problem.gate is not None or len(problem.stages(0)) > 1
    second = problem.kernel if is_exact and problem.mode_kernels is not None else None
    for piece in _first_stage(problem, signal, final, method):
        if isinstance(piece, Segment) and second is not None:
            job = second_job(piece, second, final)
            if job is None:
                continue
            piece = transform([job], job.extent, budget)
        if isinstance(piece, Segment) and problem.gate is not None:
            yield from problem.gate.apply(piece, budget.highest, budget.tolerance)
        else:
            yield piece


def _first_stage(
    problem: Problem, signal: Signal, final: Demand, method: Method | None
) -> Iterator[Panels | Segment]:
    """Every mode through its first kernel; for an approximate method, through all of them."""
    budget = signal.budget
    jobs: list[Job] = []
    for mode, cells in enumerate(_cover(problem, signal, final)):
        if not cells.lower.size:
            continue
        panels, stages = signal.panels.of_mode(mode), problem.stages(mode)
        budget.complain_of_rounding(panels, max(float(cells.lower[0]), budget.lowest))
        for kernel in stages:
            _check_span(problem, panels, budget, kernel)
        parts: Iterable[Panels | Job]
        if method is None and len(stages) == 1:
            parts = choose(panels, cells, stages[0], budget)
        elif method is None or isinstance(method, Banded | TimeDomain):
            overhead = _one_band(stages) if isinstance(method, TimeDomain) else OVERHEAD
            parts = all_banded(panels, cells, stages[0], budget, overhead)
        else:
            response = apply_explicit(
                method, panels, cells, stages, budget, everywhere=problem.gate is not None
            )
            parts = [response] if problem.gate is None else _for_gate(response, final)
        for part in parts:
            if isinstance(part, Panels):
                yield part
            elif isinstance(method, TimeDomain) or len(problem.models) == 1:
                yield transform([part], part.extent, budget)
            else:
                jobs.append(part)
    for batch, extent in batches(jobs):
        yield transform(batch, extent, budget)


def _one_band(stages: list[Kernel]) -> float:
    """An overhead so high that a mode is cut only where it has more samples than this. Delays cost many FFTs."""
    return 1e5 if any(kernel.has_delay or kernel.delay_spread for kernel in stages) else 4e6


def _for_gate(panels: Panels, final: Demand) -> Iterator[Job]:
    """Bands of an approximate method's result, since a gate acts in the time domain."""
    identity = Identity(panels.components)
    cells = find_cells(panels, panels.upper[-1] / ROLL_OFF_END, identity, final)
    return all_banded(panels, cells, identity, final.budget)


def _cover(problem: Problem, signal: Signal, final: Demand) -> list[Cells]:
    """Sample each mode down to where it cannot reach the band, and return the cells that can."""
    budget = signal.budget
    lowest = [model.lead_in(budget.lowest) for model in problem.models]
    while True:
        signal.cover(lowest)
        all_cells, is_covered = [], True
        for mode, model in enumerate(problem.models):
            panels, stages = signal.panels.of_mode(mode), problem.stages(mode)
            demand = final._replace(kernel=stages[1]) if len(stages) == 2 else final
            cells = find_cells(panels, budget.roll_off * model.cutoff, stages[0], demand)
            all_cells.append(cells)
            factor = _deepening(panels, cells, final)
            lowest[mode] *= factor
            is_covered &= factor == 1
        if is_covered:
            return all_cells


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
    if lowest < _DEEPEST * budget.lowest and (not cells.has_edge[0] or lowest < _LEAST_FREQUENCY):
        budget.complain(0.0, 2 * budget.lowest, "the kernel is wider than the frequency itself. Raise f_min.")
        return 1.0
    return 0.7


def _check_span(problem: Problem, panels: Panels, budget: Budget, kernel: Kernel | None) -> None:
    """Refuse times that the kernel does not know, if the signal asked for is there."""
    if kernel is None:
        return
    early, late = panels.time_span(budget.lowest, budget.highest)
    opens, closes = (
        (-math.inf, math.inf) if problem.gate is None else (problem.gate.starts[0], problem.gate.ends[-1])
    )
    early, late = max(early, opens), min(late, closes)
    if early > late:
        return
    kernel.check_span(early, late)
    if kernel.period is None and kernel.has_delay:
        for time, frequency, room in (
            (early, budget.lowest, early - opens),
            (late, budget.highest, closes - late),
        ):
            index = ((panels.lower <= frequency) & (frequency <= panels.upper)).nonzero()[0]
            chirp = signed_chirp_time_squared(panels.expand(np.full((index.size, 1), frequency), index))
            kernel.check_reach(time, min(math.sqrt(np.abs(chirp).max(initial=0.0)), room / _REACH))
