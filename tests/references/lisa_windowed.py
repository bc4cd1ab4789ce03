"""LISA's response in a window that closes near the merger: the whole response, less what comes after.

It takes the response without a window from our expansion, which other tests hold against lisagwresponse. The window
is applied here, by a plain FFT or the closed form for a step, and shares no code with the bands or the gate.
"""

import warnings
from unittest import mock

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import fftconvolve
from scipy.special import expit, ndtr

import lalfdresponse as fdr
from lalfdresponse.core.output import Frequencies

from .corners import as_array
from .lal_modes import seconds

# In units of the total mass: the middles of smooth cuts in frequency, and a time by which all is over.
_CUTS, _LAST = (0.0012, 0.012, 0.5), 1.5e5


class WindowedResponse:
    """Times count from the merger's arrival, in units of the total mass. Results are for ``epoch=t_merger``."""

    def __init__(self, binary, lowest, highest, **options):
        self.binary, self.mass, self.options = binary, seconds(binary), options
        t_merger = options["t_merger"]
        self.arrival = fdr.LISA().to_lisa_frame(options["sky"], t_merger=t_merger)[3] - t_merger
        self.bands = [self._band(*pair) for pair in (_CUTS[:2], _CUTS[1:])]
        period = self.bands[1][0]
        self.frequencies = np.unique(np.ceil(np.geomspace(lowest, highest, 600) * period)) / period
        self.whole = self._response(self.frequencies)

    def _response(self, frequencies):
        # A sharp edge also spreads what the model has beyond its cutoff.
        with mock.patch.object(Frequencies, "up_to", lambda self, _: self), warnings.catch_warnings():
            warnings.simplefilter("ignore", fdr.AccuracyWarning)
            options = {"epoch": self.options["t_merger"], "tolerance": 1e-7, **self.options}
            return as_array(fdr.LISA().response(self.binary, frequencies, **options))

    def _band(self, low, high):
        """A period, and the spectrum from zero frequency at its harmonics."""
        lasts = fdr.duration(self.binary, 0.7 * low / self.mass, self.options["approximant"])
        period = 2.0 ** np.ceil(np.log2(1.1 * lasts + 2 * _LAST * self.mass))
        f = np.arange(int(1.3 * high / self.mass * period)) / period * self.mass
        spectrum, inside = np.zeros((3, f.size), complex), f > 0.7 * low
        spectrum[:, inside] = self._response(np.flatnonzero(inside) / period)
        return period, spectrum * (ndtr((f / low - 1) / 0.04) - ndtr((f / high - 1) / 0.04))

    def window(self, end, taper):
        return fdr.Window(
            end=self.options["t_merger"] + self.arrival + end * self.mass, taper=taper * self.mass
        )

    def until(self, end, taper):
        end, taper, last = self.arrival + end * self.mass, taper * self.mass, _LAST * self.mass
        result = self.whole.copy()
        for period, spectrum in self.bands:
            bins = np.rint(self.frequencies * period).astype(int)
            top = max(bins[-1] + 1, spectrum.shape[1]) if taper else spectrum.shape[1]
            if taper:
                size = next_fast_len(int(2 * top + 40 * period / taper), True)
                times = (np.arange(size) * (period / size) - last) % period + last - period
                x = np.clip((times - end) / taper + 1, 1e-9, 1 - 1e-9)
                result -= rfft(irfft(spectrum, size) * expit(1 / (1 - x) - 1 / x))[:, bins]
            else:
                both = np.concatenate((spectrum[:, :0:-1].conj(), spectrum), axis=1)
                turns = np.arange(1 - top, bins[-1] + top) / period
                box = (
                    (last - end) * np.sinc(turns * (last - end)) * np.exp(-1j * np.pi * turns * (last + end))
                )
                result -= fftconvolve(both, box[None] / period, "valid", axes=1)[:, bins]
        return result

    def errors(self, found, expected):
        """In each octave, against the larger of the signal with and without the window."""
        octave = np.log2(self.frequencies / self.frequencies[0]).astype(int)
        octave = np.minimum(octave, octave[-1] - 1)  # a stub at the top may lie wholly in a null of TDI
        error, *powers = (
            np.bincount(octave, (np.abs(x) ** 2).sum(axis=0))
            for x in (found - expected, expected, self.whole)
        )
        return np.sqrt(error / np.maximum(*powers))
