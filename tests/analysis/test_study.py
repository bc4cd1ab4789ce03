import csv
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations
from tests.analysis import generators

ROOT = Path(__file__).parents[2]
GRID = fdr.Grid(delta_f=0.5, f_min=20, f_max=512)
NOISE = "aLIGOZeroDetHighPower"
DRAWS = {
    "count": 24,
    "seed": 5,
    "mass_1": {"uniform": [30, 60]},
    "mass_2": 20,
    "spin_1x": {"uniform": [0, 0.8]},
    "inclination": {"sine": [0, np.pi]},
}


def study(**changes):
    settings = {"a": "IMRPhenomXPHM", "b": "IMRPhenomPv2", "binaries": DRAWS, "grid": GRID}
    return fdr.Study(**settings | {"mismatch": {"psd": NOISE}} | changes)


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return study().run(tmp_path_factory.mktemp("serial") / "study.h5", processes=1)


def test_rows_hold_the_mismatch_of_their_binary(serial):
    assert list(serial.rows["index"]) == list(range(24))
    for row in serial.rows[::5]:
        spin = (row["spin_1x"], 0, 0)
        binary = fdr.Binary(mass_1=row["mass_1"], mass_2=20, spin_1=spin, inclination=row["inclination"])
        a, b = (lal_polarizations(binary, GRID, name) for name in ("IMRPhenomXPHM", "IMRPhenomPv2"))
        assert row["mismatch"] == pytest.approx(fdr.mismatch(a, b, psd=NOISE, delta_f=0.5), rel=1e-12)
    assert f"worst {serial.rows['mismatch'].max():.2e}" in serial.summary()
    assert serial.versions["lalfdresponse"] == fdr.__version__
    assert [path.name for path in serial.path.parent.iterdir()] == ["study.h5"]


def test_two_processes_give_the_same_rows(serial, tmp_path):
    assert study().run(tmp_path / "s.h5", processes=2).rows.tolist() == serial.rows.tolist()


def test_a_dask_cluster_gives_the_same_rows_and_survives_a_crash(serial, tmp_path):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        result = study().run(tmp_path / "address.h5", scheduler=cluster.scheduler_address)
        assert result.rows.tolist() == serial.rows.tolist()
        faulty = study(a=generators.faulty, binaries={"mass_1": [32, 30], "mass_2": 20})
        assert list(faulty.run(tmp_path / "client.h5", scheduler=client).rows["status"]) == ["crashed", "ok"]
        assert client.submit(abs, -1).result() == 1


def test_a_malformed_address_leaves_no_file(tmp_path):
    with pytest.raises(fdr.InputError, match="Dask scheduler"):
        study().run(tmp_path / "s.h5", scheduler="foo://x")
    assert not list(tmp_path.iterdir())


def test_a_killed_run_resumes_with_no_row_lost_or_repeated(serial, tmp_path, monkeypatch):
    log, output = tmp_path / "log", tmp_path / "s.h5"
    monkeypatch.setenv("STUDY_LOG", str(log))
    script = (
        "from tests.analysis.test_study import *; "
        f"study(a=generators.logged).run({str(output)!r}, processes=1)"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"STUDY_STALL": "10"}
    )
    while not log.exists() or log.read_text().count("\n") < 10:
        assert process.poll() is None
        time.sleep(0.02)
    with pytest.raises(fdr.InputError, match="Another run"):
        study(a=generators.logged).run(output)
    process.send_signal(signal.SIGKILL)
    process.wait()
    assert not output.exists()
    with open(f"{output}.partial", "a") as journal:
        journal.write("[9, 0.12")

    for name, changes in {
        "binaries": {"binaries": DRAWS | {"seed": 6}},
        "b.approximant": {"b": "IMRPhenomXP"},
        "noise": {"mismatch": {"psd": "AdvVirgo"}},
        "mismatch.maximize": {"mismatch": {"psd": NOISE, "maximize": "time"}},
    }.items():
        with pytest.raises(fdr.InputError, match=rf"other settings \({name}\)"):
            study(a=generators.logged, **changes).run(output)
    assert study(a=generators.logged).run(output, processes=1).rows.tolist() == serial.rows.tolist()
    masses = [float(line.split()[1]) for line in log.read_text().splitlines()]
    assert masses == [*serial.rows["mass_1"][:10], *serial.rows["mass_1"][9:]]


