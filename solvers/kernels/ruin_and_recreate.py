"""The frame of a ruin-and-recreate step, which `lns` and `aco-plus` fill with their own repair.

1. `pick_minute` and `pick_trucks` choose where to change a `SearchPlan`.
2. `ruin` takes a *segment* out of each of those routes: its trips around that minute.
3. For each segment, the repair calls `list_for_segment`, adds trips to the segment's draft, and
   calls `book_repair`.
4. `commit` or `undo` ends the step.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from ..core.costs import CostedSlots
from ..core.prices import Floats
from ..core.roster import HIRED, Duty
from ..core.schedule import Schedule, empty_schedule, with_trucks
from .candidates import Candidates, list_candidates, no_candidates
from .jit import inner
from .partners import halves_by_track
from .residual import Residual, residual_after, take
from .rng import Stream, below, uniform
from .time_rules import (
    FreeTime,
    Hours,
    first_duty,
    fit_first,
    fit_last,
    has_drivers,
    has_roster,
    hours_between,
    latest_end,
    rest_of_shift,
    starts_of,
    whole_shift,
    within_hours,
)
from .timeline import Timeline

_lowest_bit: Any = trailing_zeros
MOST_SEGMENTS = 3
_MOST_PENDING = 200  # The slots that a repair chooses from, besides those just given up.
_FEW_PENDING = 50  # With more orders left over, a sample would seldom hold both halves of a trip.
_MOST_PARTNERS = 40
_SHORT_SHIFTS = 0.1  # The share of shifts drawn at any length, which leaves time for another.
_TRIM_NEIGHBOUR = 0.15  # The chance that the shift before, or the next, gives up a trip.
_OTHER_TRUCK = 0.2  # The chance that a spare truck of the roster takes over the first route.
LEFT, COST = range(2)


class Pending(NamedTuple):
    """The orders that have containers left, so that a repair need not look at thousands of others.

    Attributes
    ----------
    listed, orders
        The first ``listed[0]`` of ``orders`` include every order with a container left.
    is_listed
        Per order.
    marks, found
        To sort slots with: a bit for each position on the timeline, and the result.
    halves, track_begins
        As `halves_by_track` gives them.
    """

    listed: Ints
    orders: Ints
    is_listed: NDArray[np.bool_]
    marks: NDArray[np.uint64]
    found: Ints
    halves: Ints
    track_begins: Ints


class Segments(NamedTuple):
    """The segments of one step, a row each.

    Attributes
    ----------
    truck, head, tail
        The truck's trips from ``head`` up to ``tail`` are given up.
    draft
        The trips before the segment, to which the repair adds, and the pattern that they are for.
    suffix
        The trips after the segment, last first.
    free_time
        The fields of the `FreeTime` between the two.
    """

    truck: Ints
    head: Ints
    tail: Ints
    draft: Schedule
    suffix: Schedule
    free_time: Ints


class SearchPlan(NamedTuple):
    """A fixed fleet that may leave containers undelivered, and the arrays in which to change it.

    ``totals`` holds the containers LEFT, and the COST of the others' trips. ``left_by_class``
    splits the first, and ``spare`` has the roster's trucks that are not in the fleet, by pattern.
    """

    schedule: Schedule
    residual: Residual
    totals: Ints
    left_by_class: Ints
    spare: Ints
    pending: Pending
    segments: Segments
    candidates: Candidates
    stream: Stream


def route_width(slots: CostedSlots, timeline: Timeline, trucks: int) -> int:
    """Return the most trips that a route may have: far above the average, but not unbounded."""
    return min(timeline.most_trips, 8 * int(slots.containers.sum()) // trucks + 64)


def search_plan(
    slots: CostedSlots, timeline: Timeline, start: Schedule, trucks: int, stream: Stream
) -> SearchPlan:
    """Begin with a copy of the first ``trucks`` routes of ``start``."""
    schedule = with_trucks(slots, start, trucks, route_width(slots, timeline, trucks))
    residual = residual_after(slots, schedule)
    return SearchPlan(
        schedule=schedule,
        residual=residual,
        totals=np.array([residual.left.sum(), slots.cost[schedule.booked()].sum()], np.int64),
        left_by_class=slots.classes.total(residual.left),
        spare=slots.roster.without(schedule.pattern).trucks,
        pending=_all_pending(slots),
        segments=_empty_segments(schedule.slot.shape[1]),
        candidates=no_candidates(slots, timeline),
        stream=stream,
    )


@inner
def pick_minute(plan: SearchPlan, slots: CostedSlots) -> int:
    """Draw a minute at which a trip can be under way."""
    slot = below(plan.stream, len(slots.order))
    under_way = slots.last_start[slot] - slots.first_start[slot] + slots.duration[slot]
    return slots.first_start[slot] + below(plan.stream, under_way)


@inner
def pick_trucks(plan: SearchPlan, count: int, frozen: int) -> int:
    """Draw up to ``count`` different trucks, none of the first ``frozen``; return how many."""
    movable = len(plan.schedule.length) - frozen
    segment = 0
    while segment < min(count, movable):
        truck = frozen + below(plan.stream, movable)
        plan.segments.truck[segment] = truck
        is_new = True
        for earlier in range(segment):
            is_new &= plan.segments.truck[earlier] != truck
        if is_new:
            segment += 1
    return segment


@inner
def ruin(
    plan: SearchPlan,
    slots: CostedSlots,
    timeline: Timeline,
    gains: Floats,
    count: int,
    swap_tails: bool,
    middle: int,
    reach: int,
) -> float:
    """Clear the minutes within ``reach`` of ``middle``, and return the gain of the trips given up.

    Earlier trips move as early as they can and later ones as late, and only those still in the way
    must go. With ``swap_tails``, each truck takes over the later trips of the next. Now and then
    a spare truck of the roster takes the place of the first.
    """
    segments = plan.segments
    lost = 0.0
    segments.head[:] = 0
    segments.tail[:] = 0
    for segment in range(count):
        segments.tail[segment] = plan.schedule.length[segments.truck[segment]]
        segments.draft.pattern[segment] = plan.schedule.pattern[segments.truck[segment]]
    if has_roster(slots.roster) and uniform(plan.stream) < _OTHER_TRUCK:
        _draw_spare_truck(plan)
    for segment in range(count):
        onto = (segment + 1) % count if swap_tails else segment
        _cut_segment(plan, slots, timeline, segment, onto, middle, reach)
    for segment in range(count):
        lost += _book_old(plan, slots, gains, segment, -1)
    return lost


@inner
def list_for_segment(
    plan: SearchPlan, slots: CostedSlots, timeline: Timeline, gains: Floats, segment: int
) -> FreeTime:
    """List the candidates for a segment, and return its free time."""
    fields = plan.segments.free_time[segment]
    free_time = FreeTime(fields[0], fields[1], fields[2], fields[3])
    first = timeline.closed[free_time.begin]
    end = timeline.opened[free_time.end]
    among = timeline.slot[first:end]
    if len(among) > 64:
        among = plan.pending.found[: _find_pending(plan, slots, timeline, first, end)]
    pattern = plan.segments.draft.pattern[segment]
    list_candidates(plan.candidates, slots, among, gains, plan.residual, pattern, free_time)
    return free_time


@inner
def spare_length(plan: SearchPlan, segment: int) -> int:
    """Return how many more trips the segment's row can hold. If negative, `undo` the step."""
    used = plan.segments.draft.length[segment] + plan.segments.suffix.length[segment]
    return plan.schedule.slot.shape[1] - used


