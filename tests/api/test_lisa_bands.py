"""The exact transform in LISA, where TDI is decades weaker at the bottom of the band than at the top."""

import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references import lisa_time_domain
from tests.references.corners import as_array
from tests.references.lal_modes import octave_errors, seconds
from tests.references.lisa_sources import aligned_signal
from tests.references.lisa_windowed import WindowedResponse

pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")
T_MERGER = 2.5e7


def massive_binary(seed, approximant="IMRPhenomXHM"):
    """A binary, seven octaves up to its ringdown, and the other arguments of ``response``."""
    random = np.random.default_rng(seed)
    mass, ratio, spins = 10 ** random.uniform(5.3, 7), random.uniform(1, 8), random.uniform(-0.9, 0.9, 2)
    binary = fdr.Binary(
        mass_1=mass * ratio / (1 + ratio),
        mass_2=mass / (1 + ratio),
        spin_1=(0, 0, spins[0]),
        spin_2=(0, 0, spins[1]),
        inclination=np.arccos(random.uniform(-1, 1)),
        phi_ref=random.uniform(0, 6),
        f_ref=1e3 / mass,
    )
    sky = fdr.Sky.ecliptic(random.uniform(0, 6), np.arcsin(random.uniform(-1, 1)), random.uniform(0, 3))
    options = {"sky": sky, "t_merger": T_MERGER, "approximant": approximant}
    return binary, np.geomspace(200 / mass, 3e4 / mass, 3000), options


@pytest.mark.parametrize(
    ("seed", "low", "high"),
    [
        pytest.param(122, 200, 400, id="what wraps around a band's ends lands where TDI is weak"),
        pytest.param(628, 800, 1600, id="tails at the top of an octave count for more"),
        pytest.param(36, 25600, 3e4, id="one ramp of a cell reaches past the other"),
    ],
)
def test_bands_of_higher_modes(seed, low, high):
    binary, whole, options = massive_binary(seed)
    low, high = low / binary.total_mass, high / binary.total_mass
    signal = aligned_signal(binary, **options)
    f, reference = lisa_time_domain.response(signal, low, high)
    asked = np.union1d(f, whole)
    ours = fdr.LISA().response(binary, asked, method=fdr.Banded(), **options)
    assert (
        lisa_time_domain.error({name: x[asked.searchsorted(f)] for name, x in ours.items()}, reference) < 1e-5
    )


@pytest.mark.campaign
def test_a_thousand_binaries_by_bands_and_by_the_expansion():
    worst = 0.0
    for seed in range(1000):
        binary, f, options = massive_binary(seed)
        banded, expanded = (
            as_array(fdr.LISA().response(binary, f, method=x, **options)) for x in (fdr.Banded(), None)
        )
        worst = max(worst, octave_errors(banded, expanded, f).max())
    print(f"worst octave: {worst:.1e}")
    assert worst < 2e-5


def windowed_source(seed):
    """A reference from ten octaves below the ringdown or fewer, and seven ends and tapers of windows."""
    binary, _, options = massive_binary(seed, ("IMRPhenomD", "IMRPhenomXAS", "IMRPhenomXHM")[seed % 3])
    random, mass = np.random.default_rng(seed + 999), seconds(binary)
    lowest = max(10 ** random.uniform(-4, -2.8) / mass, 1e-5)
    edges = [
        (10 ** random.uniform(1.7, 4.3) + taper * random.random(), taper)
        for taper in (0, 0, 0, 30, 100, 300, 3000)
    ]
    return WindowedResponse(binary, lowest, 0.127 / mass, **options), edges


def windowed(reference, window, **options):
    options |= {"epoch": T_MERGER, "window": window, **reference.options}
    return as_array(fdr.LISA().response(reference.binary, reference.frequencies, **options))


def edge_error(reference, end, taper, **options):
    return reference.errors(
        windowed(reference, reference.window(end, taper), **options), reference.until(end, taper)
    ).max()


def test_edges_after_the_merger_leave_the_lowest_octaves_alone():
    reference, _ = windowed_source(43)
    for edge in (1850, 0), (900, 30), (1000, 300), (31000, 30000):
        assert edge_error(reference, *edge) < 1e-5


def test_a_short_taper_in_the_ringdown_at_a_tight_tolerance():
    assert edge_error(windowed_source(43)[0], 78, 100, tolerance=1e-6) < 1e-6


def test_the_mergers_tails_reach_a_hard_edge():
    assert edge_error(windowed_source(94)[0], 1804, 0) < 1e-5


def test_a_gap_over_the_merger():
    reference, _ = windowed_source(43)
    gap = [reference.window(end, 0).end for end in (-200, 1850)]
    found = windowed(reference, fdr.Window(gaps=[gap]))
    expected = reference.whole - reference.until(1850, 0) + reference.until(-200, 0)
    assert reference.errors(found, expected).max() < 1e-5


def test_a_hard_edge_too_far_above_the_band_warns_and_a_taper_mends_it():
    reference, _ = windowed_source(45)
    with pytest.warns(fdr.AccuracyWarning, match="Lengthen the taper"):
        windowed(reference, reference.window(2500, 0))
    assert edge_error(reference, 2500, 300) < 1e-5


def test_a_hard_edge_at_the_merger_needs_no_warning():
    assert edge_error(windowed_source(45)[0], 0, 0) < 1e-5


@pytest.mark.campaign
@pytest.mark.parametrize("seeds", [range(60), range(60, 120)])
def test_many_edges_after_the_merger(seeds):
    worst, warned = dict.fromkeys((1e-3, 1e-5, 1e-6), 0.0), dict.fromkeys((1e-3, 1e-5, 1e-6), 0)
    for reference, edges in map(windowed_source, seeds):
        for edge in edges:
            window, expected = reference.window(*edge), reference.until(*edge)
            for tolerance in worst:
                try:
                    error = reference.errors(windowed(reference, window, tolerance=tolerance), expected).max()
                    worst[tolerance] = max(worst[tolerance], error / tolerance)
                except fdr.AccuracyWarning:
                    warned[tolerance] += 1
    print("worst error over tolerance:", worst, "warnings:", warned)
    assert max(worst.values()) < 2
    assert warned[1e-5] < 0.02 * 7 * len(seeds)
