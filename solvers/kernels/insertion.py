"""Where one more container can go, if neighbouring trips make way.

The new trip starts as soon as the one before it is back. It pushes later trips back. Where their
slots end, it starts sooner and pushes earlier ones forward. With drivers, the shifts around it are
then timed anew: first with no trip earlier than that, and else with all as early as they can be.
Only the trips in the way are touched, so a longer route makes no more work.

Row `DRAFT` of the routes is to work in, and truck k has row k.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import DUAL_EXPORT, Ints
from ..core.costs import CostedSlots
from ..core.roster import NO_LIMIT, Duty
from .jit import inner, kernel
from .residual import Residual, is_free
from .routes import Routes, copy_trip, time_route, trip_at
from .time_rules import Hours, first_duty, has_drivers, has_roster, starts_of, within_hours

DRAFT = 0

TRUCK, POSITION, SLOT, PARTNER, REPLACED, OWN, START, SHIFT, COST = range(9)
"""The columns of a list of insertions: those of a `NewTrip`; the container's own slot; the trip's
start; the minutes by which other trips move; and what the cost grows by."""


class NewTrip(NamedTuple):
    """A trip for a place in a route. A dual trip has ``replaced`` 1: the trip that it joins."""

    truck: int
    position: int
    slot: int
    partner: int
    replaced: int


@kernel
def list_insertions(
    slots: CostedSlots,
    hours: Hours,
    routes: Routes,
    residual: Residual,
    order: int,
    first_truck: int,
    last_truck: int,
    found: Ints,
) -> int:
    """Count where a container of ``order`` can go on some trucks, and list what fits.

    Of the trucks that have no trips, only the first of each pattern is tried.
    """
    has_empty = np.zeros(len(slots.roster.trucks), np.bool_)
    count = 0
    for truck in range(first_truck, last_truck + 1):
        if not routes.length[truck]:
            if has_empty[routes.pattern[truck]]:
                continue
            has_empty[routes.pattern[truck]] = True
        for own in range(slots.first_slot[order], slots.first_slot[order + 1]):
            if is_free(residual, slots, own):
                count = _list_on_truck(slots, hours, routes, truck, own, found, count)
    return count


@kernel
def insert(slots: CostedSlots, hours: Hours, routes: Routes, row: Ints) -> bool:
    """Make a listed insertion, if it fits. Its route must have room, and nothing is booked."""
    new = NewTrip(row[TRUCK], row[POSITION], row[SLOT], row[PARTNER], row[REPLACED])
    first, end = _write_draft(slots, hours, routes, new)
    if first < 0:
        return False
    truck = new.truck
    if not new.replaced:
        for position in range(routes.length[truck], end, -1):
            copy_trip(routes, truck, position, truck, position - 1)
        routes.length[truck] += 1
    for position in range(routes.length[DRAFT]):
        copy_trip(routes, truck, first + position, DRAFT, position)
    return True


@inner
def _list_on_truck(
    slots: CostedSlots, hours: Hours, routes: Routes, truck: int, own: int, found: Ints, count: int
) -> int:
    """Go on with the list: a single slot between the trips near it, or a half with one of them."""
    is_half = slots.kind[own] >= DUAL_EXPORT
    first, end = _positions_near(slots, routes, truck, own)
    for position in range(first, end if is_half else end + 1):
        joined = int(routes.slot[truck, position]) if is_half else own
        if is_half and slots.track[joined] + DUAL_EXPORT != slots.track[own] ^ 1:
            continue
        # The trip that is joined has a half for each range of the yard's hours.
        others = range(joined + 1, slots.first_slot[slots.order[joined] + 1])
        for other in others if is_half else range(own, own + 1):
            if slots.period[other] != slots.period[own]:
                break
            if is_half and slots.kind[other] < DUAL_EXPORT:
                continue
            slot, partner = (other, own) if slots.kind[other] == DUAL_EXPORT else (own, other)
            new = NewTrip(truck, position, slot, partner, 1 if is_half else 0)
            changed_from, _ = _write_draft(slots, hours, routes, new)
            if changed_from >= 0 and count < len(found):
                for field in range(len(new)):
                    found[count, field] = new[field]
                found[count, OWN] = own
                found[count, START] = routes.start[DRAFT, position - changed_from]
                found[count, SHIFT] = _minutes_moved(routes, new, changed_from)
                found[count, COST] = slots.cost[own] + slots.cost[other] - slots.cost[joined]
            count += changed_from >= 0
    return count


@inner
def _positions_near(slots: CostedSlots, routes: Routes, truck: int, slot: int) -> tuple[int, int]:
    """Return the range of a route's trips that could come after ``slot`` as well as before it.

    For a half, it is that of the trips that could be under way at the same time.
    """
    earliest = slots.first_start[slot]
    first = 0
    end = int(routes.length[truck])
    while first < end:
        middle = (first + end) // 2
        if routes.start[truck, middle] < earliest:
            first = middle + 1
        else:
            end = middle
    sign = -1 if slots.kind[slot] >= DUAL_EXPORT else 1
    back = earliest + sign * slots.duration[slot]
    while first > 0 and slots.last_start[routes.slot[truck, first - 1]] >= back:
        first -= 1
    while end < routes.length[truck]:
        other = routes.slot[truck, end]
        if slots.first_start[other] + sign * slots.duration[other] > slots.last_start[slot]:
            break
        end += 1
    return first, end


@inner
def _minutes_moved(routes: Routes, new: NewTrip, first: int) -> int:
    minutes = 0
    for entry in range(routes.length[DRAFT]):
        position = first + entry
        if position != new.position or new.replaced:
            old = position - (1 - new.replaced) * (position > new.position)
            minutes += abs(routes.start[DRAFT, entry] - routes.start[new.truck, old])
    return minutes


@inner
def _write_draft(slots: CostedSlots, hours: Hours, routes: Routes, new: NewTrip) -> tuple[int, int]:
    """Draft the trips that change. Return the range of those that they replace, or -1 twice."""
    roster = slots.roster
    pattern = routes.pattern[new.truck]
    first_start, last_start = starts_of(slots, new.slot, new.partner)
    for row in range(roster.first_range[pattern], roster.end_range[pattern]):
        earliest = max(first_start, roster.ranges[row, 0])
        latest = min(last_start, roster.ranges[row, 1] - slots.duration[new.slot])
        if earliest > latest:
            continue
        start, first, end = _make_way(slots, routes, new, earliest, latest)
        if first < 0:
            continue
        if not has_drivers(hours):
            _copy_around(slots, routes, new, start, first, end)
            return first, end
        first, end = _whole_shifts(slots, hours, routes, new, start, first, end)
        _copy_around(slots, routes, new, start, first, end)
        if _keeps_hours(slots, hours, routes, new.truck, first, end):
            return first, end
    return -1, -1


@inner
def _make_way(
    slots: CostedSlots, routes: Routes, new: NewTrip, earliest: int, latest: int
) -> tuple[int, int, int]:
    """Return the new trip's start, and the range of trips that move for it; or -1 if none fits."""
    truck = new.truck
    length = routes.length[truck]
    duration = slots.duration[new.slot]
    ready = first_duty(slots.roster, routes.pattern[truck]).back
    start = min(max(earliest, _back(slots, routes, truck, new.position - 1), ready), latest)
    end = new.position + new.replaced
    work = duration
    while end < length and start + work > routes.start[truck, end] and start >= earliest:
        start = min(start, _own_starts(slots, routes, truck, end)[1] - work)
        work += slots.duration[routes.slot[truck, end]]
        end += 1
    if start < earliest:
        return -1, -1, -1
    first = new.position
    begin = start
    while first > 0 and _back(slots, routes, truck, first - 1) > begin:
        first -= 1
        begin -= slots.duration[routes.slot[truck, first]]
        if begin < _own_starts(slots, routes, truck, first)[0]:
            return -1, -1, -1
    return (start, first, end) if begin >= ready else (-1, -1, -1)


