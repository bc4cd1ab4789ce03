"""The compiled loops on panels, against the plain formulas."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from lalfdresponse.core import chebyshev
from lalfdresponse.core.output import Frequencies, Output, evaluate
from lalfdresponse.core.panels import Panels, amplitudes, signed_chirp_time_squared, time_of_frequency

EDGES = np.geomspace(1, 4, 8)


def phase(f):
    return -300 * f ** (-5 / 3)


def amplitude(f):
    return np.array([f ** (-7 / 6), 1j * np.cos(f)])


@pytest.fixture
def panels():
    f = chebyshev.nodes(EDGES[:-1], EDGES[1:])
    first, second = amplitude(f)
    values = np.stack((phase(f), first.real, first.imag, second.real, second.imag), axis=1)
    return Panels(EDGES[:-1], EDGES[1:], np.zeros(7, int), chebyshev.fit(values)[0])


@pytest.mark.parametrize("count", [3, 700, 200_000])
@pytest.mark.parametrize("is_uniform", [True, False])
def test_filling_is_the_plain_formula(panels, count, is_uniform):
    f = 0.5 + np.arange(count) * (4 / count)
    frequencies = Frequencies.uniform(0.5, 4 / count, 0, count) if is_uniform else Frequencies.listed(f)
    expected = amplitude(f) * np.exp(2j * np.pi * (phase(f) - 2.5 * f)) * ((f >= 1) & (f < EDGES[-1]))
    np.testing.assert_allclose(evaluate(panels, frequencies, 2, 2.5), expected, rtol=0, atol=2e-8)


def test_pieces_add_up_and_leave_zeros_outside_the_band(panels):
    output = Output(Frequencies.uniform(0.0, 0.01, 150, 300), np.full((2, 400), np.nan, complex))
    panels.add_to(output)
    once = output.rows.copy()
    panels.add_to(output)
    np.testing.assert_array_equal(output.rows, 2 * once)
    assert once[:, 150:300].all()
    assert not once[:, :150].any()
    assert not once[:, 300:].any()


def test_a_gps_delay_costs_no_accuracy(panels):
    f, delay = np.array([1.2345678, 3.456789]), 1.4e12 + 0.125
    cycles = np.array([float(Fraction(value) * Fraction(delay) % 1) for value in f])
    ratio = evaluate(panels, Frequencies.listed(f), 2, delay) / evaluate(panels, Frequencies.listed(f), 2)
    np.testing.assert_allclose(ratio, np.exp(-2j * np.pi * cycles) * np.ones((2, 1)), atol=1e-12)


def test_derivatives_and_timescales(panels):
    f = np.linspace(1, 3.9, 20)
    taylor = panels.expand(f)
    np.testing.assert_allclose(time_of_frequency(taylor), -500 * f ** (-8 / 3), rtol=1e-10)
    np.testing.assert_allclose(
        signed_chirp_time_squared(taylor), 4000 / 3 * f ** (-11 / 3) / (2 * np.pi), rtol=1e-8
    )
    np.testing.assert_allclose(amplitudes(taylor, 2)[:, 1], -0.5j * np.cos(f), atol=1e-8)
    assert panels.time_span(1.5, 3.0) == pytest.approx((-500 * 1.5 ** (-8 / 3), -500 * 3 ** (-8 / 3)))


def test_a_sliver_of_a_panel_keeps_its_derivatives(panels):
    sliver, f = panels.cut(np.array([2.0]), np.array([2.0 + 1e-9])), np.array([2.0 + 5e-10])
    np.testing.assert_allclose(sliver.expand(f), panels.expand(f), rtol=1e-6, atol=1e-12)


def test_refinement_finds_a_kink_and_gives_up_on_noise():
    def fitted(function):
        def attempt(lower, upper, tag):
            coefficients, series = chebyshev.fit(function(chebyshev.nodes(lower, upper))[:, None])
            excess = np.abs(series[:, 0, -2:]).sum(axis=1) / 1e-7
            return coefficients, excess, excess.max()

        return chebyshev.refine(attempt, np.array([0.0]), np.array([1.0]), np.zeros(1, int))

    lowers, uppers, _, coefficients, excess = fitted(lambda x: np.abs(x - 0.3))
    assert excess is None
    assert lowers.size < 40
    for lower, upper, row in zip(lowers, uppers, coefficients[:, 0], strict=True):
        x = np.linspace(lower, upper, 9)
        np.testing.assert_allclose(Polynomial(row, domain=(lower, upper))(x), np.abs(x - 0.3), atol=3e-6)
    excess = fitted(lambda x: 1e-6 * np.random.default_rng(0).normal(size=x.shape))[-1]
    assert excess.max() > 2
    assert excess.size < 100


def test_an_output_refuses_memory_it_could_overrun():
    with pytest.raises(TypeError):
        Output(Frequencies.uniform(0.0, 1.0, 0, 10), np.empty((1, 9), complex))
    with pytest.raises(TypeError):
        Output(Frequencies.uniform(0.0, 1.0, 0, 5), [np.empty(10, complex)[::2]])
