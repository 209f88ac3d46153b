"""The encoding ``slots``: a key for each slot says how long a truck would wait for it."""

import numpy as np

from ....model.slots import Ints
from ...kernels.jit import inner
from ...kernels.reserve import book, can_book, next_free
from ...kernels.residual import is_free
from .postponing import SLOT, TRUCK, RouteEnd, append, empty_route, next_start
from .tables import Floats, Tables, Unbooked


@inner
def decode_slot_keys(tables: Tables, unbooked: Unbooked, keys: Floats, trips: Ints) -> None:
    """Fill one truck after another, each time with the trip that is best for its wait.

    A truck faces the choices of the one before it until a slot runs out, so it copies that route
    for as long as it can. That saves most of the work.
    """
    slots, (residual, reserve, _) = tables.slots, unbooked
    truck, trip, route = 0, 0, empty_route()
    copied, first_trip = 0, 0  # The trips from one to the other are those left to copy.
    while trip < trips.shape[1]:
        slot = trips[SLOT, copied]
        if (
            copied < first_trip
            and is_free(residual, slots, slot)
            and can_book(slots, reserve, slot)
        ):
            copied += 1
        else:
            copied, slot = first_trip, _best_slot(tables, unbooked, keys, route)
        if slot < 0:
            truck, route, first_trip = truck + 1, empty_route(), trip
            continue
        book(slots, residual, reserve, slot)
        trips[TRUCK, trip], trips[SLOT, trip] = truck, slot
        route = append(slots, tables.timeline.hours, route, trips, trip)
        trip += 1


@inner
def _best_slot(tables: Tables, unbooked: Unbooked, keys: Floats, route: RouteEnd) -> int:
    """Return the slot with the most of key · mean trip − start, or -1 if none fits the route."""
    slots, timeline, (residual, reserve, skip) = tables.slots, tables.timeline, unbooked
    chosen, best, weighed, refused, back = -1, -np.inf, 0, 0, max(route.duty.back, 0)
    position = next_free(slots, timeline, residual, skip, timeline.closed[back])
    while position < len(timeline.slot) and weighed < tables.most_choices:
        slot = int(timeline.slot[position])
        if tables.mean_trip_min - slots.first_start[slot] <= best:
            break
        worth, ready = keys[slot] * tables.mean_trip_min, max(slots.first_start[slot], back)
        if (
            worth - ready > best
            and ready <= slots.last_start[slot]
            and can_book(slots, reserve, slot)
        ):
            start, _ = next_start(slots, timeline.hours, route, slot)
            if start > slots.last_start[slot]:
                refused += 1
            elif worth - start > best:
                chosen, best = slot, worth - start
        weighed, position = weighed + (chosen >= 0), position + 1
        if refused == tables.most_choices and chosen < 0:
            # The driver's hours have ruled out so many trips that the shift may as well end.
            rested = min(back + timeline.hours.rest_min, timeline.end)
            position = max(position, timeline.closed[rested])
        position = next_free(slots, timeline, residual, skip, position)
    return chosen
