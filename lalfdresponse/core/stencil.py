"""Stencils on the points -N ... N, in exact rationals (section III E and appendix C).

A floating-point solve for them is off by 1e-7 at N = 10 and by 3e3 at N = 20.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from .arrays import ComplexArray, RealArray


def _with_roots(roots: Iterable[int]) -> list[int]:
    """The coefficients, lowest first, of the monic polynomial with these roots."""
    coefficients = [1]
    for root in roots:
        coefficients = [a - root * b for a, b in zip([0, *coefficients], [*coefficients, 0], strict=True)]
    return coefficients


def _lagrange(order: int, point: int) -> list[Fraction]:
    """The polynomial that is 1 at one point of the stencil and 0 at the others."""
    others = [k for k in range(-order, order + 1) if k != point]
    scale = math.prod(point - k for k in others)
    return [Fraction(coefficient, scale) for coefficient in _with_roots(others)]


def _fresnel_transform(polynomial: Sequence[Fraction | int]) -> tuple[Fraction, Fraction]:
    """Real and imaginary parts of the paper's transform, which takes y^2p to (-i)^p (2p - 1)!!."""
    parts = [Fraction(0), Fraction(0)]
    for p, coefficient in enumerate(polynomial[::2]):
        parts[p % 2] += (1, -1, -1, 1)[p % 4] * math.prod(range(1, 2 * p, 2)) * coefficient
    return parts[0], parts[1]


@cache
def fresnel_coefficients(order: int, sign: int = 1) -> tuple[tuple[Fraction, Fraction], ...]:
    """The paper's a_{N,k} for k = 0 ... N and ε = ``sign``, as real and imaginary parts."""
    transforms = [_fresnel_transform(_lagrange(order, k)) for k in range(order + 1)]
    return tuple(
        ((2 if k else 1) * real, (2 if k else 1) * sign * imaginary)
        for k, (real, imaginary) in enumerate(transforms)
    )


@cache
def fresnel_weights(order: int) -> ComplexArray:
    """The weights of t_f + k T_f, k = -N ... N, for a rising chirp in LAL's Fourier sign."""
    half = np.array([complex(*pair) for pair in fresnel_coefficients(order, -1)])
    return np.concatenate([half[:0:-1] / 2, half[:1], half[1:] / 2])


@cache
def derivative_weights(order: int) -> RealArray:
    """Row n holds the weights of the n-th derivative at 0, for n up to 2N."""
    columns = [_lagrange(order, k) for k in range(-order, order + 1)]
    return np.array(
        [[float(math.factorial(n) * column[n]) for column in columns] for n in range(2 * order + 1)]
    )
