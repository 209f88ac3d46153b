"""How many runs fit on a machine, and which cores each gets."""

import os
import socket
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from random import random
from time import sleep

import psutil

from ....solvers.solve import available_cores
from ..storage.records import Limits

_CGROUP = Path("/sys/fs/cgroup")


def default_jobs(limits: Limits) -> int:
    """Return how many runs fit in the cores and the memory, a container's share included."""
    cores, memory = available_cores(), psutil.virtual_memory().total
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
