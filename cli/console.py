"""The terminal: results on standard output, messages on standard error, and the exit statuses.

Either stream may be full or closed, which must not cost a command its files. So both are guarded.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from errno import EBADF, EPIPE
from typing import Any, TextIO

from rich.console import Console

from ..model.text import printable

NO_PLAN = 1
BAD_INPUT = 2
INTERRUPTED = 130

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(message: str) -> None:
    """Print a message on standard error."""
    err.print(printable(message), soft_wrap=True)


def exit_status(interrupted: bool, written: bool, found: bool) -> int:
    """Return the status of a search, by whether its files were written and it found a plan."""
    if interrupted:
        return INTERRUPTED
    if not written:
        return BAD_INPUT
    return 0 if found else NO_PLAN


class GuardedStream:
    """Stands in for a ``stream``, and keeps the first ``error`` that writing to it would raise."""

    def __init__(self, stream: TextIO | None, descriptor: int) -> None:
        self.error: OSError | None = None
        self._is_closed = stream is None
        if stream is None:
            _discard(descriptor)  # Or else the next file to be opened would get all the printing.
            stream = os.fdopen(descriptor, "w", closefd=False)
        self.stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        with self._noting_errors():
            self.stream.write(text)
            if text and self._is_closed:
                raise OSError(EBADF, "it is closed")
        return len(text)

    def flush(self) -> None:
        with self._noting_errors():
            self.stream.flush()

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            with suppress(OSError):  # Python would try again as it exits, and complain.
                _discard(self.stream.fileno())


def final_status(status: int, results: Any) -> int:
    """Return ``status``, unless ``results`` were lost. A reader like ``head`` may leave early."""
    results.flush()
    error = results.error if isinstance(results, GuardedStream) else None
    if error is None or error.errno == EPIPE:
        return status
    say(f"Error: standard output cannot be written: {(error.strerror or str(error)).lower()}")
    return BAD_INPUT


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Guard both streams for a block that ends in `SystemExit`, which gets the `final_status`."""
    results = GuardedStream(sys.stdout, 1)
    messages = GuardedStream(sys.stderr, 2)
    sys.stdout = results
    sys.stderr = messages
    try:
        yield
    except SystemExit as leaving:
        sys.exit(final_status(int(leaving.code or 0), results))
    finally:
        sys.stdout = results.stream
        sys.stderr = messages.stream


def _discard(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
