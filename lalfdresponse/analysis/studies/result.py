"""A finished study: its HDF5 table, and the summary, CSV and plots made from it."""

import csv
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..columns import aligned
from ..figures import COLOURS, panels, save_figure
from ..files.output import atomic, new_hdf5, open_hdf5
from ..files.text import PathLike, printable
from .binaries import Binaries
from .journal import Journal
from .worker import Outcome

_KIND = "study"
_BLOCK = 512
_ROUNDING = 1e-16
_UNITS = {"distance": "Mpc", "f_ref": "Hz", "t_merger": "s"}


def write_result(
    path: Path, settings: Mapping[str, Any], binaries: Binaries, journal: Journal, *, overwrite: bool
) -> None:
    """The journal's rows in order, a block at a time."""
    import h5py

    text = h5py.string_dtype()
    outcome = [
        (name, text if isinstance(value, str) else "f8") for name, value in Outcome()._asdict().items()
    ]
    fields = [("index", "i8"), ("label", text), *((name, "f8") for name in binaries.columns), *outcome]
    with new_hdf5(path, _KIND, settings, overwrite=overwrite) as file:
        rows = file.create_dataset("rows", (len(binaries),), dtype=fields)
        for start in range(0, len(binaries), _BLOCK):
            block = [
                (index, binaries.labels[index], *binaries.row(index).values(), *journal.outcome(index))
                for index in range(start, min(start + _BLOCK, len(binaries)))
            ]
            rows[start : start + _BLOCK] = np.array(block, dtype=fields)


class StudyResult:
    """A finished study, from ``Study.run`` or ``Study.load``.

    Attributes:
        path: The HDF5 file.
        rows: A numpy structured array with a row for each binary, in order. ``rows["mismatch"]`` is NaN
            wherever ``rows["status"]`` is not "ok".
        settings: The study's settings.
        versions: The packages' versions.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path).expanduser()
        with open_hdf5(path, _KIND) as file:
            self.settings: dict[str, Any] = json.loads(file.attrs["settings"])
            self.versions: dict[str, str] = json.loads(file.attrs["versions"])
            stored = file["rows"]
            self.rows = np.empty(
                stored.shape, [(name, stored.dtype[name].str) for name in stored.dtype.names]
            )
            for start in range(0, len(stored), _BLOCK):
                block = stored[start : start + _BLOCK]
                for name in (name for name in block.dtype.names if block.dtype[name].hasobject):
                    block[name] = [one.decode() for one in block[name]]
                self.rows[start : start + _BLOCK] = block

    def _title(self) -> str:
        names = (
            " ".join(str(self.settings[side][key]) for key in _naming(self.settings[side])) for side in "ab"
        )
        return self.settings["title"] or " against ".join(names)

    def summary(self, *, worst: int = 5) -> str:
        """The counts, the quantiles, the ``worst`` cases and the commonest failures, as lines of text."""
        rows, varied = self.rows, self.settings["binaries"]["varied"]
        good = np.flatnonzero(rows["status"] == "ok")
        counts = ", ".join(f"{count} {status}" for status, count in Counter(rows["status"]).most_common())
        lines = [self._title(), f"Binaries: {rows.size} ({counts})"]
        if ignored := self.settings["binaries"]["ignored"]:
            lines.append(f"Columns not used: {', '.join(ignored[:12])}{', ...' * (len(ignored) > 12)}")
        if good.size:
            quantiles = np.quantile(rows["mismatch"][good], [0.5, 0.9, 0.99, 1])
            lines.append("Mismatch: median {:.2e}, 90% {:.2e}, 99% {:.2e}, worst {:.2e}".format(*quantiles))
            table = [["index", "mismatch", *varied, "label" * any(rows["label"])]]
            for row in rows[good[np.argsort(-rows["mismatch"][good], kind="stable")[:worst]]]:
                values = (format(row[name], ".12g" if name == "t_merger" else ".4g") for name in varied)
                table.append([str(row["index"]), f"{row['mismatch']:.2e}", *values, row["label"]])
            cells = [["", *map(printable, row)] for row in table]
            lines += ["Worst cases:", *aligned(cells, "<" * len(cells[0])).split("\n")]
        reasons = Counter(rows["reason"][rows["status"] != "ok"])
        for reason, count in reasons.most_common(3):
            lines.append(
                f"No result in {count}, first at index {np.argmax(rows['reason'] == reason)}: {reason}"
            )
        if len(reasons) > 3:
            lines.append(f"The reason column holds {len(reasons) - 3} more reasons.")
        if any(rows["warnings"]):
            warned = (sum(f"[{side}]" in text for text in rows["warnings"]) for side in "ab")
            lines.append("Rows with warnings: {} from a, {} from b. See the warnings column.".format(*warned))
        return "\n".join(map(printable, lines))

    def to_csv(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the rows as UTF-8. Text that a spreadsheet would take for a formula gets a leading '."""
        with (
            atomic(path, overwrite=overwrite) as draft,
            draft.open("w", newline="", encoding="utf-8") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(self.rows.dtype.names or ())
            writer.writerows(map(_cell, row.tolist()) for row in self.rows)

    def plot(self, path: PathLike | None = None, *, overwrite: bool = False) -> Any:
        """A histogram, and the mismatch against each parameter: a matplotlib figure, saved if asked."""
        varied = self.settings["binaries"]["varied"]
        rows = self.rows[self.rows["status"] == "ok"]
        values = np.maximum(rows["mismatch"], _ROUNDING)
        count = 1 + len(varied)
        across = count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4
        down = -(-count // across)
        title = f"{self._title()}\n{rows.size} of {self.rows.size} binaries"
        figure, axes = panels(down, across, size=(max(7.0, 3.2 * across), 0.6 + 2.5 * down), title=title)
        first, *others = axes.flat
        low, high = (values.min() / 1.5, values.max() * 1.5) if rows.size else (_ROUNDING, 1)
        first.hist(values, bins=np.geomspace(low, high, int(np.clip(2 * rows.size**0.5, 5, 40))))
        first.set(xscale="log", xlabel="mismatch", ylabel="binaries")
        first.tick_params(axis="x", which="minor", labelbottom=high < 5 * low, labelrotation=30)
        for panel, name in zip(others, varied, strict=False):
            size = float(np.clip(300 / max(rows.size, 1) ** 0.6, 2, 25))
            panel.scatter(rows[name], values, s=size, color=COLOURS[0], alpha=0.6, lw=0, rasterized=True)
            unit = "$M_\\odot$" if "mass" in name and "ratio" not in name else _UNITS.get(name)
            panel.set(xlabel=f"{name} ({unit})" if unit else name, ylabel="mismatch")
            panel.set(yscale="log", ylim=(low, high))
            if unit and rows.size and 0 < 10 * rows[name].min() < rows[name].max():
                _log_axis(panel, rows[name].max() / rows[name].min())
        for panel in others[len(varied) :]:
            panel.remove()
        if path is not None:
            save_figure(figure, path, overwrite=overwrite)
        return figure


def _log_axis(panel: Any, span: float) -> None:
    """matplotlib's own labels overlap on a narrow panel that spans a decade or two."""
    from matplotlib.ticker import LogLocator, NullFormatter

    panel.set_xscale("log")
    if span < 100:
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter(NullFormatter())


def _naming(side: Mapping[str, Any]) -> list[str]:
    return [key for key in ("approximant", "method", "detector") if key in side]


def _cell(value: Any) -> Any:
    if isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")):
        return f"'{value}"
    return value