@inner
def book_repair(plan: SearchPlan, slots: CostedSlots, gains: Floats, segment: int) -> float:
    """Book the trips that the repair has added to a segment's draft, and return their gain."""
    return _book_new(plan, slots, gains, segment, 1)


@inner
def commit(plan: SearchPlan, count: int) -> None:
    """Make the drafts the trucks' routes."""
    schedule = plan.schedule
    draft = plan.segments.draft
    suffix = plan.segments.suffix
    for segment in range(count):
        truck = plan.segments.truck[segment]
        length = draft.length[segment]
        for trip in range(length):
            schedule.slot[truck, trip] = draft.slot[segment, trip]
            schedule.start[truck, trip] = draft.start[segment, trip]
        for trip in range(suffix.length[segment] - 1, -1, -1):
            schedule.slot[truck, length] = suffix.slot[segment, trip]
            schedule.start[truck, length] = suffix.start[segment, trip]
            length += 1
        schedule.length[truck] = length
        plan.spare[schedule.pattern[truck]] += 1
        plan.spare[draft.pattern[segment]] -= 1
        schedule.pattern[truck] = draft.pattern[segment]


@inner
def undo(plan: SearchPlan, slots: CostedSlots, gains: Floats, count: int) -> None:
    """Cancel the repairs, and book the trips that were given up again."""
    for segment in range(count):
        _book_new(plan, slots, gains, segment, -1)
        _book_old(plan, slots, gains, segment, 1)


