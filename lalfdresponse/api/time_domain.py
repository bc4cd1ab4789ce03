"""The time domain, by an inverse transform of the Fourier-domain model."""

import math
from typing import Any

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.errors import InputError
from ..core.ramps import Ramp
from ..core.validation import positive
from ..parameters.binary import Binary
from ..parameters.grid import MAXIMUM_BINS, Grid
from .source import Source
from .waveforms import duration, polarizations

#: Mf at a separation of 9 M. As in LAL, a signal starts no later, since a taper across the merger would ring.
LATEST_START = 1 / (27 * math.pi)
_RINGDOWN = 500.0  # in units of the total mass
_RINGING = 256  # samples, for a spectrum that the Nyquist frequency cuts
_SIGMAS = 4.5  # of the taper in frequency, and of its spread in time
_LONGEST = 2**31 - 1  # seconds, as a GPS time


def time_domain_polarizations(
    binary: Binary,
    *,
    delta_t: float,
    f_min: float,
    approximant: str,
    modes: Any = None,
    tolerance: float | None = None,
) -> tuple[Any, Any]:
    """h+ and h× as ``lal.REAL8TimeSeries``, on the clock of ``polarizations``: the merger is near t = 0.

    Their transform is ``polarizations`` from ``f_min`` up, in every mode, and falls smoothly to zero within a
    third below ``f_min``. Signal above the Nyquist frequency is left out, not aliased. A sample is at t = 0.

    Args:
        binary: The source. An f_ref of 0 stands for ``f_min``.
        delta_t: The time between samples, in seconds.
        f_min: In Hz. Above Mf = 0.0118 the signal starts from there instead, as LAL's do.
        approximant: One of ``approximants()``.
        modes: The co-precessing (l, m) to keep. By default all.
        tolerance: As in ``polarizations``.
    """
    span = Span(binary, delta_t, f_min, approximant, modes)
    spectra = polarizations(span.binary, span.grid, approximant, modes=modes, tolerance=tolerance)
    results = []
    for name, spectrum in zip(("H_PLUS", "H_CROSS"), spectra, strict=True):
        series = lal.CreateREAL8TimeSeries(name, span.epoch, 0.0, span.delta_t, lal.StrainUnit, span.size)
        series.data.data = span.real_samples(spectrum.data.data)
        results.append(series)
    return results[0], results[1]


class Span:
    """A stretch of samples that holds a whole tapered signal, and the grid of its transform."""

    def __init__(self, binary: Binary, delta_t: float, f_min: float, approximant: str, modes: Any) -> None:
        from scipy.fft import next_fast_len

        self.delta_t, f_min = positive("delta_t", delta_t, "s"), positive("f_min", f_min, "Hz")
        nyquist = 0.5 / self.delta_t
        if nyquist <= f_min:
            raise InputError(
                f"delta_t = {self.delta_t:g} has a Nyquist frequency of {nyquist:g} Hz, which is not above "
                f"f_min = {f_min:g}. Lower delta_t."
            )
        source = Source(binary, approximant, f_min, modes)  # fixes f_ref before the band is widened
        self.binary, mass = source.binary, source.carrier.mass
        f_min = min(f_min, LATEST_START / mass)
        # The chirp takes about as long to cross this width as the taper spreads it.
        chirp_rate = 3 * f_min / (8 * duration(self.binary, f_min, approximant, modes=modes))
        width = min(f_min / 3, 5 * math.sqrt(chirp_rate))
        self._taper = Ramp(f_min - width / 2, width / (2 * _SIGMAS), _SIGMAS)
        spread = _SIGMAS / (2 * math.pi * self._taper.width)
        labels = source.present or [(2, 2)]
        latest = max(source.carrier.time_of_frequency(np.array([f_min]), label)[0] for label in labels)
        start, middle = (duration(self.binary, f_min - x * width, approximant, modes=modes) for x in (1, 0.5))
        before = middle + math.hypot(start - middle, spread)
        after = max(_RINGDOWN * mass, spread + latest / 2, _RINGING * self.delta_t)
        if (before + after) / self.delta_t > MAXIMUM_BINS or before > _LONGEST:
            raise InputError(
                f"From f_min = {f_min:g} the signal lasts {before:.3g} s, or {before / self.delta_t:.3g} "
                f"samples of delta_t = {self.delta_t:g}. Raise them: the limits are {_LONGEST} s and "
                f"{MAXIMUM_BINS} samples."
            )
        self._before = math.ceil(before / self.delta_t)
        self.size = self._before + math.ceil(after / self.delta_t)
        self.epoch = -self._before * self.delta_t
        # Precession puts a trace of the merger into the taper, which must not wrap round to the start.
        period = (
            2 * next_fast_len(math.ceil((self.size + spread / self.delta_t) / 2), real=True) * self.delta_t
        )
        self.grid = Grid(delta_f=1 / period, f_min=f_min - width, f_max=nyquist)

    def real_samples(self, spectrum: ComplexArray) -> RealArray:
        """From a spectrum on ``grid``, which is tapered in place."""
        self._shape(spectrum)
        return self._from_epoch(np.fft.irfft(spectrum))

    def complex_samples(self, spectrum: ComplexArray) -> ComplexArray:
        """From a spectrum at increasing frequencies of both signs, which is tapered in place."""
        zero = self.grid.size - 1
        self._shape(spectrum[zero:])
        self._shape(spectrum[zero::-1])
        return self._from_epoch(np.fft.ifft(np.fft.ifftshift(spectrum[:-1])))

    def _shape(self, spectrum: ComplexArray) -> None:
        count = math.ceil(self._taper.end / self.grid.delta_f)
        spectrum[:count] *= self._taper(np.arange(count) * self.grid.delta_f)
        spectrum[-1] = 0  # the Nyquist bin cannot hold a phase

    def _from_epoch(self, period: Any) -> Any:
        samples = np.concatenate((period[-self._before :], period[: self.size - self._before]))
        samples /= self.delta_t
        return samples
