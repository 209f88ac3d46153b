"""The shares on time that 30 seconds on two threads reach."""

from itertools import pairwise

import pytest

from draybench.instances import load
from draybench.model import check
from draybench.solvers import on_time_front, simulate, solve, solve_on_time

LIMITS = {"time_limit": 30, "threads": 2}


@pytest.mark.parametrize(
    ("name", "share", "trucks"),
    [("paper", 0.96, 31), ("paper", 0.985, 32), ("port-12-1", 0.91, 31)],
)
def test_the_trucks_for_a_share(record, name, share, trucks):
    problem = load(name)
    result, simulation = solve_on_time(problem, share, **LIMITS)
    assert check(problem, result.solution).valid
    record(f"{name} with {share:.1%} asked for, trucks", result.trucks, at_most=trucks)
    record(f"{name} with {share:.1%} asked for, share on time", simulation.on_time, at_least=share)


@pytest.mark.parametrize("name", ["paper", "port-12-1", "nonstop-4-1", "week-drivers-2-1"])
def test_what_each_truck_buys(record, name):
    problem = load(name)
    front = on_time_front(problem, **LIMITS)
    assert all(check(problem, point.solution).valid for point in front.points)
    as_solved = simulate(problem, solve(problem, **LIMITS)).on_time
    points = {point.trucks: f"{point.on_time:.1%}, {point.co2_kg:.0f} kg" for point in front.points}
    record(f"{name}, on time and CO₂ by trucks", points)
    record(f"{name}, on time with the fewest trucks", front.points[0].on_time, at_least=as_solved)
    clear_gains = sum(
        more.trucks == fewer.trucks + 1 and more.on_time_interval[0] > fewer.on_time_interval[1]
        for fewer, more in pairwise(front.points[:4])
    )
    wanted = len(front.points[:4]) - 1 if front.complete else 3
    record(f"{name}, of the next trucks those with a clear gain", clear_gains, at_least=wanted)
