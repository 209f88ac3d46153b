"""Solving with a roster. A trip to Pier A takes 79 minutes, and is admitted after 27."""

from dataclasses import replace

import pytest

from draybench import BlackBox, Budget, InputError
from draybench.instances import load
from draybench.model import RosteredTruck, Solution, Trip, check
from draybench.solvers import solve
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.every_solver import run, until_fleet_is_proven
from support.random_problems import random_problem


def with_roster(problem, *hours):
    roster = tuple(RosteredTruck(f"T-{n}", None, own) for n, own in enumerate(hours, 101))
    return replace(problem, yard=replace(problem.yard, roster=roster))


def pier(containers, closes=240):
    orders = [order("Aurora", "Pier A", containers, 0, closes)]
    return two_vessels(terminals=[terminal("Pier A", 12.5, 10, 25, 9)], orders=orders)


@pytest.mark.parametrize("solver", ["colgen", "lns", "greedy"])
def test_the_plan_uses_the_rosters_own_numbers_and_names(solver):
    """Only the third truck has the time for both trips."""
    problem = with_roster(pier(2), (), ((100, 200),), ((60, 218),))
    plan = run(problem, solver).solution
    assert [(plan.truck_name(t.truck), t.start_min) for t in plan.trips] == [
        ("T-103", 60),
        ("T-103", 139),
    ]


@pytest.mark.parametrize("solver", ["colgen", "lns"])
def test_a_roster_that_is_too_small_is_proven_so(solver):
    problem = with_roster(pier(3), ((0, 100),), ((100, 200),))
    result = solve(problem, solver)
    assert (result.status, result.message[:23]) == ("infeasible", "The roster is too small")
    assert check(problem, result.proof).certified_infeasible
    assert solve(problem, solver, partial=True).left_over == {"Aurora": 1}


def test_an_order_for_which_no_truck_is_available_is_named():
    result = solve(with_roster(pier(1, closes=60), ((40, 240),)))
    assert result.message == (
        "Aurora cannot be reached: no truck on the roster is available for a trip of 79 minutes "
        "that starts from minute 0 to minute 33."
    )


def test_a_start_keeps_its_trucks_among_those_with_the_same_hours():
    """Truck 4 is no use, and of the others the start uses 2 and 3."""
    problem = with_roster(pier(2), None, None, None, ((0, 79),))
    start = Solution("", (Trip(2, "Aurora", 1, 0), Trip(3, "Aurora", 1, 0)))
    assert {trip.truck for trip in solve(problem, start=start).solution.trips} == {2}


@pytest.mark.parametrize("solver", ["colgen", "lns"])
def test_a_roster_that_binds_nobody_changes_nothing(solver):
    """Its 31 trucks are fewer than greedy needs, and each has its own hours."""
    problem = with_roster(load("paper"), *(((0, 2000 + extra),) for extra in range(31)))
    result = solve(problem, solver, **until_fleet_is_proven())
    assert (result.trucks, result.trucks_bound) == (30, 30)


@pytest.mark.parametrize("solver", ["colgen", "lns"])
def test_rounding_noise_does_not_count_a_truck_that_earns_nothing(solver):
    """Two trucks earn exactly enough, and the third is never available."""
    problem = random_problem(146, rules=("drive-times", "imports", "held-appointments", "roster"))
    assert run(problem, solver).trucks_bound == optimum(problem)[0] == 2


def test_a_bound_that_is_plain_to_see_gets_a_certificate_too():
    """Both held containers are admitted within an hour, so no truck can take both."""
    orders = [
        order("Held", "Pier A", 2, 0, 240) | {"booked_min": [120, 180]},
        order("B", "Pier A", 1, 0, 60),
    ]
    problem = two_vessels(version=3, orders=orders)
    assert check(problem, solve(problem).solution).certified_bound == 2


def test_a_black_box_refuses_a_roster():
    with pytest.raises(InputError, match="roster"):
        BlackBox(with_roster(pier(1), None), Budget())
