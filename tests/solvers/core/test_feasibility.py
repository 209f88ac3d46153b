from itertools import combinations

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import certified_bound
from draybench.solvers import solve
from draybench.solvers.core.bookings import match, minimum_cut
from draybench.solvers.core.bounds import workload_bound
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.feasibility import explain_infeasibility
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import random_problem


def test_the_paper_as_printed_has_no_plan():
    """Table 1 closes T1 a period too early."""
    result = solve(load("paper-as-printed"), "greedy")
    assert result.status == "infeasible"
    assert "T1 has 78 containers for 70 places" in result.message


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([("A", 1, 0, 26)], "A cannot be reached: it must be admitted by minute 26, and no truck"),
        ([("A", 1, 240, 300)], "A cannot be reached: its window opens at minute 240"),
        ([("A", 1, 50, 50)], "A cannot be reached: its window opens and closes at minute 50"),
        ([("A", 1, 0, 0)], "A cannot be reached: its cut-off has passed by minute 0"),
        ([("A", 1, 120, 180)], "A has 1 container for 0 places"),
        ([("A", 3, 0, 120), ("B", 3, 60, 180), ("C", 1, 0, 240)], "A, B have 6 containers for 5"),
    ],
)
def test_the_reason_names_the_orders_at_fault(orders, words):
    """An order that has room elsewhere, such as C, is not blamed."""
    problem = two_vessels(orders=[order(name, "Pier A", *rest) for name, *rest in orders])
    outcome = explain_infeasibility(problem)
    assert words in outcome.message
    assert certified_bound(problem, outcome.certificate) is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"yard": {"loading_min": 10, "open_min": [[100, 200]]}},
            "the yard is closed whenever a truck could leave for it, from minute 0 to minute 93",
        ),
        (
            {"drivers": {"shift_min": 78, "rest_min": 600}},
            "its shortest trip takes 79 minutes, and a driver works at most 78 in a shift",
        ),
        (
            {"drivers": {"shift_min": 600, "rest_min": 600, "work_min": 70, "break_min": 30}},
            "its shortest trip takes 79 minutes, and a driver works at most 70 without a break",
        ),
        (
            {"terminals": [terminal("Pier A", 12.5, 5, 5, 3) | {"periods_min": [[120, 200]]}]},
            "terminal Pier A has no period inside its window",
        ),
        (
            {"terminals": [terminal("Pier A", 12.5, 5, 5, 3) | {"drive_min": 115}]},
            "it must be admitted by minute 120, and no truck arrives before minute 125",
        ),
    ],
)
def test_real_hours_give_reasons_of_their_own(changes, words):
    """The trip in the first period loads for 10 minutes, drives 17 each way and stays 35."""
    problem = two_vessels(version=2, orders=[order("A", "Pier A", 1, 0, 120)], **changes)
    outcome = explain_infeasibility(problem)
    assert outcome.message == f"A cannot be reached: {words}."
    assert certified_bound(problem, outcome.certificate) is None


def test_separate_shortages_at_one_terminal_are_told_apart():
    """The morning's and the evening's orders share no place."""
    orders = [order("A", "Pier A", 3, 0, 60), order("B", "Pier A", 5, 180, 240)]
    message = explain_infeasibility(two_vessels(orders=orders)).message
    assert "A has 3 containers for 2 places" in message
    assert "B has 5 containers for 3 places" in message


@pytest.mark.parametrize("rules", [(), ("own-periods", "drive-times", "yard-hours", "drivers")])
@pytest.mark.parametrize("latest", [False, True])
def test_the_flow_equals_the_minimum_cut(rules, latest):
    """By Hall's theorem, what stays unbooked is the worst shortage of any set of orders."""
    for seed in range(80):
        problem = random_problem(seed, orders=5, most_containers=3, periods=6, rules=rules)
        slots = costed_slots(problem)
        gates = [set(slots.gate[slots.order == index]) for index in range(5)]
        shortage = max(
            sum(slots.containers[list(some)])
            - sum(slots.quota[list(set().union(*(gates[index] for index in some)))])
            for size in range(6)
            for some in combinations(range(5), size)
        )
        booked = match(slots, latest=latest)
        short_orders, full_gates = minimum_cut(slots, booked)
        assert (np.bincount(slots.gate, booked, len(slots.quota)) <= slots.quota).all()
        assert problem.containers - booked.sum() == shortage
        assert slots.containers[short_orders].sum() - slots.quota[full_gates].sum() == shortage


def test_the_workload_bound_is_valid_and_of_use():
    """Three trips of 79 minutes that all start by minute 33 need three trucks."""
    rush = two_vessels(
        terminals=[terminal("P", 12.5, 10, 25, 9)], orders=[order("A", "P", 3, 0, 60)]
    )
    assert workload_bound(costed_slots(rush)) == 3
    for problem in map(random_problem, range(60)):
        if best := optimum(problem):
            assert workload_bound(costed_slots(problem)) <= best[0]
    for problem in (random_problem(seed, rules=["drivers"]) for seed in range(40)):
        if best := optimum(problem):
            assert workload_bound(costed_slots(problem), problem.drivers) <= best[0]
