"""Lines, cells and numbers of a table saved as text."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import RealArray
from ...core.errors import InputError
from .text import PathLike, read_text

# Commas come last, since they may be decimal commas. A space stands for any run of white space.
DELIMITERS = ("\t", ";", "|", " ", ",")

# A spreadsheet's error, such as #N/A, is a damaged cell and not a comment.
_COMMENT = re.compile(r"\s*(?!#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!))(#+|%+|//|!)\s*")
_NUMBER = re.compile(
    r"[-+]?(\d+[.,]?\d*|[.,]\d+)([edq][-+]?\d+|[-+]\d{3})?|[-+]?(inf|infinity|nan)", re.I | re.A
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Line(NamedTuple):
    """A line that is not blank, without its comment sign."""

    number: int
    text: str
    is_comment: bool


def read_lines(path: PathLike) -> Iterator[Line]:
    """The file's lines, but for blank ones, rules and a spreadsheet's empty rows."""
    for number, text in enumerate(read_text(path).replace("\u2212", "-").split("\n"), 1):
        comment = _COMMENT.match(text)
        text = text[comment.end() :] if comment else text
        if text.strip(' \t,;|"-='):
            yield Line(number, text, bool(comment))


def split(text: str, delimiter: str) -> list[str]:
    """The trimmed cells of a line, without empty ones at its end."""
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
    try:
        cells = [
            cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:  # a cell of over 100 kB
        return [text]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_remark(text: str) -> str:
    """The line up to a comment at its end."""
    return re.sub(r'\s+#[^"]*$', "", text)


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with a decimal point or comma and any exponent letter."""
    return bool(_NUMBER.fullmatch(cell))


def numbers(path: PathLike, names: Sequence[str], rows: Sequence[tuple[int, Sequence[str]]]) -> RealArray:
    """Floats of shape (rows, names) from (line number, cells). Other cells must settle what 1,234 is."""
    commas = [cell for _, cells in rows for cell in cells if "," in cell]
    decimal_comma = any(is_number(cell) and not _GROUPED.fullmatch(cell) for cell in commas)
    values = np.empty((len(rows), len(names)))
    for row, (line, cells) in zip(values, rows, strict=True):
        for column, (name, cell) in enumerate(zip(names, cells, strict=True)):
            found = _NUMBER.fullmatch(cell)
            if not found:
                raise InputError(
                    f"{path}, line {line}: {name} = {cell!r:.40} is not a number. "
                    "Give a plain number, with no unit or thousands separator."
                )
            if commas and ("." if decimal_comma else ",") in cell and _GROUPED.fullmatch(cell):
                raise InputError(
                    f"{path}, line {line}: {name} = {cell!r} could hold a decimal mark or a thousands "
                    "separator. Write every number with a decimal point and no separator."
                )
            if found[2]:
                cell = f"{cell[: found.start(2)]}e{found[2].lstrip('edqEDQ')}"
            row[column] = float(cell.replace(",", "."))
    return values
