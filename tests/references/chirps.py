"""A power-law chirp under a periodic modulation and a sinusoidal delay, whose transform is a closed form."""

from dataclasses import dataclass

import numpy as np
from scipy.special import jv

import lalfdresponse as fdr

#: The modulation is the sum of these coefficients times exp(i n rate t).
HARMONICS = {0: 1.0, 2: 0.25 * np.exp(0.3j), -2: 0.25 * np.exp(-0.3j), 3: 0.2j}


@dataclass
class Chirp:
    """A Newtonian chirp of equal masses with GM/c³ = ``mass``; a negative mass gives one that falls."""

    mass: float
    rate: float
    swing: float = 0.0

    def phase(self, f):
        return -np.sign(self.mass) * 3 / 32 * (np.pi * abs(self.mass) * f) ** (-5 / 3)

    def mode(self, lowest, highest):
        f = np.geomspace(lowest, highest, 3000)
        return fdr.Mode(f, amplitude=f ** (-7 / 6), phase=self.phase(f))

    def modulation(self, t):
        return sum(size * np.exp(1j * n * self.rate * t) for n, size in HARMONICS.items())

    def delay(self, t):
        return self.swing * np.sin(self.rate * t)

    def transfer(self, f):
        reach = int(2.6 * np.pi * f[-1] * self.swing) + 25 if self.swing else 0
        total = 0
        for k, size in HARMONICS.items():
            for n in range(-reach, reach + 1):
                source = f - (n + k) * self.rate / (2 * np.pi)
                is_there, source = source > 0, np.where(source > 0, source, f)
                ratio = (source / f) ** (-7 / 6) * np.exp(1j * (self.phase(source) - self.phase(f)))
                total = total + is_there * size * jv(n, 2 * np.pi * source * self.swing) * ratio
        return total

    def ours(self, f, mode=None, **options):
        mode = mode or self.mode(f[0] / 1.5, f[-1] * 1.5)
        return fdr.transfer(
            mode, f, modulation=self.modulation, delay=self.delay if self.swing else None, **options
        )
