"""The plans of `aco-plus`, as a row of slots per truck."""

from typing import NamedTuple

import numpy as np

from ....model.slots import Ints, Slots, ranges
from ...kernels.routes import longest_route
from .choice import Routes


class Plan(NamedTuple):
    """Routes that deliver everything, and their score."""

    trucks: int
    idle: int
    routes: Routes


def trips_of(routes: Routes) -> tuple[Ints, Ints]:
    """Return each trip's truck and slot, truck by truck in driving order."""
    truck, column = ranges(np.ones(len(routes), np.int64), routes[:, 0].astype(np.int64))
    return truck, routes[truck, column].astype(np.int64)


def plan_of(slots: Slots, truck: Ints, slot: Ints) -> Plan:
    """Undo `trips_of`, for trips that deliver everything."""
    counts = np.bincount(truck)
    routes = np.zeros((len(counts), most_trips(slots) + 1), np.int32)
    routes[:, 0] = counts
    routes[ranges(np.ones_like(counts), counts)] = slot
    return Plan(len(routes), int(slots.idle[slot].sum()), routes)


def most_trips(slots: Slots) -> int:
    """Return a number of trips that no route exceeds."""
    return min(longest_route(slots), int(slots.containers.sum()))


def busiest(routes: Routes, slots: Slots, count: int) -> Routes:
    """Return a copy of the ``count`` routes that keep their trucks longest on the road."""
    truck, slot = trips_of(routes)
    busy_min = np.bincount(truck, slots.duration[slot], len(routes))
    return routes[np.argsort(-busy_min, kind="stable")[:count]]