@inner
def _whole_shifts(
    slots: CostedSlots, hours: Hours, routes: Routes, new: NewTrip, start: int, first: int, end: int
) -> tuple[int, int]:
    """Widen a range of trips until there is a rest on either side."""
    truck = new.truck
    begin = start
    for position in range(first, new.position):
        begin -= slots.duration[routes.slot[truck, position]]
    while first > 0 and begin - _back(slots, routes, truck, first - 1) < hours.rest_min:
        first -= 1
        begin = routes.start[truck, first]
    back = start + slots.duration[new.slot]
    for position in range(new.position + new.replaced, routes.length[truck]):
        if position >= end and routes.start[truck, position] - back >= hours.rest_min:
            break
        back = (
            max(back, routes.start[truck, position]) + slots.duration[routes.slot[truck, position]]
        )
        end = position + 1
    return first, end


@inner
def _copy_around(
    slots: CostedSlots, routes: Routes, new: NewTrip, start: int, first: int, end: int
) -> None:
    """Draft a range of trips with the new one among them, each moved no more than it must be."""
    truck = new.truck
    at = new.position - first
    routes.pattern[DRAFT] = routes.pattern[truck]
    routes.length[DRAFT] = end - first + 1 - new.replaced
    routes.slot[DRAFT, at] = new.slot
    routes.partner[DRAFT, at] = new.partner
    routes.start[DRAFT, at] = start
    for entry in range(at - 1, -1, -1):
        copy_trip(routes, DRAFT, entry, truck, first + entry)
        latest = routes.start[DRAFT, entry + 1] - slots.duration[routes.slot[DRAFT, entry]]
        routes.start[DRAFT, entry] = min(routes.start[DRAFT, entry], latest)
    for entry in range(at + 1, routes.length[DRAFT]):
        copy_trip(routes, DRAFT, entry, truck, first + entry - 1 + new.replaced)
        ready = _back(slots, routes, DRAFT, entry - 1)
        routes.start[DRAFT, entry] = max(routes.start[DRAFT, entry], ready)


