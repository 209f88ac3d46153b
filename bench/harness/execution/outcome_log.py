"""What a run reports, written to a file with the time of each report.

A file never makes the solver wait for a reader, and it outlives a kill. Plans are checked only when
the run is over, so checking costs no solver any of its time.
"""

import struct
from collections.abc import Iterator
from pathlib import Path
from threading import Lock
from typing import NamedTuple

_HEADER = struct.Struct("<ddQ")
_NAME = "outcomes"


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
