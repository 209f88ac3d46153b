"""A deterministic construction that finds a plan whenever the quotas allow one."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...model import RULES, Problem
from ...model.slots import Ints
from ..core.bookings import forced_dual_trips, match, rebooked, remainder
from ..core.costs import CostedSlots, costed_slots
from ..core.incumbent import Incumbent
from ..core.roster import HIRED, Duty
from ..core.schedule import Schedule, at_most, from_trips, joined, schedule_of, with_trucks
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget
from ..kernels.jit import inner, kernel
from ..kernels.partners import Partners, join_a_partner, partners_of
from ..kernels.residual import (
    Reserve,
    Residual,
    book,
    can_book,
    next_free,
    reserve_of,
)
from ..kernels.time_rules import advance, earliest_on_roster, first_duty, hours_between, starts_of
from ..kernels.timeline import Timeline, timeline_of

SEARCH_RULES = (*RULES, "imports", "held-appointments", "roster")
"""The rules that the construction and the priced search keep."""

# Weighing every open slot for every trip would take minutes on the largest instances.
_MOST_CANDIDATES = 64
_SCANS_IN_ALL = 15_000_000


@cache
def warm_up_construction() -> None:
    """Compile the kernel, or load it from the cache."""
    slots = costed_slots(WARM_UP_PROBLEM)
    greedy_schedule(slots, timeline_of(slots, None))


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
    """Return a whole plan, for slots whose quotas allow one. On a roster, it may hire trucks."""
    forced = forced_dual_trips(slots)
    if not forced.trucks:
        return _greedy_routes(slots, timeline)
    rostered = with_trucks(slots, forced, forced.trucks)
    if rostered.length.all():
        forced = rostered
    return joined([_greedy_routes(_beside(slots, forced), timeline), forced])


def completed(slots: CostedSlots, timeline: Timeline, schedule: Schedule) -> Schedule:
    """Let further trucks deliver what is left over, and any trips whose places that needs.

    The plan stays partial only if what is left over cannot travel alone.
    """
    every_slot = np.arange(len(slots.order))
    booked = np.bincount(schedule.booked(), minlength=len(every_slot))
    kept = at_most(slots, schedule, every_slot, rebooked(slots, booked))
    rest = _beside(slots, kept)
    if 0 < rest.containers.sum() == match(rest).sum():
        return joined([kept, _greedy_routes(rest, timeline)])
    return kept


def _beside(slots: CostedSlots, schedule: Schedule) -> CostedSlots:
    """Return the containers, the places and the trucks that ``schedule`` leaves."""
    return remainder(slots, schedule)._replace(roster=slots.roster.without(schedule.used_patterns))


def _greedy_routes(slots: CostedSlots, timeline: Timeline) -> Schedule:
    """Take the roster's trucks that stay longest first, and if that hires any, the other way."""
    roster = slots.roster
    last_minute = roster.ranges[roster.end_range - 1, 1].clip(0, timeline.end)
    longest_first = np.argsort(-last_minute, kind="stable")
    schedule = _fill(slots, timeline, longest_first)
    if roster.size and HIRED in schedule.pattern:
        other = _fill(slots, timeline, longest_first[::-1].copy())
        return min(schedule, other, key=lambda each: roster.fleet_of(each.pattern))
    return schedule


def _fill(slots: CostedSlots, timeline: Timeline, preference: Ints) -> Schedule:
    residual = Residual(slots.containers.copy(), slots.quota.copy())
    trips = np.zeros((4, slots.containers.sum()), np.int64)
    skip = np.arange(len(slots.order) + 1)
    own_timeline = timeline._replace(closed=timeline.closed.copy())  # The kernel changes it.
    scan = _Scan(own_timeline, residual, reserve_of(slots), skip, np.zeros_like(preference))
    _fill_trucks(slots, scan, partners_of(slots), preference, slots.roster.trucks.copy(), trips)
    return schedule_of(*trips)


class _Scan(NamedTuple):
    """What is left to choose from.

    ``skip`` is as `next_free` keeps it, and ``soonest`` when each pattern was last able to leave.
    """

    timeline: Timeline
    residual: Residual
    reserve: Reserve
    skip: Ints
    soonest: Ints


@kernel
def _fill_trucks(
    slots: CostedSlots, scan: _Scan, partners: Partners, preference: Ints, spare: Ints, trips: Ints
) -> None:
    """Fill in the truck, the slot and the start of each trip, and then each truck's pattern."""
    containers = trips.shape[1]
    timeline, residual, reserve, _, _ = scan
    hours = timeline.hours
    truck = 0
    trip = 0
    scan_limit = _SCANS_IN_ALL // max(containers, 1) + 1
    while trip < containers:
        pattern = _next_pattern(slots, scan, preference, spare, scan_limit)
        duty = first_duty(slots.roster, pattern)
        first_trip = trip
        while trip < containers:
            slot, _ = _first_to_leave(slots, scan, pattern, duty, scan_limit)
            if slot < 0 and trip > first_trip:
                break
            if slot < 0:  # A new truck must not come back empty-handed.
                scan_limit *= 2
                continue
            book(slots, residual, reserve, slot)
            worth = partners.urgency
            pair = join_a_partner(
                slots, partners, residual, reserve, worth, hours, pattern, duty, slot
            )
            duration = slots.duration[pair[0]]
            first, _ = starts_of(slots, pair[0], pair[1])
            start = earliest_on_roster(hours, slots.roster, pattern, duty, first, duration)
            for half in range(1 if pair[0] == pair[1] else 2):
                trips[0, trip] = truck
                trips[1, trip] = pair[half]
                trips[2, trip] = start
                trip += 1
            duty = advance(hours, duty, start, duration)
        trips[3, truck] = pattern
        spare[pattern] -= 1
        truck += 1


@inner
def _next_pattern(
    slots: CostedSlots, scan: _Scan, preference: Ints, spare: Ints, scan_limit: int
) -> int:
    """Return the first pattern of those that can leave soonest, or hire a truck if none can."""
    chosen = HIRED
    earliest = scan.timeline.end
    for pattern in preference:
        if pattern != HIRED and spare[pattern] and scan.soonest[pattern] < earliest:
            duty = first_duty(slots.roster, pattern)
            slot, start = _first_to_leave(slots, scan, pattern, duty, scan_limit)
            scan.soonest[pattern] = start
            if slot < 0:
                spare[pattern] = 0
            elif start < earliest:
                chosen = pattern
                earliest = start
    return chosen


@inner
def _first_to_leave(
    slots: CostedSlots, scan: _Scan, pattern: int, duty: Duty, scan_limit: int
) -> tuple[int, int]:
    """Choose among the earliest trips the order with the most work left per minute of window.

    Return its slot, or -1, and its start. After each ``scan_limit`` slots without a trip that fits,
    the scan skips further ahead in time.
    """
    timeline, residual, reserve, skip, _ = scan
    now, earliest = hours_between(slots.roster, pattern, max(duty.back, 0), timeline.end)
    chosen = -1
    most_urgent = 0.0
    seen = 0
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
        start = earliest_on_roster(
            timeline.hours,
            slots.roster,
            pattern,
            duty,
            slots.first_start[slot],
            slots.duration[slot],
        )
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
    return chosen, earliest
