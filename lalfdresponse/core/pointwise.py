"""Turns a method that works frequency by frequency into panels, with as few nodes as the tolerance allows."""

from collections.abc import Callable

import numpy as np

from . import chebyshev
from .arrays import IntegerArray, RealArray
from .budget import Budget
from .chebyshev import NODES, Attempt
from .fitting import NOTES, SIZE
from .panels import Panels

#: Takes frequencies (n,) and the mode's Taylor coefficients there.
#: Returns (n, 1 + 2 channels): a phase in cycles to add to the mode's, then the amplitudes.
Rule = Callable[[RealArray, RealArray], RealArray]

#: The part of the tolerance that goes to interpolating a response.
SHARE = 0.6
_BATCH = 16


def refined_response(
    panels: Panels,
    attempt: Callable[[RealArray, RealArray, IntegerArray], Attempt],
    lower: RealArray,
    upper: RealArray,
    parent: IntegerArray,
    budget: Budget,
    everywhere: bool = False,
) -> tuple[Panels, IntegerArray]:
    """A response where frequencies are asked for, or ``everywhere``, and the panel behind each of its own."""
    needed = None if everywhere else budget.frequencies.touches
    lower, upper, parent, coefficients, excess = chebyshev.refine(attempt, lower, upper, parent, needed)
    if excess is not None:
        reason = "the response is too rough there, or lost in rounding, to interpolate."
        budget.complain_of_fit(lower, upper, excess, reason)
    return Panels(lower, upper, panels.mode.take(parent), coefficients), parent


def in_batches(attempt: Callable[..., Attempt], batch: int, *columns: RealArray) -> Attempt:
    """An attempt on ``batch`` intervals at a time, which bounds its memory."""
    found = [attempt(*(x[i : i + batch] for x in columns)) for i in range(0, len(columns[0]), batch)]
    coefficients, excess, worst = zip(*found, strict=True)
    return np.concatenate(coefficients), np.concatenate(excess), max(worst)


def fit_response(panels: Panels, rule: Rule, budget: Budget, *, everywhere: bool) -> Panels:
    """The rule's result where frequencies are asked for, or ``everywhere``."""

    def respond(lower: RealArray, upper: RealArray, parent: IntegerArray) -> Attempt:
        frequencies = chebyshev.nodes(lower, upper)
        taylor = panels.expand(frequencies, parent)
        values = rule(frequencies.ravel(), taylor).reshape(lower.size, NODES, -1).transpose(0, 2, 1).copy()
        notes = np.zeros((lower.size, NOTES))
        notes[:, SIZE] = np.linalg.norm(taylor[:, 1:, 0], axis=1).reshape(-1, NODES).max(axis=1)
        notes[:, :NODES] = panels.cut(lower, upper, parent).coefficients[:, 0]
        return budget.fit(lower, upper, values, notes, SHARE)

    intervals = panels.lower, panels.upper, np.arange(panels.lower.size)
    return refined_response(
        panels, lambda *columns: in_batches(respond, _BATCH, *columns), *intervals, budget, everywhere
    )[0]
