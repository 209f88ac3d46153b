"""Fewest trucks, then least cost: the two searches that each general exact solver runs."""

from collections.abc import Callable

from ...model import Problem
from ..core.bounds import workload_bound
from ..core.costs import CostedSlots
from ..core.incumbent import Incumbent
from ..core.objective import Goal
from ..core.schedule import Schedule
from ..interface import Budget, Outcome
from ..kernels.timeline import timeline_of
from ..search.construction import greedy_incumbent

Tell = Callable[[Schedule | None, float], None]
"""Takes a plan or None, and a bound, as a back end finds them."""

BackEnd = Callable[[Goal, Budget, Tell], None]
"""It returns when it has told of a proof, or when the budget ends."""


def minimise(back_end: BackEnd, goal: Goal, best: Incumbent, budget: Budget) -> None:
    """Run one search, and pass its plans and bounds to ``best``."""

    def tell(plan: Schedule | None, bound: float) -> None:
        if plan is not None:
            best.offer(plan)
        in_hand = best.trucks if goal.objective.counts_trucks else best.cost
        best.prove(min(goal.whole_bound(bound), in_hand), goal.objective)

    if not budget.expired():
        back_end(goal, budget, tell)


def plans_only(best: Incumbent) -> Tell:
    """Return what a search of only some plans tells: its bounds prove nothing, and are dropped."""

    def tell(plan: Schedule | None, _bound: float) -> None:
        if plan is not None:
            best.offer(plan)

    return tell


def first_incumbent(problem: Problem, slots: CostedSlots, budget: Budget) -> Incumbent:
    """Return the greedy plan and the workload bound, between which the fewest trucks lie."""
    best = greedy_incumbent(problem, slots, timeline_of(slots, problem.drivers), budget)
    best.prove(workload_bound(slots))
    return best


def solve_lexicographically(back_end: BackEnd, best: Incumbent, budget: Budget) -> Outcome:
    """Prove the fewest trucks, whatever the yard's fleet, and then the least CO₂ with that many."""
    if not best.fleet_proven:
        minimise(back_end, Goal(best.trucks_bound, best.trucks, start=best.schedule), best, budget)
    if best.fleet_proven and not best.cost_settled:
        goal = Goal(best.cost_bound, best.cost, best.least_cost, best.schedule)
        minimise(back_end, goal, best, budget)
    return best.finish()
