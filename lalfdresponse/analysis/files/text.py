"""Text and TOML files, however they were saved."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any, TypeAlias

from ...core.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

MAXIMUM_BYTES = 2**30
UNDECODED = "\ufffd"
# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: PathLike) -> str:
    """The file's text, with plain newlines and spaces.

    A code page is never guessed. Its bytes become ``UNDECODED``, which is harmless in a comment, and which
    a reader refuses in any value that it keeps.
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAXIMUM_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAXIMUM_BYTES:
        raise InputError(f"{path} is above the limit of {MAXIMUM_BYTES} bytes for a text file. Split it.")
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text or data.startswith((b"PK\3\4", b"%PDF", b"{\\rtf")):
        raise InputError(f"{path} is not a plain text file. Save it as text, or unpack it.")
    text = re.sub("\r+\n|\r", "\n", text).rstrip("\x1a")
    return re.sub("[\xa0\u202f]", " ", re.sub("[\ufeff\u200b]", "", text))


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:400]
    for zeros, name in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return name
    return "utf-8"


def read_toml(path: PathLike) -> dict[str, Any]:
    """The file's tables. Fortran exponents are read, and any other fault names its line."""
    lines = read_text(path).split("\n")
    while True:
        try:
            tables = tomllib.loads("\n".join(lines))
            break
        except RecursionError:
            raise InputError(f"{path} nests too deeply to be a settings file.") from None
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).partition(" (at ")
            found = re.match(r"line (\d+)", place)
            number = int(found[1]) if found else len(lines)
            line = lines[number - 1]
            lines[number - 1] = re.sub(r"([=\[,]\s*[-+]?\d+(?:\.\d+)?)[dD]([-+]?\d+)\b", r"\1e\2", line)
            if lines[number - 1] == line:
                raise InputError(
                    f"{path}, line {number}: {cause} in {line.strip()!r:.80}. {_mend(line)}"
                ) from None
    if UNDECODED in repr(tables):
        number = next((n for n, line in enumerate(lines, 1) if UNDECODED in line.partition("#")[0]), 1)
        raise InputError(f"{path}, line {number}: the text is not UTF-8. Save the file as UTF-8.")
    return tables


def _mend(line: str) -> str:
    if UNDECODED in line:
        return "Save the file as UTF-8."
    if re.search("[“”‘’„]", line):
        return "Use straight quotes."
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return "Write numbers with a decimal point and no commas."
    if "\\" in line:
        return "Put a path with backslashes in single quotes."
    if "=" not in line and not line.lstrip().startswith("["):
        return "Write name = value, or start a title or a comment with #."
    return 'Write TOML, such as mass_1 = 30.5 or name = "text", with each name once.'


def printable(text: str) -> str:
    """One line, with spaces for control codes, so that users' text cannot steer a terminal."""
    return "".join(sign if sign.isprintable() else " " for sign in text)
