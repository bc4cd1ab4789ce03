"""Smooth steps, to cut a signal into bands and stretches of time."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import RealArray
from .compiled import compiled


class Ramp(NamedTuple):
    """A Gaussian step from 0 to 1, exactly flat beyond ``sigmas`` widths from its centre."""

    centre: float
    width: float
    sigmas: float

    @property
    def start(self) -> float:
        return self.centre - self.sigmas * self.width

    @property
    def end(self) -> float:
        return self.centre + self.sigmas * self.width

    def __call__(self, points: RealArray) -> RealArray:
        return _ramp(points.ravel(), self.centre, self.width, self.sigmas).reshape(points.shape)


@compiled
def _ramp(points: RealArray, centre: float, width: float, sigmas: float) -> RealArray:
    result = np.empty(points.size)
    scale = 0.5 / math.erf(sigmas / math.sqrt(2))
    for i in range(points.size):
        offset = points[i] - centre
        if abs(offset) >= sigmas * width:
            result[i] = 1.0 if offset >= 0 else 0.0
        else:
            result[i] = 0.5 + scale * math.erf(offset / (width * math.sqrt(2)))
    return result
