"""Binaries from a table: CSV, white-space text, or a result file of bilby."""

import difflib
import gzip
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.validation import real_array
from ..files.delimited import DELIMITERS, Line, is_number, numbers, read_lines, split, without_remark
from ..files.text import UNDECODED, read_text
from .names import NAMES, folded, standard_name, unit_factor

_TITLE_LINES = 1000
# Dropping one of these would describe another binary than the user's.
_UNSUPPORTED = re.compile(r"lambda(1|2|tilde)|eccentricity|longascnodes")
_DERIVED_SPINS = ("chieff", "chip", "spin1", "spin2")


@dataclass
class Table:
    """Columns under our names and in our units, the headings left out, and where each row came from."""

    columns: dict[str, np.ndarray] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    lines: np.ndarray | None = None
    source: str = "binaries"


def read_table(source: Any, ignore: Collection[str]) -> Table:
    """From a path, or from columns in memory: a dict, a DataFrame, an astropy Table or a record array."""
    skipped = {folded(name) for name in ignore}
    if not isinstance(source, Path):
        names = getattr(getattr(source, "dtype", None), "names", None) or getattr(source, "keys", list)()
        return _from_columns("table", {str(name): source[name] for name in names}, skipped)
    if source.suffix.lower() in (".json", ".gz", ".hdf5", ".h5", ".hdf"):
        return _from_columns(str(source), _bilby_posterior(source), skipped)
    return _from_text(source, skipped)


def _chosen(source: str, headings: list[str], skipped: set[str]) -> dict[str, int]:
    """The index of the column for each of our names."""
    chosen: dict[str, int] = {}
    for index, heading in enumerate(headings):
        name = standard_name(heading)
        if name and folded(heading) not in skipped:
            earlier = headings[chosen[name]] if name in chosen else ""
            # bilby writes both chi_1 and spin_1z. There, and among labels, our own spelling wins.
            if (
                earlier
                and name != "label"
                and (folded(heading)[:3] == "chi") == (folded(earlier)[:3] == "chi")
            ):
                raise InputError(
                    f"{source}: {name} appears twice, as {earlier!r} and {heading!r}. Remove one."
                )
            if name not in chosen or folded(heading) == folded(name):
                chosen[name] = index
    absent = {folded(name): name for name in NAMES if name not in chosen}
    has_spins = any(re.match("spin|a_", name) for name in chosen)
    for heading in headings:
        if standard_name(heading) or folded(heading) in skipped:
            continue
        mend = f"Rename it, or list it in ignore = [{heading!r}]."
        if folded(heading) in _DERIVED_SPINS:
            if not has_spins:
                raise InputError(f"{source}: {heading!r} does not fix the spins, as spin_1z does. {mend}")
        elif near := difflib.get_close_matches(folded(heading), absent, n=1, cutoff=0.87):
            raise InputError(f"{source}: unknown column {heading!r}. Is it {absent[near[0]]!r}? {mend}")
    return chosen


def _refuse_unsupported(source: str, heading: str, is_zero: bool, skipped: set[str]) -> None:
    if not is_zero and folded(heading) not in skipped:
        raise InputError(
            f"{source}: {heading} is not 0, but studies take quasi-circular black holes. "
            f"To leave it out, list it in ignore = [{heading!r}]."
        )


