"""The package's exceptions and warnings."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from types import FrameType, ModuleType

_PACKAGE = str(Path(__file__).parent.parent)


class InputError(ValueError):
    """A parameter is invalid. The message names it and says what to change."""


class GeneratorError(RuntimeError):
    """A waveform generator failed, crashed or hung on valid parameters."""


class AccuracyWarning(UserWarning):
    """The result may miss the tolerance. The message names the band and the reason."""


class CalibrationWarning(UserWarning):
    """The parameters lie outside the range where the waveform model was calibrated."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the caller's line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def unknown_name(parameter: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among ``choices``, with the nearest one as a suggestion."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    hint = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(list(by_folded.values())[:24]) + (", ..." if len(by_folded) > 24 else "")
    return InputError(f"Unknown {parameter} {name!r}.{hint} Choose from: {listed}.")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"This feature needs {error.name}. Install lalfdresponse's {extra!r} extra: "
            f'pip install ".[{extra}]" in its source folder.',
            name=error.name,
        ) from error
