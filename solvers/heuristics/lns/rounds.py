"""Rounds of ever longer searches, with better prices now and then."""

from typing import NamedTuple

import numpy as np

from ...core.schedule import Schedule, within_capacity
from ...kernels.subgradient import Climb, effort_of
from .context import Context
from .phases import cut_cost, shrink_fleet

_FIRST_STEPS_PER_CONTAINER = 10
_MOST_FIRST_STEPS = 100_000
_GROWTH = 1.35
_ROUNDS_PER_CLIMB = 3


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
        self.fleet, self._context, self._variant = fleet, context, variant
        # The short climbs before the first of full length get rounds that are as short.
        self.rounds = min(context.last_climb(fleet).number, 0)
        containers = int(context.slots.containers.sum())
        self._first_steps = min(_FIRST_STEPS_PER_CONTAINER * containers, _MOST_FIRST_STEPS)

    def play_round(self) -> None:
        """Climb if that is due, and search from the climb's routes or from the best plan."""
        context, best, number = self._context, self._context.best, self.rounds
        climb, attempt = self._climb(), max(number, 0) + 2 * self._variant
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
        context, number = self._context, self.rounds
        last, best = context.last_climb(self.fleet), context.best.priced_bound(self.fleet)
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
