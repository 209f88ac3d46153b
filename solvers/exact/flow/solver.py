"""The time-indexed flow model on HiGHS."""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import ClassVar

import numpy as np
from scipy.sparse import block_array, csc_array, eye_array

from ....model import Problem, slot_table
from ...core.child_process import preload
from ...heuristics.greedy import Greedy
from ...interface import Budget, Outcome
from ..lexicographic import Goal, Tell, first_incumbent, solve_lexicographically, too_large
from ..milp import Engine, Milp, Vector, search_milp
from .network import Network, build_network, slot_capacity

FLOW_RULES = "own-periods", "drive-times", "yard-hours"
"""A flow cannot tell its trucks apart, so it cannot keep their drivers' hours."""

_MOST_STARTS = 500_000
# The simplex method needs many times longer for the first relaxation.
_OPTIONS = {"mip_lp_solver": "ipm"}


@dataclass(frozen=True)
class Flow:
    """Exact: trucks as a flow over time, solved by HiGHS."""

    supports: ClassVar = FLOW_RULES

    def warm_up(self) -> None:
        Greedy().warm_up()
        preload(search_milp.__module__)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        return solve_by_flow(search_milp, _MOST_STARTS, problem, budget)


def solve_by_flow(engine: Engine, most_starts: int, problem: Problem, budget: Budget) -> Outcome:
    """Solve both stages on ``engine``, unless the network would have over ``most_starts`` arcs."""
    slots = slot_table(problem)
    if slots.starts > most_starts:
        return too_large(slots.starts, most_starts, "possible starts")
    best = first_incumbent(problem, budget)
    network = build_network(slots, plan=best.schedule)
    return solve_lexicographically(partial(search_network, network, engine=engine), best, budget)


def search_network(
    network: Network, goal: Goal, budget: Budget, tell: Tell, engine: Engine = search_milp
) -> None:
    """Minimise ``goal`` over the plans in ``network``, to which the bounds then apply."""

    def found(values: Vector | None, bound: float) -> None:
        flow = None if values is None else values[: len(network.slot)].round().astype(np.int64)
        tell(None if flow is None else network.plan(flow), bound)

    if len(network.slot):
        engine(flow_milp(network, goal), budget, found)
    else:
        tell(None, inf)


def flow_milp(network: Network, goal: Goal) -> Milp:
    """Lay out the columns as trucks per arc, trucks waiting per step, trips per slot, and fleet."""
    slots, steps = network.slots, len(network.minutes)
    arcs, count = len(network.slot), len(slots.order)
    # The last node's balance follows from the others.
    trips = (membership(network.tail, steps + 1) - membership(network.head, steps + 1))[:steps]
    waits = eye_array(steps) - eye_array(steps, k=-1)
    blocks = block_array(
        [
            [trips, waits, None, -eye_array(steps, 1)],
            [membership(network.slot, count), None, -eye_array(count), None],
            [None, None, membership(slots.order, len(slots.containers)), None],
            [None, None, membership(slots.gate, len(slots.quota)), None],
        ]
    )
    matrix = csc_array(blocks)
    capacity, trucks = slot_capacity(slots), goal.most_trucks
    cost, lower = np.zeros((2, arcs + steps + count + 1))
    if goal.fleet is None:
        cost[-1] = 1
    else:
        cost[arcs + steps : -1], lower[-1] = slots.idle, trucks
    balanced = np.zeros(steps + count)
    return Milp(
        cost=cost,
        lower=lower,
        upper=np.r_[np.minimum(capacity[network.slot], trucks), [trucks] * steps, capacity, trucks],
        # The waits are whole when the rest is, and HiGHS does better if it need not branch on them.
        integer=np.repeat(np.array([1, 0, 1], np.int32), [arcs, steps, count + 1]),
        row_lower=np.r_[balanced, slots.containers, np.full(len(slots.quota), -inf)],
        row_upper=np.r_[balanced, slots.containers, slots.quota],
        starts=matrix.indptr,
        rows=matrix.indices,
        values=matrix.data,
        least=goal.least,
        most=goal.most,
        start=_start_values(network, goal),
        options=_OPTIONS,
    )


def membership(group: Vector, groups: int) -> csc_array:
    """Return the matrix that sums columns by ``group``."""
    places = group, np.arange(len(group))
    return csc_array((np.ones(len(group)), places), shape=(groups, len(group)))


def _start_values(network: Network, goal: Goal) -> Vector | None:
    if goal.start is None or (flow := network.flow(goal.start)) is None:
        return None
    under_way = network.under_way(flow)
    trucks = goal.fleet or under_way.max()
    booked = np.bincount(goal.start.booked(), minlength=len(network.slots.order))
    return np.r_[flow, trucks - under_way, booked, trucks].astype(float)
