"""Starting, finding, measuring and killing processes. Linux can do more here than other systems."""

import ctypes
import os
import re
import signal
import sys
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from time import monotonic

import psutil

_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36
_GIVE_UP_S = 10
_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"),
    *("JULIA_NUM_THREADS", "GOMAXPROCS"),
)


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
