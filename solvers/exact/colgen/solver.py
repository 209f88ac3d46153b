"""Column generation over routes: the fewest trucks with a certificate, then the least CO₂."""

from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import ClassVar

import numpy as np

from ....model import RULES, Certificate, Problem
from ...core.feasibility import explain_infeasibility
from ...core.prices import Prices
from ...core.threads import in_turns, side_by_side
from ...core.warm_up import WARM_UP_PROBLEM
from ...heuristics.lns import MOST_THREADS, Lns, searches
from ...interface import Budget, Outcome
from ...kernels.pricing import pricing_remark
from ...kernels.subgradient import climb_work
from ...search.context import Context
from ...search.rounds import Rounds, both_objectives
from .generation import Generation, Pricer
from .rounds import MOST_STARTS, MasterRounds

# Most runs are over in a moment, and checking each plan on the way would take longer than they do.
_QUIET_S = 0.01
_QUIET_S_PER_CONTAINER = 4e-6
_FEW_CONTAINERS = 2000
_SEARCH_AND_BOUND_SHARES = 1, 2
_HEAD_START_S_PER_STEP = 2e-9
_MOST_MASTER_ROWS = 120
_MOST_MASTER_ROWS_PER_TERMINAL = 20
_MOST_POOLED_STARTS = 200_000


@dataclass(frozen=True)
class Colgen:
    """Exact: column generation, with a certificate that anyone can check."""

    supports: ClassVar = RULES

    @staticmethod
    @cache
    def warm_up() -> None:
        Lns.warm_up()
        context = Context.start(WARM_UP_PROBLEM, Budget())
        Pricer(context.slots, context.timeline, None).bound(Generation(context, None).prices)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        quiet_s = _QUIET_S + _QUIET_S_PER_CONTAINER * problem.containers
        context = Context.start(problem, budget, quiet_s * (problem.containers > _FEW_CONTAINERS))
        context.best.keep_quiet(quiet_s)
        # Even counting trips proves a bound, so that a run stopped at once has a certificate too.
        orders = len(context.slots.containers)
        gates = len(context.slots.quota)
        context.best.prove(0, None, Prices(np.ones(orders), np.zeros(gates), 0.0))
        optimise(context)
        return context.best.finish(pricing_remark(context.slots, context.timeline))


def optimise(context: Context) -> None:
    """Search for plans and raise the bounds at once, until they meet or the budget ends."""
    threads = min(context.budget.threads, MOST_THREADS)
    own, *others = context.copies(max(threads, 2))
    best = context.best
    search, *more = searches(others)
    bounds = both_objectives(own, _bound_rounds)
    # On a small instance a round of each mostly ends the run, before a thread could have started.
    # With many containers for few orders, only the master's copies of a route are that quick.
    if context.last_climb(best.fleet if best.fleet_proven else None).number == 0:
        if context.slots.containers.sum() <= _FEW_CONTAINERS:
            next(search, None)
        if not _prefers_flow(context):
            next(bounds, None)
    if best.settled:
        return
    if threads == 1:
        head_start_s = _HEAD_START_S_PER_STEP * climb_work(context.slots, context.timeline)
        in_turns([search, bounds], best, _SEARCH_AND_BOUND_SHARES, head_start_s)
    else:
        side_by_side([bounds, search, *more], own.budget.stop)


def _bound_rounds(context: Context, fleet: int | None) -> Rounds:
    if not _prefers_flow(context):
        return MasterRounds(context, fleet)
    from .flow_rounds import FlowRounds  # Its modules take long to import.

    return FlowRounds(context, fleet)


def _prefers_flow(context: Context) -> bool:
    """Return whether the flow model's relaxation applies, and should be quicker than the master."""
    slots = context.slots
    timeline = context.timeline
    rows = len(slots.containers) + len(slots.quota)
    terminals = len(np.unique(slots.gate_terminal))
    fits = slots.pooled_starts <= _MOST_POOLED_STARTS and slots.starts <= MOST_STARTS
    many_rows = rows > max(_MOST_MASTER_ROWS, _MOST_MASTER_ROWS_PER_TERMINAL * terminals)
    return fits and many_rows and not timeline.hours.limited


def certify(problem: Problem, time_limit: float = 60) -> Certificate:
    """Return prices that prove the linear bound, or the best found in ``time_limit`` seconds."""
    if not problem.containers:
        return Certificate()
    if (no_plan := explain_infeasibility(problem)) and no_plan.certificate:
        return no_plan.certificate
    Colgen.warm_up()
    context = Context.start(problem, Budget(monotonic() + time_limit))
    if _prefers_flow(context):
        context.climb_to(1, None)  # In case the relaxation takes too long.
        _bound_rounds(context, None).play_round()
    else:
        Generation(context, None).converge(context.budget, tolerance=1.0)
    return context.best_prices(None).certificate(problem, context.slots)
