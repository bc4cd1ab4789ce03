"""What a tolerance allows at each frequency, and the record of what was done to meet it."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import ComplexArray, RealArray
from .chebyshev import NODES, Fitted
from .compiled import compiled, inlined
from .errors import AccuracyWarning, warn
from .output import Frequencies, index_at
from .panels import Panels

#: Where the amplitude falls below this part of its level nearby, as past the ringdown, there is no signal.
NO_SIGNAL = 3e-4
#: The tightest tolerance that the interpolations can meet.
TIGHTEST = 1e-7
#: The relative rounding error of a model's phase.
_PHASE_ROUNDING = 1e-15
#: Shorter ramps than this tolerance gives would leak into the weak octaves above the ringdown.
_LOOSEST = 1e-3
_FLAT = np.ones((2, 1))


class Stretch(NamedTuple):
    """One stretch of one mode's band, and how a kernel was applied to it."""

    #: The index of the mode, or -1 for the sum of several.
    mode: int
    kernel: str
    f_min: float
    f_max: float
    method: str
    #: The stencil's N, or 0.
    order: int
    #: Frequency nodes, or time samples.
    nodes: int


class Budget:
    """The tolerance of one call, measured against the level of the whole signal."""

    def __init__(
        self,
        tolerance: float,
        frequencies: Frequencies,
        log: list[Stretch] | None = None,
        *,
        margin: float = 1.0,
    ) -> None:
        #: What the caller asked for, and what the methods aim at.
        self.promise = max(tolerance, TIGHTEST)
        self.tolerance = max(min(tolerance, 0.1) / margin, TIGHTEST)
        self.frequencies = frequencies
        self.lowest, self.highest = frequencies.lowest, frequencies.highest
        self.log = log
        self.problems: dict[str, tuple[float, float]] = {}
        self._asked = tolerance
        if tolerance < TIGHTEST:
            self.complain(0.0, math.inf, f"the transform is good to about {TIGHTEST:g} at best.")
        self.level = _FLAT
        #: Whether a later stage may carry errors into the band from outside it.
        self.is_leaky = False
        # Few frequencies do not average a local error away, as a dense octave does.
        octaves = max(1.0, math.log2(self.highest / self.lowest))
        self._averaging = math.sqrt((frequencies.stop - frequencies.first) / octaves) / 4

    @property
    def sigmas(self) -> float:
        """How many widths from its middle a Gaussian ramp is cut off."""
        return _sigmas(min(self.tolerance, _LOOSEST))

    @property
    def roll_off(self) -> float:
        """The multiple of its cutoff around which a mode is faded out: a kernel may carry it down from there."""
        return 1.15 + 0.2 * min(3.0, max(0.0, math.log10(_LOOSEST / self.tolerance)))

    def sigmas_for(self, panels: Panels) -> float:
        """The same for one mode, which may have longer tails if its inspiral is weak."""
        share = _inspiral_share(panels.lower, panels.upper, panels.coefficients, self.level, self.lowest)
        return _sigmas(min(0.3, min(self.tolerance, _LOOSEST) / share))

    def measure(self, panels: Panels) -> None:
        """Tabulate the level, the amplitude of all modes and components together, at quarter octaves."""
        self.level = _tabulate_level(panels.lower, panels.upper, panels.coefficients)

    def fit_excess(
        self, lower: RealArray, upper: RealArray, series: RealArray, amplitude: RealArray, share: float
    ) -> RealArray:
        """Panels' interpolation errors over their ``share`` of the tolerance, from the Chebyshev coefficients of their rows.

        ``amplitude`` is the size of the input mode there: a weak mode may be relatively less exact.
        """
        span = self.highest - self.lowest
        return _fit_excess(
            lower, upper, series, amplitude, self.level, span, self._averaging, share * self.tolerance
        )

    def spectrum_excess(
        self, spectrum: ComplexArray, origin: float, step: float, reach: float = math.inf
    ) -> float:
        """The norm of an error spectrum over the tolerance, as if it all fell into one octave.

        What lies more than ``reach`` Hz below the band asked for does not count.
        """
        floor = -math.inf if self.is_leaky else self.lowest - reach
        return (
            _relative_norm(spectrum, origin, step, self.level, floor, self.lowest, self.highest)
            / self.tolerance
        )

    def complain(self, lower: float, upper: float, reason: str) -> None:
        """Note that a band may miss the tolerance."""
        if lower <= self.highest and upper >= self.lowest:
            known = self.problems.get(reason, (lower, upper))
            self.problems[reason] = min(lower, known[0]), max(upper, known[1])

    def complain_of_fit(self, fitted: Fitted, reason: str) -> None:
        if not fitted.is_converged:
            failed = ~(fitted.excess <= 2 * self.promise / self.tolerance)
            if failed.any():
                self.complain(fitted.lower[failed].min(), fitted.upper[failed].max(), reason)

    def complain_of_rounding(self, panels: Panels, lowest: float) -> None:
        """Note where, above ``lowest``, the phase is too large for doubles to hold it to the tolerance."""
        band = _rounded_band(
            panels.lower, panels.upper, panels.coefficients, self.level, lowest, self.promise
        )
        self.complain(
            *band, "the phase is too large for double precision. Raise f_min, f_ref or the tolerance."
        )

    def warn(self) -> None:
        """Raise one AccuracyWarning for each reason noted."""
        for reason, (lower, upper) in self.problems.items():
            warn(
                f"The tolerance of {self._asked:g} may be missed from {max(lower, self.lowest):.6g} to "
                f"{min(upper, self.highest):.6g} Hz: {reason}",
                AccuracyWarning,
            )


