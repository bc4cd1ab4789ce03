"""What every source of a co-precessing frame offers."""

from abc import ABC, abstractmethod

import numpy as np

from ..core.arrays import RealArray


class FrameSource(ABC):
    """The active rotation from the source frame to the co-precessing frame (paper, section V A).

    It is smooth and defined at every time. Times are seconds on the carrier's clock.
    """

    @abstractmethod
    def quaternions(self, times: RealArray) -> RealArray:
        """Unit quaternions (w, x, y, z), of shape (4, n), at times (n,) in any order."""

    @abstractmethod
    def rate(self, start: RealArray, end: RealArray) -> RealArray:
        """The highest angular frequency of the frame's motion between two times, in rad/s, elementwise."""

    def check_span(self, start: float, end: float) -> None:  # noqa: B027
        """Raise an InputError if the frame is only a smooth stand-in somewhere between two times."""


class FixedFrame(FrameSource):
    """The frame of a binary with aligned spins: the identity."""

    def quaternions(self, times: RealArray) -> RealArray:
        values = np.zeros((4, len(times)))
        values[0] = 1.0
        return values

    def rate(self, start: RealArray, end: RealArray) -> RealArray:
        return np.zeros(np.broadcast(start, end).shape)
