"""A supervisor's workers: one for each Python solver that it has met, and one for all commands."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from time import monotonic
from typing import Any

import psutil

from ....solvers.core.child_process import ChildProcess
from ..config.solver_spec import SolverSpec
from ..jobs import Failure
from ..storage.records import Limits
from .attempts import Returned
from .console_log import ConsoleLog
from .monitor import POLL_S, MemoryMonitor, out_of_memory
from .processes import describe_exit, kill_descendants, resident_mb, run_environment
from .worker import Exited, Warm

_WARM_UP_MEMORY_MB = 2000  # Compiling may need more than a run is allowed.
_LEFTOVER_MB = 20


class NotStartedError(Exception):
    """A solver failed before its clock started."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


@dataclass
class Worker:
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
        self.warm, self.helpers = warm, warm.helpers
        self._fresh = self._footprint()

    def has_leftovers(self) -> bool:
        """Return whether runs have left memory or threads behind, to burden the next one."""
        (memory_mb, threads), (fresh_mb, fresh_threads) = self._footprint(), self._fresh
        return memory_mb > fresh_mb + _LEFTOVER_MB or threads > fresh_threads

    def _footprint(self) -> tuple[float, int]:
        try:
            threads = psutil.Process(self.child.process.pid).num_threads()
        except psutil.Error:
            threads = 0
        return sum(map(resident_mb, self.pids)), threads


class WorkerCache:
    """Starts workers when they are first needed, and holds them to the limits of warming up."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._workers: dict[str | None, Worker] = {}
        self._hung: dict[str, Failure] = {}

    def worker(self, spec: SolverSpec, limits: Limits) -> Worker:
        """Return the living worker for ``spec``."""
        if failure := self._hung.get(spec.label):  # Once is long enough to wait.
            raise NotStartedError(failure)
        worker = self._workers.get(spec.name)
        if worker is None or not worker.child.usable():
            self.evict(spec.name)
            log = ConsoleLog(Path(mkdtemp(dir=self._scratch)) / "log")
            child = ChildProcess(
                f"{__package__}.worker", (), run_environment(limits.threads), log.file
            )
            self._workers[spec.name] = worker = Worker(child, log)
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
            raise NotStartedError(reply)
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

    def _await(self, worker: Worker, spec: SolverSpec, limit_mb: float) -> Any:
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
