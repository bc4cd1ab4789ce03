"""LISA's noise in its TDI channels, in fractional frequency squared per Hz.

The levels and the fit to the galactic foreground are those of Babak, Hewitson & Petiteau,
LISA-LCST-SGS-TN-001, which PyCBC uses too.
"""

import math
from typing import Any

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.errors import InputError
from ..core.validation import real_array
from ..parameters.grid import Grid
from .tdi import COMBINATIONS

_ACCELERATION = 3e-15  # m / s² / √Hz
_METROLOGY = 15e-12  # m / √Hz
_CHUNK = 768  # keeps the temporaries in the cache


def noise_frequencies(frequencies: Any) -> RealArray:
    """The frequencies of a noise spectrum, of any shape and order."""
    if isinstance(frequencies, Grid):
        return frequencies.frequencies
    frequencies = real_array("frequencies", frequencies, "Hz")
    if (frequencies < 0).any():
        raise InputError(f"frequencies holds {frequencies.min():g}. A one-sided spectrum starts at 0.")
    return frequencies


def tdi_noise(
    names: tuple[str, ...], frequencies: RealArray, arms: RealArray, generation: int, years: float | None
) -> RealArray:
    """One-sided spectra (channel, frequency) at frequencies above 0, averaged over the triangles ``arms``.

    ``arms`` (count, 3) holds the light times of arms 12, 23 and 31. ``years`` of observation set the galactic
    foreground that is left once the brighter binaries are removed. None leaves it out.
    """
    weights = np.array([COMBINATIONS[name] for name in names])[:, :, None]
    spectra = np.zeros((len(names), len(frequencies)))
    for start in range(0, len(frequencies), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        for triangle in arms:
            spectra[:, chunk] += _spectra(weights, frequencies[chunk], triangle, generation, years) / len(
                arms
            )
    return spectra


def _spectra(
    weights: RealArray, f: RealArray, arms: RealArray, generation: int, years: float | None
) -> RealArray:
    omega = 2 * math.pi * f
    acceleration = (_ACCELERATION / (omega * lal.C_SI)) ** 2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)
    metrology = (_METROLOGY * omega / lal.C_SI) ** 2 * (1 + (2e-3 / f) ** 4)

    # Axis -2 counts spacecraft, and with each the arm to the next one.
    angle = arms[:, None] * omega
    delay = np.exp(-1j * angle)
    behind = np.roll(delay, 1, axis=0)
    michelson = weights * (_round_trip_change(delay * behind) if generation == 2 else 1)
    near = -michelson * _round_trip_change(behind)
    far = np.roll(michelson * _round_trip_change(delay), -1, axis=1)
    # The factor of the link received at each end of an arm.
    first, second = near + delay * far, far + delay * near

    def power(factors: RealArray) -> RealArray:
        return (factors.real**2 + factors.imag**2).sum(axis=1)

    spectra = metrology * (power(first) + power(second))
    spectra += acceleration * (power(first + delay * second) + power(second + delay * first))
    if years is None:
        return spectra
    # Averaged over the sky, n·H·n has power 8/15 in each arm, and arms 60° apart correlate by -1/8.
    factors = angle / 2 * (first + second)
    response = 8 / 15 * (9 / 8 * power(factors) - np.abs(factors.sum(axis=1)) ** 2 / 8)
    return spectra + _foreground(f, years) * response / (1 + 0.35 * angle.mean(axis=0) ** 2)


def _round_trip_change(delay: ComplexArray) -> ComplexArray:
    """1 - D², in a form with no cancellation."""
    return -2j * delay.imag * delay


def _foreground(f: RealArray, years: float) -> RealArray:
    """The strain spectrum of the unresolved galactic binaries."""
    cutoff, knee = 10**-2.7 * years**-0.25, 10**-2.47 * years**-0.27
    return 0.57e-44 * f ** (-7 / 3) * np.exp(-((f / cutoff) ** 1.8)) * (1 + np.tanh((knee - f) / 3.1e-4))
