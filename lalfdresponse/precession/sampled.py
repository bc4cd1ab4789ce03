"""A frame that is known at sample times, such as a user's own."""

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import AccuracyWarning, InputError, warn
from .frame import FrameSource
from .quaternions import inverse, product
from .radiation_axis import minimal_frames
from .ringdown import JOIN_WIDTH, join_weights

#: The spline's degree. It needs one more sample than that.
DEGREE = 5
#: The largest turn in radians from one sample to the next.
LARGEST_TURN = 1.0
#: Motion smaller than this many radians does not count towards the rate.
_FAINT = 1e-3
#: A frame should start this many times as long before the merger as the band does.
_LEAD = 3.0
#: The standard deviation of the frame's start from rest, over the time from there to the merger.
_RAMP = 1 / 16


class SampledFrame(FrameSource):
    """A quintic spline through quaternions (4, n) at increasing times (n,).

    It needs a stand-in beyond the samples. After them it keeps its last angular velocity. Towards the past
    it comes to rest over the first quarter of the time before the merger, since any kink there would leak
    the loud early inspiral into the band.
    """

    def __init__(self, times: RealArray, quaternions: RealArray) -> None:
        from scipy.interpolate import make_interp_spline

        overlaps = np.sum(quaternions[:, 1:] * quaternions[:, :-1], axis=0)
        check_sampling(times, 2 * np.arccos(np.minimum(np.abs(overlaps), 1.0)))
        signs = np.cumprod(np.concatenate(([1.0], np.sign(overlaps))))
        self.times = times
        self._ramp = _RAMP * float(-times[0] if times[0] < 0 < times[-1] else times[-1] - times[0])
        self._spline = make_interp_spline(times, quaternions * signs, DEGREE, axis=1)
        #: The angular velocity at the samples, on the frame's own axes, (3, n).
        self.velocity = 2 * np.array(product(inverse(self._spline(times)), self._spline(times, 1))[1:])
        speed = np.linalg.norm(self.velocity, axis=0)
        change = np.linalg.norm(np.gradient(self.velocity, times, axis=1), axis=0)
        # On a cone of any opening, the velocity turns at change / speed.
        turning = change / np.maximum(speed, np.sqrt(_FAINT * change) + 1e-300)
        self._rates = np.hypot(speed, turning)

    def interpolate(self, times: RealArray) -> RealArray:
        """The quaternions (4, n) with no stand-in. They hold still beyond the samples."""
        values = self._spline(np.clip(times, self.times[0], self.times[-1]))
        return np.ascontiguousarray(values / np.linalg.norm(values, axis=0))

    def quaternions(self, times: RealArray) -> RealArray:
        scale = self._ramp / JOIN_WIDTH
        elapsed = (times - self.times[0]) / scale
        values = self.interpolate(times + scale * (join_weights(elapsed)[1] - elapsed))
        after = times > self.times[-1]
        turn = np.outer(self.velocity[:, -1], times[after] - self.times[-1]) / 2
        angle = np.linalg.norm(turn, axis=0)
        values[:, after] = product(values[:, after], (np.cos(angle), *(turn * np.sinc(angle / np.pi))))
        return values

    def rate(self, start: RealArray, end: RealArray) -> RealArray:
        first, last = np.broadcast_arrays(
            np.searchsorted(self.times, start), np.searchsorted(self.times, end)
        )
        spans = zip(first.flat, last.flat, strict=True)
        fastest = [self._rates[max(min(i, j) - 1, 0) : max(i, j) + 1].max() for i, j in spans]
        weight = join_weights((np.asarray(end, float) - self.times[0]) * (JOIN_WIDTH / self._ramp))[0]
        starting = (start < self.times[0] + 6 * self._ramp) & (weight > 0)
        return np.maximum(weight * np.reshape(fastest, first.shape), starting / self._ramp)

    def check_span(self, start: float, end: float) -> None:
        first, last = self.times[0], self.times[-1]
        needed = min(start, _LEAD * start)
        if start < first or end > last:
            raise InputError(
                f"The frame covers {first:.6g} to {last:.6g} s, but the signal asked for needs "
                f"{needed:.6g} to {end:.6g} s. Give a longer frame, with the merger at 0, or a narrower band."
            )
        if needed < first:
            warn(
                f"The bottom of the band depends on the frame before its start at {first:.6g} s. "
                f"Start the frame by {needed:.6g} s, or raise the lowest frequency.",
                AccuracyWarning,
            )


def minimal_rotation(times: RealArray, axis: RealArray) -> SampledFrame:
    """The frame that follows unit vectors (3, n) without turning about them, from the shortest turn on."""
    from scipy.interpolate import make_interp_spline

    check_sampling(times, np.arccos(np.clip(np.sum(axis[:, 1:] * axis[:, :-1], axis=0), -1, 1)))
    # Turning from sample to sample cuts the corners of the path, which leaves a slow twist to undo.
    rough = minimal_frames(axis)
    twist = make_interp_spline(times, SampledFrame(times, rough).velocity[2], DEGREE).antiderivative()(times)
    half = (twist - twist[0]) / 2
    return SampledFrame(times, np.array(product(rough, (np.cos(half), 0.0, 0.0, -np.sin(half)))))


def check_sampling(times: RealArray, turns: RealArray) -> None:
    """Refuse a frame whose turns from sample to sample are too large to interpolate."""
    if turns.max() > LARGEST_TURN:
        at = int(np.argmax(turns > LARGEST_TURN))
        raise InputError(
            f"The frame turns by {turns[at]:.2f} rad between the samples at {times[at]:.6g} and "
            f"{times[at + 1]:.6g} s, and the limit is {LARGEST_TURN:g}. Give angles in radians, sample more "
            "densely, or cut off a noisy end."
        )
