"""LISA's kernel: the orbital delay, and the constellation's response as its modulation (section IV A)."""

import math
from typing import Any

import numpy as np

from ..core.arrays import ComplexArray, IntegerArray, RealArray
from ..core.compiled import compiled, phasor
from ..core.kernel import Kernel
from .links import GEOMETRY_ROWS, JET_ROWS, ORBIT_ROWS, RESPONSE_ROWS, project, read_orbit, respond
from .orbit_table import CENTRE, COLUMNS, OrbitTable
from .orbits import RECEIVERS
from .rows import BLOCK, address, allocate, read, scale, skip, write
from .spline import DEGREE, locate
from .tdi import MICHELSON, channel_weights, michelson

_ALL_GEOMETRY_ROWS, _ALL_RESPONSE_ROWS = 6 * GEOMETRY_ROWS, 6 * RESPONSE_ROWS
_STEP_SIZE = (DEGREE + 1) * COLUMNS


class LISAKernel(Kernel):
    """From h+ and h× at the barycentre to LISA's channels, for a wave with ecliptic ``axes`` p, q and k."""

    inputs = 2

    def __init__(
        self, table: OrbitTable, axes: RealArray, t_merger: float, generation: int, names: tuple[Any, ...]
    ) -> None:
        self._table, self._axes, self._t_merger = table, axes, t_merger
        self._firsts, self._weights, needs_tdi = channel_weights(names)
        self._generation = generation if needs_tdi else 0
        self.channels, self.period = len(names), table.period
        # Dropping whole periods is exact, and keeps the digits of a time near the merger.
        self._origin = math.remainder(t_merger, table.period) if table.period else t_merger
        arms = 4 * self._generation or 1
        self.delay_spread = arms * table.longest_arm + table.radius
        x, y, z = axes[2].tolist()
        self._doppler = math.hypot(x, y) * table.speeds[0] + abs(z) * table.speeds[1] + arms * table.flexing

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        piece, times, _ = self._table.lookup(times + self._origin)
        out = np.empty((self.channels, 2, *frequencies.shape), complex)
        frequencies = np.ascontiguousarray(frequencies, float)
        _modulation(
            *piece, times, frequencies, self._axes, self._generation, self._firsts, self._weights, out
        )
        return out

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        return self._doppler * np.abs(frequencies) + self._table.harmonic_between(start, end, self._origin)

    def delay(self, times: RealArray) -> tuple[RealArray, RealArray]:
        piece, times, clock_rate = self._table.lookup(times + self._origin)
        delay, rate = np.empty(times.shape), np.empty(times.shape)
        _orbital_delay(*piece, times, self._axes, False, delay, rate)
        return delay, rate if clock_rate is None else rate * clock_rate

    def arrival_delay(self, signal_times: RealArray) -> tuple[RealArray, RealArray] | None:
        piece, times, clock_rate = self._table.lookup(signal_times + self._origin)
        if clock_rate is not None:
            return super().arrival_delay(signal_times)
        delay, rate = np.empty(times.shape), np.empty(times.shape)
        _orbital_delay(*piece, times, self._axes, True, delay, rate)
        return delay, rate

    def check_span(self, start: float, end: float) -> None:
        self._table.check_span(start + self._t_merger, end + self._t_merger)


