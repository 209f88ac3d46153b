"""The frame of a ruin-and-recreate step, which `lns` and `aco-plus` fill with their own repair.

A step picks trucks and calls `ruin`, which cuts a hole in each one's route. For each hole, the
repair calls `offer_hole`, adds trips to its draft and books them. `commit` or `undo` ends the step.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.prices import Floats
from ..core.schedule import Schedule
from .holes import Holes, cut_hole, no_holes
from .jit import inner
from .longest_path import Candidates, no_candidates, offer
from .pending import Pending, add_pending, all_pending, find_pending
from .residual import Residual, residual_after, take
from .rng import Stream, below
from .time_rules import Window
from .timeline import Timeline

LEFT, IDLE = range(2)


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
