"""Ruin and recreate, guided by prices that also prove a lower bound. It uses no LP solver."""

from dataclasses import dataclass
from functools import cache, partial
from typing import ClassVar

from ...model import RULES, Problem
from ..core.threads import Method, side_by_side
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget, Outcome, require_range
from ..kernels.pricing import pricing_remark
from ..search.context import Context
from ..search.priced_search import Search
from ..search.rounds import SearchRounds, both_objectives

MOST_THREADS = 16
"""More would mostly wait for Python's global lock."""


@dataclass(frozen=True)
class Lns:
    """Priced ruin and recreate, which stops once both objectives are proven.

    Attributes
    ----------
    iterations
        A limit on the search: an iteration is one step per container. By default there is none.
        With one, the search keeps to one thread, so that the same seed gives the same plan.
    """

    iterations: int | None = None

    supports: ClassVar = RULES

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    @staticmethod
    @cache
    def warm_up() -> None:
        context = Context.start(WARM_UP_PROBLEM, Budget())
        prices = context.climb_to(1, None).prices
        list(Search(context, prices, context.best.schedule, 1, 0).run(1))

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        context = Context.start(problem, budget)
        threads = min(budget.threads, MOST_THREADS)
        if self.iterations is not None:
            context.steps_left = self.iterations * problem.containers
            threads = 1
        contexts = context.copies(threads)
        side_by_side(searches(contexts), contexts[0].budget.stop)
        return context.best.finish(pricing_remark(context.slots, context.timeline))


def searches(contexts: list[Context]) -> list[Method]:
    """Return a search for each context, all with different parameters."""
    variants = (partial(SearchRounds, variant=variant) for variant in range(len(contexts)))
    return list(map(both_objectives, contexts, variants))
