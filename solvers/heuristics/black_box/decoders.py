"""From a vector to a plan, and from a plan to its fitness.

In the encoding ``slots``, a key for each slot says how long a truck would wait for it. In
``containers``, a key for each container says when in its window it is due. Each container takes a
partner along if it can: the half with the highest key, or the container whose order closes first.

Either decoder adds trips at the end of a route, each as early as it can. With drivers that wastes
the shift on waits in the yard. So when a trip has to wait for its slot, the shift's earlier trips
all move later by the same minutes, which keeps their gaps and lengthens only the rest before them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba import typeof
from numba.extending import is_jitted

from ....model import Drivers
from ....model.slots import DUAL_IMPORT, Ints
from ...core.costs import CostedSlots
from ...core.prices import Floats
from ...core.roster import HIRED, Duty
from ...kernels.jit import inner, kernel
from ...kernels.partners import Partners, join_a_partner, partners_of
from ...kernels.residual import Reserve, Residual, book, can_book, is_free, next_free, reserve_of
from ...kernels.time_rules import (
    NO_LIMIT,
    Hours,
    advance,
    earliest_start,
    has_drivers,
    off_duty,
    starts_of,
)
from ...kernels.timeline import Timeline, timeline_of

# Weighing every choice for every trip would take seconds a vector on the largest instances.
_CHOICES_IN_ALL = 20_000_000
_FEWEST_CHOICES = 64
TRUCK, SLOT, START, PREVIOUS = range(4)
"""The rows of a table of trips. ``PREVIOUS`` is the trip before in the same shift, or -1."""


class Tables(NamedTuple):
    """A problem as the decoders read it.

    Attributes
    ----------
    reserve
        As it stands before the first trip.
    mean_trip_min
        The mean duration of the reserve's trips.
    most_choices
        How many slots, or how many trucks, a decoder weighs for one trip.
    most_cost
        No plan costs more.
    """

    slots: CostedSlots
    timeline: Timeline
    partners: Partners
    reserve: Reserve
    mean_trip_min: float
    most_choices: int
    most_cost: int


class Unbooked(NamedTuple):
    """What the trips so far have left. `next_free` keeps ``skip``."""

    residual: Residual
    reserve: Reserve
    skip: Ints


def tables_of(slots: CostedSlots, drivers: Drivers | None) -> Tables:
    """Return the tables of slots whose quotas allow a plan."""
    containers = int(slots.containers.sum())
    reserve = reserve_of(slots)
    partners = partners_of(slots)
    if not len(slots.order):
        none = slots.order
        timeline = Timeline(none, none, none, none, 0, 0, Hours())
        return Tables(slots, timeline, partners, reserve, 0.0, 0, 0)
    return Tables(
        slots,
        timeline_of(slots, drivers),
        partners,
        reserve,
        mean_trip_min=float(reserve.booked @ slots.duration / max(containers, 1)),
        most_choices=max(_CHOICES_IN_ALL // max(containers, 1), _FEWEST_CHOICES),
        most_cost=int(slots.cost.max()) * containers,
    )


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
def next_start(hours: Hours, route: RouteEnd, not_before: int, duration: int) -> tuple[int, int]:
    """Return when a trip can start, and by how many minutes the shift moves to wait less for it."""
    duty = route.duty
    wait = not_before - route.duty.back
    if has_drivers(hours) and 0 < wait < hours.rest_min:
        serves_as_break = wait >= hours.break_min and duty.back <= duty.break_by
        for gap in (hours.break_min if serves_as_break else 0, 0):
            delay = min(route.slack, wait - gap)
            if earliest_start(hours, _later(duty, delay), not_before, duration) == not_before:
                return not_before, delay
    return earliest_start(hours, duty, not_before, duration), 0


@inner
def append(
    tables: Tables,
    unbooked: Unbooked,
    worth: Floats,
    route: RouteEnd,
    trips: Ints,
    trip: int,
    truck: int,
    slot: int,
) -> RouteEnd:
    """Book ``slot`` and any partner, start as `next_start` says, and return the route's end."""
    slots = tables.slots
    hours = tables.timeline.hours
    residual, reserve, _ = unbooked
    book(slots, residual, reserve, slot)
    pair = join_a_partner(
        slots, tables.partners, residual, reserve, worth, hours, HIRED, route.duty, slot
    )
    first_start, last_start = starts_of(slots, pair[0], pair[1])
    duration = slots.duration[pair[0]]
    start, delay = next_start(hours, route, first_start, duration)
    earlier = route.last_trip if delay else -1
    while earlier >= 0:
        trips[START, earlier] += delay
        earlier = trips[PREVIOUS, earlier]
    duty = _later(route.duty, delay)
    slack = last_start - start
    previous = -1
    if start - duty.back < hours.rest_min:
        previous = route.last_trip
        slack = min(slack, route.slack - delay)
    for half in range(1 if pair[0] == pair[1] else 2):
        trips[TRUCK, trip + half] = truck
        trips[SLOT, trip + half] = pair[half]
        trips[START, trip + half] = start
        trips[PREVIOUS, trip + half] = previous
        previous = trip + half
    return RouteEnd(advance(hours, duty, start, duration), previous, slack)


