"""One run as a worker makes it: of a Python solver, or of a program. Nothing is checked here."""

import os
import random
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from time import monotonic, perf_counter
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import to_json

from ....instances import save
from ....instances.disk import read_bytes
from ....instances.slots_format import write_slots
from ....model import InputError
from ....solvers import Budget, Outcome, make_solver
from ....solvers.core.child_process import own_process_group
from ....solvers.solve import run_unchecked, warm_up
from ..code_version import find_program
from ..jobs import Failure, Job
from ..solver_spec import SLOTS
from .logs import OutcomeLog
from .processes import (
    descendants,
    describe_exit,
    die_with_parent,
    on_stop_request,
    peak_mb,
    reset_peak,
)

_POLL_S = 0.01


class Started(NamedTuple):
    """The clock has started. ``helpers`` are the processes that were started before it.

    ``at`` is on `time.perf_counter`, like every time of a run. All processes share that clock, and
    on Windows `time.monotonic` ticks only every 15.6 ms.
    """

    pid: int
    at: float
    helpers: tuple[int, ...] = ()


class Returned(NamedTuple):
    """The solver has ended by itself, well or badly."""

    at: float
    failure: Failure | None = None
    peak_mb: float = 0.0


OnStart = Callable[[Started], None]


def failure_of(error: BaseException) -> Failure:
    """Print the exception being handled, and return what it makes of the run."""
    traceback.print_exc()
    status = "out_of_memory" if isinstance(error, MemoryError) else "crashed"
    # A library may hide the telling error, such as the black box's, behind one of its own.
    chain = (f"{type(e).__name__}: {e}".removesuffix(": ") for e in (error, error.__cause__) if e)
    return Failure(status, "The solver raised " + ", caused by ".join(chain))


def attempt_solver(job: Job, outcomes: OutcomeLog, on_start: OnStart) -> Returned:
    """Run a Python solver in this process."""

    def report(outcome: object) -> None:
        at = perf_counter()
        content = outcome if isinstance(outcome, Outcome) else type(outcome).__name__
        outcomes.add(to_json(content, fallback=_plain), at, peak_mb(os.getpid()))

    stop = Event()
    failure = None
    limits = job.limits
    on_stop_request(stop.set)
    try:
        # Many optimisers draw from these generators, whose state every fork would otherwise share.
        random.seed(job.seed)
        np.random.seed(job.seed)
        solver = make_solver(job.spec.name or "", job.spec.parameters)
        warm_up(solver, job.problem)
        helpers = tuple(process.pid for process in descendants())
        for pid in (os.getpid(), *helpers):
            reset_peak(pid)
        on_start(Started(os.getpid(), perf_counter(), helpers))
        deadline = monotonic() + limits.time_limit_s
        budget = Budget(deadline, job.seed, limits.threads, report, stop, limits.evaluations)
        run_unchecked(job.problem, solver, budget)
    except BaseException as error:
        failure = failure_of(error)
    return Returned(perf_counter(), failure, peak_mb(os.getpid()))


def attempt_program(job: Job, folder: Path, outcomes: OutcomeLog, on_start: OnStart) -> Returned:
    """Run a command, and log each new content of its output file."""
    instance = folder / "instance.json"
    output = folder / "plan.json"
    save(job.problem, instance)
    values = {
        "instance": instance,
        "output": output,
        "seed": job.seed,
        "time_limit": f"{job.limits.time_limit_s:.10g}",
        "threads": job.limits.threads,
        "evaluations": job.limits.evaluations,
        "memory_limit_mb": f"{job.limits.memory_limit_mb:.10g}",
    }
    if job.spec.reads_slots:
        values[SLOTS] = slots = folder / "slots.txt"
        write_slots(job.problem, slots)
    command = [str(find_program(job.spec)), *job.spec.arguments(**values)[1:]]
    prepare = die_with_parent if sys.platform == "linux" else None
    try:
        program = subprocess.Popen(command, preexec_fn=prepare, **own_process_group())
    except (OSError, ValueError) as error:
        return Returned(perf_counter(), Failure("crashed", f"The program cannot start: {error}"))
    on_start(Started(program.pid, perf_counter()))
    waiter = Thread(target=program.wait)
    waiter.start()
    seen = None
    while waiter.is_alive():
        waiter.join(_POLL_S)
        if waiter.is_alive() and (stamp := _stamp(output)) != seen:
            at = perf_counter()
            content = _content(output)
            if _stamp(output) == stamp:  # Or else the content may mix two plans.
                outcomes.add(content, at)
                seen = stamp
    ended = perf_counter()
    outcomes.add(_content(output), ended)
    failure = Failure("crashed", f"The program {describe_exit(program.returncode)}.")
    return Returned(ended, failure if program.returncode else None)


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "items"):
        return dict(value)
    return list(value) if isinstance(value, Iterable) else repr(value)


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _content(path: Path) -> bytes:
    with suppress(InputError):
        return read_bytes(path) if path.is_file() else b""
    return b""
