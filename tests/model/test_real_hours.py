"""Own periods, driving times and yard hours in the checker."""

import pytest

from draybench.model import Solution, Trip, check, timetable
from support import order, terminal, two_vessels
from support.brute_force import possible_trips
from support.random_problems import RULE_MIXES, random_problem

OWN = terminal("Own", 12.5, [5, 15], 20, [1, 2]) | {
    "periods_min": [[45, 165], [200, 400]],
    "drive_min": [40, 25],
}
PROBLEM = two_vessels(
    yard={"loading_min": 10, "open_min": [[0, 100], [180, 250], [250, 400]]},
    terminals=[OWN, terminal("Grid", 12.5, 10, 25, 2)],
    orders=[order("A", "Own", 1, 0, 500), order("B", "Grid", 1, 0, 240)],
)


def violations(*trips):
    return check(PROBLEM, Solution("", trips), partial=True).violations


def test_the_booked_period_sets_both_drives_but_not_the_distance():
    """Period 2 lies past the grid's end. The trip idles 10 + 15 + 20 minutes."""
    trip = Trip(1, "A", 2, 300)
    (timed,) = timetable(PROBLEM, [trip])
    assert (timed.arrive_min, timed.back_min) == (335, 395)
    verdict = check(PROBLEM, Solution("", (trip,)), partial=True)
    assert verdict.valid
    assert verdict.co2_kg == pytest.approx((12.5 * 0.72 + 45 * 3 / 60) * 2.69)


def test_tables_by_period_are_padded_with_zeros():
    """The terminal with two periods of its own stands beside one with the grid's four."""
    assert PROBLEM.by_period("quota").tolist() == [[1, 2, 0, 0], [2, 2, 2, 2]]


@pytest.mark.parametrize(
    ("trip", "words"),
    [
        (Trip(1, "A", 1, 100), None),
        (Trip(1, "A", 1, 101), "starts while the yard is closed"),
        (Trip(1, "A", 2, 179), "starts while the yard is closed"),
        (Trip(1, "A", 1, 90, 10), None),
        (Trip(1, "A", 1, 90, 11), "in place of a start at minute 101, after the yard has closed"),
        (Trip(1, "A", 2, 100, 80), "after the yard has closed"),
        (Trip(1, "A", 2, 240, 20), None),
        (Trip(1, "A", 2, 366), "admitted at 401, outside period 2 (minutes 200 to 400)"),
        (Trip(1, "A", 3, 300), "has period 3, which must be from 1 to 2"),
        (Trip(1, "B", 4, 200), None),
        (Trip(1, "B", 5, 200), "has period 5, which must be from 1 to 4"),
    ],
)
def test_each_broken_rule_is_named(trip, words):
    """A wait may span the minute where two ranges touch, but no closure."""
    assert [words in violation for violation in violations(trip)] == ([True] if words else [])


@pytest.mark.parametrize("rules", [mix for mix in RULE_MIXES if "roster" not in mix], ids="+".join)
def test_the_checker_accepts_the_trips_that_the_rules_do(rules):
    """Every start of every booking, each on a truck of its own so that one check judges all."""
    for seed in range(8):
        problem = random_problem(seed, orders=1, rules=rules)
        (only,), drivers = problem.orders, problem.drivers
        periods = range(1, len(problem.terminal_of(only).quota) + 1)
        tried = [(period, start) for period in periods for start in range(-1, 45)]
        trips = (Trip(truck, only.name, *each) for truck, each in enumerate(tried, 1))
        said = check(problem, Solution("", tuple(trips))).violations
        faulted = {int(v.split()[1].removesuffix("'s")) for v in said if v.startswith("Truck")}
        assert {each for truck, each in enumerate(tried, 1) if truck not in faulted} == {
            (period + 1, start)
            for (_, period), start, back, _ in possible_trips(problem, only)
            if not drivers or back - start <= min(drivers.shift_min, drivers.work_min or 99)
        }
