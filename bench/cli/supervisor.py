"""Long work in a thread, so that Ctrl-C and the time limit hold even inside a library."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from math import inf
from time import monotonic
from typing import Generic, Literal, NoReturn, TypeVar

import typer

from ...model import InputError
from .console import err, out, printable, say

T = TypeVar("T")

COMPILING = "Loading the solver. The first run compiles it, which can take a minute"
_POLL_S = 0.05
_QUIET_S = 1.5
_LOG_EVERY_S = 5.0
_WIND_DOWN_S = 0.25
_SWITCH_S = 0.0002
_unfinished: set[threading.Event] = set()


@dataclass
class Job(Generic[T]):
    """What the work and its supervisor share.

    Attributes
    ----------
    allowed_s
        How long the work may take from `start_clock` on, before it is abandoned.
    stage
        The work keeps this up to date, for the user to read.
    best
        The work keeps its best answer so far here, and its return value replaces that.
    stop
        Set when the work must end.
    ending, error
        How the work ended, and what it raised if it ``failed``.
    """

    allowed_s: float = inf
    stage: str = COMPILING
    best: T | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    ending: Literal["done", "interrupted", "overran", "failed"] = "done"
    error: BaseException | None = None
    started: float = inf

    def start_clock(self) -> None:
        """Start counting `allowed_s`, once importing and compiling are over."""
        self.started = monotonic()

    def elapsed_s(self) -> float:
        """Return the seconds since `start_clock`, which are 0 before it."""
        return max(monotonic() - self.started, 0.0)


def supervise(job: Job[T], work: Callable[[], T]) -> None:
    """Run ``work`` and show its progress, until it ends, overruns or is interrupted.

    The work may still be running afterwards, so end the command with `leave`.

    Raises
    ------
    InputError
        If the work does. Any other exception is kept in ``job.error``.
    """
    finished = threading.Event()
    _unfinished.add(finished)

    def run() -> None:
        try:
            job.best = work()
        except BaseException as error:  # A plug-in may even call sys.exit.
            job.error = error
        finally:
            _unfinished.remove(finished)
            finished.set()

    try:
        threading.Thread(target=run, daemon=True).start()
        _watch(job, finished)
    except KeyboardInterrupt:
        job.ending = "interrupted"
    if not finished.is_set():
        job.stop.set()
        if not finished.wait(_WIND_DOWN_S if job.started < inf else 0):
            # Work that runs on would keep the interpreter for 5 ms after each of our system calls.
            sys.setswitchinterval(_SWITCH_S)
    if isinstance(job.error, InputError):
        raise job.error
    if job.error is not None and job.ending == "done":
        job.ending = "failed"


def _watch(job: Job, finished: threading.Event) -> None:
    if finished.wait(min(_QUIET_S, job.allowed_s)):
        return
    with _progress_line() as show:
        while not finished.wait(_POLL_S):
            if job.elapsed_s() > job.allowed_s:
                job.ending = "overran"
                return
            show(job.stage + (f" ({job.elapsed_s():.0f} s)" if job.started < inf else ""))


@contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """Yield a way to show progress: one live line in a terminal, a line now and then in a log."""
    if err.is_terminal:
        from rich.text import Text

        with err.status("") as status:
            yield lambda text: status.update(Text(printable(text)))
        return
    said, next_line = "", 0.0

    def log(text: str) -> None:
        nonlocal said, next_line
        if text != said and monotonic() >= next_line:
            said, next_line = text, monotonic() + _LOG_EVERY_S
            say(text)

    yield log


@contextmanager
def reserved_stdout() -> Iterator[None]:
    """Keep standard output for `console.out`, and send all other printing to standard error."""
    results = out.file
    # Rich styles a classic Windows console only through descriptor 1: a copy gets escape codes.
    if results is sys.__stdout__ and not (out.legacy_windows and out.is_terminal):
        # C libraries write to descriptor 1, some only as the process ends, so it stays diverted.
        results.flush()
        results = os.fdopen(os.dup(1), "w", encoding=out.encoding, errors="backslashreplace")
        sys.stdout = results
        os.dup2(2, 1)
    out.file = results
    try:
        with redirect_stdout(sys.stderr):
            yield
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
    if sys.stderr is sys.__stderr__:
        out.file.flush()
        err.file.flush()
        if _unfinished:
            os._exit(status)
        gc.freeze()  # Sweeping up Numba's objects at exit takes longer than most solving.
    raise typer.Exit(status)
