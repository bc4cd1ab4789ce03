"""Polynomials on intervals: the nodes, the fit with its error estimate, and adaptive splitting."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .arrays import IntegerArray, Mask, RealArray
from .compiled import compiled

NODES = 16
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


@compiled
def nodes(lower: RealArray, upper: RealArray) -> RealArray:
    """The nodes of each interval, shape (intervals, NODES)."""
    result = np.empty((lower.size, NODES))
    for i in range(lower.size):
        for k in range(NODES):
            result[i, k] = 0.5 * (lower[i] + upper[i]) + 0.5 * (upper[i] - lower[i]) * POINTS[k]
    return result


def fit(values: RealArray) -> tuple[RealArray, RealArray]:
    """Interpolate values of shape (intervals, rows, NODES).

    Returns the coefficients of the powers of x in [-1, 1], and the Chebyshev coefficients,
    whose last two estimate the error.
    """
    # Powers come by way of Chebyshev coefficients: one matrix for both steps would lose five digits.
    series = product(values, TO_CHEBYSHEV)
    return product(series, _TO_POWERS), series


def product(values: RealArray, matrix: RealArray) -> RealArray:
    """values @ matrix along the last axis, in pieces too small for BLAS to wake its threads."""
    rows = values.reshape(-1, NODES)
    if len(rows) <= _ROWS_AT_ONCE:
        return (rows @ matrix).reshape(values.shape)
    pieces = [rows[first : first + _ROWS_AT_ONCE] @ matrix for first in range(0, len(rows), _ROWS_AT_ONCE)]
    return np.concatenate(pieces).reshape(values.shape)


@compiled
def split(
    lower: RealArray, upper: RealArray, counts: IntegerArray
) -> tuple[RealArray, RealArray, IntegerArray]:
    """Cut each interval into equal parts. Returns their ends and the index of the interval they came from."""
    total = 0
    for count in counts:
        total += count
    new_lower, new_upper, parent = np.empty(total), np.empty(total), np.empty(total, np.int64)
    at = 0
    for i in range(lower.size):
        edge = lower[i]
        for part in range(1, counts[i] + 1):
            new_lower[at], parent[at] = edge, i
            edge = upper[i] if part == counts[i] else lower[i] + (upper[i] - lower[i]) * part / counts[i]
            new_upper[at] = edge
            at += 1
    return new_lower, new_upper, parent


class Fitted(NamedTuple):
    """Intervals with their tags, coefficients and estimated errors, in units of the error allowed."""

    lower: RealArray
    upper: RealArray
    tag: IntegerArray
    coefficients: RealArray
    excess: RealArray
    #: Whether it is known that no excess is above 1.
    is_converged: bool = False


def refine(
    attempt: Callable[[RealArray, RealArray, IntegerArray], tuple[RealArray, RealArray]],
    lower: RealArray,
    upper: RealArray,
    tag: IntegerArray,
    needed: Callable[[RealArray, RealArray], Mask] | None = None,
) -> Fitted:
    """Split intervals until ``attempt``, which returns coefficients and excess, is content with each.

    Parts inherit their tag, and are dropped where not ``needed``. The result is sorted by tag, then position.
    Where splitting does not help, as in rounding noise, an excess above 1 is returned.
    """
    accepted: list[tuple[RealArray, ...]] = []
    last_count, last_excess, stalls = 0, np.inf, 0
    for attempts_left in range(_MAXIMUM_ROUNDS, -1, -1):
        found = (lower, upper, tag, *attempt(lower, upper, tag))
        excess = found[4]
        is_converged = bool(excess.max() <= 1)
        if is_converged or not attempts_left:
            accepted.append(found)
            break
        passed = excess <= 1
        failed = (~passed).nonzero()[0]
        typical = float(np.sort(excess[failed])[failed.size // 2])
        # Noise fails in every part, and as badly as before. An unresolved oscillation is far above 1.
        stalls = stalls + 1 if failed.size > 2 * last_count and last_excess / 2 < typical < 100 else 0
        if stalls == 2 or failed.size * _PARTS > _MAXIMUM_INTERVALS:
            accepted.append(found)
            break
        last_count, last_excess = failed.size, typical
        accepted.append(tuple([column[passed] for column in found]))
        lower, upper, parent = split(lower[failed], upper[failed], np.full(failed.size, _PARTS))
        tag = tag[failed[parent]]
        if needed is not None:
            keep = needed(lower, upper)
            if not keep.any():
                break
            lower, upper, tag = lower[keep], upper[keep], tag[keep]
    if len(accepted) > 1:
        joined = [np.concatenate(columns) for columns in zip(*accepted, strict=True)]
        order = np.lexsort((joined[0], joined[2]))
        accepted = [tuple([column[order] for column in joined])]
    lower, upper, tag, coefficients, excess = accepted[0]
    return Fitted(lower, upper, tag, coefficients, excess, is_converged)
