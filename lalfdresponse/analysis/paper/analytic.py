"""The paper's closed forms, at leading post-Newtonian order (sections III D, IV B and V C).

Masses are in solar masses, times in seconds and frequencies in Hz. Arguments broadcast.
"""

from typing import Any, NamedTuple

import lal
import numpy as np

from ...api.lisa import ARM_LENGTH
from ...core.estimates import Estimates

YEAR = lal.YRSID_SI
#: Ω0, and the light times of the orbit's radius and of an arm.
ORBITAL_RATE, RADIUS, ARM = 2 * np.pi / YEAR, lal.AU_SI / lal.C_SI, ARM_LENGTH / lal.C_SI
#: The band that the paper gives LISA.
LISA_BAND = 1e-5, 1.0


class Timescales(NamedTuple):
    """T_f, and the sizes of T_A1 and T_A2. The true T_A1 = A'/2πA is negative in the inspiral."""

    chirp: Any
    amplitude_1: Any
    amplitude_2: Any


def chirp_mass(mass_1: Any, mass_2: Any) -> Any:
    return (mass_1 * mass_2) ** 0.6 / (mass_1 + mass_2) ** 0.2


def start_frequency(chirp: Any, time_to_merger: Any) -> Any:
    """f_start, the 22 mode's frequency so long before the merger, for a chirp mass (section IV B)."""
    mass = chirp * lal.MTSUN_SI
    return (5 * mass / (256 * time_to_merger)) ** (3 / 8) / (np.pi * mass)


def newtonian_timescales(chirp: Any, frequency: Any, l: int = 2, m: int = 2) -> Timescales:
    """The timescales of the mode (l, m), with m > 0, for a chirp mass (section III D)."""
    mass = chirp * lal.MTSUN_SI
    power = 7 - 2 * (l - 2 + (l + m) % 2)  # A goes as f^(-power/6)
    return Timescales(
        np.sqrt(5 / 3) / 8 * mass * (np.pi * mass * frequency) ** (-11 / 6) * (m / 2) ** (4 / 3),
        abs(power) / (12 * np.pi * frequency),
        np.sqrt(abs(power * (power + 6))) / (12 * np.pi * frequency),
    )


def orbital_estimates(chirp: Any, frequency: Any) -> Estimates:
    """For LISA's orbital delay, taken to be R/2 (section IV B)."""
    phase = np.pi * frequency * RADIUS
    return _from_derivatives(
        newtonian_timescales(chirp, frequency),
        ORBITAL_RATE * phase,
        ORBITAL_RATE**2 * np.maximum(phase, phase**2),
        ORBITAL_RATE / frequency * np.maximum(phase, phase**2),
    )


def constellation_estimates(chirp: Any, frequency: Any) -> Estimates:
    """For one of LISA's links, with delays of L (section IV B).

    The last term of ∂t∂f G is 4π² f Ω0 L². The paper prints Ω0², which has the wrong dimension.
    """
    phase = 2 * np.pi * frequency * ARM
    return _from_derivatives(
        newtonian_timescales(chirp, frequency),
        ORBITAL_RATE * np.maximum(1, phase),
        ORBITAL_RATE**2 * np.maximum(1, phase * np.maximum(2, phase)),
        ORBITAL_RATE / frequency * np.maximum(1, phase * np.maximum(3, phase)),
    )


def precession_estimates(
    mass_1: float,
    mass_2: float,
    spin: float,
    tilt: float,
    frequency: Any,
    m: int,
    mode: tuple[int, int] = (2, 2),
) -> Estimates:
    """For the part that the co-precessing ``mode`` adds to the inertial mode m about J (section V C).

    The precession is simple: only body 1, the heavier, spins, at ``tilt`` radians from the orbit's normal.
    """
    total = mass_1 + mass_2
    nu, delta, seconds = mass_1 * mass_2 / total**2, (mass_1 - mass_2) / total, total * lal.MTSUN_SI
    v = np.cbrt(2 * np.pi * seconds * frequency / mode[1])
    relative = spin * (mass_1 / total) ** 2 * v / nu  # S / L
    beta = np.arctan2(relative * np.sin(tilt), 1 + relative * np.cos(tilt))
    xi = 1 + relative * np.cos(tilt - beta)
    rate = 2 * nu / seconds * (7 + delta) / (4 * (1 + delta)) * xi * v**5 * np.abs(mode[1] * np.cos(beta) - m)
    timescales = newtonian_timescales(chirp_mass(mass_1, mass_2), frequency, *mode)
    return _from_derivatives(timescales, rate, rate**2, 0 * rate)


def _from_derivatives(timescales: Timescales, rate: Any, curvature: Any, mixed: Any) -> Estimates:
    """The estimates of section III G, from the sizes of ∂t G, ∂t² G and ∂t∂f G over that of G."""
    return Estimates(
        timescales.chirp**2 * curvature / 2,
        timescales.amplitude_1 * rate,
        timescales.amplitude_2**2 * curvature / 2,
        mixed / (2 * np.pi),
    )
