"""A child Python that exchanges objects with its parent, and sees when the parent is gone.

Solvers run a library in one with `run_killably`, because HiGHS can ignore a stop for many seconds.
The harness runs its supervisors and workers in others.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any

from ..interface import Budget

Work = Callable[[Budget, Callable[..., None]], None]
"""Can be pickled. It gets the seed and threads, and a function to call with what it finds."""

_POLL_S = 0.01


class ChildProcess:
    """The parent's end: calls ``main()`` of ``module`` in a new Python, with ``path`` to import."""

    def __init__(
        self,
        module: str,
        path: Sequence[str] = (),
        environment: Mapping[str, str] = os.environ,
        log: IO[bytes] | None = None,
    ) -> None:
        python = sys.executable
        environment = dict(environment)
        if sys.platform == "win32":  # There a venv's python is a launcher, with an id of its own.
            environment["__PYVENV_LAUNCHER__"] = python
            python = getattr(sys, "_base_executable", python)
        # Not multiprocessing, which imports the user's script again and fails in a pool's worker.
        code = f"import sys; sys.path[:0] = sys.argv[1:]; from {module} import main; main()"
        self.process = subprocess.Popen(
            [python, "-Pu", "-c", code, *map(str, path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            **own_process_group(),
        )
        assert self.process.stdin and self.process.stdout
        self._replies = listen(self.process.stdout)
        self._requests = self.process.stdin
        self._parent = os.getpid()

    def usable(self) -> bool:
        """Return whether the child is alive, and ours rather than inherited through a fork."""
        return self._parent == os.getpid() and self.process.poll() is None

    def send(self, message: object) -> None:
        """Send ``message``. If the child is gone, the next `receive` says so."""
        with suppress(OSError, ValueError):
            send(self._requests, message)

    def receive(self, timeout_s: float | None = None) -> Any:
        """Return the next message, or None if none comes in time; raise `EOFError` at the end."""
        try:
            message = self._replies.get(timeout=timeout_s)
        except Empty:
            if self.process.poll() is None:
                return None
            message = EOFError  # Its own children may be holding the pipe open.
        if message is EOFError:
            self._replies.put(EOFError)
            raise EOFError
        return message

    def disconnect(self) -> None:
        """Close the child's input, which tells it to end."""
        with suppress(OSError):
            self._requests.close()

    def kill(self, after_s: float = 0.0) -> int:
        """Kill the child unless it ends within ``after_s``, and return its exit status."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(after_s)
        self.process.kill()
        self.disconnect()
        return self.process.wait()


def own_process_group() -> dict[str, Any]:
    """Return the options of `subprocess.Popen` that keep Ctrl-C for the parent alone."""
    if sys.platform == "win32":  # It ignores ``start_new_session``.
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def connect() -> tuple[IO[bytes], IO[bytes]]:
    """Return the child's ends, moved out of reach of anything that prints or reads input."""
    ends = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return ends


def send(stream: IO[bytes], message: object) -> None:
    """Write one message."""
    stream.write(pickle.dumps(message))
    stream.flush()


def listen(stream: IO[bytes], at_end: Callable[[], None] = lambda: None) -> SimpleQueue[Any]:
    """Return a queue that fills with the messages on ``stream``, and lastly with `EOFError`."""
    messages: SimpleQueue[Any] = SimpleQueue()

    def read() -> None:
        with suppress(Exception), stream:  # A writer killed in mid-message leaves any rubbish.
            while True:
                messages.put(pickle.load(stream))
        at_end()
        messages.put(EOFError)

    Thread(target=read, daemon=True).start()
    return messages


_idle: list[ChildProcess] = []


def run_killably(work: Work, budget: Budget, found: Callable[..., None]) -> None:
    """Do ``work`` in another process, pass on what it finds, and kill it when the budget ends."""
    if budget.expired():
        return
    child = _take()
    message = None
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
