import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.paper import analytic
from lalfdresponse.analysis.paper.analytic import YEAR
from tests.references.lal_modes import ALL_MODES, lal_mode, seconds

BINARY = fdr.Binary(mass_1=40, mass_2=10, f_ref=1)
CHIRP = analytic.chirp_mass(40, 10)


def test_the_papers_numbers_for_a_chirp_mass_of_a_million_at_ten_years():
    start = analytic.start_frequency(1e6, 10 * YEAR)
    chirp, amplitude, _ = analytic.newtonian_timescales(1e6, start)
    np.testing.assert_allclose(
        [start, chirp / YEAR, amplitude / YEAR], [1.75e-5, 8.78e-2, 3.37e-4], rtol=3e-3
    )


@pytest.mark.parametrize(("l", "m"), ALL_MODES)
def test_newtonian_timescales_are_those_of_lals_early_inspiral(l, m):
    f = 2e-5 / seconds(BINARY)
    expected = analytic.newtonian_timescales(CHIRP, f, l, m)
    step = 0.1 / expected.chirp
    below, middle, above = lal_mode(BINARY, f + step * np.arange(-1, 2), "IMRPhenomXHM", l, m)
    chirp = np.sqrt(-np.angle(below * above / middle**2)) / (2 * np.pi * step)
    below, middle, above = np.abs(lal_mode(BINARY, f * np.array([0.99, 1, 1.01]), "IMRPhenomXHM", l, m))
    first = (below - above) / middle / (0.04 * np.pi * f)
    second = np.sqrt((below + above) / middle - 2) / (0.02 * np.pi * f)
    np.testing.assert_allclose(expected, [chirp, first, second], rtol=0.03)


@pytest.mark.parametrize(("mode", "m"), [((2, 2), 2), ((2, 2), -1), ((2, 1), 2), ((3, 3), 0), ((3, 2), -3)])
def test_simple_precession_gives_the_papers_three_formulas(mode, m):
    l, order = mode
    f, spin, tilt, nu, delta = 3.0, 0.7, 1.0, 0.16, 0.6
    v = np.cbrt(np.pi * seconds(BINARY) * f)
    orbital = v * np.cbrt(2 / order)
    vector = 0.64 * spin * np.array([np.sin(tilt), 0, np.cos(tilt)])
    total = vector + np.array([0, 0, nu / orbital])
    along = vector @ total / np.linalg.norm(total)
    cosine = np.sqrt(1 - (orbital / nu) ** 2 * (vector @ vector - along**2))
    factor = (7 + delta) / (4 * (1 + delta)) * (1 + orbital * along / nu) * abs(order * cosine - m)
    kappa = l - 2 + (l + order) % 2
    expected = (
        (2 / order) ** (2 / 3) * 5 * nu / 96 * factor**2 / v,
        (2 / order) ** (5 / 3) * (7 - 2 * kappa) * nu / 6 * factor * v**2,
        (2 / order) ** (10 / 3) * (7 - 2 * kappa) * (13 - 2 * kappa) * nu**2 / 72 * factor**2 * v**4,
        0,
    )
    np.testing.assert_allclose(analytic.precession_estimates(40, 10, spin, tilt, f, m, mode), expected)


@pytest.mark.parametrize("f", [1e-5, 1e-3, 0.1])
def test_orbital_estimates_are_those_of_a_delay_of_half_the_radius(f):
    rate, delay = analytic.ORBITAL_RATE, analytic.RADIUS / 2
    turn = 2 * np.pi * f * delay
    chirp, first, _ = analytic.newtonian_timescales(CHIRP, f)
    found = analytic.orbital_estimates(CHIRP, f)
    assert found.phase == pytest.approx(chirp**2 / 2 * rate**2 * max(turn, turn**2))
    assert found.amplitude_1 == pytest.approx(first * rate * turn)
    assert found.delay == pytest.approx(rate * delay * max(1, turn))
