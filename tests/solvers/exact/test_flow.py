"""The reduced network, and searches of it for other solvers."""

import numpy as np
import pytest
from scipy.sparse import csc_array

from draybench.instances import generate
from draybench.model import Solution, check
from draybench.model.slots import ranges
from draybench.solvers import Budget, solve
from draybench.solvers.core.bookings import match
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS, Goal, least_cost
from draybench.solvers.core.schedule import as_trips, with_fewest_trucks
from draybench.solvers.exact.flow import search_network
from draybench.solvers.programs.flow_model import flow_milp, relax, rounded
from draybench.solvers.programs.flow_network import build_network, needed_arcs, pool
from support import order, terminal, two_vessels
from support.random_problems import random_problem

# Trips take 85 minutes in period 2, starting from 30 to 90, and 65 in period 3, from 90 to 150.
SLOTS = costed_slots(
    two_vessels(
        terminals=[terminal("A", 15, [0, 30, 10, 0], 5, [0, 2, 2, 0])],
        orders=[order("X", "A", 2, 0, 240)],
    )
)


def test_only_first_starts_and_returns_are_needed():
    """A trip starts when its slot opens, or at 115, when the first truck is back."""
    assert np.transpose(needed_arcs(SLOTS)).tolist() == [[0, 30], [1, 90], [1, 115]]


@pytest.mark.parametrize("rules", [(), ("own-periods", "drive-times", "yard-hours")])
def test_the_pooled_network_loses_no_plan(rules):
    """Any plan fits the remaining arcs without more trucks, and is a solution of the program."""
    dice, tried = np.random.default_rng(1), 0
    for seed in range(80):
        slots = costed_slots(random_problem(seed, orders=5, periods=8, rules=rules))
        slot = np.repeat(np.arange(len(slots.order)), match(slots, latest=bool(seed % 2)))
        if len(slot) < slots.containers.sum():
            continue
        start = dice.integers(slots.first_start[slot], slots.last_start[slot] + 1)
        plan = with_fewest_trucks(slots, slot, start, 0 * slot)
        arcs = ranges(slots.first_start, slots.last_start - slots.first_start + 1)
        network = build_network(slots, arcs)
        flow = network.flow(plan)
        moved = network.plan(flow)
        assert sorted(slots.gate[moved.booked()]) == sorted(slots.gate[slot])
        assert sorted(slots.order[moved.booked()]) == sorted(slots.order[slot])
        assert network.under_way(flow).max() == moved.trucks <= plan.trucks
        milp = flow_milp(network, Goal(0, plan.trucks, start=plan))
        rows = (
            csc_array((milp.values, milp.rows, milp.starts), (len(milp.row_lower), len(milp.cost)))
            @ milp.start
        )
        assert ((milp.row_lower <= rows) & (rows <= milp.row_upper)).all()
        tried += 1
    assert tried >= 15


def test_pooling_makes_the_model_grow_with_minutes_and_not_with_orders():
    """No gate has more arcs than its period has minutes, however many orders share it."""
    slots = costed_slots(generate("bookings", terminals=2, seed=1))
    network = build_network(slots)
    assert len(network.piece) <= 61 * len(slots.quota) < slots.starts / 10


@pytest.mark.parametrize("threshold", [0.1, 0.5, 0.9])
def test_rounding_the_relaxation_gives_a_whole_plan(threshold):
    """With two terminals, it needs at most a few trucks more than the relaxation."""
    problem = generate("bookings", terminals=2, seed=1).with_fleet(None)
    slots = costed_slots(problem)
    network = build_network(slots)
    optimum = relax(network, FEWEST_TRUCKS, Budget())
    plan = network.plan(rounded(optimum.flow, threshold))
    certificate = optimum.prices.certificate(problem, slots)
    verdict = check(problem, Solution("", as_trips(problem, slots, plan), certificate=certificate))
    assert verdict.valid
    assert verdict.certified_bound == np.ceil(optimum.value - 1e-6) >= plan.trucks - 3


