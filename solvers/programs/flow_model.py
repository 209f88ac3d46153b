"""The flow model as an integer program, and its linear relaxation.

The relaxation proves the same bound as column generation, in one go. SciPy's sparse arrays take
longer to import than most runs of `colgen` take, so they are imported where a matrix is built.
"""

from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..core.objective import Goal, Objective
from ..core.prices import Floats, Prices
from ..interface import Budget
from .flow_network import Network
from .milp import Milp, Vector, solve_relaxation

if TYPE_CHECKING:
    from scipy.sparse import csc_array

# The simplex method needs many times longer for the first relaxation.
_OPTIONS = {"mip_lp_solver": "ipm"}


class Columns(NamedTuple):
    """Something for each kind of column, in their order.

    Attributes
    ----------
    arcs, waits, fleet
        Trucks: on each arc, waiting during each step, and in all, by pattern.
    pieces, slots
        Containers in each.
    to_left, to_right
        The containers that each run of pieces passes to its two parts.
    left_over
        Per order, if partial plans count.
    """

    arcs: Vector
    waits: Vector
    fleet: Vector
    pieces: Vector
    slots: Vector
    to_left: Vector
    to_right: Vector
    left_over: Vector


def by_kind(network: Network, values: Vector) -> Columns:
    """Split a value per column into views by kind."""
    return Columns(*np.split(values, np.cumsum(_counts(network))[:-1]))


def flow_milp(network: Network, goal: Goal, fixed: Vector | None = None) -> Milp:
    """Return the program, whose last rows are one for each order and then one for each gate.

    ``fixed`` gives the trucks that each arc must have, or a negative number where it is free.
    """
    from scipy.sparse import block_array, csc_array, eye_array

    pooling = network.pooling
    steps = len(network.minutes)
    slots = pooling.slots
    pieces = len(pooling.gate)
    runs = len(pooling.left)
    nodes = pieces + runs
    orders = len(slots.containers)
    gates = len(slots.quota)
    # The last node's balance follows from the others.
    trips = (membership(network.tail, steps + 1) - membership(network.head, steps + 1))[:steps]
    waits = eye_array(steps) - eye_array(steps, k=-1)
    from_run = eye_array(nodes, runs, k=-pieces)
    left, right = (membership(to, nodes) - from_run for to in (pooling.left, pooling.right))
    supply = membership(pooling.node, nodes)
    demand = -eye_array(nodes, pieces)
    carried = membership(network.piece, pieces) + membership(network.partner, pieces)
    classes = slots.classes
    limited = np.flatnonzero(classes.may_stay)
    staying = membership(classes.of_order, len(classes.may_stay))[limited]
    roster = slots.roster
    enters, leaves = (membership(at, steps + 1)[:steps] for at in (network.enters, network.leaves))
    all_trucks = csc_array(np.ones((int(roster.is_listed), len(roster.patterns))))
    blocks = [
        [trips, waits, leaves - enters, None, None, None, None, None],
        [carried, None, None, -eye_array(pieces), None, None, None, None],
        [None, None, None, demand, supply, left, right, None],
        [None, None, None, None, None, None, None, staying],
        [None, None, all_trucks, None, None, None, None, None],
        [None, None, None, None, membership(slots.order, orders), None, None, eye_array(orders)],
        [None, None, None, membership(pooling.gate, gates), None, None, None, None],
    ]
    matrix = csc_array(block_array(blocks))

    cost, lower, upper, integer = np.zeros((4, sum(_counts(network))))
    upper[:] = slots.containers.sum()
    most = by_kind(network, upper)
    most.arcs[:] = np.minimum(pooling.capacity[network.piece], goal.most_trucks)
    most.waits[:] = goal.most_trucks
    most.fleet[:] = np.minimum(roster.trucks[roster.patterns], goal.most_trucks)
    most.pieces[:] = pooling.capacity
    most.slots[:] = slots.containers[slots.order]
    is_counted = classes.of_order == classes.counted
    most.left_over[:] = slots.containers * (is_counted | (classes.may_stay[classes.of_order] > 0))
    costs = by_kind(network, cost)
    if not (goal.objective.counts_trucks or roster.is_listed):
        by_kind(network, lower).fleet[:] = goal.objective.fleet
    if goal.objective.partial:
        costs.left_over[:] = is_counted
    elif goal.objective.counts_trucks:
        costs.fleet[:] = 1
    else:
        # In a replan, the slots on a line differ in cost.
        costs.slots[:] = slots.cost * roster.is_replan
        costs.pieces[:] = pooling.cost * (not roster.is_replan)
    if fixed is not None:
        by_kind(network, lower).arcs[:] = fixed.clip(0)
        np.copyto(most.arcs, fixed, where=fixed >= 0)
    # The others can be made whole when these are, and HiGHS does better if it need not branch.
    whole = by_kind(network, integer)
    for columns in whole.arcs, whole.fleet, whole.pieces, whole.left_over:
        columns[:] = 1
    whole.slots[:] = orders_matter(slots)
    balanced = np.zeros(steps + pieces + nodes)
    limits = np.append(classes.may_stay[limited], [goal.most_trucks] * roster.is_listed)
    return Milp(
        cost=cost,
        lower=lower,
        upper=upper,
        integer=integer.astype(np.int32),
        row_lower=np.r_[
            balanced, np.full(len(limits), -inf), slots.containers, np.full(gates, -inf)
        ],
        row_upper=np.r_[balanced, limits, slots.containers, slots.quota],
        starts=matrix.indptr,
        rows=matrix.indices,
        values=matrix.data,
        least=goal.least,
        most=goal.most,
        start=_start_values(network, goal),
        options=_OPTIONS,
    )


