"""Book the periods for a routing solver, which cannot express quotas."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from ....model import Slots
from ....model.slots import Ints, ranges
from ...exact.flow.formulation import by_kind, flow_milp, membership
from ...exact.flow.network import build_network
from ...exact.lexicographic import Goal
from ...exact.milp import Vector, solve_relaxation
from ...interface import Budget

_STARTS = 5_000


def level_workload(slots: Slots, budget: Budget, found: Callable[[Ints], None]) -> None:
    """Pass to ``found`` the containers per slot that keep the peak of trips under way low.

    This is the flow model's linear relaxation on a sample of the starts, rounded. Fewer idle
    minutes break its ties.
    """
    spans = slots.last_start - slots.first_start
    step = int(spans.sum()) // _STARTS + 1
    slot, steps = ranges(np.zeros_like(spans), -(-spans // step) + 1)
    start = np.minimum(slots.first_start[slot] + steps * step, slots.last_start[slot])
    containers = int(slots.containers.sum())
    network = build_network(slots, (slot, start))
    milp = flow_milp(network, Goal(0, containers + 1))
    by_kind(network, milp.cost).slots[:] = slots.idle / (10 * containers * max(slots.idle.max(), 1))
    if optimum := solve_relaxation(milp, budget):
        found(_rounded(slots, by_kind(network, optimum.values).slots))


def as_orders(slots: Slots, booked: Ints) -> Slots:
    """Return the booked slots, each as an order of its own with just enough quota."""
    used = np.flatnonzero(booked)
    own = np.arange(len(used))
    return Slots(
        order=own,
        period=slots.period[used],
        gate=own,
        first_start=slots.first_start[used],
        last_start=slots.last_start[used],
        duration=slots.duration[used],
        idle=slots.idle[used],
        containers=booked[used],
        quota=booked[used],
        gate_terminal=slots.gate_terminal[slots.gate[used]],
        gate_period=slots.period[used],
    )


def _rounded(slots: Slots, booked: Vector) -> Ints:
    """Round each booking up or down, keeping counts and quotas: a transportation problem."""
    whole = np.floor(booked + 1e-6)
    vertex = linprog(
        whole - booked,
        A_ub=membership(slots.gate, len(slots.quota)),
        b_ub=slots.quota,
        A_eq=membership(slots.order, len(slots.containers)),
        b_eq=slots.containers,
        bounds=np.c_[whole, whole + 1],
        method="highs-ds",
    )
    return vertex.x.round().astype(np.int64)
