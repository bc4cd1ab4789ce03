"""The paper's claims for its methods, against the time domain."""

import math

import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.paper.faithfulness import INCLINATIONS, Comparison
from lalfdresponse.analysis.paper.lisa_parts import merging, slow
from lalfdresponse.parameters.paper_cases import TILTS, paper_case
from tests.references import lisa_time_domain
from tests.references.lal_modes import lal_polarizations
from tests.references.lisa_time_domain import Signal
from tests.references.precession_by_fft import precessing_polarizations

# The methods are measured here, also where they fail.
pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning")

ANGLES = (np.pi / 4, np.pi / 3, 0.0)
LEADING, BEST = fdr.Perturbative(0, 0, False), fdr.Convolution(fdr.Perturbative(3, 1))


def link_errors(binary, low, high, methods):
    """Each method's error in the paper's link, with the orbital delay, against lisagwresponse."""
    binary = fdr.Binary(mass_1=binary.mass_1, mass_2=binary.mass_2, inclination=np.pi / 3, f_ref=low)
    signal = Signal(lambda f: lal_polarizations(binary, f, "IMRPhenomD"), ANGLES, 0.0)
    frequencies, exact = lisa_time_domain.response(signal, low, high, rigid=True)
    options = {"sky": fdr.Sky.ecliptic(*ANGLES), "t_merger": 0, "channels": ["21"], "tolerance": 1e-7}
    found = (
        fdr.LISA(rigid=True).response(binary, frequencies, approximant="IMRPhenomD", method=method, **options)
        for method in methods
    )
    return [lisa_time_domain.error(one, exact, ["21"]) for one in found]


@pytest.mark.parametrize(
    ("mass", "low", "high"),
    [
        *((1e7, low, 2 * low) for low in (3e-5, 1e-4, 5e-4, 1e-3)),
        (1e2, 0.00945, 0.00965),  # the first half year of ten
        (1e2, 0.03, 0.0305),
        (1e2, 0.95, 1.0),
    ],
)
def test_third_order_with_amplitude_and_delay_reaches_1e_5_for_merging_binaries(mass, low, high):
    leading, corrected = link_errors(merging(mass, 2)[0], low, high, [LEADING, fdr.Perturbative(3, 1, True)])
    assert corrected < 1e-5 < leading


def test_a_massive_binary_needs_more_at_the_lowest_frequencies():
    methods = fdr.Perturbative(3, 1), fdr.Perturbative(10, 2, cubic=True), None
    third, tenth, chosen = link_errors(merging(1e7, 2)[0], 1e-5, 2e-5, methods)
    assert 1e-4 < third < 1e-2
    assert chosen < 1e-5
    assert tenth < third / 10


@pytest.mark.parametrize("mass", [50, 15])
def test_comb_serves_both_slow_binaries_and_the_stencil_only_the_heavier(mass):
    binary, band = slow(mass, 2)
    comb, *stencils = link_errors(binary, *band, [fdr.Comb(), *(fdr.Perturbative(n) for n in (5, 10, 20))])
    assert comb < 1e-5
    if mass == 50:
        assert stencils[-1] < 1e-4
    else:
        assert min(stencils) > 0.1


@pytest.mark.parametrize("case", TILTS)
def test_third_order_with_the_convolution_keeps_the_unfaithfulness_under_2e_3(case):
    comparison = Comparison(case)
    views = [(mass, angle) for mass in (20, 60, 100, 160, 260, 400) for angle in INCLINATIONS.values()]
    values = [comparison.unfaithfulness(BEST, *view) for view in views]
    assert max(values) < 2e-3

    # The worst of them again, from a plain FFT and the public polarizations.
    mass, inclination = views[np.argmax(values)]
    view = comparison.viewed(inclination)
    binary = paper_case(case, mass, inclination=view.inclination, phi_ref=view.phi_ref)
    frequencies, exact = precessing_polarizations(binary, 20, "MarsatBaker")
    step = math.ceil(frequencies.size / 2000)
    frequencies, exact = frequencies[::step], exact[:, ::step]
    again = fdr.unfaithfulness(
        tuple(exact),
        lambda moved: fdr.polarizations(moved, frequencies, "MarsatBaker", method=BEST),
        binary,
        psd="aLIGOZeroDetHighPower",
        axis=comparison.pole,
        frequencies=frequencies,
    )
    assert again == pytest.approx(max(values), rel=0.05)
