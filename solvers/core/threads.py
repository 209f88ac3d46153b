"""How a solver uses several threads.

A `ThreadTeam` shares out the items of a short task, such as the ants of an iteration. Whole methods
that work on one incumbent run `side_by_side`, or `in_turns` on a single thread.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from queue import SimpleQueue
from threading import Event, Thread
from time import monotonic, perf_counter
from typing import Self

from ..interface import Budget
from .incumbent import Incumbent

Task = Callable[[range], None]
Method = Iterator[None]
"""Does a round of work at each step, and ends when its budget does or nothing is left to find."""


def available_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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


def until(budget: Budget, condition: Callable[[], bool]) -> Budget:
    """Return a budget that also ends as soon as ``condition`` holds."""

    class Stop(Event):
        def is_set(self) -> bool:
            return super().is_set() or budget.stop.is_set() or condition()

    return replace(budget, stop=Stop())


def share_of(budget: Budget, share: float) -> Budget:
    """Return a budget that ends after a share of the time that is left."""
    return replace(budget, deadline=monotonic() + share * budget.remaining_s())


def side_by_side(methods: Sequence[Method], stop: Event) -> None:
    """Give each method a thread. When one ends or fails, set ``stop`` to end the others."""

    def finish(method: Method) -> None:
        try:
            for _ in method:
                pass
        finally:
            stop.set()

    with ThreadPoolExecutor(len(methods)) as pool:
        others = [pool.submit(finish, method) for method in methods[1:]]
        finish(methods[0])
    for other in others:
        other.result()


def in_turns(
    methods: Sequence[Method], best: Incumbent, shares: Sequence[float], head_start_s: float
) -> None:
    """Give the next round to the method that has spent the least of its share without progress.

    A round that saves a truck or proves one more is free, and one that lowers the cost or raises
    its bound counts half. While trucks can be saved, the first method has a head start.
    """
    charged_s = [0.0] * len(methods)
    while True:
        is_ahead = charged_s[0] < head_start_s and not best.fleet_proven
        turn = 0 if is_ahead else min(range(len(methods)), key=lambda m: charged_s[m] / shares[m])
        trucks = (best.trucks, best.trucks_bound)
        cost = (best.cost, best.cost_bound)
        started = perf_counter()
        try:
            next(methods[turn])
        except StopIteration:
            return
        if trucks == (best.trucks, best.trucks_bound):
            counts = 1.0 if cost == (best.cost, best.cost_bound) else 0.5
            charged_s[turn] += counts * (perf_counter() - started)
