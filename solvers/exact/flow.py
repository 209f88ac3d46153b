"""The time-indexed flow model on HiGHS."""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import ClassVar

import numpy as np

from ...model import Problem
from ..core.child_process import preload
from ..core.costs import costed_slots
from ..core.objective import Goal
from ..interface import Budget, Outcome, too_large
from ..programs.flow_model import by_kind, flow_milp, orders_matter
from ..programs.flow_network import Network, build_network
from ..programs.milp import Engine, Vector, search_milp
from ..search.construction import warm_up_construction
from .lexicographic import Tell, first_incumbent, solve_lexicographically

FLOW_RULES = "own-periods", "drive-times", "yard-hours", "imports", "held-appointments"
"""A flow cannot tell its trucks apart, so it cannot keep their drivers' hours."""

_MOST_STARTS = 500_000


@dataclass(frozen=True)
class Flow:
    """Exact: trucks as a flow over time, solved by HiGHS."""

    supports: ClassVar = FLOW_RULES

    def warm_up(self) -> None:
        warm_up_construction()
        preload(search_milp.__module__)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        return solve_by_flow(search_milp, _MOST_STARTS, problem, budget)


def solve_by_flow(engine: Engine, most_arcs: int, problem: Problem, budget: Budget) -> Outcome:
    """Solve both stages on ``engine``, unless the network would have over ``most_arcs`` arcs."""
    slots = costed_slots(problem)
    if slots.starts > _MOST_STARTS:
        return too_large(slots.starts, _MOST_STARTS, "possible starts")
    if slots.pooled_starts > most_arcs:
        return too_large(slots.pooled_starts, most_arcs, "arcs before its reductions")
    best = first_incumbent(problem, slots, budget)
    network = build_network(slots, plan=best.schedule)
    return solve_lexicographically(partial(search_network, network, engine=engine), best, budget)


def search_network(
    network: Network,
    goal: Goal,
    budget: Budget,
    tell: Tell,
    engine: Engine = search_milp,
    fixed: Vector | None = None,
) -> None:
    """Minimise ``goal`` over the plans in ``network``, to which the bounds then apply."""

    def found(values: Vector | None, bound: float) -> None:
        if values is None:
            tell(None, bound)
            return
        whole = by_kind(network, values.round().astype(np.int64))
        booked = whole.slots if orders_matter(network.pooling.slots) else None
        tell(network.plan(whole.arcs, booked), bound)

    if len(network.piece):
        engine(flow_milp(network, goal, fixed), budget, found)
    else:
        tell(None, inf)
