"""The paper's frame: an inspiral's sampled axis, smoothed and extended at both ends (section V B).

Times are in units of M. A track counts them from its own amplitude peak.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import RealArray
from .collocation import INTEGRAL, WEIGHTS, node_times
from .evolved import EvolvedFrame
from .post_newtonian import Equations, Spins
from .quaternions import inverse, product, rotate
from .radiation_axis import minimal_frames
from .ringdown import JOIN_REACH, join_weights
from .smoothing import SAMPLES_PER_WIDTH, smooth_axis
from .transport import Motion

#: The smoothing's width in orbital phase at the merger. It widens as 1/v before, where precession is slower.
SMOOTHING = math.pi
#: The blend from the post-Newtonian past is half as wide as the smoothing, and spans ±6 of its own widths.
_MARGIN = 4 * SAMPLES_PER_WIDTH
_STENCIL = 8


@dataclass(frozen=True, eq=False)
class Track:
    """A smoothed inspiral frame, sampled from a little before its start to a little after its peak."""

    #: When the inspiral starts, a negative time.
    start: float
    times: RealArray
    #: Five rows on the frame's own axes: Ωx, Ωy, and the direction of the final angular momentum.
    rows: RealArray
    #: ω_220 - ω_210 of the remnant.
    cone_rate: float

    def at(self, times: RealArray) -> RealArray:
        """The rows at any times, by local polynomials. The samples are dense, so these join to 1e-10."""
        times = np.clip(times, self.times[0], self.times[-1])
        first = np.clip(np.searchsorted(self.times, times) - _STENCIL // 2, 0, len(self.times) - _STENCIL)
        indices = np.add.outer(np.arange(_STENCIL), first)
        nodes, values = self.times[indices], self.rows[:, indices]
        for level in range(1, _STENCIL):  # Neville's scheme
            left, right = nodes[:-level], nodes[level:]
            values = values[:, :-1] + (values[:, 1:] - values[:, :-1]) * ((times - left) / (right - left))
        return values[:, 0]


def smoothed_track(
    times: RealArray, phase: RealArray, axis: RealArray, poles: tuple[RealArray, RealArray], cone_rate: float
) -> Track:
    """The track of an axis (3, n) that starts near z and ends at the peak or just before it.

    ``poles`` are the unit vectors of the total angular momentum at those two times.
    """
    speed = np.cbrt(np.diff(phase) / np.diff(times))
    slowed = np.concatenate(([0.0], np.cumsum(np.diff(phase) * speed / speed[-1])))
    samples, axis = smooth_axis(times, slowed, axis, SMOOTHING, poles=poles, margin=_MARGIN)
    frames = minimal_frames(axis)
    # The margin starts off z, so undo the turn about z that the way back has gathered.
    w, _, _, z = frames[:, _MARGIN]
    frames = np.array(product(frames, np.array([w, 0.0, 0.0, -z]) / math.hypot(w, z)))
    _, x, y, _ = product(inverse(frames[:, :-1]), frames[:, 1:])
    scale = 2 / np.sinc(np.arcsin(np.hypot(x, y)) / math.pi) / np.diff(samples)
    pole = np.array(rotate(inverse(frames), poles[1]))
    pole = pole[:, 1:] + pole[:, :-1]
    rows = np.array([scale * x, scale * y, *(pole / np.linalg.norm(pole, axis=0))])
    return Track(float(times[0]), (samples[1:] + samples[:-1]) / 2, rows, cone_rate)


def extended_frame(
    track: Track, start: float, unit: float, equations: Equations, reference: float, spins: Spins
) -> EvolvedFrame:
    """The frame that follows a track, with the post-Newtonian equations before it and the ringdown after.

    The track's clock is stretched so that it starts at ``start`` and peaks with the equations. The frame is
    the identity at ``reference``, where the spins are given. ``unit`` is the total mass in seconds.
    """
    peak = equations.peak
    stretch = track.start / (start - peak)
    width = (track.times[_MARGIN] - track.times[_MARGIN - SAMPLES_PER_WIDTH // 2]) / stretch
    blend = start + min(width, (peak - start) / 8) * np.linspace(-6, 6, 7)
    origin = min(reference, float(blend[0]))
    spins = equations.evolve(equations.steps(reference, origin), spins)[1]

    samples = peak + track.times[::SAMPLES_PER_WIDTH] / stretch
    knots = np.union1d(equations.steps(origin, peak - JOIN_REACH), blend)
    knots = np.union1d(knots, samples[(samples > blend[0]) & (samples < peak)])
    knots = np.union1d(knots, peak + np.linspace(-JOIN_REACH, JOIN_REACH, 9))
    first, last = np.searchsorted(knots, blend[[0, -1]])

    past = equations.evolve(knots[: last + 1], spins)[0]
    motion, spin = _through_ringdown(track, knots[first:], peak, stretch)
    weight = join_weights((start - node_times(knots[first : last + 1])) * JOIN_REACH / (blend[-1] - start))[0]
    shared = motion.velocity[: last - first]
    shared += weight * (past.velocity[first:] - shared)
    motion = Motion(knots[: first + 1], past.velocity[:first]).then(motion)
    return EvolvedFrame(unit, motion, spin, equations, spins, reference)


def _through_ringdown(
    track: Track, knots: RealArray, peak: float, stretch: float
) -> tuple[Motion, tuple[float, float, float]]:
    """The motion of R_J(a) q(s) R_z(-g), and its final angular velocity about J.

    The track's own time s comes to rest at the peak while the angle a about J picks up speed, and
    ġ = ȧ cos β keeps the rotation minimal. So the final cone has the opening angle of the peak.
    """
    weight, left = join_weights(peak - node_times(knots))
    x, y, pole_x, pole_y, pole_z = track.at(-stretch * left)
    rate = (1 - weight) * track.cone_rate
    slopes = rate * pole_z * np.diff(knots)[:, None] / 2
    totals = np.cumsum(slopes @ WEIGHTS)
    twist = (totals - slopes @ WEIGHTS)[:, None] + slopes @ INTEGRAL.T
    velocity = np.exp(1j * twist) * (weight * stretch * (x + 1j * y) + rate * (pole_x + 1j * pole_y))
    across = track.cone_rate * np.exp(1j * totals[-1]) * complex(pole_x[-1, -1], pole_y[-1, -1])
    spin = (float(across.real), float(across.imag), track.cone_rate * float(pole_z[-1, -1]))
    return Motion(knots, velocity), spin
