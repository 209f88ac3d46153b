"""Run a library in a child process, because HiGHS can ignore a stop for many seconds."""

import atexit
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from threading import Thread

from ..interface import Budget
from .child_process import ChildProcess, connect, send

Work = Callable[[Budget, Callable[..., None]], None]
"""Can be pickled. It gets the seed and threads, and a function to call with what it finds."""

_POLL_S = 0.01
_idle: list[ChildProcess] = []


def run_killably(work: Work, budget: Budget, found: Callable[..., None]) -> None:
    """Do ``work`` in another process, pass on what it finds, and kill it when the budget ends."""
    if budget.expired():
        return
    child, message = _take(), None
    try:
        # Sending waits until a new child has started, which a stop must not.
        Thread(target=child.send, args=((work, budget.seed, budget.threads),), daemon=True).start()
        while not budget.expired() and (message := child.receive(_POLL_S)) != "done":
            if isinstance(message, Exception):
                raise message
            if message is not None:
                found(*message)
    except EOFError:
        raise RuntimeError("The solver's process died, perhaps for lack of memory.") from None
    finally:
        if message == "done":
            _idle.append(child)
        else:
            child.kill()


def preload(*modules: str) -> None:
    """Have a child ready with ``modules`` imported, so that no run's clock counts that."""
    run_killably(partial(_import, modules), Budget(), lambda: None)


def _import(modules: tuple[str, ...], *_: object) -> None:
    for module in modules:
        import_module(module)


def _take() -> ChildProcess:
    with suppress(IndexError):
        while not (child := _idle.pop()).usable():
            pass
        return child
    return ChildProcess(__name__, sys.path)


@atexit.register
def _kill_idle() -> None:
    for child in filter(ChildProcess.usable, _idle):
        child.kill()


def main() -> None:
    """Be the child of `run_killably`, and exit as soon as the parent is gone."""
    requests, replies = connect()
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            Thread(target=_do, args=(*pickle.load(requests), partial(send, replies))).start()
    os._exit(0)


def _do(work: Work, seed: int, threads: int, reply: Callable[[object], None]) -> None:
    with suppress(BrokenPipeError):
        try:
            work(Budget(seed=seed, threads=threads), lambda *finding: reply(finding))
        except Exception as error:
            reply(error)
        else:
            reply("done")
