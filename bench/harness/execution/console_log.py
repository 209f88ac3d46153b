"""What a solver prints, kept to a bounded size."""

import os
from pathlib import Path

KEPT_BYTES = 2**18
FLOOD_BYTES = 2**26


class ConsoleLog:
    """A file that a worker and its descendants append to. Of a flood it keeps both ends."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("ab", buffering=0)
        self._path = path
        self._head = self._tail = b""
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
        self._head, self._tail, self._size = b"", b"", 0
        return text

    def _drain(self) -> None:
        with self._path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            self._head += file.read(KEPT_BYTES - len(self._head))
            file.seek(max(file.tell(), size - KEPT_BYTES))
            self._tail = (self._tail + file.read(KEPT_BYTES))[-KEPT_BYTES:]
            self._size += file.tell()
        self.file.truncate(0)
