"""The improved ant colony of Fan, Guo and Li (2018), sections 2.1 to 2.4."""

from copy import copy
from dataclasses import dataclass
from functools import cache, partial
from threading import Event
from typing import Any, ClassVar

import numpy as np

from ...model import ALL_RULES, RULES, Problem
from ..core.bounds import workload_bound
from ..core.costs import costed_slots
from ..core.incumbent import Incumbent
from ..core.prices import Floats
from ..core.schedule import as_trips
from ..core.threads import Method, available_cores, side_by_side
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget, Outcome, require_range
from ..kernels.rng import streams
from ..kernels.timeline import timeline_of
from ..search.construction import greedy_schedule, warm_up_construction
from .aco_kernels import (
    DONE,
    EPSILON,
    FAILED,
    TABLE,
    TAU_FLOOR,
    PheromoneLayout,
    Plans,
    build_plans,
    keep_best,
    lay_pheromone,
)
from .aco_parts import AntPlan, ant_plan, builder_with_own_rule, checked_pheromone

_MOST_CELLS = 30_000_000  # 240 MB of pheromone. An ant reads each at most once, in about 0.1 s.
_MOST_STORED_TRIPS = 30_000_000
_CELLS_PER_CALL = 5_000_000
_OWN_RULE_SLOWDOWN = 20
_PAUSE_S = 0.0002
_ENDED = -1  # In place of a table's number, it calls every thread out of the kernel.
_STOPPED_EARLY = "The colony stopped early: its pheromone would not fit in memory."


@dataclass(frozen=True)
class Aco:
    """The paper's ant colony, with its settings as defaults.

    A subclass may replace `heuristic`, `choice_rule` and `update_pheromone`. Here they state what
    the kernels do faster. The first two run inside an ant's loop, so Numba compiles them, and their
    ``self`` has only the attributes that are numbers, text or None. A subclass supports no rule
    until it sets ``supports``, to at most those of this class.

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

    supports: ClassVar[tuple[str, ...]] = (*RULES, "imports", "held-appointments")
    tunable: ClassVar = {
        "ants": (5, 100),
        "alpha": (0.0, 3.0),
        "beta": (0.0, 10.0),
        "rho": (0.01, 0.9, "log"),
        "q": (1.0, 1000.0, "log"),
    }

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if next(base for base in cls.__mro__ if "supports" in vars(base)) is Aco:
            cls.supports = ()

    def __post_init__(self) -> None:
        # Within these ranges, no weight in equation (13) overflows or vanishes.
        require_range(self, ants=(1, 10_000), iterations=(1, 10**9), k_n=(0, 10**9))
        require_range(self, alpha=(0, 10), beta=(0, 20), rho=(0, 1), q=(0, 10**9))
        for rule in ALL_RULES:
            if rule in self.supports and rule not in Aco.supports:
                raise ValueError(f"supports names {rule}, a rule that the ants do not keep")

    def heuristic(self, candidates: Any) -> Floats:
        """Return η for each trip that the ant may choose next: equations (14) and (15).

        ``candidates`` has an array of whole numbers under each of these names:

        - ``order``, its index in `Problem.orders`;
        - ``start_min``, the earliest start, and ``wait_min``, the yard wait until then;
        - ``slack_min``, how much later its slot would let it start, and ``duration_min``;
        - ``cost``, which grows with the container's CO₂;
        - ``dual``, 1 for an export that seeks an import, and for the imports that it then weighs;
        - ``containers_left`` of its order, and ``places_left`` at its gate.
        """
        return 1 - candidates.wait_min / max(candidates.wait_min.sum(), 1) + EPSILON

    def choice_rule(self, tau: Floats, eta: Floats) -> Floats:
        """Return a weight for each candidate: equation (13).

        The ant draws one with a chance in proportion to its weight, or evenly if all are 0.
        """
        return tau**self.alpha * eta**self.beta

    def update_pheromone(self, tau: Floats, plans: list[AntPlan], best: AntPlan) -> Floats:
        """Return the pheromone for the next iteration: equation (12).

        ``tau`` has a cell for each choice, begins at 1, and may be changed in place. ``plans`` are
        those of this iteration, the best first, and ``best`` is the best so far. An iteration in
        which no ant finished has no update. Here ``k_n`` is never None.
        """
        tau = np.maximum(tau * (1 - self.rho), TAU_FLOOR)
        for plan, share in [*((plan, 1) for plan in plans), (best, 2)]:
            tau[plan.cells] += share * self.q / max(plan.trucks - (self.k_n or 0), 1) ** 2
        return tau

    def warm_up(self) -> None:
        """Compile the kernels, or load them from the cache, and compile a subclass's parts."""
        _warm_up_kernels()
        if _has_own_rule(self):
            slots = costed_slots(WARM_UP_PROBLEM)
            best = Incumbent(WARM_UP_PROBLEM, slots, Budget())
            _Colony(self, PheromoneLayout(WARM_UP_PROBLEM, slots), best, 1, Budget()).build(0)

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


