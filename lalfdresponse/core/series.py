"""The perturbative method at the lowest order that meets the tolerance, chosen panel by panel.

Order N keeps every term of the expansion through the 2N-th derivative of the kernel: the stencil, the
amplitude, the delay and the cubic and quartic phase, all on the 2N + 1 points of the paper's stencil.
"""

import numpy as np

from .arrays import ComplexArray, IntegerArray, RealArray
from .budget import Budget, Stretch, level_at
from .chebyshev import NODES
from .compiled import compiled, inlined
from .kernel import Kernel
from .panels import TERMS, Panels
from .pointwise import fit_response
from .quadrature import LEAST_TURN, operator_weights, weighted_sum
from .stencil import error_constants

#: Beyond this order the banded transform is cheaper.
MAXIMUM_ORDER = 6
_SHARE = 0.3
_ERROR_CONSTANTS = np.array([error_constants(order) for order in range(MAXIMUM_ORDER + 1)])
_PROBES = (0, NODES // 2, NODES - 1)


class DivergenceError(Exception):
    """No order meets the tolerance."""


def apply_series(panels: Panels, kernel: Kernel, budget: Budget) -> Panels:
    """The kernel's response to ``panels``. Raises DivergenceError where the expansion is not enough."""
    log: list[Stretch] = []

    def rule(frequencies: RealArray, taylor: RealArray, modes: IntegerArray) -> RealArray:
        highest, early, late = _extents(frequencies, taylor)
        bandwidth = kernel.bandwidth(highest, early, late)
        result = np.empty((frequencies.size, 1 + 2 * kernel.channels))
        steepness = np.ones(modes.size)
        pending = np.arange(modes.size)
        while pending.size:
            orders, samples = _panel_orders(
                taylor, frequencies, bandwidth, steepness, kernel.delay_spread, budget.level, budget.tolerance
            )
            if not orders.all():
                raise DivergenceError
            assumed = steepness.copy()
            for order in set(orders[pending].tolist()):
                group = pending[orders[pending] == order]
                at, here, step, times = _gather(group, frequencies, taylor, bandwidth, order)
                weights, sampled_at = operator_weights(
                    kernel, at, here, step, order, int(samples[group].max())
                )
                sums, values = weighted_sum(kernel, at, times, sampled_at, weights)
                _scatter(group, sums, values, here, step, bandwidth, result, steepness)
            # Near a null of the kernel its derivatives, and so the errors, are larger than it is.
            pending = np.flatnonzero(steepness > 2 * assumed)
        if budget.log is not None:
            ends = frequencies.reshape(-1, NODES)[:, [0, -1]].tolist()
            log.extend(
                Stretch(mode, type(kernel).__name__, *end, "Perturbative", order, NODES)
                for mode, end, order in zip(modes.tolist(), ends, orders.tolist(), strict=True)
            )
        return result

    response = fit_response(panels, rule, budget)
    if budget.log is not None:
        budget.log += _final_stretches(log, response)
    return response


def converges(
    taylor: RealArray, frequencies: RealArray, bandwidth: RealArray, kernel: Kernel, budget: Budget
) -> RealArray:
    """Whether some order meets the tolerance, with room to spare, at each of ``frequencies``."""
    orders, _ = _panel_orders(
        taylor,
        frequencies,
        bandwidth,
        np.full(bandwidth.size, 3.0),
        kernel.delay_spread,
        budget.level,
        budget.tolerance,
    )
    return orders > 0


def _final_stretches(log: list[Stretch], response: Panels) -> list[Stretch]:
    """The last entry for each panel that was kept, with the panel's own ends."""
    stretches = []
    for mode in np.unique(response.mode).tolist():
        panels = response.of_mode(mode)
        entries = [entry for entry in log if entry.mode == mode]
        index = panels.locate(np.array([(entry.f_min + entry.f_max) / 2 for entry in entries]))
        stretches += [
            entry._replace(f_min=float(panels.lower[i]), f_max=float(panels.upper[i]))
            for i, entry in zip(index, entries, strict=True)
            if panels.lower[i] < entry.f_min and entry.f_max < panels.upper[i]
        ]
    return stretches


@compiled
def _extents(frequencies: RealArray, taylor: RealArray) -> tuple[RealArray, RealArray, RealArray]:
    """Each panel's highest frequency, and the times that its widest stencil spans."""
    count = frequencies.size // NODES
    highest, early, late = np.empty(count), np.empty(count), np.empty(count)
    for panel in range(count):
        highest[panel], early[panel], late[panel] = frequencies[(panel + 1) * NODES - 1], np.inf, -np.inf
        for k in _PROBES:
            time = -taylor[panel * NODES + k, 0, 1]
            reach = MAXIMUM_ORDER * np.sqrt(abs(taylor[panel * NODES + k, 0, 2]) / np.pi)
            early[panel], late[panel] = min(early[panel], time - reach), max(late[panel], time + reach)
    return highest, early, late


@inlined
def _size(taylor: RealArray, node: int, order: int) -> float:
    power = 0.0
    for row in range(1, taylor.shape[1]):
        power += taylor[node, row, order] ** 2
    return np.sqrt(power)


@compiled
def _panel_orders(
    taylor: RealArray,
    frequencies: RealArray,
    bandwidth: RealArray,
    steepness: RealArray,
    delay_spread: float,
    level: RealArray,
    tolerance: float,
) -> tuple[IntegerArray, IntegerArray]:
    """The order N, or 0 if none will do, and the samples in frequency, for each run of nodes.

    The estimate is the size of the terms left out, for the kernel's fastest harmonic.
    """
    orders, samples = np.ones(bandwidth.size, np.int64), np.ones(bandwidth.size, np.int64)
    run = frequencies.size // bandwidth.size
    exponent, exponential = np.empty(TERMS), np.empty(2 * MAXIMUM_ORDER + 3)
    amplitude = np.empty(TERMS)
    for panel in range(bandwidth.size):
        shift = bandwidth[panel]
        for node in range(panel * run, (panel + 1) * run, max(1, (run - 1) // 2)):
            allowed = _SHARE * tolerance * level_at(level, frequencies[node]) / steepness[panel]
            for n in range(TERMS):
                exponent[n] = 2 * np.pi * abs(taylor[node, 0, n]) * shift**n
                amplitude[n] = _size(taylor, node, n) * shift**n
            # K may grow as fast as f⁴, and turns with its own delays.
            exponent[1] = shift * (4 / frequencies[node] + 2 * np.pi * delay_spread) if delay_spread else 0.0
            first_order = amplitude[1] + amplitude[0] * (exponent[1] + exponent[3])
            # The series cannot see a junction of the model within the kernel's bandwidth.
            floor = amplitude[0] * (8 * (shift / frequencies[node]) ** 2.5 + exponent[1] ** 3 / 6)
            floor += amplitude[0] * exponent[4] ** 1.25 + amplitude[4]
            if delay_spread:
                second_order = amplitude[0] * exponent[1] ** 2 / 2
                samples[panel] = max(samples[panel], 3 if second_order > allowed / 2 else 2)
            turn = np.sqrt(2 * exponent[2])
            exponential[0], order, error = 1.0, 0, np.inf
            known = 0
            while order < MAXIMUM_ORDER and not error <= allowed:
                order += 1
                while known < 2 * order + 2:
                    known += 1
                    exponential[known] = 0.0
                    for j in range(1, min(known + 1, TERMS)):
                        exponential[known] += j * exponent[j] * exponential[known - j] / known
                error = floor + amplitude[0] * _ERROR_CONSTANTS[order, 0] * turn ** (2 * order + 2)
                error += first_order * _ERROR_CONSTANTS[order, 1] * max(turn, LEAST_TURN) ** (2 * order)
                for j in range(min(2 * order + 2, TERMS)):
                    error += amplitude[j] * exponential[2 * order + 1 - j]
                for j in range(1, TERMS):
                    error += amplitude[j] * exponential[2 * order + 2 - j]
            if not error <= allowed:
                orders[panel] = 0
                break
            orders[panel] = max(orders[panel], order)
    return orders, samples


@compiled
def _gather(
    group: IntegerArray, frequencies: RealArray, taylor: RealArray, bandwidth: RealArray, order: int
) -> tuple[RealArray, RealArray, RealArray, RealArray]:
    """The frequencies, series, steps and stencil times of the nodes of some panels."""
    count = group.size * NODES
    at, here = np.empty(count), np.empty((count, taylor.shape[1], TERMS))
    step, times = np.empty(count), np.empty((count, 2 * order + 1))
    for i in range(count):
        panel = group[i // NODES]
        node = panel * NODES + i % NODES
        at[i] = frequencies[node]
        for row in range(taylor.shape[1]):
            for n in range(TERMS):
                here[i, row, n] = taylor[node, row, n]
        # T_f, but never so short that differences are lost in rounding; smooth, so that the errors are too.
        least = LEAST_TURN / (2 * np.pi * max(bandwidth[panel], 1e-12 * at[i]))
        step[i] = np.sqrt(np.hypot(taylor[node, 0, 2] / np.pi, least * least))
        for k in range(2 * order + 1):
            times[i, k] = (k - order) * step[i] - taylor[node, 0, 1]
    return at, here, step, times


@compiled
def _scatter(
    group: IntegerArray,
    sums: RealArray,
    values: ComplexArray,
    taylor: RealArray,
    step: RealArray,
    bandwidth: RealArray,
    result: RealArray,
    steepness: RealArray,
) -> None:
    """Store the panels' sums, and how far K's first two derivatives exceed what its bandwidth implies."""
    points = values.shape[3] // step.size
    for member in range(group.size):
        panel = group[member]
        size = change = 0.0
        for k in range(NODES):
            for row in range(sums.shape[1]):
                result[panel * NODES + k, row] = sums[member * NODES + k, row]
        for k in _PROBES:
            node = member * NODES + k
            middle = node * points + points // 2
            turn = max(2 * np.pi * bandwidth[panel] * step[node], LEAST_TURN)
            for channel in range(values.shape[0]):
                before = centre = after = 0j
                for component in range(values.shape[1]):
                    amplitude = complex(
                        taylor[node, 2 * component + 1, 0], taylor[node, 2 * component + 2, 0]
                    )
                    before += amplitude * values[channel, component, 0, middle - 1]
                    centre += amplitude * values[channel, component, 0, middle]
                    after += amplitude * values[channel, component, 0, middle + 1]
                slope, curvature = (
                    (after - before) * (0.5 / turn),
                    (after + before - 2 * centre) * (1 / turn**2),
                )
                size += centre.real**2 + centre.imag**2
                change += max(slope.real**2 + slope.imag**2, curvature.real**2 + curvature.imag**2)
        steepness[panel] = max(steepness[panel], min(np.sqrt(change / (size + 1e-300)), 1e4))
