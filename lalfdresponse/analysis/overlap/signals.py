"""Two signals in any of the accepted forms, brought onto the same frequencies and clock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import ComplexArray, RealArray
from ...core.errors import InputError
from ...core.validation import increasing, number, positive

POLARIZATIONS = ("plus", "cross")
STRAIN = ("strain",)


class Series(NamedTuple):
    """Values with whatever their container says of them. ``epoch`` is in nanoseconds."""

    values: Any
    delta_f: float | None = None
    start: float = 0.0
    epoch: int | None = None
    frequencies: RealArray | None = None


@dataclass(frozen=True)
class Pair:
    """Two signals within the band, each by channel. ``delta_f`` is None for uneven ``frequencies``."""

    a: dict[str, ComplexArray]
    b: dict[str, ComplexArray]
    frequencies: RealArray
    delta_f: float | None
    band: slice
    sizes: set[int]


def as_series(name: str, value: Any) -> Series:
    """Unwrap a frequency series of LAL, PyCBC or gwpy, or an array. Nothing is copied."""
    if hasattr(value, "deltaF"):
        return Series(value.data.data, value.deltaF, value.f0, value.epoch.ns())
    if hasattr(value, "deltaT") or hasattr(value, "sample_times") or hasattr(value, "t0"):
        raise InputError(f"{name} is a time series. Give its Fourier transform, as a frequency series.")
    if hasattr(value, "delta_f") and hasattr(value, "numpy"):
        return Series(value.numpy(), float(value.delta_f), 0.0, _nanoseconds(value.epoch))
    if hasattr(value, "xindex"):
        epoch = None if value.epoch is None else value.epoch.to_value("gps", "decimal")
        return Series(value.value, epoch=_nanoseconds(epoch), frequencies=value.xindex.to_value("Hz"))
    try:
        values = np.asarray(value)
    except (TypeError, ValueError):
        values = np.array(None)
    if values.dtype.kind not in "fiuc" or values.ndim != 1:
        raise InputError(
            f"{name} = {value!r:.60} is not a frequency series or a one-dimensional array of numbers."
        )
    return Series(values)


def _nanoseconds(epoch: Any) -> int | None:
    if epoch is None:
        return None
    return epoch.ns() if hasattr(epoch, "ns") else round(epoch * 10**9)


def _channels(name: str, signal: Any) -> dict[str, Series]:
    if isinstance(signal, Mapping):
        if not signal:
            raise InputError(f"{name} has no channels.")
        order = POLARIZATIONS if set(signal) == set(POLARIZATIONS) else signal
        return {key: as_series(f"{name}[{key!r}]", signal[key]) for key in order}
    is_sequence = isinstance(signal, tuple | list) or getattr(signal, "ndim", 0) == 2
    if is_sequence and len(signal) == 2 and not np.isscalar(signal[0]):
        return {key: as_series(f"{name}[{i}]", signal[i]) for i, key in enumerate(POLARIZATIONS)}
    return {STRAIN[0]: as_series(name, signal)}


def _frequencies(series: list[Series], frequencies: Any, delta_f: Any) -> tuple[RealArray, float | None]:
    """The frequencies that all the series share, and their step if it is even."""
    sizes = {len(one.values) for one in series}
    bare = {len(one.values) for one in series if one.delta_f is None and one.frequencies is None}
    size = min(sizes)
    lists = [one.frequencies for one in series if one.frequencies is not None]
    if frequencies is not None:
        lists.append(increasing("frequencies", frequencies, "Hz"))
        bare.add(lists[-1].size)
    if len(bare) > 1 or (bare and not bare <= sizes) or size < 2:
        raise InputError(
            f"The arrays have lengths {sorted(bare | sizes)}. Give a value for each of 2 or more frequencies."
        )
    steps = {(one.start, one.delta_f) for one in series if one.delta_f is not None}
    if delta_f is not None:
        steps.add((0.0, positive("delta_f", delta_f, "Hz")))
    lists = [start + step * np.arange(size) for start, step in steps] + [one[:size] for one in lists]
    if not lists:
        raise InputError("Arrays carry no frequencies. Give frequencies=, or delta_f= if they start at 0 Hz.")
    shared = lists[0]
    step = next(iter(steps))[1] if steps else (shared[-1] - shared[0]) / (size - 1)
    for other in lists[1:]:
        if other.size != size or abs(other - shared).max() > 1e-6 * step:
            raise InputError(
                f"The frequencies differ: {shared[0]:.9g}, {shared[1]:.9g}, ... against {other[0]:.9g}, "
                f"{other[1]:.9g}, ... Make both signals with the same delta_f and start."
            )
    is_even = bool(steps) or abs(shared - shared[0] - step * np.arange(size)).max() < 1e-7 * step
    return shared, step if is_even else None


def _band(frequencies: RealArray, f_min: Any, f_max: Any) -> slice:
    """A frequency within a millionth of a step of either limit is inside, as for a ``Grid``."""
    low = 0.0 if f_min is None else number("f_min", f_min, "Hz")
    high = math.inf if f_max is None else positive("f_max", f_max, "Hz")
    if low < 0:
        raise InputError(f"f_min = {low:g} is negative. Give it in Hz.")
    margin = 1e-6 * (frequencies[1] - frequencies[0])
    first, last = np.searchsorted(frequencies, [max(low - margin, 1e-300), high + margin])
    if last - first < 2:
        raise InputError(
            f"The band from f_min = {low:g} to f_max = {high:g} holds fewer than two of the signals' "
            f"frequencies, which run from {frequencies[0]:g} to {frequencies[-1]:g} Hz."
        )
    return slice(int(first), int(last))


def pair(a: Any, b: Any, frequencies: Any, delta_f: Any, f_min: Any, f_max: Any) -> Pair:
    """Both signals within the band. Series move to the first epoch found, and arrays are taken to have it."""
    sides = _channels("a", a), _channels("b", b)
    series = [one for side in sides for one in side.values()]
    shared, step = _frequencies(series, frequencies, delta_f)
    band = _band(shared, f_min, f_max)
    inside = shared[band]
    origin = next((one.epoch for one in series if one.epoch is not None), 0)

    def aligned(one: Series) -> ComplexArray:
        values = np.asarray(one.values[band], dtype=complex)
        shift = 0.0 if one.epoch is None else (one.epoch - origin) / 1e9
        # LAL marks its waveforms with an epoch of -1/delta_f, rounded to a nanosecond: no shift at all.
        if step and shared[0] == 0 and abs(math.remainder(shift, 1 / step)) < 1e-9:
            return values
        return values * np.exp(-2j * np.pi * (inside * shift % 1)) if shift else values

    first, second = ({key: aligned(one) for key, one in side.items()} for side in sides)
    return Pair(first, second, inside, step, band, {len(one.values) for one in series})
