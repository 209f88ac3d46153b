"""`colgen` against its bound on rosters in which most trucks have hours of their own."""

import pytest

from draybench import load, solve


@pytest.mark.parametrize(
    "instance",
    [
        "day-roster-drivers-7-1",
        "port-imports-roster-3-1",
        "bookings-roster-3-1",
        "week-roster-4-1",
        "week-roster-drivers-2-1",
    ],
)
def test_against_the_bound(record, instance):
    result = solve(load(instance), time_limit=10, threads=2)
    name = f"{instance} in 10 s, with a bound of {result.trucks_bound}, trucks"
    record(name, result.trucks, at_most=1.02 * result.trucks_bound + 1)
