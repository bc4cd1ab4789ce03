"""Modes as smooth amplitudes and phases, held as polynomials on panels of frequency."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import ComplexArray, IntegerArray, Mask, RealArray
from .chebyshev import NODES, recentred
from .compiled import compiled, inlined
from .fill import add_panels
from .lanes import Lanes, Rows, largest, magnitude, rows_of, scratch, spread
from .output import Output

#: Taylor terms kept of amplitude and phase: through the fourth derivative.
TERMS = 5


@dataclass(slots=True, eq=False)
class Panels:
    """The sum over panels of a(f) exp(2πi φ(f)), each for lower <= f < upper.

    ``coefficients`` has shape (panels, 1 + 2 components, NODES), in powers of x from -1 to 1 across a panel.
    Row 0 is φ in cycles; whole cycles may differ between panels. The real and imaginary parts of each
    component of a follow. ``mode`` says whose a panel is; one mode's panels are in order and do not overlap.
    """

    lower: RealArray
    upper: RealArray
    mode: IntegerArray
    coefficients: RealArray

    @property
    def components(self) -> int:
        return self.coefficients.shape[1] // 2

    def select(self, which: Mask | IntegerArray | slice) -> "Panels":
        return Panels(self.lower[which], self.upper[which], self.mode[which], self.coefficients[which])

    def by_mode(self, count: int) -> list["Panels"]:
        bounds = self.mode.searchsorted(np.arange(count + 1)).tolist()
        return [self.select(slice(bounds[mode], bounds[mode + 1])) for mode in range(count)]

    def add_to(self, output: Output, delay: float = 0.0) -> None:
        frequencies, (count, rows, _) = output.frequencies, self.coefficients.shape
        if len(output.addresses) != rows // 2:
            raise TypeError("The output needs one row for each component.")
        blank, output.is_blank = output.size * output.is_blank, False
        add_panels(
            self.lower, self.upper, self.coefficients, float(delay), frequencies.values, frequencies.origin,
            frequencies.step, frequencies.first, frequencies.stop, output.addresses, blank, output.error,
            np.empty((rows, NODES)), np.empty((count, 2), np.int64),
        )  # fmt: skip

    def locate(self, frequencies: RealArray) -> IntegerArray:
        """The panel of each frequency, or the nearest below it, among the panels of a single mode."""
        return np.maximum(self.lower.searchsorted(frequencies, "right") - 1, 0)

    def expand(self, frequencies: RealArray, index: IntegerArray | None = None) -> RealArray:
        """Taylor coefficients in Hz at frequencies (n, m) within panels ``index`` (n,), or (n,) of one mode.

        The shape is (n m, rows, TERMS).
        """
        if index is None:
            frequencies, index = frequencies[:, None], self.locate(frequencies)
        result = np.empty((frequencies.size, self.coefficients.shape[1], TERMS))
        _expand(self.lower, self.upper, self.coefficients, index, np.ascontiguousarray(frequencies), result)
        return result

    def within(self, lowest: float, highest: float) -> "Panels":
        """The panels cut down to a band."""
        index = ((self.upper > lowest) & (self.lower < highest)).nonzero()[0]
        return self.cut(np.maximum(self.lower[index], lowest), np.minimum(self.upper[index], highest), index)

    def time_span(self, lowest: float, highest: float) -> tuple[float, float]:
        """The earliest and latest t_f between two frequencies."""
        return _time_span(self.lower, self.upper, self.coefficients, lowest, highest)

    def cut(self, lower: RealArray, upper: RealArray, index: IntegerArray | None = None) -> "Panels":
        """The same polynomials on parts of the panels ``index``, which are looked up for a single mode."""
        index = self.locate(0.5 * (lower + upper)) if index is None else index
        coefficients = np.empty((index.size, *self.coefficients.shape[1:]))
        _recentre(self.lower, self.upper, self.coefficients, index, lower, upper, coefficients)
        return Panels(lower, upper, self.mode[index], coefficients)


def amplitudes(taylor: RealArray, order: int = 0) -> ComplexArray:
    """The Taylor coefficient of the amplitude, shape (n, components), from ``Panels.expand``."""
    return taylor[:, 1::2, order] + 1j * taylor[:, 2::2, order]


def time_of_frequency(taylor: RealArray) -> RealArray:
    """t_f = -Φ'/2π (section III B)."""
    return -taylor[:, 0, 1]


