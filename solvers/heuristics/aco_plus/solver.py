"""A stronger colony: one nest tries a smaller fleet while another cuts the best plan's CO₂."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import count, islice

from ....model import Problem, slot_table
from ....model.emissions import plan_co2_kg
from ...core.parameters import require_range
from ...core.progress import Herald
from ...core.schedule import trips_in_turn
from ...core.thread_team import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from ..greedy import greedy_trips
from .colony import Rule
from .routes import most_trips, plan_of, trips_of
from .system import Colony

_MOST_BYTES = 600 * 2**20


@dataclass(frozen=True)
class AcoPlus:
    """Ants with a memory and a look-ahead, who learn which orders are urgent and gates scarce.

    Attributes
    ----------
    ants
        In each of the two nests. More threads than ants are not used.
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
        truck, slot = greedy_trips(slots)
        bytes_per_ant = 48 * len(slots.order) + 4 * (int(truck[-1]) + 1) * most_trips(slots)
        if 2 * self.ants * bytes_per_ant > _MOST_BYTES:
            message = "The ants of aco-plus would not fit in memory here; try greedy."
            return Outcome(status="unsupported", message=message)

        rule = Rule(float(self.alpha), float(self.beta), float(self.rho))
        colony = Colony(slots, plan_of(slots, truck, slot), self.ants, rule, budget.seed)
        co2_bound_kg = plan_co2_kg(problem, colony.idle_bound)
        budget.report(Outcome(trucks_bound=colony.trucks_bound, co2_bound_kg=co2_bound_kg))
        herald = Herald(
            budget, lambda: Outcome(trips_in_turn(problem, slots, *trips_of(colony.best.routes)))
        )
        herald.update(improved=True)
        rounds = self.iterations and self.iterations * colony.rounds_per_iteration
        forage = partial(colony.forage, out_of_time=herald.out_of_time)
        with ThreadTeam(self.ants, budget.threads) as team:
            for _ in islice(count(), rounds):
                if herald.out_of_time() or not colony.nests:
                    break
                team.run(forage)
                herald.update(colony.take_stock())
        return herald.unreported()
