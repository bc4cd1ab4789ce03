"""A child process that computes rows, so that a generator's crash or hang costs one row and not the study.

It is a plain subprocess: Dask's workers may not use multiprocessing, and users' scripts need no main guard.
"""

import contextlib
import math
import os
import pickle
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from numba.core import event

from ...core.errors import GeneratorError
from ..mismatch import mismatch

# The child keeps its own time. The parent steps in only if that fails, or if it never starts.
_GRACE_SECONDS = 600
_LONGEST_TEXT = 1000
_BOOT = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"
# The same sums in every mode of running, and no contest for cores.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Outcome(NamedTuple):
    """What a row adds to its binary. ``status`` is "ok", "failed", "crashed" or "timeout"."""

    mismatch: float = math.nan
    delta_f: float = math.nan
    status: str = "ok"
    reason: str = ""
    warnings: str = ""


class Worker:
    """Sends rows to a child, one at a time, and replaces the child when it dies or overruns."""

    def __init__(self, job: bytes, timeout: float) -> None:
        """``job`` is a pickled function from a row to (mismatch, delta_f)."""
        self.job, self.timeout = job, timeout
        self.deadline = math.inf
        self._process: subprocess.Popen[bytes] | None = None

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        self.connection = Connection(ours.detach())
        self._printed = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(theirs.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self._printed,
                stderr=self._printed,
                pass_fds=[theirs.fileno()],
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        with contextlib.suppress(EOFError, OSError):
            self.connection.send((self.job, self.timeout))
            if self.connection.poll(_GRACE_SECONDS) and self.connection.recv():
                return
        cause = self._output().strip().rpartition("\n")[2]
        self.close()
        raise GeneratorError(f"A study's worker process could not start: {cause}")

    def send(self, row: dict[str, float]) -> None:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._start()
        self._printed.seek(0)  # the child shares this position
        self._printed.truncate()
        self.deadline = time.monotonic() + self.timeout + _GRACE_SECONDS
        with contextlib.suppress(OSError):  # a death shows in receive
            self.connection.send(row)

    def receive(self) -> Outcome:
        """Wait for the row that was sent, until its deadline."""
        assert self._process
        try:
            if self.connection.poll(max(0.0, self.deadline - time.monotonic())):
                outcome = self.connection.recv()
                return outcome if outcome.status == "ok" else self._explained(outcome)
            code = -int(signal.SIGALRM)
        except (EOFError, OSError):
            code = self._process.wait()
        if code == -signal.SIGALRM:
            outcome = Outcome(status="timeout", reason=f"No result within {self.timeout:g} s.")
        else:
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            outcome = self._explained(Outcome(status="crashed", reason=f"The process died: {cause}."))
        self.close()
        return outcome

    def _output(self) -> str:
        self._printed.seek(0)
        return self._printed.read(20 * _LONGEST_TEXT).decode(errors="replace")

    def _explained(self, outcome: Outcome) -> Outcome:
        """LAL's exceptions say little. The cause is in the first error that it prints."""
        printed = re.search(r"^XLAL Error.*?: (.*)", self._output(), re.M)
        reason = f"{outcome.reason} {printed[1]}" if printed else outcome.reason
        return outcome._replace(reason=_one_line(reason))

    def close(self) -> None:
        """End the child, and whatever it started."""
        if self._process is not None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None
            self.connection.close()
            self._printed.close()


def _one_line(text: str) -> str:
    return " ".join(text.replace("\0", " ").split())[:_LONGEST_TEXT].encode(errors="replace").decode()


class _CompilerPause(event.Listener):
    """Stops the row's timer while numba compiles, which is no fault of the binary."""

    def __init__(self) -> None:
        self._remaining: list[float] = []

    def on_start(self, _: Any) -> None:
        self._remaining.append(signal.setitimer(signal.ITIMER_REAL, 0)[0])

    def on_end(self, _: Any) -> None:
        signal.setitimer(signal.ITIMER_REAL, self._remaining.pop())


def serve(descriptor: int) -> None:
    """The child's loop. It ends when the parent goes away."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.set_inheritable(descriptor, False)
    connection = Connection(descriptor)
    job, timeout = connection.recv()
    function = pickle.loads(job)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)  # which ends even a loop in C, and even with no parent
    event.register("numba:compiler_lock", _CompilerPause())
    mismatch([1, 1], [1, 1], frequencies=[1, 2])  # so that its imports do not count against the first row
    connection.send(True)
    with contextlib.suppress(EOFError, OSError):
        while True:
            row = connection.recv()
            signal.setitimer(signal.ITIMER_REAL, timeout)
            outcome = _attempt(function, row)
            signal.setitimer(signal.ITIMER_REAL, 0)
            connection.send(outcome)


def _attempt(function: Any, row: dict[str, float]) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            outcome = Outcome(*function(row))
        except Exception as error:
            text = [f"{type(error).__name__}:", *getattr(error, "__notes__", []), str(error)]
            outcome = Outcome(status="failed", reason=" ".join(text))
    texts = dict.fromkeys(f"{one.category.__name__}: {one.message}" for one in caught)
    return outcome._replace(warnings=_one_line(" | ".join(texts)))
