"""A multiple ant colony system: one colony tries a smaller fleet, and another cuts the CO₂."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import count, islice
from math import ceil
from operator import itemgetter
from typing import ClassVar

import numpy as np

from ...model import RULES, Problem
from ..core.bounds import workload_bound
from ..core.costs import costed_slots
from ..core.incumbent import INFINITE, Incumbent
from ..core.threads import ThreadTeam
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget, Outcome, require_range
from ..kernels.rng import streams
from ..kernels.ruin_and_recreate import route_width
from ..kernels.time_rules import left_shifted
from ..kernels.timeline import Timeline, timeline_of
from ..search.construction import greedy_incumbent
from .aco_plus_kernels import FEWER_TRUCKS, LESS_CO2, TRUCKS_PER_ROUND, ChoiceRule, Colony

_MOST_BYTES = 600 * 2**20
_QUICK_ROUNDS = 8
_PATIENT_ROUNDS = 16


@dataclass(frozen=True)
class AcoPlus:
    """Ants with a memory and a look-ahead, who learn which orders are urgent and gates scarce.

    Attributes
    ----------
    ants
        In each of the two colonies. More threads than ants are not used.
    iterations
        By default, until the time is up or cheap bounds prove the plan optimal.
    alpha
        The exponent of pheromone in a trip's worth; 0 switches learning off.
    beta
        How strictly an ant follows the look-ahead; at 0 it chooses at random.
    rho
        The share of pheromone that evaporates in each iteration.
    """

    ants: int = 4
    iterations: int | None = None
    alpha: float = 1.0
    beta: float = 60.0
    rho: float = 0.015

    supports: ClassVar = (*RULES, "imports", "held-appointments")
    tunable: ClassVar = {
        "ants": (1, 16),
        "alpha": (0.0, 3.0),
        "beta": (5.0, 500.0, "log"),
        "rho": (0.001, 0.3, "log"),
    }

    def __post_init__(self) -> None:
        require_range(self, ants=(1, 1_000), iterations=(1, 10**9))
        require_range(self, alpha=(0, 10), beta=(0, 10_000), rho=(0, 1))

    @staticmethod
    @cache
    def warm_up() -> None:
        """Compile the kernels, or load them from the cache."""
        AcoPlus(ants=1, iterations=1).solve(WARM_UP_PROBLEM, Budget())

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem)
        timeline = timeline_of(slots, problem.drivers)
        least = workload_bound(slots, problem.drivers)
        cells = 16 * len(slots.order) + 3 * least * route_width(slots, timeline, least)
        if 2 * self.ants * 8 * cells > _MOST_BYTES:
            message = "The ants of aco-plus would not fit in memory here; try greedy."
            return Outcome(status="unsupported", message=message)

        best = greedy_incumbent(problem, slots, timeline, budget)
        best.prove(least)
        rule = ChoiceRule(float(self.alpha), float(self.beta), float(self.rho))
        system = ColonySystem(best, timeline, self.ants, rule, budget.seed)
        rounds = self.iterations and self.iterations * system.rounds_per_iteration
        with ThreadTeam(self.ants, budget.threads) as team:
            for _ in islice(count(), rounds):
                if best.out_of_time() or best.settled:
                    break
                team.run(system.send)
                system.end_round()
        return best.finish()


class ColonySystem:
    """One colony tries to deliver everything with fewer trucks; the other, at a lower cost.

    The first one's *cut* in trucks doubles after a quick success and halves after a long wait, so
    that a fleet of thousands need not shrink one truck at a time.
    """

    def __init__(
        self, best: Incumbent, timeline: Timeline, ants: int, rule: ChoiceRule, seed: int
    ) -> None:
        self._best = best
        self._hours = timeline.hours
        colony = partial(Colony, best.slots, timeline, rule)
        fleet_streams, co2_streams = np.split(streams(seed, 2 * ants), 2)
        self._fleet_colony = colony(fleet_streams, FEWER_TRUCKS)
        self._co2_colony = colony(co2_streams, LESS_CO2)
        self._cut = 1
        self._waited = 0
        self.rounds_per_iteration = ceil(best.trucks / TRUCKS_PER_ROUND)
        self._restart()

    @property
    def colonies(self) -> list[Colony]:
        """The colonies whose objective is not yet proven to be met."""
        fleet = [] if self._best.fleet_proven else [self._fleet_colony]
        return fleet if self._best.cost_settled else [*fleet, self._co2_colony]

    def send(self, ants: range) -> None:
        """Send out these ants of each colony. Other threads may send out other ants meanwhile."""
        best = self._best
        for colony in self.colonies:
            for number in ants:
                # The first ant keeps the best plan whole, while the others may stray from it.
                to_beat = INFINITE
                if colony is self._co2_colony:
                    to_beat = best.cost + 1 if number == 0 else best.cost
                colony.send(number, to_beat, best.out_of_time)

    def end_round(self) -> None:
        """Learn from the ants' plans, and take the best of them."""
        best = self._best
        trucks_before = best.trucks
        plans = []
        for colony in self.colonies:
            colony.learn()
            plans += colony.whole_plans()
        self._waited += 1
        score, plan = min(plans, key=itemgetter(0), default=((INFINITE, INFINITE), best.schedule))
        if score < (best.trucks, best.cost):
            best.offer(left_shifted(best.slots, self._hours, plan))
            self._co2_colony.restart_first(best.schedule)
        if best.trucks < trucks_before:
            self._cut *= 2 if self._waited <= _QUICK_ROUNDS else 1
            self._restart()
        elif self._cut > 1 and self._waited > _PATIENT_ROUNDS:
            self._fleet_colony.add_trucks(self._cut // 2)
            self._cut -= self._cut // 2
            self._waited = 0
        best.report_if_due()

    def _restart(self) -> None:
        best = self._best
        self._cut = min(self._cut, best.trucks - best.trucks_bound)
        self._waited = 0
        busiest_first = best.schedule.ranked(best.slots.duration)
        self._fleet_colony.restart(busiest_first, best.trucks - self._cut)
        self._co2_colony.restart(busiest_first, best.trucks)
