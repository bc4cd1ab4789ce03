"""The global maximum over time of an overlap, by branch and bound.

The overlaps z(t) = Σ c exp(2πi f t) are band-limited, so between the samples of an FFT they can rise only
by a known amount. Each sample that might hide the maximum gets a Taylor series, exact to rounding across its
cell. Cells are then split, and those that cannot hold the maximum dropped, until that amount is 1e-16.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...core.arrays import ComplexArray, RealArray
from ...core.errors import InputError

MAXIMUM_SAMPLES = 2**29
# At twice Nyquist's rate the phase moves by at most π/4 from a cell's middle, and (π/4)^17 / 17! < 1e-16.
_TERMS = 17
_NEIGHBOURS = 26
_TIED_POINTS = 1024


@cache
def _taylor_matrix() -> RealArray:
    """From a sample and its neighbours to the Taylor series, in a variable from -1 to 1 across the cell."""
    rates = np.pi / 4 * np.cos(np.linspace(0, np.pi, 200))[:, None]
    waves = np.exp(2j * rates * np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1))
    series = (1j * rates) ** np.arange(_TERMS) / [float(math.factorial(k)) for k in range(_TERMS)]
    waves, series = np.vstack([waves.real, waves.imag]), np.vstack([series.real, series.imag])
    matrix = np.linalg.lstsq(waves, series, rcond=1e-15)[0]
    return matrix + np.linalg.lstsq(waves, series - waves @ matrix, rcond=1e-14)[0]


def _scan(
    rows: ComplexArray, frequencies: RealArray, delta_f: float | None, keep_carrier: bool
) -> tuple[ComplexArray, RealArray, bool]:
    """Σ rows exp(2πi (f - centre) t) at even steps, over the span that the frequencies' spacing resolves.

    Returns the samples with their neighbours at both ends, each frequency's phase over half a step, and
    whether the span is a whole period.
    """
    from scipy.fft import ifft, next_fast_len

    low, high = frequencies[0], frequencies[-1]
    step = delta_f or max(np.diff(frequencies).min(), (high - low) / max(2**14, 4 * frequencies.size))
    places = np.arange(frequencies.size, dtype=float) if delta_f else (frequencies - low) / step
    places += low / step if keep_carrier else -(places[-1] // 2)
    if 4 * places[-1] > MAXIMUM_SAMPLES:
        raise InputError(
            f"The search over time needs {4 * places[-1]:.3g} samples, above the limit of "
            f"{MAXIMUM_SAMPLES}. Lower f_max, or maximize over phase too."
        )
    size = next_fast_len(max(4 * math.ceil(places[-1]) + 4, 512))
    bins = np.rint(places).astype(np.int64)
    offsets = places - bins
    padded = np.zeros((len(rows), size), dtype=complex)
    is_periodic = bool(delta_f and abs(offsets[0]) < 1e-8)
    if is_periodic:
        padded[:, bins] = rows
        samples = ifft(padded, norm="forward", overwrite_x=True)
        samples = np.hstack([samples[:, -_NEIGHBOURS:], samples, samples[:, :_NEIGHBOURS]])
    else:  # off the FFT's bins, expand exp(2πi offset t), whose phase stays near π/2 or below
        steps = np.arange(-_NEIGHBOURS, size + _NEIGHBOURS) - size // 2
        samples = np.zeros((len(rows), steps.size), dtype=complex)
        for order in range(23, 0, -1):
            padded[:] = 0
            np.add.at(padded.T, bins, (rows * offsets ** (order - 1)).T)
            samples = samples * (2j * np.pi / order / size * steps) + ifft(padded, norm="forward")[:, steps]
    return samples, np.pi * places / size, is_periodic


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
    samples, rates, is_periodic = _scan(rows, frequencies, delta_f, keep_carrier=not free_phase)
    mean_rate = (sizes * rates).sum() / sizes.sum() if free_phase else 0.0
    curvature = (sizes * (rates - mean_rate) ** 2).sum()

    def rise(best: float, reach: float) -> float:
        """How far the maximum can be above the nearest point, ``reach`` half-cells away at most."""
        by_curvature = curvature * reach**2 / 2
        by_bandwidth = best * (1 / math.cos(reach * np.pi / 4) - 1)  # Bernstein's inequality
        return min(by_curvature, by_bandwidth) if is_periodic else by_curvature

    values = value(samples[:, _NEIGHBOURS:-_NEIGHBOURS])
    best, reach = values.max(), 1.0
    cells = np.flatnonzero(values >= best - rise(best, reach))
    windows = np.lib.stride_tricks.sliding_window_view(samples, 2 * _NEIGHBOURS + 1, axis=1)
    blocks = np.array_split(cells, 1 + cells.size // 2**14)
    coefficients = np.dstack([np.einsum("nk,rcn->krc", _taylor_matrix(), windows[:, one]) for one in blocks])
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
