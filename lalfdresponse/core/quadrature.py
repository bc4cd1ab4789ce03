"""The expansion of section III as a weighted sum of the kernel at a few points near (f, t_f).

A harmonic exp(2πiνt) of the kernel multiplies the mode at f - ν. So the Taylor series of the mode in ν,
with ν read as ∂t/2πi, is a differential operator on the kernel, and finite differences turn it into weights.
"""

import numpy as np

from .arrays import ComplexArray, RealArray
from .compiled import compiled, phasor
from .kernel import Kernel
from .panels import TERMS
from .stencil import derivative_weights

#: The least phase, in radians, by which the fastest harmonic turns between two points.
LEAST_TURN = 0.02

# Offsets in frequency, relative step, and weights of the value and of the first two Taylor coefficients.
_FREQUENCY_RULES = {
    1: (np.zeros((1, 1)), 1.0, np.array([[1.0]])),
    2: (np.array([[-1.0], [1.0]]), 3e-5, np.array([[0.5, 0.5], [-0.5, 0.5]])),
    3: (np.array([[-1.0], [0.0], [1.0]]), 1e-3, np.array([[0.0, 1, 0], [-0.5, 0, 0.5], [0.5, -1, 0.5]])),
}


def operator_weights(
    kernel: Kernel, frequencies: RealArray, taylor: RealArray, step: RealArray, order: int, samples: int
) -> tuple[ComplexArray, RealArray]:
    """Weights for the times t_f + k ``step``, k = -order ... order, each at ``samples`` frequencies.

    They apply the mode's series ``taylor``, less its carrier, through ν^(2 order), and K's own dependence
    on frequency through ν^(samples - 1). Returns shapes (n, times, samples, components) and (samples, n).
    """
    offsets, relative_step, rule = _FREQUENCY_RULES[samples]
    spacing = relative_step / (1 / frequencies + 2 * np.pi * kernel.delay_spread)
    return _weights(taylor, step, spacing, derivative_weights(order), rule), frequencies + offsets * spacing


def weighted_sum(
    kernel: Kernel,
    frequencies: RealArray,
    times: RealArray,
    sampled_at: RealArray,
    weights: ComplexArray,
    resum: bool = True,
) -> tuple[RealArray, ComplexArray]:
    """Σ weights G over ``times`` (n, points) and the frequencies ``sampled_at``.

    With ``resum``, times are those of the delayed signal, which takes in every order of ḋ (section III F).
    Returns (n, 1 + 2 channels): the delay's phase at the middle time in cycles, then the sum without it,
    as real and imaginary parts. Also returns K.
    """
    flat = times.ravel()
    found = kernel.arrival_delay(flat) if resum else kernel.delay(flat)
    delay, rate = (np.zeros(flat.size),) * 2 if found is None else found
    values = kernel.modulation(sampled_at.repeat(times.shape[1], axis=1), flat - delay if resum else flat)
    values = np.ascontiguousarray(values)
    return _combine(values, weights, frequencies, delay, rate if resum else 0 * rate), values


@compiled
def _weights(
    taylor: RealArray, step: RealArray, spacing: RealArray, derivatives: RealArray, rule: RealArray
) -> ComplexArray:
    points, samples, components = derivatives.shape[0], rule.shape[0], taylor.shape[1] // 2
    result = np.empty((step.size, points, samples, components), np.complex128)
    powers = np.empty(TERMS, np.complex128)
    phase, series = np.empty(points, np.complex128), np.empty(points, np.complex128)
    for node in range(step.size):
        # -ν is this multiple of the derivative by the stencil's index.
        unit = 1j * (1 / (2 * np.pi * step[node]))
        powers[0] = phase[0] = 1.0
        for n in range(1, TERMS):
            powers[n] = powers[n - 1] * unit
        for n in range(1, points):  # the exponential of the phase beyond its linear term
            total = 0j
            for j in range(2, min(n + 1, TERMS)):
                total += j * taylor[node, 0, j] * powers[j] * phase[n - j]
            phase[n] = total * 1j * (2 * np.pi / n)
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
                for sample in range(samples):
                    result[node, point, sample, component] = 0.0
                factor = 1.0 + 0j
                for order in range(min(samples, points)):
                    real = imaginary = 0.0
                    for n in range(points - order):
                        real += series[n].real * derivatives[n + order, point]
                        imaginary += series[n].imag * derivatives[n + order, point]
                    total = complex(real, imaginary) * factor
                    for sample in range(samples):
                        result[node, point, sample, component] += total * rule[order, sample]
                    factor *= unit * (1 / spacing[node])
    return result


@compiled
def _combine(
    values: ComplexArray, weights: ComplexArray, frequencies: RealArray, delay: RealArray, rate: RealArray
) -> RealArray:
    count, points, samples, components = weights.shape
    result = np.empty((count, 1 + 2 * values.shape[0]))
    doppler = np.empty(points, np.complex128)
    for node in range(count):
        first = node * points
        middle = delay[first + points // 2]
        result[node, 0] = frequencies[node] * middle
        for point in range(points):
            turn = phasor(frequencies[node] * (delay[first + point] - middle))
            doppler[point] = turn * (1 / (1 + rate[first + point]))
        for channel in range(values.shape[0]):
            total = 0j
            for point in range(points):
                part = 0j
                for sample in range(samples):
                    for component in range(components):
                        weight = weights[node, point, sample, component]
                        part += weight * values[channel, component, sample, first + point]
                total += part * doppler[point]
            result[node, 2 * channel + 1], result[node, 2 * channel + 2] = total.real, total.imag
    return result
