"""Mismatch studies: two models compared over many binaries."""

import contextlib
import hashlib
import json
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError, unknown_name
from ..core.validation import positive
from ..parameters.grid import Grid
from .files.output import check_output
from .files.text import PathLike, read_toml
from .mismatch import freedoms
from .models import Model, model_from, recorded
from .noise_settings import NOISE_NAMES, OwnNoise, check_coverage, noise_from
from .settings import checked, whole_number
from .studies.binaries import make_binaries
from .studies.comparison import SIGNALS, Comparison
from .studies.journal import Journal, differences
from .studies.progress import shown_progress
from .studies.result import StudyResult, write_result
from .studies.runners import essential_versions, run_locally, run_on_dask

MAXIMUM_PROCESSES = 512
_TABLES = ("title", "a", "b", "both", "binaries", "grid", "mismatch")
_MEASURES = ("mismatch", "unfaithfulness")


class Study:
    """Two models compared over many binaries. The arguments are the tables of a study file.

    Args:
        a: The model under test: an approximant's name, ours or LAL's; a dict of approximant, method,
            tolerance, modes, detector and the like; or an importable function (binary, grid) -> signal.
        b: The reference, in the same forms.
        binaries: A dict of parameters, each fixed, listed or drawn at random; a table or its path; or a
            list of ``Binary``.
        grid: A ``Grid``, or a dict of f_min, f_max and delta_f in Hz. Without delta_f, each binary gets a
            step that holds its signal.
        mismatch: A dict of psd or asd, and optionally maximize, signal, measure and rotate_spins.
        both: Settings that ``a`` and ``b`` share.
        title: Text for the summary and the plot.
        folder: Where relative paths count from.
    """

    def __init__(
        self,
        *,
        a: Any,
        b: Any,
        binaries: Any,
        grid: Grid | Mapping[str, float],
        mismatch: Mapping[str, Any],
        both: Mapping[str, Any] | None = None,
        title: str = "",
        folder: PathLike = ".",
    ) -> None:
        folder = Path(folder)
        first, second = (_side(name, side, both or {}, folder) for name, side in (("a", a), ("b", b)))
        with_sky = first.detector is not None
        if set(first.channels) != set(second.channels):
            raise InputError(
                f"a gives {first.channels} and b gives {second.channels}. Give them the same channels. "
                "Settings in [both] apply to each."
            )
        band = _band(grid)
        options = checked(
            "mismatch", mismatch, (*NOISE_NAMES, "maximize", "signal", "measure", "rotate_spins")
        )
        psd = _noise(options, folder, first, second, band)
        measure = _measure(options, with_sky)
        self._comparison = Comparison(first, second, band, psd, **measure)
        self._binaries = make_binaries(binaries, folder, band["f_min"], with_sky=with_sky)
        try:
            self._job = pickle.dumps(self._comparison)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"Workers cannot receive this study: {error}. Put functions in a module."
            ) from None
        if b"__main__" in self._job:
            raise InputError(
                "Workers cannot import a function from a script or notebook. Put it in a module."
            )
        source = binaries.items() if isinstance(binaries, Mapping) else [("table", binaries)]
        self._settings = {
            "title": str(title),
            "a": first.record,
            "b": second.record,
            "grid": band,
            "mismatch": recorded(options) | recorded(measure),
            "binaries": {
                "given": recorded({k: v for k, v in source if k != "table" or isinstance(v, str | Path)}),
                "varied": self._binaries.varied,
                "ignored": self._binaries.ignored,
            },
        }
        # Contents count here, and not paths or spelling, so a study may move to another machine.
        identity = {key: self._settings[key] for key in ("a", "b", "grid")} | {
            "mismatch": measure,
            "noise": _digest(psd),
            "detectors": [
                one.geometry(self._binaries.row(0).get("t_merger", 0.0)) for one in (first, second)
            ],
            "binaries": self._binaries.digest(),
            "versions": essential_versions(),
        }
        self._settings["identity"] = json.loads(json.dumps(identity))

    @classmethod
    def from_file(cls, path: PathLike) -> "Study":
        """The study in a TOML file. Paths in it count from its folder."""
        tables = checked(str(path), read_toml(path), _TABLES)
        if "both" in tables:
            tables = {"a": {}, "b": {}} | tables
        if missing := [f"[{name}]" for name in _TABLES[1:] if name != "both" and name not in tables]:
            raise InputError(f"{path} lacks {', '.join(missing)}. Add what is missing.")
        return cls(**tables, folder=Path(path).expanduser().parent)

    @staticmethod
    def load(path: PathLike) -> StudyResult:
        """The result that ``run`` saved."""
        return StudyResult(path)

    def __len__(self) -> int:
        return len(self._binaries)

    def run(
        self,
        output: PathLike,
        *,
        processes: int | None = None,
        scheduler: Any = None,
        timeout: float = 600.0,
        overwrite: bool = False,
        progress: bool = False,
    ) -> StudyResult:
        """Compute the rows, or the rest of them after an interruption, and write the HDF5 file ``output``.

        Args:
            output: Rows are saved as they finish in this path + ".partial". A finished result of the same
                study is returned as it is.
            processes: The number of local processes. By default, one for each core that may be used.
            scheduler: A Dask scheduler's address, or a Dask client or cluster, in place of local processes.
            timeout: The seconds after which a binary is given up.
            overwrite: Replace a finished result, or the saved rows of another study.
            progress: Show progress on standard error.
        """
        timeout = min(positive("timeout", timeout, "s"), 1e6)
        if scheduler is not None and processes is not None:
            raise InputError("Both processes and scheduler are given. Give one of them.")
        processes = whole_number(
            "processes", _cores() if processes is None else processes, 1, MAXIMUM_PROCESSES
        )
        output = check_output(output, overwrite=True)
        if output.exists() and not overwrite:
            return self._finished(output)
        path = output.with_name(f"{output.name}.partial")
        journal = Journal(path, self._settings["identity"], len(self), overwrite=overwrite)
        with contextlib.closing(journal):
            missing = journal.missing()
            tasks = ((int(index), self._binaries.row(index)) for index in missing)
            if scheduler is None:
                outcomes = run_locally(self._job, tasks, timeout, processes)
            else:
                outcomes = run_on_dask(self._job, tasks, timeout, scheduler)
            with contextlib.closing(outcomes), shown_progress(len(self), missing.size, progress) as advance:
                for index, outcome in outcomes:
                    journal.add(index, outcome)
                    advance()
            settings = self._settings | {"timeout": timeout}
            write_result(output, settings, self._binaries, journal, overwrite=overwrite)
            path.unlink()
        return StudyResult(output)

    def _finished(self, output: Path) -> StudyResult:
        mend = "Choose another output, or pass --overwrite (overwrite=True)."
        try:
            result = StudyResult(output)
        except (InputError, OSError):
            raise InputError(f"{output} exists. {mend}") from None
        if changed := differences(result.settings["identity"], self._settings["identity"]):
            raise InputError(f"{output} holds a study with other settings ({', '.join(changed)}). {mend}")
        result.settings["title"] = self._settings["title"]
        return result


