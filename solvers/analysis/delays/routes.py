"""A plan as the annealer holds it: one entry for each trip, so that a dual trip moves as one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....model import Problem, Trip
from ....model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from ...core.costs import CostedSlots
from ...core.schedule import Schedule, as_trips, from_trips, schedule_of, with_trucks
from ...kernels.jit import inner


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


def routes_of(problem: Problem, slots: CostedSlots, trips: Sequence[Trip], fleet: int) -> Routes:
    """Return a valid plan as ``fleet`` routes, with room for them to grow."""
    plan = from_trips(problem, slots, trips)
    truck, slot, start = plan.trips()
    first = np.flatnonzero(slots.kind[slot] != DUAL_IMPORT)
    last = first + (slots.kind[slot[first]] == DUAL_EXPORT)
    longest = int(np.bincount(truck[first]).max())
    halves = (schedule_of(truck[at], slot[at], start[at], plan.pattern) for at in (first, last))
    own, partners = (with_trucks(slots, half, fleet, longest + longest // 2 + 2) for half in halves)
    return Routes(own.slot, partners.slot, own.start, own.length, own.pattern)


def spare_places(slots: CostedSlots, routes: Routes) -> Ints:
    """Return the places per gate that no container of ``routes`` takes."""
    _, slot, partner, _ = _columns(routes)
    booked = np.append(slot, partner[partner != slot])
    return slots.quota - np.bincount(slots.gate[booked], minlength=len(slots.quota))


def trips_of(problem: Problem, slots: CostedSlots, routes: Routes) -> tuple[Trip, ...]:
    """Return the plan of ``routes``, with trucks that are alike numbered by their first start."""
    by_first_start = np.argsort(routes.start[:, 0], kind="stable")
    routes = Routes(*(part[by_first_start] for part in routes))
    truck, slot, partner, start = _columns(routes)
    is_row = np.column_stack([np.ones(len(slot), bool), partner != slot])
    trip = is_row.nonzero()[0]
    booked = np.column_stack([slot, partner])[is_row]
    schedule = schedule_of(truck[trip], booked, start[trip], routes.pattern)
    # Both containers of a dual trip wait until the later of them can be admitted.
    waits = (np.maximum(slots.first_start[slot], slots.first_start[partner]) - start).clip(0)
    rows = zip(as_trips(problem, slots, schedule), waits[trip].tolist(), strict=True)
    return tuple(row._replace(terminal_wait_min=wait) if wait else row for row, wait in rows)


def _columns(routes: Routes) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the truck, the slot, the partner and the start of each trip, route after route."""
    schedule = Schedule(routes.slot, routes.start, routes.length, routes.pattern)
    truck, slot, start = schedule.trips()
    return truck, slot, routes.partner[schedule.is_trip], start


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
