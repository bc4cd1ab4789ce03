"""From a frame's angular velocity to its quaternion, with minimal rotation (paper, section V A).

The velocity Ω is given on the frame's own axes, as the complex number Ωx + iΩy. Minimal rotation is Ωz = 0,
so q̇ = q Ω / 2 obeys it by construction, through every join and at every tilt. Times are in units of M.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled, cos_sin, inlined
from .collocation import AHEAD, CONVERGED, INTEGRAL, MAXIMUM_SWEEPS, ORDER, POWERS, WEIGHTS
from .quaternions import Quaternion, inlined_product

IDENTITY = (1.0, 0.0, 0.0, 0.0)


class Motion(NamedTuple):
    """A stretch of a frame's history, forwards or backwards in time."""

    #: The ends of the steps, (n + 1,).
    knots: RealArray
    #: Ωx + iΩy at the nodes of each step, (n, ORDER).
    velocity: ComplexArray

    def then(self, other: "Motion") -> "Motion":
        """This stretch, followed by one that starts where it ends."""
        return Motion(
            np.concatenate((self.knots, other.knots[1:])), np.concatenate((self.velocity, other.velocity))
        )


def transport(motion: Motion, start: Quaternion) -> tuple[RealArray, Quaternion]:
    """The quaternion on each step as rising powers of a time from -1 to 1, (n, ORDER + 1, 4), and its end."""
    powers = np.empty((len(motion.velocity), ORDER + 1, 4))
    return powers, _transport(motion.knots, motion.velocity, start, np.empty((ORDER, 4)), powers)


@inlined
def _weighted(start: Quaternion, matrix: RealArray, row: int, count: int, slopes: RealArray) -> Quaternion:
    w, x, y, z = start
    for j in range(count):
        weight = matrix[row, j]
        w, x = w + weight * slopes[j, 0], x + weight * slopes[j, 1]
        y, z = y + weight * slopes[j, 2], z + weight * slopes[j, 3]
    return w, x, y, z


_WEIGHTS = WEIGHTS.reshape(1, ORDER).copy()


@compiled
def _transport(
    knots: RealArray, velocity: ComplexArray, start: Quaternion, slopes: RealArray, powers: RealArray
) -> Quaternion:
    q = start
    for step in range(len(velocity)):
        scale = 0.25 * (knots[step + 1] - knots[step])
        slope = (0.0, 0.0, 0.0, 0.0)
        for sweep in range(MAXIMUM_SWEEPS):
            change = 0.0
            for i in range(ORDER):
                w, x, y, z = _weighted(q, INTEGRAL, i, ORDER if sweep else i, slopes)
                if sweep == 0:
                    w, x = w + AHEAD[i] * slope[0], x + AHEAD[i] * slope[1]
                    y, z = y + AHEAD[i] * slope[2], z + AHEAD[i] * slope[3]
                a, b = scale * velocity[step, i].real, scale * velocity[step, i].imag
                slope = (-x * a - y * b, w * a - z * b, w * b + z * a, x * b - y * a)
                for c in range(4):
                    change += (slope[c] - slopes[i, c]) ** 2
                    slopes[i, c] = slope[c]
            if sweep and change <= CONVERGED**2 * ORDER:
                break
        sign = 1.0
        for k in range(ORDER + 1):
            term = _weighted((0.0, 0.0, 0.0, 0.0) if k else q, POWERS, k, ORDER, slopes)
            for c in range(4):
                powers[step, k, c] = sign * term[c]
            sign = sign if scale > 0 else -sign
        w, x, y, z = _weighted(q, _WEIGHTS, 0, ORDER, slopes)
        norm = 1.0 / math.sqrt(w * w + x * x + y * y + z * z)
        q = (w * norm, x * norm, y * norm, z * norm)
    return q


@compiled
def evaluate(
    times: RealArray,
    unit: float,
    knots: RealArray,
    powers: RealArray,
    end: Quaternion,
    spin: tuple[float, float, float],
    out: RealArray,
) -> None:
    """Fill out (4, n) with the quaternions at times / unit, none of which is before the first knot.

    After the last knot, where the quaternion is ``end``, the axis turns on a cone. ``spin`` is the angular
    velocity about the cone's axis, on the frame's axes at that knot.
    """
    speed = math.sqrt(spin[0] ** 2 + spin[1] ** 2 + spin[2] ** 2)
    per_speed = 1.0 / speed if speed > 0 else 0.0
    per_unit, last = 1.0 / unit, len(powers) - 1
    step, low, high, middle, per_half = 0, 1.0, 0.0, 0.0, 0.0
    for i in range(len(times)):
        time = times[i] * per_unit
        if time >= knots[last + 1]:
            half_turns = (time - knots[last + 1]) * (0.25 / math.pi)
            cosine, sine = cos_sin(speed * half_turns)
            sine *= per_speed
            cone = inlined_product(end, (cosine, sine * spin[0], sine * spin[1], sine * spin[2]))
            cosine, sine = cos_sin(spin[2] * half_turns)
            w, x, y, z = inlined_product(cone, (cosine, 0.0, 0.0, -sine))
        else:
            if not low <= time < high:
                step, above = 0, last + 1
                while above - step > 1:
                    probe = (step + above) >> 1
                    step, above = (probe, above) if knots[probe] <= time else (step, probe)
                low, high = knots[step], knots[step + 1]
                middle, per_half = 0.5 * (low + high), 2.0 / (high - low)
            s = (time - middle) * per_half
            at = np.uint64(step)
            w = x = y = z = 0.0
            for k in range(ORDER, -1, -1):
                w, x = w * s + powers[at, k, 0], x * s + powers[at, k, 1]
                y, z = y * s + powers[at, k, 2], z * s + powers[at, k, 3]
        out[0, i], out[1, i], out[2, i], out[3, i] = w, x, y, z
