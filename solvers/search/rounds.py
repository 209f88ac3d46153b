"""Rounds of ever longer priced searches: for a smaller fleet, and for a lower cost with that fleet.

`both_objectives` takes turns between the two, for `SearchRounds` and for the rounds of `colgen`.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from ..core.incumbent import Incumbent
from ..core.objective import FEWEST_TRUCKS, Objective
from ..core.prices import Prices
from ..core.schedule import Schedule, within_capacity
from ..core.threads import Method, until
from ..kernels.subgradient import Phase, effort_of
from .construction import completed
from .context import Context
from .priced_search import WITH_WHOLE_PLANS, Search

MOST_THREADS = 16
"""More would mostly wait for Python's global lock."""

_FIRST_STEPS_PER_CONTAINER = 10
_MOST_FIRST_STEPS = 100_000
_GROWTH = 1.35
_ROUNDS_PER_PHASE = 3
_FURTHER_TURNS = 4
_BOLD_ATTEMPTS = 2
_HEAD_START = 1  # Rounds for the fleet before the cost gets any.


class _Kind(NamedTuple):
    """Whether a round starts from a phase's routes or the best plan, and how far down it aims."""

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
    """Rounds of the priced search, with better prices now and then.

    Searches that run side by side differ in their ``variant``, which picks their parameters.
    """

    def __init__(self, context: Context, objective: Objective, variant: int = 0) -> None:
        self.objective = objective
        self._context = context
        self._variant = variant
        # The short phases before the first of full length get rounds that are as short.
        self.rounds = min(context.last_phase(objective).number, 0)
        containers = int(context.slots.containers.sum())
        self._first_steps = min(_FIRST_STEPS_PER_CONTAINER * containers, _MOST_FIRST_STEPS)

    def play_round(self) -> None:
        """Run a phase if one is due, and search from its routes or from the best plan."""
        context = self._context
        best = context.best
        number = self.rounds
        phase = self._phase()
        attempt = max(number, 0) + 2 * self._variant
        prices = context.guiding_prices(self.objective)
        steps = int(self._first_steps * (_GROWTH**number if number >= 0 else effort_of(number + 1)))
        kind = _CYCLE[number % len(_CYCLE) if number > 1 else 0]
        if not self.objective.counts_trucks:
            start = best.schedule
            if kind.cost_from_sample and not context.slots.roster.is_replan:
                start = self._sample(phase, self.objective.fleet)
            cut_cost(context, prices, start, steps, attempt)
        elif not best.fleet_proven:
            spare = best.trucks - max(best.trucks_bound, 1)
            trucks = best.trucks - max(int(kind.share_of_gap * spare), min(spare, 1))
            if kind.fleet_from_sample:
                start = self._sample(phase, trucks)
            else:
                start = context.richest_first(prices)
            shrink_fleet(context, prices, start, trucks, steps, attempt)
        self.rounds += 1

    def _phase(self) -> Phase:
        """Run a phase in each early round and in some later, unless another method is ahead."""
        context = self._context
        number = self.rounds
        last = context.last_phase(self.objective)
        best = context.best.priced_bound(self.objective)
        if best is not None and best.bound > last.bound > 0:
            return last
        due = number + 1 if number <= 1 else 2 + number // _ROUNDS_PER_PHASE
        return context.run_phases_to(min(due, last.number + 1), self.objective, wait=best is None)

    def _sample(self, phase: Phase, trucks: int) -> Schedule:
        """Give the trucks some of the phase's routes, which share out work as a plan must."""
        routes = len(phase.routes.length)
        if routes < min(trucks, len(phase.prices.order)):  # Too few to cover the orders.
            return self._context.richest_first(phase.prices)
        rows = (np.arange(trucks) + (self._variant + max(self.rounds, 0)) * trucks) % routes
        return within_capacity(self._context.slots, phase.routes.rows(rows))


class Rounds(Protocol):
    """A method's pursuit of one objective."""

    objective: Objective
    rounds: int

    def play_round(self) -> None:
        """Try again, harder than the last time."""


def both_objectives(context: Context, pursue: Callable[[Context, Objective], Rounds]) -> Method:
    """Shrink the fleet, and whenever it does not shrink cut the cost, until both are proven."""
    best = context.best
    budget = context.budget
    trucks = None
    cost = None
    rounds_due = 0
    while not (context.over() or best.settled):
        if cost is not None and cost.objective != best.least_cost:
            cost = None
        behind = (cost.rounds if cost else 0) < rounds_due
        # A round ends early if another method settles its objective.
        if best.fleet_proven or (behind and not best.cost_settled):
            objective = best.least_cost
            context.budget = until(budget, partial(_is_settled, best, objective))
            cost = cost or pursue(context, objective)
            cost.play_round()
        else:
            context.budget = until(budget, lambda: best.fleet_proven)
            before = best.trucks
            trucks = trucks or pursue(context, FEWEST_TRUCKS)
            trucks.play_round()
            rounds_due = trucks.rounds - _HEAD_START if best.trucks == before else 0
        context.budget = budget
        best.report_if_due()
        yield


def _is_settled(best: Incumbent, cost: Objective) -> bool:
    return best.cost_settled or best.fleet != cost.fleet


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
        steps -= search.steps
        more = max(int(search.left * trucks / context.slots.containers.sum()), 1)
        if trucks + more < best.trucks and not context.budget.expired():
            context.offer(completed(context.slots, context.timeline, start))
        trucks += growth * more
        growth *= 2


def cut_cost(context: Context, prices: Prices, start: Schedule, steps: int, attempt: int) -> None:
    """Search for plans that cost less with the same fleet.

    Dual trips take many more steps to settle than idling does, so there the search has a few turns.
    A fleet that is not proven, or has defied the first attempts, may be so tight that the search
    never finds its way back to a whole plan. It then presses harder in each turn. If that fails
    too, a second search goes from the best plan to others that are whole.
    """
    best = context.best
    fleet = best.fleet

    def is_open() -> bool:
        return not (best.cost_settled or best.fleet != fleet or context.over())

    def improves(search: Search, steps: int) -> bool:
        found = False
        for is_better in search.run(steps, best.cost):
            found |= is_better
            if not is_open():
                break
        return found

    if not is_open():
        return
    search = Search(context, prices, start, fleet, attempt)
    found = improves(search, steps)
    if not context.truck_charge(best.least_cost):
        return
    is_tight = attempt >= _BOLD_ATTEMPTS or not best.fleet_proven
    for _ in range(_FURTHER_TURNS):
        if is_tight and not found:
            search.press_harder()
        if is_open() and (best.fleet_proven or not found):
            found |= improves(search, steps)
    if is_tight and search.left and not found and is_open():
        improves(
            Search(context, prices, best.schedule, fleet, WITH_WHOLE_PLANS), _FURTHER_TURNS * steps
        )


def searches(contexts: list[Context]) -> list[Method]:
    """Return a search for each context, all with different parameters."""
    variants = (partial(SearchRounds, variant=variant) for variant in range(len(contexts)))
    return list(map(both_objectives, contexts, variants))
