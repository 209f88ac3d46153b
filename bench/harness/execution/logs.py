"""A run's two logs: the outcomes that it reports, each with its time, and what it prints.

A file never makes the solver wait for a reader, and it outlives a kill. Plans are checked only when
the run is over, so checking costs no solver any of its time.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path
from threading import Lock
from typing import NamedTuple

_HEADER = struct.Struct("<ddQ")
_NAME = "outcomes"
KEPT_BYTES = 2**18
FLOOD_BYTES = 2**26


class LoggedOutcome(NamedTuple):
    """An outcome, its time on `time.perf_counter`, and the solver's peak memory until then."""

    at: float
    peak_mb: float
    content: bytes


class OutcomeLog:
    """The writing end, in a run's scratch folder. ``error`` tells of a disk that failed."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / _NAME
        self._lock = Lock()
        self.error: OSError | None = None

    def add(self, content: bytes, at: float, peak_mb: float = 0.0) -> None:
        """Append a report made at ``at``."""
        header = _HEADER.pack(at, peak_mb, len(content))
        try:
            with self._lock, self._path.open("ab") as file:
                file.write(header + content)
        except OSError as error:
            self.error = error


def read_outcomes(folder: Path) -> Iterator[LoggedOutcome]:
    """Yield the whole reports in order; a kill may have cut the last one short."""
    if not (folder / _NAME).exists():
        return
    with (folder / _NAME).open("rb") as file:
        while len(header := file.read(_HEADER.size)) == _HEADER.size:
            at, peak_mb, size = _HEADER.unpack(header)
            if len(content := file.read(size)) == size:
                yield LoggedOutcome(at, peak_mb, content)


class ConsoleLog:
    """A file that a worker and its descendants append to. Of a flood it keeps both ends."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("ab", buffering=0)
        self._path = path
        self._head = b""
        self._tail = b""
        self._size = 0

    def trim(self) -> None:
        """Empty the file before it fills the disk. What is printed at that moment may be lost."""
        if os.fstat(self.file.fileno()).st_size > FLOOD_BYTES:
            self._drain()

    def take(self) -> str:
        """Return what was printed since the last call."""
        self._drain()
        left_out = self._size - len(self._head) - len(self._tail)
        gap = f"\n[{left_out:,} or more bytes left out]\n".encode() if left_out else b""
        text = (self._head + gap + self._tail).decode(errors="replace")
        self._head = b""
        self._tail = b""
        self._size = 0
        return text

    def _drain(self) -> None:
        with self._path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            self._head += file.read(KEPT_BYTES - len(self._head))
            file.seek(max(file.tell(), size - KEPT_BYTES))
            self._tail = (self._tail + file.read(KEPT_BYTES))[-KEPT_BYTES:]
            self._size += file.tell()
        self.file.truncate(0)
