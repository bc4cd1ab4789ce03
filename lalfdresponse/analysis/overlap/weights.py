"""The weight Δf / S(f) of each frequency, from noise in any of the accepted forms."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arrays import RealArray
from ...core.errors import InputError
from ..files.noise import Curve, read_noise
from .signals import Pair, as_series


def declared_noise(psd: Any, asd: Any) -> tuple[Any, str]:
    """The noise and its kind, with any file read."""
    if psd is not None and asd is not None:
        raise InputError("Both psd and asd are given. Give one of them.")
    noise, kind = (psd, "psd") if asd is None else (asd, "asd")
    if isinstance(noise, Mapping):
        return {channel: _loaded(value, kind) for channel, value in noise.items()}, kind
    return _loaded(noise, kind), kind


def is_file(noise: Any) -> bool:
    """Whether the noise is a path, and not a curve's name."""
    return isinstance(noise, os.PathLike) or (
        isinstance(noise, str) and (os.path.isfile(noise) or any(sign in noise for sign in "./\\"))
    )


def _loaded(noise: Any, kind: str) -> Any:
    return read_noise(noise, kind) if is_file(noise) else noise


def _spectrum(noise: Any, kind: str, signals: Pair) -> RealArray:
    """The PSD within the band: 0 where it is unknown."""
    frequencies = signals.frequencies
    if noise is None:
        return np.ones(frequencies.size)
    if isinstance(noise, str):
        from ...api.noise import psd

        return psd(noise, frequencies)
    if isinstance(noise, Curve):
        return noise(frequencies)
    if callable(noise):
        values = np.asarray(noise(frequencies.copy()))
        if values.shape not in ((), frequencies.shape):
            raise InputError(f"{kind} returned shape {values.shape} for {frequencies.size} frequencies.")
        values, nodes = np.broadcast_to(values, frequencies.shape), None
    else:
        values, delta_f, start, _, nodes = as_series(kind, noise)
        if delta_f is not None:
            nodes = start + delta_f * np.arange(len(values))
        elif nodes is None:
            if not signals.band.stop <= len(values) <= signals.size:
                raise InputError(
                    f"{kind} has {len(values)} values and the signals {signals.size}. Give one for each "
                    "frequency, or a series or a function."
                )
            values = values[signals.band]
    if nodes is not None:
        same = nodes[signals.band]
        if same.size == frequencies.size and abs(same / frequencies - 1).max() < 1e-12:
            values, nodes = values[signals.band], None
    if values.dtype.kind not in "fiu" or not (values[nodes > 0 if nodes is not None else ...] >= 0).all():
        raise InputError(f"{kind} is complex, negative or NaN in the band. Mask a frequency with inf.")
    values = values.astype(float) ** (2 if kind == "asd" else 1)
    return values if nodes is None or not values.any() else Curve(nodes, values)(frequencies)


def weights(noise: Any, kind: str, signals: Pair, channel: str, limits: tuple[Any, Any]) -> RealArray:
    """Δf / S(f) for a channel. The noise may stop short of the band only at an end whose limit is None."""
    if isinstance(noise, Mapping):
        if channel not in noise:
            raise InputError(f"{kind} has no entry for the channel {channel!r}. It has {list(noise)}.")
        noise = noise[channel]
    frequencies = signals.frequencies
    spectrum = _spectrum(noise, kind, signals)
    if not spectrum.all():
        known = np.flatnonzero(spectrum)
        if not known.size:
            raise InputError(f"{kind} is 0 or unknown from {frequencies[0]:g} to {frequencies[-1]:g} Hz.")
        first = known[0] if limits[0] is None else 0
        # LAL's and PyCBC's spectra end with a 0 at the Nyquist frequency.
        last = known[-1] if limits[1] is None else max(known[-1], spectrum.size - 2)
        missing = frequencies[first : last + 1][spectrum[first : last + 1] == 0]
        if missing.size:
            raise InputError(
                f"{kind} is 0 or unknown at {missing[0]:g} Hz, and covers {frequencies[known[0]]:g} to "
                f"{frequencies[known[-1]]:g} Hz of the band. Set f_min and f_max within that, or mask with inf."
            )
        spectrum = np.where(spectrum > 0, spectrum, np.inf)
    return (signals.delta_f or np.gradient(frequencies)) / spectrum
