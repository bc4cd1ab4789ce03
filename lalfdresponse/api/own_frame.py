"""A modeller's own co-precessing frame."""

from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from ..core.validation import increasing, number, real_array
from ..precession.radiation_axis import Multipoles, orbital_phase, radiation_axis
from ..precession.sampled import DEGREE, SampledFrame, minimal_rotation
from ..precession.smoothing import SAMPLES_PER_WIDTH, smooth_axis

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

#: Modes are cut where their amplitude has fallen below this part of its peak, at either end.
_SILENT = 1e-4


class Frame:
    """The active rotation from an inertial frame to a co-precessing one, for ``frame=``.

    The binary's inclination and phi_ref then refer to that inertial frame. Its in-plane spins play no part.
    A quintic spline joins the samples, so give ten or more to each cycle of the fastest motion.

    Args:
        times: At least 6 increasing times in seconds, with the merger near 0.
        rotations: A scipy ``Rotation`` with one entry for each time.
    """

    def __init__(self, times: Any, rotations: "Rotation") -> None:
        from scipy.spatial.transform import Rotation

        times = _checked_times(times)
        if not isinstance(rotations, Rotation) or rotations.as_quat().shape != (times.size, 4):
            raise InputError(
                f"rotations must be a scipy Rotation of {times.size} entries, one for each time."
            )
        self._source = SampledFrame(times, real_array("rotations", rotations.as_quat()).T[[3, 0, 1, 2]])

    @classmethod
    def from_euler_angles(cls, times: Any, *, alpha: Any, beta: Any, gamma: Any = None) -> "Frame":
        """From Euler angles (z, y, z) in radians, each an array like ``times`` or one number. They may wrap.

        With no ``gamma`` the rotation is minimal, γ̇ = -α̇ cos β, from γ = -α at the first time (section V A).
        """
        from scipy.spatial.transform import Rotation

        times = _checked_times(times)
        alpha, beta = _angle("alpha", alpha, times), _angle("beta", beta, times)
        if gamma is None:
            sine = np.sin(beta)
            return cls._along(times, np.array([sine * np.cos(alpha), sine * np.sin(alpha), np.cos(beta)]))
        return cls(
            times, Rotation.from_euler("ZYZ", np.stack([alpha, beta, _angle("gamma", gamma, times)], 1))
        )

    @classmethod
    def from_inertial_modes(
        cls, times: Any, modes: Mapping[tuple[int, int], Any], *, smoothing: float = 0.0
    ) -> "Frame":
        """The dominant-eigenvector frame of a waveform, with minimal rotation (paper, appendix B).

        It starts by the shortest turn from z to the waveform's axis. Ends where the amplitude is below
        1e-4 of its peak are left out.

        Args:
            times: Seconds, with the merger near 0.
            modes: A complex array for each (l, m), with every m of each l given. In LAL's convention,
                h+ - i h× = Σ h_lm ₋₂Y_lm.
            smoothing: The width in radians of orbital phase of a Gaussian that smooths the axis.
                π removes the nutation.
        """
        times = _checked_times(times)
        multipoles = _checked_multipoles(modes, times.size)
        smoothing = number("smoothing", smoothing, "rad")
        if not (smoothing == 0 or 0.1 <= smoothing <= 100):
            raise InputError(f"smoothing = {smoothing:g} must be 0, or 0.1 to 100 radians of orbital phase.")
        times, multipoles = _sounding(times, multipoles)
        axis = radiation_axis(multipoles)
        if smoothing:
            phase = orbital_phase(multipoles[2])
            if phase[-1] * SAMPLES_PER_WIDTH <= (DEGREE + 1) * smoothing:
                raise InputError(f"smoothing = {smoothing:g} is too wide for {phase[-1]:.3g} rad of orbit.")
            times, axis = smooth_axis(times, phase, axis, smoothing)
        return cls._along(times, axis)

    @classmethod
    def _along(cls, times: RealArray, axis: RealArray) -> "Frame":
        frame = cls.__new__(cls)
        frame._source = minimal_rotation(times, axis)
        return frame

    @property
    def span(self) -> tuple[float, float]:
        """The first and last time, in seconds."""
        return float(self._source.times[0]), float(self._source.times[-1])

    def __call__(self, times: Any) -> "Rotation":
        """The rotation at one time, or at an array of them, within ``span``."""
        from scipy.spatial.transform import Rotation

        values = real_array("times", times, "s")
        first, last = self.span
        slack = 1e-12 * (last - first)
        if values.ndim > 1 or not values.size or values.min() < first - slack or values.max() > last + slack:
            raise InputError(
                f"times must be one time, or a flat array of them, from {first:g} to {last:g} s."
            )
        quaternions = self._source.interpolate(values.ravel())
        return Rotation.from_quat(quaternions[[1, 2, 3, 0]].T.reshape(*values.shape, 4))

    def __repr__(self) -> str:
        return f"<Frame of {self._source.times.size} samples from {self.span[0]:g} to {self.span[1]:g} s>"


def _checked_times(times: Any) -> RealArray:
    values = increasing("times", times, "s").copy()
    if values.size <= DEGREE:
        raise InputError(f"times has {values.size} entries. Give at least {DEGREE + 1}.")
    return values


def _angle(name: str, values: Any, times: RealArray) -> RealArray:
    angle = real_array(name, values, "rad")
    if angle.shape not in ((), times.shape):
        raise InputError(
            f"{name} has shape {angle.shape}. Give one angle, or one for each of {times.size} times."
        )
    return np.broadcast_to(angle, times.shape)


def _checked_multipoles(modes: Any, size: int) -> Multipoles:
    """The modes by degree, scaled so that their squares neither overflow nor vanish."""
    if not isinstance(modes, Mapping):
        raise InputError(f"modes = {modes!r:.60} must map each (l, m) to a complex array.")
    for key in modes:
        is_pair = isinstance(key, tuple) and len(key) == 2 and all(isinstance(n, Integral) for n in key)
        if not is_pair or key[0] < max(2, abs(key[1])):
            raise InputError(f"modes has the key {key!r:.40}. Give pairs (l, m), with l ≥ 2 and |m| ≤ l.")
    multipoles = {}
    for l in sorted({2, *(int(l) for l, _ in modes)}):
        rows = []
        for m in range(-l, l + 1):
            if (l, m) not in modes:
                raise InputError(
                    f"modes lacks ({l}, {m}). Give every m of l = {l}, with zeros if it is absent."
                )
            rows.append(np.asarray(modes[l, m]))
            if (
                rows[-1].shape != (size,)
                or rows[-1].dtype.kind not in "cfiu"
                or not np.isfinite(rows[-1]).all()
            ):
                raise InputError(
                    f"modes[{l}, {m}] must be an array of {size} finite numbers, one for each time."
                )
        multipoles[l] = np.array(rows, dtype=complex)
    scale = float(np.abs(multipoles[2]).max()) or 1.0
    return {l: rows / scale for l, rows in multipoles.items()}


def _sounding(times: RealArray, multipoles: Multipoles) -> tuple[RealArray, Multipoles]:
    """Without the silent ends, where the axis is noise."""
    amplitude = np.linalg.norm(multipoles[2], axis=0)
    loud = np.flatnonzero(amplitude > _SILENT * amplitude.max())
    if loud.size <= DEGREE or not amplitude[loud[0] : loud[-1]].all():
        raise InputError(f"The l = 2 modes must be nonzero over one stretch of {DEGREE + 1} samples or more.")
    kept = slice(loud[0], loud[-1] + 1)
    return times[kept], {l: rows[:, kept] for l, rows in multipoles.items()}
