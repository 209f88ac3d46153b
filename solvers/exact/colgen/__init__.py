"""Column generation over routes: the fewest trucks with a certificate, then the least CO₂."""

from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import ClassVar

import numpy as np

from ....model import RULES, Certificate, Problem
from ...core.feasibility import explain_infeasibility
from ...core.prices import Prices
from ...core.warm_up import WARM_UP_PROBLEM
from ...heuristics.lns import Lns
from ...heuristics.lns.context import Context
from ...heuristics.lns.phases import take_turns
from ...interface import Budget, Outcome
from ...kernels.pricing import pricing_remark
from .generation import Generation
from .pricing import Pricer
from .rounds import Rounds

# Most runs are over sooner, and checking each plan on the way would take longer than they do.
_QUIET_S = 0.1


@dataclass(frozen=True)
class Colgen:
    """Exact: column generation, with a certificate that anyone can check."""

    supports: ClassVar = RULES

    @staticmethod
    @cache
    def warm_up() -> None:
        Lns.warm_up()
        context = Context.start(WARM_UP_PROBLEM, Budget())
        prices = Generation(context, None).prices
        Pricer(context.slots, context.timeline, None).minute_values(prices)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        context = Context.start(problem, budget, _QUIET_S)
        # Even counting trips proves a bound, so that a run stopped at once has a certificate too.
        orders, gates = len(context.slots.containers), len(context.slots.quota)
        context.best.prove(0, None, Prices(np.ones(orders), np.zeros(gates), 0.0))
        take_turns(context, Rounds)
        return context.best.finish(pricing_remark(context.slots, context.timeline))


def certify(problem: Problem, time_limit: float = 60) -> Certificate:
    """Return prices that prove the linear bound, or the best found in ``time_limit`` seconds."""
    if not problem.containers:
        return Certificate()
    if (no_plan := explain_infeasibility(problem)) and no_plan.certificate:
        return no_plan.certificate
    Colgen.warm_up()
    context = Context.start(problem, Budget(monotonic() + time_limit))
    generation = Generation(context, None)
    generation.converge(context.budget, tolerance=1.0)
    return generation.prices.certificate(problem, context.slots)
