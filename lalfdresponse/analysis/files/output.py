"""Files that appear whole or not at all, and never replace another unasked."""

import json
import os
import platform
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from ... import __version__
from ...core.errors import InputError
from .text import PathLike

FORMAT_VERSION = 1


def check_output(path: PathLike, *, overwrite: bool) -> Path:
    """The path, if a file may be written there. Call this before any long work."""
    path = Path(path).expanduser()
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device. Give the name of a file.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or pass --overwrite (overwrite=True).")
    if not path.parent.is_dir():
        raise InputError(f"The folder of {path} does not exist. Create it, or choose another.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder of {path} is not writable. Choose another.")
    return path


@contextmanager
def atomic(path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """A hidden path to write, which takes the name ``path`` only if the block ends without error."""
    path = check_output(path, overwrite=overwrite)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        check_output(path, overwrite=overwrite)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def versions() -> dict[str, str]:
    """The versions of the packages that a result depends on."""
    import lalsimulation

    found = {"lalfdresponse": __version__, "lalsimulation": lalsimulation.__version__}
    for name in ("lalsuite", "numpy", "scipy", "numba", "astropy", "h5py", "lisaorbits"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # an extra, or LAL from conda
            continue
    return found | {"python": platform.python_version()}


@contextmanager
def new_hdf5(path: PathLike, kind: str, settings: Mapping[str, Any], *, overwrite: bool) -> Iterator[Any]:
    """An open HDF5 file that records its format, its settings and the packages' versions."""
    import h5py

    # Through a Python file, a full disk is a plain OSError, and needs no locks from the file system.
    with atomic(path, overwrite=overwrite) as draft, draft.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs.update(
            format=f"lalfdresponse {kind}",
            format_version=FORMAT_VERSION,
            settings=json.dumps(settings),
            versions=json.dumps(versions()),
        )
        yield file


@contextmanager
def open_hdf5(path: PathLike, kind: str) -> Iterator[Any]:
    """One of our files, open for reading, if it is of this ``kind`` and of a version that we know."""
    import h5py

    path = Path(path).expanduser()
    if not path.is_file() or not h5py.is_hdf5(path):
        raise InputError(f"{path} is missing or is not an HDF5 file.")
    with h5py.File(path, "r") as file:
        if file.attrs.get("format") != f"lalfdresponse {kind}":
            raise InputError(f"{path} is not a {kind} file of lalfdresponse.")
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {file.attrs['format_version']}. Upgrade lalfdresponse to read it."
            )
        yield file
