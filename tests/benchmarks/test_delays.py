"""How fast days are sampled, and the shares on time that 30 seconds on two threads reach."""

from itertools import pairwise
from timeit import repeat

import pytest

from draybench.instances import builtin_names, load
from draybench.instances.generators import generate_named
from draybench.model import Solution, check
from draybench.solvers import on_time_front, simulate, solve, solve_on_time

LIMITS = {"time_limit": 30, "threads": 2}


def test_2000_days_take_no_longer_than_50_checks(benchmark):
    """The plan has no certificate, which would make the checker slower."""
    problem = load("paper")
    plan = Solution("paper", solve(problem).solution.trips)
    benchmark(simulate, problem, plan, days=2000)
    checks_s = min(repeat(lambda: check(problem, plan), number=50, repeat=20))
    days_s = min(repeat(lambda: simulate(problem, plan, days=2000), number=1, repeat=20))
    benchmark.extra_info.update(checks_s=checks_s, days_s=days_s)
    assert days_s <= checks_s


@pytest.mark.parametrize(
    ("name", "share", "trucks"),
    [("paper", 0.96, 31), ("paper", 0.985, 32), ("port-12-1", 0.91, 31)],
)
def test_the_trucks_for_a_share(benchmark, name, share, trucks):
    problem = load(name)
    result, simulation = benchmark.pedantic(solve_on_time, (problem, share), LIMITS)
    benchmark.extra_info.update(trucks=result.trucks, on_time=simulation.on_time)
    assert check(problem, result.solution).valid
    assert result.trucks <= trucks
    assert simulation.on_time >= share


@pytest.mark.parametrize("name", ["paper", "port-12-1", "nonstop-4-1", "week-drivers-2-1"])
def test_what_each_truck_buys(benchmark, name):
    problem = load(name) if name in builtin_names() else generate_named(name)
    front = benchmark.pedantic(on_time_front, (problem,), LIMITS)
    as_solved = simulate(problem, solve(problem, **LIMITS))
    benchmark.extra_info.update(
        as_solved=as_solved.on_time,
        on_time={point.trucks: point.on_time for point in front.points},
        co2_kg={point.trucks: point.co2_kg for point in front.points},
    )
    assert front.complete
    assert front.points[0].on_time > as_solved.on_time
    assert all(check(problem, point.solution).valid for point in front.points)
    for fewer, more in pairwise(front.points[:4]):
        assert more.trucks == fewer.trucks + 1
        assert more.on_time_interval[0] > fewer.on_time_interval[1]
