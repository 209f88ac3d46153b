"""What the rounds of both relaxations share: their goal, their time and their search."""

from dataclasses import replace
from time import monotonic

import numpy as np

from ...core.prices import Objective
from ...core.schedule import Schedule, within_capacity
from ...heuristics.lns.context import Context
from ...heuristics.lns.phases import cut_cost, shrink_fleet
from ...interface import Budget
from ..lexicographic import Goal

MOST_STARTS = 5_000_000
"""With more possible starts, no flow model is built."""

_FIRST_TURN_S = 0.3
_STEPS_PER_CONTAINER = 10
_MOST_STEPS = 60_000
_FREE_TRUCKS = 60


class BoundRounds:
    """Rounds of rising effort: for the fewest trucks, or with a ``fleet`` the least cost."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        self.fleet, self.rounds, self._searches = fleet, 0, 0
        self._context, self._random = context, np.random.default_rng(context.budget.seed)

    def _goal(self) -> Goal:
        """Return what is worth looking for: a fleet at its bound, or any lower cost."""
        best = self._context.best
        if self.fleet is None:
            return Goal(best.trucks_bound, best.trucks_bound)
        return Goal(best.cost_bound, best.cost - 1, Objective(self.fleet, best.partial))

    def _turn(self, doublings: float) -> Budget:
        """Return the time for one step of a round."""
        budget = self._context.budget
        ends = monotonic() + _FIRST_TURN_S * 2**doublings
        return replace(budget, deadline=min(budget.deadline, ends))

    def _search(self, start: Schedule) -> None:
        """Let the search of `lns` make a plan of routes that are nearly one."""
        context, growth = self._context, 1.5**self.rounds
        if context.over():
            return
        prices, start = context.best_prices(self.fleet), within_capacity(context.slots, start)
        steps = int(
            min(_STEPS_PER_CONTAINER * context.slots.containers.sum(), _MOST_STEPS) * growth
        )
        if self.fleet is None:
            trucks = max(context.best.trucks_bound, 1)
            # Most of a large fleet drives copies of the same few routes, and can stay as it is.
            free = int((_FREE_TRUCKS + 2 * len(context.slots.containers)) * growth)
            frozen = max(min(trucks, len(start.length)) - free, 0)
            shrink_fleet(context, prices, start, trucks, steps, self._searches, frozen)
        else:
            cut_cost(context, prices, start, steps, self._searches)
        self._searches += 1

    def _search_from_best(self) -> None:
        """Make use of a round in which the relaxation was not solved."""
        self._search(self._context.richest_first(self._context.best_prices(self.fleet)))

    def _close_gap(self, number: int) -> None:
        """Solve the flow model on the trips that can still be of use, as in round ``number``."""
        # The flow model's modules take long to import, and most runs never get here.
        from .reduced_cost_fixing import close_gap

        if not self._context.over() and self._context.slots.starts <= MOST_STARTS:
            # Each proof starts afresh, so its turns grow faster and less time goes to waste.
            close_gap(self._context, self._goal(), self._turn(1.5 * number))
