"""A process that makes one run at a time, and never runs a solver's code itself.

It keeps a warm worker for each Python solver that it has met and one for all commands, enforces
the limits and checks the plans. When the harness goes, by whatever means, the pipe to it closes
and the supervisor kills everything below itself.
"""

import os
import pickle
import shutil
import signal
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from time import monotonic
from typing import Any, NoReturn

import psutil

from ....model import InputError
from ....solvers.core.child_process import ChildProcess, connect, listen, send
from ....solvers.solve import unsupported
from ..jobs import Description, Failure, Finished, Job, Probe
from ..solver_spec import SolverSpec
from ..storage.provenance import calibration_s, this_machine
from ..storage.records import Limits
from .attempts import Returned
from .logs import ConsoleLog, read_outcomes
from .monitor import POLL_S, MemoryMonitor, monitor, out_of_memory
from .processes import (
    adopt_orphans,
    describe_exit,
    kill_descendants,
    pinned,
    resident_mb,
    run_environment,
)
from .validation import failed, validate_run
from .worker import JOB_FILE, Exited, Warm

_WARM_UP_MEMORY_MB = 2000  # Compiling may need more than a run is allowed.
_LEFTOVER_MB = 20
_COMPILING_CPU_S = 8
_OTHER_CODE = "The solver's code has changed since the suite began, or differs on this worker."
_OTHER_FILES = "A file that the command names has changed since the suite began."


def main() -> None:
    """Take the path for a scratch folder, and then serve the harness until it disconnects."""
    requests, replies = connect()
    adopt_orphans()
    supervisor = _Supervisor(scratch=pickle.load(requests))

    def leave(*_: object) -> NoReturn:
        with suppress(OSError, RuntimeError):
            replies.close()  # A run that we are about to kill must not be reported as a crash.
        kill_descendants()
        shutil.rmtree(supervisor.scratch, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, leave)
    tasks = listen(requests, at_end=leave)
    try:
        while True:
            reply = supervisor.answer(tasks.get())
            with suppress(OSError, ValueError):
                send(replies, reply)
    except Exception:
        if not replies.closed:
            traceback.print_exc()
    leave()


class _NotStartedError(Exception):
    """A solver failed before its clock started."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


@dataclass
class _Worker:
    """A handle on a worker. ``helpers`` are the processes that warming up started."""

    child: ChildProcess
    log: ConsoleLog
    warm: Warm | None = None
    helpers: tuple[int, ...] = ()
    used_at: float = field(default_factory=monotonic)
    _fresh: tuple[float, int] = (0.0, 0)

    @property
    def pids(self) -> set[int]:
        return {self.child.process.pid, *self.helpers}

    def mark_warm(self, warm: Warm) -> None:
        """Note what the worker is like before any run."""
        self.warm = warm
        self.helpers = warm.helpers
        self._fresh = self._footprint()

    def has_leftovers(self) -> bool:
        """Return whether runs have left memory or threads behind, to burden the next one."""
        memory_mb, threads = self._footprint()
        fresh_mb, fresh_threads = self._fresh
        return memory_mb > fresh_mb + _LEFTOVER_MB or threads > fresh_threads

    def _footprint(self) -> tuple[float, int]:
        try:
            threads = psutil.Process(self.child.process.pid).num_threads()
        except psutil.Error:
            threads = 0
        return sum(map(resident_mb, self.pids)), threads


class _Supervisor:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self._cache = _WorkerCache(self.scratch)

    def answer(self, task: Probe | Job) -> Description | Finished | InputError:
        try:
            self.scratch.mkdir(mode=0o700, exist_ok=True)
            return self._describe(task) if isinstance(task, Probe) else self._run(task)
        except InputError as error:
            return error
        except OSError as error:
            with suppress(OSError):
                self._cache.evict(task.spec.name)
            return InputError(f"{self.scratch.parent}: cannot hold a run's files: {error.strerror}")

    def _describe(self, probe: Probe) -> Description:
        try:
            return self._cache.ask("describe", probe.spec, probe.spec, probe.limits)
        except _NotStartedError as error:
            return Description(failure=error.failure, log=self._cache.evict(probe.spec.name))

    def _run(self, job: Job) -> Finished:
        if job.spec.command and (refusal := unsupported(job.problem, job.spec.supports)):
            return Finished(job.record(status="unsupported", message=refusal.message))
        self._cache.make_room(job.spec)
        try:
            worker, remark = self._warm_worker(job)
            with TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as folder:
                finished = self._attempt(job, worker, Path(folder), remark)
        except _NotStartedError as error:
            finished = failed(job, error.failure, self._cache.evict(job.spec.name))
        return finished._replace(machine=this_machine(), calibration_s=calibration_s())

    def _warm_worker(self, job: Job, may_restart: bool = True) -> tuple[_Worker, str]:
        """Return a worker that is ready for ``job``, and any remark for the run's message."""
        spec = job.spec
        cache = self._cache
        try:
            description = cache.ask("describe", spec, spec, job.limits)
            changed = job.code_version not in ("", description.code_version)
            # A command may well name a file that it writes itself, such as its log.
            if changed and not spec.command:
                raise _NotStartedError(Failure("crashed", _OTHER_CODE))
            worker = cache.worker(spec, job.limits)
            if worker.warm is None:
                warm = cache.ask("warm", spec, spec, job.limits)
                worker.mark_warm(warm)
                if warm.cpu_s > _COMPILING_CPU_S and may_restart:
                    cache.evict(spec.name)  # A new worker is free of the compiler's memory.
                    return self._warm_worker(job, may_restart=False)
        except InputError as error:
            raise _NotStartedError(Failure("crashed", str(error))) from None
        return worker, _OTHER_FILES if changed else ""

    def _attempt(self, job: Job, worker: _Worker, folder: Path, remark: str) -> Finished:
        (folder / JOB_FILE).write_bytes(pickle.dumps(job))
        cache = self._cache
        in_place = worker.warm is not None and worker.warm.in_place
        others = cache.pids() - worker.pids if in_place else cache.pids()
        with pinned(worker.pids, job.limits.threads):
            started = cache.ask("run", folder, job.spec, job.limits)
            worker.helpers = started.helpers if in_place else ()
            ending, ready = monitor(worker.child, worker.log, started, job.limits, others)
            kill_descendants(cache.pids())
            finished = validate_run(job, read_outcomes(folder), ending, worker.log.take(), remark)
        if not ready or (in_place and (ending.failure or worker.has_leftovers())):
            cache.evict(job.spec.name)
        return finished