def _from_columns(source: str, columns: Mapping[str, Any], skipped: set[str]) -> Table:
    headings = list(columns)
    chosen = _chosen(source, headings, skipped)
    for heading in filter(lambda heading: _UNSUPPORTED.fullmatch(folded(heading)), headings):
        _refuse_unsupported(source, heading, not np.any(columns[heading]), skipped)
    table = Table(source=source, ignored=[h for i, h in enumerate(headings) if i not in chosen.values()])
    for name, index in chosen.items():
        heading, values = headings[index], columns[headings[index]]
        if name == "label":
            table.columns[name] = np.array([str(value) for value in values], dtype=object)
            continue
        if getattr(values, "unit", None):
            heading, values = f"{heading} [{values.unit}]", np.asarray(values)
        table.columns[name] = real_array(f"{source}: {heading}", values) * unit_factor(heading)
    shapes = {values.shape for values in table.columns.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or not shape[0]:
        raise InputError(f"{source} must hold named columns of one length, such as mass_1 and mass_2.")
    return table


def _bilby_posterior(path: Path) -> dict[str, Any]:
    """The posterior's columns, with the run's reference frequency. bilby itself is not needed."""
    import h5py

    if not path.is_file():
        raise InputError(f"Cannot read {path}: no such file. Check the path.")
    try:
        if h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                columns = {name: values[()] for name, values in file["posterior"].items()}
                f_ref = file.get("meta_data/likelihood/waveform_arguments/reference_frequency")
                f_ref = None if f_ref is None else f_ref[()]
        else:
            result = json.loads(
                gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else read_text(path)
            )
            columns, f_ref = dict(result["posterior"]["content"]), result
            for key in ("meta_data", "likelihood", "waveform_arguments", "reference_frequency"):
                f_ref = f_ref.get(key) if isinstance(f_ref, dict) else None
        if f_ref is not None and "reference_frequency" not in columns:
            columns["reference_frequency"] = np.full(len(next(iter(columns.values()))), float(f_ref))
    except (OSError, EOFError, ValueError, KeyError, TypeError, AttributeError, StopIteration) as error:
        raise InputError(f"{path} is not a bilby result with a posterior: {error!s:.100}.") from None
    return columns


def _cells(line: Line, delimiter: str) -> list[str]:
    return split(without_remark(line.text) if delimiter == " " else line.text, delimiter)


def _header(path: Path, lines: list[Line]) -> tuple[int, str, list[str]]:
    """The line that names the most parameters, even in a comment, unless a title merely mentions them."""
    best = None
    for index, line in enumerate(lines[:_TITLE_LINES]):
        following = next((one for one in lines[index + 1 : _TITLE_LINES] if not one.is_comment), line)
        for delimiter in DELIMITERS:
            text = re.sub(r" +(?=[(\[])", "", without_remark(line.text))
            headings = split(text, delimiter)
            if delimiter == " " and len(headings) > 1 and headings[0].endswith(","):
                continue  # a comma with a space after it
            known = sum(standard_name(heading) not in (None, "label") for heading in headings)
            below = _cells(following, delimiter)
            fits = len(below) <= len(headings) and any(map(is_number, below))
            rank = (fits and not line.is_comment and known > 1, known, fits, known - len(headings))
            if known and (best is None or rank > best[0]):
                best = rank, (index, delimiter, headings)
        if best and best[0][0]:
            break
    if best is None:
        first = f" Line {lines[0].number} is {lines[0].text!r:.60}." if lines else ""
        raise InputError(f"{path} has no header with known names, such as mass_1 and mass_2.{first}")
    return best[1]


def _from_text(path: Path, skipped: set[str]) -> Table:
    lines = list(read_lines(path))
    start, delimiter, headings = _header(path, lines)
    source = f"{path}, line {lines[start].number}"
    chosen = _chosen(source, headings, skipped)
    ignored = [heading for i, heading in enumerate(headings) if heading and i not in chosen.values()]
    label = chosen.pop("label", None)
    checked = [i for i, name in enumerate(headings) if _UNSUPPORTED.fullmatch(folded(name))]
    wanted = [*chosen.values(), *(i for i in checked if folded(headings[i]) not in skipped)]
    rows, labels = [], []
    for line in lines[start + 1 :]:
        cells = _cells(line, delimiter)
        if line.is_comment:
            if label == 0 and len(cells) == len(headings) and all(is_number(cells[i]) for i in wanted):
                raise InputError(
                    f"{path}, line {line.number}: this could be a comment or a label. Put the label in "
                    "double quotes, or delete the line."
                )
            continue
        if re.search(f'(^|{re.escape(delimiter)})"([^"]|"")*$', line.text) and line.text.count('"') % 2:
            raise InputError(f"{path}, line {line.number}: a quote is not closed. Keep each row on one line.")
        if len(cells) > len(headings) and cells[len(headings)].startswith("#"):
            del cells[len(headings) :]
        if len(cells) > len(headings) or (delimiter == " " and len(cells) < len(headings)):
            raise InputError(
                f"{path}, line {line.number}: {len(cells)} cells under {len(headings)} headings in "
                f"{line.text!r:.60}. Quote text that holds the separator, and start remarks with #."
            )
        cells += [""] * (len(headings) - len(cells))
        rows.append((line.number, [without_remark(cells[i]) for i in wanted]))
        labels.append("" if label is None else cells[label])
        if UNDECODED in labels[-1]:
            raise InputError(f"{path}, line {line.number}: the label is not UTF-8. Save the file as UTF-8.")
    if not rows:
        raise InputError(f"{source}: no rows follow the header.")
    if len(rows) > 1 and folded(labels[-1]) in ("total", "totals", "sum", "mean", "average"):
        raise InputError(
            f"{path}, line {rows[-1][0]}: {labels[-1]!r} is not a binary. Delete or rename the row."
        )
    values = numbers(path, [headings[i] for i in wanted], rows)
    for index, column in zip(wanted[len(chosen) :], values.T[len(chosen) :], strict=True):
        _refuse_unsupported(source, headings[index], not column.any(), skipped)
    columns = {name: values[:, n] * unit_factor(headings[i]) for n, (name, i) in enumerate(chosen.items())}
    if label is not None:
        columns["label"] = np.array(labels, dtype=object)
    return Table(columns, ignored, np.array([line for line, _ in rows]), str(path))
