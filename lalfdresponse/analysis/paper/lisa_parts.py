"""The paper's rigid LISA, split into the orbital delay and one link of the constellation (section IV A)."""

from dataclasses import replace

import lal
import numpy as np

from ...api.lisa import LISA
from ...core.arrays import ComplexArray, RealArray
from ...core.kernel import Kernel
from ...detectors.lisa_kernel import LISAKernel
from ...parameters.binary import Binary
from ...parameters.sky import Sky
from ...precession.harmonics import polarization_weights
from .analytic import LISA_BAND, YEAR, chirp_mass, start_frequency

#: The longitude, latitude, inclination and polarization angle of the paper's examples.
ANGLES = (np.pi / 4, np.pi / 3, np.pi / 3, 0.0)
#: The paper's y_132, which goes from spacecraft 1 to spacecraft 2.
LINK = "21"
#: The total mass of each slow binary, and its years to the merger. They are seen for four years.
SLOW_BINARIES = {50: 200, 15: 1500}


class _Part(Kernel):
    def __init__(self, whole: LISAKernel) -> None:
        self._whole, self.period = whole, whole.period

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        return self._whole.bandwidth(frequencies, start, end)


class Orbital(_Part):
    """G_0, the delay from the barycentre to the constellation's centre."""

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        return np.ones((1, 1, *frequencies.shape), complex)

    def delay(self, times: RealArray) -> tuple[RealArray, RealArray] | None:
        delay, rate = self._whole.delay(times)
        return delay + self._whole.lag, rate


class Constellation(_Part):
    """G_L, which takes the 22 mode at the constellation's centre to the link."""

    def __init__(self, whole: LISAKernel, inclination: float) -> None:
        super().__init__(whole)
        self.delay_spread = whole.delay_spread + whole.lag
        self._weights = np.array(polarization_weights(2, 2, inclination, np.pi / 2))

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        values = self._whole.modulation(frequencies, times) * np.exp(
            -2j * np.pi * frequencies * self._whole.lag
        )
        return np.einsum("cimn,i->cmn", values, self._weights)[:, None]


def parts(angles: tuple[float, ...] = ANGLES) -> dict[str, Kernel]:
    """Both kernels, for a merger at the orbit's t = 0."""
    longitude, latitude, inclination, psi = angles
    whole = LISA(rigid=True)._kernel(Sky.ecliptic(longitude, latitude, psi), 0.0, [LINK])[0]
    return {"orbital": Orbital(whole), "constellation": Constellation(whole, inclination)}


def random_parts(count: int) -> list[dict[str, Kernel]]:
    """``parts`` for isotropic orientations, the same in every run."""
    draws = np.random.default_rng(2018).uniform(-1, 1, (count, 4))
    return [parts((np.pi * a, np.arcsin(b), np.arccos(c), np.pi * d)) for a, b, c, d in draws]


def merging(total_mass: float, count: int) -> tuple[Binary, RealArray]:
    """An equal-mass binary with no spin, and frequencies over its last ten years in LISA's band."""
    binary = Binary(mass_1=total_mass / 2, mass_2=total_mass / 2)
    start = max(LISA_BAND[0], start_frequency(chirp_mass(binary.mass_1, binary.mass_2), 10 * YEAR))
    end = min(LISA_BAND[1], 0.199 / (total_mass * lal.MTSUN_SI))
    return replace(binary, f_ref=start), np.geomspace(start, end, count)


def slow(total_mass: int, count: int) -> tuple[Binary, RealArray]:
    """One of ``SLOW_BINARIES``, and frequencies over its four years."""
    years, half = SLOW_BINARIES[total_mass], total_mass / 2
    start, end = start_frequency(chirp_mass(half, half), np.array([years, years - 4]) * YEAR)
    return Binary(mass_1=half, mass_2=half, f_ref=start), np.linspace(start, end, count)
