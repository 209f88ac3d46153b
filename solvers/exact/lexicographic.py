"""Fewest trucks, then fewest idle minutes: the two searches that each general exact solver runs."""

from collections.abc import Callable
from math import ceil
from typing import Literal, NamedTuple

import numpy as np

from ...model import Problem, Slots
from ...model.emissions import plan_co2_kg
from ...model.slots import Ints
from ..core.bounds import least_idle, workload_bound
from ..core.schedule import assign_trucks
from ..heuristics.greedy import construct
from ..interface import Budget, Outcome

Starts = tuple[Ints, Ints]
"""A slot and a start for each trip."""

_BOUND_TOLERANCE = 1e-4


class Goal(NamedTuple):
    """One integer to minimise.

    Attributes
    ----------
    least
        A known bound: a plan that reaches it ends the search.
    most
        The cutoff: plans worth more are of no interest.
    fleet
        None to minimise trucks. Otherwise, minimise idle minutes with at most this many.
    start
        A plan worth at most ``most`` to start from.
    """

    least: int
    most: int
    fleet: int | None = None
    start: Starts | None = None

    @property
    def most_trucks(self) -> int:
        """The most trucks that a plan of interest has."""
        return self.most if self.fleet is None else self.fleet

    def value(self, slots: Slots, plan: Starts) -> int:
        """Return the trucks or the idle minutes of ``plan``."""
        return peak_trucks(slots, plan) if self.fleet is None else int(slots.idle[plan[0]].sum())

    def whole_bound(self, bound: float) -> int:
        """Round up a solver's bound, forgiving its noise. It says nothing beyond the cutoff."""
        return ceil(min(max(bound - _BOUND_TOLERANCE, self.least), self.most + 1))


class Answer(NamedTuple):
    """Where a search stands.

    Attributes
    ----------
    plan
        The best so far, if any is within the cutoff.
    bound
        No plan is worth less. It is one above the cutoff when the status is ``infeasible``.
    status
        ``open`` until proven: after the search, that means it ran out of time.
    """

    plan: Starts | None
    bound: int
    status: Literal["optimal", "infeasible", "open"] = "open"


Heard = Callable[[Starts | None, float], None]
"""Takes a plan or None, and a bound, as a back end finds them."""

Search = Callable[[Goal, Budget, Heard], None]
"""A back end. It returns when it has told of a proof, or when the budget ends."""


def pursue(
    search: Search,
    slots: Slots,
    goal: Goal,
    budget: Budget,
    on_answer: Callable[[Answer], None] = lambda answer: None,
) -> Answer:
    """Run one search, pass each improvement to ``on_answer``, and return the last."""
    best = Answer(goal.start, goal.least)
    value = goal.most + 1 if goal.start is None else goal.value(slots, goal.start)

    def heard(plan: Starts | None, bound: float) -> None:
        nonlocal best, value
        before = best
        if plan is not None and (worth := goal.value(slots, plan)) < value:
            best, value = best._replace(plan=plan), worth
        if (whole := min(goal.whole_bound(bound), value)) > best.bound:
            best = best._replace(bound=whole)
        if best is not before:
            on_answer(best)

    if goal.least < value and not budget.expired():
        search(goal, budget, heard)
    if best.bound < value:
        return best
    return best._replace(status="infeasible" if best.plan is None else "optimal")


def first_goal(slots: Slots) -> Goal:
    """Ask for the fewest trucks, between the workload bound and the greedy plan."""
    start = construct(slots)
    return Goal(workload_bound(slots), peak_trucks(slots, start), start=start)


def solve_in_stages(
    search: Search, problem: Problem, slots: Slots, goal: Goal, budget: Budget
) -> Outcome:
    """Prove the fewest trucks, whatever the yard's fleet, and then the least CO₂ with that many."""
    reported, trips = None, None

    def report(plan: Starts | None, trucks_bound: int, idle_bound: int) -> None:
        nonlocal reported, trips
        if plan is not None and plan is not reported:
            reported, trips = plan, assign_trucks(problem, slots, *plan)
            budget.report(Outcome(trips))
        budget.report(Outcome(None, trucks_bound, plan_co2_kg(problem, idle_bound)))

    least = least_idle(slots)
    report(goal.start, goal.least, least)
    plan, trucks, status = pursue(
        search, slots, goal, budget, lambda answer: report(answer.plan, answer.bound, least)
    )
    if status == "open" and plan is goal.start:
        budget.report(Outcome(message="The search did not improve on its greedy start."))
    fits = problem.yard.trucks is None or trucks <= problem.yard.trucks
    if plan is not None and status == "optimal" and fits:
        idle = int(slots.idle[plan[0]].sum())
        if plan_co2_kg(problem, idle) > plan_co2_kg(problem, least):
            goal = Goal(least, idle, trucks, plan)
            _, least, _ = pursue(
                search, slots, goal, budget, lambda best: report(best.plan, trucks, best.bound)
            )
    return Outcome(trips, trucks, plan_co2_kg(problem, least))


def peak_trucks(slots: Slots, plan: Starts) -> int:
    """Return the most trips under way at once, which is the trucks that ``plan`` needs."""
    slot, start = plan
    back = np.searchsorted(np.sort(start + slots.duration[slot]), np.sort(start), "right")
    return int((np.arange(1, len(slot) + 1) - back).max(initial=0))


def too_large(size: int, limit: int, unit: str) -> Outcome:
    """Decline an instance whose model would have ``size`` of ``unit``."""
    message = (
        f"The model would have {size:,} {unit}, and the limit is {limit:,}. Use colgen or lns."
    )
    return Outcome(status="unsupported", message=message)
