import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from gwpy.frequencyseries import FrequencySeries

import lalfdresponse as fdr
from lalfdresponse.cli.main import main

SOURCE = "--mass-1 36 --mass-2 29 --spin-1 -0.4 0.2 0.3 --distance 400 --inclination 1 --f-min 20"
BINARY = fdr.Binary(mass_1=36, mass_2=29, spin_1=(-0.4, 0.2, 0.3), distance=400, inclination=1)
MASSIVE = (
    "response --mass-1 2e6 --mass-2 1e6 --distance 3e4 --f-min 1e-4 --f-max 0.02 --approximant IMRPhenomD"
)
HEAVY = fdr.Binary(mass_1=2e6, mass_2=1e6, distance=3e4)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return lambda command: (main(command.split()), *capfd.readouterr())


def stored(path):
    """The channels, the settings and the grid."""
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 1
        settings = json.loads(file.attrs["settings"])
        channels = {name: file[name][:] for name in file if name != "psd"}
    return channels, settings, fdr.Grid(**{name: settings[name] for name in ("delta_f", "f_min", "f_max")})


def assert_holds(channels, expected):
    assert set(channels) == set(expected)
    for name, series in expected.items():
        np.testing.assert_allclose(channels[name], series.data.data, rtol=1e-9)


def test_waveform_writes_what_gwpy_reads(run):
    status, out, err = run(f"waveform {SOURCE} --plot")
    assert (status, err) == (0, "")
    assert "Wrote waveform.h5 (plus, cross) and waveform.png" in out
    assert Path("waveform.png").read_bytes().startswith(b"\x89PNG")
    _, settings, grid = stored("waveform.h5")
    assert (settings["spin_1"], settings["f_ref"]) == ([-0.4, 0.2, 0.3], 20)
    assert grid.delta_f * fdr.duration(BINARY, 20, approximant="FDRPhenomD_PN") <= 1
    cross = FrequencySeries.read("waveform.h5", path="cross")
    np.testing.assert_array_equal(cross.frequencies.value, grid.frequencies)
    assert_holds({"x": cross.value}, {"x": fdr.polarizations(BINARY, grid, approximant="FDRPhenomD_PN")[1]})


def test_flags_win_over_a_parameter_file(run):
    text = "[Binary]\nmass_1 = 50\nmass_2 = 29\nspin_1 = [-0.4, 0.2, 0.3]\ndistance = 400\ninclination = 1\n"
    Path("source.toml").write_text(f"f-min = 20\nmethod = 'Banded'\n{text}", encoding="utf-16")
    assert run("waveform source.toml --mass-1 36 -o a.h5")[0] == 0
    assert run(f"waveform {SOURCE} --method Banded() -o b.h5")[0] == 0
    assert stored("a.h5")[1] == stored("b.h5")[1]
    np.testing.assert_array_equal(stored("a.h5")[0]["plus"], stored("b.h5")[0]["plus"])


@pytest.mark.filterwarnings("always::lalfdresponse.AccuracyWarning")
def test_a_warning_is_one_line(run):
    status, _, err = run(f"waveform {SOURCE} --method Perturbative(stencil=0,amplitude=0)")
    assert status == 0
    assert err.startswith("warning: ")
    assert err.count("\n") == 1


def test_lisa_with_a_window_noise_and_snr(run):
    place = "--t-merger 2e7 --ra 1 --dec -0.5 --psi 0.4"
    window = "--window-start 0 --window-end 2.4e7 --window-taper 2e3 --gap 1.99e7:1.995e7"
    status, out, _ = run(f"{MASSIVE} {place} --generation 1 {window} --foreground-years 2 --plot")
    assert status == 0
    channels, _, grid = stored("response.h5")
    lisa = fdr.LISA(generation=1)
    window = fdr.Window(start=0, end=2.4e7, taper=2e3, gaps=[(1.99e7, 1.995e7)])
    sky = fdr.Sky.equatorial(ra=1, dec=-0.5, psi=0.4)
    expected = lisa.response(HEAVY, grid, sky=sky, t_merger=2e7, approximant="IMRPhenomD", window=window)
    assert_holds(channels, expected)
    assert f"total {fdr.snr(expected, lisa.psd(grid, foreground_years=2)):.5g}" in out


def test_an_orbit_file_and_lisas_own_frame(run):
    from lisaorbits import KeplerianOrbits

    KeplerianOrbits().write("orbits.h5", dt=1e5, size=300)
    place = "--t-merger 2e7 --lisa-longitude 1 --lisa-latitude 0.2 --psi 0.3"
    status, out, _ = run(f"{MASSIVE} {place} --orbits orbits.h5 --channels X,Y,12")
    assert status == 0
    assert "total" not in out
    channels, _, grid = stored("response.h5")
    lisa = fdr.LISA(orbits="orbits.h5")
    sky, t_merger = lisa.from_lisa_frame(1, 0.2, 0.3, 2e7)
    options = {"sky": sky, "t_merger": t_merger, "approximant": "IMRPhenomD", "channels": ["X", "Y", "12"]}
    assert_holds(channels, lisa.response(HEAVY, grid, **options))


def test_a_ground_network_with_a_noise_file(run):
    Path("flat.txt").write_text("10 1e-46\n4000 1e-46\n")
    place = "--detector H1,V1 --t-merger 1126259462.4 --epoch 1126259460 --ra 1 --dec -0.5"
    status, out, _ = run(f"response {SOURCE} {place} --psd H1=flat.txt --psd V1=AdvVirgo")
    assert status == 0
    channels, _, grid = stored("response.h5")
    times = {"t_merger": 1126259462.4, "epoch": 1126259460}
    network, sky = fdr.GroundNetwork("H1", "V1"), fdr.Sky.equatorial(1, -0.5)
    assert_holds(channels, network.response(BINARY, grid, sky=sky, approximant="FDRPhenomD_PN", **times))
    assert f"H1 {np.sqrt(4 * grid.delta_f / 1e-46) * np.linalg.norm(channels['H1']):.5g}" in out
    assert FrequencySeries.read("response.h5", path="H1").epoch.gps == pytest.approx(1126259460, abs=1e-6)


