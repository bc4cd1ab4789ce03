"""Noise curves by name, and signal-to-noise ratios."""

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

import lal
import lalsimulation
import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError, unknown_name
from ..core.validation import increasing, number
from ..detectors.noise import noise_frequencies
from ..detectors.tdi import COMBINATIONS
from ..parameters.grid import Grid

_PREFIX = "SimNoisePSD"
_LISA_NAMES = tuple(f"LISA_{channel}" for channel in COMBINATIONS)
_SAMPLES_PER_OCTAVE = 2**15
_HIGHEST_TABULATED = 2.0**16


def psd(
    name: str,
    frequencies: Any,
    *,
    generation: int | None = None,
    arm_length: float | None = None,
    foreground_years: float | None = None,
) -> RealArray:
    """A one-sided noise spectrum, per Hz. It is infinite at f = 0 and below the start of a tabulated curve.

    Args:
        name: One of LAL's ground curves without its "SimNoisePSD", such as "aLIGOZeroDetHighPower". Or a TDI
            channel in fractional frequency: "LISA_A", "LISA_E", "LISA_T", "LISA_X", "LISA_Y" or "LISA_Z".
        frequencies: An array in Hz, or a ``Grid`` for all its bins from f = 0.
        generation: LISA's TDI generation, 2 by default.
        arm_length: LISA's arm in metres, 2.5e9 by default.
        foreground_years: Add the galactic foreground that is left after so many years of LISA data.
    """
    if not isinstance(name, str):
        raise InputError(
            f"name = {name!r:.60} is not a string. Name a curve, such as 'aLIGOZeroDetHighPower'."
        )
    if name in _LISA_NAMES:
        from .lisa import LISA  # ground curves need none of the response code

        lisa = LISA(generation=2 if generation is None else generation, arm_length=arm_length)
        return lisa.psd(frequencies, channels=name[-1], foreground_years=foreground_years)[name[-1]]
    curve = name.removeprefix(_PREFIX)
    if curve not in _ground_curves():
        raise unknown_name("noise curve", name, [*_LISA_NAMES, *_ground_curves()])
    if not (generation is None and arm_length is None and foreground_years is None):
        raise InputError(
            f"generation, arm_length and foreground_years are LISA's. Leave them out for {name!r}."
        )
    frequencies = noise_frequencies(frequencies)
    values = np.full(frequencies.shape, np.inf)
    values[frequencies > 0] = _ground_curves()[curve](curve, frequencies[frequencies > 0])
    return values


@cache
def _ground_curves() -> dict[str, Callable[[str, RealArray], RealArray]]:
    """LAL has formulas, each with a function pointer beside it, and tables that fill a series."""
    curves: dict[str, Callable[[str, RealArray], RealArray]] = {}
    for name in dir(lalsimulation):
        if not name.startswith(_PREFIX):
            continue
        if hasattr(lalsimulation, name + "Ptr"):
            curves[name.removeprefix(_PREFIX)] = _from_formula
        elif "psd, double flow)" in (getattr(lalsimulation, name).__doc__ or ""):
            curves[name.removeprefix(_PREFIX)] = _from_table
    return curves


def _from_formula(name: str, frequencies: RealArray) -> RealArray:
    values = np.fromiter(map(getattr(lalsimulation, _PREFIX + name), frequencies), float, len(frequencies))
    return np.where(values > 0, values, np.inf)


def _from_table(name: str, frequencies: RealArray) -> RealArray:
    """LAL fills only even grids, so each octave is sampled finely and then interpolated as LAL does."""
    values = np.full(len(frequencies), np.inf)
    inside = (frequencies >= _lowest_frequency(name)) & (frequencies < _HIGHEST_TABULATED)
    octaves = np.frexp(frequencies)[1] - 1
    for octave in np.unique(octaves[inside]):
        here = inside & (octaves == octave)
        nodes = np.linspace(2.0**octave, 2.0 ** (octave + 1), _SAMPLES_PER_OCTAVE + 1)
        values[here] = np.exp(np.interp(frequencies[here], nodes, _log_octave(name, int(octave))))
    return values


def _filled(name: str, start: float, step: float, count: int) -> RealArray:
    # LAL takes the last bin for the Nyquist frequency and zeroes it.
    series = lal.CreateREAL8FrequencySeries(name, 0, start, step, lal.DimensionlessUnit, count + 1)
    getattr(lalsimulation, _PREFIX + name)(series, start)
    return series.data.data[:-1].copy()


@cache
def _lowest_frequency(name: str) -> float:
    step = 2.0**-8
    return step * int(np.argmax(_filled(name, 0.0, step, 2**16) > 0))


@lru_cache(maxsize=64)
def _log_octave(name: str, octave: int) -> RealArray:
    values = _filled(name, 2.0**octave, 2.0**octave / _SAMPLES_PER_OCTAVE, _SAMPLES_PER_OCTAVE + 1)
    return np.log(np.clip(values, 1e-300, 1e300))


