"""The encoding ``containers``: a key for each container says when in its window it is due."""

import numpy as np

from ....model.slots import Ints
from ...kernels.jit import inner, kernel
from ...kernels.reserve import Reserve, book, can_book
from ...kernels.time_rules import NO_LIMIT, Duty
from .postponing import SLOT, TRUCK, RouteEnd, append, empty_route, next_start
from .tables import Floats, Tables, Unbooked


@kernel
def decode_container_keys(tables: Tables, unbooked: Unbooked, keys: Floats, trips: Ints) -> None:
    """Book the containers in order of their due times, each on the truck that waits least."""
    slots, hours = tables.slots, tables.timeline.hours
    first_due = np.full(tables.timeline.end + 1, -1)
    next_due, order_of = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    _sort_by_due_time(tables, keys, first_due, next_due, order_of)
    routes = np.empty((len(keys), 6), np.int64)
    trip, trucks = 0, 0
    for due in range(len(first_due)):
        container = int(first_due[due])
        while container >= 0:
            slot = _nearest_slot(tables, unbooked.reserve, order_of[container], due)
            book(slots, unbooked.residual, unbooked.reserve, slot)
            truck = _least_waiting(tables, routes, trucks, trip, slot)
            route = _read(routes, truck) if truck < trucks else empty_route()
            trips[TRUCK, trip], trips[SLOT, trip] = truck, slot
            _write(routes, truck, append(slots, hours, route, trips, trip))
            container, trip, trucks = int(next_due[container]), trip + 1, max(trucks, truck + 1)


@inner
def _sort_by_due_time(
    tables: Tables, keys: Floats, first_due: Ints, next_due: Ints, order_of: Ints
) -> None:
    """Chain the containers that are due in each minute. A key runs over its order's starts."""
    slots, container = tables.slots, len(keys)
    for order in range(len(slots.containers) - 1, -1, -1):
        earliest, latest = NO_LIMIT, 0
        for slot in _slots_of(tables, order):
            earliest = min(earliest, slots.first_start[slot])
            latest = max(latest, slots.last_start[slot])
        for _ in range(slots.containers[order]):
            container -= 1
            due = earliest + int(keys[container] * (latest - earliest) + 0.5)
            order_of[container], next_due[container] = order, first_due[due]
            first_due[due] = container


@inner
def _slots_of(tables: Tables, order: int) -> range:
    last_slots = tables.reserve.last_booked
    return range(last_slots[order - 1] + 1 if order else 0, last_slots[order] + 1)


@inner
def _nearest_slot(tables: Tables, reserve: Reserve, order: int, due: int) -> int:
    """Return the slot that is nearest to the minute ``due``, among those that can be booked."""
    slots, chosen, nearest = tables.slots, -1, NO_LIMIT
    for slot in _slots_of(tables, order):
        distance = max(slots.first_start[slot] - due, due - slots.last_start[slot])
        if distance < nearest and can_book(slots, reserve, slot):
            chosen, nearest = slot, distance
    return chosen


@inner
def _least_waiting(tables: Tables, routes: Ints, trucks: int, trip: int, slot: int) -> int:
    """Return the truck that waits least for ``slot``, and then leaves first; or else a new one.

    Where there are too many trucks to ask, each trip asks the next so many.
    """
    slots, chosen, least = tables.slots, trucks, (NO_LIMIT, NO_LIMIT)
    truck = trip * tables.most_choices % trucks if trucks > tables.most_choices else -1
    for _ in range(min(trucks, tables.most_choices)):
        truck = truck + 1 if truck + 1 < trucks else 0
        route = _read(routes, truck)
        start, delay = next_start(slots, tables.timeline.hours, route, slot)
        wait = start - route.duty.back - delay
        if start <= slots.last_start[slot] and (wait, start) < least:
            chosen, least = truck, (wait, start)
    return chosen


@inner
def _read(routes: Ints, truck: int) -> RouteEnd:
    row = routes[truck]
    return RouteEnd(Duty(row[0], row[1], row[2], row[3]), row[4], row[5])


@inner
def _write(routes: Ints, truck: int, route: RouteEnd) -> None:
    row = routes[truck]
    (row[0], row[1], row[2], row[3]), row[4], row[5] = route
