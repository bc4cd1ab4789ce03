"""The corrections of section III as a weighted sum of the kernel at a few points, for the methods that callers name.

A harmonic exp(2πiνt) of the kernel multiplies the mode at f - ν. So the Taylor series of the mode in ν,
with ν read as ∂t/2πi, is a differential operator on the kernel, and finite differences turn it into weights.
"""

import numpy as np

from .arrays import ComplexArray, RealArray
from .kernel import Kernel
from .panels import TERMS, amplitudes
from .stencil import derivative_weights

#: The phase, in radians, by which the fastest harmonic turns between two points.
_TURN = 0.02
#: The steps in frequency for K's first and second derivatives, over the scale on which K changes.
_NEAR, _FAR = 1e-5, 1e-3


def corrected_sum(
    kernel: Kernel,
    frequencies: RealArray,
    corrections: RealArray,
    times: RealArray,
    weights: ComplexArray,
    delay: bool,
) -> RealArray:
    """Σ weights [operator G](times), over the second axis; ``corrections`` is the operator's series.

    With ``delay``, times are those of the delayed signal, which takes in every order of ḋ (section III F).
    Returns (nodes, 1 + 2 channels): the delay's phase at the middle time in cycles, then the sum without it,
    as real and imaginary parts.
    """
    count, terms = times.shape
    spread = kernel.delay_spread if delay else 0.0
    order = 2 if corrections[:, 0, 3].any() or corrections[:, 1:, 1:].any() or spread else 0
    bandwidth = kernel.bandwidth(frequencies, times.min(axis=1), times.max(axis=1))
    steps = _TURN / (2 * np.pi * np.maximum(bandwidth, 1e-12 * frequencies))
    offsets, sampled, local = _operator(frequencies, corrections, steps, order, spread)

    # Each of the outer times gets the local rule around it.
    points = times[:, :, None] + steps[:, None, None] * offsets
    sampled = np.repeat(sampled[:, :, None], terms, axis=2).reshape(len(sampled), -1)
    if delay:
        values, lag, rate = kernel.on_arrival(sampled, points.ravel())
    else:
        values, rate = kernel.modulation(sampled, points.ravel()), np.zeros(points.size)
        lag = (kernel.delay(points.ravel()) or (rate,))[0]
    lag = lag.reshape(points.shape)
    middle = lag[:, terms // 2, order]
    doppler = np.exp(2j * np.pi * frequencies[:, None, None] * (lag - middle[:, None, None]))
    outer = weights[:, :, None] * doppler / (1 + rate.reshape(points.shape))
    summed = np.einsum("cisntp,ntp->cisnp", values.reshape(*values.shape[:3], *points.shape), outer)
    result = np.empty((count, 1 + 2 * kernel.channels))
    response = np.einsum("cisnp,snip->nc", summed, local)
    result[:, 0], result[:, 1::2], result[:, 2::2] = frequencies * middle, response.real, response.imag
    return result


def _operator(
    frequencies: RealArray, taylor: RealArray, steps: RealArray, order: int, delay_spread: float
) -> tuple[RealArray, RealArray, ComplexArray]:
    """The mode's series ``taylor``, less its carrier, as a rule on the times k step, k = -order ... order.

    It is exact through ν^(2 order), with K's dependence on frequency through ν², unless ``delay_spread`` is 0.
    Returns the points' k, their frequencies (samples, nodes, points), and weights (samples, nodes, inputs, points).
    """
    points, unit = 2 * order + 1, 1j / (2 * np.pi * steps)  # -ν is this multiple of the derivative by k
    phase = [np.ones(len(steps), complex)]  # the exponential of the phase beyond its linear term
    for n in range(1, points):
        total = sum(j * taylor[:, 0, j] * unit**j * phase[n - j] for j in range(2, min(n + 1, TERMS)))
        phase.append(total * 2j * np.pi / n + 0 * unit)
    series = np.zeros((len(steps), taylor.shape[1] // 2, points), complex)
    for n in range(points):
        for j in range(min(n + 1, TERMS)):
            series[..., n] += amplitudes(taylor, j) * (unit**j * phase[n - j])[:, None]
    derivatives, offsets = derivative_weights(order), np.arange(-order, order + 1.0)
    weights = np.einsum("nik,kp->nip", series, derivatives)
    if not delay_spread:
        return offsets, np.repeat(frequencies[None, :, None], points, axis=2), weights[None]

    # The second derivative in frequency takes the inner three times again, at two farther frequencies.
    scale, sides = 1 / (1 / frequencies + 2 * np.pi * delay_spread), np.array([-1.0, 1.0])[:, None, None]
    ratio = (unit / scale)[:, None, None]
    slope = np.einsum("nik,kp->nip", series[..., :-1], derivatives[1:]) * ratio / _NEAR
    curvature = series[..., :1] * np.array([0.5, -1.0, 0.5]) * ratio**2 / (_FAR**2 - _NEAR**2)
    near = 0.5 * (weights + sides[..., None] * slope)
    near[..., order - 1 : order + 2] -= curvature
    sampled = frequencies[:, None] + sides * scale[:, None] * np.array([_NEAR] * points + [_FAR] * 3)
    return np.append(offsets, [-1, 0, 1]), sampled, np.concatenate((near, [curvature] * 2), axis=-1)
