"""A smooth orbital velocity v(t) = (πMf)^(1/3) that keeps step with a waveform. Times are in units of M.

A waveform's own t_f has kinks at the model's junctions and turns back at the merger. So v is fitted as
θ exp(θ² P(θ)), where θ is the Newtonian velocity at that time before the peak and P is one polynomial.
"""

import math

import numpy as np

from ..core.arrays import RealArray
from ..core.compiled import compiled, inlined
from ..core.lanes import scratch
from .ringdown import time_left

_KNOTS = 41
#: Where the fit wants t_f, as fractions of the frequency at the amplitude's peak.
LATTICE = np.linspace(0.04, 1.0, _KNOTS) ** 3
#: The Newtonian chirp would end this long after the peak.
OVERRUN = 12.0

_TERMS = 9
_FIT_POINTS = 0.5 - 0.5 * np.cos(np.pi * (np.arange(40) + 0.5) / 40)
_FIT = np.linalg.pinv(np.vander(2 * _FIT_POINTS - 1, _TERMS, increasing=True))


def fit_chirp(eta: float, frequencies: RealArray, times: RealArray) -> RealArray:
    """The constants of ``velocity``, from t_f at the frequencies ``LATTICE`` times that of the peak.

    They are the peak's time, the highest θ, and the coefficients of P in rising powers.
    """
    chirp = np.zeros(_TERMS + 2)
    _fit_chirp(eta, frequencies, times, chirp)
    return chirp


@compiled
def _fit_chirp(eta: float, frequencies: RealArray, times: RealArray, chirp: RealArray) -> None:
    chirp[0], chirp[1] = times[_KNOTS - 1], 0.5 * (eta * OVERRUN / 5) ** -0.125
    scaled, remainder, time = scratch(3), scratch(3), np.inf
    for k in range(_KNOTS - 1, -1, -1):
        # Far outside its calibration a model's t_f may turn back early. The fit only needs it in order.
        time = min(time, times[k])
        scaled[0, k] = (1 + (chirp[0] - time) / OVERRUN) ** -0.125
        speed = (math.pi * frequencies[k]) ** (1 / 3)
        remainder[0, k] = math.log(speed / (chirp[1] * scaled[0, k])) / (scaled[0, k] * scaled[0, k])
    k = 0
    for i in range(len(_FIT_POINTS)):  # each is read off the straight lines between the knots
        while k < _KNOTS - 2 and scaled[0, k + 1] <= _FIT_POINTS[i]:
            k += 1
        part = max(_FIT_POINTS[i] - scaled[0, k], 0.0) / (scaled[0, k + 1] - scaled[0, k] + 1e-300)
        for term in range(_TERMS):
            chirp[2 + term] += _FIT[term, i] * (
                remainder[0, k] + part * (remainder[0, k + 1] - remainder[0, k])
            )


@inlined
def velocity(chirp: RealArray, time: float) -> float:
    """v at any time. It levels off at the peak."""
    scaled = 1.0 / math.sqrt(math.sqrt(math.sqrt(1.0 + time_left(chirp[0] - time) / OVERRUN)))
    remainder = 0.0
    for k in range(_TERMS + 1, 1, -1):
        remainder = remainder * (2.0 * scaled - 1.0) + chirp[k]
    return chirp[1] * scaled * math.exp(scaled * scaled * remainder)
