"""The flow model's linear relaxation. It proves the same bound as column generation, in one go."""

from math import inf
from typing import NamedTuple

import numpy as np

from ....model.slots import Ints
from ...core.prices import Floats, Objective, Prices
from ...interface import Budget
from ..lexicographic import Goal
from ..milp import solve_relaxation
from .formulation import by_kind, flow_milp
from .network import Network


class FlowOptimum(NamedTuple):
    """The objective, trucks per arc in fractions, and the dual values."""

    value: float
    flow: Floats
    prices: Prices


def relax(
    network: Network, objective: Objective, budget: Budget, fixed: Ints | None = None
) -> FlowOptimum | None:
    """Minimise the ``objective``. Return None if that fails or time runs out.

    Given ``fixed``, as in `flow_milp`, the optimum is a vertex.
    """
    slots = network.pooling.slots
    milp = flow_milp(network, Goal(0, int(slots.containers.sum()), objective), fixed)
    # Limits that follow from the rows would take a share of their dual values.
    milp.upper[milp.lower < milp.upper] = inf
    if (optimum := solve_relaxation(milp, budget, vertex=fixed is not None)) is None:
        return None
    first_gate = len(optimum.duals) - len(slots.quota)
    _, orders, gates = np.split(optimum.duals, [first_gate - len(slots.containers), first_gate])
    prices = Prices(orders, -gates, objective.per_idle_min).capped(objective.per_left_over)
    return FlowOptimum(
        float(milp.cost @ optimum.values), by_kind(network, optimum.values).arcs, prices
    )


def rounded(flow: Floats, threshold: float) -> Ints:
    """Round the running total of the trucks per arc: up from a fraction of ``threshold``.

    Each order, quota and terminal counts the trips on a run of consecutive arcs. Such a count moves
    by less than one, and so never past a whole number. The result is therefore a whole plan, and at
    any minute each terminal has about one trip more or less under way than before.
    """
    return np.diff(np.floor(flow.clip(0).cumsum() + 1 - threshold), prepend=0).astype(np.int64)
