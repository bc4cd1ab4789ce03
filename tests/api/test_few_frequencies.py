"""A few frequencies of a signal that lasts for years, where the default joins the comb to the expansion."""

import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references import lisa_time_domain
from tests.references.corners import as_array
from tests.references.lisa_sources import random_case

SKY = fdr.Sky.ecliptic(2.1, 0.5, 0.4)


def methods(binary, frequencies, detector, **options):
    return {part.method for part in fdr.diagnose(binary, frequencies, detector=detector, **options).stretches}


def worst_frequency(found, expected):
    return (np.linalg.norm(found - expected, axis=0) / np.linalg.norm(expected, axis=0)).max()


def error_across_the_seam(seed):
    """Against lisagwresponse and pytdi, over the octave that begins 12 years before the merger."""
    random = np.random.default_rng(seed)
    case = random_case(random, random.uniform(1e5, 2e5), 25, lasting=12)
    lowest = case.bands[0][0]
    frequencies, reference = lisa_time_domain.response(case.signal, lowest, 2 * lowest)
    picks = np.sort(random.choice(frequencies.size, 60, replace=False))
    options = {"sky": case.sky, "t_merger": case.t_merger, "approximant": "IMRPhenomD"}
    assert methods(case.binary, frequencies[picks], fdr.LISA(), **options) == {"Comb", "Perturbative"}
    found = as_array(fdr.LISA().response(case.binary, frequencies[picks], **options))
    return worst_frequency(found, np.array([reference[name][picks] for name in "AET"]))


def test_every_frequency_on_both_sides_of_the_seam_is_right():
    assert error_across_the_seam(0) < 1e-5


@pytest.mark.campaign
def test_the_seam_of_many_sources():
    errors = [error_across_the_seam(seed) for seed in range(1, 21)]
    print("worst frequency:", max(errors))
    assert max(errors) < 1e-5


@pytest.mark.parametrize(
    ("detector", "masses", "grid"),
    [
        (fdr.LISA, (7e4, 3e4), fdr.Grid(delta_f=2**-18, f_min=1e-4, f_max=2e-3)),
        (lambda: fdr.GroundNetwork("E1", "H1"), (2.1, 0.7), fdr.Grid(delta_f=2**-7, f_min=0.2, f_max=2)),
    ],
)
def test_higher_modes_on_a_coarse_grid_agree_with_the_bands(detector, masses, grid):
    binary = fdr.Binary(mass_1=masses[0], mass_2=masses[1], inclination=1.0)
    options = {"sky": SKY, "t_merger": 1e9, "approximant": "IMRPhenomXHM"}
    assert {"Comb", "Perturbative"} <= methods(binary, grid, detector(), **options)
    found, expected = (
        as_array(detector().response(binary, grid, method=method, **options))
        for method in (None, fdr.Banded())
    )
    inside = grid.frequencies >= grid.f_min
    assert worst_frequency(found[:, inside], expected[:, inside]) < 2e-5
    assert not found[:, ~inside].any()
