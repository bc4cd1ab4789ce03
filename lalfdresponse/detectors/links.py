"""The response of LISA's six links (paper, section IV A), for a block of times at once.

TDI reads the links up to a minute in the past. So each link comes as a jet: its envelope and the envelope's
first two time derivatives, about the carrier exp(2πif(t + d)) with the orbital delay d taken as linear.
"""

import math

from ..core.arrays import RealArray
from ..core.compiled import cos_sin, inlined
from .orbit_table import COLUMNS, LINK, SPACECRAFT
from .rows import BLOCK, Rows, read, scale, skip, write
from .spline import DEGREE

# The rows of one link's geometry. LIGHT, PLUS and CROSS are jets, and LAG is s, ds/dt and 1 / s.
LIGHT, LAG, PLUS, CROSS, GEOMETRY_ROWS = 0, 3, 6, 9, 12
# The rows of one link's response: a complex jet for each polarization, then 1 - exp(-2πif L).
JET_ROWS, LOSS, RESPONSE_ROWS = 6, 12, 14
ORBIT_ROWS = 3 * COLUMNS

Triple = tuple[float, float, float]


@inlined
def read_orbit(coefficients: RealArray, fraction: float, rate: float, orbit: Rows) -> None:
    """Every column of one step's polynomials at one time, then their first and second derivatives."""
    for column in range(COLUMNS):
        value, slope, curve = coefficients[DEGREE * COLUMNS + column], 0.0, 0.0
        value, slope = value * fraction + coefficients[(DEGREE - 1) * COLUMNS + column], value
        for power in range(DEGREE - 2, -1, -1):
            curve = curve * fraction + slope
            slope = slope * fraction + value
            value = value * fraction + coefficients[power * COLUMNS + column]
        orbit[column] = value
        orbit[COLUMNS + column] = slope * rate
        orbit[2 * COLUMNS + column] = curve * (2.0 * rate * rate)


@inlined
def _along(axis: Triple, vector: Rows, i: int) -> Triple:
    """The jet of a tabulated vector's component along an axis."""
    x, y, z = axis
    slope, curve = skip(vector, COLUMNS), skip(vector, 2 * COLUMNS)
    return (
        x * vector[i] + y * vector[BLOCK + i] + z * vector[2 * BLOCK + i],
        x * slope[i] + y * slope[BLOCK + i] + z * slope[2 * BLOCK + i],
        x * curve[i] + y * curve[BLOCK + i] + z * curve[2 * BLOCK + i],
    )


@inlined
def _put(rows: Rows, i: int, values: Triple) -> None:
    rows[i], rows[BLOCK + i], rows[2 * BLOCK + i] = values


@inlined
def project(orbit: Rows, p: Triple, q: Triple, k: Triple, geometry: Rows, depths: Rows) -> None:
    """All that depends on time alone. ``depths`` gets the jets of k·x for the spacecraft and the centre.

    With N from emission to reception, the wave's phase at the two ends differs by the lag s = L - k·N. The
    antenna pattern is s n·H·n / 2(1 - k·n), which is N·H·N / 2L where |N| = L.
    """
    for body in range(4):
        for i in range(BLOCK):
            _put(skip(depths, 3 * body), i, _along(k, skip(orbit, SPACECRAFT + 3 * body), i))
    for link in range(6):
        vector, out = skip(orbit, LINK + 4 * link), skip(geometry, GEOMETRY_ROWS * link)
        light = skip(vector, 3)
        for i in range(BLOCK):
            length, stretch, bend = light[i], light[COLUMNS * BLOCK + i], light[2 * COLUMNS * BLOCK + i]
            x, dx, ddx = _along(p, vector, i)
            y, dy, ddy = _along(q, vector, i)
            z, dz, _ = _along(k, vector, i)
            lag = length - z
            lag = lag if abs(lag) > 1e-30 else 1e-30
            inverse = 1.0 / length
            # Light times may exceed |N|, as by the Shapiro delay. That term has no limit along the arm,
            # so it is rounded off there.
            excess = 0.5 - 0.5 * (x * x + y * y + z * z) * inverse * inverse
            weight = inverse * (1.0 + excess + excess * lag * length / (lag * lag + 1e-6 * length * length))
            first, second = -stretch * inverse, -bend * inverse
            _put(skip(out, LIGHT), i, (length, stretch, bend))
            _put(skip(out, LAG), i, (lag, stretch - dz, 1.0 / lag))
            value = 0.5 * weight * (x * x - y * y)
            slope = weight * (x * dx - y * dy) + first * value
            curve = weight * (x * ddx - y * ddy + dx * dx - dy * dy) + 2.0 * first * slope + second * value
            _put(skip(out, PLUS), i, (value, slope, curve))
            value = weight * x * y
            slope = weight * (x * dy + y * dx) + first * value
            curve = weight * (x * ddy + y * ddx + 2.0 * dx * dy) + 2.0 * first * slope + second * value
            _put(skip(out, CROSS), i, (value, slope, curve))


@inlined
def _modulate(pattern: Rows, i: int, jet: tuple[complex, complex, complex], out: Rows) -> None:
    value, slope, curve = pattern[i], pattern[BLOCK + i], pattern[2 * BLOCK + i]
    write(out, i, scale(value, jet[0]))
    write(skip(out, 2), i, scale(slope, jet[0]) + scale(value, jet[1]))
    write(skip(out, 4), i, scale(curve, jet[0]) + scale(2.0 * slope, jet[1]) + scale(value, jet[2]))


@inlined
def respond(frequencies: Rows, geometry: Rows, depth: Rows, centre: Rows, phase: Rows, out: Rows) -> None:
    """One link's jets: the pattern times -2i sin(πfs) / s exp(-2πif (k·r + s/2)), for a receiver at r.

    ``phase`` holds exp(-2πif k·r). The sine form has no cancellation at low frequency or along the arm.
    """
    lags = skip(geometry, LAG)
    for i in range(BLOCK):
        frequency = frequencies[i]
        half_omega = math.pi * frequency
        lag_rate, inverse = lags[BLOCK + i], lags[2 * BLOCK + i]
        cosine, sine = cos_sin(0.5 * frequency * lags[i])
        size = sine * inverse
        growth = lag_rate * inverse * (half_omega * cosine - size)
        drift = -half_omega * (2.0 * depth[BLOCK + i] + lag_rate)
        chirp = -2.0 * half_omega * centre[2 * BLOCK + i]
        # Of the second derivative only the terms that grow as f² can matter.
        spread = drift * drift + (half_omega * lag_rate) ** 2
        carrier = read(phase, i) * complex(-2.0 * sine, -2.0 * cosine)
        jet = (
            scale(size, carrier),
            carrier * complex(growth, drift * size),
            carrier * complex(-spread * size, 2.0 * drift * growth + chirp * size),
        )
        _modulate(skip(geometry, PLUS), i, jet, out)
        _modulate(skip(geometry, CROSS), i, jet, skip(out, JET_ROWS))
        cosine, sine = cos_sin(0.5 * frequency * (1.0 - centre[BLOCK + i]) * geometry[LIGHT * BLOCK + i])
        write(skip(out, LOSS), i, complex(2.0 * sine * sine, 2.0 * sine * cosine))
