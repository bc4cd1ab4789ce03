"""LISA's options, frames and inputs. Its accuracy is tested in test_lisa_accuracy.py."""

import pickle

import astropy.units as u
import h5py
import lal
import lisaorbits
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.parameters.sky import wave_axes
from tests.references.lisa_orbits import DriftingOrbits, wandering_orbits

BINARY = fdr.Binary(mass_1=1e6, mass_2=5e5, distance=1e4, inclination=1.0, f_ref=1e-3)
SKY = fdr.Sky.ecliptic(longitude=np.pi / 5, latitude=np.pi / 4, psi=0.4)
FREQUENCIES = np.geomspace(3e-4, 2e-2, 60)
T_MERGER = 0.5 * lal.YRSID_SI


def respond(lisa, grid=FREQUENCIES, **options):
    return lisa.response(
        BINARY, grid, **{"sky": SKY, "t_merger": T_MERGER, "approximant": "IMRPhenomD"} | options
    )


def distance(a, b):
    return np.linalg.norm(a - b) / np.linalg.norm(b)


def test_the_merger_arrives_after_the_orbital_and_tdi_delays():
    grid, epoch = fdr.Grid(delta_f=2**-18, f_min=3e-4, f_max=0.25), T_MERGER - 2e5
    found = respond(fdr.LISA(), grid, epoch=epoch)
    plus, _ = fdr.polarizations(BINARY, grid, approximant="IMRPhenomD")
    frequencies, arm = grid.frequencies, 2.5e9 / lal.C_SI
    # The same filter as TDI's but with no delay, so that both signals peak at the same feature.
    x = 2 * np.pi * frequencies * arm
    bare = plus.data.data * x * np.sin(x) * np.sin(2 * x) * np.exp(-2j * np.pi * frequencies * 2e5)

    def peak(*signals):
        return np.argmax(sum(abs(np.fft.ifft(signal, 2**18)) ** 2 for signal in signals))

    centre = lisaorbits.EqualArmlengthOrbits().compute_position([T_MERGER])[0].mean(axis=0)
    expected = wave_axes(SKY, "ecliptic")[2] @ centre / lal.C_SI + 4 * arm
    assert peak(found["A"].data.data, found["E"].data.data) - peak(bare) == pytest.approx(expected, abs=4)


def test_generations_differ_by_one_factor_in_every_channel_when_rigid():
    frequencies = np.geomspace(5e-3, 2e-2, 20)
    first, second = (
        respond(fdr.LISA(generation=g, rigid=True), frequencies, channels="XYZAET") for g in (1, 2)
    )
    factor = 1 - np.exp(-8j * np.pi * frequencies * 2.5e9 / lal.C_SI)
    for name in "XYZAET":
        # The Doppler shift of 1e-4 moves the factor's frequency.
        assert distance(second[name], factor * first[name]) < 3e-4


def test_t_is_the_same_through_every_route():
    lisa, grid = fdr.LISA(), fdr.Grid(delta_f=2**-14, f_min=3e-4, f_max=2e-3)
    frequencies = grid.frequencies[5:]
    alone, xyz = respond(lisa, frequencies, channels="T")["T"], respond(lisa, frequencies, channels="XYZ")
    for other in (
        respond(lisa, frequencies)["T"],
        respond(lisa, grid)["T"].data.data[5:],
        sum(xyz.values()) / 3**0.5,
    ):
        np.testing.assert_allclose(other, alone, rtol=1e-3)


def test_grid_list_and_either_frame_give_one_likelihood():
    lisa, grid = fdr.LISA(), fdr.Grid(delta_f=2**-19, f_min=3e-4, f_max=2e-2)
    on_grid = {name: series.data.data[158:] for name, series in respond(lisa, grid).items()}
    frequencies = grid.frequencies[158:]
    loudness = fdr.snr(on_grid, lisa, frequencies=frequencies)
    for sky in (SKY, SKY.to_equatorial(), lisa.from_lisa_frame(*lisa.to_lisa_frame(SKY, T_MERGER))[0]):
        listed = respond(lisa, frequencies, sky=sky)
        residual = {name: listed[name] - on_grid[name] for name in "AET"}
        assert fdr.snr(residual, lisa, frequencies=frequencies) < 2e-5 * loudness


def test_channels_are_keyed_as_they_were_spelt():
    found = respond(fdr.LISA(), channels=[12, "12", "y12", "X"])
    assert list(found) == [12, "12", "y12", "X"]
    np.testing.assert_array_equal(found[12], found["y12"])
    assert list(respond(fdr.LISA(), channels="21")) == ["21"]
    assert list(respond(fdr.LISA(), channels="AE")) == ["A", "E"]
    for bad, message in (
        ("a", "Did you mean 'A'"),
        (["14"], "Unknown channel '14'"),
        ([], "at least one"),
        ("AA", "once"),
    ):
        with pytest.raises(fdr.InputError, match=message):
            respond(fdr.LISA(), channels=bad)


