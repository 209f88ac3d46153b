"""Rounds of ever longer searches, with better prices now and then.

The two jobs of a priced search: a smaller fleet, and a lower cost with the same fleet.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..core.feasibility import match
from ..core.prices import Prices
from ..core.schedule import Schedule, schedule_of, within_capacity
from ..core.threads import Method, until
from ..heuristics.greedy import greedy_schedule
from ..kernels.residual import residual_after
from ..kernels.subgradient import Climb, effort_of
from .context import Context
from .priced_search import Search

_FIRST_STEPS_PER_CONTAINER = 10
_MOST_FIRST_STEPS = 100_000
_GROWTH = 1.35
_ROUNDS_PER_CLIMB = 3
_HEAD_START = 1  # Rounds for the fleet before the cost gets any.


class _Kind(NamedTuple):
    """Whether a round starts from a climb's routes or the best plan, and how far down it aims."""

    fleet_from_sample: bool
    cost_from_sample: bool
    share_of_gap: float


# One round in four aims just below the best plan, in case the bound is out of reach.
_CYCLE = (
    _Kind(True, True, 1),
    _Kind(False, False, 1),
    _Kind(True, False, 1),
    _Kind(False, False, 0.25),
)


class SearchRounds:
    """The fewest trucks, or with a ``fleet`` the least cost.

    Searches that run side by side differ in their ``variant``, which picks their parameters.
    """

    def __init__(self, context: Context, fleet: int | None, variant: int = 0) -> None:
        self.fleet = fleet
        self._context = context
        self._variant = variant
        # The short climbs before the first of full length get rounds that are as short.
        self.rounds = min(context.last_climb(fleet).number, 0)
        containers = int(context.slots.containers.sum())
        self._first_steps = min(_FIRST_STEPS_PER_CONTAINER * containers, _MOST_FIRST_STEPS)

    def play_round(self) -> None:
        """Climb if that is due, and search from the climb's routes or from the best plan."""
        context = self._context
        best = self._context.best
        number = self.rounds
        climb = self._climb()
        attempt = max(number, 0) + 2 * self._variant
        prices = context.best_prices(self.fleet)
        steps = int(self._first_steps * (_GROWTH**number if number >= 0 else effort_of(number + 1)))
        kind = _CYCLE[number % len(_CYCLE) if number > 1 else 0]
        if self.fleet is not None:
            start = self._sample(climb, self.fleet) if kind.cost_from_sample else best.schedule
            cut_cost(context, prices, start, steps, attempt)
        elif not best.fleet_proven:
            spare = best.trucks - max(best.trucks_bound, 1)
            trucks = best.trucks - max(int(kind.share_of_gap * spare), min(spare, 1))
            sample = self._sample(climb, trucks) if kind.fleet_from_sample else None
            shrink_fleet(
                context, prices, sample or context.richest_first(prices), trucks, steps, attempt
            )
        self.rounds += 1

    def _climb(self) -> Climb:
        """Climb at first in every round and later in some, unless another method is ahead."""
        context = self._context
        number = self.rounds
        last = context.last_climb(self.fleet)
        best = context.best.priced_bound(self.fleet)
        if best is not None and best.bound > last.bound > 0:
            return last
        due = number + 1 if number <= 1 else 2 + number // _ROUNDS_PER_CLIMB
        return context.climb_to(min(due, last.number + 1), self.fleet, wait=best is None)

    def _sample(self, climb: Climb, trucks: int) -> Schedule:
        """Give the trucks some of the climb's routes, which share out work as a plan must."""
        if not (routes := len(climb.routes.length)):
            return self._context.richest_first(climb.prices)
        rows = (np.arange(trucks) + (self._variant + max(self.rounds, 0)) * trucks) % routes
        return within_capacity(self._context.slots, climb.routes.rows(rows))


class Rounds(Protocol):
    """A method's pursuit of the fewest trucks, or with a ``fleet`` of the least cost."""

    fleet: int | None
    rounds: int

    def play_round(self) -> None:
        """Try again, harder than the last time."""


def both_objectives(context: Context, pursue: Callable[[Context, int | None], Rounds]) -> Method:
    """Shrink the fleet, and whenever it does not shrink cut the cost, until both are proven."""
    best = context.best
    budget = context.budget
    trucks = None
    cost = None
    rounds_due = 0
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
            before = best.trucks
            trucks = trucks or pursue(context, None)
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
    best = context.best
    growth = 1
    while trucks < best.trucks and steps > 0 and not context.over():
        search = Search(context, prices, start, trucks, attempt, frozen)
        for _ in search.run(steps if trucks == best.trucks - 1 else steps - steps // 3):
            if best.trucks <= trucks:
                return
        start = search.schedule
        steps = steps - search.steps
        more = max(int(search.left * trucks / context.slots.containers.sum()), 1)
        if trucks + more < best.trucks and not context.budget.expired():
            _offer_with_more_trucks(context, start)
        trucks = trucks + growth * more
        growth = 2 * growth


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
    best = context.best
    fleet = context.best.fleet
    if not (best.cost_settled or context.over()):
        for _ in Search(context, prices, start, fleet, attempt).run(steps, best.cost):
            if best.cost_settled or best.fleet != fleet:
                return