def test_a_finished_study_is_kept(serial, tmp_path):
    before = serial.path.stat().st_mtime_ns
    assert study().run(serial.path).rows.tolist() == serial.rows.tolist()
    with pytest.raises(fdr.InputError, match=r"other settings \(grid.f_max\)"):
        study(grid={"f_min": 20, "f_max": 256, "delta_f": 0.5}).run(serial.path)
    assert serial.path.stat().st_mtime_ns == before
    (tmp_path / "notes.h5").write_text("mine")
    with pytest.raises(fdr.InputError, match="exists"):
        study().run(tmp_path / "notes.h5")


def test_failures_hangs_and_crashes_are_recorded(tmp_path, capfd):
    table = {"mass_1": [30, 31, 32, 33, 34, 35, 36, 37], "mass_2": [20] * 8, "spin_1x": [0] * 7 + [0.5]}
    faulty = study(a=generators.faulty, b="lal:IMRPhenomD", binaries={"table": table})
    result = faulty.run(tmp_path / "s.h5", processes=2, timeout=1)
    rows = result.rows
    assert list(rows["status"]) == ["ok", "failed", "crashed", "timeout", "ok", "crashed", "ok", "failed"]
    assert list(np.isnan(rows["mismatch"])) == list(rows["status"] != "ok")
    for index, reason in {
        1: "[a] no convergence",
        2: "Segmentation",
        3: "1 s",
        5: "3",
        7: "transverse",
    }.items():
        assert reason in rows["reason"][index]
    assert list(rows["warnings"]) == [""] * 4 + ["AccuracyWarning: [a] rough above 100 Hz"] + [""] * 3
    assert "3 ok, 2 failed" in result.summary()
    assert capfd.readouterr() == ("", "")


