"""A deterministic construction that finds a plan whenever the quotas allow one."""

from functools import cache

import numpy as np

from ...model import Problem
from ...model.slots import Ints
from ..core.bookings import forced_dual_trips, match, rebooked, remainder
from ..core.costs import CostedSlots, costed_slots
from ..core.incumbent import Incumbent
from ..core.schedule import Schedule, at_most, from_trips, joined, schedule_of
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget
from ..kernels.jit import inner, kernel, was_compiled
from ..kernels.partners import Partners, join_a_partner, partners_of
from ..kernels.residual import (
    Reserve,
    Residual,
    book,
    can_book,
    next_free,
    reserve_of,
)
from ..kernels.time_rules import Duty, advance, earliest_start, off_duty, starts_of
from ..kernels.timeline import Timeline, timeline_of

# Weighing every open slot for every trip would take minutes on the largest instances.
_MOST_CANDIDATES = 64
_SCANS_IN_ALL = 15_000_000


@cache
def warm_up_construction() -> bool:
    """Load the kernel from the cache, or else compile it and return True."""
    slots = costed_slots(WARM_UP_PROBLEM)
    greedy_schedule(slots, timeline_of(slots, None))
    return was_compiled(_fill_trucks)


def greedy_incumbent(
    problem: Problem, slots: CostedSlots, timeline: Timeline, budget: Budget, quiet_s: float = 0.0
) -> Incumbent:
    """Return where a search begins: with the greedy plan, or the user's if that is better."""
    best = Incumbent(problem, slots, budget, quiet_s=quiet_s)
    if budget.start is not None:
        best.offer(from_trips(problem, slots, budget.start))
    best.offer(greedy_schedule(slots, timeline), greedy_start=True)
    return best


def greedy_schedule(slots: CostedSlots, timeline: Timeline) -> Schedule:
    """Return a whole plan, for slots whose quotas allow one."""
    forced = forced_dual_trips(slots)
    if forced.trucks:
        return joined([_greedy_routes(remainder(slots, forced), timeline), forced])
    return _greedy_routes(slots, timeline)


def completed(slots: CostedSlots, timeline: Timeline, schedule: Schedule) -> Schedule:
    """Let further trucks deliver what is left over, and any trips whose places that needs.

    The plan stays partial only if what is left over cannot travel alone.
    """
    every_slot = np.arange(len(slots.order))
    booked = np.bincount(schedule.booked(), minlength=len(every_slot))
    kept = at_most(slots, schedule, every_slot, rebooked(slots, booked))
    rest = remainder(slots, kept)
    if 0 < rest.containers.sum() == match(rest).sum():
        return joined([kept, _greedy_routes(rest, timeline)])
    return kept


def _greedy_routes(slots: CostedSlots, timeline: Timeline) -> Schedule:
    residual = Residual(slots.containers.copy(), slots.quota.copy())
    trips = np.zeros((3, slots.containers.sum()), np.int64)
    skip = np.arange(len(slots.order) + 1)
    own_timeline = timeline._replace(closed=timeline.closed.copy())  # The kernel changes it.
    _fill_trucks(slots, own_timeline, partners_of(slots), residual, reserve_of(slots), skip, trips)
    return schedule_of(*trips)


@kernel
def _fill_trucks(
    slots: CostedSlots,
    timeline: Timeline,
    partners: Partners,
    residual: Residual,
    reserve: Reserve,
    skip: Ints,
    trips: Ints,
) -> None:
    """Fill in the truck, the slot and the start of each trip."""
    containers = trips.shape[1]
    hours = timeline.hours
    truck = 0
    trip = 0
    duty = off_duty()
    scan_limit = _SCANS_IN_ALL // max(containers, 1) + 1
    while trip < containers:
        slot = _first_to_leave(slots, timeline, residual, reserve, skip, duty, scan_limit)
        if slot < 0 and duty.back < 0:  # A new truck must not come back empty-handed.
            scan_limit *= 2
        elif slot < 0:  # This truck's route is over, so the next one starts.
            truck += 1
            duty = off_duty()
        else:
            book(slots, residual, reserve, slot)
            worth = partners.urgency
            pair = join_a_partner(slots, partners, residual, reserve, worth, hours, duty, slot)
            duration = slots.duration[pair[0]]
            start = earliest_start(hours, duty, starts_of(slots, pair[0], pair[1])[0], duration)
            for half in range(1 if pair[0] == pair[1] else 2):
                trips[0, trip] = truck
                trips[1, trip] = pair[half]
                trips[2, trip] = start
                trip += 1
            duty = advance(hours, duty, start, duration)


@inner
def _first_to_leave(
    slots: CostedSlots,
    timeline: Timeline,
    residual: Residual,
    reserve: Reserve,
    skip: Ints,
    duty: Duty,
    scan_limit: int,
) -> int:
    """Choose among the earliest trips the order with the most work left per minute of window.

    After each ``scan_limit`` slots without a trip that fits, the scan skips further ahead in time.
    """
    chosen = -1
    earliest = timeline.end
    most_urgent = 0.0
    seen = 0
    now = max(duty.back, 0)
    # Slots never come back, so the timeline can forget those that are used up or over by now.
    position = next_free(slots, timeline, residual, skip, timeline.closed[now])
    while position < len(timeline.slot) and slots.last_start[timeline.slot[position]] < now:
        position = next_free(slots, timeline, residual, skip, position + 1)
    timeline.closed[now] = position
    scanned = 0
    ahead_min = 0
    while position < len(timeline.slot) and seen < _MOST_CANDIDATES:
        slot = int(timeline.slot[position])
        if slots.first_start[slot] > earliest:
            break
        order = slots.order[slot]
        start = earliest_start(timeline.hours, duty, slots.first_start[slot], slots.duration[slot])
        if start <= min(slots.last_start[slot], earliest) and can_book(slots, reserve, slot):
            window = max(slots.last_start[reserve.last_booked[order]] - start, 0) + 1
            urgency = residual.left[order] * slots.duration[slot] / window
            if start < earliest or urgency > most_urgent:
                chosen = slot
                earliest = start
                most_urgent = urgency
            seen += 1
        position += 1
        scanned += 1
        if scanned % scan_limit == 0:
            if chosen >= 0:
                break
            position = max(position, timeline.opened[min(now + ahead_min, timeline.end)])
            ahead_min = min(ahead_min + ahead_min // 2 + 30, timeline.end)
        position = next_free(slots, timeline, residual, skip, position)
    return chosen
