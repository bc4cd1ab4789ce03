import subprocess
import sys
from importlib.metadata import entry_points

import lal
import lalsimulation
import numpy as np
import pytest
from pycbc import coordinates, waveform
from pycbc.detector import Detector
from pycbc.inference.models import Relative
from pycbc.types import FrequencySeries
from pycbc.waveform.generator import FDomainDirectDetFrameGenerator
from pycbc.waveform.waveform import get_waveform_end_frequency

import lalfdresponse as fdr
from tests.references.hosts import BINARY, OURS, check_domains_agree, difference, expected, values
from tests.references.lal_modes import lal_mode

SOURCE = {
    "mass1": 44, "mass2": 17, "spin1x": 0.5, "spin1y": 0.2, "spin1z": 0.3, "spin2x": -0.1, "spin2y": 0.3,
    "spin2z": -0.2, "distance": 400, "inclination": 1.0, "coa_phase": 0.3, "f_lower": 20,
}  # fmt: skip
MASSIVE = fdr.Binary(mass_1=1e6, mass_2=5e5, spin_1=(0, 0, 0.3), distance=6e4, inclination=0.7, f_ref=5e-4)
SKY = fdr.Sky.ecliptic(np.pi / 5, np.pi / 4, 0.4)
IN_LISA = {
    "approximant": "FDRPhenomD_LISA", "mass1": 1e6, "mass2": 5e5, "spin1z": 0.3, "distance": 6e4,
    "inclination": 0.7, "f_lower": 5e-4, "tc": 1.6e7, "eclipticlongitude": SKY.longitude,
    "eclipticlatitude": SKY.latitude, "polarization": SKY.psi,
}  # fmt: skip
CHANNELS = ["LISA_A", "LISA_E", "LISA_T"]
LISA_GRID = fdr.Grid(delta_f=2.0**-18, f_min=131 * 2.0**-18, f_max=2.0**-6)  # the bin below f_lower
POINTS = np.geomspace(5e-4, 0.015, 40)


def fourier(approximant="FDRPhenomD_PN", **changes):
    return waveform.get_fd_waveform(
        approximant=approximant, **SOURCE | {"delta_f": 0.25, "f_final": 512} | changes
    )


def lisa_sequence(parameters=IN_LISA, **changes):
    found = waveform.get_fd_det_waveform_sequence(
        **{"ifos": CHANNELS, "sample_points": POINTS} | parameters | changes
    )
    return np.array([row.numpy() for row in found.values()])


def lisa_response(grid=POINTS, lisa=None, binary=MASSIVE, **changes):
    options = {"sky": SKY, "t_merger": 1.6e7, "approximant": "IMRPhenomD"} | changes
    return list((lisa or fdr.LISA()).response(binary, grid, **options).values())


def assert_each_channel(found, wanted, tolerance=1e-9):
    """T is tiny, so it is compared on its own."""
    for one, other in zip(found, wanted, strict=True):
        assert difference(one, other) < tolerance


@pytest.mark.parametrize("name", OURS)
def test_each_call_gives_the_polarizations(name):
    assert difference(fourier(name), expected(name)) < 1e-10
    points = np.geomspace(20, 500, 50)
    found = waveform.get_fd_waveform_sequence(approximant=name, sample_points=points, **SOURCE)
    assert difference(found, fdr.polarizations(BINARY, points, name)) < 1e-10
    pair = waveform.get_td_waveform(approximant=name, delta_t=1 / 2048, **SOURCE)
    check_domains_agree(pair, pair[0].start_time, pair[0].delta_t, fourier(name, f_final=1024))


def test_series_are_laid_out_as_pycbcs_own():
    for f_final in (0, 300):
        for ours, theirs in zip(
            *(fourier(x, f_final=f_final) for x in ("FDRPhenomD_PN", "IMRPhenomPv2")), strict=True
        ):
            assert (len(ours), ours.delta_f, ours.epoch, ours.dtype) == (
                len(theirs),
                theirs.delta_f,
                theirs.epoch,
                theirs.dtype,
            )


