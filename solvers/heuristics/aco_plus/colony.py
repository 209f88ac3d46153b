"""A nest of `aco-plus`: ants that work toward one goal and share their trails."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.problem import DAY_MIN
from ....model.slots import Slots
from ...kernels.longest_path import Timeline, empty_menu
from ...kernels.rng import Stream
from ...kernels.routes import Stock
from .choice import Ant, Routes
from .pheromone import Trails
from .rebuild import MOST_TOGETHER, Habits, rebuild
from .routes import Plan, trips_of

_LEAST_STEPS = 32
_WORK_PER_CALL = 50_000_000  # Minutes of slots to look ahead over: a few hundredths of a second.

TRUCKS_PER_ROUND = 256
"""A larger fleet takes several rounds an iteration, or the trails would learn too seldom."""


class Goal(NamedTuple):
    """What sets the two nests apart.

    Attributes
    ----------
    unit
        One unit of worth, as a share of the mean round trip. Idle minutes need the finer scale.
    tolerance, together
        See `Habits`.
    """

    counts_idling: bool
    unit: float
    tolerance: float
    together: float


FEWER_TRUCKS = Goal(counts_idling=False, unit=1.0, tolerance=0.03, together=0.25)
LESS_CO2 = Goal(counts_idling=True, unit=0.3, tolerance=0.05, together=0.4)


class Rule(NamedTuple):
    """The user's parameters."""

    alpha: float
    beta: float
    rho: float


class Nest:
    """Ants with the same fleet, each of which remembers a plan of its own.

    A trip's *worth* is its order's shortest round trip times τ^α. Where idling counts, the minutes
    that the trip idles beyond its order's least come off.
    """

    def __init__(
        self, slots: Slots, timeline: Timeline, rule: Rule, streams: Stream, goal: Goal
    ) -> None:
        self._slots, self._timeline, self._rule, self._streams = slots, timeline, rule, streams
        self.ants: list[Ant] = []
        self.trails = Trails(slots, relative=not goal.counts_idling)

        shortest = np.full(len(slots.containers), slots.duration.max())
        np.minimum.at(shortest, slots.order, slots.duration)
        unit_min = np.average(shortest, weights=slots.containers) * goal.unit
        self._work = shortest[slots.order] / unit_min
        self._waste = goal.counts_idling * (slots.duration - shortest[slots.order]) / unit_min
        self._worth = self._work - self._waste

        window_min = max(DAY_MIN, 8 * int(slots.duration.max()))
        self._windows = max(round(timeline.end / window_min), 1)
        self._habits = Habits(
            beta=rule.beta,
            tolerance=goal.tolerance,
            together=goal.together,
            window_min=window_min if self._windows > 1 else 0,
        )
        look_ahead_work = int((slots.last_start - slots.first_start + 20).sum()) + timeline.end
        self._steps_per_call = max(_WORK_PER_CALL // look_ahead_work, 1)

    def settle(self, routes: Routes) -> None:
        """Let every ant start again from ``routes``. The trails stay."""
        self.ants = [self._ant(routes.copy(), stream) for stream in self._streams]

    def settle_first(self, routes: Routes) -> None:
        """Let only the first ant start again from ``routes``."""
        self.ants[0] = self._ant(routes.copy(), self._streams[0])

    def add_trucks(self, count: int) -> None:
        """Give every ant ``count`` more trucks, with nothing to do as yet."""
        padding = (0, count), (0, 0)
        self.ants = [ant._replace(routes=np.pad(ant.routes, padding)) for ant in self.ants]

    def forage(self, number: int, idle_to_beat: int, out_of_time: Callable[[], bool]) -> None:
        """Let one ant do a round of rebuilding."""
        ant = self.ants[number]
        world = self._slots, self._timeline, self._worth, self._habits
        steps = max(min(len(ant.routes), TRUCKS_PER_ROUND) * self._windows, _LEAST_STEPS)
        while steps > 0 and not out_of_time():
            rebuild(ant, *world, idle_to_beat, min(steps, self._steps_per_call))
            steps -= self._steps_per_call

    def learn(self) -> None:
        """Update the trails from the ants' plans, and the slots' worth from the trails."""
        if self._rule.alpha:
            self.trails.update([ant.stock for ant in self.ants], self._rule.rho)
            self._worth = self._work * self.trails.of_slots() ** self._rule.alpha - self._waste

    def whole_plans(self) -> list[Plan]:
        """Return the plans that leave nothing over. They change when their ants next forage."""
        return [
            Plan(int(np.count_nonzero(ant.routes[:, 0])), int(ant.totals[1]), ant.routes)
            for ant in self.ants
            if ant.totals[0] == 0
        ]

    def _ant(self, routes: Routes, stream: Stream) -> Ant:
        slots, (_, slot) = self._slots, trips_of(routes)
        left = slots.containers - np.bincount(slots.order[slot], minlength=len(slots.containers))
        room = slots.quota - np.bincount(slots.gate[slot], minlength=len(slots.quota))
        return Ant(
            routes=routes,
            stock=Stock(left, room),
            totals=np.array([left.sum(), slots.idle[slot].sum()]),
            stream=stream,
            menu=empty_menu(self._timeline),
            weight=np.zeros(len(slots.order)),
            before=np.zeros((MOST_TOGETHER, routes.shape[1]), np.int32),
            cuts=np.zeros((MOST_TOGETHER, 3), np.int64),
        )
