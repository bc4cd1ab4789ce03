"""The calculation of one row."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...parameters.binary import Binary
from ...parameters.grid import Grid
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
            return _signal("a", self.a, source, grid, row)

        reference = self._chosen(_signal("b", self.b, binary, grid, row))
        if self.maximize is None:
            value = unfaithfulness(reference, first, binary, rotate_spins=self.rotate_spins, **options)
        else:
            template = first(binary) if "polarization" in self.maximize else self._chosen(first(binary))
            value = mismatch(template, reference, maximize=self.maximize, **options)
        return value, grid.delta_f

    def _chosen(self, signal: Any) -> Any:
        return signal if self.signal == "both" else signal[SIGNALS.index(self.signal) - 1]


def _signal(side: str, model: Model, binary: Binary, grid: Grid, row: Mapping[str, float]) -> Any:
    """The model's signal. Its warnings and errors are marked with its side."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            signal = model.signal(binary, grid, row)
    except Exception as error:
        error.add_note(f"[{side}]")
        raise
    for one in caught:
        warnings.warn(f"[{side}] {one.message}", one.category, stacklevel=1)
    return signal
