"""The frame after the merger (paper, section V B). Times and rates are in units of M.

The axis turns about the remnant's spin at ω_220 - ω_210, with a constant opening angle. The paper switches
to that motion at the amplitude's peak. Here the angular velocity blends into it with an error function,
since a kink in the frame would put power at all frequencies.
"""

import math

import numpy as np

from ..core.arrays import RealArray
from ..core.compiled import compiled, inlined

#: The standard deviation of the blend.
JOIN_WIDTH = 5.0
#: Farther than this from the peak, the other side's weight is below 1e-9.
JOIN_REACH = 6 * JOIN_WIDTH


@inlined
def inspiral_weight(before_peak: float) -> float:
    """1 well before the peak and 0 well after it."""
    if abs(before_peak) >= JOIN_REACH:
        return 1.0 if before_peak > 0 else 0.0
    return 0.5 * math.erfc(-before_peak / (math.sqrt(2.0) * JOIN_WIDTH))


@inlined
def time_left(before_peak: float) -> float:
    """The integral of ``inspiral_weight``: the time to the peak, which settles smoothly at 0."""
    if abs(before_peak) >= JOIN_REACH:
        return max(before_peak, 0.0)
    bell = math.exp(-0.5 * (before_peak / JOIN_WIDTH) ** 2) * JOIN_WIDTH / math.sqrt(2 * math.pi)
    return before_peak * inspiral_weight(before_peak) + bell


def join_weights(before_peak: RealArray) -> RealArray:
    """``inspiral_weight`` and ``time_left`` of an array, stacked on a new first axis."""
    values = np.empty((2, before_peak.size))
    _join_weights(before_peak.ravel(), values)
    return values.reshape(2, *before_peak.shape)


@compiled
def _join_weights(before_peak: RealArray, out: RealArray) -> None:
    for i in range(len(before_peak)):
        out[0, i], out[1, i] = inspiral_weight(before_peak[i]), time_left(before_peak[i])