@compiled
def _orbital_delay(
    table: RealArray,
    start: float,
    step: float,
    times: RealArray,
    axes: RealArray,
    arrival: bool,
    delays: RealArray,
    rates: RealArray,
) -> None:
    """d = -k·x of the centre and its rate: at each time, or else when the wave of that time arrives."""
    polynomial, held = allocate(1), -1
    for i in range(times.size):
        index, fraction = locate(times[i], start, step, len(table))
        if index != held:
            held = index
            for power in range(DEGREE + 1):
                polynomial[power] = 0.0
                for axis in range(3):
                    polynomial[power] -= axes[2, axis] * table[index, power, CENTRE + axis]
        value, slope, curve, jerk = polynomial[DEGREE], 0.0, 0.0, 0.0
        for power in range(DEGREE - 1, -1, -1):
            jerk = jerk * fraction + curve
            curve = curve * fraction + slope
            slope = slope * fraction + value
            value = value * fraction + polynomial[power]
        # The wave arrives within minutes, so a cubic holds, and the root for a straight line is nearly right.
        shift = -value / (step + slope) if arrival else 0.0
        shift -= curve * shift * shift * (1.0 / step)
        delays[i] = value + shift * (slope + shift * (curve + shift * jerk))
        rates[i] = (slope + shift * (2.0 * curve + 3.0 * shift * jerk)) * (1.0 / step)


@compiled
def _modulation(
    table: RealArray,
    start: float,
    step: float,
    times: RealArray,
    frequencies: RealArray,
    axes: RealArray,
    generation: int,
    firsts: IntegerArray,
    weights: RealArray,
    out: ComplexArray,
) -> None:
    """Fill ``out`` (channel, polarization, m, n), a block of times at once. Generation 0 skips TDI."""
    by_time, orbit = allocate(ORBIT_ROWS), allocate(ORBIT_ROWS)
    geometry, depths, responses = allocate(_ALL_GEOMETRY_ROWS), allocate(12), allocate(_ALL_RESPONSE_ROWS)
    frequency, phases, signals = allocate(1), allocate(6), allocate(6)
    p, q = (axes[0, 0], axes[0, 1], axes[0, 2]), (axes[1, 0], axes[1, 1], axes[1, 2])
    k, centre = (axes[2, 0], axes[2, 1], axes[2, 2]), skip(depths, 9)
    size = times.size
    for first in range(0, size, BLOCK):
        count = min(BLOCK, size - first)
        for i in range(BLOCK):  # the last block repeats its last time
            index, fraction = locate(times[first + min(i, count - 1)], start, step, len(table))
            read_orbit(address(table, index * _STEP_SIZE), fraction, 1.0 / step, by_time)
            for row in range(ORBIT_ROWS):
                orbit[row * BLOCK + i] = by_time[row]
        project(orbit, p, q, k, geometry, depths)

        for m in range(len(frequencies)):
            given = address(frequencies, m * size + first)
            for i in range(BLOCK):
                frequency[i] = given[i] if i < count else 0.0
            for body in range(3):
                for i in range(BLOCK):
                    write(skip(phases, 2 * body), i, phasor(-frequency[i] * skip(depths, 3 * body)[i]))
            for link in range(6):
                body = RECEIVERS[link]
                respond(
                    frequency,
                    skip(geometry, GEOMETRY_ROWS * link),
                    skip(depths, 3 * body),
                    centre,
                    skip(phases, 2 * body),
                    skip(responses, RESPONSE_ROWS * link),
                )
            for polarization in range(2):
                offset = JET_ROWS * polarization
                for body in range(3 if generation else 0):
                    links = MICHELSON[body]
                    for i in range(BLOCK):
                        omega = 2.0 * math.pi * frequency[i] * (1.0 - centre[BLOCK + i])
                        one, two = michelson(geometry, responses, links, offset, omega, i)
                        write(skip(signals, 2 * body), i, one if generation == 1 else two)
                for channel in range(len(firsts)):
                    source, stride = signals, 2
                    if firsts[channel] < 6:
                        source, stride = (
                            skip(responses, RESPONSE_ROWS * firsts[channel] + offset),
                            RESPONSE_ROWS,
                        )
                    x, y, z = weights[channel, 0], weights[channel, 1], weights[channel, 2]
                    target = address(
                        out, ((2 * channel + polarization) * len(frequencies) + m) * size + first
                    )
                    for i in range(count):
                        target[i] = (
                            scale(x, read(source, i))
                            + scale(y, read(skip(source, stride), i))
                            + scale(z, read(skip(source, 2 * stride), i))
                        )
