from dataclasses import replace

import pytest

from draybench.instances import load
from draybench.model import Solution, Trip
from draybench.solvers import solve, solve_on_time
from draybench.solvers.truck_names import with_trucks_of


def plan(trucks, names=()):
    """The trips differ only in their starts: the n-th is at minute n."""
    trips = tuple(Trip(truck, "Aurora", 1, start) for start, truck in enumerate(trucks))
    return Solution("rush", trips, truck_names=names)


def test_an_unchanged_day_keeps_its_truck_and_the_others_take_what_is_free():
    named = with_trucks_of(plan([1, 2, 3], ("Red", "Green", "Blue")), plan([2, 2, 1]))
    assert [named.truck_name(trip.truck) for trip in named.trips] == ["Red", "Red", "Blue"]


def test_a_fleets_own_numbers_are_kept_but_counted_ones_are_not():
    assert with_trucks_of(plan([101, 205, 340]), plan([2, 2, 1])) == plan([101, 101, 340])
    assert with_trucks_of(plan([1, 2, 3]), plan([2, 2, 1])) == plan([2, 2, 1])


def test_trucks_beyond_those_of_the_start_get_numbers_that_are_nobodys_name():
    trips = tuple(Trip(truck, "Aurora", 1, truck) for truck in (1, 2, 3))
    start = Solution("rush", trips[:1], truck_names=("2",))
    plan = with_trucks_of(start, Solution("rush", trips))
    assert [plan.truck_name(trip.truck) for trip in plan.trips] == ["2", "3", "4"]


@pytest.mark.parametrize("how", ["whole", "partial", "on time"])
def test_solving_from_a_start_keeps_its_names(how):
    problem = load("tiny-3-1")
    start = replace(solve(problem, "greedy").solution, truck_names=("Ash", "Birch", "Cedar"))
    heard = []
    options = {"start": start, "on_progress": heard.append}
    if how == "on time":
        result, _ = solve_on_time(problem, 0.01, **options)
    else:
        result = solve(problem, partial=how == "partial", **options)
    for plan in (result.solution, heard[-1].solution):
        assert {plan.truck_name(trip.truck) for trip in plan.trips} < set(start.truck_names)
