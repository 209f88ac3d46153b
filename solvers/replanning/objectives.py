"""The best plan of a replan so far, by its objectives in order."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model import Trip
from ..core.bookings import remainder
from ..core.schedule import Schedule
from ..search.priced_search import on_their_trucks
from .changes import appointments, changes_between
from .remaining import Remaining
from .situation import Situation


class Score(NamedTuple):
    """The first three objectives, each in containers and the lower the better.

    Attributes
    ----------
    left_over
        By class.
    without_appointment
        Those that are delivered, but keep no appointment.
    elsewhere
        Those that do not keep both their appointment and their truck.
    """

    left_over: tuple[int, ...]
    without_appointment: int
    elsewhere: int


class BestPlan:
    """Searches offer schedules, whose starts mean little. Only a finished plan is judged in full.

    Attributes
    ----------
    schedule, score
        The best by `Score`.
    trips, minutes_moved
        The best finished plan, as the real trips that have not begun; and how far it moves the
        starts of the containers that keep appointment and truck.
    """

    def __init__(self, remaining: Remaining, situation: Situation) -> None:
        self._remaining = remaining
        self._situation = situation
        self.trips = situation.intact
        self.schedule = remaining.schedule(self.trips)
        self.score = self._score(self.schedule)
        self._finished = self.score, *self._lesser_objectives(self.trips, self.schedule)

    @property
    def minutes_moved(self) -> int:
        return self._finished[1]

    def offer(self, schedule: Schedule) -> None:
        """Keep a copy of a schedule if it is better."""
        if self._score(schedule) < self.score:
            self.schedule = self._remaining.schedule(self._remaining.trips(schedule))
            self.score = self._score(self.schedule)

    def finish(self, schedule: Schedule) -> None:
        """Keep a schedule as the plan if it is better by all objectives."""
        trips = _unchanged_where_possible(self._situation.intact, self._remaining.trips(schedule))
        schedule = self._remaining.schedule(trips)
        score = self._score(schedule)
        finished = score, *self._lesser_objectives(trips, schedule)
        if finished < self._finished:
            self._finished = finished
            self.trips = trips
            if score <= self.score:
                self.schedule = schedule
                self.score = score

    def _score(self, schedule: Schedule) -> Score:
        slots = self._remaining.slots
        left = np.bincount(self._remaining.class_of_order, remainder(slots, schedule).containers)
        return Score(
            left_over=tuple(map(int, left)),
            without_appointment=int(slots.cost[schedule.booked()].sum()),
            elsewhere=int(slots.containers.sum()) - on_their_trucks(slots, schedule),
        )

    def _lesser_objectives(self, trips: list[Trip], schedule: Schedule) -> tuple[int, int, int]:
        """Return the minutes moved, the trucks, and the cost of the CO₂."""
        minutes = sum(
            abs(after.start_min - before.start_min)
            for _, before, after in changes_between(self._situation.planned, trips)
            if before and after and (before.truck, before.period) == (after.truck, after.period)
        )
        trucks = len({trip.truck for trip in (*self._situation.begun, *trips)})
        return minutes, trucks, int(self._remaining.co2_cost[schedule.booked()].sum())


def _unchanged_where_possible(intact: list[Trip], trips: list[Trip]) -> list[Trip]:
    """A truck that keeps all its appointments, and gains none, keeps its trips exactly."""
    old = defaultdict(list)
    new = defaultdict(list)
    for by_truck, rows in (old, intact), (new, trips):
        for trip in rows:
            by_truck[trip.truck].append(trip)
    kept = []
    for truck, own in new.items():
        kept += old[truck] if appointments(old[truck]) == appointments(own) else own
    return kept
