"""A binary's frame at every time: a table through the merger, a cone after it, and a past found on demand."""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import RealArray
from .frame import FrameSource
from .post_newtonian import MAXIMUM_STEPS, Equations, Spins
from .quaternions import Quaternion, inverse
from .transport import IDENTITY, Motion, evaluate, transport

_LONG = 1e9  # in units of M


class _Table(NamedTuple):
    """The steps so far, with the quaternion and the spins at the first knot."""

    knots: RealArray
    powers: RealArray
    quaternion: Quaternion
    spins: Spins


class EvolvedFrame(FrameSource):
    """The frame that follows a motion, and the post-Newtonian equations before it.

    Args:
        unit: The total mass in seconds. All other arguments are in that unit.
        motion: The angular velocity, forwards to the end of the join with the ringdown or beyond.
        spin: The angular velocity about the remnant's spin, on the frame's axes at the motion's end.
        equations: The equations that continue the frame to earlier times.
        spins: The spins at the motion's start.
        reference: The time at which the frame is the identity, not before that start.
    """

    def __init__(
        self,
        unit: float,
        motion: Motion,
        spin: tuple[float, float, float],
        equations: Equations,
        spins: Spins,
        reference: float,
    ) -> None:
        self._unit, self._spin, self._equations = unit, spin, equations
        self._follow(motion, IDENTITY, spins)
        if reference != motion.knots[0]:
            self._follow(
                motion, inverse(self.quaternions(np.array([reference * unit]))[:, 0].tolist()), spins
            )

    def _follow(self, motion: Motion, start: Quaternion, spins: Spins) -> None:
        powers, self._end = transport(motion, start)
        self._table = _Table(motion.knots, powers, start, spins)

    def quaternions(self, times: RealArray) -> RealArray:
        times = np.ascontiguousarray(times, dtype=float)
        values = np.empty((4, len(times)))
        if len(times):
            table = self._reaching(float(times.min()) / self._unit)
            evaluate(times, self._unit, table.knots, table.powers, self._end, self._spin, values)
        return values

    def rate(self, start: RealArray, end: RealArray) -> RealArray:
        start, end = np.ascontiguousarray(start, float), np.ascontiguousarray(end, float)
        if start.shape != end.shape:
            start, end = (times.copy() for times in np.broadcast_arrays(start, end))
        return self._equations.rates(start.ravel(), end.ravel(), math.hypot(*self._spin), self._unit).reshape(
            end.shape
        )

    def check_span(self, start: float, end: float) -> None:
        if start < -_LONG * self._unit:  # meet the limit on cycles before any other work is done
            self._reaching(start / self._unit)

    def _reaching(self, time: float) -> _Table:
        """A table that holds a time. The steps depend on the binary alone, so threads may race here."""
        table = self._table
        if time > table.knots[0] - 1e-12 * abs(table.knots[0]) and len(table.powers):
            return table
        knots = self._equations.steps(
            float(table.knots[0]),
            min(time, table.knots[0] - 1.0),
            overshoot=True,
            budget=max(MAXIMUM_STEPS - len(table.powers), 0),
        )
        motion, spins = self._equations.evolve(knots, table.spins)
        powers, quaternion = transport(motion, table.quaternion)
        self._table = table = _Table(
            np.concatenate((knots[:0:-1], table.knots)),
            np.concatenate((powers[::-1], table.powers)),
            quaternion,
            spins,
        )
        return table
