"""Cut a hole in a route: the trips that stay, and the window that is left free between them."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.schedule import Schedule, empty_schedule
from .jit import inner
from .rng import Stream, below, uniform
from .time_rules import Hours, Window, fit_first, fit_last, has_drivers, shift_window
from .timeline import Timeline

MOST_HOLES = 3
_SHORT_SHIFTS = 0.1  # The share of shifts drawn at any length, which leaves room for another.
_INROADS = 0.15  # The chance that the shift before, or the one after, gives up a trip to make room.


class Holes(NamedTuple):
    """The holes of one step.

    Attributes
    ----------
    truck, head, tail
        The truck's trips from ``head`` up to ``tail`` are given up.
    draft, rest
        The trips before the hole, to which the repair adds, and those after it in reverse order.
    window
        The fields of the free `Window` between the two.
    """

    truck: Ints
    head: Ints
    tail: Ints
    draft: Schedule
    rest: Schedule
    window: Ints


def no_holes(width: int) -> Holes:
    """Return room for the holes in routes of up to ``width`` trips."""
    truck, head, tail = np.zeros((3, MOST_HOLES), np.int64)
    draft, rest = (empty_schedule(MOST_HOLES, width) for _ in range(2))
    return Holes(truck, head, tail, draft, rest, np.zeros((MOST_HOLES, 4), np.int64))


@inner
def cut_hole(
    holes: Holes,
    schedule: Schedule,
    stream: Stream,
    slots: Slots,
    timeline: Timeline,
    hole: int,
    onto: int,
    middle: int,
    reach: int,
) -> None:
    """Keep the earlier trips of one hole's truck and the later trips of the truck of ``onto``."""
    hours = timeline.hours
    ahead, behind = holes.truck[hole], holes.truck[onto]
    head_from, head_to, tail_from, tail_to = 0, holes.tail[hole], 0, schedule.length[behind]
    window = shift_window(hours, 0, timeline.end)
    if has_drivers(hours):
        head_from, head_to = _shift_around(schedule, slots, hours, ahead, middle)
        tail_from, tail_to = _shift_around(schedule, slots, hours, behind, middle)
        begin = schedule.start[ahead, head_from] if head_from < head_to else -1
        end = _back(schedule, slots, behind, tail_to - 1) if tail_from < tail_to else -1
        earliest, latest, dice = 0, timeline.end, uniform(stream)
        if dice < _INROADS and head_from:
            head_from -= 1
        if dice > 1 - _INROADS and tail_to < schedule.length[behind]:
            tail_to += 1
        if head_from:
            earliest = _back(schedule, slots, ahead, head_from - 1) + hours.rest_min
        if tail_to < schedule.length[behind]:
            latest = schedule.start[behind, tail_to] - hours.rest_min
        window = _draw_shift(hours, stream, earliest, latest, begin, end, middle)

    head = 0
    while head < min(head_to, holes.tail[hole]):
        slot, start = schedule.slot[ahead, head], schedule.start[ahead, head]
        if head >= head_from:
            start, narrower = fit_first(hours, window, slots, slot, start)
            if start < 0 or narrower.begin > middle - reach:
                break
            window = narrower
        holes.draft.slot[hole, head], holes.draft.start[hole, head] = slot, start
        head += 1
    holes.head[hole] = holes.draft.length[hole] = head

    tail, kept = schedule.length[behind], 0
    while tail > max(tail_from, holes.head[onto]):
        slot, start = int(schedule.slot[behind, tail - 1]), int(schedule.start[behind, tail - 1])
        if tail <= tail_to:
            start, narrower = fit_last(hours, window, slots, slot, start)
            if start < middle + reach:
                break
            window = narrower
        holes.rest.slot[hole, kept], holes.rest.start[hole, kept] = slot, start
        tail, kept = tail - 1, kept + 1
    holes.tail[onto], holes.rest.length[hole] = tail, kept
    for field in range(4):
        holes.window[hole, field] = window[field]


@inner
def _shift_around(
    schedule: Schedule, slots: Slots, hours: Hours, truck: int, minute: int
) -> tuple[int, int]:
    """Return the range of trips of the first shift within a rest of ``minute``; it may be empty."""
    first, length = 0, schedule.length[truck]
    for trip in range(length):
        if schedule.start[truck, first] - hours.rest_min >= minute:
            break
        rested = _back(schedule, slots, truck, trip) + hours.rest_min
        if trip + 1 == length or schedule.start[truck, trip + 1] >= rested:
            if rested > minute:
                return first, trip + 1
            first = trip + 1
    return first, first


@inner
def _draw_shift(
    hours: Hours, stream: Stream, earliest: int, latest: int, begin: int, end: int, middle: int
) -> Window:
    """Draw the times of a shift between two minutes.

    It begins near the old ``begin``, or ends near the old ``end``, or lies anywhere around
    ``middle``. Either old minute is -1 if there is none.
    """
    # The longest shift holds the most work, unless its break leaves a choice of lengths.
    two_spells = 2 * hours.work_min + hours.break_min
    too_short_for_break = hours.shift_min < hours.work_min + hours.break_min
    shortest = hours.work_min if too_short_for_break else min(hours.shift_min, two_spells)
    if uniform(stream) < _SHORT_SHIFTS:
        shortest = 1
    length = shortest + below(stream, hours.shift_min - shortest + 1)
    kind, slide = uniform(stream), int((2 * uniform(stream) - 1) ** 5 * length / 4)
    if kind < 0.45 and begin >= 0:
        begin += slide
    elif kind < 0.9 and end >= 0:
        begin = end + slide - length
    else:
        begin = middle - below(stream, length)
    begin = max(min(begin, latest - length), earliest)
    return shift_window(hours, begin, max(min(begin + length, latest), begin))


@inner
def _back(schedule: Schedule, slots: Slots, truck: int, trip: int) -> int:
    return schedule.start[truck, trip] + slots.duration[schedule.slot[truck, trip]]
