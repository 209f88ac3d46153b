"""The two jobs of a priced search: a smaller fleet, and a lower cost with the same fleet."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...core.matching import match
from ...core.portfolio import Method, until
from ...core.prices import Prices
from ...core.schedule import Schedule, schedule_of
from ...kernels.residual import residual_after
from ..greedy import greedy_schedule
from .context import Context
from .search import Search

_HEAD_START = 1  # Rounds for the fleet before the cost gets any.


class Rounds(Protocol):
    """A method's pursuit of the fewest trucks, or with a ``fleet`` of the least cost."""

    fleet: int | None
    rounds: int

    def play_round(self) -> None:
        """Try again, harder than the last time."""


def both_objectives(context: Context, pursue: Callable[[Context, int | None], Rounds]) -> Method:
    """Shrink the fleet, and whenever it does not shrink cut the cost, until both are proven."""
    best, budget, trucks, cost, rounds_due = context.best, context.budget, None, None, 0
    while not (context.over() or best.settled):
        if cost is not None and cost.fleet != best.fleet:
            cost = None
        behind = (cost.rounds if cost else 0) < rounds_due
        # A round ends early if another method settles its objective.
        if best.fleet_proven or (behind and not best.cost_settled):
            fleet = best.fleet
            context.budget = until(budget, lambda k=fleet: best.cost_settled or best.fleet != k)
            cost = cost or pursue(context, fleet)
            cost.play_round()
        else:
            context.budget = until(budget, lambda: best.fleet_proven)
            before, trucks = best.trucks, trucks or pursue(context, None)
            trucks.play_round()
            rounds_due = trucks.rounds - _HEAD_START if best.trucks == before else 0
        context.budget = budget
        best.report_if_due()
        yield


def shrink_fleet(
    context: Context,
    prices: Prices,
    start: Schedule,
    trucks: int,
    steps: int,
    attempt: int,
    frozen: int = 0,
) -> None:
    """Search for a plan with ``trucks``; failing that, add trucks for what is left over."""
    best, growth = context.best, 1
    while trucks < best.trucks and steps > 0 and not context.over():
        search = Search(context, prices, start, trucks, attempt, frozen)
        for _ in search.run(steps if trucks == best.trucks - 1 else steps - steps // 3):
            if best.trucks <= trucks:
                return
        start, steps = search.schedule, steps - search.steps
        more = max(int(search.left * trucks / context.slots.containers.sum()), 1)
        if trucks + more < best.trucks and not context.budget.expired():
            _offer_with_more_trucks(context, start)
        trucks, growth = trucks + growth * more, 2 * growth


def _offer_with_more_trucks(context: Context, schedule: Schedule) -> None:
    """Let `greedy` deliver what is left over with further trucks, if there are places for it."""
    left, room = residual_after(context.slots, schedule.booked())
    rest = context.slots._replace(containers=left, quota=room)
    if match(rest).sum() == left.sum() > 0:
        further = np.array(greedy_schedule(rest, context.timeline).trips())
        further[0] += len(schedule.length)
        context.offer(schedule_of(*np.concatenate([schedule.trips(), further], axis=1)))


def cut_cost(context: Context, prices: Prices, start: Schedule, steps: int, attempt: int) -> None:
    """Search for plans that cost less with the same fleet."""
    best, fleet = context.best, context.best.fleet
    if not (best.cost_settled or context.over()):
        for _ in Search(context, prices, start, fleet, attempt).run(steps, best.cost):
            if best.cost_settled or best.fleet != fleet:
                return
