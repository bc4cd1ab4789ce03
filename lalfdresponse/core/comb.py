"""The Fourier comb for a periodic kernel (section IV D): s(f) = Σ c_n(f - n f0) h(f - n f0)."""

import numpy as np
from numpy.fft import fft, fftshift
from numpy.polynomial import chebyshev

from .arrays import ComplexArray, IntegerArray, RealArray
from .errors import InputError
from .kernel import Kernel
from .panels import Panels, amplitudes, time_of_frequency

MAXIMUM_TEETH = 2**16
_VALUES_AT_ONCE = 2**18
_ROUNDING = 1e-13


def delay_coefficients(teeth: IntegerArray, frequency: float, amplitude: float, phase: float) -> ComplexArray:
    """c_n of the delay d = amplitude cos(2π f0 t - phase), which are Bessel functions.

    For LISA's orbit the amplitude is R cos β and the phase is λ.
    """
    from scipy.special import jv

    return 1j**teeth * np.exp(-1j * teeth * phase) * jv(teeth, 2 * np.pi * frequency * amplitude)


def coefficients(kernel: Kernel, frequencies: RealArray, period: float, size: int) -> ComplexArray:
    """c_n in G = Σ c_n exp(2πi n t / period), for n from -size/2: shape (channels, inputs, f, n)."""
    times = np.arange(size) * (period / size)
    return fftshift(fft(kernel(frequencies[:, None].repeat(size, axis=1), times)), axes=-1) / size


def extent(magnitudes: RealArray, truncation: float) -> int:
    """The least N such that the sum of |c_n| over |n| > N is below ``truncation``, for n from -size/2."""
    teeth = np.abs(np.arange(magnitudes.size) - magnitudes.size // 2)
    from_outside = np.bincount(teeth, magnitudes)[::-1].cumsum()
    return max(0, int((from_outside >= truncation).sum()) - 1)


def _relative_extent(magnitudes: RealArray, truncation: float) -> int:
    return extent(magnitudes, truncation * float(np.linalg.norm(magnitudes)) + 1e-300)


def spectrum(kernel: Kernel, frequency: float, period: float, truncation: float) -> RealArray:
    """|c_n| at one frequency, for n from -size/2, until what is left is ``truncation`` of their L2 norm."""
    at = np.array([frequency])
    # Fewer samples than the bandwidth asks for could fold a lone high harmonic onto a low one.
    fastest = kernel.bandwidth(at, np.zeros(1), np.array([period]))[0] * period
    size = max(64, 1 << int(min(fastest, MAXIMUM_TEETH) * 2).bit_length())
    while size <= 4 * MAXIMUM_TEETH:
        magnitudes = np.linalg.norm(coefficients(kernel, at, period, size), axis=(0, 1))[0]
        magnitudes[magnitudes < _ROUNDING * np.linalg.norm(magnitudes)] = 0  # its sum would never converge
        if _relative_extent(magnitudes, truncation) < size // 4:
            return magnitudes
        size *= 2
    raise InputError(
        f"The comb needs over {MAXIMUM_TEETH} teeth at {frequency:g} Hz. Check that the period of "
        f"{period:g} s is right and that the kernel is smooth, or use Banded()."
    )


def comb_response(
    panels: Panels,
    kernel: Kernel,
    period: float,
    truncation: float,
    frequencies: RealArray,
    taylor: RealArray,
) -> RealArray:
    """The comb's sum for one mode, laid out as a Rule's result."""
    ends = frequencies.min(), frequencies.max()
    count = 1 + max(_relative_extent(spectrum(kernel, end, period, truncation), truncation) for end in ends)
    teeth, size = np.arange(-count, count + 1), 1 << (2 * count + 8).bit_length()
    found = kernel.delay(np.arange(64) * (period / 64))
    reach = kernel.delay_spread + (0.0 if found is None else np.abs(found[0]).max())
    # c_n changes little across the comb, so it is interpolated from a few frequencies.
    terms = 6 + int(4 * np.pi * reach * count / period) if reach else 1
    points = chebyshev.chebpts1(terms)
    basis = chebyshev.chebvander(-teeth / count, terms - 1) @ np.linalg.inv(
        chebyshev.chebvander(points, terms - 1)
    )
    arrival = kernel.arrival_delay(time_of_frequency(taylor))
    result = np.zeros((frequencies.size, 1 + 2 * kernel.channels))
    result[:, 0] = 0.0 if arrival is None else frequencies * arrival[0]
    at_once = max(1, _VALUES_AT_ONCE // (size * terms))
    for first in range(0, frequencies.size, at_once):
        some = slice(first, first + at_once)
        centres = frequencies[some, None]
        sampled = coefficients(kernel, (centres + points * count / period).ravel(), period, size)
        sampled = sampled[..., size // 2 + teeth].reshape(*sampled.shape[:2], centres.size, terms, teeth.size)
        shifted = (centres - teeth / period).ravel()
        there = panels.expand(np.clip(shifted, panels.lower[0], panels.upper[-1]))
        cycles = there[:, 0, 0].reshape(centres.size, -1) - (taylor[some, 0, 0] + result[some, 0])[:, None]
        mode = (
            amplitudes(there)
            * ((shifted >= panels.lower[0]) * np.exp(2j * np.pi * (cycles.ravel() % 1)))[:, None]
        )
        total = np.einsum("cifjn,nj,fni->fc", sampled, basis, mode.reshape(centres.size, teeth.size, -1))
        result[some, 1:] = np.ascontiguousarray(total).view(float)
    return result
