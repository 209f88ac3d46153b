"""The most that one truck can earn, with drivers' hours and without: a certificate's B."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .gains import Gains, Money, spread
from .problem import Drivers, Ranges

_BATCH_STARTS = 2**18  # Starts that are listed at once.
_BLOCK_MIN = 256  # Minutes whose shifts are valued at once.
_WINDOW_SHIFTS = 3  # The length, in shifts, of the minutes whose tables are held at once.
_CALL_STEPS = 2_000  # What calling NumPy costs, in additions.


class Effort(NamedTuple):
    """What a calculation takes: additions and comparisons, and numbers held at once."""

    steps: int
    cells: int


def best_day(gains: Gains, open_min: Ranges | None) -> int:
    """Return the most that a truck without drivers' hours earns: a longest path over minutes."""
    if not len(gains.gain):
        return 0
    minutes, shortest = _minutes(gains), int(gains.duration.min())
    best_from = np.zeros(minutes + 1, gains.gain.dtype)
    is_open = None if open_min is None else _open_minutes(open_min, minutes)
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
    return Effort(starts, _minutes(gains) + min(starts, _BATCH_STARTS + len(gains.gain)))


def _batches(gains: Gains, minutes: int) -> list[int]:
    """Cut the minutes into batches with a limited number of starts each."""
    if (gains.last - gains.first).sum() <= _BATCH_STARTS:
        return [0, int(gains.last.max()) + 1]
    opened, closed = (
        np.bincount(at, minlength=minutes + 1) for at in (gains.first, gains.last + 1)
    )
    batch = (opened - closed).cumsum().cumsum() // _BATCH_STARTS
    return sorted({0, *np.flatnonzero(np.diff(batch)).tolist(), minutes})


class _Hours(NamedTuple):
    """A driver's limits, cut down to the minutes in play. ``pause`` is None if no break helps."""

    shift: int
    rest: int
    work: int
    pause: int | None


def _hours(drivers: Drivers, minutes: int) -> _Hours:
    shift, pause = min(drivers.shift_min, minutes), drivers.break_min
    work = min(drivers.longest_trip_min, shift)
    if pause is None or work == shift or pause >= min(shift, drivers.rest_min):
        return _Hours(work, min(drivers.rest_min, minutes), work, None)
    return _Hours(
        min(shift, 2 * work + drivers.rest_min), min(drivers.rest_min, minutes), work, pause
    )


def best_shifts(gains: Gains, open_min: Ranges | None, drivers: Drivers) -> int:
    """Return the most that a truck earns under rules 8 and 9.

    A shift is one stretch of work, or two with the break between them. Going backward, with
    W = ``work_min`` and S = ``shift_min``:

    - ``stretch[k, t]`` is the most that trips within the minutes [t, t + k] earn, for k ≤ W;
    - ``closing[k, t]`` is the most from a shift's last stretch within those minutes and from all
      later shifts: the best ``stretch[j, t] + fresh[t + j + rest]`` with j ≤ k;
    - ``fresh[t]`` is the most that a rested driver earns from minute t on: the best of
      ``fresh[t + 1]``, ``closing[W, t]`` and, for a break that ends at t + j + break,
      ``stretch[min(j, W), t] + closing[min(S − j − break, W), t + j + break]``.

    This lets a gap as long as a rest lie inside a shift, which is harmless: both parts of a valid
    shift are valid.
    """
    if not len(gains.gain):
        return 0
    minutes = _minutes(gains)
    hours = shift, rest, work, pause = _hours(drivers, minutes)
    is_open = None if open_min is None else _open_minutes(open_min, minutes)
    fresh = np.zeros(minutes + work + rest + 1, gains.gain.dtype)
    block = _block_min(gains, hours)
    for origin, window_ends in _windows(minutes, shift):
        stretch = _stretches(gains, is_open, work, origin, window_ends)
        closing = np.zeros((work + 1, window_ends - origin + shift), fresh.dtype)
        for ends in range(window_ends, origin, -block):
            begins = max(ends - block, origin)
            width, columns = ends - begins, slice(begins - origin, ends - origin)
            rested = sliding_window_view(fresh[begins + rest : ends + rest + work], width)
            np.maximum.accumulate(stretch[:, columns] + rested, out=closing[:, columns])
            best = np.maximum(fresh[begins:ends], closing[work, columns])
            if pause is not None:
                j = np.arange(shift - pause + 1)
                later = sliding_window_view(closing, width, axis=1)
                earned = later[np.minimum(shift - pause - j, work), columns.start + j + pause]
                earned += stretch[np.minimum(j, work), columns]
                best = np.maximum(best, earned.max(axis=0))
            fresh[begins:ends] = np.maximum(np.maximum.accumulate(best[::-1])[::-1], fresh[ends])
    return int(fresh[0])


