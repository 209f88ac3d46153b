"""Turn booked slots and their starts into a plan."""

import gc
from heapq import heappush, heapreplace
from itertools import repeat

import numpy as np

from ...model import Problem, Slots, Trip
from ...model.slots import Ints


def assign_trucks(problem: Problem, slots: Slots, slot: Ints, start: Ints) -> tuple[Trip, ...]:
    """Give the trips ``(slot[i], start[i])`` the fewest trucks: as many as are ever under way."""
    return as_trips(problem, slots, fewest_trucks(slots, slot, start), slot, start)


def fewest_trucks(slots: Slots, slot: Ints, start: Ints) -> Ints:
    """Return a truck for each trip, counted from 0. The truck that is back first leaves first."""
    by_start = np.argsort(start, kind="stable")
    begins, backs = start[by_start].tolist(), (start + slots.duration[slot])[by_start].tolist()
    out: list[tuple[int, int]] = []
    trucks = []
    for begin, back in zip(begins, backs, strict=True):
        if out and out[0][0] <= begin:
            truck = out[0][1]
            heapreplace(out, (back, truck))
        else:
            truck = len(out)
            heappush(out, (back, truck))
        trucks.append(truck)
    return np.array(trucks, np.int64)[np.argsort(by_start)]


def earliest_starts(slots: Slots, truck: Ints, slot: Ints) -> Ints:
    """Start each trip as early as allowed, given each truck's trips in the order it makes them."""
    by_truck = np.argsort(truck, kind="stable")
    first, duration = slots.first_start[slot[by_truck]], slots.duration[slot[by_truck]]
    # A start is the work before it plus the longest wait so far, which is a running maximum.
    # Lifting each truck above those before it makes that maximum begin afresh.
    work = duration.cumsum() - duration
    offset = truck[by_truck] * (duration.sum() + first.max(initial=0)) - work
    starts = np.empty_like(first)
    starts[by_truck] = np.maximum.accumulate(first + offset) - offset
    return starts


def trips_in_turn(problem: Problem, slots: Slots, truck: Ints, slot: Ints) -> tuple[Trip, ...]:
    """Name the trips, each starting as `earliest_starts` says."""
    return as_trips(problem, slots, truck, slot, earliest_starts(slots, truck, slot))


def as_trips(
    problem: Problem, slots: Slots, truck: Ints, slot: Ints, start: Ints
) -> tuple[Trip, ...]:
    """Name the trips ``(truck[i], slot[i], start[i])``, whose trucks count from 0."""
    in_order = np.lexsort((start, truck))
    truck, slot, start = truck[in_order], slot[in_order], start[in_order]
    names = np.array([order.name for order in problem.orders], object)[slots.order[slot]]
    columns = truck + 1, names, slots.period[slot] + 1, start, np.zeros_like(start)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    # So many new tuples would set off full collections, which take longer than solving does.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return tuple(map(tuple.__new__, repeat(Trip), rows))
    finally:
        if collecting:
            gc.enable()
