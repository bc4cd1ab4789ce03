"""A user's own modulation and delay as a kernel, whose bandwidth is measured by sampling them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import chebyshev
from .arrays import ComplexArray, RealArray
from .chebyshev import NODES
from .errors import InputError
from .kernel import Kernel

Function = Callable[[RealArray], Any]

_FIRST_PARTS = 8
_MOST_INTERVALS = 16384
_DEEPEST = 40
# A harmonic that turns by κ over half an interval has Chebyshev coefficients of about 2 (κ/2)^n / n!.
_ORDERS = np.arange(4, NODES)
_FACTORIALS = np.cumprod(np.arange(1.0, NODES))[_ORDERS - 1]


class FunctionKernel(Kernel):
    """s(t) = modulation(t) h(t + delay(t)), for plain vectorised functions. Either may be None."""

    is_estimated = True

    def __init__(
        self, modulation: Function | None, delay: Function | None, highest: float, tolerance: float
    ) -> None:
        self._modulation, self._delay = modulation, delay
        self._highest, self._tolerance = highest, tolerance

        # Columns of start, end, the fastest harmonic and the largest |ḋ|, for intervals in order.
        self._table = np.empty((0, 4))

    @property
    def has_delay(self) -> bool:
        return self._delay is not None

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        values = _call("modulation", self._modulation, times, 1.0)
        return np.broadcast_to(values, (1, 1, *frequencies.shape)).astype(complex)

    def delay(self, times: RealArray) -> tuple[RealArray, RealArray] | None:
        if self._delay is None:
            return None
        self._cover(times)
        rows = self._table[self._rows(times)]
        step = (rows[:, 1] - rows[:, 0]) / 256
        step = np.maximum((times + step) - times, 4 * np.spacing(np.abs(times)))
        near = _call("delay", self._delay, (times + np.arange(-2, 3)[:, None] * step).ravel(), 0.0).reshape(
            5, -1
        )
        return near[2], (8 * (near[3] - near[1]) - (near[4] - near[0])) / (12 * step)

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        times = np.stack((start, end))
        self._cover(times.ravel())
        if self._delay is not None:
            times = times - _call("delay", self._delay, times.ravel(), 0.0).reshape(times.shape)
            self._cover(times.ravel())
        # reduceat gives the largest of each run of rows; every other run is between two of ours.
        bounds = np.stack((self._rows(times[0]), self._rows(times[1]) + 1), axis=1).ravel()
        largest = np.maximum.reduceat(np.vstack((self._table[:, 2:], [0.0, 0.0])), bounds)[::2]
        return np.minimum(largest[:, 0], 8 * self._highest) + np.abs(frequencies) * largest[:, 1]

    def _rows(self, times: RealArray) -> RealArray:
        return np.minimum(self._table[:, 1].searchsorted(times), len(self._table) - 1)

    def _cover(self, times: RealArray) -> None:
        """Extend the table to these times. Their spacing hints at where the signal lingers."""
        known = self._table[[0, -1], [0, 1]] if len(self._table) else np.full(2, times.min())
        margin = max(0.02 * np.ptp(times), 1 / self._highest)
        parts = [self._table]
        if times.min() < known[0]:
            parts.insert(0, self._tabulate(times.min() - margin, known[0], times))
        if times.max() > known[1] or not len(self._table):
            parts.append(self._tabulate(known[1], times.max() + margin, times))
        if len(parts) > 1:
            self._table = np.concatenate(parts)

    def _tabulate(self, start: float, end: float, hints: RealArray) -> RealArray:
        hints = np.sort(hints[(hints > start) & (hints < end)])
        edges = np.concatenate((np.linspace(start, end, 65), hints[:: 1 + hints.size // 128]))
        edges = np.unique(edges)
        edges = edges[np.append(np.diff(edges) > 1e-3 / self._highest, True) | (edges == start)]
        lower, upper, _ = chebyshev.split(edges[:-1], edges[1:], np.full(edges.size - 1, _FIRST_PARTS))
        done, ends, scale = [], upper, 0.0
        for depth in range(_DEEPEST):
            harmonic, rate, is_resolved, scale = self._measure(lower, upper, scale)
            is_resolved |= (upper - lower < 1e-3 / self._highest) | (depth == _DEEPEST - 1)
            done.append(np.stack((lower, ends, harmonic, rate), axis=1)[is_resolved])
            lower, upper, ends = lower[~is_resolved], upper[~is_resolved], ends[~is_resolved]
            if not lower.size:
                break
            if 2 * lower.size > _MOST_INTERVALS or (ends > upper).any():
                upper = (
                    lower + upper
                ) / 2  # too many cycles to follow: the start stands for the whole interval
            else:
                lower, upper, _ = chebyshev.split(lower, upper, np.full(lower.size, 2))
                ends = upper
        table = np.concatenate(done)
        return table[np.argsort(table[:, 0])]

    def _measure(
        self, lower: RealArray, upper: RealArray, scale: float
    ) -> tuple[RealArray, RealArray, Any, float]:
        """Each interval's fastest harmonic and largest |ḋ|, and whether its nodes resolve the functions."""
        times, half = chebyshev.nodes(lower, upper), (upper - lower) / 2
        modulation = _call("modulation", self._modulation, times.ravel(), 1.0).reshape(times.shape)
        delay = _call("delay", self._delay, times.ravel(), 0.0).reshape(times.shape)
        size = np.abs(modulation).max(axis=1, keepdims=True)
        scale = max(scale, size.max(), 1e-300)
        spacing = np.diff(times, axis=1) + 1e-300
        rate = (np.abs(np.diff(delay, axis=1)) / spacing).max(axis=1)
        if rate.max() > 0.5:
            raise InputError(
                f"delay changes by {rate.max():.3g} s a second near t = {lower[rate.argmax()]:.9g}. "
                "Give a smooth delay in seconds whose slope is below 0.5."
            )
        jitter = 8 * np.spacing(np.maximum(np.abs(lower), np.abs(upper)) + half) / half
        turn, is_resolved = np.zeros(lower.size), np.ones(lower.size, bool)
        for values, harmonics in (
            (modulation / np.maximum(size, 1e-2 * scale), 1),
            (2 * np.pi * self._highest * delay, 2),
        ):
            series = np.abs(chebyshev.product(values, chebyshev.TO_CHEBYSHEV))
            series[series < 1e-14 * series[:, :1]] = (
                0  # the root of a rounding error would pass for a harmonic
            )
            variation = series[:, 1:].max(axis=1)
            noise = np.maximum(self._tolerance / 100, 1e-14 * series[:, 0] + 10 * jitter * variation)
            is_resolved &= series[:, -2:].sum(axis=1) <= 3 * noise
            # A weak harmonic is credited with its frequency as far as it could matter at this tolerance.
            above = np.maximum(series[:, _ORDERS] - noise[:, None], 0) / np.maximum(variation, 0.1)[:, None]
            turn = np.maximum(turn, harmonics * (2 * (above * _FACTORIALS / 2) ** (1 / _ORDERS)).max(axis=1))
            low = (
                series[:, 1:4] / np.maximum(variation, 1.0)[:, None] if harmonics == 1 else 0 * series[:, 1:4]
            )
            turn = np.maximum(turn, (2 * (low * [0.5, 1, 3]) ** (1 / np.arange(1, 4))).max(axis=1))
            if harmonics == 2:  # exp(2πifd) bends with the root of d's curvature
                turn = np.maximum(turn, 2 * np.sqrt(series[:, 2]))
        return 1.3 * turn / (2 * np.pi * half), 1.1 * rate, is_resolved, scale


def _call(name: str, function: Function | None, times: RealArray, default: float) -> Any:
    if function is None:
        return np.full(times.shape, default)
    values = function(times.copy())
    values = np.asarray(
        values.to_value("s" if name == "delay" else "") if hasattr(values, "to_value") else values
    )
    if values.dtype.kind not in ("fiu" if name == "delay" else "fiubc") or values.shape not in (
        (),
        times.shape,
    ):
        raise InputError(
            f"{name} returned {values.dtype} of shape {values.shape} for {times.size} times. "
            f"It must return one {'real ' * (name == 'delay')}number for each."
        )
    values = np.broadcast_to(values, times.shape) * 1.0
    if not np.isfinite(values).all():
        raise InputError(
            f"{name} is not finite at t = {times[~np.isfinite(values)][0]:.9g} s. Define it at every time, "
            "well before and after the signal too."
        )
    return values