@inner
def _book_old(
    plan: SearchPlan, slots: CostedSlots, gains: Floats, segment: int, count: int
) -> float:
    route = plan.schedule.slot[plan.segments.truck[segment]]
    given_up = route[plan.segments.head[segment] : plan.segments.tail[segment]]
    return _book(plan, slots, gains, given_up, count)


@inner
def _book_new(
    plan: SearchPlan, slots: CostedSlots, gains: Floats, segment: int, count: int
) -> float:
    draft = plan.segments.draft
    added = draft.slot[segment][plan.segments.head[segment] : draft.length[segment]]
    return _book(plan, slots, gains, added, count)


@inner
def _book(plan: SearchPlan, slots: CostedSlots, gains: Floats, trips: Ints, count: int) -> float:
    """Book ``trips``, or with a count of −1 cancel them; return their gain."""
    gain = 0.0
    for slot in trips:
        take(plan.residual, slots, slot, count)
        if count < 0:
            _add_pending(plan.pending, int(slots.order[slot]))
        plan.totals[LEFT] -= count
        plan.left_by_class[slots.classes.of_order[slots.order[slot]]] -= count
        plan.totals[COST] += count * slots.cost[slot]
        gain += float(gains[slot])
    return gain


@inner
def _draw_spare_truck(plan: SearchPlan) -> None:
    """Give the first segment the next pattern with a spare truck, from a random one on."""
    patterns = len(plan.spare) - 1
    first = below(plan.stream, patterns)
    for step in range(patterns):
        pattern = HIRED + 1 + (first + step) % patterns
        if plan.spare[pattern]:
            plan.segments.draft.pattern[0] = pattern
            return


