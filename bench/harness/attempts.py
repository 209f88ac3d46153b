"""One run as a worker makes it: of a Python solver, or of a program. Nothing is checked here."""

import os
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import Any, NamedTuple

from pydantic_core import to_json

from ...instances import save
from ...instances.disk import read_bytes
from ...model import InputError, Problem
from ...solvers import Budget, Outcome, Solver, make_solver, solve
from ...solvers.solve import warm_up
from .jobs import Failure, Job
from .placeholders import fill
from .processes import be_expendable, descendants, describe_exit, peak_mb, reset_peak
from .spool import Spool
from .versions import find_program

_LOOK_EVERY_S = 0.01


class Started(NamedTuple):
    """The clock has started, at ``at`` on `time.monotonic`. ``helpers`` were started before it."""

    pid: int
    at: float
    helpers: tuple[int, ...] = ()


class Returned(NamedTuple):
    """The solver has ended by itself, well or badly."""

    at: float
    failure: Failure | None = None
    peak_mb: float = 0.0


Tell = Callable[[Started], None]


def failure_of(error: BaseException) -> Failure:
    """Log the exception being handled, and return what it makes of the run."""
    traceback.print_exc()
    status = "out_of_memory" if isinstance(error, MemoryError) else "crashed"
    return Failure(status, f"The solver raised {type(error).__name__}: {error}".removesuffix(": "))


def attempt_solver(job: Job, spool: Spool, tell: Tell) -> Returned:
    """Run a Python solver in this process."""
    stop, failure = Event(), None
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    try:
        solver = make_solver(job.entrant.name or "", job.entrant.parameters)
        warm_up(solver)
        spooled = _Spooled(solver, spool)
        helpers = tuple(process.pid for process in descendants())
        for pid in (os.getpid(), *helpers):
            reset_peak(pid)
        tell(Started(os.getpid(), monotonic(), helpers))
        limits = {"time_limit": job.limits.time_limit_s, "threads": job.limits.threads}
        settled = solve(job.problem, spooled, seed=job.seed, stop=stop, **limits)
        # What `solve` knows without any solver: that there is nothing to do, or no way to do it.
        if settled.proof:
            claims = settled.trucks_bound, None, settled.proof.certificate
            spooled.report(Outcome(None, *claims, "infeasible", settled.message))
        elif settled.solution:
            spooled.report(Outcome((), settled.trucks_bound, settled.co2_bound_kg))
    except BaseException as error:
        failure = failure_of(error)
    return Returned(monotonic(), failure, peak_mb(os.getpid()))


@dataclass(frozen=True)
class _Spooled:
    """Sends a solver's outcomes to the spool, past the checks that `solve` makes on its time."""

    solver: Solver
    spool: Spool

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        self.report(self.solver.solve(problem, replace(budget, report=self.report)))
        return Outcome()

    def report(self, outcome: object) -> None:
        at = monotonic()
        content = outcome if isinstance(outcome, Outcome) else type(outcome).__name__
        self.spool.add(to_json(content, fallback=_plain), peak_mb(os.getpid()), at)


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "items"):
        return dict(value)
    return list(value) if isinstance(value, Iterable) else repr(value)


def attempt_program(job: Job, folder: Path, spool: Spool, tell: Tell) -> Returned:
    """Run a command, and spool each new content of its output file."""
    instance, output = folder / "instance.json", folder / "plan.json"
    save(job.problem, instance)
    values = {
        "instance": instance,
        "output": output,
        "seed": job.seed,
        "time_limit": f"{job.limits.time_limit_s:.10g}",
        "threads": job.limits.threads,
        "memory_limit_mb": f"{job.limits.memory_limit_mb:.10g}",
    }
    command = [str(find_program(job.entrant)), *fill(job.entrant.command or (), values)[1:]]
    prepare = be_expendable if sys.platform == "linux" else None
    try:
        program = subprocess.Popen(command, start_new_session=True, preexec_fn=prepare)
    except (OSError, ValueError) as error:
        return Returned(monotonic(), Failure("crashed", f"The program cannot start: {error}"))
    tell(Started(program.pid, monotonic()))
    waiter = Thread(target=program.wait)
    waiter.start()
    seen = None
    while waiter.is_alive():
        waiter.join(_LOOK_EVERY_S)
        if waiter.is_alive() and (stamp := _stamp(output)) != seen:
            at, content = monotonic(), _content(output)
            if _stamp(output) == stamp:  # Or else the content may mix two plans.
                spool.add(content, at=at)
                seen = stamp
    ended = monotonic()
    spool.add(_content(output), at=ended)
    failure = Failure("crashed", f"The program {describe_exit(program.returncode)}.")
    return Returned(ended, failure if program.returncode else None)


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _content(path: Path) -> bytes:
    with suppress(InputError):
        return read_bytes(path) if path.is_file() else b""
    return b""
