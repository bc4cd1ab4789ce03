"""The orbit-averaged precession of two spins, at the orders of LAL's SpinTaylorT4. Units are M = 1.

The spins S = m² χ are kept on the axes of the co-precessing frame, where the orbit's normal is z. Then

    Ṡ1 = A1 z × S1 + B1 S2 × S1 - Ω × S1,    and likewise for S2,

where A and B hold the spin-orbit terms at v⁵ and v⁷ and the spin-spin terms at v⁶ and v⁸. The frame's angular
velocity Ω follows from the conservation of J. At the merger the equations blend into those of the ringdown.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled, inlined
from ..core.errors import InputError
from .chirp import OVERRUN, velocity
from .collocation import AHEAD, CONVERGED, INTEGRAL, MAXIMUM_SWEEPS, NODES, ORDER, PHASE_PER_STEP, WEIGHTS
from .ringdown import JOIN_REACH, JOIN_WIDTH, inspiral_weight
from .transport import Motion

#: S1 and S2, each as (x, y, z).
Spins = tuple[float, float, float, float, float, float]
#: (k, w), where the ringdown's angular velocity about the remnant's spin is (k Sx, k Sy, w), S = S1 + S2.
Cone = tuple[float, float]

#: The longest evolution, which takes 170 MB.
MAXIMUM_STEPS = 400_000
MAXIMUM_CYCLES = MAXIMUM_STEPS * PHASE_PER_STEP / (2 * math.pi)
#: The spins' errors reach the frame only through one more integration.
_CONVERGED = 30 * CONVERGED


def couplings(fraction_1: float, fraction_2: float, spins: Spins) -> RealArray:
    """One row for each body of mass m = fraction M, with the coefficients of A and B, then |S| and η."""
    rows = [
        (
            1.5 - m - m**2 / 2,  # A: v⁵
            9 / 8 - m / 2 + 7 / 12 * m**2 - 7 / 6 * m**3 - m**4 / 24,  # A: v⁷
            1.5 - 1.5 / m,  # A: v⁶ times its own Sz
            -3.25 + 2.25 * m + m**2,  # A: v⁸ times its own Sz
            -1.5,  # A: v⁶ times the other's Sz
            -1.5 - 1.5 * m - m**2 / 2,  # A: v⁸ times the other's Sz
            0.5,  # B: v⁶
            m / 2 + m**2 / 2,  # B: v⁸
            math.hypot(*spin),
            fraction_1 * fraction_2,
        )
        for m, spin in ((fraction_1, spins[:3]), (fraction_2, spins[3:]))
    ]
    return np.array(rows)


@dataclass(frozen=True, eq=False)
class Equations:
    """The precession equations of one binary: its ``couplings``, its fitted chirp and its ringdown."""

    couplings: RealArray
    chirp: RealArray
    #: It has no effect before the join with the ringdown.
    cone: Cone = (0.0, 0.0)

    @property
    def peak(self) -> float:
        """The time of the amplitude's peak."""
        return float(self.chirp[0])

    def steps(
        self, start: float, end: float, *, overshoot: bool = False, budget: int = MAXIMUM_STEPS
    ) -> RealArray:
        """Knots from one time to another. With ``overshoot`` even the last does not depend on the end."""
        ringdown = math.hypot(self.cone[0] * (self.couplings[0, 8] + self.couplings[1, 8]), self.cone[1])
        for size in (min(budget, 512), budget):
            knots = np.empty(size + 1)
            count = _steps(self.couplings, self.chirp, ringdown, start, end, knots)
            if count >= 0:
                knots[count] = knots[count] if overshoot else end
                return knots[: count + 1]
        raise InputError(
            f"The spins would precess more than {MAXIMUM_CYCLES:.1e} times between the merger and "
            f"{self.peak - min(start, end):.3g} M before it, which is the limit. "
            "Raise f_ref and the lowest frequency, or ask for later times."
        )

    def evolve(self, knots: RealArray, spins: Spins) -> tuple[Motion, Spins]:
        """The frame's motion over the knots, and the spins at the last one, from those at the first."""
        frame_velocity = np.empty((len(knots) - 1, ORDER), dtype=complex)
        scratch = np.empty((ORDER, 16))
        spins = _evolve(self.couplings, self.chirp, self.cone, knots, spins, scratch, frame_velocity)
        return Motion(knots, frame_velocity), spins

    def rates(self, start: RealArray, end: RealArray, ringdown: float, unit: float) -> RealArray:
        """A bound on the angular frequencies of precession and nutation between times (n,), in their unit.

        ``ringdown`` is the rate after the merger, in units of M.
        """
        values = np.empty(len(end))
        _rates(self.couplings, self.chirp, start, end, ringdown, unit, values)
        return values


@inlined
def _orbital_momentum(eta: float, v: float) -> float:
    return eta / v * (1.0 + (1.5 + eta / 6.0) * v * v)


@compiled
def _rate(table: RealArray, chirp: RealArray, time: float) -> float:
    """The fastest spin's own rate, plus the rate at which both turn the orbit."""
    v = velocity(chirp, time)
    square = v * v
    fastest = torque = 0.0
    for body in range(2):
        own, other = table[body, 8], table[1 - body, 8]
        rate = table[body, 0] + square * table[body, 1]
        rate += v * (own * abs(table[body, 2] + square * table[body, 3]) + 2.0 * other)
        torque += rate * own
        if own > 0:
            fastest = max(fastest, rate)
    return square * square * v * (fastest + torque / _orbital_momentum(table[0, 9], v))


