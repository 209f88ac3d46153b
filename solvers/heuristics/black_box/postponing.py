"""Shifts that begin late.

A decoder adds trips at the end of a route, each as early as it can. With drivers that wastes the
shift on waits in the yard. So when a trip has to wait for its slot, the shift's earlier trips all
move later by the same minutes, which keeps their gaps and lengthens only the rest before them.
"""

from typing import NamedTuple

from ....model.slots import Ints, Slots
from ...kernels.jit import inner
from ...kernels.time_rules import Duty, Hours, advance, earliest_start, has_drivers, off_duty

TRUCK, SLOT, START, PREVIOUS = range(4)
"""The rows of a table of trips. ``PREVIOUS`` is the trip before in the same shift, or -1."""


class RouteEnd(NamedTuple):
    """A truck's duty, its last trip, and the minutes by which its shift could still be moved."""

    duty: Duty
    last_trip: int
    slack: int


@inner
def empty_route() -> RouteEnd:
    """Return the end of a route that has no trip."""
    return RouteEnd(off_duty(), -1, 0)


@inner
def next_start(slots: Slots, hours: Hours, route: RouteEnd, slot: int) -> tuple[int, int]:
    """Return when a trip can start, and by how many minutes the shift moves to wait less for it."""
    not_before, duration = slots.first_start[slot], slots.duration[slot]
    duty, wait = route.duty, not_before - route.duty.back
    if has_drivers(hours) and 0 < wait < hours.rest_min:
        serves_as_break = wait >= hours.break_min and duty.back <= duty.break_by
        for gap in (hours.break_min if serves_as_break else 0, 0):
            delay = min(route.slack, wait - gap)
            if earliest_start(hours, _later(duty, delay), not_before, duration) == not_before:
                return not_before, delay
    return earliest_start(hours, duty, not_before, duration), 0


@inner
def append(slots: Slots, hours: Hours, route: RouteEnd, trips: Ints, trip: int) -> RouteEnd:
    """Start ``trip``, whose slot is filled in, as `next_start` says, and return the route's end."""
    slot = int(trips[SLOT, trip])
    start, delay = next_start(slots, hours, route, slot)
    earlier = route.last_trip if delay else -1
    while earlier >= 0:
        trips[START, earlier] += delay
        earlier = trips[PREVIOUS, earlier]
    duty, slack = _later(route.duty, delay), slots.last_start[slot] - start
    trips[START, trip], trips[PREVIOUS, trip] = start, -1
    if start - duty.back < hours.rest_min:
        trips[PREVIOUS, trip], slack = route.last_trip, min(slack, route.slack - delay)
    return RouteEnd(advance(hours, duty, start, slots.duration[slot]), trip, slack)


@inner
def _later(duty: Duty, minutes: int) -> Duty:
    back, work_until, shift_until, break_by = duty
    return Duty(back + minutes, work_until + minutes, shift_until + minutes, break_by + minutes)
