"""The paper's error estimates: the size of the first term that each correction adds (section III G)."""

from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray, RealArray
from .budget import Budget
from .kernel import Kernel
from .output import Frequencies
from .panels import Panels, amplitudes, signed_chirp_time_squared, time_of_frequency
from .signal import ModeModel, Signal
from .stencil import derivative_weights

#: The phase in radians by which the kernel turns between two points of a finite difference, at most.
_TURN = 0.05
#: A fit this tight leaves a mode's second derivatives good to a few digits.
_FIT_TOLERANCE = 1e-8


class Estimates(NamedTuple):
    """Relative sizes of the corrections to G(f, t_f). The expansion breaks down where one nears 1.

    For a kernel with several channels each is a ratio of norms over the channels.
    """

    #: ε_Ψ2 = T_f² |∂t² G| / 2|G|
    phase: RealArray
    #: ε_A1 = |T_A1 ∂t G| / |G|
    amplitude_1: RealArray
    #: ε_A2 = |T_A2² ∂t² G| / 2|G|
    amplitude_2: RealArray
    #: ε_d = |∂t ∂f G| / 2π|G|
    delay: RealArray


def fitted(model: ModeModel, weights: ComplexArray, frequencies: RealArray) -> Panels:
    """A mode with components ``weights``, over the span of increasing frequencies."""
    signal = Signal([model], weights[None].copy(), Budget(_FIT_TOLERANCE, Frequencies.listed(frequencies)))
    signal.cover_request()
    return signal.panels


def estimates(
    kernel: Kernel, frequencies: RealArray, taylor: RealArray, *, by_channel: bool = False
) -> Estimates:
    """The estimates at frequencies (n,), for a mode whose ``Panels.expand`` there is ``taylor``.

    Each has shape (n,), or (channels, n) ``by_channel``. It is infinite at an exact null of the response.
    """
    chirp = np.abs(signed_chirp_time_squared(taylor))
    value, rate, curvature, mixed = _derivatives(kernel, frequencies, time_of_frequency(taylor), chirp**0.5)

    def size(matrix: ComplexArray, order: int) -> RealArray:
        product = np.einsum("cin,ni->cn", matrix, amplitudes(taylor, order))
        return np.abs(product) if by_channel else np.hypot.reduce(np.abs(product), initial=0.0)

    terms = (
        chirp / 2 * size(curvature, 0),
        size(rate, 1) / (2 * np.pi),
        size(curvature, 2) / (2 * np.pi) ** 2,  # the Taylor coefficient is A''/2
        size(mixed, 0) / (2 * np.pi),
    )
    leading = size(value, 0)
    with np.errstate(divide="ignore"):
        return Estimates(*(np.divide(term, leading, out=0 * term, where=term > 0) for term in terms))


def at_leading_order(kernel: Kernel, frequencies: RealArray, taylor: RealArray) -> RealArray:
    """``taylor`` with its amplitudes times K(f, t_f): the mode as the next kernel sees it."""
    matrix = kernel.modulation(frequencies[None].copy(), time_of_frequency(taylor))[:, :, 0]
    carried = np.einsum("cin,nik->nck", matrix, taylor[:, 1::2] + 1j * taylor[:, 2::2])
    result = np.empty((frequencies.size, 1 + 2 * kernel.channels, taylor.shape[2]))
    result[:, 0], result[:, 1::2], result[:, 2::2] = taylor[:, 0], carried.real, carried.imag
    return result


def _derivatives(
    kernel: Kernel, frequencies: RealArray, times: RealArray, spread: RealArray
) -> tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]:
    """G, ∂t G, ∂t² G and ∂t ∂f G, each (channels, inputs, n), without their common factor exp(2πifd).

    That factor can turn by thousands of radians, so it is differentiated by hand and only K numerically.
    """
    bandwidth = kernel.bandwidth(frequencies, times - spread, times + spread)
    step = _TURN / (2 * np.pi * np.maximum(bandwidth, 1e-9 * frequencies))
    around = (times[:, None] + np.arange(-2, 3) * step[:, None]).ravel()
    spacing = 1e-3 / (1 / frequencies + 2 * np.pi * kernel.delay_spread)
    sampled_at = (frequencies + np.array([[-1.0], [0.0], [1.0]]) * spacing).repeat(5, axis=1)

    def in_time(samples: ComplexArray) -> list[ComplexArray]:
        samples = samples.reshape(*samples.shape[:-1], times.size, 5)
        middle = samples[..., 2]
        changes = samples - middle[..., None]  # so that a constant has derivatives of exactly 0
        return [middle, *(changes @ derivative_weights(2)[n] / step**n for n in (1, 2))]

    below, middle, above = np.moveaxis(kernel.modulation(sampled_at, around), 2, 0)
    k, k_t, k_tt = in_time(middle)
    k_f, k_tf, _ = in_time(above - below)
    k_f, k_tf = k_f / (2 * spacing), k_tf / (2 * spacing)
    found = kernel.delay(around)
    if found is None:
        return k, k_t, k_tt, k_tf
    d, (d_t, d_tt, _) = in_time(found[0])[0], in_time(found[1])
    omega = 2j * np.pi * frequencies
    rate = k_t + omega * d_t * k
    curvature = k_tt + 2 * omega * d_t * k_t + (omega * d_tt + (omega * d_t) ** 2) * k
    return k, rate, curvature, k_tf + omega * d_t * k_f + 2j * np.pi * (d_t * k + d * rate)
