"""A container that is left over takes the trip of one that matters less, wherever it simply can."""

from collections import defaultdict
from heapq import heapify, heappop, heappush

import numpy as np

from ...model.problem import Ints
from .bookings import remainder
from .costs import CostedSlots
from .schedule import Schedule, schedule_of


def traded(slots: CostedSlots, schedule: Schedule, rank: Ints) -> Schedule:
    """Give trips to the orders of a lower ``rank``. No trip changes its truck, period or start."""
    truck, slot, start = schedule.trips()
    rest = remainder(slots, schedule)
    left = rest.containers
    places = rest.quota
    terminal = slots.gate_terminal[slots.gate]
    alike = (terminal * (slots.period.max(initial=0) + 1) + slots.period) * 4 + slots.kind
    listed = defaultdict(list)
    for trip, key in enumerate(alike[slot].tolist()):
        listed[key].append(trip)
    trips_like = {key: np.array(trips) for key, trips in listed.items()}

    def take_trips(wanted: int) -> list[int]:
        """Book ``wanted`` on as many trips as can be, and return the slots that give way."""
        order = slots.order[wanted]
        gate = slots.gate[wanted]
        trips = trips_like[alike[wanted]]
        fits = (slots.first_start[wanted] <= start[trips]) & (
            start[trips] <= slots.last_start[wanted]
        )
        trips = trips[fits & (rank[slots.order[slot[trips]]] > rank[order])]
        given_up = []
        for trip in trips[np.argsort(-rank[slots.order[slot[trips]]], kind="stable")].tolist():
            if left[order] and (places[gate] or slots.gate[slot[trip]] == gate):
                given_up.append(slot[trip])
                left[slots.order[slot[trip]]] += 1
                places[slots.gate[slot[trip]]] += 1
                left[order] -= 1
                places[gate] -= 1
                slot[trip] = wanted
        return given_up

    # A held appointment frees the place of the trip that it takes, so there may be more to do.
    freed_a_place = True
    while freed_a_place:
        freed_a_place = False
        waiting = [(int(rank[order]), order) for order in np.flatnonzero(left).tolist()]
        heapify(waiting)
        while waiting:
            _, order = heappop(waiting)
            for wanted in range(slots.first_slot[order], slots.first_slot[order + 1]):
                if left[order] and alike[wanted] in trips_like:
                    for old in set(take_trips(wanted)):
                        heappush(waiting, (int(rank[slots.order[old]]), int(slots.order[old])))
                        freed_a_place |= slots.gate[old] != slots.gate[wanted]
    return schedule_of(truck, slot, start, schedule.pattern)
