"""Ruin and recreate, guided by prices that also prove a lower bound. It uses no LP solver."""

from dataclasses import dataclass, replace
from typing import ClassVar

from ...model import Problem
from ..core.threads import side_by_side
from ..core.warm_up import warm_up_problems
from ..interface import Budget, Outcome, require_range
from ..kernels.pricing import pricing_remark
from ..search.construction import SEARCH_RULES
from ..search.context import Context
from ..search.descent import descend
from ..search.rounds import MOST_THREADS, searches
from ..search.warm_up import warm_up_phases, warming_up_search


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

    supports: ClassVar = SEARCH_RULES

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    def warm_up(self, problem: Problem | None = None) -> None:
        with warming_up_search():
            for toy in warm_up_problems(problem):
                warm_up_phases(toy)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        if self.iterations is not None:
            budget = replace(budget, threads=1)
        context = Context.start(problem, budget)
        if self.iterations is not None:
            context.steps_left = self.iterations * problem.containers
        descend(context)
        contexts = context.copies(min(budget.threads, MOST_THREADS))
        side_by_side(searches(contexts), contexts[0].budget.stop)
        return context.best.finish(pricing_remark(context.slots, context.timeline))
