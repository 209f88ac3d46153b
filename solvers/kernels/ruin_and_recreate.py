"""The frame of a ruin-and-recreate step, which `lns` and `aco-plus` fill with their own repair.

A step picks trucks and calls `ruin`, which cuts a hole in each one's route. For each hole, the
repair calls `offer_hole`, adds trips to its draft and books them. `commit` or `undo` ends the step.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.prices import Floats
from ..core.schedule import Schedule, empty_schedule
from .jit import inner
from .longest_path import Candidates, no_candidates, offer
from .pending import Pending, add_pending, all_pending, find_pending
from .residual import Residual, residual_after, take
from .rng import Stream, below, uniform
from .time_rules import Hours, Window, fit_first, fit_last, has_drivers, shift_window
from .timeline import Timeline

MOST_HOLES = 3
LEFT, IDLE = range(2)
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


class WorkingPlan(NamedTuple):
    """A fixed fleet that may leave containers undelivered, and the room in which to change it.

    ``totals`` holds the containers LEFT, and the IDLE minutes of the others.
    """

    schedule: Schedule
    residual: Residual
    totals: Ints
    pending: Pending
    holes: Holes
    candidates: Candidates
    stream: Stream


def route_width(slots: Slots, timeline: Timeline, trucks: int) -> int:
    """Return room for routes far longer than the average, short of a row as long as the horizon."""
    return min(timeline.most_trips, 8 * int(slots.containers.sum()) // trucks + 64)


def working_plan(
    slots: Slots, timeline: Timeline, start: Schedule, trucks: int, stream: Stream
) -> WorkingPlan:
    """Begin with a copy of the first ``trucks`` routes of ``start``."""
    schedule = start.resized(trucks, route_width(slots, timeline, trucks))
    booked = schedule.booked()
    residual = residual_after(slots, booked)
    truck, head, tail = np.zeros((3, MOST_HOLES), np.int64)
    draft, rest = (empty_schedule(MOST_HOLES, schedule.slot.shape[1]) for _ in range(2))
    holes = Holes(truck, head, tail, draft, rest, np.zeros((MOST_HOLES, 4), np.int64))
    totals = np.array([residual.left.sum(), slots.idle[booked].sum()], np.int64)
    candidates = no_candidates(timeline)
    return WorkingPlan(schedule, residual, totals, all_pending(slots), holes, candidates, stream)


@inner
def pick_minute(plan: WorkingPlan, slots: Slots) -> int:
    """Draw a minute at which a trip can be under way."""
    slot = below(plan.stream, len(slots.order))
    under_way = slots.last_start[slot] - slots.first_start[slot] + slots.duration[slot]
    return slots.first_start[slot] + below(plan.stream, under_way)


@inner
def pick_trucks(plan: WorkingPlan, count: int, frozen: int) -> int:
    """Draw up to ``count`` different trucks, none of the first ``frozen``; return how many."""
    free, hole = len(plan.schedule.length) - frozen, 0
    while hole < min(count, free):
        truck = plan.holes.truck[hole] = frozen + below(plan.stream, free)
        is_new = True
        for earlier in range(hole):
            is_new &= plan.holes.truck[earlier] != truck
        hole += is_new
    return hole


@inner
def ruin(
    plan: WorkingPlan,
    slots: Slots,
    timeline: Timeline,
    gains: Floats,
    count: int,
    swap_tails: bool,
    middle: int,
    reach: int,
) -> float:
    """Clear the minutes within ``reach`` of ``middle``, and return the gain of the trips given up.

    Earlier trips move as early as they can and later ones as late, and only those still in the way
    must go. With ``swap_tails``, each truck takes over the later trips of the next.
    """
    holes, lost = plan.holes, 0.0
    for hole in range(count):
        holes.head[hole], holes.tail[hole] = 0, plan.schedule.length[holes.truck[hole]]
    for hole in range(count):
        _cut(plan, slots, timeline, hole, (hole + swap_tails) % count, middle, reach)
    for hole in range(count):
        lost += _book_old(plan, slots, gains, hole, -1)
    return lost


@inner
def _cut(
    plan: WorkingPlan,
    slots: Slots,
    timeline: Timeline,
    hole: int,
    onto: int,
    middle: int,
    reach: int,
) -> None:
    """Keep the earlier trips of one hole's truck and the later trips of the truck of ``onto``."""
    schedule, holes, hours = plan.schedule, plan.holes, timeline.hours
    ahead, behind = holes.truck[hole], holes.truck[onto]
    head_from, head_to, tail_from, tail_to = 0, holes.tail[hole], 0, schedule.length[behind]
    window = shift_window(hours, 0, timeline.end)
    if has_drivers(hours):
        head_from, head_to = _shift_around(schedule, slots, hours, ahead, middle)
        tail_from, tail_to = _shift_around(schedule, slots, hours, behind, middle)
        begin = schedule.start[ahead, head_from] if head_from < head_to else -1
        end = _back(schedule, slots, behind, tail_to - 1) if tail_from < tail_to else -1
        earliest, latest, dice = 0, timeline.end, uniform(plan.stream)
        if dice < _INROADS and head_from:
            head_from -= 1
        if dice > 1 - _INROADS and tail_to < schedule.length[behind]:
            tail_to += 1
        if head_from:
            earliest = _back(schedule, slots, ahead, head_from - 1) + hours.rest_min
        if tail_to < schedule.length[behind]:
            latest = schedule.start[behind, tail_to] - hours.rest_min
        window = _draw_shift(hours, plan.stream, earliest, latest, begin, end, middle)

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
    """Draw a shift between two minutes: from near the old ``begin``, to near the old ``end``,
    or anywhere around ``middle``. Either old minute is -1 if there is none.
    """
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