class _WorkerCache:
    """Starts workers when they are first needed, and holds them to the limits of warming up."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._workers: dict[str | None, _Worker] = {}
        self._hung: dict[str, Failure] = {}

    def worker(self, spec: SolverSpec, limits: Limits) -> _Worker:
        """Return the living worker for ``spec``."""
        if failure := self._hung.get(spec.label):  # Once is long enough to wait.
            raise _NotStartedError(failure)
        worker = self._workers.get(spec.name)
        if worker is None or not worker.child.usable():
            self.evict(spec.name)
            log = ConsoleLog(Path(mkdtemp(dir=self._scratch)) / "log")
            environment = run_environment(limits.threads)
            child = ChildProcess(f"{__package__}.worker", (), environment, log.file)
            worker = _Worker(child, log)
            self._workers[spec.name] = worker
        worker.used_at = monotonic()
        return worker

    def ask(self, method: str, argument: object, spec: SolverSpec, limits: Limits) -> Any:
        """Return the worker's first reply, or raise what went wrong."""
        worker = self.worker(spec, limits)
        worker.child.send((method, argument))
        try:
            reply = self._await(worker, spec, max(limits.memory_limit_mb, _WARM_UP_MEMORY_MB))
        except EOFError:
            reply = Exited(worker.child.kill(after_s=POLL_S))
        if isinstance(reply, Exited):
            reply = Failure("crashed", f"The solver {describe_exit(reply.code)} while loading.")
        if isinstance(reply, Returned):
            reply = reply.failure
        if isinstance(reply, Failure):
            raise _NotStartedError(reply)
        if isinstance(reply, Exception):
            raise reply
        return reply

    def make_room(self, spec: SolverSpec) -> None:
        """Evict other workers, the longest idle first, while the machine is short of memory."""
        for name, _ in sorted(self._workers.items(), key=lambda item: item[1].used_at):
            memory = psutil.virtual_memory()
            if name != spec.name and memory.available < memory.total / 4:
                self.evict(name)

    def evict(self, name: str | None) -> str:
        """Kill a worker with all that it started, and return the rest of its log."""
        if (worker := self._workers.pop(name, None)) is None:
            return ""
        worker.child.kill()
        kill_descendants(self.pids())
        with worker.log.file:
            return worker.log.take()

    def pids(self) -> set[int]:
        """Return the ids of all workers and their helpers."""
        return {pid for worker in self._workers.values() for pid in worker.pids}

    def _await(self, worker: _Worker, spec: SolverSpec, limit_mb: float) -> Any:
        deadline = monotonic() + spec.warm_up_limit_s
        memory = MemoryMonitor(self.pids() - worker.pids, worker.pids)
        while (reply := worker.child.receive(POLL_S)) is None:
            worker.log.trim()
            if memory.read() > limit_mb:
                return out_of_memory(limit_mb)
            if monotonic() > deadline:
                cause = f"The solver was not ready within {spec.warm_up_limit_s:g} s."
                return self._hung.setdefault(spec.label, Failure("crashed", cause))
        return reply
