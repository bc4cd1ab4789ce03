"""The paper's expansion at a fixed order {N|A|d} (section III G)."""

import numpy as np

from .arrays import ComplexArray, RealArray
from .kernel import Kernel
from .methods import Perturbative
from .panels import signed_chirp_time_squared, time_of_frequency
from .quadrature import LEAST_TURN, Quadrature, operator, weighted_sum
from .stencil import fresnel_weights


def perturbative_response(
    method: Perturbative, kernel: Kernel, frequencies: RealArray, taylor: RealArray
) -> RealArray:
    """A T, with T = Σ a_k [G + i T_A1 ∂t G - T_A2² ∂t² G / 2 + ...](t_f + k T_f), laid out as a Rule's result."""
    chirp = signed_chirp_time_squared(taylor)[:, None]
    points = np.arange(-method.stencil, method.stencil + 1)
    rising = fresnel_weights(method.stencil)
    corrections = taylor.copy()
    corrections[:, 0, [2, 4] if method.cubic else [2, 3, 4]] = 0
    corrections[:, 1:, method.amplitude + 1 :] = 0
    times = time_of_frequency(taylor)[:, None] + points * np.sqrt(np.abs(chirp))
    return corrected_sum(
        kernel, frequencies, corrections, times, np.where(chirp > 0, rising, rising.conj()), method.delay
    )


def corrected_sum(
    kernel: Kernel,
    frequencies: RealArray,
    corrections: RealArray,
    times: RealArray,
    weights: ComplexArray,
    delay: bool,
) -> RealArray:
    """Σ weights [operator G](times), over the second axis; ``corrections`` is the operator's series."""
    count, terms = times.shape
    spread = kernel.delay_spread if delay else 0.0
    order = 2 if corrections[:, 0, 3].any() or corrections[:, 1:, 1:].any() or spread else 0
    bandwidth = kernel.bandwidth(frequencies, times.min(axis=1), times.max(axis=1))
    steps = LEAST_TURN / (2 * np.pi * np.maximum(bandwidth, 1e-12 * frequencies))
    local = operator(
        frequencies, corrections, np.zeros(count), steps, np.full(count, order), np.full(count, 2), spread
    )
    # Each of the outer times gets the local rule around it.
    points, samples = local.starts[1], len(local.frequencies)
    starts = np.arange(count + 1) * (terms * points)
    rule = Quadrature(
        (times[:, :, None] + local.times.reshape(count, 1, points)).ravel(),
        local.frequencies.reshape(samples, count, 1, points).repeat(terms, axis=2).reshape(samples, -1),
        (weights[:, :, None] * local.weights.reshape(count, 1, -1)).reshape(-1, *local.weights.shape[1:]),
        starts,
        starts[:-1] + terms // 2 * points + order,
    )
    return weighted_sum(kernel, frequencies, rule, resum=delay)[0]
