"""A waveform as every host asks for it: with LAL's arguments, on LAL's grids."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import lal
import lalsimulation
import numpy as np

from ..adapters.carrier import ModeLabel
from ..api.approximants import find_approximant
from ..api.time_domain import LATEST_START, Span, time_domain_polarizations
from ..api.waveforms import polarizations
from ..core.arrays import ComplexArray, RealArray
from ..core.errors import InputError
from ..core.validation import number, positive, real_array
from ..parameters.binary import Binary, mass_in_seconds
from ..parameters.grid import Grid

Pair = tuple[Any, Any]
#: Those of LAL's precessing Phenom models.
SPECTRUM_NAMES = ("hptilde: FD waveform", "hctilde: FD waveform")


class DomainError(InputError, RuntimeError):
    """The source's own parameters are invalid. As with LAL's domain error, a sampler may skip the point."""


def binary_of(**parameters: Any) -> Binary:
    try:
        return Binary(**parameters)
    except InputError as error:
        raise DomainError(f"Input domain error: {error}") from None


def at_any_frequencies(evaluate: Callable[[RealArray], Sequence[Any]], frequencies: Any) -> Sequence[Any]:
    """The rows of ``evaluate``, which needs increasing frequencies, at any order of them and with repeats."""
    values = real_array("frequencies", frequencies, "Hz")
    if values.ndim != 1 or (values[1:] > values[:-1]).all():
        return evaluate(values)
    distinct, places = np.unique(values, return_inverse=True)
    return [row[places] for row in evaluate(distinct)]


class Call(NamedTuple):
    """All that fixes a waveform, but for its samples. ``nodes`` is LAL's longAscNodes in radians."""

    binary: Binary
    approximant: str
    modes: list[ModeLabel] | None = None
    tolerance: float | None = None
    nodes: float = 0.0

    @property
    def cutoff(self) -> float:
        """The frequency in Hz above which the model is zero."""
        carrier = find_approximant(self.approximant).carrier(self.binary)
        return carrier.cutoff / carrier.mass

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that all of the API's calls share."""
        return {"approximant": self.approximant, "modes": self.modes, "tolerance": self.tolerance}

    def starting_at(self, f_min: float) -> "Call":
        """With an f_ref of 0 made ``f_min``. This must come before anything moves the band's start."""
        return self if self.binary.f_ref else self._replace(binary=replace(self.binary, f_ref=f_min))

    def polarizations(self, grid: Any) -> Pair:
        """As ``lalfdresponse.polarizations``."""
        return self._turned(*polarizations(self.binary, grid, **self.options))

    def sequence(self, frequencies: Any) -> Sequence[ComplexArray]:
        """h+ and h× as arrays, at frequencies in any order."""
        return at_any_frequencies(self.polarizations, frequencies)

    def time_series(self, delta_t: float, f_min: float) -> Pair:
        return self._turned(
            *time_domain_polarizations(self.binary, delta_t=delta_t, f_min=f_min, **self.options)
        )

    def band(self, delta_f: float, f_min: float, f_max: float) -> tuple[Grid, int]:
        """The bins that LAL fills, from the one at or below ``f_min``, and its series' length of 2^n + 1."""
        delta_f, f_min = positive("delta_f", delta_f, "Hz"), positive("f_min", f_min, "Hz")
        cutoff = self.cutoff
        f_max = number("f_max", f_max, "Hz") or cutoff
        if min(f_max, cutoff) <= f_min:
            raise DomainError(
                f"Input domain error: f_min = {f_min:g} must be below f_max = {f_max:g} and the model's "
                f"cutoff, {cutoff:g} Hz."
            )
        grid = Grid(delta_f=delta_f, f_min=max(1, int(f_min / delta_f)) * delta_f, f_max=f_max)
        return grid, 2 ** math.ceil(math.log2(f_max / delta_f) - 1e-12) + 1

    def frequency_series(self, delta_f: float, f_min: float, f_max: float) -> Pair:
        """As SimInspiralChooseFDWaveform lays them out. An ``f_max`` of 0 is the cutoff."""
        grid, length = self.band(delta_f, f_min, f_max)
        pair = self.starting_at(f_min).polarizations(grid)
        for name, series in zip(SPECTRUM_NAMES, pair, strict=True):
            series.name = name
            if length > grid.size:
                lal.ResizeCOMPLEX16FrequencySeries(series, 0, length)
        return pair

    def tapered_series(self, delta_f: float, f_min: float, f_max: float, *, shift: bool) -> Pair:
        """As SimInspiralFD lays them out, by LAL's own bounds. A ``delta_f`` of 0 is fitted to the signal.

        ``shift`` moves the epoch on, as LAL does, so that the inverse transform ends with the ringdown.
        """
        binary = self.binary
        masses = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
        spins = binary.spin_1[2], binary.spin_2[2]
        nyquist = f_max = number("f_max", f_max, "Hz") or self.cutoff
        if number("delta_f", delta_f, "Hz"):
            nyquist = (self.band(delta_f, f_min, f_max)[1] - 1) * delta_f
        delta_t = 0.5 / positive("f_max", nyquist)
        full = min(positive("f_min", f_min, "Hz"), LATEST_START / mass_in_seconds(binary))
        chirp = lalsimulation.SimInspiralChirpTimeBound(full, *masses, *spins)
        start = lalsimulation.SimInspiralChirpStartFrequencyBound(1.1 * chirp, *masses)
        merger = lalsimulation.SimInspiralMergeTimeBound(
            *masses
        ) + lalsimulation.SimInspiralRingdownTimeBound(
            sum(masses), lalsimulation.SimInspiralFinalBlackHoleSpinBound(*spins)
        )
        if not delta_f:
            seconds = lalsimulation.SimInspiralChirpTimeBound(start, *masses, *spins) + merger + 6 / full
            delta_f = 1 / (2 ** round(seconds / delta_t).bit_length() * delta_t)
        pair = self.starting_at(f_min).frequency_series(delta_f, start, f_max)
        first, last = round(start / delta_f), round(full / delta_f)
        advance = round(merger / delta_t) * delta_t if shift else 0.0
        bins = np.arange(pair[0].data.length)
        factors = np.exp(2j * np.pi * delta_f * advance * bins)
        factors[:last] *= np.sin(np.pi / 2 * (bins[:last] - first).clip(0) / max(1, last - first)) ** 2
        factors[-1] = 0
        for series in pair:
            series.data.data *= factors
            series.epoch += advance
        return pair

    def frequency_modes(self, delta_f: float, f_min: float, f_max: float) -> dict[ModeLabel, ComplexArray]:
        """Inertial modes on the bins of ``frequency_series`` and their mirror image, in increasing order."""
        from ..api.modelling import inertial_modes

        grid, length = self.band(delta_f, f_min, f_max)
        modes = inertial_modes(self.starting_at(f_min).binary, grid, **self.options)
        return {label: np.pad(series.data.data, length - grid.size) for label, series in modes.items()}

    def time_modes(self, delta_t: float, f_min: float) -> tuple[float, dict[ModeLabel, ComplexArray]]:
        """The epoch, and inertial modes on the samples of ``time_series``."""
        from ..api.modelling import inertial_modes

        span = Span(self.binary, delta_t, f_min, self.approximant, self.modes)
        modes = inertial_modes(span.binary, span.grid, **self.options)
        return span.epoch, {label: span.complex_samples(series.data.data) for label, series in modes.items()}

    def _turned(self, plus: Any, cross: Any) -> Pair:
        angle = 2 * number("longAscNodes", self.nodes, "rad")
        if angle:
            first, second = (one if isinstance(one, np.ndarray) else one.data.data for one in (plus, cross))
            cosine, sine = math.cos(angle), math.sin(angle)
            first[:], second[:] = cosine * first + sine * second, cosine * second - sine * first
        return plus, cross
