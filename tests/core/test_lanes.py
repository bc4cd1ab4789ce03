"""Arithmetic on lanes, against numpy."""

import numpy as np
import pytest

from lalfdresponse.core import lanes
from lalfdresponse.core.compiled import _jit
from lalfdresponse.core.lanes import WIDTH, rows_of

RANDOM = np.random.default_rng(0)
X, Y = RANDOM.normal(size=(2, WIDTH)) * 3
Z, W = RANDOM.normal(size=(2, WIDTH)) + 1j * RANDOM.normal(size=(2, WIDTH))


def test_real_and_complex_lanes_mix_with_numbers():
    @_jit
    def compute(x, y, z, w, out):
        x, y = rows_of(x, 0)[0], rows_of(y, 0)[0]
        z, w = lanes.read_complex(rows_of(z, 0)), lanes.read_complex(rows_of(w, 0))
        value = (2 - z * w) * (1 - 3j) + (x - w) / y - 0.5j
        value *= lanes.join(z.imag, 1 / x)
        value -= lanes.power(w)
        lanes.write_complex(rows_of(out, 0), value, False)
        lanes.write_complex(rows_of(out, 0), lanes.spread(1j) * x, True)

    out = np.full(WIDTH + 1, 7 + 0j)
    compute(X, Y, Z, W, out)
    expected = ((2 - Z * W) * (1 - 3j) + (X - W) / Y - 0.5j) * (Z.imag + 1j / X) - abs(W) ** 2 + 1j * X
    np.testing.assert_allclose(out, [*expected, 7], rtol=1e-13)


def test_functions_of_each_lane_and_of_all():
    @_jit
    def compute(x, y, out):
        x, y, rows, work = rows_of(x, 0)[0], rows_of(y, 0)[0], rows_of(out, 0), lanes.scratch(2)
        rows[0], rows[1], rows[2] = lanes.rint(x), lanes.floor(x), lanes.ceiling(x)
        rows[3], rows[4] = lanes.root(lanes.magnitude(x)), lanes.logarithm(lanes.exponential(x) + 1)
        rows[5], rows[6] = lanes.with_sign(x, y), lanes.polynomial(x, (1.0, 2.0, 3.0))
        rows[7], work[1] = lanes.pushed(x, 9.0), lanes.counting(3)
        work[1, 4] = -1.0
        rows[8], rows[9] = work[1], lanes.fused_multiply_add(x, 2.0, y)
        return lanes.total(x), lanes.largest(x), lanes.pair_total(x)

    out = np.empty((10, WIDTH))
    total, largest, pair = compute(X, Y, out)
    counted = np.where(np.arange(WIDTH) == 4, -1, np.arange(WIDTH) + 3)
    rounded = np.rint(X), np.floor(X), np.ceil(X)
    smooth = np.sqrt(abs(X)), np.log(np.exp(X) + 1), np.copysign(X, Y), 1 + 2 * X + 3 * X**2
    np.testing.assert_allclose(out, [*rounded, *smooth, [9, *X[:-1]], counted, 2 * X + Y], rtol=1e-12)
    assert (total, largest, *pair) == pytest.approx((X.sum(), X.max(), X[::2].sum(), X[1::2].sum()))


def test_rows_refuse_an_array_with_gaps():
    with pytest.raises(TypeError, match="C-ordered"):
        _jit(lambda values: rows_of(values, 0)[0, 0])(np.zeros(64)[::2])
