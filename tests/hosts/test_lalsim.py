import pickle
from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse import lalsim
from tests.references.hosts import (
    BINARY,
    OURS,
    check_domains_agree,
    difference,
    expected,
    lal_arguments,
    values,
)
from tests.references.lal_modes import sequence

ALIGNED = replace(BINARY, spin_1=(0, 0, 0.3), spin_2=(0, 0, -0.2))
DOMAIN_ERROR = "Internal function call failed: Input domain error"


def fourier(name="FDRPhenomD_PN", dictionary=None, band=(0.25, 20, 512, 20), source=None):
    source = source or lal_arguments()
    return lalsim.SimInspiralChooseFDWaveform(*source, *band, dictionary, getattr(lalsim, name))


def at(frequencies, number, binary=BINARY, f_ref=20):
    source = lal_arguments(binary)
    return lalsim.SimInspiralChooseFDWaveformSequence(
        source[10], *source[:8], f_ref, *source[8:10], None, number, sequence(frequencies)
    )


def dictionary_with(**options):
    dictionary = lal.CreateDict()
    for name, value in options.items():
        getattr(lalsim, f"SimInspiralWaveformParamsInsert{name}")(dictionary, value)
    return dictionary


def with_modes(*modes):
    array = lalsim.SimInspiralCreateModeArray()
    for mode in modes:
        lalsim.SimInspiralModeArrayActivateMode(array, *mode)
    return dictionary_with(ModeArray=array)


def attributes(series):
    return series.name, series.epoch, series.f0, series.deltaF, series.sampleUnits, series.data.length


@pytest.mark.parametrize("name", OURS)
def test_each_call_gives_the_polarizations(name):
    number, wanted = lalsim.GetApproximantFromString(name), expected(name)
    assert difference(values(fourier(name)), wanted) < 1e-10
    frequencies = np.geomspace(20, 500, 50)
    assert difference(values(at(frequencies, number)), fdr.polarizations(BINARY, frequencies, name)) < 1e-10
    for function in (lalsim.SimInspiralChooseTDWaveform, lalsim.SimInspiralTD):
        pair = function(*lal_arguments(), 1 / 2048, 20, 0, None, number)
        check_domains_agree(
            values(pair), pair[0].epoch, pair[0].deltaT, values(fourier(name, band=(0.25, 20, 1024, 0)))
        )


@pytest.mark.parametrize("function", ["SimInspiralChooseFDWaveform", "SimInspiralFD"])
@pytest.mark.parametrize(
    "band",
    [(0.25, 20, 512, 20), (0.25, 20.1, 300.1, 0), (0.1, 5.1, 4096, 30), (0.3, 20, 500.2, 0), (4, 60, 512, 0)],
)
def test_attributes_and_aligned_values_are_lals(function, band):
    source = lal_arguments(ALIGNED, nodes=0.4)
    ours = getattr(lalsim, function)(*source, *band, None, lalsim.FDRPhenomD_PN)
    theirs = getattr(lalsimulation, function)(*source, *band, None, lalsimulation.IMRPhenomPv2)
    assert list(map(attributes, ours)) == list(map(attributes, theirs))
    # Given f_ref = 0, IMRPhenomD alone takes the start of SimInspiralFD's taper.
    band = (*band[:3], band[3] or band[1])
    aligned = values(getattr(lalsimulation, function)(*source, *band, None, lalsimulation.IMRPhenomD))
    last = np.flatnonzero(aligned[0])[-1] + 1  # IMRPhenomD leaves out the bin at f_max
    assert np.flatnonzero(values(ours)[0])[[0, -1]].tolist() in (
        [np.flatnonzero(aligned[0])[0], last - 1],
        [np.flatnonzero(aligned[0])[0], last],
    )
    assert difference(values(ours)[:, :last], aligned[:, :last]) < 1e-3


def test_a_typed_mass_survives_kilograms():
    mass = next(x for x in np.arange(300, 600) / 10 if x * lal.MSUN_SI / lal.MSUN_SI != x)
    binary = replace(BINARY, mass_1=mass)
    found = values(fourier("FDRPhenomXHM_PN", source=lal_arguments(binary)))
    assert difference(found, expected("FDRPhenomXHM_PN", binary)) < 1e-14


