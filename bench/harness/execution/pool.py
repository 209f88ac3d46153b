"""Supervisors on this machine, started as they are needed and kept for a whole suite."""

import os
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import gettempdir
from threading import Lock
from typing import Any, NamedTuple

from ....solvers.core.child_process import ChildProcess
from ..jobs import Description, Failure, Finished, Job, Probe
from .processes import run_environment
from .validation import failed

Task = Probe | Job


class Runner(NamedTuple):
    """Somewhere to send tasks, and how many it should hold at a time."""

    submit: Callable[[Task], Future[Any]]
    capacity: Callable[[], int]


class Pool:
    """Performs each task on a supervisor that has no other. Any thread may call it."""

    def __init__(self) -> None:
        self._scratches: dict[ChildProcess, Path] = {}
        self._idle: list[ChildProcess] = []
        self._lock = Lock()
        self._closed = False

    def perform(self, task: Task) -> Description | Finished:
        """Return the answer to ``task``, or raise the `InputError` that it led to."""
        for _ in range(2):  # Losing a supervisor is seldom the solver's fault.
            supervisor = self._take()
            supervisor.send(task)
            try:
                reply = supervisor.receive()
            except EOFError:
                supervisor.disconnect()
                continue
            with self._lock:
                self._idle.append(supervisor)
            if isinstance(reply, Exception):
                raise reply
            return reply
        return lost(task, "The process that supervised the run was killed.")

    def close(self) -> None:
        """End every supervisor, and so every run."""
        with self._lock:
            self._closed = True
        for supervisor in self._scratches:
            supervisor.disconnect()
        for supervisor, scratch in self._scratches.items():
            supervisor.process.wait()
            shutil.rmtree(scratch, ignore_errors=True)  # One that was killed has left it behind.

    def _take(self) -> ChildProcess:
        with self._lock:
            if self._closed:
                raise RuntimeError("the suite is over")
            while self._idle:
                if (supervisor := self._idle.pop()).usable():
                    return supervisor
            scratch = Path(gettempdir(), f"draybench-{os.urandom(8).hex()}")
            supervisor = ChildProcess(f"{__package__}.supervisor", environment=run_environment())
            supervisor.send(scratch)
            self._scratches[supervisor] = scratch
            return supervisor


def lost(task: Task, message: str) -> Description | Finished:
    """Return the answer to a task whose supervisor or machine is gone."""
    failure = Failure("crashed", message)
    return Description(failure=failure) if isinstance(task, Probe) else failed(task, failure)


@contextmanager
def local_runner(jobs: int) -> Iterator[Runner]:
    """Run up to ``jobs`` tasks at a time on this machine."""
    pool = Pool()
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield Runner(partial(threads.submit, pool.perform), lambda: jobs)
        finally:
            pool.close()