@inner
def offer_hole(
    plan: WorkingPlan, slots: Slots, timeline: Timeline, gains: Floats, hole: int
) -> Window:
    """List the candidates for a hole, and return its window."""
    fields = plan.holes.window[hole]
    window = Window(fields[0], fields[1], fields[2], fields[3])
    first, end = timeline.closed[window.begin], timeline.opened[window.end]
    found = find_pending(plan.pending, timeline, plan.residual, first, end)
    offered = timeline.slot[first:end] if found < 0 else plan.pending.found[:found]
    offer(plan.candidates, slots, offered, gains, plan.residual, window)
    return window


@inner
def room_in(plan: WorkingPlan, hole: int) -> int:
    """Return how many more trips the hole's row has room for. If negative, `undo` the step."""
    holes = plan.holes
    return plan.schedule.slot.shape[1] - holes.draft.length[hole] - holes.rest.length[hole]


@inner
def book_repair(plan: WorkingPlan, slots: Slots, gains: Floats, hole: int) -> float:
    """Book the trips that the repair has added to a hole's draft, and return their gain."""
    return _book_new(plan, slots, gains, hole, 1)


@inner
def commit(plan: WorkingPlan, count: int) -> None:
    """Make the drafts the trucks' routes."""
    schedule, draft, rest = plan.schedule, plan.holes.draft, plan.holes.rest
    for hole in range(count):
        truck, length = plan.holes.truck[hole], draft.length[hole]
        for trip in range(length):
            schedule.slot[truck, trip] = draft.slot[hole, trip]
            schedule.start[truck, trip] = draft.start[hole, trip]
        for trip in range(rest.length[hole] - 1, -1, -1):
            schedule.slot[truck, length] = rest.slot[hole, trip]
            schedule.start[truck, length] = rest.start[hole, trip]
            length += 1
        schedule.length[truck] = length


@inner
def undo(plan: WorkingPlan, slots: Slots, gains: Floats, count: int) -> None:
    """Cancel the repairs, and book the trips that were given up again."""
    for hole in range(count):
        _book_new(plan, slots, gains, hole, -1)
        _book_old(plan, slots, gains, hole, 1)


@inner
def _book_old(plan: WorkingPlan, slots: Slots, gains: Floats, hole: int, count: int) -> float:
    route = plan.schedule.slot[plan.holes.truck[hole]]
    return _book(plan, slots, gains, route[plan.holes.head[hole] : plan.holes.tail[hole]], count)


@inner
def _book_new(plan: WorkingPlan, slots: Slots, gains: Floats, hole: int, count: int) -> float:
    draft, head = plan.holes.draft, plan.holes.head[hole]
    return _book(plan, slots, gains, draft.slot[hole][head : draft.length[hole]], count)


@inner
def _book(plan: WorkingPlan, slots: Slots, gains: Floats, trips: Ints, count: int) -> float:
    """Book ``trips``, or with a count of −1 cancel them; return their gain."""
    gain = 0.0
    for slot in trips:
        take(plan.residual, slots, slot, count)
        if count < 0:
            add_pending(plan.pending, int(slots.order[slot]))
        plan.totals[LEFT] -= count
        plan.totals[IDLE] += count * slots.idle[slot]
        gain += float(gains[slot])
    return gain
