"""The pass that writes panels onto the caller's frequencies. Its inner loops vectorise.

On a dense grid a block of bins is so narrow that a short Taylor series stands in for the panel's polynomials.
"""

import numpy as np

from .arrays import IntegerArray, RealArray
from .chebyshev import NODES
from .compiled import compiled, fractional_product, inlined, rough_cos_sin
from .output import index_at, row_from

_BLOCK = 512  # bins: the work arrays stay in the first-level cache
_LEAST_BLOCK = 96
_SHORT, _MEDIUM = 4, 8  # terms
_ERROR = 2e-8
#: Beyond this many cycles across a block, the delay's phase is reduced bin by bin.
_MOST_CYCLES = 1e6


@inlined
def _terms_needed(terms: RealArray, half_width: float) -> int:
    """How many terms the amplitudes need on a block, judged by the last ones kept. The phase has _MEDIUM."""
    size = short = medium = 0.0
    for row in range(1, terms.shape[1]):
        size += abs(terms[0, row, 0])
        short += abs(terms[0, row, 4]) + half_width * abs(terms[0, row, 5])
        medium += abs(terms[0, row, 6]) + abs(terms[0, row, 7])
    medium += 2 * np.pi * size * (abs(terms[0, 0, 6]) + abs(terms[0, 0, 7]))
    if medium * half_width**7 > _ERROR * size:
        return NODES
    return _SHORT if short * half_width**4 <= _ERROR * size else _MEDIUM


@inlined
def _shift(coefficients: RealArray, panel: int, x: float, terms: RealArray) -> None:
    """The first eight Taylor coefficients of each row about x."""
    for row in range(coefficients.shape[1]):
        c0 = c1 = c2 = c3 = c4 = c5 = c6 = c7 = 0.0
        for k in range(NODES - 1, -1, -1):
            c7, c6, c5, c4 = c7 * x + c6, c6 * x + c5, c5 * x + c4, c4 * x + c3
            c3, c2, c1, c0 = c3 * x + c2, c2 * x + c1, c1 * x + c0, c0 * x + coefficients[panel, row, k]
        terms[0, row, 0], terms[0, row, 1], terms[0, row, 2], terms[0, row, 3] = c0, c1, c2, c3
        terms[0, row, 4], terms[0, row, 5], terms[0, row, 6], terms[0, row, 7] = c4, c5, c6, c7


@inlined
def _horner(terms: RealArray, panel: int, row: int, count: int, x: float) -> float:
    total = terms[panel, row, count - 1]
    for k in range(count - 2, -1, -1):
        total = total * x + terms[panel, row, k]
    return total


@inlined
def _write(
    terms: RealArray,
    panel: int,
    count: int,
    work: RealArray,
    size: int,
    addresses: IntegerArray,
    at: int,
    adds: bool,
) -> None:
    """Store or add each channel's amplitude times the carrier. ``work`` holds f, x, and its cosine and sine."""
    for channel in range(addresses.size):
        target = row_from(addresses[channel], at)
        # Stores to main memory are twice as fast from the start of a cache line.
        start, stop = 0, min(size, -(addresses[channel] // 16 + at) & 3)
        while start < size:
            for i in range(np.uint64(start), np.uint64(stop)):
                real = _horner(terms, panel, 2 * channel + 1, count, work[1, i])
                imaginary = _horner(terms, panel, 2 * channel + 2, count, work[1, i])
                value = complex(real, imaginary) * complex(work[2, i], work[3, i])
                target[i] = target[i] + value if adds else value
            start, stop = stop, size


@inlined
def _clear(addresses: IntegerArray, start: int, stop: int) -> None:
    for address in addresses:
        target = row_from(address, start)
        for i in range(stop - start):
            target[i] = 0.0


@compiled
def add_panels(
    lower: RealArray,
    upper: RealArray,
    coefficients: RealArray,
    delay: float,
    values: RealArray,
    origin: float,
    step: float,
    first: int,
    stop: int,
    addresses: IntegerArray,
    blank: int,
) -> None:
    """Add every panel, times exp(-2πi f delay), to the rows at ``addresses``.

    If ``blank`` is not 0, it is the rows' length, and what they hold counts as zero.
    """
    work, terms = np.empty((4, _BLOCK)), np.empty((1, coefficients.shape[1], _MEDIUM))
    begins, ends = np.empty(lower.size, np.int64), np.empty(lower.size, np.int64)
    for panel in range(lower.size):
        begins[panel] = index_at(values, origin, step, first, stop, lower[panel])
        ends[panel] = index_at(values, origin, step, first, stop, upper[panel])
    written = 0 if blank else stop
    # Each chunk of the output gets all its modes while it is in the cache.
    chunk = 16 * _BLOCK * (1 + lower.size // 1024)
    for chunk_start in range(first, stop, chunk):
        for panel in range(lower.size):
            at, end = max(begins[panel], chunk_start), min(ends[panel], chunk_start + chunk)
            if at >= end:
                continue
            centre, scale = 0.5 * (lower[panel] + upper[panel]), 2 / (upper[panel] - lower[panel])
            while at < end:
                size = min(_BLOCK, end - at)
                for i in range(size):
                    work[0, i] = origin + (at + i) * step if step > 0 else values[np.uint64(at + i)]
                middle, count = 0.5 * (work[0, 0] + work[0, size - 1]), NODES
                half_width = middle - work[0, 0]
                if size >= _LEAST_BLOCK and half_width * abs(delay) < _MOST_CYCLES:
                    _shift(coefficients, panel, (middle - centre) * scale, terms)
                    count = _terms_needed(terms, half_width * scale)
                middle = centre if count == NODES else middle
                for i in range(size):
                    work[1, i] = (work[0, i] - middle) * scale
                stores = count == _SHORT and written <= at
                if written < at + size:
                    _clear(addresses, written, at if stores else at + size)
                    written = at + size
                if count < NODES:
                    terms[0, 0, 0] -= np.rint(terms[0, 0, 0]) + fractional_product(middle, delay)
                    terms[0, 0, 1] -= delay / scale
                    for i in range(size):
                        work[2, i], work[3, i] = rough_cos_sin(_horner(terms, 0, 0, _MEDIUM, work[1, i]))
                else:
                    for i in range(size):
                        cycles = _horner(coefficients, panel, 0, NODES, work[1, i])
                        work[2, i], work[3, i] = rough_cos_sin(cycles - fractional_product(work[0, i], delay))
                if stores:
                    _write(terms, 0, _SHORT, work, size, addresses, at, False)
                elif count == _SHORT:
                    _write(terms, 0, _SHORT, work, size, addresses, at, True)
                elif count == _MEDIUM:
                    _write(terms, 0, _MEDIUM, work, size, addresses, at, True)
                else:
                    _write(coefficients, panel, NODES, work, size, addresses, at, True)
                at += size
    _clear(addresses, written, blank)
