"""Precession as a kernel: a modulation with no delay (paper, section V A)."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled
from ..core.errors import InputError
from ..core.kernel import Kernel, SideBySide
from .frame import FrameSource
from .quaternions import Quaternion, inlined_product, towards
from .wigner import wigner_column, wigner_terms

#: The highest l of the compiled loop, whose polynomials have a fixed length so that it vectorises.
MAXIMUM_DEGREE = 8
_TERMS = MAXIMUM_DEGREE - 1


class _FrameKernel(Kernel):
    """A function of the frame alone, acting on the co-precessing mode (l, -m) with m > 0."""

    def __init__(self, frame: FrameSource, l: int, m: int) -> None:
        self.frame, self.l, self.m = frame, l, m

    @abstractmethod
    def factors(self, quaternions: RealArray) -> ComplexArray:
        """The modulation, of shape (channels, n), for quaternions (4, n)."""

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        values = self.factors(self.frame.quaternions(times))[:, None, None, :]
        return values if len(frequencies) == 1 else np.repeat(values, len(frequencies), axis=2)

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        # On a cone, the factor for the inertial mode m' turns at (m' + m cos β) times the precession rate.
        return (self.l + self.m) / (2 * math.pi) * self.frame.rate(start, end)

    def beside(self, others: Sequence[Kernel]) -> Kernel:
        siblings = [
            other for other in others if isinstance(other, _FrameKernel) and other.frame is self.frame
        ]
        return _SharedFrame([self, *siblings]) if len(siblings) == len(others) else super().beside(others)

    def overshoot(self, tolerance: float) -> float:
        # The harmonics of a cone end at the bandwidth; only nutation reaches past it, and weakly.
        return max(1.0, 1 + 0.25 * math.log(1e-3 / tolerance))

    def check_span(self, start: float, end: float) -> None:
        self.frame.check_span(start, end)


class _SharedFrame(SideBySide):
    """Several modes in one frame, which is evaluated once."""

    kernels: Sequence[_FrameKernel]

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        quaternions = self.kernels[0].frame.quaternions(times)
        values = np.empty((self.channels, self.inputs, *frequencies.shape), complex)
        for index, kernel in enumerate(self.kernels):
            values[:, index] = kernel.factors(quaternions)[:, None]
        return values


class PrecessionKernel(_FrameKernel):
    """Carries a(t) = h_{l,-m} of the co-precessing frame into h+ and h×, for a fixed observer.

    With h_{l,m} = (-1)^l conj(a), and Y' the harmonics of the observer as seen from the rotating frame,
    h+ = F+ a + c.c. and h× = F× a + c.c., where

        F+ = (Y'_{l,-m} + (-1)^l conj Y'_{l,m}) / 2,    F× = i (Y'_{l,-m} - (-1)^l conj Y'_{l,m}) / 2.

    So the sum over the 2l + 1 inertial modes is already done.
    """

    channels = 2

    def __init__(self, frame: FrameSource, l: int, m: int, inclination: float, azimuth: float) -> None:
        if not (2 <= l <= MAXIMUM_DEGREE and 1 <= m <= l):
            raise InputError(f"The mode ({l}, {m}) is outside 2 ≤ l ≤ {MAXIMUM_DEGREE} and 1 ≤ m ≤ l.")
        super().__init__(frame, l, m)
        self._observer = towards(inclination, azimuth)

    def factors(self, quaternions: RealArray) -> ComplexArray:
        values = np.empty((2, quaternions.shape[1]), dtype=complex)
        _polarization_factors(quaternions, self._observer, self.m, *_polynomials(self.l, self.m), values)
        return values


class InertialModeKernel(_FrameKernel):
    """Carries h_{l,-m} of the co-precessing frame into the inertial modes -l..l, one per channel."""

    def __init__(self, frame: FrameSource, l: int, m: int) -> None:
        super().__init__(frame, l, m)
        self.channels = 2 * l + 1

    def factors(self, quaternions: RealArray) -> ComplexArray:
        return wigner_column(self.l, -self.m, quaternions)


@lru_cache(maxsize=64)
def _polynomials(l: int, m: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The real factors of Y'_{l,-m}/2 and (-1)^l Y'_{l,m}/2, as rising powers of sin²(β/2)."""

    def expand(row: int, scale: float) -> tuple[float, ...]:
        terms = wigner_terms(l, row, 2)
        powers = [0.0] * _TERMS
        for k, term in enumerate(terms):
            for j in range(len(terms) - k):
                powers[k + j] += scale * term * (-1) ** j * math.comb(len(terms) - 1 - k, j)
        return tuple(powers)

    half_norm = math.sqrt((2 * l + 1) / (16 * math.pi))
    return expand(-m, half_norm), expand(m, (-1) ** l * half_norm)


@compiled
def _polarization_factors(
    quaternions: RealArray,
    observer: Quaternion,
    m: int,
    negative: tuple[float, ...],
    positive: tuple[float, ...],
    out: ComplexArray,
) -> None:
    """Y'_{l,-m} ∝ a^(m-2) b^(m+2) and conj Y'_{l,m} ∝ a^(m+2) b^(m-2), where a power of -1 conjugates."""
    extra = max(m - 2, 0)
    for i in range(quaternions.shape[1]):
        frame_inverse = (quaternions[0, i], -quaternions[1, i], -quaternions[2, i], -quaternions[3, i])
        w, x, y, z = inlined_product(frame_inverse, observer)
        a, b = complex(w, -z), complex(y, x)
        sine_square = x * x + y * y
        first, second = negative[_TERMS - 1], positive[_TERMS - 1]
        for k in range(_TERMS - 2, -1, -1):
            first, second = first * sine_square + negative[k], second * sine_square + positive[k]
        pair = a * b
        square = pair * pair
        shared = pair if extra & 1 else 1 + 0j
        shared = shared * square if extra & 2 else shared
        shared = shared * (square * square) if extra & 4 else shared
        lower = (b * b) * (b * (a.conjugate() if m == 1 else b)) * shared
        upper = (a * a) * (a * (b.conjugate() if m == 1 else a)) * shared
        lower_real, lower_imag = first * lower.real, first * lower.imag
        upper_real, upper_imag = second * upper.real, second * upper.imag
        out[0, i] = complex(lower_real + upper_real, lower_imag + upper_imag)
        out[1, i] = complex(upper_imag - lower_imag, lower_real - upper_real)
