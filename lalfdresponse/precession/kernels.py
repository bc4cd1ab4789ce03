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
from ..core.lanes import WIDTH, join, polynomial, power, read_complex, rows_of, spread, write_complex
from .frame import FrameSource
from .quaternions import Quaternion, inlined_product, towards
from .wigner import wigner_column, wigner_terms

#: The highest l of the compiled loop, whose polynomials have a fixed length.
MAXIMUM_DEGREE = 8
_TERMS = MAXIMUM_DEGREE - 1


class _FrameKernel(Kernel):
    """A function of the frame alone, acting on the co-precessing mode (l, -m) with m > 0."""

    def __init__(self, frame: FrameSource, l: int, m: int) -> None:
        self.frame, self.l, self.m = frame, l, m

    @abstractmethod
    def add_modulated(self, quaternions: RealArray, series: ComplexArray, out: ComplexArray) -> None:
        """Add the modulation times a series (n,) to ``out`` (channels, n). n is a multiple of WIDTH."""

    def modulate(self, times: RealArray, series: ComplexArray) -> ComplexArray:
        return _SharedFrame([self]).modulate(times, series)

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        padded = np.resize(times, len(times) + -len(times) % WIDTH)
        values = self.modulate(padded, np.ones((1, len(padded)), complex))
        return np.repeat(values[:, None, None, : len(times)], len(frequencies), axis=2)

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

    def modulate(self, times: RealArray, series: ComplexArray) -> ComplexArray:
        quaternions = np.ascontiguousarray(self.kernels[0].frame.quaternions(times))
        result = np.zeros((self.channels, len(times)), complex)
        for kernel, row in zip(self.kernels, series, strict=True):
            kernel.add_modulated(quaternions, row, result)
        return result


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

    def add_modulated(self, quaternions: RealArray, series: ComplexArray, out: ComplexArray) -> None:
        if len(series) % WIDTH or not len(series) == quaternions.shape[1] == out.shape[1]:
            raise TypeError(f"The samples must be of one length, which is a multiple of {WIDTH}.")
        _add_polarizations(quaternions, self._observer, self.m, *_polynomials(self.l, self.m), series, out)


class InertialModeKernel(_FrameKernel):
    """Carries h_{l,-m} of the co-precessing frame into the inertial modes -l..l, one per channel."""

    def __init__(self, frame: FrameSource, l: int, m: int) -> None:
        super().__init__(frame, l, m)
        self.channels = 2 * l + 1

    def add_modulated(self, quaternions: RealArray, series: ComplexArray, out: ComplexArray) -> None:
        out += wigner_column(self.l, -self.m, quaternions) * series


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
def _add_polarizations(
    quaternions: RealArray,
    observer: Quaternion,
    m: int,
    negative: tuple[float, ...],
    positive: tuple[float, ...],
    series: ComplexArray,
    out: ComplexArray,
) -> None:
    """Y'_{l,-m} ∝ a^(m-2) b^(m+2) and conj Y'_{l,m} ∝ a^(m+2) b^(m-2), where a power of -1 conjugates."""
    size = len(series)
    for i in range(0, size, WIDTH):
        frame = rows_of(quaternions, i)
        inverse = (
            frame[0],
            -1.0 * frame[size // WIDTH],
            -1.0 * frame[2 * size // WIDTH],
            -1.0 * frame[3 * size // WIDTH],
        )
        w, x, y, z = inlined_product(inverse, observer)
        a, b = join(w, -1.0 * z), join(y, x)
        shared = spread(1 + 0j)
        for _ in range(m - 2):
            shared *= a * b
        lower = (b * b) * (b * (join(w, z) if m == 1 else b)) * polynomial(power(b), negative)
        upper = (a * a) * (a * (join(y, -1.0 * x) if m == 1 else a)) * polynomial(power(b), positive)
        shared *= read_complex(rows_of(series, 2 * i))
        difference = (lower - upper) * shared
        write_complex(rows_of(out, 2 * i), (lower + upper) * shared, True)
        write_complex(rows_of(out, 2 * (size + i)), join(-1.0 * difference.imag, difference.real), True)
