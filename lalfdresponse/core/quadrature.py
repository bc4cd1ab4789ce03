"""The expansion of section III as a weighted sum of the kernel at a few points near (f, t_f).

A harmonic exp(2πiνt) of the kernel multiplies the mode at f - ν. So the Taylor series of the mode in ν,
with ν read as ∂t/2πi, is a differential operator on the kernel, and finite differences turn it into weights.
"""

from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray, IntegerArray, RealArray
from .compiled import compiled, phasor
from .kernel import Kernel
from .panels import TERMS
from .stencil import derivative_weights

MAXIMUM_ORDER = 6
#: The least phase, in radians, by which the fastest harmonic turns between two points.
LEAST_TURN = 0.02
#: The steps in frequency for K's first and second derivatives, over the scale on which K changes.
NEAR, FAR = 1e-5, 1e-3

_DERIVATIVES = np.array(
    [
        np.pad(derivative_weights(order), (0, 2 * (MAXIMUM_ORDER - order)))
        for order in range(MAXIMUM_ORDER + 1)
    ]
)


class Quadrature(NamedTuple):
    """Points in time and frequency with their weights. Node i has those from ``starts[i]`` to ``starts[i + 1]``."""

    #: (points,), and (samples, points): two frequencies to a time if K depends on frequency, else one.
    times: RealArray
    frequencies: RealArray
    #: (points, samples, components)
    weights: ComplexArray
    starts: IntegerArray
    #: Each node's point at t_f.
    middles: IntegerArray


def operator(
    frequencies: RealArray,
    taylor: RealArray,
    centres: RealArray,
    steps: RealArray,
    orders: IntegerArray,
    delay_orders: IntegerArray,
    delay_spread: float,
) -> Quadrature:
    """The mode's series ``taylor``, less its carrier, on the times centre + k step, k = -order ... order.

    It is exact through ν^(2 order), with K's own dependence on frequency through ν^delay_order, at most 2.
    A ``delay_spread`` of 0 leaves that dependence out.
    """
    return Quadrature(
        *_operator(frequencies, taylor, centres, steps, orders, delay_orders, delay_spread, _DERIVATIVES)
    )


def weighted_sum(
    kernel: Kernel, frequencies: RealArray, rule: Quadrature, resum: bool = True
) -> tuple[RealArray, ComplexArray]:
    """Σ weights G for each node.

    With ``resum``, times are those of the delayed signal, which takes in every order of ḋ (section III F).
    Returns (nodes, 1 + 2 channels): the delay's phase at t_f in cycles, then the sum without it,
    as real and imaginary parts. Also returns K at the points.
    """
    found = kernel.arrival_delay(rule.times) if resum else kernel.delay(rule.times)
    delay, rate = (np.zeros(rule.times.size),) * 2 if found is None else found
    values = np.ascontiguousarray(
        kernel.modulation(rule.frequencies, rule.times - delay if resum else rule.times)
    )
    return _combine(values, *rule[2:], frequencies, delay, rate if resum else 0 * rate), values


