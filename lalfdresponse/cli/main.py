"""The ``lalfdresponse`` command: its subcommands, and how their faults are shown."""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from .. import __version__
from ..analysis.files.text import printable
from ..core.errors import GeneratorError, InputError

# Each is a module here with a function of the same name. It imports LAL and the like inside that function,
# so that --help is quick. An InputError or a GeneratorError becomes one line and a status.
_COMMANDS = (
    "waveform",
    "response",
    "mismatch",
    "diagnose",
    "reproduce",
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"lalfdresponse {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Fourier-domain precession and detector response for LAL waveforms."""


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    application.callback()(_options)
    for name in _COMMANDS:
        module = import_module(f".{name}", __package__)
        application.command(name, cls=getattr(module, "COMMAND_CLASS", None))(getattr(module, name))
    return application


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def _terminate(number: int, frame: Any) -> None:
    _say("error", "Terminated.")
    raise SystemExit(128 + number)  # unwinds, which removes any half-written file


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 2 for bad input, 1 for a failure, or 128 plus a signal's number."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label must not fail in an ASCII locale
    is_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGTERM, _terminate) if is_main_thread else None
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            status = _application()(arguments, prog_name="lalfdresponse", standalone_mode=False) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (KeyboardInterrupt, typer.Abort):
        status = 128 + signal.SIGINT
    except MemoryError:
        _say("error", "Out of memory. Raise delta_f, or narrow the band.")
        return 1
    except (InputError, GeneratorError, OSError, ModuleNotFoundError) as error:
        _say("error", error)
        return 2 if isinstance(error, InputError) else 1
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer's usage errors have no public class in every version
            raise
        _say("error", error.format_message())
        return 2
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)
    if status == 128 + signal.SIGINT:
        _say("error", "Interrupted.")
    return status
