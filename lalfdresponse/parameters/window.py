"""An observation window."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.gate import Gate
from ..core.validation import number, real_array

MAXIMUM_GAPS = 10_000


@dataclass(frozen=True)
class Window:
    """When a detector observes. ``window(times)`` gives the weight of the data, from 0 to 1.

    Times are seconds on the clock of ``t_merger``, not from ``epoch``. The weight is 0 before ``start``,
    after ``end`` and within each gap. It rises and falls in Planck tapers, which lie inside the observed time.

    Args:
        start: When the data start. None is the infinite past.
        end: When they end. None is the infinite future.
        taper: The length of each rise and fall. 0 gives hard edges. A stretch of data beside a gap
            that is shorter than two tapers rises for half its length and falls for the other half.
        gaps: (start, end) pairs, in any order. They may overlap each other and the window's ends.
    """

    start: float | None = None
    end: float | None = None
    taper: float = 0.0
    gaps: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        start = -math.inf if self.start is None else number("start", self.start, "s")
        end = math.inf if self.end is None else number("end", self.end, "s")
        taper, gaps = number("taper", self.taper, "s"), _checked_gaps(self.gaps)
        if end <= start:
            raise InputError(f"The window's end = {end:.12g} must be after its start = {start:.12g}.")
        if not 0 <= 2 * taper <= end - start:
            raise InputError(
                f"taper = {taper:g} must lie between 0 and half of the window's {end - start:g} s."
            )
        self.__dict__.update(
            start=None if self.start is None else start,
            end=None if self.end is None else end,
            taper=taper,
            gaps=gaps,
            _gate=_gate(start, end, taper, gaps),
        )

    def __call__(self, times: Any) -> Any:
        return gate_of(self)(real_array("times", times, "s"))[()]


def gate_of(window: Window) -> Gate:
    return window.__dict__["_gate"]


def _checked_gaps(gaps: Any) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(first, second) for first, second in (() if gaps is None else gaps)]
    except (TypeError, ValueError):
        raise InputError(
            f"gaps = {gaps!r:.80} must be a list of (start, end) pairs, as in [(1e7, 1.01e7)]."
        ) from None
    if len(pairs) > MAXIMUM_GAPS:
        raise InputError(f"gaps holds {len(pairs)} pairs, above the limit of {MAXIMUM_GAPS}. Join near ones.")
    checked = tuple((number("gaps", first, "s"), number("gaps", second, "s")) for first, second in pairs)
    for first, second in checked:
        if second <= first:
            raise InputError(f"gaps holds ({first:.12g}, {second:.12g}), whose end must be after its start.")
    return checked


def _gate(start: float, end: float, taper: float, gaps: Sequence[tuple[float, float]]) -> Gate:
    steps = []
    for gap_start, gap_end in [*sorted(gaps), (end, end)]:
        stop = min(gap_start, end)
        if stop > start:
            length = min(taper, (stop - start) / 2)
            steps += [(start, start + length), (stop - length, stop)]
        start = max(start, gap_end)
    if not steps:
        raise InputError("The gaps cover the whole window. Shorten them.")
    return Gate(*np.array(steps).T.copy())
