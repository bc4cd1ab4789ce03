import math
from fractions import Fraction

import numpy as np
import pytest

from lalfdresponse.core.stencil import (
    derivative_weights,
    fresnel_coefficients,
    fresnel_weights,
)


def test_the_papers_table():
    assert fresnel_coefficients(1) == ((1, 1), (0, -1))
    assert fresnel_coefficients(3) == (
        (Fraction(-3, 18), Fraction(17, 18)),
        (Fraction(13, 8), Fraction(-7, 8)),
        (Fraction(-5, 10), Fraction(-1, 10)),
        (Fraction(15, 360), Fraction(11, 360)),
    )
    assert fresnel_coefficients(5)[5] == (Fraction(-115, 302400), Fraction(429, 302400))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("order", [0, 1, 4, 10, 20])
def test_the_defining_equations_hold_exactly(order, sign):
    coefficients = fresnel_coefficients(order, sign)
    for p in range(order + 1):
        moment = [sum(pair[part] * k ** (2 * p) for k, pair in enumerate(coefficients)) for part in (0, 1)]
        unit = [(1, 0), (0, -sign), (-1, 0), (0, sign)][p % 4]
        assert moment == [part * math.prod(range(1, 2 * p, 2)) for part in unit]


@pytest.mark.parametrize("order", [1, 2, 4, 6])
def test_the_error_on_a_harmonic_has_the_stencils_order(order):
    def error(turn):
        found = fresnel_weights(order) @ np.exp(1j * turn * np.arange(-order, order + 1))
        return abs(found - np.exp(-0.5j * turn**2))

    assert error(0.3) / error(0.2) == pytest.approx(1.5 ** (2 * order + 2), rel=0.1)


def test_derivative_weights_are_the_textbook_ones():
    np.testing.assert_allclose(derivative_weights(2)[1] * 12, [1, -8, 0, 8, -1])
    np.testing.assert_allclose(derivative_weights(2)[4], [1, -4, 6, -4, 1])
