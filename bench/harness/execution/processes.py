"""The system's side of a run: finding, measuring and killing processes, and giving them cores.

Linux can do more here than other systems.
"""

import ctypes
import os
import re
import signal
import socket
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from random import random
from time import monotonic, sleep

import psutil

from ....solvers.core.threads import available_cores
from ..storage.records import Limits

_SET_PARENT_DEATH_SIGNAL = 1
_SET_CHILD_SUBREAPER = 36
_GIVE_UP_S = 10
_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"),
    *("JULIA_NUM_THREADS", "GOMAXPROCS"),
)
_CGROUP = Path("/sys/fs/cgroup")


def run_environment(threads: int = 1) -> dict[str, str]:
    """Return the variables of a process that makes runs, here or on a cluster."""
    # Dask tunes the allocator for its own workers, in a way that slows a solver by half.
    inherited = {name: v for name, v in os.environ.items() if not name.startswith("MALLOC_")}
    # A fixed hash seed makes a solver that loops over sets repeatable.
    return inherited | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | {"PYTHONHASHSEED": "0"}


def adopt_orphans() -> None:
    """Become the parent of any descendant that loses its own, so that no daemon slips away."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def die_with_parent() -> None:
    """Die with the parent, and be the kernel's first choice if the machine runs out of memory."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL), 0, 0, 0)
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def descendants(spared: Collection[int] = ()) -> list[psutil.Process]:
    """Return every process below this one, except those whose ids are ``spared``."""
    return [p for p in psutil.Process().children(recursive=True) if p.pid not in spared]


def ask_to_stop(leader: int, processes: Iterable[psutil.Process]) -> None:
    """Send SIGTERM to ``processes``, or on Windows Ctrl-Break to the group of their ``leader``."""
    if sys.platform == "win32":  # There `terminate` would kill outright.
        with suppress(OSError):
            os.kill(leader, signal.CTRL_BREAK_EVENT)
        return
    for process in processes:
        with suppress(psutil.Error):
            process.terminate()


def on_stop_request(action: Callable[[], None]) -> None:
    """Answer `ask_to_stop` with ``action``."""
    number = signal.SIGBREAK if sys.platform == "win32" else signal.SIGTERM
    signal.signal(number, lambda *_: action())


def kill(processes: Iterable[psutil.Process]) -> None:
    """Send SIGKILL."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def kill_descendants(spared: Collection[int] = ()) -> None:
    """Kill and reap all descendants but the ``spared``, and any that they start meanwhile."""
    give_up = monotonic() + _GIVE_UP_S
    while (left := descendants(spared)) and monotonic() < give_up:
        kill(left)
        psutil.wait_procs(left, timeout=0.05)


def reset_peak(pid: int) -> None:
    """Forget how much memory a process has used before now."""
    with suppress(OSError):
        Path(f"/proc/{pid}/clear_refs").write_text("5")


def peak_mb(pid: int) -> float:
    """Return a process's peak resident memory, or its present one where no peak is kept."""
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes()):
            return int(found[1]) / 2**10
    return resident_mb(pid)


def resident_mb(pid: int, share: bool = False) -> float:
    """Return a process's memory now. With ``share``, pages are split among all who use them."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if share and sys.platform == "linux":
            return process.memory_full_info().pss / 2**20
        return process.memory_info().rss / 2**20
    return 0.0


def describe_exit(code: int | None) -> str:
    """Return how a process ended, as the rest of a sentence."""
    if code is not None and code < 0:
        with suppress(ValueError):
            return f"was ended by {signal.Signals(-code).name}"
    return f"exited with status {code}"


def default_jobs(limits: Limits) -> int:
    """Return how many runs fit in the cores and the memory, a container's share included."""
    cores = available_cores()
    memory = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        cores = min(cores, quota // period)
    with suppress(OSError, ValueError):
        memory = min(memory, int((_CGROUP / "memory.max").read_text()))
    return max(1, min(cores // limits.threads, int(memory / 2**20 / limits.memory_limit_mb)))


@contextmanager
def pinned(pids: Iterable[int], threads: int) -> Iterator[None]:
    """Confine processes, and all that they start, to the ``threads`` cores with the fewest runs."""
    with ExitStack() as claims:
        if sys.platform == "linux":
            cores: set[int] = set()
            for sharers in count():
                if not (wanted := min(threads, available_cores()) - len(cores)):
                    break
                cores |= _claim(claims, f"run-{sharers}", wanted, taken=cores)
            for pid in pids:
                with suppress(OSError, psutil.Error):
                    for thread in psutil.Process(pid).threads():
                        os.sched_setaffinity(thread.id, cores)
        yield


@contextmanager
def admitted(threads: int) -> Iterator[None]:
    """Wait until the cluster's other runs on this machine leave ``threads`` cores free."""
    wanted = min(threads, available_cores())
    with ExitStack() as claims:
        while sys.platform == "linux" and len(_claim(claims, "cluster", wanted, set())) < wanted:
            claims.close()
            sleep(0.05 * random())
        yield


def _claim(claims: ExitStack, purpose: str, wanted: int, taken: set[int]) -> set[int]:
    """Claim up to ``wanted`` cores against every other harness on this machine.

    The lock is an abstract socket's name: it needs no file, and is freed however its holder dies.
    """
    cores: set[int] = set()
    for core in sorted(os.sched_getaffinity(0) - taken):
        if len(cores) < wanted:
            lock = socket.socket(socket.AF_UNIX)
            try:
                lock.bind(f"\0draybench-{purpose}-core-{core}")
            except PermissionError:
                pass  # A sandbox may forbid the lock, but not the core.
            except OSError:
                lock.close()
                continue
            claims.enter_context(lock)
            cores.add(core)
    return cores
