"""Seeded properties of a replan, over random instances, plans, times and events."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product
from random import Random
from typing import NamedTuple

import pytest

from draybench import Problem, Solution, check, replan, solve
from draybench.model import ALL_RULES, Trip, timetable
from support.brute_force import is_valid_day, possible_trips
from support.random_problems import random_problem, with_priorities

MIXES = [
    (),
    ("drivers",),
    ("yard-hours", "imports"),
    ("roster",),
    ("own-periods", "drivers", "roster"),
    ("drive-times", "drivers", "imports", "held-appointments"),
    ALL_RULES,
]


class Case(NamedTuple):
    problem: Problem
    plan: Solution
    now_min: int
    out: list
    back_min: dict


@cache
def planned(seed, rules, orders):
    problem = random_problem(seed, orders, periods=2 * orders, rules=rules)
    problem = with_priorities(problem, seed) if seed % 2 else problem
    return problem, solve(problem, "greedy", partial=True, time_limit=0.1, threads=1).solution


def random_case(seed, rules, orders=5):
    """Return a day on which up to five things go wrong, or None if it has no trips."""
    problem, plan = planned(seed, rules, orders)
    if not plan.trips:
        return None
    dice = Random(seed)
    trip = dice.choice(plan.trips)
    now_min = max(trip.start_min + dice.randint(-6, 2), 0)
    trucks = sorted({trip.truck for trip in plan.trips})
    dice.shuffle(trucks)
    out = [trucks.pop()] if dice.random() < 0.3 else []
    back_min = {trucks[0]: now_min + dice.randint(1, 9)} if trucks and dice.random() < 0.4 else {}
    (order,) = (order for order in problem.orders if order.name == trip.order)
    if dice.random() < 0.4:
        site = problem.terminal_of(order)
        quota = tuple(n * (period != trip.period) for period, n in enumerate(site.quota, 1))
        sites = (replace(t, quota=quota) if t is site else t for t in problem.terminals)
        problem = replace(problem, terminals=tuple(sites))
    if dice.random() < 0.4:
        rush = replace(dice.choice(problem.orders), name="Rush", priority=dice.choice([0, 3]))
        problem = replace(problem, orders=(*problem.orders, rush))
    if dice.random() < 0.2:
        fewer = (replace(o, containers=o.containers - (o is order)) for o in problem.orders)
        problem = replace(problem, orders=tuple(fewer))
    return Case(problem, plan, min(now_min, problem.horizon_min), out, back_min)


def replanned(case):
    problem, plan, now_min, out, back_min = case
    return replan(problem, plan, now_min, out=out, back_min=back_min, time_limit=0.5, threads=1)


def spans(problem, trips, truck):
    return sorted(
        {(t.start_min, t.back_min) for t in timetable(problem, trips) if t.truck == truck}
    )


def can_drive(case, truck, trips):
    """Whether a truck can make further trips, after all that it began and any late return."""
    problem, plan, now_min, out, back_min = case
    if not (later := spans(problem, trips, truck)):
        return True
    day = spans(problem, [trip for trip in plan.trips if trip.start_min < now_min], truck)
    rest_min = problem.drivers.rest_min if problem.drivers else 0
    if truck in back_min and day and day[-1][1] + rest_min > now_min:
        day[-1] = day[-1][0], max(day[-1][1], back_min[truck])
    elif truck in back_min:
        day.append((now_min, back_min[truck]))
    if day and not is_valid_day(problem.drivers, day):  # The delay itself broke the rules.
        day = [(day[-1][1], day[-1][1])]
        if later[0][0] < day[0][1] + rest_min:
            return False
    return truck not in out and is_valid_day(problem.drivers, day + later)


def is_allowed(case, begun, trips):
    verdict = check(case.problem, Solution("", (*begun, *trips)), partial=True)
    return verdict.valid and all(can_drive(case, t, trips) for t in {t.truck for t in trips})


def worth(case, begun, trips):
    """Return the first three objectives, each as a number to lower."""
    left_over = check(case.problem, Solution("", (*begun, *trips)), partial=True).left_over
    old = [trip for trip in case.plan.trips if trip.start_min >= case.now_min]
    kept = [
        (Counter(t[first:3] for t in old) & Counter(t[first:3] for t in trips)).total()
        for first in (1, 0)
    ]
    return case.problem.left_over_by_class(left_over), -kept[0], -kept[1]


def split(case, result):
    begun = [trip for trip in result.solution.trips if trip.start_min < case.now_min]
    return begun, [trip for trip in result.solution.trips if trip.start_min >= case.now_min]


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_the_past_stays_and_the_rest_is_no_worse_than_dropping_what_broke(rules):
    changed = 0
    for seed in range(16):
        if (case := random_case(seed, rules)) is None:
            continue
        result = replanned(case)
        begun, trips = split(case, result)
        had_begun = Counter(trip for trip in case.plan.trips if trip.start_min < case.now_min)
        assert Counter(begun) + Counter(result.failed) == had_begun, seed
        for trip in result.failed:
            assert not check(case.problem, Solution("", (*begun, trip)), partial=True).valid, seed
        assert is_allowed(case, begun, trips), seed

        unbroken = []
        for start, truck in sorted({(t.start_min, t.truck) for t in case.plan.trips}):
            rows = [t for t in case.plan.trips if (t.start_min, t.truck) == (start, truck)]
            if start >= case.now_min and is_allowed(case, begun, unbroken + rows):
                unbroken += rows
        assert worth(case, begun, trips) <= worth(case, begun, unbroken), seed
        assert result.appointments_kept == -worth(case, begun, trips)[1], seed

        told = Counter(case.plan.trips)
        told.subtract(change.before for change in result.changes if change.before)
        told.update(change.after for change in result.changes if change.after)
        assert told == Counter(result.solution.trips), seed
        changed += bool(result.changes)
    assert changed >= 4


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_without_an_event_a_whole_plan_comes_back_trip_for_trip(rules):
    for seed in range(16):
        problem, plan = planned(seed, rules, 5)
        counts = Counter(trip.order for trip in plan.trips)
        orders = tuple(replace(order, containers=counts[order.name]) for order in problem.orders)
        result = replan(replace(problem, orders=orders), plan, seed % problem.horizon_min)
        assert (result.solution.trips, result.changes, result.failed) == (plan.trips, (), ())


@pytest.mark.parametrize("rules", [(), ("drivers",), ("roster",)], ids="+".join)
def test_against_every_way_to_drive_two_containers(rules):
    """The plan is the best on three objectives, and the bounds hold."""
    tried = 0
    for seed in range(40):
        if (case := random_case(seed, rules, orders=2)) is None:
            continue
        result = replanned(case)
        begun, trips = split(case, result)
        problem = case.problem
        left = check(problem, Solution("", tuple(begun)), partial=True).left_over
        if not 1 <= sum(left.values()) <= 2:
            continue
        trucks = {trip.truck for trip in case.plan.trips}
        trucks = range(1, len(problem.yard.roster) + 1) if problem.yard.roster else trucks
        choices = []
        for order in problem.orders:
            ways = (
                Trip(truck, order.name, period + 1, start)
                for (_, period), start, _, _ in possible_trips(problem, order)
                for truck in trucks
                if start >= case.now_min
            )
            alone = [way for way in ways if is_allowed(case, begun, [way])]
            choices += [[None, *alone]] * left.get(order.name, 0)

        def by_periods(plan):
            return tuple(trip[:3] for trip in plan)

        plans = [list(filter(None, plan)) for plan in product(*choices)]
        alike = {by_periods(plan): plan for plan in plans}
        worths = {key: worth(case, begun, plan) for key, plan in alike.items()}
        plans.sort(key=lambda plan: worths[by_periods(plan)])
        best = next(plan for plan in plans if is_allowed(case, begun, plan))
        assert worth(case, begun, trips) == worth(case, begun, best), seed
        assert result.delivered_bound >= len(begun) + len(best), seed
        tried += 1
    assert tried >= 8
