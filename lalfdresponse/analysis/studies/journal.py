"""The rows finished so far. HDF5 does not survive a kill, but a file that only grows by lines does."""

import fcntl
import json
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..files.output import FORMAT_VERSION

_FORMAT = {"format": "lalfdresponse journal", "format_version": FORMAT_VERSION}


def differences(old: Any, new: Any, name: str = "") -> list[str]:
    """The dotted names at which two nested settings differ."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        keys = sorted({*old, *new})
        return [one for key in keys for one in differences(old.get(key), new.get(key), f"{name}.{key}")]
    return [] if old == new else [name.lstrip(".")]


class Journal:
    """A header line of JSON, then a line for each row in any order. Only one run may hold it."""

    def __init__(self, path: Path, identity: Mapping[str, Any], size: int, *, overwrite: bool) -> None:
        self.path = path
        self._offsets = np.zeros(size, dtype=np.int64)
        self._synced = time.monotonic()
        self._file = path.open("a+b")
        try:
            self._lock()
            self._resume({**_FORMAT, **identity}, overwrite)
        except BaseException:
            self._file.close()
            raise

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another run is writing {self.path}. Wait, or choose another output.") from None
        except OSError:  # some cluster file systems have no locks
            return

    def _resume(self, header: dict[str, Any], overwrite: bool) -> None:
        self._file.seek(0)
        first = self._file.readline()
        start = json.dumps(header).encode() + b"\n"
        if first.endswith(b"\n") or not start.startswith(first):
            changed = differences(_parsed(first), header)
            if not changed:
                self._index_rows(len(first))
                return
            if not overwrite:
                raise InputError(
                    f"{self.path} holds a run with other settings ({', '.join(changed) or 'all'}), so it "
                    "cannot resume. Restore them, change the output, or pass --overwrite (overwrite=True)."
                )
        self._file.truncate(0)
        self._append(start)

    def _index_rows(self, offset: int) -> None:
        for line in self._file:
            row = _parsed(line)
            if not line.endswith(b"\n") or not isinstance(row, list):  # torn by the kill
                break
            self._offsets[row[0]] = offset
            offset += len(line)
        self._file.truncate(offset)

    def _append(self, line: bytes) -> None:
        self._file.write(line)
        self._file.flush()
        if time.monotonic() - self._synced > 5:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def missing(self) -> np.ndarray:
        """The indices of the rows still to do."""
        return np.flatnonzero(self._offsets == 0)

    def add(self, index: int, outcome: Any) -> None:
        self._offsets[index] = self._file.seek(0, os.SEEK_END)
        self._append(json.dumps([index, *outcome]).encode() + b"\n")

    def outcome(self, index: int) -> list[Any]:
        self._file.seek(self._offsets[index])
        return json.loads(self._file.readline())[1:]

    def close(self) -> None:
        """Release the file. One with no rows is removed, so that it bars no other settings."""
        if not self._offsets.any():
            self.path.unlink(missing_ok=True)
        self._file.close()


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return None
