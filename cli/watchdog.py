"""Long work in a thread, so that Ctrl-C and the time limit hold even inside a library.

A child process could be killed outright, but it would import NumPy and the model a second time.
"""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from math import inf
from time import monotonic
from typing import Generic, Literal, NoReturn, TypeVar

import typer

from ..model import InputError, Problem
from ..model.text import printable
from .console import INTERRUPTED, GuardedStream, err, final_status, out, say

T = TypeVar("T")

COMPILING = "Loading the solver. The first run compiles it, which can take a minute"
_POLL_S = 0.05
_QUIET_S = 1.5
_LOG_EVERY_S = 5.0
_WIND_DOWN_S = 0.25
_SWITCH_S = 0.0002
_unfinished: set[threading.Event] = set()


def grace_s(problem: Problem) -> float:
    """Return how long past its limit a solver is waited for: checking a large plan takes time."""
    return 1.5 + problem.containers / 20_000


class Watchdog(Generic[T]):
    """Runs some work, shows its progress, and abandons it if it overruns or is interrupted.

    Attributes
    ----------
    best
        The work keeps its best answer so far here, and its return value replaces that.
    progress
        The work keeps this line up to date, for the user to read.
    stop
        Set when the work must end.
    ending, error
        How the work ended, and what it raised if it ``failed``.
    """

    def __init__(self, best: T) -> None:
        self.best = best
        self.progress = COMPILING
        self.stop = threading.Event()
        self.ending: Literal["done", "interrupted", "overran", "failed"] = "done"
        self.error: BaseException | None = None
        self._started = inf
        self._deadline = inf

    def allow(self, seconds: float) -> None:
        """Give the work so long from now. Until the first call it may take any time."""
        self._started = min(self._started, monotonic())
        self._deadline = monotonic() + seconds

    def elapsed_s(self) -> float:
        """Return the seconds since the first `allow`, which are 0 before it."""
        return max(monotonic() - self._started, 0.0)

    def run(self, work: Callable[[], T]) -> None:
        """Run ``work``. It may still be running afterwards, so end the command with `leave`.

        An `InputError` of the work's is raised here. Any other exception is kept in ``error``.
        """
        finished = threading.Event()
        _unfinished.add(finished)

        def guarded() -> None:
            try:
                self.best = work()
            except BaseException as error:  # A plug-in may even call sys.exit.
                self.error = error
            finally:
                _unfinished.remove(finished)
                finished.set()

        try:
            threading.Thread(target=guarded, daemon=True).start()
            self._watch(finished)
        except KeyboardInterrupt:
            self.ending = "interrupted"
        if not finished.is_set():
            self.stop.set()
            if not finished.wait(_WIND_DOWN_S if self._started < inf else 0):
                # Work that runs on would hold the interpreter for 5 ms after each system call.
                sys.setswitchinterval(_SWITCH_S)
        if isinstance(self.error, InputError):
            raise self.error
        if self.error is not None and self.ending == "done":
            self.ending = "failed"

    def _watch(self, finished: threading.Event) -> None:
        if finished.wait(_QUIET_S):
            return
        with _progress_line() as show:
            while not finished.wait(_POLL_S):
                if monotonic() > self._deadline:
                    self.ending = "overran"
                    return
                clock = f" ({self.elapsed_s():.0f} s)" if self._started < inf else ""
                show(self.progress + clock)


@contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """Yield a way to show progress: one live line in a terminal, a line now and then in a log."""
    if err.is_terminal:
        from rich.text import Text

        with err.status("") as status:
            yield lambda text: status.update(Text(printable(text)))
        return
    said = ""
    next_line = 0.0

    def log(text: str) -> None:
        nonlocal said, next_line
        if text != said and monotonic() >= next_line:
            said = text
            next_line = monotonic() + _LOG_EVERY_S
            say(text)

    yield log


@contextmanager
def reserved_stdout() -> Iterator[None]:
    """Keep standard output for `console.out`, and send all other printing to standard error.

    A Ctrl-C that the block does not handle ends the command.
    """
    results = out.file
    # Rich styles a classic Windows console only through descriptor 1: a copy gets escape codes.
    may_divert = not (out.legacy_windows and out.is_terminal)
    if may_divert and isinstance(results, GuardedStream) and results.stream is sys.__stdout__:
        # C libraries write to descriptor 1, some only as the process ends, so it stays diverted.
        results.flush()
        results.stream = os.fdopen(os.dup(1), "w", encoding=out.encoding, errors="backslashreplace")
        os.dup2(2, 1)
    out.file = results
    try:
        with redirect_stdout(sys.stderr):
            yield
    except KeyboardInterrupt:
        say("Stopped by Ctrl-C. Only the files named above, if any, were written.")
        leave(INTERRUPTED)
    finally:
        results.flush()
        out.file = None  # pyright: ignore[reportAttributeAccessIssue]  # Follow sys.stdout again.


@contextmanager
def ctrl_c_deferred() -> Iterator[threading.Event]:
    """Let the block finish after one Ctrl-C, which sets the event. A second one ends it."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)


def leave(status: int) -> NoReturn:
    """End the command. Abandoned work could hang or crash an orderly exit, so it is cut off."""
    # Whoever replaced the streams has called us from a program that should live on.
    stderr = sys.stderr.stream if isinstance(sys.stderr, GuardedStream) else sys.stderr
    if stderr is sys.__stderr__:
        if _unfinished:
            status = final_status(status, out.file)
            err.file.flush()
            os._exit(status)
        gc.freeze()  # Sweeping up Numba's objects at exit takes longer than most solving.
    raise typer.Exit(status)