def signed_chirp_time_squared(taylor: RealArray) -> RealArray:
    """ε T_f² = -Φ''/4π², which is positive in the inspiral (section III D)."""
    return -taylor[:, 0, 2] / np.pi


@inlined
def taylor_terms(rows: Rows, row: int, x: Lanes, scale: float, terms: Rows, first: int) -> None:
    """Put TERMS Taylor coefficients of a row at x into ``terms``, for a variable that moves x by ``scale``."""
    c0 = c1 = c2 = c3 = c4 = spread(0.0)
    for k in range(NODES - 1, -1, -1):
        c4, c3, c2, c1, c0 = c4 * x + c3, c3 * x + c2, c2 * x + c1, c1 * x + c0, c0 * x + rows[row, k]
    square = scale * scale
    terms[first], terms[first + 1], terms[first + 2] = c0, c1 * scale, c2 * square
    terms[first + 3], terms[first + 4] = c3 * (square * scale), c4 * (square * square)


@inlined
def part_of(lower: float, upper: float, new_lower: float, new_upper: float) -> tuple[float, float]:
    """The middle and the half-width, in a panel's x, of an interval within it."""
    width = upper - lower
    return ((new_lower - lower) + (new_upper - upper)) / width, (new_upper - new_lower) / width


@compiled
def _expand(
    lower: RealArray,
    upper: RealArray,
    coefficients: RealArray,
    index: IntegerArray,
    frequencies: RealArray,
    out: RealArray,
) -> None:
    count, rows, terms = frequencies.shape[1], coefficients.shape[1], scratch(1)
    for at in range(frequencies.size):
        panel = index[at // count]
        scale = 2 / (upper[panel] - lower[panel])
        x = (rows_of(frequencies, at)[0, 0] - 0.5 * (lower[panel] + upper[panel])) * scale
        for row in range(rows):
            terms[0] = recentred(rows_of(coefficients, 0), panel * rows + row, x, scale)
            for n in range(TERMS):
                out[at, row, n] = terms[0, n]


@compiled
def _recentre(
    lower: RealArray,
    upper: RealArray,
    coefficients: RealArray,
    index: IntegerArray,
    new_lower: RealArray,
    new_upper: RealArray,
    out: RealArray,
) -> None:
    rows = coefficients.shape[1]
    for i in range(index.size):
        shift, ratio = part_of(lower[index[i]], upper[index[i]], new_lower[i], new_upper[i])
        for row in range(rows):
            new = recentred(rows_of(coefficients, 0), index[i] * rows + row, shift, ratio)
            rows_of(out, 0)[i * rows + row] = new


@inlined
def largest_term(coefficients: RealArray, panel: int) -> float:
    """The largest coefficient of a panel's amplitudes."""
    size, rows = 0.0, rows_of(coefficients, panel * coefficients.shape[1] * NODES)
    for row in range(1, coefficients.shape[1]):
        size = max(size, largest(magnitude(rows[row])))
    return size


@inlined
def phase_tail(coefficients: RealArray, panel: int) -> float:
    """The size of the phase's last three Chebyshev coefficients, from those of its powers."""
    phase = rows_of(coefficients, panel * coefficients.shape[1] * NODES)
    tail = abs(phase[0, 15]) / 2**14 + abs(phase[0, 14]) / 2**13
    return tail + abs(phase[0, 13] + 3.75 * phase[0, 15]) / 2**12


@inlined
def clock(
    lower: RealArray, upper: RealArray, coefficients: RealArray, panel: int, frequency: float
) -> tuple[float, float]:
    """t_f and T_f on one panel."""
    scale = 2 / (upper[panel] - lower[panel])
    x = (frequency - 0.5 * (lower[panel] + upper[panel])) * scale
    value = slope = half_curvature = 0.0
    for k in range(NODES - 1, -1, -1):
        half_curvature, slope = half_curvature * x + slope, slope * x + value
        value = value * x + coefficients[panel, 0, k]
    return -slope * scale, math.sqrt(abs(half_curvature) / np.pi) * scale


@compiled
def _time_span(
    lower: RealArray, upper: RealArray, coefficients: RealArray, lowest: float, highest: float
) -> tuple[float, float]:
    early, late = np.inf, -np.inf
    for panel in range(lower.size):
        if lower[panel] <= highest and upper[panel] >= lowest:
            for frequency in (max(lower[panel], lowest), min(upper[panel], highest)):
                time = clock(lower, upper, coefficients, panel, frequency)[0]
                early, late = min(early, time), max(late, time)
    return early, late