@inner
def _later(duty: Duty, minutes: int) -> Duty:
    back, work_until, shift_until, break_by = duty
    return Duty(back + minutes, work_until + minutes, shift_until + minutes, break_by + minutes)


@inner
def decode_slot_keys(tables: Tables, unbooked: Unbooked, keys: Floats, trips: Ints) -> None:
    """Fill one truck after another, each time with the trip that is best for its wait.

    A truck faces the choices of the one before it until a slot runs out, so it copies that route
    for as long as it can, where there are no dual trips. That saves most of the work.
    """
    slots = tables.slots
    residual, reserve, _ = unbooked
    truck = 0
    trip = 0
    route = empty_route()
    first_trip = 0  # Of this truck.
    copied = 0  # The next trip of the truck before to copy.
    while trip < trips.shape[1]:
        slot = trips[SLOT, copied]
        if (
            copied < first_trip
            and not len(tables.partners.halves)
            and is_free(residual, slots, slot)
            and can_book(slots, reserve, slot)
        ):
            copied += 1
        else:
            copied = first_trip
            slot = _best_slot(tables, unbooked, keys, route)
        if slot < 0:
            truck += 1
            route = empty_route()
            first_trip = trip
            continue
        route = append(tables, unbooked, keys, route, trips, trip, truck, slot)
        trip = route.last_trip + 1


@inner
def _best_slot(tables: Tables, unbooked: Unbooked, keys: Floats, route: RouteEnd) -> int:
    """Return the slot with the most of key · mean trip − start, or -1 if none fits the route."""
    slots = tables.slots
    timeline = tables.timeline
    residual, reserve, skip = unbooked
    chosen = -1
    best = -np.inf
    weighed = 0
    refused = 0
    back = max(route.duty.back, 0)
    position = next_free(slots, timeline, residual, skip, timeline.closed[back])
    while position < len(timeline.slot) and weighed < tables.most_choices:
        slot = int(timeline.slot[position])
        if tables.mean_trip_min - slots.first_start[slot] <= best:
            break
        worth = keys[slot] * tables.mean_trip_min
        ready = max(slots.first_start[slot], back)
        if (
            worth - ready > best
            and ready <= slots.last_start[slot]
            and can_book(slots, reserve, slot)
        ):
            start, _ = next_start(
                timeline.hours, route, slots.first_start[slot], slots.duration[slot]
            )
            if start > slots.last_start[slot]:
                refused += 1
            elif worth - start > best:
                chosen = slot
                best = worth - start
        weighed += 1 if chosen >= 0 else 0
        position += 1
        if refused == tables.most_choices and chosen < 0:
            # The driver's hours have ruled out so many trips that the shift may as well end.
            rested = min(back + timeline.hours.rest_min, timeline.end)
            position = max(position, timeline.closed[rested])
        position = next_free(slots, timeline, residual, skip, position)
    return chosen


@kernel
def decode_container_keys(tables: Tables, unbooked: Unbooked, keys: Floats, trips: Ints) -> None:
    """Book the containers in order of their due times, each on the truck that waits least."""
    slots = tables.slots
    urgency = tables.partners.urgency
    first_due = np.full(tables.timeline.end + 1, -1)
    next_due = np.empty(len(keys), np.int64)
    order_of = np.empty(len(keys), np.int64)
    _sort_by_due_time(tables, keys, first_due, next_due, order_of)
    routes = np.empty((len(keys), 6), np.int64)
    trip = 0
    trucks = 0
    for due in range(len(first_due)):
        container = int(first_due[due])
        while container >= 0:
            order = order_of[container]
            container = int(next_due[container])
            if not unbooked.residual.left[order]:
                continue  # It has gone as a partner.
            slot = _nearest_slot(slots, unbooked.reserve, order, due)
            truck = _least_waiting(tables, routes, trucks, trip, slot)
            route = _read(routes, truck) if truck < trucks else empty_route()
            route = append(tables, unbooked, urgency, route, trips, trip, truck, slot)
            _write(routes, truck, route)
            trip = route.last_trip + 1
            trucks = max(trucks, truck + 1)


@inner
def _sort_by_due_time(
    tables: Tables, keys: Floats, first_due: Ints, next_due: Ints, order_of: Ints
) -> None:
    """Chain the containers that are due in each minute. A key runs over its order's starts."""
    slots = tables.slots
    container = len(keys)
    for order in range(len(slots.containers) - 1, -1, -1):
        earliest = NO_LIMIT
        latest = 0
        for slot in range(slots.first_slot[order], slots.first_slot[order + 1]):
            earliest = min(earliest, slots.first_start[slot])
            latest = max(latest, slots.last_start[slot])
        for _ in range(slots.containers[order]):
            container -= 1
            due = earliest + int(keys[container] * (latest - earliest) + 0.5)
            order_of[container] = order
            next_due[container] = first_due[due]
            first_due[due] = container


