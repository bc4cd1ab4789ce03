"""The global maximum over time of an overlap, by branch and bound.

The overlaps z(t) = Σ c exp(2πi f t) are band-limited, so between the samples of an FFT they can rise only
by a known amount. Each sample that might hide the maximum gets a Taylor series, exact to rounding across its
cell. Cells are then split, and those that cannot hold the maximum dropped, until that amount is 1e-16.
"""

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import ComplexArray, RealArray
from ...core.errors import InputError

MAXIMUM_SAMPLES = 2**29
# Sampling is twice Nyquist's, so the phase moves by at most π/4 from a cell's middle: (π/4)^17 / 17! < 1e-16.
_TERMS = 17
_DIRECT_CELLS = 4
_TIED_POINTS = 1024


class _Scan:
    """Σ c exp(2πi (f - centre) t) at evenly spaced times, over one period or the span the spacing resolves."""

    def __init__(self, frequencies: RealArray, delta_f: float | None, *, keep_carrier: bool) -> None:
        from scipy.fft import next_fast_len

        low, high = frequencies[0], frequencies[-1]
        step = delta_f or max(np.diff(frequencies).min(), (high - low) / max(2**14, 4 * frequencies.size))
        places = (frequencies - low) / step if delta_f is None else np.arange(frequencies.size, dtype=float)
        places += low / step if keep_carrier else -(places[-1] // 2)
        if 4 * places[-1] > MAXIMUM_SAMPLES:
            raise InputError(
                f"The search over time needs {4 * places[-1]:.3g} samples, above the limit of "
                f"{MAXIMUM_SAMPLES}. Lower f_max, or maximize over phase too."
            )
        self.size = next_fast_len(4 * math.ceil(places[-1]) + 4)
        self.bins = np.rint(places).astype(np.int64)
        self.offsets = places - self.bins
        self.is_periodic = bool(abs(self.offsets).max() < 1e-7)
        self.rates = np.pi * places / self.size  # radians over half a cell

    def _times(self, cells: np.ndarray) -> RealArray:
        """In periods, from -1/2 to 1/2."""
        return (cells / self.size + 0.5) % 1 - 0.5

    def everywhere(self, rows: ComplexArray) -> ComplexArray:
        from scipy.fft import ifft

        padded = np.zeros((len(rows), self.size), dtype=complex)
        if self.is_periodic:
            padded[:, self.bins] = rows
            return ifft(padded, norm="forward", overwrite_x=True)
        # Off the FFT's bins, expand exp(2πi offset t), whose phase is within π/2.
        total, times = np.zeros_like(padded), self._times(np.arange(self.size))
        for order in range(21, 0, -1):
            padded[:] = 0
            np.add.at(padded, (slice(None), self.bins), rows * self.offsets ** (order - 1))
            total = total * (2j * np.pi / order * times) + ifft(padded, norm="forward")
        return total

    def taylor(self, rows: ComplexArray, cells: np.ndarray) -> ComplexArray:
        """Coefficients of shape (terms, rows, cells), in a variable that runs from -1 to 1 across a cell."""
        is_direct = cells.size <= (_DIRECT_CELLS if self.is_periodic else 2**22 // self.bins.size)
        if is_direct:
            cycles = (cells[:, None] * self.bins % self.size) / self.size
            if not self.is_periodic:
                cycles += self._times(cells)[:, None] * self.offsets
            term = rows[:, None, :] * np.exp(2j * np.pi * cycles)
        else:
            term = rows.copy()
        coefficients = np.empty((_TERMS, len(rows), cells.size), dtype=complex)
        rates = self.rates.astype(complex)
        for order in range(_TERMS):
            sums = term.sum(axis=-1) if is_direct else self.everywhere(term)[:, cells]
            coefficients[order] = sums * (1j**order / math.factorial(order))
            term *= rates
        return coefficients


def highest(
    rows: ComplexArray,
    frequencies: RealArray,
    delta_f: float | None,
    value: Callable[[ComplexArray], RealArray],
    *,
    free_phase: bool,
) -> float:
    """The maximum over t of ``value`` of Σ rows exp(2πi f t), where ``rows`` has shape (rows, frequencies).

    ``value`` must be the largest real part over some set of unit-length combinations of the rows.
    ``free_phase`` says that the set includes every overall phase.
    """
    sizes = np.sqrt((rows.real**2 + rows.imag**2).sum(axis=0))
    used = np.flatnonzero(sizes)
    if not used.size:
        return 0.0
    if used[-1] > used[0]:
        band = slice(used[0], used[-1] + 1)
        rows, frequencies, sizes = rows[:, band], frequencies[band], sizes[band]
    scan = _Scan(frequencies, delta_f, keep_carrier=not free_phase)
    mean_rate = (sizes * scan.rates).sum() / sizes.sum() if free_phase else 0.0
    curvature = (sizes * (scan.rates - mean_rate) ** 2).sum()

    def rise(best: float, reach: float) -> float:
        """How far the maximum can be above the nearest point, ``reach`` half-cells away at most."""
        by_curvature = curvature * reach**2 / 2
        by_bandwidth = best * (1 / math.cos(reach * np.pi / 4) - 1)  # Bernstein's inequality
        return min(by_curvature, by_bandwidth) if scan.is_periodic else by_curvature

    values = value(scan.everywhere(rows))
    best, reach = values.max(), 1.0
    cells = np.flatnonzero(values >= best - rise(best, reach))
    coefficients = scan.taylor(rows, cells)
    owners, points = np.arange(cells.size), np.zeros(cells.size)
    while rise(best, reach) > 1e-16:
        parts = min(max(2, 256 // points.size), 64)
        points = (points[:, None] + reach * ((2 * np.arange(parts) + 1) / parts - 1)).ravel()
        owners, reach = np.repeat(owners, parts), reach / parts
        sums = coefficients[-1][:, owners]
        for coefficient in coefficients[-2::-1]:
            sums = sums * points + coefficient[:, owners]
        values = value(sums)
        best = values.max()
        kept = np.flatnonzero(values >= best - rise(best, reach))
        if kept.size > _TIED_POINTS and rise(best, reach) < 1e-8:  # a plateau: any of its points will do
            kept = np.argsort(values)[-_TIED_POINTS:]
        owners, points = owners[kept], points[kept]
    return float(best)
