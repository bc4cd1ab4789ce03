"""A signal's modes, sampled from their models on as few panels as the tolerance allows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from . import chebyshev
from .arrays import ComplexArray, IntegerArray, Mask, RealArray
from .budget import Budget
from .chebyshev import NODES, Attempt
from .compiled import compiled
from .errors import GeneratorError
from .fitting import ERROR, NOTES, SIZE
from .lanes import largest, magnitude, rows_of, spread, total
from .level import level_at
from .panels import Panels, largest_term, phase_tail

#: The part of the tolerance that goes to interpolating the modes.
_SHARE = 0.3
#: A phase that was not unwrapped has Chebyshev coefficients of about a tenth of a cycle, to the end.
_WILD = 0.01
_FAINT = 1e-10
#: A mode is sampled this far beyond the middle of its roll-off.
ROLL_OFF_END = 1.13


class ModeModel(ABC):
    """One mode, A(f) exp(iΦ(f)), smooth for all f > 0 but for a few junctions."""

    #: The frequency in Hz above which results are zero. The model continues a little past it.
    cutoff: float

    @abstractmethod
    def edges(self, lowest: float, highest: float, tolerance: float) -> RealArray:
        """Strictly increasing first panel edges from ``lowest`` to ``highest``. Good ones only save time."""

    @abstractmethod
    def sample(self, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        """The real A, and Φ in radians, at increasing frequencies (panels, NODES).

        Φ is continuous along each row.
        """

    def lead_in(self, frequency: float) -> float:
        """A first guess at the lowest frequency that a banded transform needs to reach ``frequency``."""
        return 0.5 * frequency


class Signal:
    """Modes on panels. Mode i has the components ``weights[i]`` A exp(iΦ)."""

    panels: Panels

    def __init__(self, models: Sequence[ModeModel], weights: ComplexArray, budget: Budget) -> None:
        self.models = models
        self.budget = budget
        self._weights = weights

    def cover_request(self) -> None:
        """Sample the band asked for."""
        lowest, highest = self.budget.lowest * (1 - 1e-9), self.budget.highest * (1 + 1e-9)
        if highest > 1.1 * lowest:
            self.cover([lowest] * len(self.models), highest)
        else:  # on a narrow panel, rounding in the phase would spoil t_f
            self.cover([lowest / 1.05] * len(self.models), highest * 1.05)
            self.panels = self.panels.within(lowest, highest)
            self.budget.measure(self.panels)

    def cover(self, lowest: Sequence[float], highest: float | None = None) -> None:
        """Sample each mode from its ``lowest`` frequency to ``highest``, by default to its end."""
        budget, edges = self.budget, []
        for mode, model in enumerate(self.models):
            end = highest or ROLL_OFF_END * budget.roll_off * model.cutoff
            edges.append(model.edges(lowest[mode], end, budget.tolerance))
        if len(edges) == 1:
            lower, upper, modes = edges[0][:-1], edges[0][1:], np.zeros(len(edges[0]) - 1, np.int64)
        else:
            lower = np.concatenate([own[:-1] for own in edges])
            upper = np.concatenate([own[1:] for own in edges])
            modes = np.arange(len(edges)).repeat([len(own) - 1 for own in edges])
        budget.forget()
        lower, upper, modes, coefficients, excess = chebyshev.refine(self._attempt, lower, upper, modes)
        if excess is not None:
            budget.complain_of_fit(lower, upper, excess, "the mode is too rough to interpolate there.")
        self.panels = Panels(lower, upper, modes, coefficients)
        if highest is None:
            self._silence()

    def _silence(self) -> None:
        """Zero the panels too weak to matter. They pass with any phase, and a wild t_f would stretch their bands."""
        lower, upper, modes = self.panels.lower, self.panels.upper, self.panels.mode
        coefficients = self.panels.coefficients
        is_silent = np.empty(len(lower), bool)
        if not _find_silent(lower, coefficients, self.budget.level, self.budget.tolerance, is_silent):
            return
        coefficients[is_silent] = 0
        for mode in set(modes[is_silent].tolist()):
            silent, heard = is_silent & (modes == mode), ~is_silent & (modes == mode)
            if heard.any():  # they take their neighbours' t_f
                slopes = np.interp(
                    lower[silent], lower[heard], coefficients[heard, 0, 1] / (upper - lower)[heard]
                )
                coefficients[silent, 0, 1] = slopes * (upper - lower)[silent]

    def _attempt(self, lower: RealArray, upper: RealArray, modes: IntegerArray) -> Attempt:
        frequencies, start = chebyshev.nodes(lower, upper), 0
        values = np.empty((len(lower), 1 + 2 * self._weights.shape[1], NODES))
        notes = np.empty((len(lower), NOTES))
        for mode, count in enumerate(np.bincount(modes).tolist() if len(self.models) > 1 else [len(modes)]):
            stop = start + count
            if count:
                amplitude, phase = self.models[mode].sample(frequencies[start:stop])
                if not _store(amplitude, phase, self._weights, mode, start, values, notes):
                    raise GeneratorError(
                        f"The waveform model is not finite between {lower[start]:g} and {upper[stop - 1]:g} Hz."
                    )
            start = stop
        return self.budget.fit(lower, upper, values, notes, _SHARE)


@compiled
def _find_silent(
    lower: RealArray, coefficients: RealArray, level: RealArray, tolerance: float, out: Mask
) -> bool:
    faintest, has_any = np.inf, False
    for i in range(len(level)):
        faintest = min(faintest, _FAINT * level[i, 1])
    for panel in range(lower.size):
        size = largest_term(coefficients, panel)
        is_weak = size < 0.5 * tolerance * level_at(level, lower[panel])
        out[panel] = size < faintest or (is_weak and phase_tail(coefficients, panel) > 3 * _WILD)
        has_any |= out[panel]
    return has_any


@compiled
def _store(
    amplitude: RealArray,
    phase: RealArray,
    weights: ComplexArray,
    mode: int,
    first: int,
    values: RealArray,
    notes: RealArray,
) -> bool:
    """Lay a mode out as the rows and notes of the panels from ``first``. False if it is not finite."""
    everything, norm, rows = spread(0.0), 0.0, values.shape[1]
    parts = rows_of(weights, mode * (rows - 1))
    for row in range(rows - 1):
        norm += parts[0, row] * parts[0, row]
    for panel in range(len(amplitude)):
        sizes, angles = rows_of(amplitude, 0)[panel], rows_of(phase, 0)[panel]
        out, note = rows_of(values, (first + panel) * rows * NODES), rows_of(notes, (first + panel) * NOTES)
        everything += sizes + angles
        note[0], note[0, SIZE], note[0, ERROR] = spread(0.0), largest(magnitude(sizes)) * math.sqrt(norm), 0.0
        out[0] = angles / (2 * np.pi)
        for row in range(1, rows):
            out[row] = parts[0, row - 1] * sizes
    return abs(total(everything)) < np.inf
