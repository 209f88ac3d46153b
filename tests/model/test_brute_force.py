"""The tests' own reference, and whether its random problems meet the hard cases."""

from dataclasses import replace
from itertools import pairwise, product

import pytest

from draybench.model import RULES, Solution, Trip, check, truck_days
from support import order, terminal, two_vessels
from support.brute_force import most_delivered, optimum, possible_trips, random_problem


def valid_plans(problem):
    """Put every plan of two containers through the checker."""
    choices = [
        [(o.name, period + 1, start) for (_, period), start, *_ in possible_trips(problem, o)]
        for o in problem.orders
    ]
    for first, second, truck in product(*choices, (1, 2)):
        plan = Solution("", (Trip(1, *first), Trip(truck, *second)))
        if (verdict := check(problem, plan)).valid:
            yield (verdict.trucks, round(verdict.co2_kg, 6)), plan


def test_the_optimum_is_the_best_plan_that_the_checker_accepts():
    """Among these problems, some have no plan, and some plans need a break or a second shift."""
    seen = set()
    for seed in range(24):
        problem = random_problem(seed, orders=2, most_containers=1, periods=4, rules=RULES)
        plans, best = list(valid_plans(problem)), optimum(problem)
        assert min((score for score, _ in plans), default=None) == (best and pytest.approx(best))
        seen.add("plan" if plans else "no plan")
        for day in (truck_days(problem, plan.trips)[0] for score, plan in plans if score[0] == 1):
            seen.add(
                "rest" if day.shifts[1:] else "break" if day.shifts[0].break_to_min else "plan"
            )
    assert seen == {"plan", "no plan", "rest", "break"}


def test_a_first_trip_may_have_to_leave_late():
    """Trips take 10 minutes. A leaves by minute 5 and B at 20 or 21, so A at 5 makes one shift."""
    problem = two_vessels(
        yard={"loading_min": 0},
        drivers={"shift_min": 25, "rest_min": 60},
        terminals=[terminal("T", 0, 0, 10, 2)],
        orders=[order("A", "T", 1, 0, 5), order("B", "T", 1, 20, 21)],
    )
    shorter = replace(problem, drivers=replace(problem.drivers, shift_min=24))
    assert (optimum(problem)[0], optimum(shorter)[0]) == (1, 2)
    assert [most_delivered(shorter.with_fleet(trucks)) for trucks in (0, 1, None)] == [0, 1, 2]


def test_random_yard_hours_split_a_booking_in_two():
    """Then one order and period have two slots."""
    problem = random_problem(0, rules=["yard-hours"])
    trips = pairwise(trip for o in problem.orders for trip in possible_trips(problem, o))
    assert any(a[0] == b[0] and b[1] > a[1] + 1 for a, b in trips)
