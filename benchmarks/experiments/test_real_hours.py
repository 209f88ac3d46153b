"""The solvers under drivers' hours."""

import pytest

from draybench.instances import load
from draybench.solvers import solve
from support.every_solver import until_fleet_is_proven

WITH_DRIVERS = ["day-drivers-15-1", "port-drivers-6-1", "week-drivers-4-1", "bookings-drivers-2-1"]


@pytest.mark.parametrize("instance", WITH_DRIVERS)
@pytest.mark.parametrize(("solver", "seconds", "threads"), [("colgen", 30, 2), ("lns", 10, 1)])
def test_trucks_above_the_bound(record, instance, solver, seconds, threads):
    """A run ends at a proven fleet, or at the limit."""
    options = {"time_limit": seconds, "threads": threads, **until_fleet_is_proven()}
    result = solve(load(instance), solver, **options)
    name = f"{solver} on {instance} after {result.runtime_s:.1f} s"
    record(f"{name}, trucks above its bound", result.trucks - result.trucks_bound, at_most=1)
