"""The improved ant colony of Fan, Guo and Li (2018), sections 2.1 to 2.4."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ....model import Problem, slot_table
from ...core.bounds import workload_bound
from ...core.parameters import require_range
from ...core.progress import Herald
from ...core.schedule import trips_in_turn
from ...core.thread_team import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from ...kernels.rng import streams
from ..greedy import Greedy
from .construction import FAILED, Plans, build_plans, keep_best, lay_trails
from .layout import Layout

_MOST_CELLS = 30_000_000  # 240 MB of trails. An ant reads each at most once, in about 0.1 s.
_MOST_STORED_TRIPS = 60_000_000
_CELLS_PER_CALL = 5_000_000


@dataclass(frozen=True)
class Aco:
    """The paper's ant colony, with its settings as defaults.

    Attributes
    ----------
    ants, iterations
        The plans built in each iteration, and the iterations.
    alpha, beta
        The exponents of pheromone and of the yard-wait heuristic in equation (13).
    rho
        The share of pheromone that evaporates in each iteration.
    q, k_n
        A plan of K trucks deposits q / max(K − k_n, 1)². By default ``k_n`` is a lower bound on K.
    """

    ants: int = 30
    iterations: int = 500
    alpha: float = 1.0
    beta: float = 2.0
    rho: float = 0.5
    q: float = 100.0
    k_n: int | None = None

    def __post_init__(self) -> None:
        # Within these ranges, no weight in equation (13) overflows or vanishes.
        require_range(self, ants=(1, 10_000), iterations=(1, 10**9), k_n=(0, 10**9))
        require_range(self, alpha=(0, 10), beta=(0, 20), rho=(0, 1), q=(0, 10**9))

    @staticmethod
    @cache
    def warm_up() -> None:
        """Compile the kernels, or load them from the cache."""
        Greedy().warm_up()
        Aco(ants=1, iterations=1).solve(WARM_UP_PROBLEM, Budget())

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = slot_table(problem)
        layout, bound = Layout(slots), workload_bound(slots)
        stored_trips = (self.ants + 1) * problem.containers
        if layout.row_cells * bound > _MOST_CELLS / 2 or stored_trips > _MOST_STORED_TRIPS:
            message = "The trails and plans of aco would not fit in memory here; try lns."
            return Outcome(status="unsupported", message=message)

        colony = _Colony(self, layout, bound, budget.seed)
        herald = Herald(
            budget,
            lambda: Outcome(trips_in_turn(problem, slots, *layout.decode(colony.plans.cells[-1]))),
        )
        message = colony.run(herald, budget.threads)
        if colony.plans.trucks[-1] == FAILED:
            message = "No ant finished a plan, so this is the plan of greedy."
            return Outcome(Greedy().solve(problem, budget).trips, message=message)
        return replace(herald.unreported(), message=message)


class _Colony:
    """The trails and plans of one run."""

    def __init__(self, aco: Aco, layout: Layout, bound: int, seed: int) -> None:
        self._aco, self._layout = aco, layout
        self._k_n = bound if aco.k_n is None else aco.k_n
        self._streams = streams(seed, aco.ants)
        self._ants_per_call = max(_CELLS_PER_CALL // (layout.row_cells * bound), 1)
        self._tau = self._attraction = np.ones((1, layout.row_cells))
        self.plans = Plans(
            cells=np.zeros((aco.ants + 1, layout.choices.containers.sum()), np.uint32),
            trucks=np.full(aco.ants + 1, FAILED, np.int64),
            idle=np.zeros(aco.ants + 1, np.int64),
        )

    def run(self, herald: Herald, threads: int) -> str:
        """Iterate until the iterations or the time are spent; return any other reason to stop."""
        build = partial(self._build, herald)
        with ThreadTeam(self._aco.ants, threads) as team:
            for _ in range(self._aco.iterations):
                team.run(build)
                improved, most_trucks = keep_best(self.plans)
                herald.update(improved)
                if herald.out_of_time():
                    break
                if most_trucks * self._layout.row_cells > _MOST_CELLS:
                    return "The colony stopped early: its trails would not fit in memory."
                self._learn(most_trucks)
        return ""

    def _build(self, herald: Herald, ants: range) -> None:
        rule = self._layout.choices, self._attraction, float(self._aco.beta)
        for first in ants[:: self._ants_per_call]:
            end = min(first + self._ants_per_call, ants.stop)
            build_plans(*rule, self.plans, self._streams, first, end)
            if herald.out_of_time():
                break

    def _learn(self, most_trucks: int) -> None:
        aco = self._aco
        if aco.alpha == 0:
            return
        if (missing := most_trucks + 1 - len(self._tau)) > 0:
            self._tau = np.pad(self._tau, ((0, missing), (0, 0)), mode="edge")
        lay_trails(self._tau.ravel(), self.plans, float(aco.rho), float(aco.q), self._k_n)
        self._attraction = self._tau if aco.alpha == 1 else self._tau**aco.alpha
