"""The most containers that the fleet, the quotas and the windows allow, when not all fit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import monotonic
from typing import ClassVar

import numpy as np

from ....model import Problem, Trip
from ....model.slots import Ints
from ...core.bookings import most_bookable
from ...core.costs import CostedSlots, costed_slots
from ...core.incumbent import Incumbent
from ...core.schedule import as_trips, from_trips
from ...interface import Budget, Outcome
from ...kernels.rng import streams
from ...kernels.timeline import timeline_of
from ...search.construction import greedy_schedule
from ...search.context import Context
from .solver import Colgen, optimise

Found = Callable[[Sequence[Trip], int], None]
"""Takes a partial plan, and a proven bound on the containers that any plan delivers."""

_SHARE_FOR_CONTAINERS = 0.85


class _PartialIncumbent(Incumbent):
    partial: ClassVar[bool] = True

    @property
    def cost_settled(self) -> bool:
        return self.cost <= self.cost_bound


def deliver_most(problem: Problem, budget: Budget, found: Found) -> None:
    """Find the most containers, and then fewer trucks and less CO₂ for the same ones.

    ``budget.start`` may be a partial plan.
    """
    slots = costed_slots(problem)
    bookable = most_bookable(slots)
    if not bookable.any() or problem.yard.trucks == 0:
        found((), 0)
        return
    deadline = monotonic() + _SHARE_FOR_CONTAINERS * budget.remaining_s()
    best = _most_containers(problem, slots, bookable, replace(budget, deadline=deadline), found)

    delivered = np.bincount(slots.order[best.schedule.booked()], minlength=len(bookable)).tolist()
    orders = (replace(o, containers=n) for o, n in zip(problem.orders, delivered, strict=True))

    def tidier(outcome: Outcome) -> None:
        if outcome.trips is not None:
            found(outcome.trips, problem.containers - best.cost_bound)

    budget = replace(budget, report=tidier, start=as_trips(problem, slots, best.schedule))
    Colgen().solve(replace(problem, orders=tuple(orders)), budget)


def _most_containers(
    problem: Problem, slots: CostedSlots, bookable: Ints, budget: Budget, found: Found
) -> Incumbent:
    """Run `colgen` with the containers left over as its cost, from greedy's fullest routes."""

    def report(_: Outcome) -> None:
        found(as_trips(problem, slots, best.schedule), problem.containers - best.cost_bound)

    timeline = timeline_of(slots, problem.drivers)
    greedy = greedy_schedule(slots._replace(containers=bookable), timeline)
    fleet = min(greedy.trucks, problem.yard.trucks or greedy.trucks)
    best = _PartialIncumbent(problem, slots, replace(budget, report=report))
    best.trucks_bound = fleet
    best.cost_bound = problem.containers - int(bookable.sum())
    starts = [greedy, from_trips(problem, slots, budget.start)] if budget.start else [greedy]
    for start in starts:
        best.offer(start.ranked(np.ones(len(slots.order))).resized(fleet))
    optimise(Context(slots, timeline, best, budget, streams(budget.seed, 1)[0]))
    best.finish()
    return best