@inner
def _nearest_slot(slots: CostedSlots, reserve: Reserve, order: int, due: int) -> int:
    """Return the slot that is nearest to the minute ``due``, among those that can be booked."""
    chosen = -1
    nearest = NO_LIMIT
    for slot in range(slots.first_slot[order], slots.first_slot[order + 1]):
        distance = max(slots.first_start[slot] - due, due - slots.last_start[slot])
        if distance < nearest and can_book(slots, reserve, slot):
            chosen = slot
            nearest = distance
    return chosen


@inner
def _least_waiting(tables: Tables, routes: Ints, trucks: int, trip: int, slot: int) -> int:
    """Return the truck that waits least for ``slot``, and then leaves first; or else a new one.

    Where there are too many trucks to ask, each trip asks the next so many.
    """
    slots = tables.slots
    hours = tables.timeline.hours
    chosen = trucks
    least = (NO_LIMIT, NO_LIMIT)
    truck = trip * tables.most_choices % trucks if trucks > tables.most_choices else -1
    for _ in range(min(trucks, tables.most_choices)):
        truck = truck + 1 if truck + 1 < trucks else 0
        route = _read(routes, truck)
        start, delay = next_start(hours, route, slots.first_start[slot], slots.duration[slot])
        wait = start - route.duty.back - delay
        if start <= slots.last_start[slot] and (wait, start) < least:
            chosen = truck
            least = (wait, start)
    return chosen


@inner
def _read(routes: Ints, truck: int) -> RouteEnd:
    row = routes[truck]
    return RouteEnd(Duty(row[0], row[1], row[2], row[3]), row[4], row[5])


@inner
def _write(routes: Ints, truck: int, route: RouteEnd) -> None:
    row = routes[truck]
    row[0], row[1], row[2], row[3] = route.duty
    row[4] = route.last_trip
    row[5] = route.slack


Evaluator = Callable[[Floats, Floats, Ints, tuple[int, int]], tuple[int, bool]]


def evaluator(tables: Tables, by_container: bool) -> Evaluator:
    """Return `_evaluate`, compiled for these tables and for contiguous arrays, which it trusts.

    Numba would otherwise work out the types of the tables at every call, which takes half as long
    as a small plan does.
    """
    if not is_jitted(_evaluate):
        return partial(_evaluate, tables, by_container)
    matrix = np.empty((2, 2))
    example = tables, by_container, matrix, matrix[0], np.empty((2, 2), np.int64), (0, 0)
    dispatcher: Any = _evaluate
    return partial(dispatcher.compile(tuple(map(typeof, example))), tables, by_container)


@kernel
def _evaluate(
    tables: Tables,
    by_container: bool,
    vectors: Floats,
    fitness: Floats,
    trips: Ints,
    to_beat: tuple[int, int],
) -> tuple[int, bool]:
    """Fill in each vector's fitness, until a plan's (trucks, cost) beat ``to_beat``.

    Return how many vectors are done, and whether the last one, whose plan is in ``trips``, won.
    """
    slots = tables.slots
    booked, spare, last_booked = tables.reserve
    keys = np.empty(vectors.shape[1])
    for row in range(len(vectors)):
        for index in range(len(keys)):
            keys[index] = min(max(vectors[row, index], 0.0), 1.0)
        unbooked = Unbooked(
            Residual(slots.containers.copy(), slots.quota.copy()),
            Reserve(booked.copy(), spare.copy(), last_booked.copy()),
            np.arange(len(booked) + 1),
        )
        if by_container:
            decode_container_keys(tables, unbooked, keys, trips)
        else:
            decode_slot_keys(tables, unbooked, keys, trips)
        trucks, cost, fitness[row] = _score(tables, trips, np.zeros(trips.shape[1], np.int64))
        if (trucks, cost) < to_beat:
            return row + 1, True
    return len(vectors), False


@inner
def _score(tables: Tables, trips: Ints, work: Ints) -> tuple[int, int, float]:
    """Return a plan's trucks, its cost and its fitness, which rounds up to the trucks.

    The fraction is the lightest truck's share of the horizon, since a truck with little work is
    nearly saved. The whole cost weighs less than one minute of that work.
    """
    trucks = 0
    cost = 0
    lightest = tables.timeline.end
    for trip in range(trips.shape[1]):
        truck = int(trips[TRUCK, trip])
        slot = int(trips[SLOT, trip])
        if tables.slots.kind[slot] != DUAL_IMPORT:
            work[truck] += tables.slots.duration[slot]
        trucks = max(trucks, truck + 1)
        cost += tables.slots.cost[slot]
    for truck in range(trucks):
        lightest = min(lightest, work[truck])
    share = (lightest + cost / (tables.most_cost + 1)) / (tables.timeline.end + 1)
    return trucks, cost, max(trucks - 1, 0) + share
