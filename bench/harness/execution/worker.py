"""A warm process for one Python solver, or for all commands.

Where it is safe, each run is a fork of the warm process. It starts in milliseconds, inherits
nothing from earlier runs, and can be killed without losing the compiled code. A solver that starts
threads or processes in warming up runs in place instead, while its runs leave nothing behind.
What a solver says of itself goes back as plain data, which needs none of its code to unpickle.
"""

import gc
import os
import pickle
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cache, partial
from inspect import Parameter, signature
from pathlib import Path
from time import process_time
from typing import IO, Any, NamedTuple

import psutil
from pydantic_core import to_jsonable_python

from ....model import InputError
from ....solvers import NotInstalledError, Solver, make_solver
from ....solvers.core.child_process import connect, send
from ....solvers.registry import supported_rules
from ....solvers.solve import warm_up
from ..code_version import class_version, command_version, find_program, listed_version
from ..jobs import Description, Failure, Job, digest
from ..solver_spec import SolverSpec
from .attempts import attempt_program, attempt_solver, failure_of
from .logs import OutcomeLog
from .processes import descendants, die_with_parent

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
    """Answer the supervisor's requests until it disconnects."""
    requests, replies = connect()
    die_with_parent()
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
        self._reply = partial(send, replies)
        self._forks = False
        # Worked out once, because code that is imported stays as it was.
        self._class_version = cache(class_version)

    def describe(self, spec: SolverSpec) -> Description:
        """Load the solver, which tells whether it is installed and its parameters are right."""
        os.chdir(spec.home)
        if spec.command:
            if not find_program(spec):
                raise NotInstalledError(f"program {spec.arguments()[0]} is not installed")
            code = digest(command_version(spec), listed_version(spec))
            return Description(code, bool(spec.deterministic), spec.parameters)
        if str(spec.home) not in sys.path:
            sys.path.append(str(spec.home))
        code = digest(self._class_version(spec.name or ""), listed_version(spec))
        solver = make_solver(spec.name or "", spec.parameters)
        supported_rules(solver)  # A misspelt rule is a mistake to report before any run.
        claimed = bool(getattr(solver, "deterministic", False))
        return Description(
            code_version=code,
            deterministic=claimed if spec.deterministic is None else spec.deterministic,
            parameters=changed_parameters(solver, spec.parameters),
            defaults=defaults(solver),
            tunable=_tunable(solver),
        )

    def warm(self, spec: SolverSpec) -> Warm:
        """Import and compile what the solver needs."""
        if spec.command:
            return Warm()
        began = process_time()
        warm_up(make_solver(spec.name or "", spec.parameters))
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
                die_with_parent()
                self._attempt(folder)
            finally:
                os._exit(0)
        return Exited(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))

    def _attempt(self, folder: Path) -> None:
        job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
        outcomes = OutcomeLog(folder)
        if job.spec.command:
            returned = attempt_program(job, folder, outcomes, self._reply)
        else:
            returned = attempt_solver(job, outcomes, self._reply)
        self._reply(outcomes.error or returned)


def _can_fork() -> bool:
    """Return whether a fork would be whole: it has none of our other threads."""
    if sys.platform != "linux":
        return False
    if (pid := os.fork()) == 0:  # Pools that can survive a fork, as BLAS's can, stop for this one.
        os._exit(0)
    os.waitpid(pid, 0)
    return psutil.Process().num_threads() == 1


def defaults(solver: Solver) -> dict[str, Any]:
    """Return the default of each parameter that has one."""
    found = {}
    if is_dataclass(solver):
        for field in fields(solver):
            if field.init:
                factory = field.default_factory
                found[field.name] = field.default if factory is MISSING else factory()
    else:
        with suppress(ValueError):  # A compiled class has no signature.
            found = {name: p.default for name, p in signature(type(solver)).parameters.items()}
    absent = id(MISSING), id(Parameter.empty)
    return {name: _plain(value) for name, value in found.items() if id(value) not in absent}


def changed_parameters(solver: Solver, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of ``given`` that are not at their default, with 2, 2.0 and "2" made one."""
    usual = defaults(solver)
    changed = {}
    for name, value in given.items():
        read = _plain(getattr(solver, name, value)) if is_dataclass(solver) else value
        if read != usual.get(name, MISSING):
            changed[name] = read if isinstance(read, int | float) else value
    return changed


def _tunable(solver: Solver) -> Any:
    """Return the solver's ``tunable``, in which a tuple is a range and a list a choice."""
    declared = getattr(solver, "tunable", None)
    if not isinstance(declared, Mapping):
        return _plain(declared)
    return {
        str(name): tuple(_plain(values)) if isinstance(values, tuple) else _plain(values)
        for name, values in declared.items()
    }


def _plain(value: Any) -> Any:
    try:
        return to_jsonable_python(value, fallback=_fallback)
    except ValueError:
        return repr(value)


def _fallback(value: Any) -> object:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
