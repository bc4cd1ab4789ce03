"""The perturbative method at the lowest order that meets the tolerance, interval by interval."""

import numpy as np

from .arrays import IntegerArray, RealArray
from .budget import Budget, Stretch
from .chebyshev import NODES, Attempt, split
from .compiled import compiled
from .expansion import MOST_INPUTS, expand_on_patches
from .kernel import Kernel
from .orders import ORDER, choose_orders
from .panels import Panels
from .patches import sample_patches
from .pointwise import SHARE, in_batches, refined_response

#: The rounding error of a kernel over its usual size, which is what is left of it in a null.
_KERNEL_ROUNDING = 1e-10
#: The part of the tolerance that patches are planned for. Their error is then measured.
_PATCH_SHARE = 0.2
_BATCH = 256


class DivergenceError(Exception):
    """No order meets the tolerance on the intervals from ``lower`` to ``upper``."""

    def __init__(self, lower: RealArray, upper: RealArray) -> None:
        super().__init__()
        self.lower, self.upper = lower, upper


def apply_series(panels: Panels, kernel: Kernel, budget: Budget) -> Panels:
    """The kernel's response to ``panels``. Raises DivergenceError where the expansion is not enough."""
    if panels.coefficients.shape[1] > 1 + 2 * MOST_INPUTS:
        raise TypeError(f"The expansion takes at most {MOST_INPUTS} components.")
    lower, upper, parent, assumed, sums = _start(panels.lower, panels.upper, panels.coefficients, kernel.harmonic)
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
        values, notes, carriers = expand_on_patches(
            panels.lower, panels.upper, panels.coefficients, lower, upper, parent, needs, *patches,
            kernel.delay_spread, sums,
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
    lower: RealArray, upper: RealArray, coefficients: RealArray, harmonic: float
) -> tuple[RealArray, RealArray, IntegerArray, RealArray, RealArray]:
    """First intervals, short enough for the kernel's ``harmonic``; and each panel's steepness and sums so far."""
    parts, assumed, sums = np.empty(lower.size, np.int64), np.empty(lower.size), np.empty((lower.size, 4))
    for panel in range(lower.size):
        change = 0.0
        for k in range(2, NODES, 2):
            change += 2 * k * coefficients[panel, 0, k]
        turns = harmonic * abs(change) * 2 / (upper[panel] - lower[panel])
        parts[panel], assumed[panel] = int(min(1.4 + 2 * turns, 4.0)), 1.0
        sums[panel, 0] = sums[panel, 1] = sums[panel, 2] = sums[panel, 3] = 0.0
    new_lower, new_upper, parent = split(lower, upper, parts)
    return new_lower, new_upper, parent, assumed, sums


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
