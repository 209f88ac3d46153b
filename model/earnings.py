"""The most that one truck can earn if it may run day and night: a certificate's B."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .gains import Gains, open_minutes, spread
from .problem import Ranges

_BATCH_STARTS = 2**18  # Starts that are listed at once.


class Effort(NamedTuple):
    """What a calculation takes: additions and comparisons, and numbers held at once."""

    steps: int
    cells: int


def best_day(gains: Gains, open_min: Ranges | None) -> int:
    """Return the most that a truck without drivers' hours earns: a longest path over minutes."""
    if not len(gains.gain):
        return 0
    minutes, shortest = gains.last_back, int(gains.duration.min())
    best_from = np.zeros(minutes + 1, gains.gain.dtype)
    is_open = open_minutes(open_min, minutes)
    for batch_begins, batch_ends in reversed(list(pairwise(_batches(gains, minutes)))):
        batch = gains.within(batch_begins, batch_ends)
        owner, start = spread(batch.first, batch.last + 1)
        by_start = start.argsort(kind="stable")
        if is_open is not None:
            by_start = by_start[is_open[start[by_start]]]
        owner, start = owner[by_start], start[by_start]
        back, gain = start + batch.duration[owner], batch.gain[owner]
        # No trip both starts and ends in a block as short as the shortest trip.
        edges = [*range(batch_ends, batch_begins, -shortest), batch_begins]
        blocks = zip(pairwise(edges), pairwise(start.searchsorted(edges).tolist()), strict=True)
        for (ends, begins), (high, low) in blocks:
            np.maximum.at(best_from, start[low:high], gain[low:high] + best_from[back[low:high]])
            backward = best_from[begins : ends + 1][::-1]
            np.maximum.accumulate(backward, out=backward)
    return int(best_from[0])


def day_effort(gains: Gains) -> Effort:
    """Return roughly what `best_day` takes."""
    starts = int((gains.last - gains.first + 1).sum())
    return Effort(starts, gains.last_back + min(starts, _BATCH_STARTS + len(gains.gain)))


def _batches(gains: Gains, minutes: int) -> list[int]:
    """Cut the minutes into batches with a limited number of starts each."""
    if (gains.last - gains.first).sum() <= _BATCH_STARTS:
        return [0, int(gains.last.max()) + 1]
    opened, closed = (
        np.bincount(at, minlength=minutes + 1) for at in (gains.first, gains.last + 1)
    )
    batch = (opened - closed).cumsum().cumsum() // _BATCH_STARTS
    return sorted({0, *np.flatnonzero(np.diff(batch)).tolist(), minutes})
