"""The default method: the expansion where its estimates meet the tolerance, and an exact method elsewhere.

The expansion and the bands share the mode by smooth ramps that sum to one, so the parts join without a seam.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import chebyshev
from .arrays import Mask
from .budget import Budget
from .cells import Cells, group
from .combed import by_comb, comb_cost, may_comb
from .jobs import OVERHEAD, Job
from .kernel import Kernel
from .orders import ORDER, choose_orders
from .panels import Panels
from .ramps import Ramp
from .series import DivergenceError, apply_series

#: A ramp is this many bandwidths wide, so that the expansion holds across it.
_RAMP_BANDWIDTHS = 20
_PANELS_IN_RAMP = 4
_ATTEMPTS = 4


class _Run(NamedTuple):
    """A run of cells, with the ramps by which it meets the other method."""

    cells: Cells
    rise: Ramp | None = None
    fall: Ramp | None = None


def choose(panels: Panels, cells: Cells, kernel: Kernel, budget: Budget) -> Iterator[Panels | Job]:
    """The expansion's response to some of one mode's cells, and the comb's or bands for the others."""
    suits, has_comb = _suitable(panels, cells, kernel, budget), may_comb(kernel, budget)
    logged = len(budget.log or ())
    for attempts_left in range(_ATTEMPTS - 1, -1, -1):
        # The expansion and the comb both work frequency by frequency, so they meet without ramps.
        expanded, exact = _runs(cells, suits, {}) if has_comb else ([], [])
        combed = _comb_if_cheaper(panels, exact, kernel, budget) if exact else None
        if combed is None:
            expanded, exact = _share_out(cells, suits.copy(), budget.sigmas)
        try:
            if expanded:
                yield apply_series(_weighted(panels, expanded), kernel, budget)
            break
        except DivergenceError as failed:  # in a ramp, or near a null that only the kernel's values showed
            suits &= failed.upper.searchsorted(cells.lower, "right") >= failed.lower.searchsorted(cells.upper)
            suits &= attempts_left > 1
            del (budget.log or [])[logged:]
    if combed is not None:
        yield combed
        return
    for run in exact:
        # The teeth multiply with frequency, so the comb may still suit one run of several, if it stands alone.
        is_alone = has_comb and len(exact) > 1 and not (run.rise or run.fall)
        combed = _comb_if_cheaper(panels, [run], kernel, budget) if is_alone else None
        yield from _jobs(panels, run, kernel, budget, OVERHEAD) if combed is None else [combed]


def all_banded(
    panels: Panels, cells: Cells, kernel: Kernel, budget: Budget, overhead: float = OVERHEAD
) -> Iterator[Job]:
    """Bands for all of one mode's cells."""
    for run in cells.runs():
        yield from _jobs(panels, _Run(cells.select(run)), kernel, budget, overhead)


def _comb_if_cheaper(panels: Panels, runs: list[_Run], kernel: Kernel, budget: Budget) -> Panels | None:
    cells = [run.cells for run in runs]
    banded = sum(job.extent.cost(1) for run in runs for job in _jobs(panels, run, kernel, budget, OVERHEAD))
    return by_comb(panels, cells, kernel, budget) if comb_cost(cells, kernel, budget) < banded else None


def _jobs(panels: Panels, run: _Run, kernel: Kernel, budget: Budget, overhead: float) -> Iterator[Job]:
    guard = 0.6 * kernel.overshoot(budget.tolerance)
    for band in group(panels, run.cells, guard, overhead, run.rise, run.fall):
        yield Job.of(panels, band, kernel, budget)


def _suitable(panels: Panels, cells: Cells, kernel: Kernel, budget: Budget) -> Mask:
    """The cells on which the expansion should meet the tolerance with room to spare."""
    # Where a ramp could not fit into an octave there is no need to look further.
    suits = (cells.bandwidth * (_RAMP_BANDWIDTHS * budget.sigmas) < cells.lower) & ~cells.has_edge
    if suits.any():
        index = panels.locate((cells.lower + cells.upper) / 2)
        room = np.full((panels.lower.size, 1), 3.0)
        suits &= choose_orders(panels, cells.lower, cells.upper, index, room, kernel, budget)[0][:, ORDER] > 0
    return suits


