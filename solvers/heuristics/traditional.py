"""The paper's baseline (section 3.3): trucks leave as soon as they are back, and queue."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from heapq import heapreplace
from time import perf_counter
from typing import ClassVar

import numpy as np

from ...model import Problem, Trip
from ...model.clock import DAY_MIN
from ...model.slots import Ints, ranges
from ..core.bookings import match
from ..core.bounds import workload_bound
from ..core.costs import CostedSlots, costed_slots, yard_openings
from ..core.schedule import as_trips, schedule_of
from ..interface import Budget, Outcome

_TRIPS_BETWEEN_CLOCK_CHECKS = 1024
_HANDING_IN = 3  # Naming and checking a plan's trips takes so many times as long as making them.

_Trips = list[tuple[int, int, int]]
"""The truck, slot and start of each trip."""


@dataclass(frozen=True)
class Traditional:
    """No appointments: trucks leave as soon as they are back, and queue at the terminal."""

    deterministic: ClassVar[bool] = True
    supports: ClassVar = ("own-periods", "drive-times", "yard-hours", "imports")

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem, dual_trips=False)
        if problem.has_imports and match(slots).sum() < problem.containers:
            message = "This solver makes no dual trips, which some imports need. Use colgen."
            return Outcome(status="unsupported", message=message)
        dispatching = _Dispatching(problem, slots)
        # A truck for every container always gets through, so there is a plan at any time limit.
        too_few = workload_bound(slots) - 1
        enough = problem.containers
        started = perf_counter()
        best = dispatching.work(enough, Budget()) or []
        to_hand_in_s = _HANDING_IN * (perf_counter() - started)
        budget = replace(budget, deadline=budget.deadline - to_hand_in_s)
        while enough - too_few > 1 and not budget.expired():
            trucks = min((too_few + enough) // 2, 2 * too_few + 1)
            if trips := dispatching.work(trucks, budget):
                enough = trucks
                best = trips
            else:
                too_few = trucks
        return Outcome(dispatching.as_plan(best))


class _Dispatching:
    """Works down one list of containers, without looking at which terminal has a place free."""

    def __init__(self, problem: Problem, slots: CostedSlots) -> None:
        self._problem = problem
        self._slots = slots
        # Each container holds the latest place that it can, so that no other can strand it.
        held = np.repeat(np.arange(len(slots.order)), match(slots, latest=True))
        self._list = held[np.argsort(_turns(slots, held), kind="stable")].tolist()
        self._spare = slots.quota - np.bincount(slots.gate[held], minlength=len(slots.quota))
        self._first_slot = slots.first_slot[slots.order].tolist()
        self._end_slot = slots.first_slot[slots.order + 1].tolist()
        self._day, self._morning = _mornings(problem, slots)
        self._yard_opens = yard_openings(problem, slots).tolist()
        # With drives that vary, a later period may need an earlier start.
        lift = slots.order * (slots.last_start.max() + 1)
        self._latest_so_far = (np.maximum.accumulate(slots.last_start + lift) - lift).tolist()

    def work(self, trucks: int, budget: Budget) -> _Trips | None:
        """Return the trips, or None if a container misses its last place or time runs out."""
        slots = self._slots
        spare = self._spare.tolist()
        gate = slots.gate.tolist()
        duration = slots.duration.tolist()
        first_start = slots.first_start.tolist()
        last_start = slots.last_start.tolist()
        fleet = [(0, truck, -1) for truck in range(trucks)]
        trips: _Trips = []
        for number, held in enumerate(self._list, 1):
            if number % _TRIPS_BETWEEN_CLOCK_CHECKS == 0 and budget.expired():
                return None
            start, truck, day = fleet[0]
            spare[gate[held]] += 1
            end = self._end_slot[held]
            slot = bisect_left(self._latest_so_far, start, self._first_slot[held], end)
            while slot < end and not (spare[gate[slot]] and start <= last_start[slot]):
                slot += 1
            if slot == end:
                return None
            spare[gate[slot]] -= 1
            if self._day[slot] > day:
                start = max(start, self._morning[slot])
                day = self._day[slot]
            start = max(start, self._yard_opens[slot])
            heapreplace(fleet, (max(start, first_start[slot]) + duration[slot], truck, day))
            trips.append((truck, slot, start))
        return trips

    def as_plan(self, trips: _Trips) -> tuple[Trip, ...]:
        """Return the trips as a plan names them. A truck that is early for its place queues."""
        by_truck = sorted(trips, key=lambda trip: trip[0])
        return as_trips(self._problem, self._slots, schedule_of(*np.transpose(by_truck)))


def _turns(slots: CostedSlots, held: Ints) -> Ints:
    """Spread each order's containers evenly over its window, none beyond its last place."""
    order, rank = ranges(np.zeros_like(slots.containers), slots.containers)
    opens = slots.first_start[slots.first_slot[order]]
    closes = slots.last_start[slots.first_slot[order + 1] - 1]
    even = opens + (closes - opens) * rank // slots.containers[order]
    return np.minimum(even, slots.last_start[held])


def _mornings(problem: Problem, slots: CostedSlots) -> tuple[list[int], list[int]]:
    """Return, per slot, its day and the start that meets its terminal's first opening that day."""
    terminal = slots.gate_terminal[slots.gate]
    day = (slots.first_start + slots.lead) // DAY_MIN
    first = np.full((len(problem.terminals), day.max() + 1), slots.first_start.max())
    np.minimum.at(first, (terminal, day), slots.first_start)
    return day.tolist(), first[terminal, day].tolist()
