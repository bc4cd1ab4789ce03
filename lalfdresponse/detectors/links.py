"""The response of LISA's six links (paper, section IV A), for a block of times at once.

A link's response is a real antenna pattern, which depends on time alone, times a complex transfer factor.
TDI reads both up to a minute in the past. So each is a jet: a value with its first two time derivatives.
The factor's jet is about the carrier exp(2πif(t + d)), with the orbital delay d taken as linear.
"""

import math

from ..core.compiled import cos_sin, inlined
from ..core.lanes import spread
from .orbit_table import VECTORS
from .rows import BLOCK, Rows, scale, skip, write
from .spline import DEGREE

# The rows of one link's geometry. Each is a jet, and the lag s is followed by 1 / s.
LIGHT, LAG, PLUS, CROSS, GEOMETRY_ROWS = 0, 3, 7, 10, 13
# The rows of one link's transfer: a complex jet, then 1 - exp(-2πif L).
LOSS, TRANSFER_ROWS = 6, 8
# The rows that come from the orbit's table, each a jet: the six light times, the links along p, the same along q,
# and all ten vectors along k.
ALONG_P, ALONG_Q, ALONG_K, ORBIT_ROWS = 18, 36, 54, 84

RealJet = tuple[float, float, float]


@inlined
def fill_orbit(step: Rows, fraction: float, rate: float, axes: Rows, work: Rows, out: Rows, i: int) -> None:
    """The orbit's rows at a ``fraction`` of a step that lasts 1 / ``rate``. ``step`` and ``work`` hold lanes."""
    for axis in range(3):
        value, slope, curve = step[3 * DEGREE + axis], spread(0.0), spread(0.0)
        for power in range(DEGREE - 1, -1, -1):
            curve = curve * fraction + slope
            slope = slope * fraction + value
            value = value * fraction + step[3 * power + axis]
        work[axis], work[3 + axis], work[6 + axis] = value, slope * rate, curve * (2.0 * rate * rate)
    for order in range(3):
        x, y, z = work[3 * order], work[3 * order + 1], work[3 * order + 2]
        for axis in range(3):
            work[9 + axis] = axes[3 * axis] * x + axes[3 * axis + 1] * y + axes[3 * axis + 2] * z
        for link in range(6):
            rows = skip(out, 3 * link + order)
            rows[i] = work[3 * order, VECTORS + link]
            skip(rows, ALONG_P)[i], skip(rows, ALONG_Q)[i] = work[9, link], work[10, link]
        for vector in range(VECTORS):
            skip(out, ALONG_K + 3 * vector + order)[i] = work[11, vector]


@inlined
def real_jet(rows: Rows, i: int) -> RealJet:
    return rows[i], rows[BLOCK + i], rows[2 * BLOCK + i]


@inlined
def _put(rows: Rows, i: int, jet: RealJet) -> None:
    rows[i], rows[BLOCK + i], rows[2 * BLOCK + i] = jet


@inlined
def fill_geometry(orbit: Rows, out: Rows, i: int) -> None:
    """All of a link that depends on time alone, from the ``orbit``'s rows that start with its light time.

    With N from emission to reception, the wave's phase at the two ends differs by the lag s = L - k·N.
    The antenna pattern is s n·H·n / 2(1 - k·n), which is N·H·N / 2L where |N| = L.
    """
    length, stretch, bend = real_jet(orbit, i)
    x, dx, ddx = real_jet(skip(orbit, ALONG_P), i)
    y, dy, ddy = real_jet(skip(orbit, ALONG_Q), i)
    z, dz, ddz = real_jet(skip(orbit, ALONG_K), i)
    lag = length - z
    lag = lag if abs(lag) > 1e-14 else 1e-14  # below this it is only rounding
    inverse = 1.0 / length
    # Light times may exceed |N|, as by the Shapiro delay. That term has no limit along the arm,
    # so it is rounded off there.
    excess = 0.5 - 0.5 * (x * x + y * y + z * z) * inverse * inverse
    weight = inverse * (1.0 + excess + excess * lag * length / (lag * lag + 1e-6 * length * length))
    once, twice = -stretch * inverse, -bend * inverse
    _put(skip(out, LIGHT), i, (length, stretch, bend))
    _put(skip(out, LAG), i, (lag, stretch - dz, bend - ddz))
    skip(out, LAG + 3)[i] = 1.0 / lag
    value = 0.5 * weight * (x * x - y * y)
    slope = weight * (x * dx - y * dy) + once * value
    curve = weight * (x * ddx - y * ddy + dx * dx - dy * dy) + 2.0 * once * slope + twice * value
    _put(skip(out, PLUS), i, (value, slope, curve))
    value = weight * x * y
    slope = weight * (x * dy + y * dx) + once * value
    curve = weight * (x * ddy + y * ddx + 2.0 * dx * dy) + 2.0 * once * slope + twice * value
    _put(skip(out, CROSS), i, (value, slope, curve))


@inlined
def fill_transfer(
    frequency: float, geometry: Rows, depth: Rows, centre: Rows, phase: complex, out: Rows, i: int
) -> None:
    """One link's transfer factor, -2i sin(πfs) / s exp(-2πif (k·r + s/2)) for a receiver at r.

    ``phase`` is exp(-2πif k·r). The sine form has no cancellation at low frequency or along the arm.
    """
    lags = skip(geometry, LAG)
    half_omega = math.pi * frequency
    lag_rate, lag_bend, inverse = lags[BLOCK + i], lags[2 * BLOCK + i], lags[3 * BLOCK + i]
    cosine, sine = cos_sin(0.5 * frequency * lags[i])
    # The size sin(πfs) / s and the phase, each with its two derivatives.
    size, beat = sine * inverse, half_omega * lag_rate
    by_lag = inverse * (half_omega * cosine - size)
    growth = lag_rate * by_lag
    swell = lag_bend * by_lag - 2.0 * lag_rate * inverse * growth - beat * beat * size
    drift = -2.0 * half_omega * depth[BLOCK + i] - beat
    chirp = -half_omega * (2.0 * (depth[2 * BLOCK + i] + centre[2 * BLOCK + i]) + lag_bend)
    carrier = phase * complex(-2.0 * sine, -2.0 * cosine)
    write(out, i, scale(size, carrier))
    write(skip(out, 2), i, carrier * complex(growth, drift * size))
    write(
        skip(out, 4), i, carrier * complex(swell - drift * drift * size, 2.0 * drift * growth + chirp * size)
    )
    cosine, sine = cos_sin(0.5 * frequency * (1.0 - centre[BLOCK + i]) * geometry[LIGHT * BLOCK + i])
    write(skip(out, LOSS), i, complex(2.0 * sine * sine, 2.0 * sine * cosine))