@compiled
def _operator(
    frequencies: RealArray,
    taylor: RealArray,
    centres: RealArray,
    steps: RealArray,
    orders: IntegerArray,
    delay_orders: IntegerArray,
    delay_spread: float,
    derivatives: RealArray,
) -> tuple[RealArray, RealArray, ComplexArray, IntegerArray, IntegerArray]:
    count, components, samples = frequencies.size, taylor.shape[1] // 2, 2 if delay_spread else 1
    starts, middles = np.empty(count + 1, np.int64), np.empty(count, np.int64)
    starts[0] = 0
    for node in range(count):
        # The second derivative in frequency takes the inner three times again, at two farther frequencies.
        starts[node + 1] = starts[node] + 2 * orders[node] + (4 if samples + delay_orders[node] == 4 else 1)
        middles[node] = starts[node] + orders[node]
    times, sampled = np.empty(starts[count]), np.empty((samples, starts[count]))
    weights = np.empty((starts[count], samples, components), np.complex128)
    powers = np.empty(TERMS, np.complex128)
    phase, series = (
        np.empty(derivatives.shape[1], np.complex128),
        np.empty(derivatives.shape[1], np.complex128),
    )
    for node in range(count):
        order, first, points = orders[node], starts[node], 2 * orders[node] + 1
        scale = 1 / (1 / frequencies[node] + 2 * np.pi * delay_spread) if delay_spread else 0.0
        for point in range(starts[node + 1] - first):
            is_near = point < points
            times[first + point] = centres[node] + steps[node] * (point - (order if is_near else points + 1))
            offset = scale * (NEAR if is_near else FAR)
            sampled[0, first + point] = frequencies[node] - offset
            sampled[samples - 1, first + point] = frequencies[node] + offset
        # -ν is i times this multiple of the derivative by the stencil's index.
        unit = 1 / (2 * np.pi * steps[node])
        powers[0] = phase[0] = 1.0
        for n in range(1, TERMS):
            powers[n] = complex(-unit * powers[n - 1].imag, unit * powers[n - 1].real)
        for n in range(1, points):  # the exponential of the phase beyond its linear term
            total = 0j
            for j in range(2, min(n + 1, TERMS)):
                total += j * taylor[node, 0, j] * powers[j] * phase[n - j]
            phase[n] = total * complex(0.0, 2 * np.pi / n)
        for component in range(components):
            for n in range(points):
                total = 0j
                for j in range(min(n + 1, TERMS)):
                    amplitude = complex(
                        taylor[node, 2 * component + 1, j], taylor[node, 2 * component + 2, j]
                    )
                    total += amplitude * powers[j] * phase[n - j]
                series[n] = total
            for point in range(points):
                real = imaginary = slope_real = slope_imaginary = 0.0
                for n in range(points):
                    weight = derivatives[order, n, point]
                    real, imaginary = real + series[n].real * weight, imaginary + series[n].imag * weight
                    if n:
                        slope_real += series[n - 1].real * weight
                        slope_imaginary += series[n - 1].imag * weight
                if samples == 1:
                    weights[first + point, 0, component] = complex(real, imaginary)
                else:
                    factor = unit / (NEAR * scale)
                    slope = complex(-factor * slope_imaginary, factor * slope_real)
                    weights[first + point, 0, component] = 0.5 * (complex(real, imaginary) - slope)
                    weights[first + point, 1, component] = 0.5 * (complex(real, imaginary) + slope)
            for point in range(starts[node + 1] - first - points):
                curvature = series[0] * (
                    (1.0 if point == 1 else -0.5) * (unit / scale) ** 2 / (FAR**2 - NEAR**2)
                )
                for sample in range(samples):
                    weights[first + points + point, sample, component] = curvature
                    weights[first + order - 1 + point, sample, component] -= curvature
    return times, sampled, weights, starts, middles


@compiled
def _combine(
    values: ComplexArray,
    weights: ComplexArray,
    starts: IntegerArray,
    middles: IntegerArray,
    frequencies: RealArray,
    delay: RealArray,
    rate: RealArray,
) -> RealArray:
    channels, components, samples, points = values.shape
    result = np.empty((middles.size, 1 + 2 * channels))
    cycles, doppler = np.empty(points), np.empty(points, np.complex128)
    for node in range(middles.size):
        result[node, 0] = frequencies[node] * delay[middles[node]]
        for point in range(starts[node], starts[node + 1]):
            cycles[point] = frequencies[node] * (delay[point] - delay[middles[node]])
    for point in range(points):
        turn, jacobian = phasor(cycles[point]), 1 / (1 + rate[point])
        doppler[point] = complex(jacobian * turn.real, jacobian * turn.imag)
    terms, gathered = np.empty((channels, points), np.complex128), np.empty(points, np.complex128)
    for sample in range(samples):
        for component in range(components):
            for point in range(points):
                gathered[point] = weights[point, sample, component] * doppler[point]
            for channel in range(channels):
                for point in range(points):
                    term = gathered[point] * values[channel, component, sample, point]
                    terms[channel, point] = terms[channel, point] + term if sample or component else term
    for node in range(middles.size):
        for channel in range(channels):
            total = 0j
            for point in range(starts[node], starts[node + 1]):
                total += terms[channel, point]
            result[node, 2 * channel + 1], result[node, 2 * channel + 2] = total.real, total.imag
    return result
