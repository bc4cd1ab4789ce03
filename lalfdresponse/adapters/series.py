"""Results as LAL series or as arrays, according to how the frequencies were given."""

import ctypes
import mmap
from collections.abc import Sequence
from functools import cache
from typing import Any

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled
from ..core.errors import InputError
from ..core.output import Frequencies, Output
from ..core.validation import increasing
from ..parameters.grid import Grid, first_bin
from .recycling import MEMORY, recycled

LOWEST_FREQUENCY = 1e-10
_STRAIN_SECONDS = lal.StrainUnit * lal.SecondUnit
_DOUBLE = np.dtype(float)
#: Bytes, from which memory is checked first, recycled, and asked for in huge pages.
_LARGE = 2**22

# Once it has freed a block of this size, glibc keeps as much between calls. Otherwise it would hand back each
# call's work arrays and fault them in again.
np.empty(2 * _LARGE, np.uint8)


def requested_frequencies(grid: Any) -> tuple[Frequencies, float]:
    """The band of a Grid or of an increasing array, and its f_min. An array may start with 0, which gives 0."""
    if isinstance(grid, Grid):
        frequencies, f_min = Frequencies.uniform(0.0, grid.delta_f, first_bin(grid), grid.size), grid.f_min
    else:
        is_plain = type(grid) is np.ndarray and grid.dtype is _DOUBLE and grid.ndim == 1 and grid.flags.carray
        values = grid if is_plain and _rises(grid) else increasing("frequencies", grid, "Hz")
        f_min = values.item(0)
        if f_min < 0 or not (f_min or len(values) > 1):
            raise InputError(f"frequencies start at {f_min:g}. Give positive frequencies in Hz, or a Grid.")
        frequencies = Frequencies.listed(values, int(f_min == 0))
        f_min = f_min or values.item(1)
    if f_min < LOWEST_FREQUENCY:
        raise InputError(f"f_min = {f_min:g} is below the limit of {LOWEST_FREQUENCY:g} Hz. Raise it.")
    return frequencies, f_min


@compiled
def _rises(values: RealArray) -> bool:
    """Whether ``increasing`` would accept an array of doubles, without the cost of numpy's four passes."""
    before = -np.inf
    for i in range(values.size):
        if not before < values[i] < np.inf:
            return False
        before = values[i]
    return values.size > 0


def allocate(frequencies: Frequencies, names: Sequence[Any], epoch: Any) -> tuple[Output, Any]:
    """An output, and its memory as a LAL series for each name if the frequencies are a grid, else as rows."""
    size, count = frequencies.stop, len(names)
    is_large = 16 * size * count >= _LARGE
    if not frequencies.step:
        rows = _large_array(count, size) if is_large else np.empty((count, size), complex)
        return Output(frequencies, rows), rows
    if is_large:
        results = _large_series(count, size)
        for series, name in zip(results, names, strict=True):
            series.name, series.epoch, series.f0, series.deltaF = str(name), epoch, 0.0, frequencies.step
            series.sampleUnits = _STRAIN_SECONDS
    else:
        results = [_new_series(str(name), epoch, frequencies.step, size) for name in names]
    return Output(frequencies, [series.data.data for series in results]), results


def _new_series(name: str, epoch: Any, step: float, size: int) -> Any:
    return lal.CreateCOMPLEX16FrequencySeries(name, epoch, 0.0, step, _STRAIN_SECONDS, size)


def _large_array(count: int, size: int) -> ComplexArray:
    def make() -> list[ComplexArray]:
        _check_memory(count, size)
        return [np.empty((count, size), complex)]

    def is_intact(rows: ComplexArray) -> bool:
        return rows.shape == (count, size) and rows.dtype == complex and rows.flags.carray

    return recycled(("arrays", count, size), 16 * count * size, make, is_intact)[0]


def _large_series(count: int, size: int) -> list[Any]:
    def make() -> list[Any]:
        _check_memory(count, size)
        results = [_new_series("", 0, 1.0, size) for _ in range(count)]
        for series in results if 16 * size >= _LARGE and hasattr(mmap, "MADV_HUGEPAGE") else ():
            # As numpy does for its own arrays. Faulting in small pages takes several times as long.
            address = series.data.data.ctypes.data
            skipped = -address % mmap.PAGESIZE
            start, length = ctypes.c_void_p(address + skipped), ctypes.c_size_t(16 * size - skipped)
            _c_library().madvise(start, length, mmap.MADV_HUGEPAGE)
        return results

    def is_intact(series: Any) -> bool:
        return series.thisown and series.data is not None and series.data.length == size

    return recycled(("series", count, size), 16 * count * size, make, is_intact)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _check_memory(channels: int, size: int) -> None:
    needed = 16 * size * channels
    try:
        if needed > MEMORY:
            raise MemoryError
        np.empty(needed, np.uint8)  # this fails under a cap
    except MemoryError:
        raise InputError(
            f"The grid of {size} frequencies needs {needed / 1e9:.3g} GB for {channels} channels, more "
            "memory than there is. Raise delta_f, lower f_max, or pass an array of just the frequencies you need."
        ) from None
