"""The response of LISA's six links (paper, section IV A), for a block of times at once.

A link's response is a real antenna pattern, which depends on time alone, times a complex transfer factor.
TDI reads both up to a minute in the past. So each is a jet: a value with its first two time derivatives.
The factor's jet is about the carrier exp(2πif(t + d)), with the orbital delay d taken as linear.
"""

import math

from ..core.compiled import cos_sin, inlined
from .orbit_table import CENTRE, LIGHT_TIMES, SPACECRAFT, VECTORS
from .rows import BLOCK, Rows, scale, skip, write
from .spline import POWERS

# The rows of one link's geometry. Each is a jet, and the lag s is followed by 1 / s.
LIGHT, LAG, PLUS, CROSS, GEOMETRY_ROWS = 0, 3, 7, 10, 13
# The rows of one link's transfer: a complex jet, then 1 - exp(-2πif L).
LOSS, TRANSFER_ROWS = 6, 8
AXIS_SIZE = VECTORS * POWERS
PROJECTED_ROWS = -(-3 * AXIS_SIZE // BLOCK)

RealJet = tuple[float, float, float]


@inlined
def project(step: Rows, axis: Rows, j: int) -> float:
    """Coefficient j of one step's vectors, along an axis."""
    return axis[0] * step[j] + axis[1] * step[AXIS_SIZE + j] + axis[2] * step[2 * AXIS_SIZE + j]


@inlined
def _jet(polynomials: Rows, column: int, fraction: float, rate: float) -> RealJet:
    top = column * POWERS + POWERS - 1
    slope = polynomials[top]
    value, curve = slope * fraction + polynomials[top - 1], slope
    slope = slope * fraction + value
    value = value * fraction + polynomials[top - 2]
    for power in range(3, POWERS):
        curve = curve * fraction + slope
        slope = slope * fraction + value
        value = value * fraction + polynomials[top - power]
    return value, slope * rate, curve * (2.0 * rate * rate)


@inlined
def _put(rows: Rows, i: int, jet: RealJet) -> None:
    rows[i], rows[BLOCK + i], rows[2 * BLOCK + i] = jet


@inlined
def fill_depths(projected: Rows, fraction: float, rate: float, out: Rows, i: int) -> None:
    """The jets of k·x for each spacecraft, counted from the centre, and then for the centre."""
    for body in range(CENTRE + 1 - SPACECRAFT):
        _put(skip(out, 3 * body), i, _jet(projected, 2 * VECTORS + SPACECRAFT + body, fraction, rate))


@inlined
def fill_geometry(
    step: Rows, projected: Rows, link: int, fraction: float, rate: float, out: Rows, i: int
) -> None:
    """All of a link that depends on time alone, at a ``fraction`` of a step that lasts 1 / ``rate``.

    With N from emission to reception, the wave's phase at the two ends differs by the lag s = L - k·N.
    The antenna pattern is s n·H·n / 2(1 - k·n), which is N·H·N / 2L where |N| = L.
    """
    length, stretch, bend = _jet(step, LIGHT_TIMES + link, fraction, rate)
    x, dx, ddx = _jet(projected, link, fraction, rate)
    y, dy, ddy = _jet(projected, VECTORS + link, fraction, rate)
    z, dz, ddz = _jet(projected, 2 * VECTORS + link, fraction, rate)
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