@pytest.mark.parametrize("orbits", [None, lisaorbits.KeplerianOrbits(), DriftingOrbits(), wandering_orbits()])
def test_a_detector_pickles(orbits):
    lisa = fdr.LISA(orbits)
    np.testing.assert_array_equal(respond(pickle.loads(pickle.dumps(lisa)))["E"], respond(lisa)["E"])


def test_the_built_in_orbit_takes_an_arm_and_phases():
    ours = fdr.LISA(arm_length=3e6 * u.km, orbital_phase=1.2, constellation_phase=0.7)
    theirs = fdr.LISA(lisaorbits.EqualArmlengthOrbits(L=3e9, lambda1=0.7, m_init1=0.5))
    assert distance(respond(ours)["A"], respond(theirs)["A"]) < 1e-8
    assert theirs.arm_length == pytest.approx(ours.arm_length, rel=1e-7)


def test_a_signal_outside_the_orbits_is_refused_unless_a_window_hides_it():
    lisa = fdr.LISA(wandering_orbits(start=T_MERGER - 1e5, end=T_MERGER + 1e6))
    with pytest.raises(fdr.InputError, match="orbits span only"):
        respond(lisa)
    window = fdr.Window(start=T_MERGER - 1e5, end=T_MERGER + 1e6, taper=1e4)
    longer = respond(fdr.LISA(wandering_orbits()), window=window)
    assert distance(respond(lisa, window=window)["A"], longer["A"]) < 2e-5


def test_a_slow_sweep_at_the_start_of_the_orbits_warns():
    binary, frequencies = fdr.Binary(mass_1=6e6, mass_2=4e6), np.geomspace(1e-5, 1e-4, 20)
    lisa = fdr.LISA(wandering_orbits(end=5 * lal.YRSID_SI, monthly=0))
    t_merger = fdr.duration(binary, 1e-5, "IMRPhenomD")
    with pytest.warns(fdr.AccuracyWarning, match="Give longer orbits"):
        lisa.response(binary, frequencies, sky=SKY, t_merger=t_merger, approximant="IMRPhenomD")


@pytest.mark.parametrize("time", [0.0, 1.1e7, -4e9])
def test_lisa_frame_is_the_closed_form_of_the_paper(time):
    lisa = fdr.LISA()
    found = lisa.to_lisa_frame(SKY, time)
    angle, tilt = lisaorbits.EqualArmlengthOrbits().n * found.t_merger, np.pi / 3
    spin = np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    lean = np.array([[np.cos(tilt), 0, -np.sin(tilt)], [0, 1, 0], [np.sin(tilt), 0, np.cos(tilt)]])
    expected = wave_axes(SKY, "ecliptic") @ spin @ lean @ spin.T
    axes = wave_axes(fdr.Sky.ecliptic(*found[:3]), "ecliptic")
    np.testing.assert_allclose([np.outer(x, x) for x in axes], [np.outer(x, x) for x in expected], atol=1e-9)
    lag = -lal.AU_SI / lal.C_SI * np.cos(SKY.latitude) * np.cos(angle - SKY.longitude)
    assert found.t_merger - time == pytest.approx(lag, abs=1e-6)


@pytest.mark.parametrize("orbits", [lisaorbits.KeplerianOrbits(), wandering_orbits()])
def test_lisa_frame_round_trip(orbits):
    lisa = fdr.LISA(orbits)
    sky, time = lisa.from_lisa_frame(*lisa.to_lisa_frame(SKY, 2e7))
    assert (sky.longitude, sky.latitude, sky.psi) == pytest.approx(
        (SKY.longitude, SKY.latitude, SKY.psi), abs=1e-12
    )
    assert time == pytest.approx(2e7, abs=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"generation": 3}, "generation = 3"),
        ({"generation": "2"}, "generation = '2'"),
        ({"rigid": "no"}, "rigid = 'no'"),
        ({"arm_length": 8.3}, "in metres"),
        ({"orbital_phase": np.inf}, "orbital_phase"),
        ({"orbits": lisaorbits.KeplerianOrbits}, "not an orbit"),
        ({"orbits": "missing.h5"}, "not a file"),
        ({"orbits": __file__}, "not an orbit file"),
        ({"orbits": lisaorbits.KeplerianOrbits(), "rigid": True}, "equal, constant arms"),
        ({"orbits": lisaorbits.KeplerianOrbits(), "arm_length": 3e9}, "only shape the built-in"),
        ({"orbits": wandering_orbits(end=1e3)}, "span 1000 s"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.LISA(**options)


def test_a_damaged_file_is_refused(tmp_path):
    lisaorbits.KeplerianOrbits().write(tmp_path / "orbits.h5", size=20)
    with h5py.File(tmp_path / "orbits.h5", "r+") as file:
        file["tcb/x"][3, 0, 0] = np.nan
    with pytest.raises(fdr.InputError, match="finite positions"):
        fdr.LISA(tmp_path / "orbits.h5")