def _side(name: str, side: Any, both: Any, folder: Path) -> Model:
    own = checked(name, side if isinstance(side, Mapping) else {"approximant": side})
    return model_from(name, checked("both", both) | own, folder)


def _band(grid: Any) -> dict[str, float]:
    band = checked("grid", vars(grid) if isinstance(grid, Grid) else grid, ("f_min", "f_max", "delta_f"))
    band = {name: positive(name, value, "Hz") for name, value in band.items()}
    if not {"f_min", "f_max"} <= set(band):
        raise InputError("grid needs f_min and f_max, in Hz.")
    Grid(**{"delta_f": abs(band["f_max"] - band["f_min"]) / 4 or 1.0} | band)
    return band


def _noise(options: Mapping[str, Any], folder: Path, first: Model, second: Model, band: Any) -> Any:
    psd = noise_from(options, folder, second.detector)
    if psd is None:
        raise InputError('mismatch needs psd or asd, such as psd = "aLIGOZeroDetHighPower".')
    check_coverage(psd, first.channels, band["f_min"], band["f_max"])
    return psd


def _measure(options: Mapping[str, Any], with_detector: bool) -> dict[str, Any]:
    """The fields of a ``Comparison`` that say what is measured."""
    measure, signal = options.get("measure", "mismatch"), options.get("signal", "both")
    for name, value, choices in (("measure", measure, _MEASURES), ("signal", signal, SIGNALS)):
        if value not in choices:
            raise unknown_name(name, value, choices)
    rotate_spins = options.get("rotate_spins", False)
    if not isinstance(rotate_spins, bool) or (rotate_spins and measure == "mismatch"):
        raise InputError('rotate_spins is true or false, and needs measure = "unfaithfulness".')
    if measure == "unfaithfulness" and "maximize" in options:
        raise InputError("The unfaithfulness is always over time, polarization and azimuth. Remove maximize.")
    maximize = freedoms(options.get("maximize", ("time", "phase"))) if measure == "mismatch" else None
    if with_detector and (maximize is None or "polarization" in maximize or signal != "both"):
        raise InputError("A detector's channels have no polarizations. Maximize over time and phase at most.")
    return {"signal": signal, "maximize": maximize, "rotate_spins": rotate_spins}


def _digest(noise: Any) -> Any:
    if isinstance(noise, dict):
        return {channel: _digest(curve) for channel, curve in noise.items()}
    if hasattr(noise, "frequencies"):
        return hashlib.sha256(np.array([noise.frequencies, noise.values]).tobytes()).hexdigest()
    return ["LISA", noise.foreground_years] if isinstance(noise, OwnNoise) else recorded(noise)


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAXIMUM_PROCESSES)
