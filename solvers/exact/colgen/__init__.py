"""Column generation over truck-days: the fewest trucks with a certificate, then the least CO₂."""

from dataclasses import dataclass
from functools import cache
from time import monotonic

import numpy as np

from ....model import Certificate, Problem
from ...core.feasibility import explain_infeasibility
from ...core.incumbent import certificate_of
from ...core.warm_up import WARM_UP_PROBLEM
from ...heuristics.lns import Lns
from ...heuristics.lns.phases import Run, take_turns
from ...interface import Budget, Outcome
from ...kernels.prices import Prices
from ...kernels.routes import endless_stock
from .generation import Generation
from .pricing import Pricer, minute_values
from .rounds import Rounds

# Most runs are over sooner, and checking each plan on the way would take longer than they do.
_QUIET_S = 0.1


@dataclass(frozen=True)
class Colgen:
    """Exact: column generation, with a certificate that anyone can check."""

    @staticmethod
    @cache
    def warm_up() -> None:
        Lns.warm_up()
        run = Run.start(WARM_UP_PROBLEM, Budget())
        generation = Generation(run, None)
        generation.converge(run.budget)
        Pricer(run.slots, run.timeline, None).price(
            generation.prices, endless_stock(run.slots), 0.0
        )
        minute_values(run.slots, run.timeline, generation.prices)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        run = Run.start(problem, budget, _QUIET_S)
        # Even counting trips proves a bound, so that a run stopped at once has a certificate too.
        orders, gates = len(run.slots.containers), len(run.slots.quota)
        run.best.prove(0, None, Prices(np.ones(orders), np.zeros(gates), 0.0))
        take_turns(run, Rounds)
        return run.best.news()


def certify(problem: Problem, time_limit: float = 60) -> Certificate:
    """Return prices that prove the linear bound, or the best found in ``time_limit`` seconds."""
    if not problem.containers:
        return Certificate()
    if (no_plan := explain_infeasibility(problem)) and no_plan.certificate:
        return no_plan.certificate
    Colgen.warm_up()
    run = Run.start(problem, Budget(monotonic() + time_limit))
    generation = Generation(run, None)
    generation.converge(run.budget, tolerance=1.0)
    return certificate_of(problem, run.slots, generation.prices)