def shifts_effort(gains: Gains, drivers: Drivers) -> Effort:
    """Return roughly what `best_shifts` takes."""
    if not len(gains.gain):
        return Effort(0, 0)
    minutes = _minutes(gains)
    hours = shift, _, work, _ = _hours(drivers, minutes)
    windows, block = _windows(minutes, shift), _block_min(gains, hours)
    columns = sum(ends - begins for begins, ends in windows)
    trips = int(((gains.last - gains.first + 1) * (work + 1 - gains.duration)).sum())
    calls = int((work // gains.duration).sum()) + work * len(windows) + 10 * columns // block
    steps = (2 * trips + 2 * calls * _CALL_STEPS) * columns // minutes + 8 * columns * shift
    widest = min(minutes, (_WINDOW_SHIFTS + 1) * shift) + shift
    return Effort(steps, 2 * (work + 1) * widest + 2 * block * shift + 3 * minutes)


def _windows(minutes: int, shift: int) -> list[tuple[int, int]]:
    """List overlapping ranges of minutes, last first, so that every shift lies within one."""
    step = _WINDOW_SHIFTS * shift
    origins = range(0, max(minutes - shift, 1), step)
    return [(origin, min(origin + step + shift, minutes)) for origin in reversed(origins)]


def _block_min(gains: Gains, hours: _Hours) -> int:
    """No shift that begins in a block so short can be followed by another that begins in it."""
    return min(int(gains.duration.min()) + hours.rest, _BLOCK_MIN)


def _stretches(
    gains: Gains, is_open: NDArray[np.bool_] | None, work: int, origin: int, ends: int
) -> Money:
    """Return ``stretch[k, t − origin]`` for the trips that start from ``origin`` to ``ends``.

    Row k is the best of waiting a minute, from row k − 1, and of a first trip of d minutes, from
    row k − d. So once row k − 1 is done, such a trip can be added to the next d rows at once.
    """
    width = ends - origin
    stretch = np.zeros((work + 1, width + work), gains.gain.dtype)
    due = defaultdict(list)
    for first, last, duration, gain in zip(
        *(column.tolist() for column in gains.within(origin, ends)), strict=True
    ):
        due[duration].append((first - origin, last + 1 - origin, duration, gain))
    for k in range(min(due, default=work + 1), work + 1):
        for trip in due.pop(k, ()):
            low, high, d, gain = trip
            rows = stretch[k : k + d, low:high]
            np.maximum(
                rows, stretch[k - d : k - d + len(rows), low + d : high + d] + gain, out=rows
            )
            due[k + d].append(trip)
        row = stretch[k, :width]
        if is_open is not None:
            row *= is_open[origin:ends]
        np.maximum(row, stretch[k - 1, 1 : width + 1], out=row)
    return stretch


def _minutes(gains: Gains) -> int:
    """Return the minute at which the last trip can be back."""
    return int((gains.last + gains.duration).max(initial=0))


def _open_minutes(open_min: Ranges, minutes: int) -> NDArray[np.bool_]:
    is_open = np.zeros(minutes, bool)
    for opens, closes in open_min:
        is_open[opens : closes + 1] = True
    return is_open
