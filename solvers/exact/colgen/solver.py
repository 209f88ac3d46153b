"""Column generation over routes: the fewest trucks with a certificate, then the least CO₂.

Two methods share one incumbent, and the run ends when its plan meets its bounds. The priced search
of `search` looks for plans. The `rounds` raise the bounds, from the relaxation that `generation`
solves on the `master`, and turn its fractions into plans. `partial` runs all that with the
containers left over as the cost.
"""

from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import ClassVar

import numpy as np

from ....model import Certificate, Problem
from ...core.feasibility import explain_infeasibility
from ...core.objective import FEWEST_TRUCKS, Objective
from ...core.prices import Prices
from ...core.threads import Method, in_turns, side_by_side
from ...core.warm_up import warm_up_problems
from ...interface import Budget, Outcome
from ...kernels.pricing import pricing_remark
from ...kernels.subgradient import phase_work
from ...search.construction import SEARCH_RULES
from ...search.context import Context
from ...search.descent import descend
from ...search.rounds import (
    MOST_THREADS,
    Rounds,
    both_objectives,
    searches,
)
from ...search.warm_up import warm_up_phases, warming_up_search
from .generation import Generation, Pricer
from .rounds import MOST_STARTS, FlowRounds, MasterRounds

# Most runs are over in a moment, and checking each plan on the way would take longer than they do.
_QUIET_S = 0.01
_QUIET_S_PER_CONTAINER = 4e-6
_FEW_CONTAINERS = 2000
_SEARCH_AND_BOUND_SHARES = 1, 2
_HEAD_START_S_PER_STEP = 2e-9
_MOST_MASTER_ROWS = 120
_MOST_MASTER_ROWS_PER_TERMINAL = 20
_MOST_POOLED_STARTS = 200_000
_ROWS_OF_A_SLOW_RELAXATION = 1500
_EFFORT_MEANWHILE = 3


@dataclass(frozen=True)
class Colgen:
    """Exact: column generation, with a certificate that anyone can check."""

    supports: ClassVar = SEARCH_RULES

    @staticmethod
    def warm_up(problem: Problem | None = None) -> None:
        with warming_up_search():
            for toy in warm_up_problems(problem):
                _warm_up_pricing(toy)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        quiet_s = _QUIET_S + _QUIET_S_PER_CONTAINER * problem.containers
        is_large = problem.containers > _FEW_CONTAINERS
        context = Context.start(problem, budget, quiet_s if is_large else 0.0)
        context.best.keep_quiet(quiet_s)
        # Even counting trips proves a bound, so that a run stopped at once has a certificate too.
        orders = len(context.slots.containers)
        gates = len(context.slots.quota)
        context.best.prove(0, FEWEST_TRUCKS, Prices(np.ones(orders), np.zeros(gates), 0.0))
        descend(context)
        optimise(context)
        # If the workload bound has ended the run, a quick phase gives that bound a certificate.
        if context.last_phase(FEWEST_TRUCKS).number == 0:
            context.run_phases_to(1, FEWEST_TRUCKS)
        return context.best.finish(pricing_remark(context.slots, context.timeline))


@cache
def _warm_up_pricing(toy: Problem) -> None:
    warm_up_phases(toy)
    context = Context.start(toy, Budget())
    prices = Generation(context, FEWEST_TRUCKS).prices
    Pricer(context.slots, context.timeline, FEWEST_TRUCKS).bound(prices)


def optimise(context: Context) -> None:
    """Search for plans and raise the bounds at once, until they meet or the budget ends."""
    threads = min(context.budget.threads, MOST_THREADS)
    own, *others = context.copies(max(threads, 2))
    best = context.best
    search, *more = searches(others)
    bounds = _raise_bounds(own)
    # On a small instance a round of each mostly ends the run, before a thread could have started.
    # With many containers for few orders, only the master's copies of a route are that quick.
    if context.last_phase(best.least_cost if best.fleet_proven else FEWEST_TRUCKS).number == 0:
        if context.slots.containers.sum() <= _FEW_CONTAINERS:
            next(search, None)
        if not _prefers_flow(context):
            next(bounds, None)
    if best.settled:
        return
    if threads == 1:
        head_start_s = _HEAD_START_S_PER_STEP * phase_work(context.slots, context.timeline)
        in_turns([search, bounds], best, _SEARCH_AND_BOUND_SHARES, head_start_s)
    else:
        side_by_side([bounds, search, *more], own.budget.stop)


def _raise_bounds(context: Context) -> Method:
    _prove_meanwhile(context)
    yield from both_objectives(context, _bound_rounds)


def _bound_rounds(context: Context, objective: Objective) -> Rounds:
    kind = FlowRounds if _prefers_flow(context) else MasterRounds
    return kind(context, objective)


def _prove_meanwhile(context: Context) -> None:
    """Where the relaxation will take long, first come close to its bound with time prices."""
    if context.price_count >= _ROWS_OF_A_SLOW_RELAXATION and not context.best.fleet_proven:
        context.try_time_prices(_EFFORT_MEANWHILE)


def _prefers_flow(context: Context) -> bool:
    """Return whether the flow model's relaxation applies, and should be quicker than the master."""
    slots = context.slots
    terminals = len(np.unique(slots.gate_terminal))
    fits = slots.pooled_starts <= _MOST_POOLED_STARTS and slots.starts <= MOST_STARTS
    most_rows = max(_MOST_MASTER_ROWS, _MOST_MASTER_ROWS_PER_TERMINAL * terminals)
    return (
        fits
        and context.price_count > most_rows
        and not (context.timeline.hours.limited or slots.roster.is_listed)
    )


def certify(problem: Problem, time_limit: float = 60) -> Certificate:
    """Return prices that prove the linear bound, or the best found in ``time_limit`` seconds."""
    if not problem.containers:
        return Certificate()
    if (no_plan := explain_infeasibility(problem)) and no_plan.certificate:
        return no_plan.certificate
    Colgen.warm_up(problem)
    context = Context.start(problem, Budget(monotonic() + time_limit))
    _prove_meanwhile(context)
    if _prefers_flow(context):
        context.run_phases_to(1, FEWEST_TRUCKS)  # In case the relaxation takes too long.
        FlowRounds(context, FEWEST_TRUCKS).play_round()
    else:
        Generation(context, FEWEST_TRUCKS).converge(context.budget, tolerance=1.0)
    return context.best_prices(FEWEST_TRUCKS).certificate(problem, context.slots)
