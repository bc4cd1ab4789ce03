"""The frequencies that a result is wanted at, and the arrays that it is summed into."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numba
import numpy as np
from numba.extending import intrinsic

from .arrays import ComplexArray, IntegerArray, Mask, RealArray
from .compiled import compiled, inlined
from .lanes import ceiling

_UNIFORM, _COMPLEX = np.empty(0), np.dtype(complex)


class Frequencies:
    """Increasing frequencies, for indices from ``first`` to ``stop``: ``values``, or origin + index step."""

    __slots__ = ("first", "highest", "lowest", "origin", "step", "stop", "values")

    def __init__(self, values: RealArray, origin: float, step: float, first: int, stop: int) -> None:
        self.values, self.origin, self.step, self.first, self.stop = values, origin, step, first, stop
        if step:
            self.lowest, self.highest = origin + first * step, origin + (stop - 1) * step
        elif first < stop:
            self.lowest, self.highest = values.item(first), values.item(stop - 1)
        else:
            self.lowest, self.highest = math.inf, -math.inf

    @classmethod
    def uniform(cls, origin: float, step: float, first: int, stop: int) -> "Frequencies":
        return cls(_UNIFORM, float(origin), float(step), first, stop)

    @classmethod
    def listed(cls, values: RealArray, first: int = 0) -> "Frequencies":
        return cls(values, 0.0, 0.0, first, values.size)

    def at(self, index: Any) -> Any:
        return self.origin + index * self.step if self.step else self.values[index]

    @property
    def parts(self) -> tuple[RealArray, float, float, int, int]:
        """As compiled loops take them."""
        return self.values, self.origin, self.step, self.first, self.stop

    def up_to(self, limit: float) -> "Frequencies":
        """Those at or below ``limit``. There may be none."""
        if self.highest <= limit:
            return self
        if self.step:
            stop = math.floor((limit - self.origin) / self.step) + 1
        else:
            stop = int(np.searchsorted(self.values, limit, "right"))
        return Frequencies(self.values, self.origin, self.step, self.first, max(self.first, stop))

    def _indices_between(self, lower: float, upper: float) -> tuple[int, int]:
        if self.step:
            ends = [math.ceil((end - self.origin) / self.step) for end in (lower, upper)]
        else:
            ends = self.values.searchsorted((lower, upper)).tolist()
        return max(ends[0], self.first), min(ends[1], self.stop)

    def count_between(self, lower: float, upper: float) -> int:
        first, stop = self._indices_between(lower, upper)
        return stop - first

    def between(self, lower: float, upper: float) -> RealArray:
        """Those from ``lower`` up to, but not at, ``upper``."""
        return self.at(np.arange(*self._indices_between(lower, upper)))

    def touches(self, lower: RealArray, upper: RealArray) -> Mask:
        """Which intervals hold one of the frequencies, or its negative, onto which a real signal's fold."""
        result = np.empty(len(lower), bool)
        _touches(*self.parts, lower, upper, result)
        return result


class Output:
    """One complex array a channel, indexed like ``frequencies``. They may be the memory of LAL series.

    Their contents are arbitrary until a piece is added or ``clear`` is called.
    """

    __slots__ = ("addresses", "error", "frequencies", "is_blank", "rows", "size")

    def __init__(self, frequencies: Frequencies, rows: Sequence[ComplexArray] | ComplexArray) -> None:
        self.frequencies, self.rows, self.is_blank = frequencies, rows, True
        #: The relative error that filling in panels may make.
        self.error = 5e-9
        # Addresses let one compiled signature write to any number of separate arrays.
        self.addresses, index = np.empty(len(rows), np.int64), 0
        blocks = (rows,) if type(rows) is np.ndarray else [row[None] for row in rows]
        self.size = blocks[0].shape[1]
        for block in blocks:
            if block.dtype != _COMPLEX or block.shape[1] != self.size or not block.flags.carray:
                raise TypeError("The output's rows must be complex, contiguous, writable and of one length.")
            index = _find_rows(block, self.addresses, index)
        if frequencies.stop > self.size or frequencies.first < 0:
            raise TypeError("The output's rows must span its frequencies.")

    @classmethod
    def allocate(cls, frequencies: Frequencies, channels: int) -> "Output":
        return cls(frequencies, np.empty((channels, frequencies.stop), complex))

    def clear(self) -> None:
        """Write the zeros, unless that is done."""
        if self.is_blank:
            for row in self.rows:
                row.fill(0)
            self.is_blank = False


@compiled
def _find_rows(block: ComplexArray, addresses: IntegerArray, first: int) -> int:
    for row in range(len(block)):
        addresses[first + row] = np.int64(block.ctypes.data) + row * block.shape[1] * 16
    return first + len(block)


class Piece(Protocol):
    """A part of a Fourier-domain signal. A result is a sum of pieces."""

    def add_to(self, output: Output, delay: float = 0.0) -> None:
        """Add the piece, times exp(-2πi f delay)."""


def evaluate(piece: Piece, frequencies: Frequencies, channels: int, delay: float = 0.0) -> ComplexArray:
    """A piece's values, shape (channels, frequencies.stop)."""
    output = Output.allocate(frequencies, channels)
    piece.add_to(output, delay)
    return np.asarray(output.rows)


@inlined
def index_at(values: RealArray, origin: float, step: float, first: int, stop: int, frequency: float) -> int:
    """The first index from ``first`` whose frequency is at least ``frequency``, or ``stop``."""
    if step > 0:
        return int(min(max(ceiling((frequency - origin) / step), float(first)), float(stop)))
    while first < stop:
        middle = (first + stop) >> 1
        if values[middle] < frequency:
            first = middle + 1
        else:
            stop = middle
    return first


@compiled
def _touches(
    values: RealArray,
    origin: float,
    step: float,
    first: int,
    stop: int,
    lower: RealArray,
    upper: RealArray,
    out: Mask,
) -> None:
    for i in range(len(out)):
        above = index_at(values, origin, step, first, stop, max(lower[i], -upper[i]) - 1e-6 * step)
        end = max(upper[i], -lower[i]) + 1e-6 * step
        out[i] = above < stop and (origin + above * step if step > 0 else values[above]) <= end


@intrinsic
def _pointer(typing_context: Any, address: Any) -> Any:
    pointer = numba.types.CPointer(numba.complex128)
    return pointer(address), lambda context, builder, signature, values: builder.inttoptr(
        values[0], context.get_value_type(pointer)
    )


@inlined
def row_from(address: int, index: int) -> ComplexArray:
    """A bare pointer into an output row. Without an array's negative indices, loops over it vectorise."""
    return _pointer(address + 16 * index)  # type: ignore[call-arg]