def _sigmas(tolerance: float) -> float:
    return max(2.0, math.sqrt(-2 * math.log(tolerance)) - 0.7)


@inlined
def _middle_amplitude(coefficients: RealArray, panel: int) -> float:
    power = 0.0
    for row in range(1, coefficients.shape[1]):
        power += coefficients[panel, row, 0] ** 2
    return np.sqrt(power)


@compiled
def _inspiral_share(
    lower: RealArray, upper: RealArray, coefficients: RealArray, level: RealArray, lowest: float
) -> float:
    """The mode's largest part of the level in the band, up to where it has less than a cycle to go."""
    share = 1e-9
    for panel in range(lower.size):
        centre, half_width = (lower[panel] + upper[panel]) / 2, (upper[panel] - lower[panel]) / 2
        share = max(share, _middle_amplitude(coefficients, panel) / level_at(level, max(centre, lowest)))
        if centre > lowest and abs(coefficients[panel, 0, 1]) * centre < half_width:
            break
    return min(share, 1.0)


@inlined
def level_at(level: RealArray, frequency: float) -> float:
    """The lower of the tabulated levels either side of a frequency."""
    above = index_at(level[0], 0.0, 0.0, 0, level.shape[1] - 1, frequency)
    return min(level[1, above], level[1, max(above - 1, 0)])


@inlined
def _rounding(cycles: float, change: float, lower: float, upper: float) -> float:
    """The rounding error in radians of a phase, from its value and its change over half a panel.

    A chirp's phase is a difference of terms of about f t_f / 2 cycles, even where it is itself small.
    """
    return (
        2 * np.pi * _PHASE_ROUNDING * max(abs(cycles), 0.5 * abs(change) * (upper + lower) / (upper - lower))
    )


@compiled
def _rounded_band(
    lower: RealArray,
    upper: RealArray,
    coefficients: RealArray,
    level: RealArray,
    lowest: float,
    tolerance: float,
) -> tuple[float, float]:
    start, end = np.inf, 0.0
    for panel in range(lower.size):
        noise = _rounding(coefficients[panel, 0, 0], coefficients[panel, 0, 1], lower[panel], upper[panel])
        if noise > tolerance and upper[panel] > lowest:
            if noise * _middle_amplitude(coefficients, panel) > tolerance * level_at(level, lower[panel]):
                start, end = min(start, lower[panel]), max(end, upper[panel])
    return start, end


