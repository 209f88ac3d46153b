"""Ruin and recreate, guided by prices that also prove a lower bound. It uses no LP solver."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from ....model import RULES, Problem
from ...core.parameters import require_range
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from ...kernels.pricing import pricing_remark
from ...kernels.subgradient import Subgradient
from .context import Context
from .phases import cut_idling, shrink_fleet, take_turns

_FIRST_STEPS_PER_CONTAINER = 10
_MOST_FIRST_STEPS = 100_000
_GROWTH = 1.35
_ROUNDS_PER_CLIMB = 3


@dataclass(frozen=True)
class Lns:
    """Priced ruin and recreate, which stops once both objectives are proven.

    Attributes
    ----------
    iterations
        A limit on the search: an iteration is one step per container. By default there is none.
    """

    iterations: int | None = None

    supports: ClassVar = RULES

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    @staticmethod
    @cache
    def warm_up() -> None:
        context = Context.start(WARM_UP_PROBLEM, Budget())
        _Objective(context, context.best.fleet).play_round()
        prices = Subgradient(context.slots, context.timeline, None).prices
        shrink_fleet(context, prices, context.best.schedule, 1, 1, 0)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        context = Context.start(problem, budget)
        if self.iterations is not None:
            context.steps_left = self.iterations * problem.containers
        take_turns(context, _Objective)
        return context.best.finish(pricing_remark(context.slots, context.timeline))


class _Objective:
    """Rounds of ever longer searches, with better prices now and then."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        self.fleet, self.rounds = fleet, 0
        self._context, self._subgradient = (
            context,
            Subgradient(context.slots, context.timeline, fleet),
        )
        containers = int(context.slots.containers.sum())
        self._steps = min(_FIRST_STEPS_PER_CONTAINER * containers, _MOST_FIRST_STEPS)

    def play_round(self) -> None:
        context, best, prices = self._context, self._context.best, self._subgradient.prices
        if self.rounds == 1 or self.rounds % _ROUNDS_PER_CLIMB == 0:
            self._subgradient.climb(context.budget)
            best.prove(self._subgradient.bound, self.fleet, prices)
        if self.fleet is None:
            # Aim at the bound, or in case that is out of reach, just below the best plan.
            spare = best.trucks - best.trucks_bound
            trucks = best.trucks - max(spare // 4 if self.rounds % 2 else spare, 1)
            if spare:
                start = context.richest_first(prices)
                shrink_fleet(context, prices, start, trucks, self._steps, self.rounds)
        else:
            cut_idling(context, prices, best.schedule, self._steps, self.rounds)
        self.rounds += 1
        self._steps = int(self._steps * _GROWTH)
