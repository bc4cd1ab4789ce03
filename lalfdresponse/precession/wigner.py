"""Wigner matrices for any l, as polynomials in a quaternion (paper, appendix B).

With Euler angles (z, y, z), the quaternion gives a = w + iz = cos(β/2) exp(i(α + γ)/2) and
b = y - ix = sin(β/2) exp(i(α - γ)/2). No angle is formed, so nothing is singular at β = 0 or π.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..core.arrays import ComplexArray, RealArray


@lru_cache(maxsize=4096)
def wigner_terms(l: int, row: int, column: int) -> tuple[float, ...]:
    """The c_k of d^l_{row, column} = c^|row + column| s^|row - column| Σ c_k c^(2(n - k)) s^(2k).

    Here c = cos(β/2), s = sin(β/2), and k runs from 0 to n = l - max(|row|, |column|).
    """
    factorial = math.factorial
    square = factorial(l + row) * factorial(l - row) * factorial(l + column) * factorial(l - column)
    terms = []
    for k in range(max(0, column - row), min(l + column, l - row) + 1):
        divisor = math.prod(map(factorial, (l + column - k, k, row - column + k, l - row - k)))
        terms.append((-1) ** (row - column + k) * math.sqrt(Fraction(square, divisor**2)))
    return tuple(terms)


def wigner_column(l: int, column: int, quaternions: RealArray) -> ComplexArray:
    """exp(-imα) d^l_{m, column}(β) exp(-i column γ) for m = -l..l, of shape (2l + 1, n).

    These factors carry the mode (l, column) of the rotated frame into the inertial modes (l, m).
    """
    w, x, y, z = quaternions
    a, b = w - 1j * z, y + 1j * x
    cosine_square, sine_square = w * w + z * z, x * x + y * y
    factors = np.empty((2 * l + 1, *np.shape(w)), dtype=complex)
    for row in range(-l, l + 1):
        first, *others = wigner_terms(l, row, column)
        polynomial, sine_power = first, 1.0
        for term in others:
            sine_power = sine_power * sine_square
            polynomial = polynomial * cosine_square + term * sine_power
        factors[row + l] = polynomial * _power(a, row + column) * _power(b, row - column)
    return factors


def _power(value: ComplexArray, exponent: int) -> ComplexArray:
    """A negative exponent turns the phase the other way, and still shrinks the modulus."""
    return value**exponent if exponent >= 0 else np.conj(value) ** -exponent
