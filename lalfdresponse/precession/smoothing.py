"""Gaussian smoothing in orbital phase, which rids a radiation axis of its nutation (paper, section V B)."""

import numpy as np

from ..core.arrays import RealArray

#: The result has this many samples to a standard deviation.
SAMPLES_PER_WIDTH = 16
_REACH = 7 * SAMPLES_PER_WIDTH

# A plain Gaussian also narrows the precession's cone, by a few percent, and γ then drifts by radians.
# This polynomial cancels its second and fourth moments, so what is slow passes unchanged.
_X = np.arange(-_REACH, _REACH + 1) / SAMPLES_PER_WIDTH
_WINDOW = (15 - 10 * _X**2 + _X**4) * np.exp(-0.5 * _X**2)
_WINDOW /= _WINDOW.sum()


def smooth_axis(
    times: RealArray,
    phase: RealArray,
    axis: RealArray,
    width: float,
    *,
    poles: tuple[RealArray, RealArray] | None = None,
    margin: int = 0,
) -> tuple[RealArray, RealArray]:
    """Times and the smoothed axis (3, k), even in phase, from the first sample to the last.

    Args:
        times: The samples' times, (n,).
        phase: Their increasing orbital phase.
        axis: Unit vectors, (3, n).
        width: The Gaussian's standard deviation in phase.
        poles: The directions about which the axis turns at the start and at the end. The data are continued
            on those cones, or without them by a point reflection.
        margin: How many samples of that continuation to keep at each end.
    """
    count = max(2, round((phase[-1] - phase[0]) / width * SAMPLES_PER_WIDTH))
    even = np.linspace(phase[0], phase[-1], count + 1)
    rows = np.array([np.interp(even, phase, row) for row in (times, *axis)])
    extra = _REACH + margin
    padded = np.pad(rows, ((0, 0), (extra, extra)), "reflect", reflect_type="odd")
    if poles is not None:
        inward = np.minimum(np.arange(1, extra + 1), count)
        padded[1:, extra - 1 :: -1] = _mirror(rows[1:, inward], rows[1:, 0], poles[0])
        padded[1:, -extra:] = _mirror(rows[1:, count - inward], rows[1:, -1], poles[1])
    smoothed = np.array([np.convolve(row, _WINDOW, "valid") for row in padded])
    return smoothed[0], smoothed[1:] / np.linalg.norm(smoothed[1:], axis=0)


def _mirror(axis: RealArray, end: RealArray, pole: RealArray) -> RealArray:
    """Reflect in the plane of the pole and the end, which continues a motion on a cone."""
    normal = np.cross(pole, end)
    normal = normal / max(float(np.linalg.norm(normal)), 1e-300)
    return axis - 2 * np.outer(normal, normal @ axis)
