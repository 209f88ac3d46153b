from threading import Event

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import Solution, check
from draybench.solvers import Budget, solve
from draybench.solvers.core.bounds import workload_bound
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.schedule import as_trips, schedule_of, within_capacity
from draybench.solvers.kernels.timeline import timeline_of
from draybench.solvers.search import descent
from draybench.solvers.search.construction import completed, greedy_schedule
from draybench.solvers.search.context import Context
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import random_problem


def verdict_on(problem, slots, schedule):
    return check(problem, Solution(problem.name, as_trips(problem, slots, schedule)))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", ["bookings-10-1", "bookings-drivers-10-1", "port-60-1"])
def test_the_descent_alone_comes_within_three_percent_of_its_bound(name, threads):
    """The greedy plans are over 10% above."""
    problem = load(name).with_fleet(None)
    context = Context.start(problem, Budget(threads=threads))
    descent.descend(context)
    best = context.best
    assert verdict_on(problem, context.slots, best.schedule).valid
    assert best.trucks <= 1.03 * best.trucks_bound


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_begins_with_the_descent_reaches_the_optimum(threads, monkeypatch):
    monkeypatch.setattr(descent, "_MANY_PRICES", 1)
    monkeypatch.setattr(descent, "_LEAST_TRUCKS_PER_GROUP", 1)
    for problem in map(random_problem, range(30)):
        if expected := optimum(problem):
            result = solve(problem, threads=threads)
            assert (result.trucks, result.co2_kg) == pytest.approx(expected)


def test_counted_steps_give_the_same_plan_on_any_threads():
    problem = load("bookings-10-1")
    one, two = (solve(problem, "lns", parameters={"iterations": 1}, threads=n) for n in (1, 2))
    assert one.solution.trips == two.solution.trips
    assert one.trucks < solve(problem, "greedy").trucks


@pytest.mark.parametrize("solver", ["colgen", "lns"])
def test_a_run_that_is_stopped_at_once_has_the_workload_bound(solver):
    problem = load("bookings-drivers-6-1")
    stop = Event()
    stop.set()
    bound = workload_bound(costed_slots(problem), problem.drivers)
    assert solve(problem, solver, stop=stop).trucks_bound >= bound


def test_completing_a_plan_moves_a_chain_of_trips_out_of_the_way():
    """A needs the place of B, which then needs that of C. D is in nobody's way."""
    windows = {"A": (0, 59), "B": (0, 119), "C": (60, 179), "D": (180, 240)}
    orders = [order(name, "P", 1, *window) for name, window in windows.items()]
    problem = two_vessels(terminals=[terminal("P", 1, 0, 5, 1)], orders=orders)
    slots = costed_slots(problem)
    slot = slots.first_slot[1:4]
    plan = schedule_of(np.zeros(3, int), slot, slots.first_start[slot])
    whole = completed(slots, timeline_of(slots, None), plan)
    trips = as_trips(problem, slots, whole)
    assert sorted((trip.order, trip.period, trip.truck) for trip in trips) == [
        ("A", 1, 2),
        ("B", 2, 2),
        ("C", 3, 2),
        ("D", 4, 1),
    ]


@pytest.mark.parametrize("rules", [(), ("drivers", "own-periods")])
def test_any_partial_plan_can_be_completed(rules):
    for seed in range(80):
        problem = random_problem(seed, orders=4, rules=rules).with_fleet(None)
        if not (problem.containers and solve(problem, "greedy").solution):
            continue
        slots = costed_slots(problem)
        timeline = timeline_of(slots, problem.drivers)
        random = np.random.default_rng(seed)
        slot = random.integers(len(slots.order), size=problem.containers)
        scattered = schedule_of(np.arange(len(slot)), slot, slots.first_start[slot])
        truck, slot, start = greedy_schedule(slots, timeline).trips()
        kept = random.random(len(slot)) < 0.7
        thinned = schedule_of(truck[kept], slot[kept], start[kept])
        for plan in within_capacity(slots, scattered), thinned:
            assert verdict_on(problem, slots, completed(slots, timeline, plan)).valid
