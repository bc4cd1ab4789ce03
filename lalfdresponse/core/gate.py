"""An observation window, applied exactly to segments.

An edge is far sharper than the signal, so it is built up from Gaussian steps of shrinking width. The
difference of two steps is short in time, and so costs few samples however wide its spectrum is.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Mask, RealArray
from .ramps import Ramp
from .segment import Segment, fast_size

_SIGMAS = 6.0
_SHRINK = 8
#: A Planck step is much like a Gaussian one of this many widths.
_PLANCK_WIDTHS = 6


class Gate(NamedTuple):
    """A sum of Planck steps, in order and alternately up and down, each from ``starts`` to ``ends``.

    Where the first starts at minus infinity, the gate is open from the beginning; likewise at the end.
    """

    starts: RealArray
    ends: RealArray

    def __call__(self, times: RealArray) -> RealArray:
        last = np.maximum(self.starts.searchsorted(times, "right") - 1, 0)
        step = planck_step(times, self.starts[last], self.ends[last])
        return np.where(last % 2, 1 - step, step)

    def shifted(self, offset: float) -> "Gate":
        return Gate(self.starts + offset, self.ends + offset)

    def is_open(self, early: RealArray, late: RealArray) -> Mask:
        """Whether the gate is above zero anywhere between two times."""
        return self.ends[1::2].searchsorted(early) < self.starts[::2].searchsorted(late)

    def has_edge(self, early: RealArray, late: RealArray) -> Mask:
        return self.ends.searchsorted(early) < self.starts.searchsorted(late, "right")

    def shortest_edge(self, early: float = -math.inf, late: float = math.inf) -> float:
        """The length of the sharpest edge between two times, or infinity if there is none."""
        within = (self.ends > early) & (self.starts < late)
        return (self.ends[within] - self.starts[within]).min(initial=math.inf)

    def leakage(self, tolerance: float) -> float:
        """How far in Hz the sharpest edge spreads a signal."""
        return _planck_bandwidth(self.shortest_edge(), tolerance)

    def apply(self, segment: Segment, highest: float, tolerance: float) -> Iterator[Segment]:
        """Segments that sum to the gated signal, at frequencies of either sign up to ``highest``."""
        first, stop = self.ends.searchsorted(segment.start), self.starts.searchsorted(segment.end, "right")
        if first >= stop:
            if first % 2:
                yield segment
            return
        rate, wide = 1 / segment.step, segment.widened()
        offsets = np.arange(wide.size) * wide.step
        weights = np.full(wide.size, float(first % 2))
        for edge in range(first, stop):
            start, end, sign = (
                self.starts[edge] - segment.start,
                self.ends[edge] - segment.start,
                (-1) ** edge,
            )
            if _planck_bandwidth(end - start, tolerance) <= rate / 2:
                weights += sign * planck_step(offsets, start, end)
            else:
                # A step sharper than the edge would leak far more, and the two parts would have to cancel.
                width = max(_SIGMAS / (np.pi * rate), (end - start) / _PLANCK_WIDTHS)
                smooth = Ramp((start + end) / 2, width, _SIGMAS)
                weights += sign * smooth(offsets)
                yield from _sharpen(segment, smooth, end - start, sign, highest, tolerance)
        yield Segment(wide.start, wide.step, wide.lowest, wide.samples * weights)


def planck_step(times: RealArray, start: RealArray | float, end: RealArray | float) -> RealArray:
    """0 up to ``start``, 1 from ``end``, and infinitely smooth between."""
    with np.errstate(all="ignore"):
        x = (times - start) / (end - start)
        rising = 1 / (1 + np.exp(1 / x - 1 / (1 - x)))
    return np.where(times >= end, 1.0, np.where(times <= start, 0.0, rising))


def planck_spectrum(frequencies: RealArray, length: float) -> RealArray:
    """The envelope of a Planck step's spectrum, over that of a hard step."""
    return np.exp(-np.sqrt(4 * np.pi * frequencies * length))


def _planck_bandwidth(length: float, tolerance: float) -> float:
    """Where ``planck_spectrum`` is far below the tolerance."""
    return math.log(1e-3 * tolerance) ** 2 / (10 * length) if length else math.inf


def _sharpen(
    segment: Segment, smooth: Ramp, length: float, sign: int, highest: float, tolerance: float
) -> Iterator[Segment]:
    """The signal times the difference between a Planck step of ``length`` and the ``smooth`` step."""
    farthest = highest + max(abs(segment.lowest), abs(segment.highest))
    width = smooth.width
    # What is left is odd about the middle, so its transform is of second order in the width.
    while (2 * np.pi * farthest * max(width, length)) ** 2 > 0.01 * tolerance:
        is_last = length >= width
        spread = _planck_bandwidth(length, tolerance) if is_last else 0.0
        spread = max(spread, _SIGMAS / (2 * np.pi * (width if is_last else width / _SHRINK)))
        lowest, step = segment.lowest - spread, 1 / (1 / segment.step + 2 * spread)
        size = fast_size(2 * max(_SIGMAS * width, length / 2) / step + 2)
        start = segment.start + smooth.centre - size // 2 * step
        offsets = (start - segment.start - smooth.centre) + np.arange(size) * step
        if is_last:
            sharper = planck_step(offsets, -length / 2, length / 2)
        else:
            sharper = Ramp(0.0, width / _SHRINK, _SIGMAS)(offsets)
        weights = sign * (sharper - Ramp(0.0, width, _SIGMAS)(offsets))
        yield Segment(start, step, lowest, segment.resampled(start, step, lowest, size) * weights)
        if is_last:
            return
        width /= _SHRINK
