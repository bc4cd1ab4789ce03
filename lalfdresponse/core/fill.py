"""The pass that writes panels onto the caller's frequencies. Its inner loops vectorise."""

import math

import numpy as np

from .arrays import IntegerArray, RealArray
from .chebyshev import NODES
from .compiled import compiled, cos_sin, fractional_product, inlined
from .output import index_at, row_from

_BLOCK = 512  # bins: the work arrays stay in the first-level cache
_SHORT = 6  # terms of the Taylor series that stands in for a panel over a block
_SHORT_ERROR = 1e-9
_REMAINDER = np.array([float(math.comb(k, _SHORT)) for k in range(NODES)])


@inlined
def _short_reach(coefficients: RealArray, panel: int) -> float:
    """The half-width in x over which the short series holds, in cycles and in relative amplitude."""
    phase = amplitude = size = 0.0
    for k in range(_SHORT, NODES):
        phase += _REMAINDER[k] * abs(coefficients[panel, 0, k])
    for row in range(1, coefficients.shape[1]):
        size += abs(coefficients[panel, row, 0])
        for k in range(_SHORT, NODES):
            amplitude += _REMAINDER[k] * abs(coefficients[panel, row, k])
    return (_SHORT_ERROR / max(phase, amplitude / (size + 1e-300), 1e-300)) ** (1 / _SHORT)


@inlined
def _shift(coefficients: RealArray, panel: int, x: float, terms: RealArray) -> None:
    """The short Taylor series of each row about x."""
    for row in range(coefficients.shape[1]):
        c0 = c1 = c2 = c3 = c4 = c5 = 0.0
        for k in range(NODES - 1, -1, -1):
            c5, c4, c3, c2, c1 = c5 * x + c4, c4 * x + c3, c3 * x + c2, c2 * x + c1, c1 * x + c0
            c0 = c0 * x + coefficients[panel, row, k]
        terms[0, row, 0], terms[0, row, 1], terms[0, row, 2] = c0, c1, c2
        terms[0, row, 3], terms[0, row, 4], terms[0, row, 5] = c3, c4, c5


@inlined
def _horner(terms: RealArray, panel: int, row: int, count: int, x: float) -> float:
    total = terms[panel, row, count - 1]
    for k in range(count - 2, -1, -1):
        total = total * x + terms[panel, row, k]
    return total


@inlined
def _add_block(
    terms: RealArray,
    panel: int,
    count: int,
    work: RealArray,
    size: int,
    delay: float,
    addresses: IntegerArray,
    at: int,
) -> None:
    """Add polynomial amplitude × exp(2πi (polynomial phase - f delay)). ``work`` holds f and x."""
    for i in range(size):
        cycles = _horner(terms, panel, 0, count, work[1, i]) - fractional_product(work[0, i], delay)
        work[2, i], work[3, i] = cos_sin(cycles)
    for channel in range(addresses.size):
        target = row_from(addresses[channel], at)
        for i in range(size):
            real = _horner(terms, panel, 2 * channel + 1, count, work[1, i])
            imaginary = _horner(terms, panel, 2 * channel + 2, count, work[1, i])
            target[i] += complex(real, imaginary) * complex(work[2, i], work[3, i])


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
    to_clear: int,
) -> None:
    """Add every panel to the rows at ``addresses``, whose first ``to_clear`` entries are zeroed first."""
    rows = coefficients.shape[1]
    work, terms = np.empty((4, _BLOCK)), np.empty((1, rows, _SHORT))
    begins, ends = np.empty(lower.size, np.int64), np.empty(lower.size, np.int64)
    for panel in range(lower.size):
        begins[panel] = index_at(values, origin, step, first, stop, lower[panel])
        ends[panel] = index_at(values, origin, step, first, stop, upper[panel])
    # Each chunk of the output is zeroed and gets all its modes while it is in the cache.
    total = max(stop, to_clear)
    chunk = 8 * _BLOCK * (1 + lower.size // 1024)
    for chunk_start in range(0, total, chunk):
        chunk_stop = min(chunk_start + chunk, total)
        if to_clear:
            for address in addresses:
                target = row_from(address, chunk_start)
                for i in range(chunk_stop - chunk_start):
                    target[i] = 0.0
        for panel in range(lower.size):
            at, end = max(begins[panel], chunk_start), min(ends[panel], chunk_stop)
            if at >= end:
                continue
            centre, scale = 0.5 * (lower[panel] + upper[panel]), 2 / (upper[panel] - lower[panel])
            reach = _short_reach(coefficients, panel) / scale if end - at > 128 else 0.0
            while at < end:
                size = min(_BLOCK, end - at)
                if step > 0:
                    for i in range(size):
                        work[0, i] = origin + (at + i) * step
                else:
                    listed = values[at:]
                    for i in range(size):
                        work[0, i] = listed[i]
                while size > 128 and work[0, size - 1] - work[0, 0] > 2 * reach > work[0, 127] - work[0, 0]:
                    size = max(128, size // 64 * 32)
                is_short = size > 64 and work[0, size - 1] - work[0, 0] <= 2 * reach
                middle = work[0, size // 2] if is_short else centre
                for i in range(size):
                    work[1, i] = (work[0, i] - middle) * scale
                if is_short:
                    _shift(coefficients, panel, (middle - centre) * scale, terms)
                    _add_block(terms, 0, _SHORT, work, size, delay, addresses, at)
                else:
                    _add_block(coefficients, panel, NODES, work, size, delay, addresses, at)
                at += size
