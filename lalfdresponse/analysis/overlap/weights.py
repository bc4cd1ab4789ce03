"""The weight Δf / S(f) of each frequency, from noise in any of the accepted forms."""

import os
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ...api.noise import psd as named_psd
from ...core.arrays import RealArray
from ...core.errors import InputError
from ..files.noise import Curve, read_noise
from .signals import Pair, as_series

_CACHED_BINS = 2**22
_TDI_GROUPS = ("AE", "T", "XYZ")


def is_file(noise: Any) -> bool:
    """Whether the noise is a path, and not a curve's name."""
    return isinstance(noise, os.PathLike) or (isinstance(noise, str) and any(c in noise for c in "./\\"))


def declared_noise(psd: Any, asd: Any) -> tuple[Any, str]:
    """The noise and its kind, with any file read."""
    if psd is not None and asd is not None:
        raise InputError("Both psd and asd are given. Give one of them.")
    noise, kind = (psd, "psd") if asd is None else (asd, "asd")
    if isinstance(noise, Mapping):
        return {channel: _loaded(value, kind) for channel, value in noise.items()}, kind
    return _loaded(noise, kind), kind


def _loaded(noise: Any, kind: str) -> Any:
    if isinstance(noise, str) and noise == "LISA":
        from ...api.lisa import LISA

        return LISA()
    return read_noise(noise, kind) if is_file(noise) else noise


def channel_noise(noise: Any, kind: str, channel: Any) -> Any:
    """One channel's part of what ``declared_noise`` returned."""
    if isinstance(noise, Mapping):
        if channel not in noise:
            raise InputError(f"{kind} has no entry for the channel {channel!r}. It has {list(noise)}.")
        noise = noise[channel]
    group = next((group for group in _TDI_GROUPS if channel in tuple(group)), None)
    if group and isinstance(noise, str) and noise not in [f"LISA_{letter}" for letter in group]:
        raise InputError(f"{kind} = {noise!r} is not the noise of the channel {channel}. Use 'LISA'.")
    if not group and hasattr(noise, "psd"):
        raise InputError(f"LISA has no noise for the channel {channel!r}. Name a curve, such as 'LISA_A'.")
    return noise


@lru_cache(maxsize=6)
def _on_even_grid(noise: Any, channel: Any, start: float, step: float, size: int) -> RealArray:
    """Working out one of our curves can cost more than the mismatch."""
    return _our_curve(noise, channel, start + step * np.arange(size))


def _our_curve(noise: Any, channel: Any, frequencies: RealArray) -> RealArray:
    if hasattr(noise, "psd"):
        return noise.psd(frequencies, channels=[channel])[channel]
    return named_psd(noise, frequencies) if isinstance(noise, str) else noise(frequencies)


def spectrum(noise: Any, channel: Any, frequencies: RealArray, delta_f: float | None) -> RealArray:
    """The PSD of a name, a ``Curve`` or a LISA above 0 Hz: 0 where unknown. It may be shared."""
    if delta_f and frequencies.size <= _CACHED_BINS:
        key = channel if hasattr(noise, "psd") else None
        return _on_even_grid(noise, key, frequencies[0], delta_f, frequencies.size)
    return _our_curve(noise, channel, frequencies)


def is_ours(noise: Any) -> bool:
    """Whether ``spectrum`` takes it."""
    return isinstance(noise, str | Curve) or hasattr(noise, "psd")


def _users_spectrum(noise: Any, kind: str, signals: Pair) -> RealArray:
    """The PSD within the band, from a function, a series or an array."""
    frequencies, nodes = signals.frequencies, None
    if callable(noise):
        values = np.asarray(noise(frequencies.copy()))
        if values.shape not in ((), frequencies.shape):
            raise InputError(f"{kind} returned shape {values.shape} for {frequencies.size} frequencies.")
        values = np.broadcast_to(values, frequencies.shape)
    else:
        values, delta_f, start, _, nodes = as_series(kind, noise)
        if delta_f is not None:
            nodes = start + delta_f * np.arange(len(values))
        if nodes is None and len(values) not in signals.sizes:
            raise InputError(
                f"{kind} has {len(values)} values and the signals {max(signals.sizes)}. Give one for each "
                "frequency, or a series or a function."
            )
        same = frequencies if nodes is None else nodes[signals.band]
        if same.size == frequencies.size and abs(same / frequencies - 1).max() < 1e-12:
            values, nodes = values[signals.band], None
    if values.dtype.kind not in "fiu" or not (values[... if nodes is None else nodes > 0] >= 0).all():
        raise InputError(f"{kind} is complex, negative or NaN in the band. Mask a frequency with inf.")
    values = values.astype(float) ** (2 if kind == "asd" else 1)
    return values if nodes is None else Curve(nodes, values)(frequencies)


def weights(noise: Any, kind: str, signals: Pair, channel: Any, limits: tuple[Any, Any]) -> RealArray:
    """Δf / S(f) for a channel. The noise may stop short of the band only at an end whose limit is None."""
    frequencies = signals.frequencies
    if noise is None:
        values = np.ones(frequencies.size)
    elif is_ours(noise):
        values = spectrum(noise, channel, frequencies, signals.delta_f)
    else:
        values = _users_spectrum(noise, kind, signals)
    if not values.all():
        known = np.flatnonzero(values)
        if not known.size:
            raise InputError(f"{kind} is 0 or unknown from {frequencies[0]:g} to {frequencies[-1]:g} Hz.")
        first = known[0] if limits[0] is None else 0
        # LAL's and PyCBC's spectra end with a 0 at the Nyquist frequency.
        last = known[-1] if limits[1] is None else max(known[-1], values.size - 2)
        missing = frequencies[first : last + 1][values[first : last + 1] == 0]
        if missing.size:
            raise InputError(
                f"{kind} is 0 or unknown at {missing[0]:g} Hz, and covers {frequencies[known[0]]:g} to "
                f"{frequencies[known[-1]]:g} Hz of the band. Set f_min and f_max within that, "
                "or mask with inf."
            )
        values = np.where(values > 0, values, np.inf)
    return (signals.delta_f or np.gradient(frequencies)) / values
