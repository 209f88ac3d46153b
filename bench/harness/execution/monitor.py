"""The hard limits: watch a run's clock and memory, ask it to stop, and then kill it."""

from collections.abc import Collection
from dataclasses import dataclass
from time import perf_counter

import psutil

from ....solvers.core.child_process import ChildProcess
from ..jobs import Failure
from ..storage.records import Limits
from .attempts import Returned, Started
from .logs import ConsoleLog
from .processes import (
    ask_to_stop,
    descendants,
    describe_exit,
    kill,
    kill_descendants,
    peak_mb,
    resident_mb,
)
from .worker import Exited

POLL_S = 0.025
_GRACE_S = 2.0
_SLOWEST_SCAN_S = 0.25


@dataclass(frozen=True)
class Ending:
    """How a run ended. Reports count until ``cutoff_s``; both times are from ``started_at``."""

    started_at: float
    runtime_s: float
    cutoff_s: float
    peak_mb: float
    failure: Failure | None


class MemoryMonitor:
    """Keeps the peak memory of all this process's descendants but the ``spared``."""

    def __init__(self, spared: Collection[int], pids: Collection[int]) -> None:
        self.peak_mb = 0.0
        self.seen: set[psutil.Process] = set()
        self._spared = spared
        self._pids = list(pids)
        self._scan_every_s = POLL_S / 2
        self._next_scan = 0.0 if len(pids) > 1 else perf_counter() + self._scan_every_s

    def read(self) -> float:
        """Take a reading, and return the peak so far."""
        if perf_counter() >= self._next_scan:
            self._scan()
        self.peak_mb = max([self.peak_mb, *map(peak_mb, self._pids)])
        return self.peak_mb

    def _scan(self) -> None:
        """Look for new processes and add them up, which is too slow to do at every tick."""
        self.seen = {p for p in self.seen if p.is_running()} | set(descendants(self._spared))
        self._pids = [process.pid for process in self.seen]
        if len(self._pids) > 1 and sum(map(resident_mb, self._pids)) > 1.02 * self.peak_mb:
            together = sum(resident_mb(pid, share=True) for pid in self._pids)
            self.peak_mb = max(self.peak_mb, together)
        self._scan_every_s = min(2 * self._scan_every_s, _SLOWEST_SCAN_S)
        self._next_scan = perf_counter() + self._scan_every_s


def out_of_memory(limit_mb: float) -> Failure:
    """Return the failure of a solver that went over ``limit_mb``."""
    return Failure("out_of_memory", f"The solver went over the limit of {limit_mb:g} MB.")


def monitor(
    worker: ChildProcess, log: ConsoleLog, started: Started, limits: Limits, spared: Collection[int]
) -> tuple[Ending, bool]:
    """See a run to its end, and return that and whether the worker is ready for another.

    Every descendant of this process belongs to the run, except the ``spared``.
    """
    memory = MemoryMonitor(spared, [started.pid, *started.helpers])
    # A solver that searches until the deadline needs a moment more to report what it has.
    allowance_s = min(max(0.05 * limits.time_limit_s, 0.3), 1.0)
    cutoff_s = limits.time_limit_s + allowance_s
    ask_at_s = limits.time_limit_s + allowance_s / 2
    asked = False
    returned = None
    killed = None
    exited = None
    while not (exited or killed):
        try:
            message = worker.receive(POLL_S if memory.peak_mb else 0.001)
        except EOFError:
            break
        if isinstance(message, Exception):
            raise message
        returned = message if isinstance(message, Returned) else returned
        exited = message if isinstance(message, Exited) else None
        elapsed_s = perf_counter() - started.at
        if message is not None:
            continue
        log.trim()
        if memory.read() > limits.memory_limit_mb:
            killed = out_of_memory(limits.memory_limit_mb)
            cutoff_s = min(cutoff_s, elapsed_s)
        elif elapsed_s > limits.time_limit_s + _GRACE_S:
            killed = Failure("timeout", "The solver was killed: it did not stop when asked to.")
        elif elapsed_s > ask_at_s and not (asked or returned):
            ask_to_stop(started.pid, descendants(spared))
            asked = True

    runtime_s = (returned.at if returned else perf_counter()) - started.at
    peak = max(memory.peak_mb, returned.peak_mb if returned else 0.0)
    failure = returned.failure if returned else killed
    if not (returned or killed):
        code = exited.code if exited else worker.kill(after_s=POLL_S)
        failure = Failure("crashed", f"The solver {describe_exit(code)}.")
    if peak > limits.memory_limit_mb:
        failure = out_of_memory(limits.memory_limit_mb)
    elif asked and failure and failure.status == "crashed":
        failure = Failure("timeout", "The solver was stopped at the time limit.")
    # These may have left our tree, on a system where we cannot adopt orphans.
    kill(p for p in memory.seen if p.pid not in {worker.process.pid, *started.helpers})
    if not exited:
        kill_descendants(spared)
    ready = exited is not None or (killed is not None and _recovers(worker))
    return Ending(started.at, runtime_s, cutoff_s, peak, failure), ready


def _recovers(worker: ChildProcess) -> bool:
    """Wait for the worker to notice that its run was killed."""
    try:
        while (message := worker.receive(_GRACE_S)) is not None:
            if isinstance(message, Exited):
                return True
    except EOFError:
        pass
    return False