@compiled
def _tabulate_level(lower: RealArray, upper: RealArray, coefficients: RealArray) -> RealArray:
    lowest, highest = np.inf, 0.0
    for panel in range(lower.size):
        lowest, highest = min(lowest, lower[panel]), max(highest, upper[panel])
    count = 2 + int(4 * np.log2(highest / lowest))
    ratio = (highest / lowest) ** (1 / (count - 1 + 1e-6))
    level = np.empty((2, count))
    for i in range(count):
        level[0, i], level[1, i] = lowest * ratio**i, 0.0
    for panel in range(lower.size):
        i = index_at(level[0], 0.0, 0.0, 0, count, lower[panel])
        while i < count and level[0, i] < upper[panel]:
            x = (2 * level[0, i] - lower[panel] - upper[panel]) / (upper[panel] - lower[panel])
            for row in range(1, coefficients.shape[1]):
                value = 0.0
                for k in range(NODES - 1, -1, -1):
                    value = value * x + coefficients[panel, row, k]
                level[1, i] += value * value
            i += 1
    # The floor falls away from the signal as f² or 1/f², more steeply than any inspiral.
    rising = falling = 0.0
    for i in range(count):
        level[1, i] = np.sqrt(level[1, i])
    for i in range(count):
        falling = max(falling / ratio**2, level[1, i])
        level[1, i] = max(level[1, i], NO_SIGNAL * falling, 1e-150)
    for i in range(count - 1, -1, -1):
        rising = max(rising / ratio**2, level[1, i])
        level[1, i] = max(level[1, i], NO_SIGNAL * rising)
    return level


@compiled
def _fit_excess(
    lower: RealArray,
    upper: RealArray,
    series: RealArray,
    amplitude: RealArray,
    level: RealArray,
    span: float,
    averaging: float,
    allowed: float,
) -> RealArray:
    result = np.empty(lower.size)
    for panel in range(lower.size):
        size = tail = 0.0
        for row in range(1, series.shape[1]):
            size += series[panel, row, 0] ** 2 + 0.5 * (
                series[panel, row, 1] ** 2 + series[panel, row, 2] ** 2
            )
            tail += (abs(series[panel, row, NODES - 2]) + abs(series[panel, row, NODES - 1])) ** 2
        phase_tail = abs(series[panel, 0, NODES - 2]) + abs(series[panel, 0, NODES - 1])
        centre = 0.5 * (lower[panel] + upper[panel])
        noise = _rounding(series[panel, 0, 0], series[panel, 0, 1], lower[panel], upper[panel])
        error = np.sqrt(tail / (size + 1e-300)) + max(0.0, 2 * np.pi * phase_tail - 2 * noise)
        # The error is even across a panel, so where the signal dies away it counts most at the far end.
        middle = level_at(level, centre)
        weight = min(1.0, amplitude[panel] / middle) * max(1.0, middle / (3 * level_at(level, upper[panel])))
        narrowness = np.sqrt(min(centre, span) / (8 * (upper[panel] - lower[panel])))
        result[panel] = error * weight / allowed / min(max(1.0, narrowness), averaging)
    return result


@compiled
def _relative_norm(
    spectrum: ComplexArray,
    origin: float,
    step: float,
    level: RealArray,
    floor: float,
    lowest: float,
    highest: float,
) -> float:
    total = 0.0
    for start in range(int(max(0.0, (floor - origin) / step)), spectrum.shape[1], 8):
        power = 0.0
        for row in range(spectrum.shape[0]):
            for k in range(start, min(start + 8, spectrum.shape[1])):
                power += spectrum[row, k].real ** 2 + spectrum[row, k].imag ** 2
        frequency = min(abs(origin + (start + 4) * step), highest)
        # Below the band, an error needs the kernel to carry it in, as the signal there does.
        size = max(level_at(level, frequency), level_at(level, max(frequency, lowest)))
        octave = max(min(0.7 * max(frequency, lowest), highest - lowest), 16 * step)
        total += power / size**2 * step / octave
    return np.sqrt(total)
