"""The tolerance against independent references, for random sources of every class."""

import warnings

import lal
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.parameters.paper_cases import TILTS, paper_case
from tests.references import lisa_sources
from tests.references.binaries import random_binary
from tests.references.chirps import Chirp
from tests.references.corners import as_array
from tests.references.lal_modes import octave_errors, seconds, worst_octave
from tests.references.precession_by_fft import precessing_polarizations

pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")
TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)


def lisa_source(random, turn):
    """Against lisagwresponse and pytdi. Returns the default tolerance, and our error at any tolerance."""
    mass, years = list(lisa_sources.CLASSES.values())[turn % len(lisa_sources.CLASSES)]
    case = lisa_sources.random_case(random, mass, years)
    f, expected = lisa_sources.lisa_time_domain.in_bands(case.signal, case.bands)
    options = {"sky": case.sky, "t_merger": case.t_merger, "approximant": "IMRPhenomD"}
    return 1e-5, lambda tolerance: worst_octave(
        as_array(fdr.LISA().response(case.binary, f, tolerance=tolerance, **options)), expected, f
    )


def precessing_source(random, turn):
    """Against an FFT of LAL's modes in the frame."""
    mass, approximant = 20 * 20 ** random.random(), ("MarsatBaker", "FDRPhenomD_PN")[turn % 2]
    if approximant == "MarsatBaker":
        binary = paper_case(
            random.choice(list(TILTS)),
            mass,
            inclination=random.uniform(0, np.pi),
            phi_ref=random.uniform(0, 6),
        )
    else:
        binary = random_binary(random, mass, f_ref=20)
    f, expected = precessing_polarizations(binary, 20, approximant)
    return 1e-3, lambda tolerance: worst_octave(
        fdr.polarizations(binary, f, approximant, tolerance=tolerance), expected, f
    )


def own_chirp(random, turn):
    """Against the closed form."""
    chirp = Chirp(10 ** random.uniform(-3.5, 1.5), 2e-7 * random.uniform(0.5, 3), random.uniform(0, 500))
    start = (5 * chirp.mass / (64 * 3e7 * 10 ** random.uniform(-1, 2))) ** 0.375 / (np.pi * chirp.mass)
    f = np.geomspace(start, start * (1.002 if turn % 2 else 8), 150)
    expected = chirp.transfer(f)
    return 1e-5, lambda tolerance: octave_errors(chirp.ours(f, tolerance=tolerance), expected, f).max()


def run_campaign(seeds):
    """The worst error over the tolerance among calls that did not warn, and how many warned at the default."""
    worst, warned = dict.fromkeys(TOLERANCES, 0.0), dict.fromkeys(("default", *TOLERANCES), 0)
    for seed in seeds:
        default, error = (lisa_source, precessing_source, own_chirp)[seed % 3](
            np.random.default_rng(seed), seed // 3
        )
        for tolerance in TOLERANCES:
            with warnings.catch_warnings():
                warnings.simplefilter("error", fdr.AccuracyWarning)
                try:
                    worst[tolerance] = max(worst[tolerance], error(tolerance) / tolerance)
                except fdr.AccuracyWarning:
                    warned[tolerance] += 1
                    warned["default"] += tolerance == default
    return worst, warned


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 8, 10, 15])
def test_a_few_sources_at_every_tolerance(seed):
    worst, warned = run_campaign([seed])
    assert max(worst.values()) < 2
    assert not warned["default"]


@pytest.mark.campaign
def test_three_hundred_sources_at_every_tolerance():
    worst, warned = run_campaign(range(300))
    print("worst error over tolerance:", worst, "warnings:", warned)
    assert max(worst.values()) < 2
    assert warned["default"] < 0.02 * 300


def compare_with_time_domain(seed):
    """The default's errors against TimeDomain and against itself on a list of frequencies, from 20 Hz."""
    random, approximant = np.random.default_rng(seed), ("FDRPhenomXHM_PN", "FDRPhenomD_PN")[seed % 2]
    binary = random_binary(random, 3 * (400 / 3) ** random.random(), f_ref=20, spin=0.99)
    top = 0.2 / seconds(binary)
    grid = fdr.Grid(delta_f=1 / 8 if binary.total_mass > 30 else 1 / 4, f_min=20, f_max=top)
    bins = np.unique(np.geomspace(20 / grid.delta_f, grid.size - 1, 400).round().astype(int))
    f = grid.frequencies[bins]
    dense = as_array(fdr.polarizations(binary, grid, approximant))[:, bins]
    reference = np.array(fdr.polarizations(binary, f, approximant, method=fdr.TimeDomain()))
    return worst_octave(dense, reference, f), worst_octave(
        fdr.polarizations(binary, f[37:], approximant), dense[:, 37:], f[37:]
    )


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_a_few_fast_binaries_against_the_time_domain(seed):
    assert max(compare_with_time_domain(seed)) < 2e-3


@pytest.mark.campaign
def test_two_hundred_fast_binaries_against_the_time_domain():
    errors = np.array([compare_with_time_domain(seed) for seed in range(200)])
    print("worst against TimeDomain and against a list:", errors.max(axis=0))
    assert errors.max() < 2e-3


def test_a_few_frequencies_of_a_very_slow_chirp_go_to_the_comb():
    binary, f = (
        fdr.Binary(mass_1=36, mass_2=29, inclination=1.0, f_ref=1e-3),
        np.array([7e-4, 7.0001e-4, 9e-4]),
    )
    options = {"sky": fdr.Sky.ecliptic(1.0, 0.3, 0.0), "t_merger": 1e8, "approximant": "IMRPhenomD"}
    assert fdr.diagnose(binary, f, detector=fdr.LISA(), **options).stretches[0].method == "Comb"
    found, expected = (
        as_array(fdr.LISA().response(binary, f, method=m, **options)) for m in (None, fdr.Banded())
    )
    assert octave_errors(found, expected, f) < 1e-5


@pytest.mark.parametrize(("count", "exact"), [(300, "Comb"), (10_000, "Banded")])
def test_the_cheapest_method_is_chosen_for_each_stretch(count, exact):
    binary, f = fdr.Binary(mass_1=30, mass_2=20), np.geomspace(4e-3, 1, count)
    sky, t_merger = fdr.Sky.ecliptic(1.0, 0.3, 0.0), 200 * lal.YRSID_SI
    stretches = fdr.diagnose(
        binary, f, "IMRPhenomD", detector=fdr.LISA(), sky=sky, t_merger=t_merger
    ).stretches
    chosen = [next(part.method for part in stretches if part.f_max > at) for at in (1e-2, 0.1)]
    assert chosen == [exact, "Perturbative"]
