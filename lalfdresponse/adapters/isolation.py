"""Runs a script in a process of its own, so that a crash or a hang in it becomes an exception.

A new interpreter is safe wherever the caller lives: in a thread, in a pool's daemonic worker, under MPI, or
in a script with no main guard. It loads no site packages, so it starts in about 20 ms.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..core.errors import GeneratorError

# The kernel ends the child at its limit even if the caller has died. Its own prints join the messages.
_LAUNCHER = """
import os, resource, sys
seconds, hard = int(sys.argv.pop(1)), resource.getrlimit(resource.RLIMIT_CPU)[1]
resource.setrlimit(resource.RLIMIT_CPU, (seconds if hard < 0 else min(seconds, hard), hard))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
result = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
script = {"__name__": "isolated"}
with open(sys.argv[1], "rb") as source:
    exec(compile(source.read(), sys.argv[1], "exec"), script)
with result:
    script["main"](result, *sys.argv[2:])
"""
#: A busy machine may give the child only this small a share of a core.
_WALL_FACTOR = 20


def run_isolated(name: str, script: Path, arguments: Sequence[str], *, seconds: int, advice: str) -> bytes:
    """What the script's ``main(file, *arguments)`` writes to its binary file.

    The script may use the standard library and ``seconds`` of processor time. ``name`` starts the message
    of the GeneratorError that any failure raises, and ``advice`` follows the cause.
    """
    reader, writer = os.pipe()
    # Nothing reads the messages until the end, so those beyond the pipe's size are dropped.
    os.set_blocking(writer, False)
    command = [sys.executable, "-S", "-P", "-c", _LAUNCHER, str(seconds), str(script), *arguments]
    with open(reader, "rb") as messages:
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=writer,
                timeout=_WALL_FACTOR * seconds,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise GeneratorError(
                f"{name} hung, and was stopped after {_WALL_FACTOR * seconds} s. {advice}"
            ) from None
        except OSError as error:
            raise GeneratorError(f"{name} could not be started with {sys.executable!r}: {error}") from error
        finally:
            os.close(writer)
        if done.returncode == 0 and done.stdout:  # a caller that ignores SIGCHLD sees 0 after a crash too
            return done.stdout
        said = " ".join(messages.read().decode(errors="replace").split())
    if done.returncode == -signal.SIGXCPU:
        what = f"hung, and was stopped after {seconds} s of processor time"
    elif done.returncode < 0:
        what = f"crashed ({signal.strsignal(-done.returncode)})"
    else:
        what = "failed"
    raise GeneratorError(f"{name} {what}. {advice}" + (f" It said: {said[-400:]}" if said else ""))
