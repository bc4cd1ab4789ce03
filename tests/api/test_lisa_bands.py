"""The exact transform in LISA, where TDI is decades weaker at the bottom of the band than at the top."""

import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references import lisa_time_domain
from tests.references.corners import as_array
from tests.references.lal_modes import lal_polarizations, octave_errors, seconds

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
    sky, low, high = options["sky"], low / binary.total_mass, high / binary.total_mass
    signal = lisa_time_domain.Signal(
        lambda f: lal_polarizations(binary, f, "IMRPhenomXHM"),
        (sky.longitude, sky.latitude, sky.psi),
        T_MERGER,
        lambda lowest, _: (
            -fdr.duration(binary, lowest, "IMRPhenomXHM") - 3e4 * seconds(binary),
            3e4 * seconds(binary),
        ),
    )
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
