"""Kerr ringdown frequencies from LAL, tabulated once, since each of LAL's calls builds a spline."""

import math
from functools import cache

import lal
import lalsimulation

_INTERVALS = 400


def ringdown_pole(label: tuple[int, int], final_spin: float) -> complex:
    """The fundamental mode's frequency plus i times its damping rate over 2π, times the remnant's mass."""
    # The frequencies go as sqrt(1 - spin) near the extreme, so they are smooth in that root.
    spin = 0.9995 if final_spin > 0.9995 else final_spin if final_spin > -0.9995 else -0.9995
    position = _INTERVALS * math.sqrt((1 - spin) / 2)
    below, table = int(position), _table(label)
    return table[below] + (position - below) * (table[below + 1] - table[below])


@cache
def _table(label: tuple[int, int]) -> list[complex]:
    modes, poles = lal.CreateCOMPLEX16Vector(1), []
    for index in range(_INTERVALS + 1):
        spin = max(-0.9996, min(0.9996, 1 - 2 * (index / _INTERVALS) ** 2))
        lalsimulation.SimIMREOBGenerateQNMFreqV5fromFinal(modes, 1.0, spin, *label, 1)
        poles.append(complex(modes.data[0]) * lal.MTSUN_SI / (2 * math.pi))
    return poles
