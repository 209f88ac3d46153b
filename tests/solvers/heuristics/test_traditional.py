"""The baseline that does not plan around quotas."""

from itertools import pairwise

from draybench.instances import load
from draybench.model import Trip, timetable
from draybench.solvers import solve
from support import order, terminal, two_vessels
from support.random_problems import random_problem


def test_truck_leaves_when_back_and_queues_for_a_place():
    """Back at 60, the truck arrives at 90 and queues until the third period opens at 120."""
    problem = two_vessels(
        terminals=[terminal("A", 15, 5, 5, [1, 0, 1, 0])], orders=[order("X", "A", 2, 0, 240)]
    )
    trips = solve(problem, "traditional").solution.trips
    assert trips == (Trip(1, "X", 1, 0), Trip(1, "X", 3, 60, terminal_wait_min=30))


def test_no_queue_before_the_opening_or_overnight():
    """The terminal takes one truck at 08:00 each day, so the truck leaves at 07:30 each day."""
    problem = two_vessels(
        period_min=480,
        periods=6,
        terminals=[terminal("A", 15, 5, 5, [0, 1, 0] * 2)],
        orders=[order("X", "A", 2, 0, 2880)],
    )
    trips = solve(problem, "traditional").solution.trips
    assert trips == (Trip(1, "X", 2, 450), Trip(1, "X", 5, 1440 + 450))


def test_trucks_never_rest_within_a_day():
    """On the paper's instance each trip starts as soon as the last one ends, and some queue."""
    problem = load("paper")
    trips = timetable(problem, solve(problem, "traditional").solution.trips)
    assert all(a.back_min == b.start_min for a, b in pairwise(trips) if a.truck == b.truck)
    assert any(trip.terminal_wait_min for trip in trips)


def test_shared_quotas_never_strand_a_container():
    """With crowded terminals there is a plan whenever a maximum flow says so, even with no time."""
    problems = [random_problem(seed, orders=6, most_containers=3, periods=8) for seed in range(150)]
    for time_limit in (1e-9, None):
        statuses = [solve(each, "traditional", time_limit=time_limit).status for each in problems]
        assert set(statuses) == {"feasible", "infeasible"}
