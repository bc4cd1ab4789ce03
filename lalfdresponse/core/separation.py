"""Applies a kernel that depends on both frequency and time, as a short sum of products of the two."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy.fft import dct, ifft

from .arrays import ComplexArray, RealArray
from .budget import Budget
from .kernel import Kernel

_MAXIMUM_TERMS = 1024
_VALUES_AT_ONCE = 2**16
_PROBES = 17
_SHARE = 1 / 30


def apply_separated(
    kernel: Kernel,
    spectrum: ComplexArray,
    frequencies: RealArray,
    times: RealArray,
    reference: float,
    turns: tuple[float, float],
    budget: Budget,
) -> ComplexArray:
    """y(t) = Σ_f G(f, t) spectrum(f) exp(2πift) / size on matching FFT grids.

    G, less the constant delay ``reference``, is interpolated in frequency or in time. ``turns`` bounds
    its cycles across the frequencies and across the times, and so says which needs fewer nodes.
    """
    in_time = bool(turns[1] < turns[0] + 0.5)
    axis, other = (times, frequencies) if in_time else (frequencies, times)
    centre, half = (axis[0] + axis[-1]) / 2, (axis[-1] - axis[0]) / 2

    def sample(points: RealArray, others: RealArray) -> ComplexArray:
        """G, shape (channels, inputs, points, others), at points of the interpolated axis in [-1, 1]."""
        along = (centre + half * points).repeat(others.size)
        if not in_time:
            return kernel(along.reshape(points.size, -1), others, reference)
        values = kernel(np.tile(others, points.size)[None], along, reference)
        return values.reshape(*values.shape[:2], points.size, others.size)

    probes = other[np.linspace(0, other.size - 1, _PROBES).astype(int)]
    terms, error = _terms_needed(
        lambda points: sample(points, probes), turns[in_time], in_time, _SHARE * budget.tolerance
    )
    if error > budget.promise:
        budget.complain(
            frequencies[0], frequencies[-1], "the kernel is not smooth there, or is lost in rounding."
        )
    points, position = chebyshev.chebpts1(terms), (axis - centre) / half
    result = np.zeros((kernel.channels, times.size), complex)
    at_once = max(1, _VALUES_AT_ONCE // times.size)
    for first in range(0, terms, at_once):
        some = slice(first, first + at_once)
        values, basis = sample(points[some], other), _lagrange_basis(points, some, position)
        if in_time:
            result += (ifft((values * spectrum[:, None]).sum(axis=1)) * basis).sum(axis=1)
        else:
            result += (values * ifft(spectrum[:, None] * basis)).sum(axis=(1, 2))
    return result


def _terms_needed(
    sample: Callable[[RealArray], ComplexArray], turns: float, in_time: bool, tolerance: float
) -> tuple[int, float]:
    """How many Chebyshev nodes resolve the kernel, from the decay of its coefficients, and the error left."""
    count, last_tail = min(16 + 2 * int(2 * turns), _MAXIMUM_TERMS), np.inf
    while True:
        values = sample(chebyshev.chebpts1(count))
        power = (np.abs(values) ** 2).sum(axis=(0, 1))
        # A detector's response can grow by decades across a band, and each frequency must be right.
        scale = power.mean(axis=0) if in_time else np.quantile(power.mean(axis=1), 0.1)
        scale = np.maximum(scale, 1e-26 * power.max() / tolerance**2) + 1e-300
        sizes = np.sqrt(((np.abs(dct(values, axis=2) / count) ** 2).sum(axis=(0, 1)) / scale).max(axis=1))
        tail = sizes[-3:].max()
        is_noise = last_tail / 2.5 < tail < 0.01  # more nodes do not help
        if tail <= tolerance or is_noise or count >= _MAXIMUM_TERMS:
            large = (sizes > max(tolerance, 3 * tail)).nonzero()[0]
            return int(large[-1]) + 2 if large.size else 2, 0.0 if tail <= tolerance else tail * np.sqrt(
                count
            )
        count, last_tail = 2 * count, tail


def _lagrange_basis(points: RealArray, some: slice, position: RealArray) -> RealArray:
    """Some of the polynomials that are 1 at one Chebyshev point and 0 at the others, at ``position``."""
    count = points.size
    angles = np.arccos(points[some])[:, None]
    offsets = position - points[some, None]
    slopes = count * np.sin(count * angles) / np.sin(angles)
    whole = np.cos(count * np.arccos(np.clip(position, -1, 1)))
    at_node = np.abs(offsets) < 1e-9
    return np.where(at_node, 1.0, whole / (slopes * np.where(at_node, 1.0, offsets)))
