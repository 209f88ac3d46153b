"""One colony of `aco-plus`: ants that work toward one objective and share their pheromone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.problem import DAY_MIN
from ....model.slots import Slots
from ...core.schedule import Schedule
from ...kernels.rng import Stream
from ...kernels.ruin_and_recreate import IDLE, LEFT, working_plan
from ...kernels.timeline import Timeline
from .choice import Ant
from .pheromone import Pheromone
from .rebuild import RepairParameters, rebuild

_LEAST_STEPS = 32
_WORK_PER_CALL = 50_000_000  # Minutes of slots to look ahead over: a few hundredths of a second.

TRUCKS_PER_ROUND = 256
"""A larger fleet takes several rounds an iteration, or the pheromone would learn too seldom."""


class Role(NamedTuple):
    """What sets the two colonies apart.

    Attributes
    ----------
    unit
        One unit of worth, as a share of the mean round trip. Idle minutes need the finer scale.
    temperature, together
        See `RepairParameters`.
    """

    counts_idling: bool
    unit: float
    temperature: float
    together: float


FEWER_TRUCKS = Role(counts_idling=False, unit=1.0, temperature=0.03, together=0.25)
LESS_CO2 = Role(counts_idling=True, unit=0.3, temperature=0.05, together=0.4)


class ChoiceRule(NamedTuple):
    """The user's parameters."""

    alpha: float
    beta: float
    rho: float


class Colony:
    """Ants with the same fleet, each of which remembers a plan of its own.

    A trip's *worth* is its order's shortest round trip times τ^α. Where idling counts, the minutes
    that the trip idles beyond its order's least come off.
    """

    def __init__(
        self, slots: Slots, timeline: Timeline, rule: ChoiceRule, streams: Stream, role: Role
    ) -> None:
        self._slots, self._timeline, self._rule, self._streams = slots, timeline, rule, streams
        self._ants: list[Ant] = []
        self._pheromone = Pheromone(slots, relative=not role.counts_idling)

        shortest, least_idle = np.full((2, len(slots.containers)), slots.duration.max())
        np.minimum.at(shortest, slots.order, slots.duration)
        np.minimum.at(least_idle, slots.order, slots.idle)
        unit_min = np.average(shortest, weights=slots.containers) * role.unit
        self._work = shortest[slots.order] / unit_min
        self._waste = role.counts_idling * (slots.idle - least_idle[slots.order]) / unit_min
        self._worth = self._work - self._waste

        day_min = max(DAY_MIN, 8 * int(slots.duration.max()))
        self._days = max(round(timeline.end / day_min), 1)
        reach_min = day_min // 2 if self._days > 1 else timeline.end
        self._parameters = RepairParameters(rule.beta, role.temperature, role.together, reach_min)
        look_ahead_work = int((slots.last_start - slots.first_start + 20).sum()) + timeline.end
        self._steps_per_call = max(_WORK_PER_CALL // look_ahead_work, 1)

    def restart(self, schedule: Schedule, trucks: int) -> None:
        """Let every ant start again from the first ``trucks`` routes. The pheromone stays."""
        self._ants = [self._ant(schedule, trucks, stream) for stream in self._streams]

    def restart_first(self, schedule: Schedule) -> None:
        """Let only the first ant start again from ``schedule``."""
        self._ants[0] = self._ant(schedule, len(schedule.length), self._streams[0])

    def add_trucks(self, count: int) -> None:
        """Give every ant ``count`` more trucks, with nothing to do as yet."""
        plans = [ant.plan for ant in self._ants]
        self._ants = [
            self._ant(p.schedule, len(p.schedule.length) + count, p.stream) for p in plans
        ]

    def send(self, number: int, idle_to_beat: int, out_of_time: Callable[[], bool]) -> None:
        """Let one ant do a round of rebuilding."""
        ant = self._ants[number]
        world = self._slots, self._timeline, self._worth, self._parameters
        trucks = min(len(ant.plan.schedule.length), TRUCKS_PER_ROUND)
        steps = max(trucks * self._days, _LEAST_STEPS)
        while steps > 0 and not out_of_time():
            rebuild(ant, *world, idle_to_beat, min(steps, self._steps_per_call))
            steps -= self._steps_per_call

    def learn(self) -> None:
        """Update the pheromone from the ants' plans, and the slots' worth from the pheromone."""
        if self._rule.alpha:
            self._pheromone.update([ant.plan.residual for ant in self._ants], self._rule.rho)
            self._worth = self._work * self._pheromone.of_slots() ** self._rule.alpha - self._waste

    def whole_plans(self) -> list[tuple[tuple[int, int], Schedule]]:
        """Return each plan that leaves nothing over, after its trucks and idle minutes."""
        plans = (ant.plan for ant in self._ants if not ant.plan.totals[LEFT])
        return [((plan.schedule.trucks, int(plan.totals[IDLE])), plan.schedule) for plan in plans]

    def _ant(self, schedule: Schedule, trucks: int, stream: Stream) -> Ant:
        plan = working_plan(self._slots, self._timeline, schedule, trucks, stream)
        return Ant(plan, np.zeros_like(plan.candidates.slot), np.zeros_like(plan.candidates.gain))
