"""The most that one truck can earn within its driver's hours: a certificate's B."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .earnings import Effort
from .gains import Gains, Money, merged, open_minutes
from .problem import Drivers, Ranges

_BLOCK_MIN = 256  # Minutes whose shifts are valued at once.
_WINDOW_SHIFTS = 3  # How far, in shifts, the window of minutes that have tables moves at a time.
_CALL_STEPS = 2_000  # What calling NumPy costs, in additions.


class _Hours(NamedTuple):
    """A driver's limits, cut down to what can matter.

    ``pause`` is the break. It is None if none is due, or if no shift has room for one: then a
    shift is a single stretch of work.
    """

    shift: int
    rest: int
    work: int
    pause: int | None


def _hours(drivers: Drivers, minutes: int) -> _Hours:
    shift, rest = min(drivers.shift_min, minutes), min(drivers.rest_min, minutes)
    work, pause = min(drivers.longest_trip_min, shift), drivers.break_min
    if pause is None or work == shift or pause >= min(shift, rest):
        return _Hours(work, rest, work, None)
    return _Hours(min(shift, work + rest + work), rest, work, pause)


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
    minutes = gains.last_back
    hours = shift, rest, work, pause = _hours(drivers, minutes)
    is_open = open_minutes(open_min, minutes)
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
    minutes = gains.last_back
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


def in_ticks(
    gains: Gains, open_min: Ranges | None, drivers: Drivers, tick_min: int
) -> tuple[Gains, Ranges | None, Drivers]:
    """Count time in ticks no longer than the shortest trip, so that every valid day stays valid.

    Starts and durations are rounded down, so no gap shrinks below its whole ticks and no shift
    grows beyond its begun ones. Twice the tick leaves about a quarter of the work.
    """
    first, last, duration = (minutes // tick_min for minutes in gains[:3])
    hours = Drivers(
        shift_min=-(-drivers.shift_min // tick_min),
        rest_min=drivers.rest_min // tick_min,
        work_min=drivers.work_min and -(-drivers.work_min // tick_min),
        break_min=drivers.break_min and drivers.break_min // tick_min,
    )
    ticks_open = open_min and tuple((a // tick_min, b // tick_min) for a, b in open_min)
    return merged(Gains(first, last, duration, gains.gain)), ticks_open, hours
