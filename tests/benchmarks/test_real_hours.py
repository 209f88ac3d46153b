"""The solvers under drivers' hours, on the paper's instance and on generated ones."""

from statistics import median

import pytest

from draybench.instances import load
from draybench.solvers import solve
from support.every_solver import until_fleet_is_proven

WITH_DRIVERS = ["day-drivers-15-1", "port-drivers-6-1", "week-drivers-4-1", "bookings-drivers-2-1"]


def test_the_papers_instance_with_shifts_of_11_hours(benchmark):
    """`colgen` proves 52 trucks in under 0.3 s on two threads."""
    problem, benchmark.group = load("paper-11h"), "drivers"
    benchmark.pedantic(solve, (problem,), {"threads": 2}, rounds=3, warmup_rounds=1)
    results = [solve(problem, seed=seed, threads=2) for seed in range(1, 10)]
    assert {(result.status, result.trucks) for result in results} == {("optimal", 52)}
    benchmark.extra_info.update(colgen_s=median(result.runtime_s for result in results))
    assert benchmark.extra_info["colgen_s"] < 0.3


@pytest.mark.parametrize("instance", WITH_DRIVERS)
@pytest.mark.parametrize(("solver", "seconds", "threads"), [("colgen", 30, 2), ("lns", 10, 1)])
def test_within_a_truck_of_the_bound(benchmark, instance, solver, seconds, threads):
    """The time is that to a proven fleet, or the limit."""
    benchmark.group = "drivers"
    options = {"time_limit": seconds, "threads": threads, **until_fleet_is_proven()}
    result = benchmark.pedantic(solve, (load(instance), solver), options)
    benchmark.extra_info.update(trucks=result.trucks, trucks_bound=result.trucks_bound)
    assert result.trucks <= result.trucks_bound + 1
