"""Threads that share out the items of a short task, such as the ants of an iteration."""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread
from typing import Self

Task = Callable[[range], None]


class ThreadTeam:
    """The calling thread and its helpers, each with a fixed share of the items.

    A task can take a fifth of a millisecond, which a pool's futures would double. Numba's
    ``prange`` is as quick as this, but can abort a process that forks or solves twice at once.
    """

    def __init__(self, items: int, threads: int) -> None:
        count = min(items, threads)
        self._own, *others = (
            range(items * part // count, items * (part + 1) // count) for part in range(count)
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
        """Call ``task`` on every share of the items, and wait for them all."""
        for inbox in self._inboxes:
            inbox.put(task)
        task(self._own)
        for _ in self._helpers:
            if error := self._done.get():
                raise error

    def _help(self, inbox: SimpleQueue[Task | None], items: range) -> None:
        while task := inbox.get():
            try:
                task(items)
            except Exception as error:
                self._done.put(error)
            else:
                self._done.put(None)