@inner
def _keeps_hours(
    slots: CostedSlots, hours: Hours, routes: Routes, truck: int, first: int, end: int
) -> bool:
    """Time the draft of whole shifts for a driver, between the shifts that stay."""
    duty = first_duty(slots.roster, routes.pattern[truck])
    if first:
        duty = Duty(_back(slots, routes, truck, first - 1), -NO_LIMIT, -NO_LIMIT, -NO_LIMIT)
    back_by = NO_LIMIT
    if end < routes.length[truck]:
        back_by = routes.start[truck, end] - hours.rest_min
    last = routes.length[DRAFT] - 1
    for _ in range(2):
        is_valid = time_route(slots, hours, slots.first_start, routes, DRAFT, duty)
        if is_valid and _back(slots, routes, DRAFT, last) <= back_by:
            return True
        for entry in range(last + 1):
            routes.start[DRAFT, entry] = 0
    return False


@inner
def _own_starts(slots: CostedSlots, routes: Routes, truck: int, position: int) -> tuple[int, int]:
    """Return between which starts a trip can move, in its slot and its truck's range."""
    slot, partner = trip_at(routes, truck, position)
    starts = starts_of(slots, slot, partner)
    if not has_roster(slots.roster):
        return starts
    start = routes.start[truck, position]
    return within_hours(slots.roster, routes.pattern[truck], starts, slots.duration[slot], start)


@inner
def _back(slots: CostedSlots, routes: Routes, row: int, position: int) -> int:
    if position < 0:
        return 0
    return routes.start[row, position] + slots.duration[routes.slot[row, position]]