@inner
def _cut_segment(
    plan: SearchPlan,
    slots: CostedSlots,
    timeline: Timeline,
    segment: int,
    onto: int,
    middle: int,
    reach: int,
) -> None:
    """Split a route into the trips before the segment, free time, and the trips after it.

    The trips before it are those of the truck of ``segment``, and the trips after it those of the
    truck of ``onto``. If the two differ, the trucks swap their tails. With drivers, the shift
    around ``middle`` is drawn anew, and other shifts stay as they are.
    """
    segments = plan.segments
    schedule = plan.schedule
    stream = plan.stream
    hours = timeline.hours
    roster = slots.roster
    pattern = segments.draft.pattern[segment]
    duty = first_duty(roster, pattern)
    ahead = segments.truck[segment]
    behind = segments.truck[onto]
    head_from = 0
    head_to = segments.tail[segment]
    tail_from = 0
    tail_to = schedule.length[behind]
    free_time = whole_shift(hours, min(max(duty.back, 0), timeline.end), timeline.end)
    if has_drivers(hours):
        head_from, head_to = _shift_around(schedule, slots, hours, ahead, middle)
        tail_from, tail_to = _shift_around(schedule, slots, hours, behind, middle)
        begin = schedule.start[ahead, head_from] if head_from < head_to else -1
        end = _back(schedule, slots, behind, tail_to - 1) if tail_from < tail_to else -1
        earliest = int(roster.rested[pattern])
        latest = timeline.end
        dice = uniform(stream)
        if dice < _TRIM_NEIGHBOUR and head_from:
            head_from -= 1 + (slots.kind[schedule.slot[ahead, head_from - 1]] == DUAL_IMPORT)
        if dice > 1 - _TRIM_NEIGHBOUR and tail_to < schedule.length[behind]:
            tail_to += 1 + (slots.kind[schedule.slot[behind, tail_to]] == DUAL_EXPORT)
        if head_from:
            earliest = max(earliest, _back(schedule, slots, ahead, head_from - 1) + hours.rest_min)
        if tail_to < schedule.length[behind]:
            latest = schedule.start[behind, tail_to] - hours.rest_min
        has_begun = head_from == 0 and middle < duty.shift_until
        if has_begun and (middle < earliest or uniform(stream) < 0.5):
            free_time = _draw_rest_of_shift(hours, stream, duty, max(latest, 0))
        else:
            if has_roster(roster):
                near = middle - hours.shift_min, middle + hours.shift_min
                available = hours_between(roster, pattern, near[0], near[1])
                earliest = min(max(earliest, available[0]), timeline.end)
                latest = min(latest, available[1])
            free_time = _draw_shift(hours, stream, earliest, latest, begin, end, middle)

    head = 0
    while head < min(head_to, segments.tail[segment]):
        slot = int(schedule.slot[ahead, head])
        start = schedule.start[ahead, head]
        following = head + 1 + (slots.kind[slot] == DUAL_EXPORT)
        if head >= head_from:
            starts = starts_of(slots, slot, int(schedule.slot[ahead, following - 1]))
            starts = within_hours(roster, pattern, starts, slots.duration[slot], start)
            start, narrower = fit_first(hours, free_time, starts, slots.duration[slot], start)
            if start < 0 or narrower.begin > middle - reach:
                break
            free_time = narrower
        elif pattern != schedule.pattern[ahead] and not _can_take_over(slots, pattern, slot, start):
            break
        while head < following:
            segments.draft.slot[segment, head] = schedule.slot[ahead, head]
            segments.draft.start[segment, head] = start
            head += 1
    segments.head[segment] = head
    segments.draft.length[segment] = head

    tail = schedule.length[behind]
    kept = 0
    while tail > max(tail_from, segments.head[onto]):
        slot = int(schedule.slot[behind, tail - 1])
        start = int(schedule.start[behind, tail - 1])
        first = tail - 1 - (slots.kind[slot] == DUAL_IMPORT)
        if tail <= tail_to:
            starts = starts_of(slots, slot, int(schedule.slot[behind, first]))
            starts = within_hours(roster, pattern, starts, slots.duration[slot], start)
            start, narrower = fit_last(hours, free_time, starts, slots.duration[slot], start)
            if start < middle + reach:
                break
            free_time = narrower
        elif has_roster(roster) and not _can_take_over(slots, pattern, slot, start):
            break
        while tail > first:
            tail -= 1
            segments.suffix.slot[segment, kept] = schedule.slot[behind, tail]
            segments.suffix.start[segment, kept] = start
            kept += 1
    segments.tail[onto] = tail
    segments.suffix.length[segment] = kept
    for field in range(4):
        segments.free_time[segment, field] = free_time[field]


@inner
def _can_take_over(slots: CostedSlots, pattern: int, slot: int, start: int) -> bool:
    """Return whether a truck of ``pattern`` can make a trip of another shift just as it is."""
    first, last = within_hours(slots.roster, pattern, (start, start), slots.duration[slot], start)
    return bool(first <= last and start >= slots.roster.rested[pattern])


@inner
def _shift_around(
    schedule: Schedule, slots: CostedSlots, hours: Hours, truck: int, minute: int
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
) -> FreeTime:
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
    return whole_shift(hours, begin, max(min(begin + length, latest), begin))


@inner
def _draw_rest_of_shift(hours: Hours, stream: Stream, duty: Duty, latest: int) -> FreeTime:
    """Draw the end of a shift that has begun: mostly the latest, or the latest with no break."""
    end = latest_end(hours, duty)
    kind = uniform(stream)
    if kind < 0.25:
        end = min(end, max(duty.work_until, duty.back))
    elif kind < 0.5:
        end = duty.back + below(stream, end - duty.back + 1)
    return rest_of_shift(hours, duty, min(end, latest))


@inner
def _back(schedule: Schedule, slots: CostedSlots, truck: int, trip: int) -> int:
    return schedule.start[truck, trip] + slots.duration[schedule.slot[truck, trip]]


