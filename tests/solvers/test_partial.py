"""`solve(..., partial=True)`: the most containers, with a proven bound."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import Solution, Trip, check
from draybench.solvers import solve
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.schedule import as_trips, from_trips
from draybench.solvers.core.trading import traded
from support import order, terminal, two_vessels
from support.brute_force import least_left_over, most_delivered
from support.random_problems import COVERING_MIXES, random_problem, with_priorities


def solve_partially(problem, solver="colgen", **options):
    result = solve(problem, solver, partial=True, **{"threads": 1} | options)
    verdict = check(problem, result.solution, partial=True)
    assert verdict.valid
    assert (result.delivered, result.left_over) == (verdict.delivered, verdict.left_over)
    return result


def until_proven():
    """Options that end a run once its count is proven, without the time for its CO₂."""
    stop = Event()

    def on_progress(result):
        if result.delivered is not None and result.delivered == result.delivered_bound:
            stop.set()

    return {"stop": stop, "on_progress": on_progress}


@pytest.mark.parametrize("rules", COVERING_MIXES, ids="+".join)
def test_against_brute_force(rules):
    """Without drivers the flow model proves the count; with them the bound may stay above it."""
    for seed in range(6):
        problem = random_problem(seed, rules=rules).with_fleet(1 + seed % 2)
        most = most_delivered(problem)
        result = solve_partially(
            problem, time_limit=0.5 if problem.drivers else 60, **until_proven()
        )
        assert result.delivered == most <= result.delivered_bound, seed
        assert result.delivered_bound == most or problem.drivers
        assert (result.status == "partial") == (most < problem.containers)


@pytest.mark.parametrize("rules", COVERING_MIXES, ids="+".join)
def test_classes_against_brute_force(rules):
    """The bound stays one on all containers."""
    for seed in range(5):
        problem = with_priorities(random_problem(seed, rules=rules), seed).with_fleet(1)
        result = solve_partially(problem, time_limit=1 if problem.drivers else 60)
        assert problem.left_over_by_class(result.left_over) == least_left_over(problem), seed
        assert result.delivered_bound >= most_delivered(problem), seed


def test_a_priority_may_cost_containers():
    """The one truck has time for the far order, or for both near ones."""
    problem = two_vessels(
        version=3,
        terminals=[terminal("Far", 40, 10, 20, 5), terminal("Near", 5, 10, 20, 5)],
        orders=[order("Hot", "Far", 1, 64, 80) | {"priority": 1}, order("B", "Near", 2, 0, 100)],
    )
    result = solve_partially(problem.with_fleet(1))
    assert (result.left_over, result.delivered, result.delivered_bound) == ({"B": 2}, 1, 2)


def test_the_latest_cut_offs_stay_behind():
    """There are 8 places for 12 containers, and a held appointment needs none."""
    closes = [400, 250, 900, 300, 500, 240]
    orders = [order(f"By {minute}", "Pier A", 2, 0, minute) for minute in closes]
    orders.append(order("Held", "Pier A", 1, 0, 950) | {"booked_min": [0, 60]})
    problem = two_vessels(version=3, orders=orders)
    assert solve_partially(problem).left_over == {"By 900": 2, "By 500": 2}


def test_a_held_container_that_takes_a_trip_frees_its_place_for_another():
    orders = [
        order("Held", "Pier A", 1, 0, 200) | {"booked_min": [0, 60]},
        order("Held for later", "Pier A", 1, 0, 900) | {"booked_min": [0, 60]},
        order("Soon", "Pier A", 1, 0, 100),
        order("Later", "Pier A", 1, 0, 300),
    ]
    problem = two_vessels(version=3, terminals=[terminal("Pier A", 5, 9, 9, 1)], orders=orders)
    slots = costed_slots(problem)
    trips = [Trip(1, "Later", 1, 0), Trip(2, "Held for later", 1, 0)]
    plan = traded(slots, from_trips(problem, slots, trips), np.array([2, 4, 1, 3]))
    assert {trip.order for trip in as_trips(problem, slots, plan)} == {"Soon", "Held"}


@pytest.mark.parametrize(
    ("name", "fleet", "most"),
    [("paper", 20, 279), ("paper", 25, 325), ("paper-as-printed", 100, 351)],
)
def test_the_papers_instance_with_too_few_trucks_or_places(name, fleet, most):
    """The message still says what a whole plan lacks."""
    result = solve_partially(load(name).with_fleet(fleet), **until_proven())
    assert (result.status, result.delivered, result.delivered_bound) == ("partial", most, most)
    assert f"Delivered: {most} of 359 (at most {most})" in str(result)
    assert "too small" in result.message or "78 containers for 70 places" in result.message


def test_with_enough_trucks_nothing_changes():
    """The result also counts the containers."""
    plain, result = solve(two_vessels(), threads=1), solve_partially(two_vessels())
    assert (result.status, result.solution, result.delivered) == ("optimal", plain.solution, 7)


def test_the_rest_is_planned_with_the_fewest_trucks_when_a_cut_off_has_passed():
    """No truck arrives before minute 27, and one truck can make the two other trips."""
    orders = [order("Gone", "P", 3, 0, 20), order("A", "P", 2, 0, 240)]
    result = solve_partially(two_vessels(terminals=[terminal("P", 12.5, 10, 25, 2)], orders=orders))
    assert (result.trucks, result.left_over, result.delivered_bound) == (1, {"Gone": 3}, 2)


def test_no_trucks_deliver_nothing():
    result = solve_partially(two_vessels().with_fleet(0))
    assert (result.status, result.trucks, result.delivered_bound) == ("partial", 0, 0)


def test_a_whole_plan_that_the_solver_missed_is_no_partial_one():
    """Greedy needs 36 trucks, and 30 are enough."""
    result = solve_partially(load("paper").with_fleet(31), "greedy")
    assert (result.status, result.trucks, result.left_over) == ("feasible", 30, {})


def test_it_is_never_worse_than_a_partial_start():
    """Even with no time to do anything."""
    problem = load("paper").with_fleet(25)
    start = solve_partially(problem, **until_proven()).solution
    start = replace(start, trips=start.trips[1:])
    assert solve_partially(problem, start=start, time_limit=1e-9).delivered == 324


NEAR_OR_FAR = two_vessels(
    period_min=120,
    periods=1,
    terminals=[terminal("Far", 40, 10, 20, 5), terminal("Near", 5, 10, 20, 5)],
    orders=[order("A", "Far", 1, 64, 80), order("B", "Near", 1, 64, 80)],
).with_fleet(1)
ONE_PLACE_A_PERIOD = two_vessels(
    period_min=120,
    periods=2,
    terminals=[terminal("Pier", 15, 10, 20, 1)],
    orders=[
        order("A", "Pier", 1, 100, 120),
        order("B", "Pier", 1, 120, 140),
        order("C", "Pier", 1, 0, 60),
    ],
)


@pytest.mark.parametrize(
    ("problem", "trips"),
    [
        (NEAR_OR_FAR, [Trip(1, "B", 1, 50)]),
        (ONE_PLACE_A_PERIOD, [Trip(1, "C", 1, 0), Trip(1, "B", 2, 90)]),
    ],
    ids=["CO₂", "trucks"],
)
def test_other_containers_never_make_a_worse_plan_than_the_start(problem, trips):
    """No plan delivers more than the start, whose bound must still be found."""
    start = Solution(problem.name, tuple(trips))
    result = solve(problem, partial=True, start=start)
    assert (result.delivered, result.delivered_bound) == (len(trips), len(trips))
    assert (result.trucks, result.co2_kg) == (1, check(problem, start, partial=True).co2_kg)