def test_a_study(run):
    Path("input").mkdir()
    Path("input/binaries.csv").write_text("name,mass1,mass2\n=first,30,20\nsecond,60,20\n")
    Path("input/asd.txt").write_text("10 1e-23\n600 1e-23\n")
    Path("input/study.toml").write_text(
        'a = "lal:IMRPhenomD"\nb = "IMRPhenomT"\nbinaries = {table = "binaries.csv"}\n'
        'grid = {f_min = 20, f_max = 512, delta_f = 0.25}\nmismatch = {asd = "asd.txt"}\n'
    )
    status, out, err = run("mismatch input/study.toml -j 1 --csv")
    assert (status, err) == (0, "2 of 2 binaries done.\n")
    assert "Binaries: 2 (2 ok)" in out
    assert "0,'=first,30.0,20.0," in Path("study.csv").read_text()
    assert "nothing was computed" in run("mismatch input/study.toml --plot late.svg")[1]
    assert Path("late.svg").exists()
    Path("input/asd.txt").write_text("10 1e-23\n600 2e-23\n")
    assert "other settings (noise)" in run("mismatch input/study.toml")[2]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("wavefrom", "wavefrom"),
        ("waveform --mass-1 30", "Missing mass_2, f_min"),
        ("waveform --mass-1 heavy", "--mass-1"),
        ("waveform missing.toml", "Cannot read missing.toml"),
        (f"waveform {SOURCE} --mas-2 3", "--mas-2"),
        (f"waveform {SOURCE} --mass-1 6e31", "kilograms"),
        (f"waveform {SOURCE} --mass-1 nan", "mass_1"),
        (f"waveform {SOURCE} --spin-2 0 0 1.2", "spin_2"),
        (f"waveform {SOURCE} --f-max 10", "band is empty"),
        (f"waveform {SOURCE} --delta-f 1e-12", "above the limit"),
        (f"waveform {SOURCE} --approximant MarsatBacker", "Did you mean 'MarsatBaker'"),
        (f"waveform {SOURCE} --approximant IMRPhenomD", "spin"),
        (f"waveform {SOURCE} --modes 55", "mode"),
        (f"waveform {SOURCE} -o nowhere/file.h5", "does not exist"),
        (f"waveform {SOURCE} -o .", "folder"),
        (f"waveform {SOURCE} --plot figure.doc", ".png"),
        (f"waveform {SOURCE} -o a.png --plot", "named twice"),
        (f"{MASSIVE} --t-merger 2e7", "longitude and latitude"),
        (f"{MASSIVE} --t-merger 2e7 --ra 1 --dec 0 --window-start 5 --window-end 1", "end"),
        (f"{MASSIVE} --t-merger 2e7 --ra 1 --dec 0 --gap 5", "START:END"),
        (f"{MASSIVE} --t-merger 2e7 --ra 1 --dec 0 --orbits missing.h5", "missing.h5"),
        (f"{MASSIVE} --t-merger 2e7 --ra 1 --dec 0 --detector H1 --rigid", "only to detector"),
        (f"{MASSIVE} --t-merger 2e7 --ra 1 --dec 0 --psd aLIGOZeroDetHighPower", "not the noise"),
        ("mismatch missing.toml", "Cannot read"),
    ],
)
def test_bad_input_is_one_line_and_no_file(run, command, message):
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ")
    assert message in err
    assert not list(Path().iterdir())


def test_nothing_is_overwritten_unasked(run):
    Path("waveform.png").write_text("mine")
    assert "--overwrite" in run(f"waveform {SOURCE} --plot")[2]
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
    assert run(f"waveform {SOURCE} --plot --overwrite")[0] == 0
    assert Path("waveform.png").stat().st_size > 1000


def test_a_full_disk_leaves_no_file(tmp_path):
    script = (  # the first run is unlimited, so that numba can save what it compiles
        "import os, resource, sys; from lalfdresponse.cli.main import main; "
        "main(); os.remove('waveform.h5'); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)); sys.exit(main())"
    )
    command = f"waveform {SOURCE} --delta-f 0.25".split()
    done = subprocess.run([sys.executable, "-B", "-c", script, *command], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert not list(tmp_path.iterdir())


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "lalfdresponse", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "waveform" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "lal", "numba", "matplotlib"}


@pytest.mark.parametrize(("kind", "channel"), [("waveform", "plus"), ("response", "A")])
def test_stored_files_of_version_1_have_todays_layout(run, kind, channel):
    old = Path(__file__).parent / "data" / f"{kind}-v1.h5"
    channels, settings, _ = stored(old)
    Path("again.toml").write_text("\n".join(f"{name} = {json.dumps(one)}" for name, one in settings.items()))
    assert run(f"{kind} again.toml -o new.h5")[0] == 0
    with h5py.File(old) as before, h5py.File("new.h5") as now:
        assert set(before) <= set(now)
        assert set(before.attrs) <= set(now.attrs)
        assert dict(before[channel].attrs) == dict(now[channel].attrs)
    values = FrequencySeries.read(old, path=channel).value
    assert np.linalg.norm(values - stored("new.h5")[0][channel]) < 1e-3 * np.linalg.norm(channels[channel])
