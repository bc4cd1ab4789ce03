"""Modes as LAL's callers read them."""

from typing import Any

import lal
import numpy as np

from ..adapters.carrier import ModeLabel
from ..core.arrays import ComplexArray


def spectrum(name: str, values: ComplexArray, start: float, step: float) -> Any:
    units = lal.StrainUnit * lal.SecondUnit
    series = lal.CreateCOMPLEX16FrequencySeries(name, 0, float(start), step, units, len(values))
    series.data.data = values
    return series


class ModeList:
    """In place of LAL's linked lists, which crash when Python builds them. It has their names.

    ``step`` is Δf for modes at both signs of frequency, or Δt for modes that start at ``epoch``.
    """

    def __init__(self, modes: dict[ModeLabel, ComplexArray], *, step: float, epoch: float = 0.0) -> None:
        self._modes, self._step, self._epoch = modes, step, epoch
        self.l, self.m = max(modes)

    @property
    def fdata(self) -> Any:
        size = self._modes[self.l, self.m].size
        frequencies = lal.CreateREAL8Vector(size)
        frequencies.data = (np.arange(size) - size // 2) * self._step
        return frequencies

    def frequency_series(self, l: int, m: int) -> Any:
        values = self._modes.get((l, m))
        if values is None:
            return None
        return spectrum(f"h({l},{m})", values, -(values.size // 2) * self._step, self._step)

    def time_series(self, l: int, m: int) -> Any:
        values = self._modes.get((l, m))
        if values is None:
            return None
        name = f"h({l},{m})"
        series = lal.CreateCOMPLEX16TimeSeries(
            name, self._epoch, 0.0, self._step, lal.StrainUnit, values.size
        )
        series.data.data = values
        return series
