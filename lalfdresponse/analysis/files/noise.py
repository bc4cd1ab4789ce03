"""A noise curve from a text file of frequencies and values."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import RealArray
from ...core.errors import InputError
from .delimited import DELIMITERS, Line, is_number, numbers, read_lines, split, without_remark
from .text import PathLike

_WORDS = {"psd": r"(?<![a-z])psd|power spectral", "asd": r"(?<![a-z])asd|amplitude spectral|sqrt|√|rthz"}
# The lowest value of any real detector's curve, as strain or as TDI, lies within these.
_TYPICAL = {"psd": (0.0, 1e-33), "asd": (1e-28, 1e-17)}


@dataclass(frozen=True, eq=False)
class Curve:
    """A tabulated spectrum, interpolated in log-log. It is 0, meaning unknown, outside the table."""

    frequencies: RealArray
    values: RealArray

    def __call__(self, frequencies: RealArray) -> RealArray:
        known = (self.frequencies > 0) & (self.values > 0)
        nodes = self.frequencies[known]
        if not nodes.size:
            return np.zeros_like(frequencies)
        # An infinite value masks a line, and must not turn its neighbours into NaN.
        logarithms = np.log(np.minimum(self.values[known], 1e300))
        values = np.exp(np.interp(np.log(frequencies), np.log(nodes), logarithms))
        inside = (frequencies >= nodes[0] * (1 - 1e-9)) & (frequencies <= nodes[-1] * (1 + 1e-9))
        return np.where(inside, np.where(values > 1e299, np.inf, values), 0.0)


def read_noise(path: PathLike, kind: str) -> Curve:
    """The PSD in 1/Hz from a file that the user declares to hold a ``kind``: "psd" or "asd"."""
    lines = list(read_lines(path))
    start, delimiter = _first_row(path, lines)
    width = len(split(without_remark(lines[start].text), delimiter))
    columns, heading = _columns(path, lines[:start], delimiter, width, kind)
    rows = []
    for line in lines[start:]:
        if not line.is_comment:
            cells = split(without_remark(line.text), delimiter)
            if len(cells) != width:
                raise InputError(
                    f"{path}, line {line.number}: {line.text!r:.60} does not have {width} columns like the "
                    "first row. Mend it, or start it with #."
                )
            rows.append((line.number, [cells[column] for column in columns]))
    frequencies, values = numbers(path, ("frequency", kind), rows).T
    at = np.array([line for line, _ in rows])
    if frequencies[0] > frequencies[-1]:
        frequencies, values, at = frequencies[::-1], values[::-1], at[::-1]
    known = np.flatnonzero((frequencies > 0) & (values > 0))
    if known.size < 2:
        raise InputError(f"{path} has fewer than two rows with a frequency and a {kind} above 0.")
    step = np.diff(frequencies, prepend=-1.0)
    repeated = (step == 0) & (values == np.roll(values, 1))
    inner = (frequencies > frequencies[known[0]]) & (frequencies < frequencies[known[-1]])
    for faults, cause in (
        (~np.isfinite(frequencies) | (frequencies < 0), "the frequency must be finite and not negative"),
        ((step <= 0) & ~repeated, "the frequency is out of order or repeated. Sort the rows"),
        (~(values >= 0) & (frequencies > 0), f"the {kind} is negative or NaN. Remove the row"),
        ((values == 0) & inner, f"the {kind} is 0 inside the band. Remove the row, or mask it with inf"),
    ):
        if faults.any():
            raise InputError(f"{path}, line {at[faults][0]}: {cause}.")
    _check_kind(path, kind, heading, values[known].min())
    return Curve(frequencies[known], values[known] ** (2 if kind == "asd" else 1))


def _first_row(path: PathLike, lines: list[Line]) -> tuple[int, str]:
    for index, line in enumerate(lines):
        for delimiter in () if line.is_comment else DELIMITERS:
            cells = split(without_remark(line.text), delimiter)
            if sum(map(is_number, cells)) >= max(2, len(cells) - (delimiter != " ")):
                # A damaged first row must not pass for a title.
                before = split(lines[index - 1].text, delimiter) if index else []
                damaged = 0 < len(before) <= len(cells) and (
                    is_number(before[0]) or any(is_number(cell) and "-" in cell for cell in before)
                )
                if damaged and not lines[index - 1].is_comment:
                    raise InputError(
                        f"{path}, line {lines[index - 1].number}: {lines[index - 1].text!r:.60} is not a "
                        "full row of numbers. Mend it, or start it with #."
                    )
                return index, delimiter
    last = f", up to line {lines[-1].number}: {lines[-1].text!r:.60}" if lines else ""
    raise InputError(
        f"{path} has no row of plain numbers{last}. Give two columns: frequency in Hz, and noise."
    )


def _columns(
    path: PathLike, above: list[Line], delimiter: str, width: int, kind: str
) -> tuple[tuple[int, int], str]:
    """The frequency's column and the noise's, and the heading of the latter."""
    for line in reversed(above):
        names = split(re.sub(r" +(?=[(\[])", "", line.text.lower()), delimiter)
        frequency = [i for i, name in enumerate(names) if re.match(r"(f|freq[a-z]*|hz)(?![a-z])", name)]
        if len(names) != width or len(frequency) != 1:
            continue
        if re.search("[kmµμu]hz", names[frequency[0]]):
            raise InputError(f"{path}, line {line.number}: the frequencies are not in Hz. Convert them.")
        noise = [i for i, name in enumerate(names) if name and i != frequency[0]]
        noise = noise if len(noise) == 1 else [i for i in noise if re.search(_WORDS[kind], names[i])]
        if len(noise) == 1:
            return (frequency[0], noise[0]), names[noise[0]]
    if width != 2:
        raise InputError(
            f"{path} has {width} columns. Keep two, or head one 'frequency' and one '{kind}'. "
            "If commas separate the columns, the numbers need decimal points."
        )
    return (0, 1), ""


def _check_kind(path: PathLike, kind: str, heading: str, lowest: float) -> None:
    """Refuse a file that is plainly the other kind. Its size speaks first, since names are often loose."""
    other = "asd" if kind == "psd" else "psd"
    if _TYPICAL[kind][0] <= lowest <= _TYPICAL[kind][1]:
        return
    words = heading or Path(path).name.lower()
    if _TYPICAL[other][0] <= lowest <= _TYPICAL[other][1]:
        sign = f"its lowest value is {lowest:.1e}"
    elif re.search(_WORDS[other], words) and not re.search(_WORDS[kind], words):
        sign = f"it is called {words!r}"
    else:
        return
    raise InputError(
        f"{path} was given as {kind}, but {sign}, which marks it as {other}. Give it as {other}."
    )