@compiled
def _rates(
    table: RealArray,
    chirp: RealArray,
    start: RealArray,
    end: RealArray,
    ringdown: float,
    unit: float,
    out: RealArray,
) -> None:
    for i in range(len(out)):
        # The inspiral only speeds up, so its rate at the end is the highest.
        rate = _rate(table, chirp, end[i] / unit)
        if end[i] / unit >= chirp[0] - JOIN_REACH:
            rate = (
                ringdown
                if start[i] / unit > chirp[0] + JOIN_REACH
                else max(max(rate, ringdown), 1 / JOIN_WIDTH)
            )
        out[i] = rate / unit


@compiled
def _steps(
    table: RealArray, chirp: RealArray, ringdown: float, start: float, end: float, knots: RealArray
) -> int:
    """Fill knots until they pass the end, and count the steps. It is -1 if they do not fit."""
    direction = 1.0 if end > start else -1.0
    time = start
    for count in range(len(knots)):
        knots[count] = time
        if direction * (end - time) <= 0:
            return count
        left = chirp[0] - time
        # The chirp is singular just after the peak, which limits a step as much as the precession does.
        reach = (0.45 if direction > 0 else 0.8) * (max(left, 0.0) + OVERRUN)
        if left <= JOIN_REACH * (1 + 1e-9):
            reach = 2 * JOIN_WIDTH / math.hypot(1.0, 2 * JOIN_WIDTH * ringdown / PHASE_PER_STEP)
        rate = _rate(table, chirp, time + 0.25 * reach if direction > 0 else time)
        time += direction * min(reach, PHASE_PER_STEP / rate)
    return -1


@compiled
def _coefficients(table: RealArray, chirp: RealArray, time: float, out: RealArray) -> None:
    """Fill out[6:] for one time: A's three parts and B for each body, 1/L, and the ringdown's weight."""
    v = velocity(chirp, time)
    weight = inspiral_weight(chirp[0] - time)
    square = v * v
    fifth = weight * square * square * v
    for body in range(2):
        for term in range(4):
            series = table[body, 2 * term] + square * table[body, 2 * term + 1]
            out[6 + 4 * body + term] = series * (fifth * v if term else fifth)
    out[14] = 1.0 / _orbital_momentum(table[0, 9], v)
    out[15] = 1.0 - weight


@inlined
def _slopes(spins: Spins, nodes: RealArray, i: int, cone: Cone) -> tuple[Spins, complex]:
    """The time derivative of the spins at one node, and the frame's angular velocity."""
    x1, y1, z1, x2, y2, z2 = spins
    a1 = nodes[i, 6] + nodes[i, 7] * z1 + nodes[i, 8] * z2
    a2 = nodes[i, 10] + nodes[i, 11] * z2 + nodes[i, 12] * z1
    b1, b2 = nodes[i, 9], nodes[i, 13]
    cx, cy, cz = y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2
    wx = (a1 * x1 + a2 * x2 + (b2 - b1) * cy) * nodes[i, 14]
    wy = (a1 * y1 + a2 * y2 - (b2 - b1) * cx) * nodes[i, 14]
    ringdown = nodes[i, 15]
    a1, a2 = a1 + ringdown * cone[1], a2 + ringdown * cone[1]
    slopes = (
        -a1 * y1 - b1 * cx - wy * z1,
        a1 * x1 - b1 * cy + wx * z1,
        -b1 * cz - wx * y1 + wy * x1,
        -a2 * y2 + b2 * cx - wy * z2,
        a2 * x2 + b2 * cy + wx * z2,
        b2 * cz - wx * y2 + wy * x2,
    )
    return slopes, complex(wx + ringdown * cone[0] * (x1 + x2), wy + ringdown * cone[0] * (y1 + y2))


@inlined
def _add(s: Spins, weight: float, d: Spins) -> Spins:
    return (
        s[0] + weight * d[0],
        s[1] + weight * d[1],
        s[2] + weight * d[2],
        s[3] + weight * d[3],
        s[4] + weight * d[4],
        s[5] + weight * d[5],
    )


@inlined
def _stored(nodes: RealArray, j: int) -> Spins:
    return nodes[j, 0], nodes[j, 1], nodes[j, 2], nodes[j, 3], nodes[j, 4], nodes[j, 5]


@compiled
def _evolve(
    table: RealArray,
    chirp: RealArray,
    cone: Cone,
    knots: RealArray,
    spins: Spins,
    nodes: RealArray,
    out: ComplexArray,
) -> Spins:
    """Gauss-Seidel sweeps over each step. A row of ``nodes`` holds six slopes, then the coefficients."""
    zero = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for step in range(len(out)):
        half = 0.5 * (knots[step + 1] - knots[step])
        for i in range(ORDER):
            _coefficients(table, chirp, knots[step] + half * (1.0 + NODES[i]), nodes[i])
        slope = _slopes(spins, nodes, 0, cone)[0]
        for sweep in range(MAXIMUM_SWEEPS):
            change = size = 0.0
            for i in range(ORDER):
                integral = zero if sweep else _add(zero, AHEAD[i], slope)
                for j in range(ORDER if sweep else i):
                    integral = _add(integral, INTEGRAL[i, j], _stored(nodes, j))
                slope, out[step, i] = _slopes(_add(spins, half, integral), nodes, i, cone)
                for c in range(6):
                    change += (slope[c] - nodes[i, c]) ** 2
                    size += slope[c] ** 2
                    nodes[i, c] = slope[c]
            if sweep and change <= _CONVERGED**2 * size:
                break
        for j in range(ORDER):
            spins = _add(spins, half * WEIGHTS[j], _stored(nodes, j))
    return spins
