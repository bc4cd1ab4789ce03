"""What a tolerance allows at each frequency, and the record of what was done to meet it."""

import math
from typing import NamedTuple

import numpy as np

from . import level
from .arrays import ComplexArray, RealArray
from .chebyshev import Attempt
from .errors import AccuracyWarning, warn
from .fitting import fit_panels
from .output import Frequencies
from .panels import Panels

#: The tightest tolerance that the interpolations can meet.
TIGHTEST = 1e-7

#: Shorter ramps than this tolerance gives would leak into the weak octaves above the ringdown.
_LOOSEST = 1e-3
_NOTHING = np.empty((0, 0))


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
        margin: float = 1.0,
    ) -> None:
        self.frequencies, self.log, self._asked = frequencies, log, tolerance
        self.lowest, self.highest = frequencies.lowest, frequencies.highest
        self.problems: dict[str, tuple[float, float]] = {}
        self.level, self._may_be_rounded = _NOTHING, False
        #: Whether a later stage may carry errors into the band from outside it.
        self.is_leaky = False
        #: The time to which bands that hold the merger must keep its tails.
        self.latest = -math.inf
        if tolerance < TIGHTEST:
            self.complain(0.0, math.inf, f"the transform is good to about {TIGHTEST:g} at best.")
            tolerance = TIGHTEST
        #: What the caller asked for, and what the methods aim at.
        self.promise, aim = tolerance, (tolerance if tolerance < 0.1 else 0.1) / margin
        self.tolerance = aim if aim > TIGHTEST else TIGHTEST

    def tighten(self, aim: float) -> None:
        """Aim lower, as far as that is possible, before any work is done."""
        self.tolerance = max(TIGHTEST, min(self.tolerance, aim))

    @property
    def sigmas(self) -> float:
        """How many widths from its middle a Gaussian ramp is cut off."""
        return _sigmas(min(self.tolerance, _LOOSEST))

    @property
    def roll_off(self) -> float:
        """The multiple of its cutoff around which a mode is faded out: a kernel may carry it down from there."""
        return 1.15 + 0.2 * min(3.0, max(0.0, math.log10(_LOOSEST / self.tolerance)))

    def sigmas_for(self, panels: Panels) -> float:
        """``sigmas`` for one mode, which may have longer tails if its inspiral is weak."""
        share = level.inspiral_share(panels.lower, panels.upper, panels.coefficients, self.level, self.lowest)
        return _sigmas(min(0.3, min(self.tolerance, _LOOSEST) / share))

    def measure(self, panels: Panels) -> None:
        """Take the level from these panels."""
        table = np.empty((level.MOST_LEVELS, 2))
        count = level.tabulate(
            panels.lower, panels.upper, panels.coefficients, self.lowest, self.highest, table
        )
        self.level = table[:count]

    def fit(
        self, lower: RealArray, upper: RealArray, values: RealArray, notes: RealArray, share: float
    ) -> Attempt:
        """``fit_panels``, against a ``share`` of the tolerance. The first panels since ``forget`` set the level."""
        excess, measures = np.empty(len(lower)), self.level is _NOTHING
        table = np.empty((level.MOST_LEVELS, 2)) if measures else self.level
        worst, rounding, count = fit_panels(
            lower, upper, values, notes, table, measures, self.lowest, self.highest,
            self.frequencies.stop - self.frequencies.first, share * self.tolerance, excess,
        )  # fmt: skip
        if measures:
            self.level = table[:count]
        self._may_be_rounded |= rounding > 0.5 * self.promise
        return values, excess, worst

    def forget(self) -> None:
        """Drop the level, before the modes are sampled anew."""
        self.level = _NOTHING

    def spectrum_excess(
        self, spectrum: ComplexArray, origin: float, step: float, reach: float = math.inf
    ) -> float:
        """The norm of an error spectrum over the tolerance, as if it all fell into one octave.

        What lies more than ``reach`` Hz below the band asked for does not count.
        """
        floor = -math.inf if self.is_leaky else self.lowest - reach
        return (
            level.relative_norm(spectrum, origin, step, self.level, floor, self.lowest, self.highest)
            / self.tolerance
        )

    def complain(self, lower: float, upper: float, reason: str) -> None:
        """Note that a band may miss the tolerance."""
        if lower <= self.highest and upper >= self.lowest:
            known = self.problems.get(reason, (lower, upper))
            self.problems[reason] = min(lower, known[0]), max(upper, known[1])

    def complain_of_fit(self, lower: RealArray, upper: RealArray, excess: RealArray, reason: str) -> None:
        failed = ~(excess <= 2 * self.promise / self.tolerance)
        if failed.any():
            self.complain(lower[failed].min(), upper[failed].max(), reason)

    def complain_of_rounding(self, panels: Panels, lowest: float) -> None:
        """Note where, above ``lowest``, the phase is too large for doubles to hold it to the tolerance."""
        if not self._may_be_rounded:
            return
        band = level.rounded_band(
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