def test_zero_stands_for_the_cutoff_and_for_a_fitting_delta_f():
    source = lal_arguments(ALIGNED)
    for function, band in (
        ("SimInspiralChooseFDWaveform", (0.25, 20, 0, 0)),
        ("SimInspiralFD", (0, 10, 512, 0)),
    ):
        ours = getattr(lalsim, function)(*source, *band, None, lalsim.FDRPhenomD_PN)
        theirs = getattr(lalsimulation, function)(*source, *band, None, lalsimulation.IMRPhenomPv2)
        assert list(map(attributes, ours)) == list(map(attributes, theirs))
    final = lalsim.SimInspiralGetFinalFreq(*source[:8], lalsim.FDRPhenomD_PN)
    assert final == pytest.approx(0.2 / (61 * lal.MTSUN_SI))


def test_a_sequence_has_lals_attributes_and_takes_any_order():
    frequencies = np.array([25.0, 100, 40, 40, 300])
    ours, theirs = (at(np.unique(frequencies), x) for x in (lalsim.FDRPhenomD_PN, lalsim.IMRPhenomPv2))
    assert list(map(attributes, ours)) == list(map(attributes, theirs))
    assert np.array_equal(values(at(frequencies, lalsim.FDRPhenomD_PN)), values(ours)[:, [0, 2, 1, 1, 3]])


def test_f_ref_of_zero_is_the_start_of_the_band():
    for f_min in (20, 20.1):
        assert np.array_equal(*(values(fourier(band=(0.25, f_min, 512, f_ref))) for f_ref in (0, f_min)))
    assert np.array_equal(*(values(at([30.0, 50], lalsim.FDRPhenomD_PN, f_ref=f_ref)) for f_ref in (0, 30)))
    source = (*lal_arguments(), 0.25, 20, 512)
    assert np.array_equal(
        *(values(lalsim.SimInspiralFD(*source, f, None, lalsim.FDRPhenomD_PN)) for f in (0, 20))
    )


def test_modes_one_by_one_sum_to_the_joint_call():
    parts = [values(fourier("FDRPhenomXHM_PN", with_modes(mode))) for mode in ((2, -2), (3, 3))]
    joint = values(fourier("FDRPhenomXHM_PN", with_modes((2, 2), (2, -2), (3, 3), (3, -3))))
    assert difference(joint, expected("FDRPhenomXHM_PN", modes=[(2, 2), (3, 3)])) < 1e-10
    assert difference(sum(parts), joint) < 1e-3
    for dictionary, message in (
        (with_modes((3, 3)), r"\(3, 3\), which FDRPhenomD_PN lacks"),
        (with_modes(), "at least one"),
    ):
        with pytest.raises(RuntimeError, match=message):
            fourier("FDRPhenomD_PN", dictionary)


def test_the_dictionary_gives_a_tolerance_and_is_left_alone():
    dictionary = dictionary_with(FDRTolerance=1e-5, TidalLambda1=0, PNAmplitudeOrder=0, PNPhaseOrder=-1)
    for _ in range(2):
        found = values(fourier(dictionary=dictionary))
    assert difference(found, expected("FDRPhenomD_PN", tolerance=1e-5)) < 1e-10
    assert difference(found, expected("FDRPhenomD_PN")) > 1e-8
    assert lal.DictSize(dictionary) == 4


def test_redshift_is_applied_where_lal_applies_it():
    band = (0.25, 20, 512, 20)
    ours, theirs = (
        lalsim.SimInspiralFD(*lal_arguments(ALIGNED), *band, dictionary_with(Redshift=0.3), number)
        for number in (lalsim.FDRPhenomD_PN, lalsim.IMRPhenomD)
    )
    assert difference(values(ours), values(theirs)) < 1e-3


@pytest.mark.parametrize(
    ("option", "value", "key"),
    [
        ("TidalLambda1", 300, "lambda1"),
        ("NonGRDChi2", 0.1, "dchi2"),
        ("PNPhaseOrder", 0, "phaseO"),
        ("PhenomXPrecVersion", 320, "PrecVersion"),
        ("NumRelData", "file.h5", "numreldata"),
        ("Redshift", 0.3, "redshift"),
    ],
)
def test_options_that_we_cannot_honour_are_refused(option, value, key):
    with pytest.raises(RuntimeError, match=f"Invalid argument.*cannot honour {key}") as caught:
        fourier(dictionary=dictionary_with(**{option: value}))
    assert isinstance(caught.value, ValueError)


