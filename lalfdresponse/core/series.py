"""The perturbative method at the lowest order that meets the tolerance, interval by interval."""

import numpy as np

from .arrays import IntegerArray, RealArray
from .budget import Budget, Stretch
from .chebyshev import NODES, Attempt, cut_evenly
from .compiled import compiled
from .expansion import expand_on_patches
from .fitting import ERROR, NOTES
from .kernel import Kernel
from .orders import ORDER, STEEPNESS, SUMS, choose_orders
from .panels import Panels
from .patches import sample_patches
from .pointwise import SHARE, in_batches, refined_response
from .remainder import measured_remainder

#: The rounding error of a kernel over its usual size, which is what is left of it in a null.
_KERNEL_ROUNDING = 1e-10
#: The errors that patches are planned for, over the tolerance. Plans are pessimistic, and errors are then measured.
_FIRST_PATCHES, _LATER_PATCHES = 2.0, 1e-2
#: A looser tolerance would save little, and cost a weak channel its digits.
_LOOSEST = 1e-5
#: The part of the tolerance for what a measured remainder may be.
_REMAINDER_SHARE = 0.3
#: How often the kernel's harmonic may turn across a first interval. From about 0.8, intervals begin to fail.
_TURNS = 0.65
_MOST_PARTS, _BATCH = 12, 256


class DivergenceError(Exception):
    """No order meets the tolerance on the intervals from ``lower`` to ``upper``."""

    def __init__(self, lower: RealArray, upper: RealArray) -> None:
        super().__init__()
        self.lower, self.upper = lower, upper


def apply_series(panels: Panels, kernel: Kernel, budget: Budget) -> Panels:
    """The kernel's response to a ``Signal``'s panels, whose components share one shape.

    Raises DivergenceError where the expansion is not enough.
    """
    series, room = _Series(panels, kernel, budget), _MOST_PARTS * len(panels.lower)
    lower, upper, parent = np.empty(room), np.empty(room), np.empty(room, np.int64)
    count = _start(panels.lower, panels.upper, panels.coefficients, kernel.harmonic, lower, upper, parent)
    response, origins = refined_response(
        panels, series.attempt, lower[:count], upper[:count], parent[:count], budget
    )
    # Near a null of the kernel its derivatives, and so the errors, are larger than it is.
    while series.is_steep and series.raise_steepness():
        response, origins = refined_response(
            panels, series.attempt, lower[:count], upper[:count], parent[:count], budget
        )
    if budget.log is not None:
        needs, _ = choose_orders(
            panels, response.lower, response.upper, origins, series.nulls, kernel, budget
        )
        columns = response.mode, response.lower, response.upper, needs[:, ORDER].astype(int)
        for mode, start, end, order in zip(*(column.tolist() for column in columns), strict=True):
            budget.log.append(Stretch(mode, type(kernel).__name__, start, end, "Perturbative", order, NODES))
    return response


class _Series:
    """The attempts at a response, and what they measure of the kernel's steepness on each panel."""

    def __init__(self, panels: Panels, kernel: Kernel, budget: Budget) -> None:
        self.panels, self.kernel, self.budget = panels, kernel, budget
        self.is_first, self.is_steep = True, False
        self.nulls = np.zeros((len(panels.lower), SUMS + 4))

    def attempt(self, lower: RealArray, upper: RealArray, parent: IntegerArray) -> Attempt:
        needs, converges = choose_orders(
            self.panels, lower, upper, parent, self.nulls, self.kernel, self.budget
        )
        if not converges:
            raise DivergenceError(lower[needs[:, ORDER] == 0], upper[needs[:, ORDER] == 0])
        if len(lower) > _BATCH:
            found = in_batches(self._respond, _BATCH, lower, upper, parent, needs)
        else:
            found = self._respond(lower, upper, parent, needs)
        self.is_first = False
        return found

    def _respond(self, lower: RealArray, upper: RealArray, parent: IntegerArray, needs: RealArray) -> Attempt:
        kernel, panels = self.kernel, self.panels
        # It may be its patch that an interval failed by, so each part gets a finer one to itself.
        error = min(self.budget.tolerance, _LOOSEST) * (_FIRST_PATCHES if self.is_first else _LATER_PATCHES)
        patches, terms = sample_patches(kernel, lower, upper, needs, error, self.is_first)
        if kernel.is_estimated:
            remainder = measured_remainder(upper, needs, patches, terms)
            is_missed = remainder > _REMAINDER_SHARE * self.budget.tolerance
            if is_missed.any():
                raise DivergenceError(lower[is_missed], upper[is_missed])
        values, notes = np.empty((len(lower), 1 + 2 * kernel.channels, NODES)), np.empty((len(lower), NOTES))
        self.is_steep |= expand_on_patches(
            panels.lower, panels.upper, panels.coefficients, lower, upper, parent, needs, patches, terms,
            kernel.delay_spread, self.nulls, values, notes,
        )  # fmt: skip
        if kernel.is_estimated:
            # A harmonic that a patch does not resolve is in all its terms, and not just the last.
            notes[:, ERROR] *= 6
        return self.budget.fit(lower, upper, values, notes, SHARE)

    def raise_steepness(self) -> bool:
        """Assume what was measured wherever that is far steeper, for a new start. False if it is nowhere."""
        size, rate, bend, tilt = self.nulls[:, SUMS:].T + 1e-300
        # TDI's nulls in frequency are double or triple, so the error there goes as the slope squared.
        measured = np.minimum(np.maximum(np.sqrt(np.maximum(rate, bend)) / np.sqrt(size), tilt / size), 1e12)
        is_low = measured > 1.5 * np.maximum(self.nulls[:, STEEPNESS], 1)
        self.nulls[is_low, STEEPNESS] = measured[is_low]
        self.nulls[:, SUMS:], self.is_first, self.is_steep = 0, True, False
        is_null = is_low & (measured * _KERNEL_ROUNDING > self.budget.promise)
        if is_null.any():
            reason = "the band lies in a null of the response, where rounding errors are all that is left."
            self.budget.complain(self.panels.lower[is_null].min(), self.panels.upper[is_null].max(), reason)
        return bool(is_low.any())


@compiled
def _start(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    harmonic: float,
    lower: RealArray,
    upper: RealArray,
    parent: IntegerArray,
) -> int:
    """Fill in first intervals, short enough for the kernel's ``harmonic``, and count them."""
    count = 0
    for panel in range(panel_lower.size):
        change = 0.0
        for k in range(2, NODES, 2):
            change += 2 * k * coefficients[panel, 0, k]
        turns = harmonic * abs(change) * 2 / (panel_upper[panel] - panel_lower[panel])
        parts = int(1 + turns / _TURNS) if 1 + turns / _TURNS < _MOST_PARTS else _MOST_PARTS
        cut_evenly(panel_lower[panel], panel_upper[panel], parts, count, lower, upper)
        for _ in range(parts):
            parent[count], count = panel, count + 1
    return count
