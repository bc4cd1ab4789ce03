import pickle
from importlib import import_module

import lal
import numpy as np
import pytest
from astropy import units
from lalsimulation import gwsignal

import lalfdresponse as fdr
from lalfdresponse import lalsim
from lalfdresponse.hosts import gwsignal as ours
from tests.references.hosts import BINARY, OURS, check_domains_agree, difference, expected

pytestmark = pytest.mark.filterwarnings("ignore:This code is currently UNREVIEWED")

SPINS = dict(zip([f"spin{n}{x}" for n in "12" for x in "xyz"], BINARY.spin_1 + BINARY.spin_2, strict=True))
PARAMETERS = {
    "mass1": BINARY.mass_1 * lal.MSUN_SI * units.kg,
    "mass2": BINARY.mass_2 * units.solMass,
    **{name: value * units.one for name, value in SPINS.items()},
    "distance": BINARY.distance * units.Mpc,
    "inclination": (BINARY.inclination * units.rad).to(units.deg),
    "phi_ref": BINARY.phi_ref * units.rad,
    "eccentricity": 0 * units.one,
    "f22_start": 20 * units.Hz,
    "f22_ref": 20 * units.Hz,
    "f_max": 1024 * units.Hz,
    "deltaF": 0.25 * units.Hz,
    "deltaT": units.s / 2048,
    "condition": 0,
}
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=1024)
VIEW = BINARY.inclination * units.rad, (np.pi / 2 - BINARY.phi_ref) * units.rad


@pytest.fixture(params=["our class", "by name"])
def generator_of(request):
    if request.param == "our class":
        yield lambda name: getattr(ours, name)()
    else:
        lalsim.register()
        yield gwsignal.gwsignal_get_waveform_generator
        lalsim.unregister()


def values(pair):
    return np.array([series.value for series in pair])


def fourier(parameters):
    return values(gwsignal.GenerateFDWaveform(parameters, ours.FDRPhenomD_PN()))


def without(*names):
    return {name: value for name, value in PARAMETERS.items() if name not in names}


@pytest.mark.parametrize("name", OURS)
def test_both_domains_give_the_polarizations(generator_of, name):
    generator = generator_of(name)
    spectra = gwsignal.GenerateFDWaveform(PARAMETERS, generator)
    assert difference(values(spectra), expected(name, grid=GRID)) < 1e-7
    for condition in (0, 1):
        pair = gwsignal.GenerateTDWaveform(PARAMETERS | {"condition": condition}, generator)
        check_domains_agree(values(pair), pair.hp.t0.value, pair.hp.dt.value, values(spectra))


def test_series_are_laid_out_as_gwsignals_own():
    found, wanted = (
        gwsignal.GenerateFDWaveform(PARAMETERS, generator)
        for generator in (ours.FDRPhenomD_PN(), gwsignal.gwsignal_get_waveform_generator("IMRPhenomPv2"))
    )
    for one, other in zip(found, wanted, strict=True):
        for attribute in ("name", "unit", "f0", "df", "epoch", "size"):
            assert getattr(one, attribute) == getattr(other, attribute)


def test_conditioning_tapers_and_keeps_the_clock():
    plain, tapered = fourier(PARAMETERS), fourier(PARAMETERS | {"condition": 1})
    assert difference(tapered[:, 80:], plain[:, 80:]) < 1e-3
    assert not plain[:, :80].any()
    assert tapered[:, 75:80].all()


def test_modes_sum_to_the_polarizations(generator_of):
    generator, parameters = generator_of("FDRPhenomXHM_PN"), PARAMETERS | {"lmax": 3}
    wanted = expected("FDRPhenomXHM_PN", grid=GRID, modes=[(2, 2), (2, 1), (3, 3), (3, 2)])
    modes = gwsignal.GenerateFDModes(parameters, generator)
    assert {key for key in modes if isinstance(key, tuple)} == {
        (l, m) for l in (2, 3) for m in range(-l, l + 1)
    }
    assert np.array_equal(modes[2, 2].frequencies.value, np.arange(-4096, 4097) / 4)
    assert difference(values(modes(*VIEW))[:, 4096:], wanted) < 1e-3
    pair = gwsignal.GenerateTDModes(parameters, generator)(*VIEW)
    check_domains_agree(values(pair), pair.hp.t0.value, pair.hp.dt.value, wanted)


def test_f_ref_left_out_zero_and_f_min_are_the_same():
    start = {"f22_start": 25 * units.Hz}
    wanted = fourier(PARAMETERS | start | {"f22_ref": 25 * units.Hz})
    assert np.array_equal(fourier(PARAMETERS | start | {"f22_ref": 0 * units.Hz}), wanted)
    with pytest.warns(UserWarning, match="20 Hz"):
        assert np.array_equal(fourier(without("f22_ref") | start), wanted)


def test_other_forms_of_the_masses_and_spins():
    x, y, z = BINARY.spin_1
    forms = {
        "total_mass": 61 * units.solMass,
        "mass_ratio": 17 / 44 * units.one,
        "spin1_norm": np.linalg.norm((x, y, z)) * units.one,
        "spin1_tilt": np.arctan2(np.hypot(x, y), z) * units.rad,
        "spin1_phi": np.arctan2(y, x) * units.rad,
    }
    rest = without("mass1", "mass2", "spin1x", "spin1y", "spin1z")
    assert difference(fourier(rest | forms), fourier(PARAMETERS)) < 1e-4
    with pytest.raises(fdr.InputError, match="two mass parameters"):
        fourier(PARAMETERS | forms)


def test_the_shape_that_external_python_expects():
    """LAL builds the class from its dictionary in plain numbers, then calls its methods with Quantities."""
    routing = {"module": "lalfdresponse.hosts.gwsignal", "object": "FDRPhenomD_PN"}
    in_si = {name: getattr(value, "si", value) for name, value in PARAMETERS.items()}
    kind = getattr(import_module(routing["module"]), routing["object"])
    instance = kind(**{name: getattr(value, "value", value) for name, value in in_si.items()})
    pair = kind.generate_fd_waveform(instance, **in_si, **routing)
    assert type(pair) is tuple
    assert difference(values(pair), fourier(PARAMETERS)) < 1e-9
    modes = kind.generate_td_modes(instance, **in_si, **routing)
    assert all(type(l) is type(m) is int for l, m in modes)
    for series in (*pair, *modes.values(), *kind.generate_td_waveform(instance, **in_si, **routing)):
        assert isinstance(series.name, str)
        assert series.epoch.to_value("gps", "decimal") <= 0


def test_options_are_honoured_and_a_generator_pickles():
    generator = pickle.loads(pickle.dumps(ours.FDRPhenomXHM_PN(tolerance=1e-4)))
    wanted = expected("FDRPhenomXHM_PN", grid=GRID, modes=[(3, 3)], tolerance=1e-4)
    for modes in ([(3, 3)], "[(3,+3),(3,-3)]"):
        assert (
            difference(values(generator.generate_fd_waveform(**PARAMETERS, ModeArray=modes)), wanted) < 1e-7
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lambda1": 300 * units.one}, "cannot honour lambda1"),
        ({"eccentricity": 0.1 * units.one}, "cannot honour eccentricity"),
        ({"inclinaton": 1 * units.rad}, "Did you mean 'inclination'"),
        ({"mass1": 36}, "mass1 = 36 has no unit"),
        ({"distance": 4 * units.s}, "wrong unit"),
        ({"spin1z": 2 * units.one}, "Input domain error"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(fdr.InputError, match=message):
        fourier(PARAMETERS | change)
