"""Smooth steps, to cut a signal into bands and stretches of time."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray, RealArray
from .compiled import compiled, inlined

# erf(x/√2)/2 as cubics between its values and slopes at steps of 1/64: good to 1e-10, and faster than libm.
_DENSITY, MOST_SIGMAS = 64, 8
_KNOTS = np.arange(MOST_SIGMAS * _DENSITY + 2) / _DENSITY
_VALUES = np.array([math.erf(x / math.sqrt(2)) / 2 for x in _KNOTS])
_SLOPES = np.exp(-(_KNOTS**2) / 2) / (math.sqrt(2 * math.pi) * _DENSITY)
_BENDS = _SLOPES[:-1] + _SLOPES[1:] - 2 * np.diff(_VALUES)
_CUBICS = np.stack((_VALUES[:-1], _SLOPES[:-1], np.diff(_VALUES) - _SLOPES[:-1] - _BENDS, _BENDS), axis=1)
_NOWHERE = np.empty((0, 0), complex)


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
        values = ((points - self.centre) / self.width).ravel()
        _ramp(values, self.sigmas)
        return values.reshape(points.shape)


def keep_between(
    values: ComplexArray,
    origin: float,
    step: float,
    rise: Ramp,
    fall: Ramp,
    span: tuple[int, int],
    removed: ComplexArray = _NOWHERE,
) -> None:
    """Multiply rows sampled at origin + n step by ``rise - fall``, in place, for n in the range ``span``.

    What this takes from each row is added to a row of ``removed``, which are used in rotation.
    """
    _keep_between(values, removed, origin, step, *span, *rise, *fall)


@inlined
def _step(x: float, sigmas: float) -> float:
    """The Gaussian's integral from 0 to x, held beyond ±sigmas."""
    scaled = min(abs(x), sigmas, MOST_SIGMAS) * _DENSITY
    knot = np.uint64(scaled)
    part = scaled - knot
    return math.copysign(
        _CUBICS[knot, 0] + part * (_CUBICS[knot, 1] + part * (_CUBICS[knot, 2] + part * _CUBICS[knot, 3])), x
    )


@compiled
def _ramp(offsets: RealArray, sigmas: float) -> None:
    for i in range(offsets.size):
        offsets[i] = 0.5 + 0.5 * _step(offsets[i], sigmas) / _step(sigmas, sigmas)


@compiled
def _keep_between(
    values: ComplexArray,
    removed: ComplexArray,
    origin: float,
    step: float,
    first: int,
    stop: int,
    rise_centre: float,
    rise_width: float,
    rise_sigmas: float,
    fall_centre: float,
    fall_width: float,
    fall_sigmas: float,
) -> None:
    rise_scale, fall_scale = 0.5 / _step(rise_sigmas, rise_sigmas), 0.5 / _step(fall_sigmas, fall_sigmas)
    flat_from = (rise_centre + rise_sigmas * rise_width - origin) / step + 1
    flat_to = int(
        max(min((fall_centre - fall_sigmas * fall_width - origin) / step - 1, 1.0 * stop), 1.0 * first)
    )
    n = first
    while n < stop:
        rise = (origin + n * step - rise_centre) * (1 / rise_width)
        fall = (origin + n * step - fall_centre) * (1 / fall_width)
        weight = rise_scale * _step(rise, rise_sigmas) - fall_scale * _step(fall, fall_sigmas)
        other = 0
        for row in range(values.shape[0]):
            kept = complex(weight * values[row, n].real, weight * values[row, n].imag)
            if removed.size:
                removed[other, n] += values[row, n] - kept
                other = other + 1 if other + 1 < removed.shape[0] else 0
            values[row, n] = kept
        n = flat_to if flat_from < n < flat_to else n + 1
