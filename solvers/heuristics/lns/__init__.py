"""Ruin and rebuild, guided by prices that also prove a lower bound. It uses no LP or MIP solver."""

from dataclasses import dataclass
from functools import cache

from ....model import Problem
from ...core.parameters import require_range
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from ...kernels.subgradient import Ascent
from .phases import Run, cut_idling, shrink_fleet, take_turns

_FIRST_STEPS_PER_CONTAINER = 10
_MOST_FIRST_STEPS = 100_000
_GROWTH = 1.35
_ROUNDS_PER_CLIMB = 3


@dataclass(frozen=True)
class Lns:
    """Priced ruin and rebuild, which stops once both objectives are proven.

    Attributes
    ----------
    iterations
        A limit on the search: an iteration is one step per container. By default there is none.
    """

    iterations: int | None = None

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    @staticmethod
    @cache
    def warm_up() -> None:
        run = Run.start(WARM_UP_PROBLEM, Budget())
        _Objective(run, run.best.fleet).play_round()
        shrink_fleet(run, Ascent(run.slots, run.timeline, None).prices, run.best.routes, 1, 1, 0)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        run = Run.start(problem, budget)
        if self.iterations is not None:
            run.steps_left = self.iterations * problem.containers
        take_turns(run, _Objective)
        return run.best.news()


class _Objective:
    """Rounds of ever longer searches, with better prices now and then."""

    def __init__(self, run: Run, fleet: int | None) -> None:
        self.fleet, self.rounds = fleet, 0
        self._run, self._ascent = run, Ascent(run.slots, run.timeline, fleet)
        containers = int(run.slots.containers.sum())
        self._steps = min(_FIRST_STEPS_PER_CONTAINER * containers, _MOST_FIRST_STEPS)

    def play_round(self) -> None:
        run, best, prices = self._run, self._run.best, self._ascent.prices
        if self.rounds == 1 or self.rounds % _ROUNDS_PER_CLIMB == 0:
            self._ascent.climb(run.budget)
            best.prove(self._ascent.bound, self.fleet, prices)
        if self.fleet is None:
            # Aim at the bound, or in case that is out of reach, just below the best plan.
            spare = best.trucks - best.trucks_bound
            trucks = best.trucks - max(spare // 4 if self.rounds % 2 else spare, 1)
            if spare:
                start = run.richest_first(prices)
                shrink_fleet(run, prices, start, trucks, self._steps, self.rounds)
        else:
            cut_idling(run, prices, best.routes, self._steps, self.rounds)
        self.rounds += 1
        self._steps = int(self._steps * _GROWTH)
