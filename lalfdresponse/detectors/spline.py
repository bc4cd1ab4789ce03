"""Splines of degree 7 through evenly spaced samples, kept as one polynomial for each step."""

import math

import numpy as np

from ..core.arrays import IntegerArray, RealArray
from ..core.compiled import inlined
from ..core.lanes import floor

DEGREE = 7
POWERS = DEGREE + 1
#: A sample's effect on the spline falls below rounding this many steps away.
REACH = 64

# Row j holds the polynomial, on one step, of the B-spline centred j - 3 steps from that step's start.
_PIECES = np.array(
    [
        [
            math.comb(DEGREE, power)
            * sum(
                (-1) ** k * math.comb(POWERS, k) * (DEGREE - j - k) ** (DEGREE - power)
                for k in range(DEGREE - j + 1)
            )
            for power in range(POWERS)
        ]
        for j in range(POWERS)
    ]
) / math.factorial(DEGREE)


def fit(samples: RealArray, first: int, count: int) -> RealArray:
    """The B-splines' weights for ``count`` steps from sample ``first``, of samples (time, column).

    The samples are taken as periodic. If they are not, the steps must lie ``REACH`` inside either end.
    """
    size, offsets = len(samples), np.arange(POWERS) - DEGREE // 2
    gain = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(size), offsets)) @ _PIECES[:, 0]
    weights = np.fft.irfft(np.fft.rfft(samples, axis=0) / gain[:, None], size, axis=0)
    return weights[np.arange(first + offsets[0], first + count + offsets[-1]) % size]


def polynomials(weights: RealArray, steps: IntegerArray | None = None) -> RealArray:
    """Coefficients (step, column, power) in the fraction of a step, for some of a fit's steps or all."""
    steps = np.arange(len(weights) - DEGREE) if steps is None else steps
    return weights[steps[:, None] + np.arange(POWERS)].swapaxes(1, 2) @ _PIECES


def extrapolate(samples: RealArray, count: int) -> RealArray:
    """Add ``count`` samples at each end, on the polynomials through the outermost ones."""
    steps = np.arange(1, count + 1)
    # Newton's form: differences keep the rounding of the large weights away from the large values.
    weights = np.array([[math.comb(step + k - 1, k) for k in range(POWERS)] for step in steps], float)

    def beyond(values: RealArray) -> RealArray:
        last = values[-DEGREE - 1 :]
        return weights @ np.array([np.diff(last, k, axis=0)[-1] for k in range(POWERS)])

    return np.concatenate([beyond(samples[::-1])[::-1], samples, beyond(samples)])


def derivative(samples: RealArray, step: float) -> RealArray:
    """The time derivative along the first axis, by central differences that wrap round the ends."""
    weights = (4 / 5, -1 / 5, 4 / 105, -1 / 280)
    return sum(
        weight / step * (np.roll(samples, -k, 0) - np.roll(samples, k, 0))
        for k, weight in enumerate(weights, 1)
    )  # type: ignore[return-value]


@inlined
def locate(time: float, start: float, step: float, count: int) -> tuple[int, float]:
    """The step that holds a time, counted round a table of ``count`` steps, and the time when it starts."""
    whole = floor((time - start) * (1.0 / step))
    index = whole - count * floor((whole + 0.5) * (1.0 / count))
    # The clamp keeps a time that is not finite from reading outside the table.
    return max(0, min(int(index), count - 1)), start + whole * step