def test_labels_stay_text(tmp_path):
    labels = ["=1+1", "@SUM(A1)", "-2+3", "+x", 'a,"b"\n\x1b[2J', "GW150914 é"]
    table = {"name": labels, "m1": [30, 31, 32, 33, 34, 35], "m2": [20] * 6, "spin1z": [-0.5] * 6}
    result = study(binaries={"table": table}, title=r"$\broken{$").run(tmp_path / "s.h5", processes=1)
    result.to_csv(tmp_path / "s.csv")
    with open(tmp_path / "s.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["label"] for row in rows] == [f"'{label}" for label in labels[:4]] + labels[4:]
    assert [float(row["mismatch"]) for row in rows] == list(result.rows["mismatch"])
    assert rows[0]["spin_1z"] == "-0.5"
    assert list(result.rows["label"]) == labels
    assert "\x1b" not in result.summary(worst=6)
    figure = result.plot(tmp_path / "s.png")
    assert [panel.get_xlabel().split()[0] for panel in figure.axes] == ["mismatch", "mass_1"]
    assert figure.axes[1].collections[0].get_offsets()[:, 1].tolist() == list(result.rows["mismatch"])


def test_our_methods_against_a_time_domain_model_by_unfaithfulness(tmp_path):
    binary = fdr.Binary(mass_1=60, mass_2=30, spin_1=(0.5, 0, 0.1), inclination=1.0)
    method = fdr.Perturbative(stencil=0, amplitude=0)
    rows = (
        study(
            a={"approximant": "FDRPhenomD_PN", "method": "Perturbative(stencil=0, amplitude=0)"},
            b="IMRPhenomTP",
            binaries=[binary],
            grid={"f_min": 20, "f_max": 512},
            mismatch={"psd": NOISE, "measure": "unfaithfulness"},
        )
        .run(tmp_path / "s.h5")
        .rows
    )
    grid = fdr.Grid(delta_f=rows["delta_f"][0], f_min=20, f_max=512)
    model = partial(fdr.polarizations, grid=grid, approximant="FDRPhenomD_PN", method=method)
    lal_polarizations(binary, grid, "IMRPhenomXPHM")  # this sets constants in LAL that the worker also needs
    with pytest.warns(fdr.AccuracyWarning):
        expected = fdr.unfaithfulness(
            lal_polarizations(binary, grid, "IMRPhenomTP"), model, binary, psd=NOISE
        )
    assert rows["mismatch"][0] == pytest.approx(expected, rel=1e-6)
    assert expected < 0.03
    assert rows["warnings"][0].startswith("AccuracyWarning")


def test_two_detector_models(tmp_path):
    place = {"longitude": 2.1, "latitude": 0.5, "psi": 0.4}
    grid = fdr.Grid(delta_f=2**-20, f_min=1e-4, f_max=0.02)
    result = study(
        a={"rigid": True},
        b={},
        both={"approximant": "IMRPhenomD", "detector": "LISA", "generation": 1},
        binaries={"mass_1": 2e6, "mass_2": 1e6, "t_merger": 2e7} | place,
        grid=grid,
        mismatch={"maximize": []},
    ).run(tmp_path / "s.h5")
    options = {"sky": fdr.Sky.ecliptic(**place), "t_merger": 2e7, "approximant": "IMRPhenomD"}
    binary = fdr.Binary(mass_1=2e6, mass_2=1e6)
    a, b = (fdr.LISA(generation=1, rigid=rigid).response(binary, grid, **options) for rigid in (True, False))
    noise = {name: fdr.psd(f"LISA_{name}", grid, generation=1) for name in "AET"}
    assert result.rows["mismatch"][0] == pytest.approx(fdr.mismatch(a, b, psd=noise, maximize=()), rel=1e-4)
    assert result.rows["mismatch"][0] > 1e-12


def test_the_manuals_study_loads():
    assert len(fdr.Study.from_file(ROOT / "docs" / "examples" / "leading_order.toml")) == 1000


def test_a_stored_file_of_version_1_opens(tmp_path):
    stored = Path(__file__).parent / "data" / "study-v1.h5"
    result = fdr.Study.load(stored)
    assert list(result.rows["status"]) == ["ok", "ok", "failed"]
    assert list(result.rows["label"]) == ["light", "heavy", "tilted"]
    assert "2 ok, 1 failed" in result.summary()
    assert len(result.plot().axes) == 3
    (tmp_path / "later.h5").write_bytes(stored.read_bytes())
    with h5py.File(tmp_path / "later.h5", "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(fdr.InputError, match="Upgrade"):
        fdr.Study.load(tmp_path / "later.h5")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": "SEOBNRv4PHN"}, "Did you mean 'SEOBNRv4PHM'"),
        ({"a": {"approximant": "IMRPhenomD", "metod": "Banded"}}, "Did you mean 'method'"),
        ({"a": {"approximant": "IMRPhenomD", "method": "__import__('os').getpid()"}}, "cannot be read"),
        ({"a": {"approximant": "IMRPhenomD", "method": "Perturbative(stencl=1)"}}, "Did you mean 'stencil'"),
        ({"a": {"approximant": "IMRPhenomD", "rigid": True}}, "needs a detector"),
        ({"a": {"approximant": "IMRPhenomD", "detector": "LISA"}}, "same channels"),
        ({"a": {"approximant": "SEOBNRv4", "method": "Banded"}}, "does not apply"),
        ({"a": {"approximant": "SEOBNRv4", "lal_options": {"PhenomXPrecVerson": 1}}}, "PhenomXPrecVersion"),
        ({"a": lambda binary, grid: None}, "Put functions in a module"),
        ({"grid": {"f_min": 100, "f_max": 50}}, "band is empty"),
        ({"mismatch": {}}, "needs psd or asd"),
        ({"mismatch": {"psd": "aLIGOZeroDetHiPower"}}, "Did you mean"),
        ({"mismatch": {"psd": NOISE, "rotate_spins": True}}, "unfaithfulness"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(fdr.InputError, match=message):
        study(**changes)
