from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references.hosts import BINARY, difference, lal_arguments, transform, values
from tests.references.lal_modes import lal_polarizations, octave_errors, seconds


def random_binary(generator, total_mass, precessing):
    ratio = generator.uniform(1, 6)
    spins = generator.uniform(-0.5, 0.5, (2, 3)) * (precessing, precessing, 1.7 - precessing * 0.7)
    return fdr.Binary(
        mass_1=total_mass * ratio / (1 + ratio),
        mass_2=total_mass / (1 + ratio),
        spin_1=spins[0],
        spin_2=spins[1],
        inclination=generator.uniform(0, np.pi),
        phi_ref=generator.uniform(0, 6),
        f_ref=1000 / total_mass,
    )


@pytest.mark.parametrize("approximant", ["IMRPhenomD", "IMRPhenomXHM", "FDRPhenomD_PN", "FDRPhenomXHM_PN"])
@pytest.mark.parametrize(("total_mass", "f_min"), [(12, 30), (70, 20), (400, 20), (3e6, 2e-4)])
def test_the_transform_is_the_fourier_domain_model(approximant, total_mass, f_min):
    precessing = approximant.endswith("PN")
    binary = random_binary(np.random.default_rng([len(approximant), int(total_mass)]), total_mass, precessing)
    delta_t = 2.0 ** np.floor(np.log2(1.5 * seconds(binary)))
    pair = fdr.time_domain_polarizations(binary, delta_t=delta_t, f_min=f_min, approximant=approximant)
    delta_f = 1 / (2**13 * delta_t)
    found = transform(values(pair), pair[0].epoch, delta_t, delta_f)
    frequencies = np.arange(found.shape[1]) * delta_f
    band = (frequencies >= f_min) & (frequencies < 0.1 / seconds(binary))
    if precessing:
        wanted = np.array(fdr.polarizations(binary, frequencies[band], approximant, tolerance=1e-4))
    else:
        wanted = lal_polarizations(binary, frequencies[band], approximant)
    assert octave_errors(found[:, band], wanted, frequencies[band]).max() < 1e-3
    # It starts and ends quietly, and holds nothing far below the band.
    size = np.hypot(*values(pair))
    assert size[0] < 1e-4 * size.max()
    assert size[-1] < 1e-3 * size.max()
    below = frequencies < 0.65 * min(f_min, 0.0117 / seconds(binary))
    assert np.abs(found[:, below]).max() < 1e-3 * np.abs(found).max()


def test_it_is_lals_waveform_but_for_lals_shift_of_the_peak():
    binary = replace(BINARY, spin_1=(0, 0, 0.3), spin_2=(0, 0, -0.2), inclination=0)
    ours = fdr.time_domain_polarizations(binary, delta_t=1 / 4096, f_min=20, approximant="IMRPhenomD")
    theirs = lalsimulation.SimInspiralTD(
        *lal_arguments(binary), 1 / 4096, 20, 20, None, lalsimulation.IMRPhenomD
    )
    for one, other in zip(ours, theirs, strict=True):
        assert (one.name, one.deltaT, one.f0) == (other.name, other.deltaT, other.f0)
        assert one.sampleUnits == other.sampleUnits == lal.StrainUnit
    peaks = [np.hypot(*values(pair)).argmax() for pair in (ours, theirs)]
    near = [values(pair)[:, peak - 400 : peak + 40] for pair, peak in zip((ours, theirs), peaks, strict=True)]
    assert difference(*near) < 0.02  # LAL high-passes its series


def test_f_ref_is_fixed_before_the_band_is_widened():
    options = {"delta_t": 1 / 1024, "f_min": 20, "approximant": "FDRPhenomD_PN"}
    found, wanted = (
        values(fdr.time_domain_polarizations(x, **options)) for x in (replace(BINARY, f_ref=0), BINARY)
    )
    assert np.array_equal(found, wanted)


def test_signal_above_the_nyquist_frequency_is_not_aliased():
    binary = fdr.Binary(mass_1=8, mass_2=6, f_ref=30)
    pair = fdr.time_domain_polarizations(binary, delta_t=1 / 256, f_min=30, approximant="IMRPhenomD")
    frequencies = np.arange(30, 110.0)
    found = transform(values(pair), pair[0].epoch, 1 / 256, 1.0)[:, 30:110]
    assert difference(found, lal_polarizations(binary, frequencies, "IMRPhenomD")) < 3e-3  # the cut rings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delta_t": 0}, "delta_t = 0"),
        ({"delta_t": 4096}, "Nyquist"),
        ({"f_min": 0}, "f_min = 0"),
        ({"f_min": 0.01}, "samples"),
        ({"modes": [(3, 3)]}, "lacks"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.time_domain_polarizations(
            BINARY, **{"delta_t": 1 / 1024, "f_min": 20, "approximant": "FDRPhenomD_PN"} | options
        )
