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
    below = int(position)
    first, change = _interval(label, below)
    return first + (position - below) * change


@cache
def _interval(label: tuple[int, int], index: int) -> tuple[complex, complex]:
    return _tabulated(label, index), _tabulated(label, index + 1) - _tabulated(label, index)


@cache
def _tabulated(label: tuple[int, int], index: int) -> complex:
    modes = lal.CreateCOMPLEX16Vector(1)
    spin = max(-0.9996, min(0.9996, 1 - 2 * (index / _INTERVALS) ** 2))
    lalsimulation.SimIMREOBGenerateQNMFreqV5fromFinal(modes, 1.0, spin, *label, 1)
    return complex(modes.data[0]) * lal.MTSUN_SI / (2 * math.pi)
