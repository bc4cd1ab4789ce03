"""Which parts of a signal, in frequency and time, can reach the frequencies asked for."""

from typing import NamedTuple

import numpy as np

from .arrays import Mask, RealArray
from .budget import Budget
from .gate import Gate
from .kernel import Kernel


class Boxes(NamedTuple):
    """Rectangles in frequency and time."""

    lower: RealArray
    upper: RealArray
    early: RealArray
    late: RealArray

    def through(self, kernel: Kernel, tolerance: float) -> tuple["Boxes", RealArray]:
        """The boxes that hold the kernel's output, and its bandwidth on each."""
        bandwidth = kernel.bandwidth(np.maximum(self.upper, -self.lower), self.early, self.late)
        guard = kernel.overshoot(tolerance) * bandwidth
        early, late = self.early, self.late
        delays = kernel.arrival_delay(np.concatenate((early, late))) if kernel.has_delay else None
        if delays is not None:
            early, late = early - delays[0][: early.size], late - delays[0][early.size :]
        if kernel.delay_spread:
            early, late = early - kernel.delay_spread, late + kernel.delay_spread
        return Boxes(self.lower - guard, self.upper + guard, early, late), bandwidth


class Demand(NamedTuple):
    """What follows a stage: perhaps one more kernel, perhaps a gate, then the frequencies asked for."""

    budget: Budget
    kernel: Kernel | None = None
    gate: Gate | None = None
    #: Whether to treat the frequencies as one unbroken band.
    is_dense: bool = False

    def judge(self, boxes: Boxes) -> tuple[Mask, Mask | None]:
        """Which boxes matter, and which hold an edge of the gate, if there is one."""
        tolerance = self.budget.tolerance
        if self.kernel is not None:
            boxes = boxes.through(self.kernel, tolerance)[0]
        lower, upper, early, late = boxes
        if self.gate is None:
            return self._touches(lower, upper), None
        # Junctions and the ringdown give a band tails in time, which are this weak after so many cycles.
        memory = tolerance**-0.4 / np.maximum(upper, -lower)
        has_edge = self.gate.has_edge(early - memory, late + memory)
        leakage = np.where(has_edge, self.gate.leakage(tolerance), 0.0)
        is_open = self.gate.is_open(early - memory, late + memory)
        return is_open & self._touches(lower - leakage, upper + leakage), has_edge

    def leaking_edge(self, frequency: float, time: float) -> float | None:
        """The gate's first edge, if it is before ``time`` and can spread lower frequencies into the band."""
        if self.gate is None or frequency + self.gate.leakage(self.budget.tolerance) < self.budget.lowest:
            return None
        earlier = self.gate.starts[np.isfinite(self.gate.starts) & (self.gate.starts < time)]
        return float(earlier[0]) if earlier.size else None

    def _touches(self, lower: RealArray, upper: RealArray) -> Mask:
        if self.is_dense:
            lower, upper = np.maximum(lower, -upper), np.maximum(upper, -lower)
            return (lower <= self.budget.highest) & (upper >= self.budget.lowest)
        return self.budget.frequencies.touches(lower, upper)
