"""Rows through local processes or a Dask cluster. Both hold only a few rows at a time."""

import contextlib
import itertools
import time
import uuid
from collections.abc import Generator, Iterator
from multiprocessing.connection import wait
from typing import Any, TypeAlias

from ...core.errors import InputError, import_extra
from ..files.output import versions
from .worker import Outcome, Worker

Task: TypeAlias = tuple[int, dict[str, float]]
Outcomes: TypeAlias = Generator[tuple[int, Outcome], None, None]

_BATCH = 4
# On a Dask worker: the children that wait for more rows of each run.
_IDLE: dict[str, list[Worker]] = {}


def run_locally(job: bytes, tasks: Iterator[Task], timeout: float, processes: int) -> Outcomes:
    """Each task's index and outcome, as they finish."""
    workers = [Worker(job, timeout) for _ in range(processes)]
    busy: dict[Worker, int] = {}
    try:
        while True:
            for worker in workers:
                if worker not in busy and (task := next(tasks, None)):
                    worker.send(task[1])
                    busy[worker] = task[0]
            if not busy:
                return
            soonest = min(worker.deadline for worker in busy)
            ready = wait([worker.connection for worker in busy], max(0.0, soonest - time.monotonic()))
            for worker in [
                one for one in busy if one.connection in ready or one.deadline <= time.monotonic()
            ]:
                yield busy.pop(worker), worker.receive()
    finally:
        for worker in workers:
            worker.close()


def run_on_dask(job: bytes, tasks: Iterator[Task], timeout: float, scheduler: Any) -> Outcomes:
    """As ``run_locally``. ``scheduler`` is an address, a cluster, or a client, which is left open."""
    distributed = import_extra("distributed", "cluster")
    run = uuid.uuid4().hex
    with contextlib.ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            try:
                if isinstance(
                    scheduler, str
                ):  # a client that fails on a malformed address hangs as it closes
                    distributed.comm.get_address_host_port(scheduler)
                client = stack.enter_context(distributed.Client(scheduler, set_as_default=False))
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"Cannot reach the Dask scheduler {scheduler!r}: {error}") from None
        stack.callback(_release, client, run)
        # A task, unlike scattered data, can wait for a queue's first worker and outlive any of them.
        shared = client.submit(bytes, job, key=f"study-{run}")
        pending, expected = distributed.as_completed(loop=client.loop), essential_versions()
        waiting: set[Any] = set()
        stack.callback(lambda: client.cancel([shared, *waiting]))
        room, checked = 0, 0.0
        while True:
            if time.monotonic() > checked + 1:
                room, checked = 16 + 4 * sum(client.nthreads().values()), time.monotonic()
            while len(waiting) < room and (batch := list(itertools.islice(tasks, _BATCH))):
                key = f"mismatch-{run}-{batch[0][0]}"
                future = client.submit(_run_batch, run, shared, batch, timeout, expected, key=key)
                waiting.add(future)
                pending.add(future)
            if not waiting:
                return
            future = next(pending)
            waiting.remove(future)
            yield from future.result()


def essential_versions() -> dict[str, str]:
    """The versions that must not change within a study."""
    return {name: version for name, version in versions().items() if name.startswith("lal")}


def _run_batch(
    run: str, job: bytes, batch: list[Task], timeout: float, expected: dict[str, str]
) -> list[tuple[int, Outcome]]:
    try:
        worker = _IDLE.setdefault(run, []).pop()
    except IndexError:
        if essential_versions() != expected:
            raise InputError(f"A Dask worker has {essential_versions()}. Install {expected} there.") from None
        for other in set(_IDLE) - {run}:  # left by a client that was killed
            _close_idle(other)
        worker = Worker(job, timeout)
    outcomes = []
    for index, row in batch:
        worker.send(row)
        outcomes.append((index, worker.receive()))
    _IDLE.setdefault(run, []).append(worker)
    return outcomes


def _close_idle(run: str) -> None:
    for worker in _IDLE.pop(run, []):
        worker.close()


def _release(client: Any, run: str) -> None:
    with contextlib.suppress(OSError):
        client.run(_close_idle, run, on_error="ignore")
