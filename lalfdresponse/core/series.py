"""The perturbative method at the lowest order that meets the tolerance, panel by panel.

Order N keeps every term of the expansion through the 2N-th derivative of the kernel: the stencil, the
amplitude, the delay and the cubic and quartic phase, all on the 2N + 1 points of the paper's stencil.
"""

import numpy as np

from .arrays import ComplexArray, IntegerArray, RealArray
from .budget import Budget, Stretch
from .chebyshev import NODES
from .compiled import compiled
from .kernel import Kernel
from .orders import Orders, choose_orders
from .panels import Panels
from .pointwise import fit_response
from .quadrature import LEAST_TURN, NEAR, operator, weighted_sum

#: The rounding error of a kernel over its usual size, which is what is left of it in a null.
_KERNEL_ROUNDING = 1e-10


class DivergenceError(Exception):
    """No order meets the tolerance on the panels from ``lower`` to ``upper``."""

    def __init__(self, lower: RealArray, upper: RealArray) -> None:
        super().__init__()
        self.lower, self.upper = lower, upper


def apply_series(panels: Panels, kernel: Kernel, budget: Budget) -> Panels:
    """The kernel's response to ``panels``. Raises DivergenceError where the expansion is not enough."""
    index, assumed = np.arange(panels.lower.size), np.ones(panels.lower.size)
    while True:
        orders = choose_orders(panels, panels.lower, panels.upper, index, assumed, kernel, budget)
        if not orders.stencil.all():
            raise DivergenceError(panels.lower[orders.stencil == 0], panels.upper[orders.stencil == 0])
        response, parent, steepness = _fit(panels, orders, kernel, budget)
        # Near a null of the kernel its derivatives, and so the errors, are larger than it is.
        if (steepness / assumed).max() <= 1.5:
            break
        is_null = steepness * _KERNEL_ROUNDING > budget.promise
        if is_null.any():
            reason = "the band lies in a null of the response, where rounding errors are all that is left."
            budget.complain(panels.lower[is_null].min(), panels.upper[is_null].max(), reason)
        assumed = np.maximum(assumed, steepness)
    if budget.log is not None:
        columns = response.mode, response.lower, response.upper, orders.stencil[parent]
        for mode, lower, upper, order in zip(*(column.tolist() for column in columns), strict=True):
            budget.log.append(
                Stretch(mode, type(kernel).__name__, lower, upper, "Perturbative", order, NODES)
            )
    return response


def _fit(
    panels: Panels, orders: Orders, kernel: Kernel, budget: Budget
) -> tuple[Panels, IntegerArray, RealArray]:
    """The response, the panel behind each of its own, and each panel's measured steepness."""
    sums = np.zeros((panels.lower.size, 3))

    def rule(frequencies: RealArray, taylor: RealArray, parent: IntegerArray) -> RealArray:
        centres, steps, stencil, delay = _stencils(frequencies, taylor, parent, *orders[:3])
        points = operator(frequencies, taylor, centres, steps, stencil, delay, kernel.delay_spread)
        result, values = weighted_sum(kernel, frequencies, points)
        _measure(values, points.middles, taylor, steps, parent, orders.bandwidth, sums)
        return result

    response, parent = fit_response(panels, rule, budget, parts=orders.parts)
    return response, parent, _steepness(sums)


@compiled
def _stencils(
    frequencies: RealArray,
    taylor: RealArray,
    parent: IntegerArray,
    orders: IntegerArray,
    delay_orders: IntegerArray,
    bandwidth: RealArray,
) -> tuple[RealArray, RealArray, IntegerArray, IntegerArray]:
    """Each node's t_f, step and two orders."""
    count = frequencies.size
    centres, steps, stencil, delay = (
        np.empty(count),
        np.empty(count),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    for node in range(count):
        panel = parent[node // NODES]
        # T_f, but never so short that differences are lost in rounding; smooth, so that the errors are too.
        least = LEAST_TURN / (2 * np.pi * max(bandwidth[panel], 1e-12 * frequencies[node]))
        steps[node] = np.sqrt(np.sqrt((taylor[node, 0, 2] / np.pi) ** 2 + least**4))
        centres[node], stencil[node], delay[node] = -taylor[node, 0, 1], orders[panel], delay_orders[panel]
    return centres, steps, stencil, delay


@compiled
def _measure(
    values: ComplexArray,
    middles: IntegerArray,
    taylor: RealArray,
    steps: RealArray,
    parent: IntegerArray,
    bandwidth: RealArray,
    sums: RealArray,
) -> None:
    """Add up |K a|² for each panel, and the same of its derivatives on the scales that the estimates assume."""
    last = values.shape[2] - 1
    for node in range(2, steps.size, 4):
        panel, middle = parent[node // NODES], middles[node]
        turn = max(2 * np.pi * bandwidth[panel] * steps[node], LEAST_TURN)
        for channel in range(values.shape[0]):
            before = centre = after = above = 0j
            for component in range(values.shape[1]):
                amplitude = complex(taylor[node, 2 * component + 1, 0], taylor[node, 2 * component + 2, 0])
                before += amplitude * values[channel, component, 0, middle - 1]
                centre += amplitude * values[channel, component, 0, middle]
                after += amplitude * values[channel, component, 0, middle + 1]
                above += amplitude * values[channel, component, last, middle]
            size = centre.real**2 + centre.imag**2
            slope, bend, tilt = after - before, after + before - 2 * centre, above - centre
            in_time = max(
                (slope.real**2 + slope.imag**2) / (2 * turn) ** 2, (bend.real**2 + bend.imag**2) / turn**4
            )
            sums[panel, 0] += size
            sums[panel, 1] += in_time
            sums[panel, 2] += (tilt.real**2 + tilt.imag**2) / (8 * NEAR) ** 2


@compiled
def _steepness(sums: RealArray) -> RealArray:
    result = np.empty(sums.shape[0])
    for panel in range(result.size):
        size = sums[panel, 0] + 1e-300
        # TDI's nulls in frequency are double or triple, so the error there goes as the slope squared.
        result[panel] = min(max(np.sqrt(sums[panel, 1] / size), sums[panel, 2] / size), 1e12)
    return result
