"""Where IMRPhenomD rings down and where its amplitude peaks, in Mf."""

import math
from functools import cache

import lal
import lalsimulation
import numpy as np
from numpy.polynomial import chebyshev

from ..core.arrays import RealArray
from ..core.compiled import compiled
from .quasinormal import ringdown_pole

#: What the widest cells span. One reaches just past a mass ratio of 1000, and three just past a spin of 1.
_ETA_RANGE, _SPIN_RANGE = 0.2491, 2 / 3 + 1e-12
#: A cell's nodes include its corners, so that a kink just inside one shows.
_POINTS = chebyshev.chebpts2(7)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
_TO_POWERS = np.linalg.inv(np.vander(_POINTS))
_LAST_TERMS = 3e-4
#: How many cells span η, at each try.
_COLUMNS = (1, 3, 9, 27)


def pole_of(mass_1: float, mass_2: float, spin_1: float, spin_2: float) -> complex:
    """The ringdown's frequency plus i times its damping rate."""
    final_mass = lalsimulation.SimPhenomUtilsIMRPhenomDFinalMass(mass_1, mass_2, spin_1, spin_2)
    final_spin = lalsimulation.SimIMRPhenomDFinalSpin(mass_1, mass_2, spin_1, spin_2)
    return ringdown_pole((2, 2), final_spin) / final_mass


def peak_of(pole: complex, eta: float, mass_1: float, mass_2: float, spin_1: float, spin_2: float) -> float:
    """The amplitude's last junction, to 1e-3 of the damping rate.

    LAL's call takes half as long as its waveform, since it builds two splines. But the peak's distance from the
    pole depends on η and the reduced spin alone, so it is fitted on cells, which shrink towards its one kink.
    """
    total = mass_1 + mass_2
    spin = 0.5 * (spin_1 + spin_2 + (spin_1 - spin_2) * (mass_1 - mass_2) / total / (1 - 76 / 113 * eta))
    for columns in _COLUMNS:
        across, up = columns * (0.25 - eta) / _ETA_RANGE, columns * (1 + spin) / _SPIN_RANGE
        column, row = int(across), int(up)
        terms = _cell(columns, column, row)
        if terms is not None:
            return pole.real + pole.imag * _offset_in(terms, across - column, up - row)
    return lalsimulation.IMRPhenomDGetPeakFreq(mass_1, mass_2, spin_1, spin_2) * total * lal.MTSUN_SI


@cache
def _cell(columns: int, column: int, row: int) -> RealArray | None:
    """The offset's polynomial, highest powers first, or None if it is not smooth here."""
    across, up = (np.add.outer((column, row), (1 + _POINTS) / 2) / columns).tolist()
    offsets = np.array([[_offset(_ETA_RANGE * x, min(_SPIN_RANGE * y - 1, 1.0)) for y in up] for x in across])
    series = np.abs(_TO_SERIES @ offsets @ _TO_SERIES.T)
    return (
        _TO_POWERS @ offsets @ _TO_POWERS.T if series[-1].sum() + series[:, -1].sum() < _LAST_TERMS else None
    )


def _offset(below_quarter: float, spin: float) -> float:
    """The peak's distance from the pole in damping rates, for η = 1/4 - ``below_quarter`` and equal spins."""
    half_difference = math.sqrt(below_quarter)
    arguments = 0.5 + half_difference, 0.5 - half_difference, spin, spin
    pole = pole_of(*arguments)
    return (lalsimulation.IMRPhenomDGetPeakFreq(*arguments) * lal.MTSUN_SI - pole.real) / pole.imag


@compiled
def _offset_in(terms: RealArray, across: float, up: float) -> float:
    offset = 0.0
    for i in range(len(terms)):
        term = 0.0
        for j in range(len(terms)):
            term = term * (2 * up - 1) + terms[i, j]
        offset = offset * (2 * across - 1) + term
    return offset
