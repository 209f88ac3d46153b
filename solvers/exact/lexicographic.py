"""Fewest trucks, then fewest idle minutes: the two searches that each general exact solver runs."""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

from ...model import Problem, Slots
from ..core.bounds import workload_bound
from ..core.incumbent import Incumbent
from ..core.prices import Objective
from ..core.schedule import Schedule
from ..heuristics.greedy import greedy_incumbent
from ..interface import Budget, Outcome
from ..kernels.timeline import timeline_of

_BOUND_TOLERANCE = 1e-4


class Goal(NamedTuple):
    """One integer to minimise.

    Attributes
    ----------
    least
        A known bound: a plan that reaches it ends the search.
    most
        The cutoff: plans worth more are of no interest.
    objective
        What the integer is: by default, the trucks.
    start
        A plan worth at most ``most`` to start from.
    """

    least: int
    most: int
    objective: Objective = Objective()
    start: Schedule | None = None

    @property
    def fleet(self) -> int | None:
        """The trucks that the objective allows, or None if it counts them."""
        return self.objective.fleet

    @property
    def most_trucks(self) -> int:
        """The most trucks that a plan of interest has."""
        return self.most if self.fleet is None else self.fleet

    def whole_bound(self, bound: float) -> int:
        """Round up a solver's bound, forgiving its noise. It says nothing beyond the cutoff."""
        return ceil(min(max(bound - _BOUND_TOLERANCE, self.least), self.most + 1))


Tell = Callable[[Schedule | None, float], None]
"""Takes a plan or None, and a bound, as a back end finds them."""

BackEnd = Callable[[Goal, Budget, Tell], None]
"""It returns when it has told of a proof, or when the budget ends."""


def minimise(back_end: BackEnd, goal: Goal, best: Incumbent, budget: Budget) -> None:
    """Run one search, and pass its plans and bounds to ``best``."""

    def tell(plan: Schedule | None, bound: float) -> None:
        if plan is not None:
            best.offer(plan)
        in_hand = best.trucks if goal.fleet is None else best.cost
        best.prove(min(goal.whole_bound(bound), in_hand), goal.fleet)

    if not budget.expired():
        back_end(goal, budget, tell)


def plans_only(best: Incumbent) -> Tell:
    """Return what a search of only some plans tells: its bounds prove nothing, and are dropped."""

    def tell(plan: Schedule | None, _bound: float) -> None:
        if plan is not None:
            best.offer(plan)

    return tell


def first_incumbent(problem: Problem, slots: Slots, budget: Budget) -> Incumbent:
    """Return the greedy plan and the workload bound, between which the fewest trucks lie."""
    best = greedy_incumbent(problem, slots, timeline_of(slots, problem.drivers), budget)
    best.prove(workload_bound(slots))
    return best


def solve_lexicographically(back_end: BackEnd, best: Incumbent, budget: Budget) -> Outcome:
    """Prove the fewest trucks, whatever the yard's fleet, and then the least CO₂ with that many."""
    if not best.fleet_proven:
        minimise(back_end, Goal(best.trucks_bound, best.trucks, start=best.schedule), best, budget)
    if best.fleet_proven and not best.cost_settled:
        goal = Goal(best.cost_bound, best.cost, Objective(best.trucks), best.schedule)
        minimise(back_end, goal, best, budget)
    return best.finish()


def too_large(size: int, limit: int, unit: str) -> Outcome:
    """Decline an instance whose model would have ``size`` of ``unit``."""
    message = (
        f"The model would have {size:,} {unit}, and the limit is {limit:,}. Use colgen or lns."
    )
    return Outcome(status="unsupported", message=message)