def orders_matter(slots: CostedSlots) -> bool:
    """Return whether plans with the same trips can differ in worth, by which orders get them."""
    return slots.roster.is_replan or len(slots.classes.may_stay) > 1


def latest_first(network: Network) -> Floats:
    """Return the columns' turns in a dive: the arcs from the end of the day, then the rest."""
    turn = np.full(sum(_counts(network)), -1.0)
    by_kind(network, turn).arcs[:] = network.start / (2 * network.pooling.duration.mean())
    return turn


def membership(group: Vector, groups: int) -> "csc_array":
    """Return the matrix that sums columns by ``group``, which is -1 for none."""
    from scipy.sparse import csc_array

    members = np.flatnonzero(group >= 0)
    places = group[members], members
    return csc_array((np.ones(len(members)), places), shape=(groups, len(group)))


def _counts(network: Network) -> list[int]:
    pooling = network.pooling
    trucks = len(network.piece), len(network.minutes), len(pooling.slots.roster.patterns)
    trips = (len(pooling.gate), len(pooling.node))
    runs = len(pooling.left)
    return [*trucks, *trips, runs, runs, len(pooling.slots.containers)]


def _start_values(network: Network, goal: Goal) -> Vector | None:
    """Return the columns' values for the goal's start, which must be a whole plan."""
    if goal.start is None or (flow := network.flow(goal.start)) is None:
        return None
    pooling = network.pooling
    under_way = network.under_way(flow)
    _, slot, start = goal.start.trips()
    trucks = under_way.max() if goal.objective.counts_trucks else goal.objective.fleet
    piece = pooling.piece_of(pooling.slots.line[slot], start)
    to_left, to_right = pooling.node_flows(slot, piece)
    values = Columns(
        arcs=flow,
        waits=trucks - under_way,
        fleet=np.array([trucks]),
        pieces=np.bincount(piece, minlength=len(pooling.gate)),
        slots=np.bincount(slot, minlength=len(pooling.node)),
        to_left=to_left,
        to_right=to_right,
        left_over=np.zeros_like(pooling.slots.containers),
    )
    return np.concatenate(values, dtype=float)


class FlowOptimum(NamedTuple):
    """The objective, trucks per arc in fractions, and the dual values."""

    value: float
    flow: Floats
    prices: Prices


def relax(
    network: Network, objective: Objective, budget: Budget, fixed: Ints | None = None
) -> FlowOptimum | None:
    """Minimise the ``objective``. Return None if that fails or time runs out.

    Given ``fixed``, as in `flow_milp`, the optimum is a vertex. It is not for a roster.
    """
    slots = network.pooling.slots
    milp = flow_milp(network, Goal(0, int(slots.containers.sum()), objective), fixed)
    # Limits that follow from the rows would take a share of their dual values.
    milp.upper[milp.lower < milp.upper] = inf
    if (optimum := solve_relaxation(milp, budget, vertex=fixed is not None)) is None:
        return None
    first_gate = len(optimum.duals) - len(slots.quota)
    _, orders, gates = np.split(optimum.duals, [first_gate - len(slots.containers), first_gate])
    prices = Prices(orders, -gates, objective.cost_weight).capped(slots)
    flow = by_kind(network, optimum.values).arcs
    return FlowOptimum(float(milp.cost @ optimum.values), flow, prices)


def rounded(flow: Floats, threshold: float) -> Ints:
    """Round the running total of the trucks per arc: up from a fraction of ``threshold``.

    Without imports, each order, quota and terminal counts the trips on a run of consecutive arcs.
    Such a count moves by less than one, and so never past a whole number. The result is then a
    whole plan, and at any minute each terminal has about one trip more or less under way.
    """
    return np.diff(np.floor(flow.clip(0).cumsum() + 1 - threshold), prepend=0).astype(np.int64)
