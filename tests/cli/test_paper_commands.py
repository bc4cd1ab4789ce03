from pathlib import Path

import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.paper.catalogue import RESULTS
from lalfdresponse.cli import reproduce
from lalfdresponse.cli.main import main

MASSIVE = "diagnose --mass-1 2e6 --mass-2 1e6 --f-min 1e-4 --f-max 0.01 --approximant IMRPhenomD"
PLACE = "--t-merger 2e7 --longitude 1 --latitude 0.4"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return lambda command: (main(command.split()), *capfd.readouterr())


def test_diagnose_prints_what_the_library_gives_and_draws_it_once(run):
    command = f"{MASSIVE} {PLACE} --window-start 0 --window-end 3e7 --window-taper 1e5 --gap 1e7:1.1e7 --plot"
    status, out, err = run(command)
    assert (status, err) == (0, "")
    expected = fdr.diagnose(
        fdr.Binary(mass_1=2e6, mass_2=1e6),
        np.geomspace(1e-4, 0.01, 2000),
        "IMRPhenomD",
        detector=fdr.LISA(),
        sky=fdr.Sky.ecliptic(1, 0.4, 0),
        t_merger=2e7,
        window=fdr.Window(start=0, end=3e7, taper=1e5, gaps=[(1e7, 1.1e7)]),
    )
    assert str(expected) in out
    assert Path("diagnosis.png").read_bytes().startswith(b"\x89PNG")
    status, out, err = run(command)
    assert (status, out) == (2, "")
    assert "diagnosis.png exists" in err


@pytest.mark.filterwarnings("default::lalfdresponse.AccuracyWarning")
def test_diagnose_reads_a_parameter_file_and_says_what_it_did_not_need(run):
    Path("source.toml").write_text(
        "mass_1 = 36\nmass_2 = 20\nspin_1 = [0.4, 0.2, 0.3]\nf_min = 20\ndelta_f = 0.25\n"
        'psd = "aLIGOZeroDetHighPower"'
    )
    status, out, err = run("diagnose source.toml --method Perturbative(stencil=1)")
    assert status == 0
    assert "precession" in out
    assert "Perturbative N=1" in out
    assert "psd played no part" in out
    assert err.startswith("warning: The tolerance of 0.001 may be missed")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("diagnose --mass-1 30", "Missing mass_2, f_min"),
        (f"{MASSIVE} --longitude 1 --latitude 0.4", "Missing t_merger"),
        (f"{MASSIVE} --f-max 1e-5", "The band is empty"),
        (f"{MASSIVE} --approximant IMRPhenomXPHM", "is LAL's own"),
        (f"{MASSIVE} --plot picture.bmp", "must end in"),
        ("reproduce timescale", "Did you mean 'timescales'"),
        ("reproduce all --format bmp", "Unknown format"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(run, command, message):
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not list(Path().iterdir())


def test_reproduce_lists_its_names(run):
    status, out, _ = run("reproduce")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()[1:]] == [*RESULTS, "all"]


def test_reproduce_all_prints_both_numbers_and_never_overwrites_unasked(run, monkeypatch):
    names = ("stencil-table", "timescales", "quasinormal-modes")
    monkeypatch.setattr(reproduce, "RESULTS", {name: RESULTS[name] for name in names})
    status, out, err = run("reproduce all -o new/folder --format svg")
    assert (status, err) == (0, "")
    assert "1.75e-5  1.75e-5  agrees" in out
    assert "(-3+17i)/18" in out
    first, last = Path("new/folder/timescales.svg"), Path("new/folder/quasinormal-modes.svg")
    assert set(first.parent.iterdir()) == {first, last}

    first.unlink()
    last.write_text("mine")
    status, out, err = run("reproduce all -o new/folder --format svg")
    assert (status, out, first.exists(), last.read_text()) == (2, "", False, "mine")
    assert "--overwrite" in err
    assert run("reproduce Quasinormal_Modes -o new/folder --format svg --overwrite")[0] == 0
    assert "<svg" in last.read_text()
    assert "cannot be the figures' folder" in run(f"reproduce timescales -o {last}")[2]


def test_reproduce_shows_a_bar_on_a_terminal(run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    status, out, err = run("reproduce time-of-frequency")
    assert status == 0
    assert "100%" in err
    assert "\x1b" not in out
