"""A multiple ant colony system: one colony tries a smaller fleet, and another cuts the CO₂."""

from dataclasses import dataclass
from functools import cache
from itertools import count, islice
from typing import ClassVar

from ....model import RULES, Problem, slot_table
from ...core.bounds import workload_bound
from ...core.parameters import require_range
from ...core.thread_team import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from ...kernels.ruin_and_recreate import route_width
from ...kernels.timeline import timeline_of
from ..greedy import greedy_incumbent
from .colony import ChoiceRule
from .system import ColonySystem

_MOST_BYTES = 600 * 2**20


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

    supports: ClassVar = RULES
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
        slots = slot_table(problem)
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
