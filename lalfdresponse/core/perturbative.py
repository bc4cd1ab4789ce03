"""The paper's expansion at a fixed order {N|A|d} (section III G)."""

import numpy as np

from .arrays import RealArray
from .kernel import Kernel
from .methods import Perturbative
from .panels import signed_chirp_time_squared, time_of_frequency
from .quadrature import corrected_sum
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
