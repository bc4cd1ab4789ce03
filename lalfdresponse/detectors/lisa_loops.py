"""The compiled loops of LISA's kernel. Both start with an orbit table's ``Piece`` and times on its clock."""

import math

from ..core.arrays import ComplexArray, IntegerArray, RealArray
from ..core.compiled import compiled, inlined, phasor
from ..core.lanes import WIDTH, rows_of, scratch
from .links import (
    ALONG_K,
    CROSS,
    GEOMETRY_ROWS,
    ORBIT_ROWS,
    PLUS,
    TRANSFER_ROWS,
    fill_geometry,
    fill_orbit,
    fill_transfer,
)
from .orbit_table import CENTRE, SPACECRAFT
from .orbits import RECEIVERS
from .rows import BLOCK, LANES, address, allocate, read, scale, skip, write
from .spline import DEGREE, POWERS, locate
from .tdi import AHEAD, BEHIND, REVERSE, TRIP_ROWS, fill_michelson, fill_round_trip

_ALL_GEOMETRY_ROWS, _ALL_TRANSFER_ROWS, _ALL_TRIP_ROWS = 6 * GEOMETRY_ROWS, 6 * TRANSFER_ROWS, 6 * TRIP_ROWS


@inlined
def _delay_at(
    table: RealArray, start: float, step: float, time: float, axes: RealArray, lag: float, on_arrival: bool
) -> tuple[float, float]:
    """d = -k·x - lag of the centre, and its rate: at a time, or when the wave of that time arrives."""
    index, edge = locate(time, start, step, len(table))
    fraction, value, slope, curve, jerk = (time - edge) * (1.0 / step), 0.0, 0.0, 0.0, 0.0
    polynomials, wave = rows_of(table, index * POWERS * 3 * WIDTH), rows_of(axes, 6)
    for power in range(DEGREE, -1, -1):
        jerk = jerk * fraction + curve
        curve = curve * fraction + slope
        slope = slope * fraction + value
        term = 0.0
        for axis in range(3):
            term -= wave[0, axis] * polynomials[3 * power + axis, CENTRE]
        value = value * fraction + term
    value -= lag
    # The wave arrives within minutes, so a cubic holds, and the root for a straight line is nearly right.
    shift = -value / (step + slope) if on_arrival else 0.0
    shift -= curve * shift * shift * (1.0 / step)
    return (
        value + shift * (slope + shift * (curve + shift * jerk)),
        (slope + shift * (2.0 * curve + 3.0 * shift * jerk)) * (1.0 / step),
    )


@compiled
def fill_delay(
    table: RealArray,
    start: float,
    step: float,
    times: RealArray,
    axes: RealArray,
    lag: float,
    on_arrival: bool,
    delays: RealArray,
    rates: RealArray,
) -> None:
    for i in range(times.size):
        delays[i], rates[i] = _delay_at(table, start, step, times[i], axes, lag, on_arrival)


@compiled
def fill_modulation(
    table: RealArray,
    start: float,
    step: float,
    times: RealArray,
    frequencies: RealArray,
    axes: RealArray,
    lag: float,
    generation: int,
    links: IntegerArray,
    weights: RealArray,
    out: ComplexArray,
    delays: RealArray,
    rates: RealArray,
) -> None:
    """Fill ``out`` (channel, polarization, m, n), a block of times at once. Generation 0 skips TDI.

    The result is advanced by ``lag``, which the shared delay takes back. If there is room for ``delays`` and
    ``rates``, they and the result are taken when the wave of each time arrives.

    The loops over times all stand here, where the compiler sees that their rows cannot overlap.
    """
    orbit, geometry, work = allocate(ORBIT_ROWS), allocate(_ALL_GEOMETRY_ROWS), scratch(12)
    frequency, omega, phases = allocate(1), allocate(1), allocate(6)
    transfers, trips, michelsons = allocate(_ALL_TRANSFER_ROWS), allocate(_ALL_TRIP_ROWS), allocate(12)
    depths, centre = skip(orbit, ALONG_K + 3 * SPACECRAFT), skip(orbit, ALONG_K + 3 * CENTRE)
    size, rate = times.size, 1.0 / step
    for first in range(0, size, BLOCK):
        count = min(BLOCK, size - first)
        lanes = (count + LANES - 1) & -LANES  # spare lanes are never used
        for i in range(count):
            time = times[first + i]
            if delays.size:
                delays[first + i], rates[first + i] = _delay_at(table, start, step, time, axes, lag, True)
                time -= delays[first + i]
            index, edge = locate(time, start, step, len(table))
            polynomials = rows_of(table, index * POWERS * 3 * WIDTH)
            fill_orbit(polynomials, (time - edge) * rate, rate, address(axes, 0), work, orbit, i)
        for link in range(6):
            for i in range(lanes):
                fill_geometry(skip(orbit, 3 * link), skip(geometry, GEOMETRY_ROWS * link), i)

        for m in range(len(frequencies)):
            given = address(frequencies, m * size + first)
            for i in range(lanes):
                frequency[i] = given[i] if i < count else 0.0
                omega[i] = 2.0 * math.pi * frequency[i] * (1.0 - centre[BLOCK + i])
            for body in range(3):
                for i in range(lanes):
                    write(skip(phases, 2 * body), i, phasor(frequency[i] * (lag - skip(depths, 3 * body)[i])))
            for link in range(6):
                depth, phase = skip(depths, 3 * RECEIVERS[link]), skip(phases, 2 * RECEIVERS[link])
                rows, transfer = skip(geometry, GEOMETRY_ROWS * link), skip(transfers, TRANSFER_ROWS * link)
                for i in range(lanes):
                    fill_transfer(frequency[i], rows, depth, centre, read(phase, i), transfer, i)
            for link in range(6 if generation else 0):
                back, trip = REVERSE[link], skip(trips, TRIP_ROWS * link)
                for i in range(lanes):
                    fill_round_trip(geometry, transfers, link, back, omega[i], trip, i)
            for body in range(3 if generation else 0):
                u, v = skip(trips, TRIP_ROWS * AHEAD[body]), skip(trips, TRIP_ROWS * BEHIND[body])
                for i in range(lanes):
                    fill_michelson(u, v, omega[i], generation, skip(michelsons, 4 * body), i)

            for row in range(2 * len(links)):
                channel, polarization = row // 2, row % 2
                target, link = address(out, (row * len(frequencies) + m) * size + first), links[channel]
                if link >= 0:
                    pattern = skip(geometry, GEOMETRY_ROWS * link + (CROSS if polarization else PLUS))
                    for i in range(count):
                        target[i] = scale(pattern[i], read(skip(transfers, TRANSFER_ROWS * link), i))
                else:
                    a, b, c = weights[channel, 0], weights[channel, 1], weights[channel, 2]
                    x = skip(michelsons, 2 * polarization)
                    y, z = skip(x, 4), skip(x, 8)
                    for i in range(count):
                        target[i] = scale(a, read(x, i)) + scale(b, read(y, i)) + scale(c, read(z, i))
