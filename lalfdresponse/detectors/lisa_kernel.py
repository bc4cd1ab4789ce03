"""LISA's kernel: the orbital delay, and the constellation's response as its modulation (section IV A)."""

import math
from typing import Any

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.kernel import Kernel
from .lisa_loops import fill_delay, fill_modulation
from .orbit_table import OrbitTable, Piece
from .tdi import channel_weights

_NOWHERE = np.empty(0)


class LISAKernel(Kernel):
    """From h+ and h× at the barycentre to LISA's channels, for a wave with ecliptic ``axes`` p, q and k."""

    inputs = 2
    own_share = 0.2

    def __init__(
        self, table: OrbitTable, axes: RealArray, t_merger: float, generation: int, names: tuple[Any, ...]
    ) -> None:
        self._table, self._axes, self._t_merger = table, axes, t_merger
        self._links, self._weights, needs_tdi = channel_weights(names)
        self._generation = generation if needs_tdi else 0
        self.channels, self.period, self.harmonic = len(names), table.period, table.harmonic
        # Dropping whole periods is exact, and keeps the digits of a time near the merger.
        self._origin = math.remainder(t_merger, table.period) if table.period else t_merger
        arms = 4 * self._generation or 1
        #: Half the channels' longest delay counts as shared, which halves how fast K turns with frequency.
        self.lag = 0.5 * arms * table.longest_arm
        self.delay_spread = self.lag + table.radius
        upward, (along, across) = abs(axes.item(8)), table.speeds
        self._doppler = abs(1 - upward * upward) ** 0.5 * along + upward * across + arms * table.flexing
        self.doppler = None if table.span else self._doppler

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        return self._sample(frequencies, times, _NOWHERE, _NOWHERE)

    def _sample(
        self, frequencies: RealArray, times: RealArray, delay: RealArray, rate: RealArray
    ) -> ComplexArray:
        (table, start, step), times, _ = self._table.lookup(times, self._origin)
        out = np.empty((self.channels, 2, len(frequencies), len(times)), complex)
        fill_modulation(
            table, start, step, times, np.ascontiguousarray(frequencies, float), self._axes, self.lag,
            self._generation, self._links, self._weights, out, delay, rate,
        )  # fmt: skip
        return out

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        past_span = self._table.harmonic_past_span(start, end, self._origin)
        return self._doppler * np.abs(frequencies) + self.harmonic + past_span

    def delay(self, times: RealArray) -> tuple[RealArray, RealArray]:
        piece, times, clock_rate = self._table.lookup(times, self._origin)
        delay, rate = self._delays(piece, times, False)
        return delay, rate if clock_rate is None else rate * clock_rate

    def arrival_delay(self, signal_times: RealArray) -> tuple[RealArray, RealArray] | None:
        piece, times, clock_rate = self._table.lookup(signal_times, self._origin)
        return self._delays(piece, times, True) if clock_rate is None else super().arrival_delay(signal_times)

    def on_arrival(
        self, frequencies: RealArray, signal_times: RealArray
    ) -> tuple[ComplexArray, RealArray, RealArray]:
        if not self.period:  # its table is read at other times than the signal's
            return super().on_arrival(frequencies, signal_times)
        delay, rate = np.empty(len(signal_times)), np.empty(len(signal_times))
        return self._sample(frequencies, signal_times, delay, rate), delay, rate

    def _delays(self, piece: Piece, times: RealArray, on_arrival: bool) -> tuple[RealArray, RealArray]:
        delay, rate = np.empty(len(times)), np.empty(len(times))
        fill_delay(*piece, times, self._axes, self.lag, on_arrival, delay, rate)
        return delay, rate

    def check_span(self, start: float, end: float) -> None:
        self._table.check_span(start + self._t_merger, end + self._t_merger)

    def check_reach(self, time: float, timescale: float) -> None:
        self._table.check_reach(time + self._t_merger, timescale)
