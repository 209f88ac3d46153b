"""A warm process for one Python solver, or for all commands.

Where it is safe, each run is a fork of the warm process. It starts in milliseconds, inherits
nothing from earlier runs, and can be killed without losing the warmth. A solver that warms up
threads or processes of its own runs in place instead, for as long as its runs leave nothing behind.
"""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from time import process_time
from typing import IO, NamedTuple

import psutil

from ...model import InputError
from ...solvers import NotInstalledError, make_solver
from ...solvers.solve import warm_up
from .attempts import attempt_program, attempt_solver, failure_of
from .channel import connect, send
from .jobs import Description, Entrant, Failure, Job, digest
from .processes import be_expendable, descendants
from .spool import Spool
from .versions import command_version, find_program, listed_version, python_version

JOB_FILE = "job.pickle"


class Warm(NamedTuple):
    """The solver is ready. ``in_place`` says that its runs cannot be forks."""

    in_place: bool = False
    cpu_s: float = 0.0
    helpers: tuple[int, ...] = ()


class Exited(NamedTuple):
    """The run's process is gone, or has nothing more to do."""

    code: int = 0


def main() -> None:
    """Answer the supervisor's requests until it hangs up."""
    requests, replies = connect()
    be_expendable()
    if hasattr(os, "register_at_fork"):
        # A solver's own subprocesses must not inherit our handler: pools end them with SIGTERM.
        os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
    worker = _Worker(replies)
    with suppress(EOFError):
        while True:
            method, argument = pickle.load(requests)
            try:
                reply = getattr(worker, method)(argument)
            except NotInstalledError as error:
                reply = Failure("skipped", str(error))
            except InputError as error:
                reply = InputError(*error.faults)
            except BaseException as error:
                reply = failure_of(error)
            send(replies, reply)


class _Worker:
    def __init__(self, replies: IO[bytes]) -> None:
        self._tell = partial(send, replies)
        self._forks = False
        # Worked out once, because code that is imported stays as it was.
        self._python_version = cache(python_version)

    def describe(self, entrant: Entrant) -> Description:
        """Load the entrant, which tells whether it is installed and its parameters are right."""
        os.chdir(entrant.home)
        deterministic = entrant.deterministic
        if entrant.command:
            if not find_program(entrant):
                raise NotInstalledError(f"program {entrant.command[0]} is not installed")
            code = command_version(entrant)
        else:
            if str(entrant.home) not in sys.path:
                sys.path.append(str(entrant.home))
            code = self._python_version(entrant.name or "")
            solver = make_solver(entrant.name or "", entrant.parameters)
            deterministic |= bool(getattr(solver, "deterministic", False))
        return Description(digest(code, listed_version(entrant)), deterministic)

    def warm(self, entrant: Entrant) -> Warm:
        """Import and compile what the entrant needs."""
        if entrant.command:
            return Warm()
        began = process_time()
        warm_up(make_solver(entrant.name or "", entrant.parameters))
        gc.collect()
        gc.freeze()  # Or else a fork's first collection would copy every page, on the clock.
        helpers = tuple(process.pid for process in descendants())
        self._forks = not helpers and _can_fork()
        return Warm(not self._forks, process_time() - began, helpers)

    def run(self, folder: Path) -> Exited:
        """Make the run whose job is in ``folder``."""
        if not self._forks:
            self._attempt(folder)
            return Exited()
        if (pid := os.fork()) == 0:
            try:
                os.setsid()
                be_expendable()
                self._attempt(folder)
            finally:
                os._exit(0)
        return Exited(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))

    def _attempt(self, folder: Path) -> None:
        job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
        spool = Spool(folder)
        if job.entrant.command:
            returned = attempt_program(job, folder, spool, self._tell)
        else:
            returned = attempt_solver(job, spool, self._tell)
        self._tell(spool.error or returned)


def _can_fork() -> bool:
    """Return whether a fork would be whole: it has none of our other threads."""
    if sys.platform != "linux":
        return False
    if (pid := os.fork()) == 0:  # Pools that can survive a fork, as BLAS's can, stop for this one.
        os._exit(0)
    os.waitpid(pid, 0)
    return psutil.Process().num_threads() == 1
