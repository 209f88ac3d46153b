"""Python sees neither Ctrl-C nor a deadline inside a kernel, so kernels run in short batches."""

from collections.abc import Iterator
from time import perf_counter

from ..interface import Budget

_BATCH_S = 0.01


def batches(steps: int, budget: Budget) -> Iterator[int]:
    """Split ``steps`` into batches that each take a moment, and stop when the budget ends.

    The split depends on the clock, so the work must give the same result however it is split.
    """
    size = 1
    while steps > 0 and not budget.expired():
        started, size = perf_counter(), min(size, steps)
        yield size
        steps -= size
        size = max(int(size * min(_BATCH_S / (perf_counter() - started + 1e-9), 32)), 1)
