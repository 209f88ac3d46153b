"""Routes for moves of single trips: each trip is one entry, so that a dual trip moves as one.

A move writes the trips that it changes into a spare row, a *draft*, and has them timed. Only if
that succeeds does the draft take their place. `insertion` and the delays' annealer both work so.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from ..core.costs import CostedSlots
from ..core.roster import NO_LIMIT, Duty, Roster
from ..core.schedule import Schedule, schedule_of, with_trucks
from .jit import inner
from .residual import Residual, take
from .time_rules import Hours, advance, earliest_start, has_drivers, has_roster, starts_of

_MOST_POSTPONEMENTS = 3


class Routes(NamedTuple):
    """A `Schedule` in which a dual trip is one entry.

    Attributes
    ----------
    slot, partner
        The halves of a dual trip's export and import. A single trip has its slot in both.
    """

    slot: Ints
    partner: Ints
    start: Ints
    length: Ints
    pattern: Ints

    def with_rows(self, rows: Sequence[int], routes: "Routes") -> "Routes":
        """Return empty routes for these trucks, but for ``rows``, which get ``routes``."""
        table = np.zeros((3, len(self.length), routes.slot.shape[1]), np.int64)
        table[:, rows] = routes[:3]
        length = np.zeros_like(self.length)
        length[rows] = routes.length
        return routes_in(table, length, self.pattern)

    def as_schedule(self) -> Schedule:
        """Return the routes that have trips, with an entry for each container."""
        own = Schedule(self.slot, self.start, self.length, self.pattern)
        truck, slot, start = own.trips()
        partner = self.partner[own.is_trip]
        is_entry = np.column_stack([np.ones(len(slot), bool), partner != slot])
        trip = is_entry.nonzero()[0]
        booked = np.column_stack([slot, partner])[is_entry]
        return schedule_of(truck[trip], booked, start[trip], self.pattern)


def routes_in(table: Ints, length: Ints, pattern: Ints) -> Routes:
    """Return routes whose slots, partners and starts are the three layers of ``table``."""
    slot, partner, start = table
    return Routes(slot, partner, start, length, pattern)


def empty_routes(patterns: Sequence[int] | Ints) -> Routes:
    """Return a route without trips for a truck of each of ``patterns``."""
    pattern = np.array(patterns, np.int64)
    return routes_in(np.zeros((3, len(pattern), 0), np.int64), np.zeros_like(pattern), pattern)


def routes_of(slots: CostedSlots, schedule: Schedule, trucks: int) -> Routes:
    """Return ``schedule`` as routes for so many trucks, with room for them to grow."""
    truck, slot, start = schedule.trips()
    first = np.flatnonzero(slots.kind[slot] != DUAL_IMPORT)
    last = first + (slots.kind[slot[first]] == DUAL_EXPORT)
    longest = int(np.bincount(truck[first]).max(initial=0))
    width = longest + longest // 2 + 2
    halves = (schedule_of(truck[at], slot[at], start[at], schedule.pattern) for at in (first, last))
    own, partners = (with_trucks(slots, half, trucks, width) for half in halves)
    return Routes(own.slot, partners.slot, own.start, own.length, own.pattern)


@inner
def trip_at(routes: Routes, row: int, position: int) -> tuple[int, int]:
    """Return a trip's slot and its partner. They are unsigned, which makes quicker indices."""
    at = np.uint64(row), np.uint64(position)
    return np.uint64(routes.slot[at]), np.uint64(routes.partner[at])  # pyright: ignore[reportReturnType]


@inner
def copy_trip(routes: Routes, row: int, position: int, source: int, place: int) -> None:
    """Overwrite a trip with the one at ``place`` in the route ``source``."""
    to = np.uint64(row), np.uint64(position)
    at = np.uint64(source), np.uint64(place)
    routes.slot[to] = routes.slot[at]
    routes.partner[to] = routes.partner[at]
    routes.start[to] = routes.start[at]


@inner
def take_trip(residual: Residual, slots: CostedSlots, trip: tuple[int, int], count: int) -> None:
    """`take` the place of each of a trip's containers."""
    slot, partner = trip
    take(residual, slots, slot, count)
    if partner != slot:
        take(residual, slots, partner, count)


@inner
def planned_back(slots: CostedSlots, routes: Routes, row: int, position: int) -> int:
    """Return when a trip is back, after any wait at the terminal."""
    slot, partner = trip_at(routes, row, position)
    first_start, _ = starts_of(slots, slot, partner)
    return max(routes.start[row, position], first_start) + slots.duration[slot]


@inner
def time_route(
    slots: CostedSlots, hours: Hours, soonest: Ints, routes: Routes, row: int, first_duty: Duty
) -> bool:
    """Start each trip as early as it can, and return whether the route is valid.

    ``soonest`` is per slot, and a start before the slot's first means a wait at the terminal. With
    drivers, no trip starts before its entry in ``routes.start``. If a trip would end too late for
    the driver, the start of the shift, or of the work since the break, is postponed as much.
    """
    pattern = routes.pattern[row]
    for _ in range(_MOST_POSTPONEMENTS + 1):
        duty = first_duty
        began_shift = 0
        began_work = 0
        missing = 0
        for position in range(routes.length[row]):
            slot, partner = trip_at(routes, row, position)
            first_start, last_start = starts_of(slots, slot, partner)
            ready = max(duty.back, soonest[slot], soonest[partner])
            if has_drivers(hours):
                ready = max(ready, routes.start[row, position])
            if has_roster(slots.roster):
                duration = slots.duration[slot]
                ready, back_by = _first_range(slots.roster, pattern, ready, first_start, duration)
                last_start = min(last_start, back_by - duration)
            if ready > last_start:
                return False
            back = max(ready, first_start) + slots.duration[slot]
            if back - ready > hours.work_min:  # The wait would make the trip too long for a driver.
                ready = back - hours.work_min
            start = earliest_start(hours, duty, ready, back - ready)
            if start > last_start:
                late_shift = back > duty.shift_until
                missing = back - (duty.shift_until if late_shift else duty.work_until)
                routes.start[row, began_shift if late_shift else began_work] += missing
                break
            routes.start[row, position] = start
            before = duty
            duty = advance(hours, duty, start, max(first_start - start, 0) + slots.duration[slot])
            began_shift = position if duty.shift_until != before.shift_until else began_shift
            began_work = position if duty.work_until != before.work_until else began_work
        if not missing:
            return True
    return False


@inner
def _first_range(
    roster: Roster, pattern: int, ready: int, first_start: int, duration: int
) -> tuple[int, int]:
    """Return what is left from ``ready`` on of the first range that holds a trip and its wait."""
    for row in range(roster.first_range[pattern], roster.end_range[pattern]):
        start = max(ready, roster.ranges[row, 0])
        if max(start, first_start) + duration <= roster.ranges[row, 1]:
            return start, roster.ranges[row, 1]
    return NO_LIMIT, 0