def _share_out(cells: Cells, suits: Mask, sigmas: float) -> tuple[list[_Run], list[_Run]]:
    """The runs for the expansion, and those for the bands."""
    if not suits.any():
        return [], [_Run(cells.select(run)) for run in cells.runs()]
    ramps: dict[float, Ramp] = {}
    for run in cells.runs(suits):
        if suits[run.start]:
            _retreat(cells, run, suits, ramps, sigmas)
    return _runs(cells, suits, ramps)


def _runs(cells: Cells, suits: Mask, ramps: dict[float, Ramp]) -> tuple[list[_Run], list[_Run]]:
    """The runs that suit the expansion and those that do not, with the ramps that are centred on their ends."""
    expanded: list[_Run] = []
    exact: list[_Run] = []
    for run in cells.runs(suits):
        part = cells.select(run)
        (expanded if suits[run.start] else exact).append(
            _Run(part, ramps.get(part.lower[0]), ramps.get(part.upper[-1]))
        )
    return expanded, exact


def _retreat(cells: Cells, run: slice, suits: Mask, ramps: dict[float, Ramp], sigmas: float) -> None:
    """Hand cells at the ends of a suitable run to its banded neighbours, until a ramp fits inside it."""
    lowest, highest = cells.lower[run.start], cells.upper[run.stop - 1]
    found: dict[int, Ramp] = {}
    first, stop = run.start, run.stop
    if run.start and cells.upper[run.start - 1] == lowest:
        widths = np.maximum(cells.lower_width[run], _RAMP_BANDWIDTHS * cells.bandwidth[run])
        fits = (cells.lower[run] - sigmas * widths >= lowest).nonzero()[0]
        first = run.start + fits[0] if fits.size else run.stop
        if fits.size:
            found[0] = Ramp(cells.lower[first], widths[fits[0]], sigmas)
    if run.stop < suits.size and cells.lower[run.stop] == highest:
        widths = np.maximum(cells.upper_width[run], _RAMP_BANDWIDTHS * cells.bandwidth[run])
        fits = (cells.upper[run] + sigmas * widths <= highest).nonzero()[0]
        stop = run.start + fits[-1] + 1 if fits.size else run.start
        if fits.size:
            found[1] = Ramp(cells.upper[stop - 1], widths[fits[-1]], sigmas)
    suits[run] = False
    flat_from, flat_to = found[0].end if 0 in found else lowest, found[1].start if 1 in found else highest
    if first < stop and flat_from < flat_to:
        suits[first:stop] = True
        ramps.update({ramp.centre: ramp for ramp in found.values()})


def _weighted(panels: Panels, runs: list[_Run]) -> Panels:
    """The mode over the runs, times their ramps."""
    ramps = [ramp for run in runs for ramp in (run.rise, run.fall) if ramp]
    starts = np.array([run.rise.start if run.rise else run.cells.lower[0] for run in runs])
    ends = np.array([run.fall.end if run.fall else run.cells.upper[-1] for run in runs])
    inner = [np.linspace(ramp.start, ramp.end, _PANELS_IN_RAMP + 1) for ramp in ramps]
    edges = np.unique(np.concatenate([panels.lower, starts, ends, *inner]))
    # Edges that differ by rounding would leave a sliver, whose derivatives are noise.
    edges = edges[np.append(True, edges[1:] > edges[:-1] * (1 + 1e-14))]
    middles = (edges[:-1] + edges[1:]) / 2
    inside = ends.searchsorted(middles) < starts.searchsorted(middles)
    lower, upper, middles = edges[:-1][inside], edges[1:][inside], middles[inside]
    result = panels.cut(lower, upper)
    for run in runs:
        for ramp in filter(None, (run.rise, run.fall)):
            within = (middles > ramp.start) & (middles < ramp.end)
            step = ramp(chebyshev.nodes(lower[within], upper[within]))[:, None]
            amplitude = result.coefficients[within, 1:] @ chebyshev.TO_VALUES
            result.coefficients[within, 1:] = chebyshev.fit(
                amplitude * (step if ramp is run.rise else 1 - step)
            )[0]
    return result