def search(network, goal):
    """Return the last plan's value, or None, and the last bound."""
    told = [(None, 0)]
    search_network(network, goal, Budget(), lambda *news: told.append(news))
    plan = next((plan for plan, _ in reversed(told) if plan is not None), None)
    value = plan and (
        plan.trucks if goal.objective.counts_trucks else SLOTS.cost[plan.booked()].sum()
    )
    return value if value and value <= goal.most else None, goal.whole_bound(told[-1][1])


@pytest.mark.parametrize(
    ("goal", "value", "bound"),
    [
        (Goal(0, 2), 1, 1),
        (Goal(0, 500, least_cost(1)), 45 + 25, 70),
        (Goal(0, 500, least_cost(2)), 25 + 25, 50),
        (Goal(0, 69, least_cost(1)), None, 70),
        (Goal(0, 55, least_cost(1)), None, 56),
    ],
)
def test_goals_and_cutoffs(goal, value, bound):
    """One truck must use the slow period once. A proof reaches no further than the cutoff."""
    assert search(build_network(SLOTS), goal) == (value, bound)


def test_a_subset_of_arcs_restricts_the_plans():
    """Without the start at 115 the two trips overlap."""
    network = build_network(SLOTS, (np.array([0, 1]), np.array([30, 90])))
    assert search(network, Goal(1, 1)) == (None, 2)
    assert network.flow(with_fewest_trucks(SLOTS, *np.array([[0, 1], [30, 115], [0, 0]]))) is None


def test_no_arcs_means_no_plan():
    """Cutting by reduced costs may leave nothing, which is a proof and not an error."""
    nothing = np.zeros(0, np.int64)
    assert search(build_network(SLOTS, (nothing, nothing)), Goal(1, 2)) == (None, 3)


@pytest.mark.parametrize(
    ("bound", "whole"), [(29.826, 30), (30.00001, 30), (-np.inf, 5), (np.inf, 41)]
)
def test_bounds_round_up_but_not_on_noise(bound, whole):
    """A floating-point bound becomes a whole number between the known bound and the cutoff."""
    assert Goal(5, 40).whole_bound(bound) == whole


@pytest.mark.parametrize("name", ["flow", "cpsat", "mip"])
def test_too_large_is_unsupported(name):
    """Eight orders open for two months are declined, and the message names solvers that fit."""
    orders = [order(f"O{number}", "A", 30, 0, 86_400) for number in range(8)]
    problem = two_vessels(periods=1440, terminals=[terminal("A", 15, 5, 5, 9)], orders=orders)
    result = solve(problem, name)
    assert (result.status, result.solution) == ("unsupported", None)
    assert "colgen" in result.message


def crowded_gate(orders):
    """One long period, in which each order has a window of its own."""
    dice = np.random.default_rng(1)
    windows = np.sort(dice.choice(np.arange(40, 3000), (orders, 2), replace=False)).tolist()
    many = [order(f"O{n}", "A", 1, *window) for n, window in enumerate(windows)]
    pier = terminal("A", 15, 5, 5, orders)
    return costed_slots(two_vessels(period_min=3000, periods=1, terminals=[pier], orders=many))


def test_the_nodes_of_a_crowded_gate_do_not_grow_with_the_square_of_its_orders():
    pooling = pool(crowded_gate(500))
    assert len(pooling.left) < len(pooling.gate) * np.log2(len(pooling.gate))


def test_each_slots_node_leads_to_just_its_own_pieces():
    pooling = pool(crowded_gate(60))

    def pieces(node):
        run = node - len(pooling.gate)
        return [node] if run < 0 else pieces(pooling.left[run]) + pieces(pooling.right[run])

    slots = pooling.slots
    for node, first, last in zip(pooling.node, slots.first_start, slots.last_start, strict=True):
        inside = (pooling.first_start >= first) & (pooling.last_start <= last)
        assert pieces(node) == np.flatnonzero(inside).tolist()


def test_batches_of_slots_give_the_same_arcs(monkeypatch):
    slots = crowded_gate(60)
    whole = needed_arcs(slots)[1].tolist()
    monkeypatch.setattr("draybench.solvers.programs.flow_network._STARTS_PER_BATCH", 700)
    assert needed_arcs(slots)[1].tolist() == whole == sorted(set(whole))
