"""A child Python that exchanges objects with its parent, and sees when the parent is gone.

Solvers run their libraries in such children, and the harness its supervisors and workers.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any


class ChildProcess:
    """The parent's end: calls ``main()`` of ``module`` in a new Python, with ``path`` to import."""

    def __init__(
        self,
        module: str,
        path: Sequence[str] = (),
        environment: Mapping[str, str] = os.environ,
        log: IO[bytes] | None = None,
    ) -> None:
        python, environment = sys.executable, dict(environment)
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
        self._requests, self._replies = self.process.stdin, listen(self.process.stdout)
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
