"""The calculation of one row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...parameters.binary import Binary
from ..mismatch import mismatch
from ..models import Model
from ..settings import grid_from
from ..unfaithfulness import unfaithfulness
from .conversion import binary_of

SIGNALS = ("both", "plus", "cross")


@dataclass(frozen=True)
class Comparison:
    """All that a worker needs. ``maximize`` is None for the paper's unfaithfulness."""

    a: Model
    b: Model
    grid: dict[str, float]
    psd: Any
    signal: str
    maximize: tuple[str, ...] | None
    rotate_spins: bool

    def __call__(self, row: Mapping[str, float]) -> tuple[float, float]:
        """The mismatch, and the step in Hz at which it was taken."""
        binary = binary_of(row)
        grid = grid_from(self.grid, binary, {self.a.timing_approximant, self.b.timing_approximant})
        options: dict[str, Any] = {"psd": self.psd, "f_min": grid.f_min, "f_max": grid.f_max}
        options["delta_f"] = grid.delta_f

        def first(source: Binary) -> Any:
            return self.a.signal(source, grid, row)

        reference = self._chosen(self.b.signal(binary, grid, row))
        if self.maximize is None:
            value = unfaithfulness(reference, first, binary, rotate_spins=self.rotate_spins, **options)
        else:
            template = first(binary) if "polarization" in self.maximize else self._chosen(first(binary))
            value = mismatch(template, reference, maximize=self.maximize, **options)
        if not math.isfinite(value):
            raise InputError("The mismatch is not finite.")
        return value, grid.delta_f

    def _chosen(self, signal: Any) -> Any:
        return signal if self.signal == "both" else signal[SIGNALS.index(self.signal) - 1]
