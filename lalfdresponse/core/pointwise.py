"""Turns a method that works frequency by frequency into panels, with as few nodes as the tolerance allows."""

from collections.abc import Callable

import numpy as np

from . import chebyshev
from .arrays import IntegerArray, RealArray
from .budget import Budget
from .chebyshev import NODES
from .compiled import compiled
from .panels import Panels

#: Takes frequencies (n,), NODES for each interval; the modes' Taylor coefficients there; and the panel that each
#: interval lies in. Returns (n, 1 + 2 channels): a phase in cycles to add to the mode's, then the amplitudes.
Rule = Callable[[RealArray, RealArray, IntegerArray], RealArray]

_SHARE = 0.6


def fit_response(
    panels: Panels,
    rule: Rule,
    budget: Budget,
    *,
    parts: IntegerArray | None = None,
    everywhere: bool = False,
    batch: int = 256,
) -> tuple[Panels, IntegerArray]:
    """The rule's result where frequencies are asked for, or ``everywhere``, and the panel behind each new one.

    Each panel is first cut into ``parts``. The rule sees ``batch`` intervals at a time.
    """

    def attempt(lower: RealArray, upper: RealArray, parent: IntegerArray) -> tuple[RealArray, RealArray]:
        if lower.size > batch:
            found = [
                attempt(*(x[i : i + batch] for x in (lower, upper, parent)))
                for i in range(0, lower.size, batch)
            ]
            return np.concatenate([part[0] for part in found]), np.concatenate([part[1] for part in found])
        frequencies = chebyshev.nodes(lower, upper)
        taylor = panels.expand(frequencies, parent)
        values, size = _as_rows(rule(frequencies.ravel(), taylor, parent), taylor)
        coefficients, series = chebyshev.fit(values)
        return coefficients, budget.fit_excess(lower, upper, series, size, _SHARE)

    intervals = chebyshev.split(
        panels.lower, panels.upper, np.ones(panels.lower.size, int) if parts is None else parts
    )
    fitted = chebyshev.refine(attempt, *intervals, None if everywhere else budget.frequencies.touches)
    budget.complain_of_fit(fitted, "the response is too rough there, or lost in rounding, to interpolate.")
    carriers = panels.cut(fitted.lower, fitted.upper, fitted.tag, rows=1)
    fitted.coefficients[:, :1] += carriers.coefficients
    return Panels(fitted.lower, fitted.upper, carriers.mode, fitted.coefficients), fitted.tag


@compiled
def _as_rows(result: RealArray, taylor: RealArray) -> tuple[RealArray, RealArray]:
    """A rule's result by panel, row and node, and the mode's size on each panel."""
    count, rows = result.shape[0] // NODES, result.shape[1]
    values, size = np.empty((count, rows, NODES)), np.empty(count)
    for panel in range(count):
        largest = 0.0
        for k in range(NODES):
            node, power = panel * NODES + k, 0.0
            for row in range(rows):
                values[panel, row, k] = result[node, row]
            for row in range(1, taylor.shape[1]):
                power += taylor[node, row, 0] ** 2
            largest = max(largest, power)
        size[panel] = np.sqrt(largest)
    return values, size