def _empty_segments(width: int) -> Segments:
    """Return empty segments for routes of up to ``width`` trips."""
    truck, head, tail = np.zeros((3, MOST_SEGMENTS), np.int64)
    draft, suffix = (empty_schedule(MOST_SEGMENTS, width) for _ in range(2))
    return Segments(truck, head, tail, draft, suffix, np.zeros((MOST_SEGMENTS, 4), np.int64))


def _all_pending(slots: CostedSlots) -> Pending:
    """Return a list of all orders. Those with nothing left drop out when it is next used."""
    orders = np.arange(len(slots.containers))
    marks = np.zeros(len(slots.order) // 64 + 1, np.uint64)
    found = np.zeros_like(slots.order)
    by_track = halves_by_track(slots, slots.is_half)
    return Pending(np.array([len(orders)]), orders, orders >= 0, marks, found, *by_track)


@inner
def _add_pending(pending: Pending, order: int) -> None:
    """Note that ``order`` has a container left."""
    if not pending.is_listed[order]:
        pending.is_listed[order] = True
        pending.orders[pending.listed[0]] = order
        pending.listed[0] += 1


@inner
def _find_pending(
    plan: SearchPlan, slots: CostedSlots, timeline: Timeline, first: int, end: int
) -> int:
    """Look for slots with a container left between two positions on the timeline.

    Put them in ``found`` by position, and return their number. Where there are many, they are
    those of the orders just given up and a sample of the others, so that a step takes no longer.
    """
    pending = plan.pending
    segments = plan.segments
    marked = 0
    seen = 0
    left = plan.residual.left
    is_sample = pending.listed[0] > _FEW_PENDING
    while seen < min(pending.listed[0], 2 * _MOST_PENDING) and marked < _MOST_PENDING:
        drawn = seen + below(plan.stream, pending.listed[0] - seen)
        order = pending.orders[drawn]
        if plan.residual.left[order]:
            marked += _mark_slots(pending, slots, timeline, left, order, first, end, is_sample)
            pending.orders[drawn] = pending.orders[seen]
            pending.orders[seen] = order
            seen += 1
        else:
            pending.is_listed[order] = False
            pending.listed[0] -= 1
            pending.orders[drawn] = pending.orders[pending.listed[0]]
    if seen < pending.listed[0]:
        for segment in range(MOST_SEGMENTS):
            route = plan.schedule.slot[segments.truck[segment]]
            for slot in route[segments.head[segment] : segments.tail[segment]]:
                order = int(slots.order[slot])
                _mark_slots(pending, slots, timeline, left, order, first, end, is_sample)

    found = 0
    for word in range(first >> 6, (end + 63) >> 6):
        bits = pending.marks[word]
        pending.marks[word] = 0
        while bits:
            pending.found[found] = timeline.slot[64 * word + np.int64(_lowest_bit(bits))]
            found += 1
            bits &= bits - np.uint64(1)
    return found


@inner
def _mark_slots(
    pending: Pending,
    slots: CostedSlots,
    timeline: Timeline,
    left: Ints,
    order: int,
    first: int,
    end: int,
    with_partners: bool,
) -> int:
    """Mark the slots of ``order``, and perhaps its partners', between two positions; count them."""
    marked = 0
    for slot in range(slots.first_slot[order], slots.first_slot[order + 1]):
        if not _mark(pending.marks, timeline.position[slot], first, end):
            continue
        marked += 1
        if with_partners and slots.kind[slot] >= DUAL_EXPORT:
            track = slots.track[slot] ^ 1
            begin = pending.track_begins[track]
            count = pending.track_begins[track + 1] - begin
            for step in range(min(count, _MOST_PARTNERS)):
                other = pending.halves[begin + (slot + step) % count]
                if left[slots.order[other]]:
                    marked += _mark(pending.marks, int(timeline.position[other]), first, end)
    return marked


@inner
def _mark(marks: NDArray[np.uint64], position: int, first: int, end: int) -> bool:
    if first <= position < end:
        marks[position >> 6] |= np.uint64(1) << np.uint64(position & 63)
    return first <= position < end
