"""The improved ant colony of Fan, Guo and Li (2018), sections 2.1 to 2.4."""

from dataclasses import dataclass
from functools import cache
from threading import Event
from typing import ClassVar

import numpy as np

from ...model import RULES, Problem
from ..core.bounds import workload_bound
from ..core.costs import costed_slots
from ..core.incumbent import Incumbent
from ..core.schedule import as_trips
from ..core.threads import Method, available_cores, side_by_side
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget, Outcome, require_range
from ..kernels.rng import streams
from ..kernels.timeline import timeline_of
from ..search.construction import greedy_schedule, warm_up_construction
from .aco_kernels import (
    DONE,
    FAILED,
    TABLE,
    PheromoneLayout,
    Plans,
    build_plans,
    keep_best,
    lay_pheromone,
)

_MOST_CELLS = 30_000_000  # 240 MB of pheromone. An ant reads each at most once, in about 0.1 s.
_MOST_STORED_TRIPS = 30_000_000
_CELLS_PER_CALL = 5_000_000
_PAUSE_S = 0.0002
_STOPPED_EARLY = "The colony stopped early: its pheromone would not fit in memory."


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

    supports: ClassVar = (*RULES, "imports", "held-appointments")
    tunable: ClassVar = {
        "ants": (5, 100),
        "alpha": (0.0, 3.0),
        "beta": (0.0, 10.0),
        "rho": (0.01, 0.9, "log"),
        "q": (1.0, 1000.0, "log"),
    }

    def __post_init__(self) -> None:
        # Within these ranges, no weight in equation (13) overflows or vanishes.
        require_range(self, ants=(1, 10_000), iterations=(1, 10**9), k_n=(0, 10**9))
        require_range(self, alpha=(0, 10), beta=(0, 20), rho=(0, 1), q=(0, 10**9))

    @staticmethod
    @cache
    def warm_up() -> None:
        """Compile the kernels, or load them from the cache."""
        warm_up_construction()
        Aco(ants=1, iterations=1).solve(WARM_UP_PROBLEM, Budget())

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem)
        layout = PheromoneLayout(problem, slots)
        bound = workload_bound(slots, problem.drivers)
        stored_trips = (self.ants + 1) * problem.containers
        if layout.row_cells * bound > _MOST_CELLS / 2 or stored_trips > _MOST_STORED_TRIPS:
            message = "The pheromone and plans of aco would not fit in memory here; try lns."
            return Outcome(status="unsupported", message=message)

        best = Incumbent(problem, slots, budget)
        message = _Colony(self, layout, best, bound, budget).run()
        if best.schedule.trucks:
            return best.finish(message)
        plan = greedy_schedule(slots, timeline_of(slots, problem.drivers))
        return Outcome(
            trips=as_trips(problem, slots, plan),
            message="No ant finished a plan, so the colony fell back on that of greedy.",
            evaluations=best.evaluations,
            greedy_start=True,
            fallback=True,
        )


class _Colony:
    """The pheromone and the plans of one run."""

    def __init__(
        self, aco: Aco, layout: PheromoneLayout, best: Incumbent, bound: int, budget: Budget
    ) -> None:
        self._aco = aco
        self._layout = layout
        self._best = best
        self._budget = budget
        self._k_n = bound if aco.k_n is None else aco.k_n
        self._streams = streams(budget.seed, aco.ants)
        self._ants_per_call = max(_CELLS_PER_CALL // (layout.row_cells * bound), 1)
        self._tau = np.ones((1, layout.row_cells))
        cells, starts = np.zeros((2, aco.ants + 1, layout.choices.containers.sum()), np.uint32)
        trucks = np.full(aco.ants + 1, FAILED, np.int64)
        cost = np.zeros(aco.ants + 1, np.int64)
        self._plans = Plans(cells, starts, trucks, cost)
        self._counts = np.zeros(TABLE + 1, np.int64)
        self._in_use = self._tau, 0
        self._message = ""

    def run(self) -> str:
        """Iterate until the budget or the iterations are spent; return any other reason to stop."""
        stop = Event()
        threads = min(self._budget.threads, self._aco.ants, available_cores())
        side_by_side([self._lead(threads), *(self._help(stop) for _ in range(threads - 1))], stop)
        return self._message

    def _lead(self, threads: int) -> Method:
        aco = self._aco
        best = self._best
        plans = self._plans
        most = min(aco.ants * aco.iterations, self._budget.evaluations or 2**62)
        at_once = self._ants_per_call * threads
        try:
            for sent in range(0, most, aco.ants):
                for left in range(min(aco.ants, most - sent), 0, -at_once):
                    self._build(min(left, at_once))
                    if best.out_of_time():
                        break
                best.evaluations = int(self._counts[DONE])
                improved, most_trucks = keep_best(plans)
                if improved:
                    best.offer(self._layout.decode(plans.cells[-1], plans.starts[-1]))
                best.report_if_due()
                if best.out_of_time():
                    return
                if most_trucks * self._layout.row_cells > _MOST_CELLS:
                    self._message = _STOPPED_EARLY
                    return
                self._learn(most_trucks)
                yield
        finally:
            self._counts[TABLE] = -1

    def _help(self, stop: Event) -> Method:
        while not stop.wait(_PAUSE_S):
            yield self._build(0)

    def _build(self, release: int) -> None:
        attraction, table = self._in_use
        rule = self._layout.choices, attraction, float(self._aco.beta)
        build_plans(*rule, self._plans, self._streams, self._counts, table, release)

    def _learn(self, most_trucks: int) -> None:
        aco = self._aco
        attraction, table = self._in_use
        if aco.alpha == 0:
            return
        if (missing := most_trucks + 1 - len(self._tau)) > 0:
            self._tau = np.pad(self._tau, ((0, missing), (0, 0)), mode="edge")
            attraction = self._tau if aco.alpha == 1 else self._tau.copy()
            self._in_use = (attraction, table + 1)
            self._counts[TABLE] = table + 1
        lay_pheromone(self._tau.ravel(), self._plans, float(aco.rho), float(aco.q), self._k_n)
        if attraction is not self._tau:
            attraction[:] = self._tau**aco.alpha