@cache
def _warm_up_kernels() -> None:
    warm_up_construction()
    Aco(ants=1, iterations=1).solve(WARM_UP_PROBLEM, Budget())


def _replaces(aco: Aco, part: str) -> bool:
    return getattr(type(aco), part) is not getattr(Aco, part)


def _has_own_rule(aco: Aco) -> bool:
    return _replaces(aco, "heuristic") or _replaces(aco, "choice_rule")


class _Colony:
    """The pheromone and the plans of one run."""

    def __init__(
        self, aco: Aco, layout: PheromoneLayout, best: Incumbent, bound: int, budget: Budget
    ) -> None:
        self._aco = copy(aco)
        if aco.k_n is None:  # Unlike `replace`, this works whatever a subclass's constructor takes.
            object.__setattr__(self._aco, "k_n", bound)
        self._layout = layout
        self._best = best
        self._budget = budget
        self._has_own_rule = _has_own_rule(aco)
        self._has_own_update = _replaces(aco, "update_pheromone")
        self._build_plans = partial(build_plans, layout.choices, None)
        if self._has_own_rule:
            self._build_plans = builder_with_own_rule(aco, layout.choices)
        self._streams = streams(budget.seed, aco.ants)
        self._ants_per_call = max(_CELLS_PER_CALL // (layout.row_cells * bound), 1)
        if self._has_own_rule:
            self._ants_per_call = max(self._ants_per_call // _OWN_RULE_SLOWDOWN, 1)
        self._tau = np.ones((1, layout.row_cells))
        cells, starts = np.zeros((2, aco.ants + 1, layout.choices.containers.sum()), np.uint32)
        trucks = np.full(aco.ants + 1, FAILED, np.int64)
        cost = np.zeros(aco.ants + 1, np.int64)
        self._plans = Plans(cells, starts, trucks, cost)
        self._counts = np.zeros(TABLE + 1, np.int64)
        self._in_use = self._tau, 0
        self._best_iteration = 0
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
            for iteration, sent in enumerate(range(0, most, aco.ants), 1):
                for left in range(min(aco.ants, most - sent), 0, -at_once):
                    self.build(min(left, at_once))
                    if self._counts[TABLE] == _ENDED:
                        return
                    if best.out_of_time():
                        break
                best.evaluations = int(self._counts[DONE])
                improved, most_trucks = keep_best(plans)
                if improved:
                    self._best_iteration = iteration
                    best.offer(self._layout.decode(plans.cells[-1], plans.starts[-1]))
                best.report_if_due()
                if best.out_of_time():
                    return
                if most_trucks * self._layout.row_cells > _MOST_CELLS:
                    self._message = _STOPPED_EARLY
                    return
                self._learn(most_trucks, iteration)
                yield
        finally:
            self._counts[TABLE] = _ENDED

    def _help(self, stop: Event) -> Method:
        try:
            while not stop.wait(_PAUSE_S):
                yield self.build(0)
        finally:  # Or else the leader would wait for ever for an ant whose own rule failed.
            self._counts[TABLE] = _ENDED

    def build(self, release: int) -> None:
        """Release so many ants, and take part in building their plans."""
        attraction, table = self._in_use
        beta = float(self._aco.beta)
        self._build_plans(
            attraction, beta, self._plans, self._streams, self._counts, table, release
        )

    def _learn(self, most_trucks: int, iteration: int) -> None:
        aco = self._aco
        attraction, table = self._in_use
        if aco.alpha == 0 and not (self._has_own_rule or self._has_own_update):
            return
        if (missing := most_trucks + 1 - len(self._tau)) > 0:
            self._tau = np.pad(self._tau, ((0, missing), (0, 0)), mode="edge")
            attraction = self._tau if aco.alpha == 1 or self._has_own_rule else self._tau.copy()
            self._in_use = (attraction, table + 1)
            self._counts[TABLE] = table + 1
        tau = self._tau.ravel()
        if self._has_own_update:
            self._update_by_own_method(tau, iteration)
        else:
            lay_pheromone(tau, self._plans, float(aco.rho), float(aco.q), aco.k_n or 0)
        if attraction is not self._tau:
            attraction[:] = self._tau**aco.alpha

    def _update_by_own_method(self, tau: Floats, iteration: int) -> None:
        plans = self._plans
        ranked = np.lexsort((plans.cost[:-1], plans.trucks[:-1]))
        finished = [ant_plan(plans, m, iteration) for m in ranked if plans.trucks[m] != FAILED]
        if finished:
            best = ant_plan(plans, -1, self._best_iteration)
            updated = self._aco.update_pheromone(tau, finished, best)
            tau[:] = checked_pheromone(self._aco, updated, len(tau))
