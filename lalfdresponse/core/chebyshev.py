"""Polynomials on intervals: the nodes, the fit with its error estimate, and adaptive splitting."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from .arrays import IntegerArray, Mask, RealArray
from .compiled import compiled, inlined
from .lanes import WIDTH, Lanes, Rows, pushed, rows_of, spread

NODES = WIDTH
#: Chebyshev points of the first kind. They leave out the ends, where a model may have a junction.
POINTS = chebyshev.chebpts1(NODES)
#: values @ TO_CHEBYSHEV are the coefficients of the interpolant.
TO_CHEBYSHEV = np.ascontiguousarray(np.linalg.inv(chebyshev.chebvander(POINTS, NODES - 1)).T)
#: coefficients of the powers @ TO_VALUES are the values at the points.
TO_VALUES = POINTS ** np.arange(NODES)[:, None]
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, NODES - 1 - k)) for k in range(NODES)]
)

_ROWS_AT_ONCE = 900
_PARTS = 4
_MAXIMUM_ROUNDS = 12
_MAXIMUM_INTERVALS = 400_000


@inlined
def nodes_between(lower: float, upper: float) -> Lanes:
    return 0.5 * (lower + upper) + 0.5 * (upper - lower) * rows_of(POINTS, 0)[0]


def nodes(lower: RealArray, upper: RealArray) -> RealArray:
    """The nodes of each interval, shape (intervals, NODES)."""
    result = np.empty((len(lower), NODES))
    _nodes(lower, upper, result)
    return result


@compiled
def _nodes(lower: RealArray, upper: RealArray, out: RealArray) -> None:
    for i in range(lower.size):
        rows_of(out, 0)[i] = nodes_between(lower[i], upper[i])


@inlined
def _times(rows: Rows, row: int, matrix: Rows) -> Lanes:
    even = odd = spread(0.0)
    for k in range(0, NODES, 2):
        even, odd = even + rows[row, k] * matrix[k], odd + rows[row, k + 1] * matrix[k + 1]
    return even + odd


@inlined
def fit_row(rows: Rows, row: int, series: Rows) -> None:
    """Turn a row of values at the nodes into the coefficients of the powers of x in [-1, 1].

    ``series[0]`` gets the Chebyshev coefficients, whose last two estimate the error.
    """
    # Powers come by way of Chebyshev coefficients: one matrix for both steps would lose five digits.
    series[0] = _times(rows, row, rows_of(TO_CHEBYSHEV, 0))
    rows[row] = _times(series, 0, rows_of(_TO_POWERS, 0))


def fit(values: RealArray) -> tuple[RealArray, RealArray]:
    """What ``fit_row`` gives for values of shape (intervals, rows, NODES): powers, then Chebyshev coefficients."""
    powers, series = np.array(values, float, order="C"), np.empty(values.shape)
    _fit_rows(powers.reshape(-1), series.reshape(-1))
    return powers, series


@compiled
def _fit_rows(values: RealArray, series: RealArray) -> None:
    for first in range(0, values.size, NODES):
        fit_row(rows_of(values, first), 0, rows_of(series, first))


@inlined
def horner(terms: Rows, row: int, count: int, x: Lanes) -> Lanes:
    """The first ``count`` terms of a row, at x."""
    total = spread(terms[row, count - 1])
    for k in range(count - 2, -1, -1):
        total = total * x + terms[row, k]
    return total


@inlined
def recentred(rows: Rows, row: int, shift: float, ratio: float) -> Lanes:
    """A row's polynomial p, as the coefficients of p(shift + ratio x).

    By algebra: sampling a phase of 1e9 rad on a narrow interval would turn its derivatives to noise.
    """
    result = spread(0.0)
    for k in range(NODES - 1, -1, -1):
        result = result * shift + pushed(result * ratio, rows[row, k])
    return result


def product(values: RealArray, matrix: RealArray) -> RealArray:
    """values @ matrix along the last axis, in pieces too small for BLAS to wake its threads."""
    rows = values.reshape(-1, NODES)
    if len(rows) <= _ROWS_AT_ONCE:
        return (rows @ matrix).reshape(values.shape)
    pieces = [rows[first : first + _ROWS_AT_ONCE] @ matrix for first in range(0, len(rows), _ROWS_AT_ONCE)]
    return np.concatenate(pieces).reshape(values.shape)


def split(
    lower: RealArray, upper: RealArray, counts: IntegerArray
) -> tuple[RealArray, RealArray, IntegerArray]:
    """Cut each interval into equal parts. Returns their ends and the index of the interval they came from."""
    total = sum(counts.tolist()) if len(counts) < 100 else int(counts.sum())
    parts = np.empty(total), np.empty(total), np.empty(total, np.int64)
    _split(lower, upper, counts, *parts)
    return parts


@inlined
def cut_evenly(
    lower: float, upper: float, count: int, at: int, new_lower: RealArray, new_upper: RealArray
) -> None:
    """Write the ends of ``count`` equal parts from index ``at``."""
    edge = lower
    for part in range(1, count + 1):
        new_lower[at + part - 1] = edge
        edge = upper if part == count else lower + (upper - lower) * part / count
        new_upper[at + part - 1] = edge


@compiled
def _split(
    lower: RealArray,
    upper: RealArray,
    counts: IntegerArray,
    new_lower: RealArray,
    new_upper: RealArray,
    parent: IntegerArray,
) -> None:
    at = 0
    for i in range(lower.size):
        cut_evenly(lower[i], upper[i], counts[i], at, new_lower, new_upper)
        for _ in range(counts[i]):
            parent[at], at = i, at + 1


#: Coefficients; each interval's excess, which is its estimated error over the error allowed; and the largest.
Attempt = tuple[RealArray, RealArray, float]


def refine(
    attempt: Callable[[RealArray, RealArray, IntegerArray], Attempt],
    lower: RealArray,
    upper: RealArray,
    tag: IntegerArray,
    needed: Callable[[RealArray, RealArray], Mask] | None = None,
) -> tuple[RealArray, RealArray, IntegerArray, RealArray, RealArray | None]:
    """Split intervals until ``attempt`` is content with each. Parts inherit their tag, and go where not ``needed``.

    Returns their ends, tags and coefficients, sorted by tag and then by position. Then None, or each one's excess
    if some are still above 1, as in rounding noise, where splitting does not help.
    """
    coefficients, excess, worst = attempt(lower, upper, tag)
    if worst <= 1:
        return lower, upper, tag, coefficients, None
    accepted: list[Sequence[RealArray]] = []
    last_count, last_excess, stalls = 0, np.inf, 0
    for attempts_left in range(_MAXIMUM_ROUNDS, -1, -1):
        accepted.append((lower, upper, tag, coefficients, excess))
        if worst <= 1 or not attempts_left:
            break
        passed = excess <= 1
        failed = (~passed).nonzero()[0]
        typical = float(np.sort(excess[failed])[failed.size // 2])
        # Noise fails in every part, and as badly as before. An unresolved oscillation is far above 1.
        stalls = stalls + 1 if failed.size > 2 * last_count and last_excess / 2 < typical < 100 else 0
        if stalls == 2 or failed.size * _PARTS > _MAXIMUM_INTERVALS:
            break
        last_count, last_excess = failed.size, typical
        accepted[-1] = [column[passed] for column in accepted[-1]]
        lower, upper, parent = split(lower[failed], upper[failed], np.full(failed.size, _PARTS))
        tag = tag[failed[parent]]
        if needed is not None:
            keep = needed(lower, upper)
            if not keep.any():
                break
            lower, upper, tag = lower[keep], upper[keep], tag[keep]
        coefficients, excess, worst = attempt(lower, upper, tag)
    joined = [np.concatenate(columns) for columns in zip(*accepted, strict=True)]
    order = np.lexsort((joined[0], joined[2]))
    lower, upper, tag, coefficients, excess = (column[order] for column in joined)
    return lower, upper, tag, coefficients, None if worst <= 1 else excess
