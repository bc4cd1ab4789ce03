"""A smooth orbital velocity v(t) = (πMf)^(1/3) that keeps step with a waveform. Times are in units of M.

A waveform's own t_f has kinks at the model's junctions and turns back at the merger. So v is fitted as
θ exp(θ² P(θ)), where θ is the Newtonian velocity at that time before the peak and P is one polynomial.
"""

import math

import numpy as np

from ..core.arrays import RealArray
from ..core.compiled import inlined
from .ringdown import time_left

#: Where the fit wants t_f, as fractions of the frequency at the amplitude's peak.
LATTICE = np.linspace(0.04, 1.0, 41) ** 3
#: The Newtonian chirp would end this long after the peak.
OVERRUN = 12.0

_TERMS = 9
_FIT_POINTS = 0.5 - 0.5 * np.cos(np.pi * (np.arange(40) + 0.5) / 40)
_FIT = np.linalg.pinv(np.vander(2 * _FIT_POINTS - 1, _TERMS, increasing=True))


def fit_chirp(eta: float, frequencies: RealArray, times: RealArray) -> RealArray:
    """The constants of ``velocity``, from t_f at the frequencies ``LATTICE`` times that of the peak.

    They are the peak's time, the highest θ, and the coefficients of P in rising powers.
    """
    # Far outside its calibration a model's t_f may turn back early. The fit only needs it in order.
    times = np.minimum.accumulate(times[::-1])[::-1]
    top = 0.5 * (eta * OVERRUN / 5) ** -0.125
    scaled = (1 + (times[-1] - times) / OVERRUN) ** -0.125
    remainder = np.log(np.cbrt(math.pi * frequencies) / (top * scaled)) / scaled**2
    return np.concatenate(((times[-1], top), _FIT @ np.interp(_FIT_POINTS, scaled, remainder)))


@inlined
def velocity(chirp: RealArray, time: float) -> float:
    """v at any time. It levels off at the peak."""
    scaled = 1.0 / math.sqrt(math.sqrt(math.sqrt(1.0 + time_left(chirp[0] - time) / OVERRUN)))
    remainder = 0.0
    for k in range(_TERMS + 1, 1, -1):
        remainder = remainder * (2.0 * scaled - 1.0) + chirp[k]
    return chirp[1] * scaled * math.exp(scaled * scaled * remainder)
