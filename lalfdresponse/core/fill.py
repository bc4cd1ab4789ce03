"""The pass that writes panels onto the caller's frequencies, sixteen at a time.

On a dense grid a block of bins is so narrow that a few terms stand in for the panel's polynomials.
"""

import numpy as np

from .arrays import IntegerArray, RealArray
from .chebyshev import NODES, horner, recentred
from .compiled import compiled, fractional_product, inlined, rough_cos_sin
from .lanes import (
    WIDTH,
    Lanes,
    Rows,
    counting,
    join,
    magnitude,
    rint,
    rows_of,
    scratch,
    spread,
    write_complex,
)
from .output import index_at, row_from

_BLOCK, _LEAST_BLOCK = 512, 96  # bins
#: Beyond this many cycles across a block, the delay's phase is reduced bin by bin.
_MOST_CYCLES = 1e6


@inlined
def _terms_needed(sizes: Rows, row: int, allowed: float) -> int:
    count = NODES
    while count > 2 and sizes[row, count - 1] <= allowed:
        count -= 1
        allowed -= sizes[row, count]
    return count


@inlined
def _shorten(
    whole: Rows, rows: int, shift: float, ratio: float, error: float, terms: Rows, spare: Rows
) -> tuple[int, int]:
    """Put a block's own polynomials into ``terms``, and count what the phase and the amplitudes need of them."""
    sizes = spread(0.0)
    for row in range(rows):
        terms[row] = recentred(whole, row, shift, ratio)
        if row:
            sizes += magnitude(terms[row])
    spare[0], spare[1] = magnitude(terms[0]), sizes
    return _terms_needed(spare, 0, error / (2 * np.pi)), _terms_needed(spare, 1, error * spare[1, 0])


@inlined
def _amplitude(terms: Rows, channel: int, count: int, x: Lanes) -> Lanes:
    row = 2 * channel + 1
    real, imaginary = spread(terms[row, count - 1]), spread(terms[row + 1, count - 1])
    for k in range(count - 2, -1, -1):
        real, imaginary = real * x + terms[row, k], imaginary * x + terms[row + 1, k]
    return join(real, imaginary)


@inlined
def _clear(addresses: IntegerArray, start: int, stop: int) -> None:
    for channel in range(addresses.size):
        target = row_from(addresses[channel], start)
        for i in range(stop - start):
            target[i] = 0.0


@inlined
def frequencies_from(values: RealArray, origin: float, step: float, at: int, spare: Rows) -> Lanes:
    """WIDTH frequencies from an index. Past the end of a list, its last one is repeated."""
    if step > 0:
        return origin + counting(at) * step
    if at + WIDTH <= values.size:
        return rows_of(values, at)[0]
    for k in range(WIDTH):
        spare[0, k] = values[min(at + k, values.size - 1)]
    return spare[0]


@inlined
def put(address: int, at: int, count: int, value: Lanes, adds: bool, spare: Rows) -> None:
    """Store or add the first ``count`` of some complex lanes at an index of an output row."""
    target = row_from(address, at)
    if count >= WIDTH:
        write_complex(target, value, adds)
        return
    spare[0], spare[1] = value.real, value.imag
    for k in range(count):
        target[k] = complex(spare[0, k], spare[1, k]) + (target[k] if adds else 0j)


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
    error: float,
    shortened: RealArray,
    progress: IntegerArray,
) -> None:
    """Add every panel, times exp(-2πi f delay), to the rows at ``addresses``.

    If ``blank`` is not 0, it is the rows' length, and what they hold counts as zero. The last two are room to work:
    for one panel's rows, and for two indices of each panel.
    """
    rows, spare = coefficients.shape[1], scratch(2)
    for panel in range(lower.size):
        progress[panel, 0] = index_at(values, origin, step, first, stop, lower[panel])
        progress[panel, 1] = index_at(values, origin, step, first, stop, upper[panel])
    written = 0 if blank else stop
    # Each chunk of the output gets all its modes while it is in the cache.
    chunk = 16 * _BLOCK * (1 + lower.size // 1024)
    for chunk_end in range(first + chunk, stop + chunk, chunk):
        for panel in range(lower.size):
            while progress[panel, 0] < min(progress[panel, 1], chunk_end):
                at = progress[panel, 0]
                end = progress[panel, 0] = min(at + _BLOCK, min(progress[panel, 1], chunk_end))
                terms = rows_of(coefficients, panel * rows * NODES)
                phase_terms = NODES
                amplitude_terms = NODES
                middle, scale = 0.5 * (lower[panel] + upper[panel]), 2 / (upper[panel] - lower[panel])
                lowest = origin + at * step if step > 0 else values[at]
                half_width = 0.5 * ((end - 1 - at) * step if step > 0 else values[end - 1] - lowest)
                is_short = end - at >= _LEAST_BLOCK and half_width * abs(delay) < _MOST_CYCLES
                if is_short:
                    whole, terms, centre = terms, rows_of(shortened, 0), lowest + half_width
                    phase_terms, amplitude_terms = _shorten(
                        whole, rows, (centre - middle) * scale, half_width * scale, error, terms, spare
                    )
                    terms[0, 0] -= rint(terms[0, 0]) + fractional_product(centre, delay)
                    terms[0, 1] -= delay * half_width
                    middle, scale = centre, 1 / half_width
                adds = written > at
                if written < end:
                    _clear(addresses, written, end if adds else at)
                    written = end
                for run in range(at, end, WIDTH):
                    frequencies = frequencies_from(values, origin, step, run, spare)
                    x = (frequencies - middle) * scale
                    cycles = horner(terms, 0, phase_terms, x)
                    if not is_short:
                        cycles -= fractional_product(frequencies, delay)
                    cosine, sine = rough_cos_sin(cycles)
                    for channel in range(addresses.size):
                        value = _amplitude(terms, channel, amplitude_terms, x) * join(cosine, sine)
                        put(addresses[channel], run, end - run, value, adds, spare)
    _clear(addresses, written, blank)
