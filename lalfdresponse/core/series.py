"""The perturbative method at the lowest order that meets the tolerance, interval by interval."""

import numpy as np

from .arrays import IntegerArray, RealArray
from .budget import Budget, Stretch
from .chebyshev import NODES, Attempt, cut_evenly
from .compiled import compiled
from .expansion import expand_on_patches
from .kernel import Kernel
from .orders import ORDER, choose_orders
from .panels import Panels
from .patches import sample_patches
from .pointwise import SHARE, in_batches, refined_response

#: The rounding error of a kernel over its usual size, which is what is left of it in a null.
_KERNEL_ROUNDING = 1e-10
#: The part of the tolerance that patches are planned for. Their error is then measured.
_PATCH_SHARE = 1.0
_MOST_PARTS, _BATCH = 4, 256


class DivergenceError(Exception):
    """No order meets the tolerance on the intervals from ``lower`` to ``upper``."""

    def __init__(self, lower: RealArray, upper: RealArray) -> None:
        super().__init__()
        self.lower, self.upper = lower, upper


def apply_series(panels: Panels, kernel: Kernel, budget: Budget) -> Panels:
    """The kernel's response to a ``Signal``'s panels, whose components share one shape.

    Raises DivergenceError where the expansion is not enough.
    """
    count = len(panels.lower)
    lower, upper, parent = (
        np.empty(_MOST_PARTS * count),
        np.empty(_MOST_PARTS * count),
        np.empty(_MOST_PARTS * count, np.int64),
    )
    assumed, sums = np.empty(count), np.zeros((count, 4))
    count = _start(
        panels.lower, panels.upper, panels.coefficients, kernel.harmonic, lower, upper, parent, assumed
    )
    lower, upper, parent = lower[:count], upper[:count], parent[:count]
    is_first = True

    def attempt(lower: RealArray, upper: RealArray, parent: IntegerArray) -> Attempt:
        nonlocal is_first
        needs, converges = choose_orders(panels, lower, upper, parent, assumed, kernel, budget)
        if not converges:
            raise DivergenceError(lower[needs[:, ORDER] == 0], upper[needs[:, ORDER] == 0])
        found = in_batches(respond, _BATCH, lower, upper, parent, needs)
        is_first = False
        return found

    def respond(lower: RealArray, upper: RealArray, parent: IntegerArray, needs: RealArray) -> Attempt:
        # It may be its patch that an interval failed by, so each part gets a finer one to itself.
        error = _PATCH_SHARE * budget.tolerance * (1 if is_first else 1e-2)
        patches = sample_patches(kernel, lower, upper, needs, error, is_first)
        count = len(lower)
        values, notes = np.empty((count, 1 + 2 * kernel.channels, NODES)), np.empty((count, 2))
        carriers = np.empty((count, NODES))
        expand_on_patches(
            panels.lower, panels.upper, panels.coefficients, lower, upper, parent, needs, *patches,
            kernel.delay_spread, sums, values, notes, carriers,
        )  # fmt: skip
        return budget.fit(lower, upper, values, notes, SHARE, carriers)

    while True:
        response, origins = refined_response(panels, attempt, lower, upper, parent, budget)
        # Near a null of the kernel its derivatives, and so the errors, are larger than it is.
        if not _raise_steepness(sums, assumed):
            break
        is_null = assumed * _KERNEL_ROUNDING > budget.promise
        if is_null.any():
            reason = "the band lies in a null of the response, where rounding errors are all that is left."
            budget.complain(panels.lower[is_null].min(), panels.upper[is_null].max(), reason)
        is_first = True
    if budget.log is not None:
        needs = choose_orders(panels, response.lower, response.upper, origins, assumed, kernel, budget)[0]
        columns = response.mode, response.lower, response.upper, needs[:, ORDER].astype(int)
        for mode, start, end, order in zip(*(column.tolist() for column in columns), strict=True):
            budget.log.append(Stretch(mode, type(kernel).__name__, start, end, "Perturbative", order, NODES))
    return response


@compiled
def _start(
    panel_lower: RealArray,
    panel_upper: RealArray,
    coefficients: RealArray,
    harmonic: float,
    lower: RealArray,
    upper: RealArray,
    parent: IntegerArray,
    assumed: RealArray,
) -> int:
    """Fill in first intervals, short enough for the kernel's ``harmonic``, and count them. No panel is steep yet."""
    count = 0
    for panel in range(panel_lower.size):
        change, assumed[panel] = 0.0, 1.0
        for k in range(2, NODES, 2):
            change += 2 * k * coefficients[panel, 0, k]
        turns = harmonic * abs(change) * 2 / (panel_upper[panel] - panel_lower[panel])
        parts = int(1.4 + 2 * turns) if 1.4 + 2 * turns < _MOST_PARTS else _MOST_PARTS
        cut_evenly(panel_lower[panel], panel_upper[panel], parts, count, lower, upper)
        for _ in range(parts):
            parent[count], count = panel, count + 1
    return count


@compiled
def _raise_steepness(sums: RealArray, assumed: RealArray) -> bool:
    """Raise each panel's steepness to what was measured, and clear the sums. True if one was far too low."""
    was_low = False
    for panel in range(assumed.size):
        size = sums[panel, 0] + 1e-300
        # TDI's nulls in frequency are double or triple, so the error there goes as the slope squared.
        measured = min(max(np.sqrt(max(sums[panel, 1], sums[panel, 2]) / size), sums[panel, 3] / size), 1e12)
        if measured > 1.5 * assumed[panel]:
            assumed[panel], was_low = measured, True
        sums[panel, 0] = sums[panel, 1] = sums[panel, 2] = sums[panel, 3] = 0.0
    return was_low