def test_a_new_process_needs_only_the_installation():
    script = f"""
import sys
from pycbc import waveform
assert "numba" not in sys.modules and "lalfdresponse.api" not in sys.modules
pair = waveform.get_td_waveform(approximant="FDRPhenomD_PN", delta_t=1 / 1024, **{SOURCE})
print(float(pair[0].start_time), *pair[0], *pair[1])
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    epoch, *samples = map(float, output.splitlines()[-1].split())
    check_domains_agree(np.reshape(samples, (2, -1)), epoch, 1 / 1024, expected("FDRPhenomD_PN"))


def test_every_approximant_has_its_entry_points_and_none_shadows_lal():
    def names(group):
        return {x.name for x in entry_points(group=f"pycbc.waveform.{group}") if "lalfdresponse" in x.value}

    assert set(OURS) == {name for name in fdr.approximants() if not hasattr(lalsimulation, name)}
    assert names("fd") == names("td") == names("fd_sequence") == set(OURS)
    assert names("fd_det") == names("fd_det_sequence")
    assert names("fd_det") == {f"{name.replace('IMR', 'FDR')}_LISA" for name in fdr.approximants()}
    assert names("length") == names("end_freq") == names("fd") | names("fd_det")
    for name in names("length"):
        with pytest.raises(RuntimeError):
            lalsimulation.GetApproximantFromString(name)


def test_f_ref_left_out_zero_and_f_lower_are_the_same():
    assert np.array_equal(fourier(f_lower=25), fourier(f_lower=25, f_ref=25))
    assert np.array_equal(fourier(f_lower=25, f_ref=0), fourier(f_lower=25, f_ref=25))


def test_options_are_honoured_and_unknown_keys_tolerated():
    found = fourier(
        "FDRPhenomXHM_PN", mode_array="22 33", tolerance=1e-4, long_asc_nodes=np.pi / 4, ra=1, other=None
    )
    plus, cross = expected("FDRPhenomXHM_PN", modes=[(2, 2), (3, 3)], tolerance=1e-4)
    assert difference(found, [cross, -plus]) < 1e-10


@pytest.mark.parametrize("option", ["lambda1", "eccentricity", "dchi3", "phase_order", "dquad_mon2"])
def test_physics_that_we_lack_is_refused(option):
    with pytest.raises(fdr.InputError, match=f"cannot honour {option}"):
        fourier(**{option: 0.5})


@pytest.mark.parametrize("name", ["FDRPhenomD_PN", "FDRPhenomXHM_PN", "FDRPhenomXHM_LISA"])
def test_the_length_is_never_shorter_than_the_signal(name):
    source = {"mass1": 1e6, "mass2": 8e5, "f_lower": 1e-4}
    length = waveform.get_waveform_filter_length_in_time(name, **source)
    # The time at which LAL's highest mode passes f_lower, from the slope of its phase.
    binary, order = fdr.Binary(mass_1=1e6, mass_2=8e5, f_ref=1e-4), 4 if "XHM" in name else 2
    low, high = lal_mode(binary, np.array([1e-4, 1e-4 + 1e-9]), "IMRPhenomXHM", order, order)
    assert 1 < length / (np.angle(high / low) / (2 * np.pi * 1e-9)) < 1.3
    cutoff = (0.3 if "XHM" in name else 0.2) / (1.8e6 * lal.MTSUN_SI)
    assert get_waveform_end_frequency(approximant=name, **source) == pytest.approx(cutoff)


def test_lisa_on_a_grid_leaves_tc_to_pycbc():
    band = {"delta_f": LISA_GRID.delta_f, "f_final": LISA_GRID.f_max}
    found = waveform.get_fd_det_waveform(ifos=CHANNELS, **IN_LISA, **band)
    assert list(found) == CHANNELS
    wanted = values(lisa_response(LISA_GRID, epoch=1.6e7))
    assert_each_channel([x.numpy() for x in found.values()], wanted, 1e-5)
    fixed = {name: value for name, value in IN_LISA.items() if name != "tc"}
    generator = FDomainDirectDetFrameGenerator(
        epoch=1.59e7, detectors=CHANNELS, variable_args=["tc"], **fixed, **band
    )
    wanted = values(lisa_response(LISA_GRID, epoch=1.59e7))
    assert_each_channel([x.numpy() for x in generator.generate(tc=1.6e7).values()], wanted, 1e-4)


def test_lisa_at_sample_points_applies_tc_and_its_options():
    assert_each_channel(lisa_sequence(), lisa_response())
    assert_each_channel(lisa_sequence(ifos="LISA_T"), lisa_response()[2:], 1e-4)
    assert_each_channel(lisa_sequence(tdi=1.5, f_lower=None), lisa_response(lisa=fdr.LISA(generation=1)))
    assert_each_channel(lisa_sequence(t_offset=7e6), lisa_response(t_merger=2.3e7, epoch=7e6))
    window = fdr.Window(start=1.6e7 - 2e4, taper=200)
    assert_each_channel(lisa_sequence(t_obs_start=2e4), lisa_response(window=window))
    assert_each_channel(lisa_sequence(long_asc_nodes=0.3, polarization=0.7), lisa_response())
    precessing = fdr.Binary(**vars(MASSIVE) | {"spin_1": (0.4, 0, 0.3)})
    found = lisa_sequence(approximant="FDRPhenomD_PN_LISA", spin1x=0.4)
    assert_each_channel(found, lisa_response(binary=precessing, approximant="FDRPhenomD_PN"))


def test_lisas_sky_in_each_frame():
    rest = {name: value for name, value in IN_LISA.items() if "ecliptic" not in name}
    sky = SKY.to_equatorial()
    assert_each_channel(
        lisa_sequence(rest, ra=sky.ra, dec=sky.dec, polarization=sky.psi), lisa_response(), 1e-7
    )
    names = ("tc", "eclipticlongitude", "eclipticlatitude", "polarization")
    moved = coordinates.ssb_to_lisa(*(IN_LISA[name] for name in names), t0=0)
    # PyCBC's year differs from the orbit's by 1.5e-6.
    found = lisa_sequence(ref_frame="LISA", **dict(zip(names, moved, strict=True)))
    assert_each_channel(found, lisa_response(), 1e-3)


def test_lisa_in_the_time_domain_peaks_when_the_merger_arrives():
    found = waveform.get_td_det_waveform_from_fd_det(
        ifos=CHANNELS[:2], delta_t=5.0, rwrap=5000, f_ref=5e-4, **IN_LISA
    )
    size = np.hypot(*(series.numpy() for series in found.values()))
    arrival = fdr.LISA().to_lisa_frame(SKY, 1.6e7).t_merger
    assert abs(arrival - 1.6e7) > 200
    assert abs(found["LISA_A"].sample_times[size.argmax()] - arrival) < 100


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ifos": "H1"}, "channel in ifos"),
        ({"tdi": 3}, "tdi"),
        ({"ref_frame": "ssb"}, "'SSB'"),
        ({"tc": None}, "tc"),
    ],
)
def test_bad_lisa_input_is_named(change, message):
    with pytest.raises(fdr.InputError, match=message):
        lisa_sequence(**change)


def test_pycbc_may_not_move_a_precessing_binarys_f_ref():
    precessing = IN_LISA | {"approximant": "FDRPhenomD_PN_LISA", "spin1x": 0.4}
    with pytest.raises(fdr.InputError, match="give f_ref"):
        waveform.get_td_det_waveform_from_fd_det(ifos="LISA_A", delta_t=5.0, **precessing)


def check_relative(data, noise, band, truth, step):
    """With no noise, ln L is half the squared signal-to-noise ratio at the truth, and lower beside it."""
    data = {
        name: FrequencySeries(x, delta_f=band.delta_f, epoch=truth["tc"] // 4 * 4 - 3 / 4 / band.delta_f)
        for name, x in data.items()
    }
    noise = {name: FrequencySeries(x, delta_f=band.delta_f) for name, x in zip(data, noise, strict=True)}
    wanted = sum(2 * band.delta_f * (abs(data[x].numpy()) ** 2 / noise[x].numpy())[1:-1].sum() for x in data)
    static = {name: value for name, value in truth.items() if name != "mass1"}
    model = Relative(
        ["mass1"], data, dict.fromkeys(data, band.f_min), psds=noise, static_params=static,
        fiducial_params={"mass1": truth["mass1"] + step}, marginalize_phase=False, epsilon=0.02,
    )  # fmt: skip
    model.update(mass1=truth["mass1"])
    assert model.loglr == pytest.approx(wanted, abs=0.1)
    model.update(mass1=truth["mass1"] + 3 * step)
    assert model.loglr < wanted - 0.5


def test_relative_binning_in_lisa():
    start = 1.6e7 - 0.75 / LISA_GRID.delta_f
    data = dict(zip(CHANNELS, values(lisa_response(LISA_GRID, epoch=start)), strict=True))
    check_relative(data, fdr.LISA().psd(LISA_GRID).values(), LISA_GRID, IN_LISA | {"f_ref": 5e-4}, 30)


def test_relative_binning_on_the_ground():
    band, place = fdr.Grid(delta_f=0.25, f_min=20, f_max=512), (1.0, 0.3, 0.4, 1e9)
    site = Detector("H1")
    delay = 3 + site.time_delay_from_earth_center(1.0, 0.3, 1e9)
    strain = np.dot(site.antenna_pattern(*place), expected("FDRPhenomD_PN")) * np.exp(
        -2j * np.pi * band.frequencies * delay
    )
    truth = SOURCE | dict(zip(("ra", "dec", "polarization", "tc"), place, strict=True))
    truth |= {"approximant": "FDRPhenomD_PN", "f_ref": 20}
    check_relative({"H1": strain}, [fdr.psd("aLIGOZeroDetHighPower", band)], band, truth, 0.05)
