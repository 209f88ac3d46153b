"""A process to run HiGHS in, because it can ignore a stop for many seconds and must be killed."""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any

from ..interface import Budget

Job = Callable[[Budget, Callable[..., None]], None]
"""Work that can be pickled. It gets the seed and threads, and a function to call with its finds."""

_POLL_S = 0.01
# Not multiprocessing, which would import the user's script again and fails inside a pool's worker.
_MAIN = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    f"from {__name__} import serve; serve()"
)
_idle: list["_Sidecar"] = []


def run_killably(job: Job, budget: Budget, found: Callable[..., None]) -> None:
    """Run ``job`` in another process, pass on what it finds, and kill it when the budget ends."""
    if budget.expired():
        return
    sidecar, finished = _take(), False
    try:
        finished = sidecar.run(job, budget, found)
    finally:
        if finished:
            _idle.append(sidecar)
        else:
            sidecar.kill()


def preload(*modules: str) -> None:
    """Have a sidecar ready with ``modules`` imported, so that no run's clock counts that."""
    run_killably(partial(_import, modules), Budget(), lambda: None)


def _import(modules: tuple[str, ...], *_: object) -> None:
    for module in modules:
        import_module(module)


def _take() -> "_Sidecar":
    with suppress(IndexError):
        while not (sidecar := _idle.pop()).usable():
            pass
        return sidecar
    return _Sidecar()


class _Sidecar:
    def __init__(self) -> None:
        command = [sys.executable, "-c", _MAIN, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._owner = os.getpid()

    def usable(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def run(self, job: Job, budget: Budget, found: Callable[..., None]) -> bool:
        """Return whether the job finished within the budget."""
        inbox: SimpleQueue[Any] = SimpleQueue()
        request = job, budget.seed, budget.threads
        Thread(target=self._converse, args=(request, inbox), daemon=True).start()
        while not budget.expired():
            try:
                message = inbox.get(timeout=_POLL_S)
            except Empty:
                continue
            if message is None:
                return True
            if isinstance(message, Exception):
                raise message
            found(*message)
        return False

    def kill(self) -> None:
        self._process.kill()
        # Leaving the block closes the pipes, which fails if a job is half sent.
        with suppress(OSError), self._process:
            pass

    def _converse(self, request: tuple[Job, int, int], inbox: SimpleQueue[Any]) -> None:
        jobs, answers = self._process.stdin, self._process.stdout
        assert jobs is not None and answers is not None
        try:
            _send(jobs, request)
            while isinstance(message := pickle.load(answers), tuple):
                inbox.put(message)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            message = RuntimeError("The solver's process died, perhaps for lack of memory.")
        inbox.put(message)


@atexit.register
def _dismiss() -> None:
    while _idle:
        if (sidecar := _idle.pop()).usable():
            sidecar.kill()


def serve() -> None:
    """Be the sidecar: run each job that arrives, and exit as soon as the parent is gone."""
    # The pipes move off the standard streams, where a library could print into them or block.
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    try:
        while True:
            Thread(target=_work, args=(*pickle.load(jobs), answers)).start()
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)


def _work(job: Job, seed: int, threads: int, answers: IO[bytes]) -> None:
    send = partial(_send, answers)
    try:
        job(Budget(seed=seed, threads=threads), lambda *finding: send(finding))
    except Exception as error:
        with suppress(BrokenPipeError):
            send(error)
    else:
        send(None)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
