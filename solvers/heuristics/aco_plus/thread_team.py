"""Threads that share out the ants of an iteration."""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread
from typing import Self

Task = Callable[[range], None]


class ThreadTeam:
    """The calling thread and its helpers, each with a fixed share of the ants.

    An iteration can take a fifth of a millisecond, which a pool's futures would double. Numba's
    ``prange`` is as quick as this, but can abort a process that forks or solves twice at once.
    """

    def __init__(self, ants: int, threads: int) -> None:
        count = min(ants, threads)
        self._own, *others = (
            range(ants * part // count, ants * (part + 1) // count) for part in range(count)
        )
        self._inboxes: list[SimpleQueue[Task | None]] = [SimpleQueue() for _ in others]
        self._done: SimpleQueue[Exception | None] = SimpleQueue()
        self._helpers = [
            Thread(target=self._help, args=work, daemon=True)
            for work in zip(self._inboxes, others, strict=True)
        ]

    def __enter__(self) -> Self:
        for helper in self._helpers:
            helper.start()
        return self

    def __exit__(self, *_: object) -> None:
        for inbox in self._inboxes:
            inbox.put(None)
        for helper in self._helpers:
            helper.join()

    def run(self, task: Task) -> None:
        """Call ``task`` on every share of the ants, and wait for them all."""
        for inbox in self._inboxes:
            inbox.put(task)
        task(self._own)
        for _ in self._helpers:
            if error := self._done.get():
                raise error

    def _help(self, inbox: SimpleQueue[Task | None], ants: range) -> None:
        while task := inbox.get():
            try:
                task(ants)
            except Exception as error:
                self._done.put(error)
            else:
                self._done.put(None)
