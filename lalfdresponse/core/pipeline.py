"""From modes, through their kernels and a gate, to the caller's arrays, by the method asked for or chosen."""

from collections.abc import Iterable, Iterator

import numpy as np

from .banded import transform
from .budget import Budget, Stretch
from .cells import find_cells
from .choice import all_banded, choose
from .coverage import check_span, cover
from .demand import Demand
from .explicit import apply_explicit, complain_of_difference, sample_indices
from .jobs import OVERHEAD, Job, batches, second_job
from .kernel import Identity, Kernel
from .leakage import tighten_for_edges
from .methods import Banded, Method, TimeDomain
from .output import Frequencies, Output
from .panels import Panels
from .problem import Problem
from .segment import Segment
from .series import DivergenceError, apply_series
from .signal import ROLL_OFF_END, Signal

#: The part of the tolerance that goes to shortening the panels' polynomials on a dense grid.
_FILL_SHARE = 0.02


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
    cutoff = 0.0
    for model in problem.models:
        cutoff = model.cutoff if model.cutoff > cutoff else cutoff
    frequencies = output.frequencies = output.frequencies.up_to(cutoff)
    if frequencies.first < frequencies.stop:
        budget = Budget(tolerance, frequencies, log, 30.0 if isinstance(method, TimeDomain) else 1.0)
        if problem.gate is not None:
            tighten_for_edges(problem, problem.gate, cutoff, budget)
        _fill(problem, output, mirror, budget, method)
        if method is not None and not isinstance(method, Banded | TimeDomain) and problem.stages(0):
            _check_against_default(problem, output, budget, method)
        budget.warn()
    else:
        output.clear()
    if mirror is not None:
        mirror.clear()


def _fill(
    problem: Problem, output: Output, mirror: Output | None, budget: Budget, method: Method | None
) -> None:
    output.error = _FILL_SHARE * budget.tolerance
    mirror = output if problem.is_real else mirror
    if mirror is not None:
        mirror.frequencies = output.frequencies
    signal = Signal(problem.models, problem.weights, budget)
    for piece in _directly(problem, signal, method) or _pieces(problem, signal, method):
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


def _directly(problem: Problem, signal: Signal, method: Method | None) -> list[Panels]:
    """The whole result from the band asked for alone, if nothing moves signal far in frequency."""
    kernel, budget = problem.kernel, signal.budget
    if problem.mode_kernels is not None or problem.gate is not None or not (method is None or kernel is None):
        return []
    signal.cover_request()
    budget.complain_of_rounding(signal.panels, budget.lowest)
    if kernel is None:
        return [signal.panels]
    check_span(signal.panels, kernel, None, budget)
    try:
        return [apply_series(signal.panels, kernel, budget)]
    except DivergenceError:
        return []


def _pieces(problem: Problem, signal: Signal, method: Method | None) -> Iterator[Panels | Segment]:
    budget = signal.budget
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
    for mode, (panels, cells) in enumerate(cover(problem, signal, final)):
        if not cells.lower.size:
            continue
        stages = problem.stages(mode)
        budget.complain_of_rounding(panels, max(float(cells.lower[0]), budget.lowest))
        for kernel in stages:
            check_span(panels, kernel, problem.gate, budget)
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
    return 1e5 if any(kernel.has_delay or kernel.delay_spread for kernel in stages) else 1e6


def _for_gate(panels: Panels, final: Demand) -> Iterator[Job]:
    """Bands of an approximate method's result, since a gate acts in the time domain."""
    identity = Identity(panels.components)
    cells = find_cells(panels, panels.upper[-1] / ROLL_OFF_END, identity, final)
    return all_banded(panels, cells, identity, final.budget)