_named_psd = psd  # snr has a parameter of that name


def snr(
    response: Any,
    psd: Any,
    *,
    frequencies: Any = None,
    f_min: float | None = None,
    f_max: float | None = None,
) -> float:
    """The optimal signal-to-noise ratio, √(4 ∫ s s̄ / S df), with channels summed in quadrature.

    Args:
        response: What ``response`` returned, or one of its series or arrays.
        psd: A name that ``psd`` knows, a ``LISA`` for its own noise, a function of frequency, values at the
            response's frequencies, or a dict of these by channel. Bins where it is 0 or infinite are skipped.
        frequencies: In Hz, for a response that is made of arrays. The integral then uses the trapezoid rule.
        f_min: Leave out the frequencies below this one.
        f_max: Leave out those above this one.
    """
    signals = response if isinstance(response, Mapping) else {None: response}
    low = 0.0 if f_min is None else number("f_min", f_min, "Hz")
    high = math.inf if f_max is None else number("f_max", f_max, "Hz")
    if high <= low:
        raise InputError(f"The band is empty: f_max = {high:g} must be above f_min = {low:g}.")
    if not signals:
        raise InputError("The response has no channels. Give at least one.")
    if len(signals) > 1 and set(signals) & set("XYZ"):
        raise InputError("X, Y and Z share their noise, so their ratios do not add. Ask for A, E and T.")
    total, counted = 0.0, False
    for channel, signal in signals.items():
        values, nodes, widths = _samples(signal, frequencies)
        noise = _noise(psd, channel, nodes)
        used = (nodes >= low * (1 - 1e-12)) & (nodes <= high * (1 + 1e-12)) & (noise > 0) & (noise < np.inf)
        total += 4 * float(np.sum(np.abs(values[used]) ** 2 / noise[used] * widths[used]))
        counted |= bool(used.any())
    if not counted:
        raise InputError(
            "No frequency of the response lies where the noise is known and in the band. Widen it."
        )
    return math.sqrt(total)


def _samples(signal: Any, frequencies: Any) -> tuple[RealArray, RealArray, RealArray]:
    """A signal's values, their frequencies and the width that each stands for."""
    if hasattr(signal, "deltaF"):
        if frequencies is not None:
            raise InputError("A series has its own frequencies. Leave out frequencies.")
        values = signal.data.data
        nodes, widths = (
            signal.f0 + signal.deltaF * np.arange(len(values)),
            np.full(len(values), signal.deltaF),
        )
    elif frequencies is None:
        raise InputError("This response is not a LAL series. Give its frequencies, as frequencies=...")
    else:
        values = np.asarray(signal)
        nodes = (
            frequencies.frequencies
            if isinstance(frequencies, Grid)
            else increasing("frequencies", frequencies, "Hz")
        )
        if values.shape != nodes.shape or len(nodes) < 2:
            raise InputError(
                f"The response has shape {values.shape} and frequencies has {nodes.shape}. "
                "Give one value for each of at least two frequencies."
            )
        widths = np.convolve(np.diff(nodes), [0.5, 0.5])
    if values.dtype.kind not in "fciu" or not np.isfinite(values).all():
        raise InputError("The response must hold finite numbers.")
    return values, nodes, widths


def _noise(noise: Any, channel: Any, frequencies: RealArray) -> RealArray:
    if isinstance(noise, Mapping):
        if channel not in noise:
            raise InputError(f"psd has no entry for the channel {channel!r}. It has {list(noise)}.")
        noise = noise[channel]
    if hasattr(noise, "psd"):  # a LISA
        if channel is None:
            raise InputError("A LISA as psd needs the channel's name. Give the response as a dict.")
        return noise.psd(frequencies, channels=[channel])[channel]
    if isinstance(noise, str):
        alike = next((group for group in ("AE", "T", "XYZ") if channel in tuple(group)), None)
        if alike and noise not in [f"LISA_{letter}" for letter in alike]:
            raise InputError(f"psd = {noise!r} is not the noise of channel {channel}. Pass the LISA itself.")
        return _named_psd(noise, frequencies)
    if hasattr(noise, "deltaF"):
        if noise.f0 != frequencies[0] or not math.isclose(noise.deltaF, frequencies[1] - frequencies[0]):
            raise InputError(
                f"psd has f0 = {noise.f0:g} and deltaF = {noise.deltaF:g}. Match the response's."
            )
        noise = noise.data.data[: len(frequencies)]
    elif callable(noise):
        above = frequencies > 0
        function, noise = noise, np.full(len(frequencies), np.inf)
        noise[above] = function(frequencies[above])
    values = np.asarray(noise)
    if values.shape != frequencies.shape or values.dtype.kind not in "fiu" or not (values >= 0).all():
        raise InputError(
            f"psd has shape {values.shape} and type {values.dtype}. Give a number of at least 0 for each of "
            f"the response's {len(frequencies)} frequencies."
        )
    return values