def test_eccentricity_is_refused():
    with pytest.raises(RuntimeError, match=r"eccentricity = 0\.1"):
        fourier(source=lal_arguments(eccentricity=0.1))


@pytest.mark.parametrize(
    ("index", "value", "name"), [(0, -1.0, "mass_1"), (4, 1.2, "spin_1"), (15, 5000.0, "f_min")]
)
def test_a_bad_source_raises_lals_domain_error(index, value, name):
    arguments = [*lal_arguments(ALIGNED), 0.25, 20, 8192, 20, None]
    arguments[index] = value
    for number in (lalsim.IMRPhenomD, lalsim.FDRPhenomD_PN):
        with pytest.raises(RuntimeError) as caught:
            lalsim.SimInspiralChooseFDWaveform(*arguments, number)
        assert caught.value.args == (DOMAIN_ERROR,)
    assert name in caught.value.__notes__[0]
    assert pickle.loads(pickle.dumps(caught.value)).args == (DOMAIN_ERROR,)


@pytest.mark.parametrize("name", OURS)
def test_look_ups_answer_as_for_a_precessing_model(name):
    number = lalsim.SimInspiralGetApproximantFromString(name.lower())
    assert number == getattr(lalsim, name) > lalsim.NumApproximants
    assert (
        lalsim.GetStringFromApproximant(number) == lalsim.SimInspiralGetStringFromApproximant(number) == name
    )
    for function in (
        "ImplementedFDApproximants",
        "ImplementedTDApproximants",
        "GetSpinSupportFromApproximant",
        "GetSpinFreqFromApproximant",
        "GetAllowZeroMinFreqFromApproximant",
    ):
        look_up = getattr(lalsim, f"SimInspiral{function}")
        assert look_up(number) == look_up(lalsim.IMRPhenomXPHM)
    assert lalsim.SimInspiralApproximantAcceptTestGRParams(number) == lalsim.SIM_INSPIRAL_NO_TESTGR_PARAMS


def test_all_else_passes_through():
    assert lalsim.SimNoisePSDaLIGOZeroDetHighPower is lalsimulation.SimNoisePSDaLIGOZeroDetHighPower
    assert set(dir(lalsimulation)) < set(dir(lalsim))
    arguments = (*lal_arguments(), 0.25, 20, 512, 20, None, lalsim.IMRPhenomXPHM)
    assert np.array_equal(
        *(values(x.SimInspiralChooseFDWaveform(*arguments)) for x in (lalsim, lalsimulation))
    )
    with pytest.raises(RuntimeError):
        lalsim.GetApproximantFromString("Unknown")
    with pytest.raises(TypeError):
        lalsim.SimInspiralChooseFDWaveform(1.0, lalsim.FDRPhenomD_PN)


def test_lals_keywords_work():
    pair = lalsim.SimInspiralChooseFDWaveform(
        *lal_arguments(),
        approximant=lalsim.FDRPhenomD_PN,
        LALpars=None,
        f_ref=20,
        f_max=512,
        f_min=20,
        deltaF=0.25,
    )
    assert np.array_equal(values(pair), values(fourier()))
    assert pickle.loads(pickle.dumps(lalsim.SimInspiralTD)) is lalsim.SimInspiralTD


def test_register_can_be_repeated_and_undone():
    before = dict(vars(lalsimulation))
    assert "MarsatBaker" not in before
    try:
        lalsim.register()
        lalsim.register()
        number = lalsimulation.GetApproximantFromString("FDRPhenomD_PN")
        pair = lalsimulation.SimInspiralChooseFDWaveform(*lal_arguments(), 0.25, 20, 512, 20, None, number)
        assert np.array_equal(values(pair), values(fourier()))
        assert lalsimulation.GetApproximantFromString("IMRPhenomD") == lalsimulation.IMRPhenomD
    finally:
        lalsim.unregister()
    lalsim.unregister()
    assert vars(lalsimulation) == before
