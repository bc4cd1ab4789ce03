"""A Gaussian chirp, which has closed forms in time and in frequency, and its modulation by a plain FFT."""

from dataclasses import dataclass

import numpy as np

import lalfdresponse as fdr


@dataclass(frozen=True)
class Packet:
    """h~(f) = exp(-x²/2 width² - iπ sweep x²) with x = f - centre, in numpy's sign. So t_f = sweep x."""

    centre: float
    width: float
    sweep: float

    def spectrum(self, frequencies):
        return np.exp(-self._exponent * (frequencies - self.centre) ** 2)

    def strain(self, times):
        envelope = np.exp(-(np.pi**2) * times**2 / self._exponent)
        return np.sqrt(np.pi / self._exponent) * envelope * np.exp(2j * np.pi * self.centre * times)

    def mode(self):
        x = np.linspace(-7, 7, 1500) * self.width
        return fdr.Mode(self.centre + x, np.exp(-((x / self.width) ** 2) / 2), -np.pi * self.sweep * x**2)

    def transfer(self, modulation, delay=np.zeros_like):
        """Frequencies within two widths of the centre, and s~/h~ there for s = modulation h(t + delay)."""
        duration = 20 * (self.sweep * self.width + 1 / self.width)
        size = 2 ** int(np.log2(4 * duration * (self.centre + 20 * self.width)))
        times = np.fft.fftfreq(size, 1 / duration)
        frequencies = np.arange(size) / duration
        spectrum = np.fft.fft(modulation(times) * self.strain(times + delay(times))) * duration / size
        kept = np.flatnonzero(np.abs(frequencies - self.centre) < 2 * self.width)
        kept = kept[:: 1 + kept.size // 300]
        return frequencies[kept], spectrum[kept] / self.spectrum(frequencies[kept])

    @property
    def _exponent(self):
        return 1 / (2 * self.width**2) + 1j * np.pi * self.sweep
