"""A user's own signal as a mode."""

from typing import Any

import numpy as np

from .arrays import ComplexArray, RealArray
from .errors import InputError
from .signal import ModeModel
from .validation import increasing, real_array

_LEAST_POINTS = 8
_DEGREE = 5


class Mode:
    """A signal h~(f) = amplitude exp(i phase), in numpy's Fourier sign, between positive frequencies.

    Quintic splines join the samples, so sample finely enough for them. ``mode(frequencies)`` gives h~.

    Args:
        frequencies: At least 8 increasing frequencies in Hz.
        amplitude: The real amplitude at each, or one number for all.
        phase: The unwrapped phase in radians at each.
    """

    def __init__(self, frequencies: Any, amplitude: Any, phase: Any) -> None:
        from scipy.interpolate import make_interp_spline

        known = increasing("frequencies", frequencies, "Hz").copy()
        if known[0] <= 0 or known.size < _LEAST_POINTS:
            raise InputError(
                f"frequencies has {known.size} values from {known[0]:g}. Give at least {_LEAST_POINTS}, all above 0."
            )
        amplitude = real_array("amplitude", getattr(amplitude, "value", amplitude))
        amplitude = np.full(known.shape, amplitude) if amplitude.ndim == 0 else amplitude
        phase = real_array("phase", phase, "rad")
        for name, values in (("amplitude", amplitude), ("phase", phase)):
            if values.shape != known.shape:
                raise InputError(
                    f"{name} has shape {values.shape}. Give one value for each of {known.size} frequencies."
                )
        if np.abs(phase).max() <= 2 * np.pi and np.abs(np.diff(phase)).max() > np.pi:
            raise InputError(
                "phase looks wrapped: it jumps by more than π. Give a continuous phase; see numpy.unwrap."
            )
        self._frequencies = known
        self._amplitude = make_interp_spline(known, amplitude, _DEGREE)
        self._phase = make_interp_spline(known, phase, _DEGREE)

    def __call__(self, frequencies: Any) -> ComplexArray:
        inside = self._checked(frequencies)
        return self._amplitude(inside) * np.exp(1j * self._phase(inside))

    def time_of_frequency(self, frequencies: Any) -> RealArray:
        """t_f = -Φ'/2π in seconds (section III B)."""
        return -self._phase(self._checked(frequencies), 1) / (2 * np.pi)

    def timescales(self, frequencies: Any) -> dict[str, RealArray]:
        """T_f, T_A1 and T_A2 in seconds (section III D).

        T_A1 = A'/2πA, and T_A2 has the sign of its square, A''/4π²A. T_f is positive.
        """
        inside = self._checked(frequencies)
        first, second = (self._amplitude(inside, n) / self._amplitude(inside) for n in (1, 2))
        return {
            "T_f": np.sqrt(np.abs(self._phase(inside, 2))) / (2 * np.pi),
            "T_A1": first / (2 * np.pi),
            "T_A2": np.sign(second) * np.sqrt(np.abs(second)) / (2 * np.pi),
        }

    def _checked(self, frequencies: Any) -> RealArray:
        values = real_array("frequencies", frequencies, "Hz")
        lowest, highest = self._frequencies[[0, -1]]
        if values.size and not lowest * (1 - 1e-12) <= values.min() <= values.max() <= highest * (1 + 1e-12):
            raise InputError(
                f"frequencies run from {values.min():.9g} to {values.max():.9g} Hz, outside the mode's {lowest:.9g} to "
                f"{highest:.9g} Hz. Ask within it, or give the mode on a wider band."
            )
        return values


class ContinuedMode(ModeModel):
    """A Mode, continued past its ends by power laws in A and Φ'', as an inspiral would go on."""

    def __init__(self, mode: Mode) -> None:
        self.mode = mode
        self.lowest, self.highest = mode._frequencies[[0, -1]].tolist()
        self.cutoff = self.highest * (1 + 1e-9)

    def edges(self, lowest: float, highest: float, tolerance: float) -> RealArray:
        # The samples' spacing hints at where the mode has structure. Outside, panels widen away from the ends.
        known = self.mode._frequencies
        hints = known[np.linspace(0, known.size - 1, 9).astype(int)]
        steps = 4.0 ** np.arange(24)
        below, above = known[0] - (hints[1] - hints[0]) * steps, known[-1] + (hints[-1] - hints[-2]) * steps
        edges = np.unique(np.concatenate((below, hints, above)))
        edges = np.concatenate(
            ([lowest], edges[(edges > lowest * (1 + 1e-9)) & (edges < highest)], [highest])
        )
        if edges.size > 3 and edges[1] - edges[0] < 0.01 * (edges[2] - edges[1]):
            edges = np.delete(edges, 1)
        parts = (1 + np.log(edges[1:] / edges[:-1]) / np.log(1.3)).astype(int)
        pieces = [
            np.geomspace(edges[i], edges[i + 1], count, endpoint=False) for i, count in enumerate(parts)
        ]
        return np.append(np.concatenate(pieces), highest)

    def lead_in(self, frequency: float) -> float:
        return 0.9 * self.lowest

    def sample(self, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        inside = np.clip(frequencies, self.lowest, self.highest)
        amplitude, phase = self.mode._amplitude(inside), self.mode._phase(inside)
        for end, beyond in ((self.lowest, frequencies < inside), (self.highest, frequencies > inside)):
            if beyond.any():
                factor, change = self._continuation(end, frequencies[beyond] / end)
                amplitude[beyond] *= factor
                phase[beyond] += change
        return amplitude, phase

    def doubt(self, end: float, distance: float) -> float:
        """How far the continuation is from the mode at ``distance`` inside an end, relative to the mode there."""
        inside = np.clip(end + (distance if end == self.lowest else -distance), self.lowest, self.highest)
        factor, change = self._continuation(end, np.array([inside / end]))
        actual = self.mode(inside)
        return float(
            np.abs(self.mode(end) * factor[0] * np.exp(1j * change[0]) - actual) / (np.abs(actual) + 1e-300)
        )

    def _continuation(self, end: float, ratio: RealArray) -> tuple[RealArray, RealArray]:
        from scipy.special import exprel

        # Derivatives come from a fit over the outer samples: a spline's own are noisy at its very end.
        known = self.mode._frequencies
        reach = max(min(0.02 * end, (known[-1] - known[0]) / 40), np.sort(np.abs(known - end))[5])
        near = end + np.linspace(0, reach if end == self.lowest else -reach, 64)
        logs = np.log(near / end)
        slope, curvature, third = (
            np.polynomial.Polynomial.fit(near / end - 1, self.mode._phase(near), 7).deriv(n)(0.0)
            for n in (1, 2, 3)
        )
        amplitude = np.polynomial.Polynomial.fit(logs, self.mode._amplitude(near), 5)
        value = float(self.mode._amplitude(end))
        amplitude_power = amplitude.deriv()(0.0) / value if value else 0.0
        # It may die away at any rate, but not grow faster than a signal could.
        amplitude_power = max(amplitude_power, -4) if end == self.lowest else min(amplitude_power, 4)
        power = np.clip(third / curvature, -5, 3) if curvature else 0.0
        power = -1.001 if abs(power + 1) < 1e-3 else power
        log = np.log(ratio)
        twice_integrated = (log * exprel((power + 2) * log) - (ratio - 1)) / (power + 1)
        return ratio**amplitude_power, slope * (ratio - 1) + curvature * twice_integrated
