"""The orders that have containers left, so that a repair need not look at thousands of others.

Cut a hole in a route: the trips that stay, and the window that is left free between them.

The frame of a ruin-and-recreate step, which `lns` and `aco-plus` fill with their own repair.

A step picks trucks and calls `ruin`, which cuts a hole in each one's route. For each hole, the
repair calls `offer_hole`, adds trips to its draft and books them. `commit` or `undo` ends the step.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...model.slots import Ints, Slots
from ..core.prices import Floats
from ..core.schedule import Schedule, empty_schedule
from .jit import inner
from .longest_path import Candidates, no_candidates, offer
from .residual import Residual, residual_after, take
from .rng import Stream, below, uniform
from .time_rules import Hours, Window, fit_first, fit_last, has_drivers, shift_window
from .timeline import Timeline

_lowest_bit: Any = trailing_zeros
MOST_HOLES = 3
_SHORT_SHIFTS = 0.1  # The share of shifts drawn at any length, which leaves room for another.
_INROADS = 0.15  # The chance that the shift before, or the one after, gives up a trip to make room.
LEFT, IDLE = range(2)


class Pending(NamedTuple):
    """The first ``listed[0]`` of ``orders`` include every order with a container left.

    Attributes
    ----------
    is_listed, first_slot
        Per order. The second has one more entry, at which the last order's slots end.
    marks, found
        Room to sort slots in: a bit for each position on the timeline, and the result.
    """

    listed: Ints
    orders: Ints
    is_listed: NDArray[np.bool_]
    first_slot: Ints
    marks: NDArray[np.uint64]
    found: Ints


def all_pending(slots: Slots) -> Pending:
    """Return a list of all orders. Those with nothing left drop out when it is next used."""
    orders = np.arange(len(slots.containers))
    first_slot = np.searchsorted(slots.order, np.arange(len(orders) + 1))
    marks = np.zeros(len(slots.order) // 64 + 1, np.uint64)
    found = np.zeros_like(slots.order)
    return Pending(np.array([len(orders)]), orders, orders >= 0, first_slot, marks, found)


@inner
def add_pending(pending: Pending, order: int) -> None:
    """Note that ``order`` has a container left."""
    if not pending.is_listed[order]:
        pending.is_listed[order] = True
        pending.orders[pending.listed[0]] = order
        pending.listed[0] += 1


@inner
def find_pending(
    pending: Pending, timeline: Timeline, residual: Residual, first: int, end: int
) -> int:
    """Look for slots with a container left between two positions on the timeline.

    Put them in ``found`` by position, and return their number; or -1 if they are so large a share
    that there is nothing to gain.
    """
    count = slots = found = 0
    if end - first <= 64:
        return -1
    for order in pending.orders[: pending.listed[0]]:
        pending.is_listed[order] = residual.left[order] > 0
        if pending.is_listed[order]:
            pending.orders[count] = order
            count += 1
            slots += pending.first_slot[order + 1] - pending.first_slot[order]
    pending.listed[0] = count
    if end - first <= 2 * slots:
        return -1

    for order in pending.orders[:count]:
        own = timeline.position[pending.first_slot[order] : pending.first_slot[order + 1]]
        for position in own:
            if first <= position < end:
                pending.marks[position >> 6] |= np.uint64(1) << np.uint64(position & 63)
    for word in range(first >> 6, (end + 63) >> 6):
        bits = pending.marks[word]
        pending.marks[word] = 0
        while bits:
            pending.found[found] = timeline.slot[64 * word + np.int64(_lowest_bit(bits))]
            found += 1
            bits &= bits - np.uint64(1)
    return found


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
    ahead = holes.truck[hole]
    behind = holes.truck[onto]
    head_from = 0
    head_to = holes.tail[hole]
    tail_from = 0
    tail_to = schedule.length[behind]
    window = shift_window(hours, 0, timeline.end)
    if has_drivers(hours):
        head_from, head_to = _shift_around(schedule, slots, hours, ahead, middle)
        tail_from, tail_to = _shift_around(schedule, slots, hours, behind, middle)
        begin = schedule.start[ahead, head_from] if head_from < head_to else -1
        end = _back(schedule, slots, behind, tail_to - 1) if tail_from < tail_to else -1
        earliest = 0
        latest = timeline.end
        dice = uniform(stream)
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
        slot = schedule.slot[ahead, head]
        start = schedule.start[ahead, head]
        if head >= head_from:
            start, narrower = fit_first(hours, window, slots, slot, start)
            if start < 0 or narrower.begin > middle - reach:
                break
            window = narrower
        holes.draft.slot[hole, head] = slot
        holes.draft.start[hole, head] = start
        head += 1
    holes.head[hole] = holes.draft.length[hole] = head

    tail = schedule.length[behind]
    kept = 0
    while tail > max(tail_from, holes.head[onto]):
        slot = int(schedule.slot[behind, tail - 1])
        start = int(schedule.start[behind, tail - 1])
        if tail <= tail_to:
            start, narrower = fit_last(hours, window, slots, slot, start)
            if start < middle + reach:
                break
            window = narrower
        holes.rest.slot[hole, kept] = slot
        holes.rest.start[hole, kept] = start
        tail = tail - 1
        kept = kept + 1
    holes.tail[onto] = tail
    holes.rest.length[hole] = kept
    for field in range(4):
        holes.window[hole, field] = window[field]


@inner
def _shift_around(
    schedule: Schedule, slots: Slots, hours: Hours, truck: int, minute: int
) -> tuple[int, int]:
    """Return the range of trips of the first shift within a rest of ``minute``; it may be empty."""
    first = 0
    length = schedule.length[truck]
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
    kind = uniform(stream)
    slide = int((2 * uniform(stream) - 1) ** 5 * length / 4)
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
    holes = no_holes(schedule.slot.shape[1])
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
    free = len(plan.schedule.length) - frozen
    hole = 0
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
    holes = plan.holes
    lost = 0.0
    for hole in range(count):
        holes.head[hole] = 0
        holes.tail[hole] = plan.schedule.length[holes.truck[hole]]
    for hole in range(count):
        cut_hole(
            holes,
            plan.schedule,
            plan.stream,
            slots,
            timeline,
            hole,
            (hole + swap_tails) % count,
            middle,
            reach,
        )
    for hole in range(count):
        lost += _book_old(plan, slots, gains, hole, -1)
    return lost


@inner
def offer_hole(
    plan: WorkingPlan, slots: Slots, timeline: Timeline, gains: Floats, hole: int
) -> Window:
    """List the candidates for a hole, and return its window."""
    fields = plan.holes.window[hole]
    window = Window(fields[0], fields[1], fields[2], fields[3])
    first = timeline.closed[window.begin]
    end = timeline.opened[window.end]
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
    schedule = plan.schedule
    draft = plan.holes.draft
    rest = plan.holes.rest
    for hole in range(count):
        truck = plan.holes.truck[hole]
        length = draft.length[hole]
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
    draft = plan.holes.draft
    head = plan.holes.head[hole]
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
