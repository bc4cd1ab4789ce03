"""The mismatch between two signals."""

import math
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.errors import InputError, unknown_name
from .overlap.peak import highest
from .overlap.signals import POLARIZATIONS, STRAIN, Pair, pair
from .overlap.weights import channel_noise, declared_noise, weights

FREEDOMS = ("time", "phase", "polarization")


def mismatch(
    a: Any,
    b: Any,
    *,
    psd: Any = None,
    asd: Any = None,
    f_min: float | None = None,
    f_max: float | None = None,
    maximize: str | Iterable[str] = ("time", "phase"),
    frequencies: Any = None,
    delta_f: float | None = None,
) -> float:
    """1 - (a|b) / sqrt((a|a) (b|b)) at its lowest, with (a|b) = 4 Re Σ a b* Δf / S summed over channels.

    Args:
        a: One strain, a pair (hp, hc), or a dict of channels. Each is a frequency series of LAL, PyCBC or
            gwpy, whose epoch is honoured, or an array. It is never altered.
        b: The same form as ``a``. One strain and a pair may be compared if polarization is maximised.
        psd: The one-sided noise spectrum S: a curve's name, a file's path, a function of frequency in Hz, a
            series, an array beside the signals, a ``LISA`` for its TDI channels, or a dict of these by
            channel. None is white noise.
        asd: The square root of S in any of those forms, in place of ``psd``.
        f_min: The band's lowest frequency in Hz. By default, the lowest that signals and noise share.
        f_max: Its highest, included. By default, the highest that they share.
        maximize: Any of "time", "phase" and "polarization"; () for none. One shift serves all channels. The
            phase is a constant factor exp(iφ). The time is the global best, not limited to samples.
        frequencies: For arrays, their increasing frequencies in Hz. They need not be evenly spaced.
        delta_f: For arrays that start at 0 Hz, their step in Hz.

    Returns:
        A number from 0 to 2, with a rounding error near 1e-15.
    """
    free = freedoms(maximize)
    noise, kind = declared_noise(psd, asd)
    signals = pair(a, b, frequencies, delta_f, f_min, f_max)
    return pair_mismatch(signals, channel_weights(noise, kind, signals, (f_min, f_max)), free)


def freedoms(maximize: Any) -> tuple[str, ...]:
    """The names in ``maximize``, checked and in their standard order."""
    if isinstance(maximize, str):
        maximize = re.findall(r"[^\s,]+", maximize)
    if maximize is None:
        return ()
    if not isinstance(maximize, Iterable):
        raise InputError(f"maximize = {maximize!r} must list any of {', '.join(FREEDOMS)}.")
    names = list(maximize)
    for name in names:
        if name not in FREEDOMS:
            raise unknown_name("maximize", name, FREEDOMS)
    return tuple(name for name in FREEDOMS if name in names)


def channel_weights(noise: Any, kind: str, signals: Pair, limits: tuple[Any, Any]) -> RealArray:
    """Δf / S, of shape (channels, frequencies), or with one row if it serves every channel."""
    if isinstance(noise, dict) and tuple(signals.a) == POLARIZATIONS:
        raise InputError(f"{kind} is a dict, but both polarizations take the same noise. Give one curve.")
    parts = {name: channel_noise(noise, kind, name) for name in signals.a}
    if not isinstance(noise, dict) and not hasattr(noise, "psd"):
        parts = {STRAIN[0]: noise}
    return np.array([weights(part, kind, signals, name, limits) for name, part in parts.items()])


def pair_mismatch(signals: Pair, weight: RealArray, free: tuple[str, ...]) -> float:
    """The mismatch of signals that are already aligned and weighted."""
    first, second = signals.a, signals.b
    if (tuple(first), tuple(second)) == (POLARIZATIONS, STRAIN):
        first, second = second, first
    is_projected = (tuple(first), tuple(second)) == (STRAIN, POLARIZATIONS) and "polarization" in free
    if set(first) != set(second) and not is_projected:
        raise InputError(
            f"a holds {list(signals.a)} and b holds {list(signals.b)}. Give the same channels, or one strain "
            "and (hp, hc) with polarization in maximize."
        )
    if "polarization" in free and tuple(second) != POLARIZATIONS:
        raise InputError("maximize includes polarization, which needs a or b to be a pair (hp, hc).")
    root = np.sqrt(weight)
    data = _whitened("a" if first is signals.a else "b", list(first.values()), root)
    order = second if is_projected else first
    template = _whitened("b" if first is signals.a else "a", [second[name] for name in order], root)
    if is_projected:
        rows = data * _orthonormal(template).conj()
    elif "polarization" in free:
        plus, cross = template.conj()
        rows = np.array([data[0] * plus + data[1] * cross, data[0] * cross - data[1] * plus])
    else:
        rows = (data * template.conj()).sum(axis=0, keepdims=True)
    value = partial(_best_overlap, free_phase="phase" in free)
    if "time" in free:
        overlap = highest(rows, signals.frequencies, signals.delta_f, value, free_phase="phase" in free)
    else:
        overlap = float(value(rows.sum(axis=1)))
    return max(0.0, 1.0 - overlap)


def _whitened(name: str, channels: list[ComplexArray], root_weight: RealArray) -> ComplexArray:
    """A new array of unit norm, of shape (channels, frequencies)."""
    values = np.array(channels)
    parts = values.view(np.float64)
    if not np.isfinite(parts).all():
        raise InputError(f"{name} holds NaN or infinity in the band. Mend it, or set f_min and f_max.")
    values *= root_weight
    scale = abs(parts).max()
    if scale < 1e-300:
        raise InputError(f"{name} is 0 wherever the noise is finite in the band. Check f_min and f_max.")
    parts /= scale  # squares could overflow or vanish
    parts /= math.sqrt((parts * parts).sum())
    return values


def _orthonormal(polarizations: ComplexArray) -> ComplexArray:
    """Unit vectors for the real combinations of hp and hc: one only, if the wave is linearly polarized."""
    strong, weak = sorted(polarizations, key=lambda row: -float(np.linalg.norm(row)))
    strong = strong / np.linalg.norm(strong)
    weak = weak - np.vdot(strong, weak).real * strong
    size = np.linalg.norm(weak)
    return np.array([strong, weak / size if size > 1e-10 else 0 * weak])


def _best_overlap(sums: ComplexArray, *, free_phase: bool) -> RealArray:
    """The largest Re exp(iφ) (z₀ cos 2ψ + z₁ sin 2ψ), over ψ for two sums, and over φ if it is free."""
    if len(sums) == 1:
        return abs(sums[0]) if free_phase else sums[0].real
    if free_phase:
        return (abs(sums[0] + 1j * sums[1]) + abs(sums[0] - 1j * sums[1])) / 2
    return np.hypot(sums[0].real, sums[1].real)
