"""`colgen` at every second: on thousands of small orders, over the library, and at its limit."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import inf
from statistics import mean
from threading import Event

import pytest

from draybench.bench.harness.suite import load_suite
from draybench.instances import best_known, load
from draybench.solvers import solve
from support.every_solver import until_fleet_is_proven
from support.memory import resident_peak_mb

BOOKINGS = [f"bookings-{terminals}-1" for terminals in (1, 3, 10, 20, 30)]
FIRST_LIBRARY = [  # The instances of version 0.1 that have a plan.
    problem.name
    for problem in load_suite("library").problems
    if problem.name not in BOOKINGS and best_known(problem)
]


@cache
def in_a_minute(instance):
    return solve(load(instance), time_limit=60, threads=2, **until_fleet_is_proven())


def is_close(trucks, instance):
    """Return whether a fleet is within 1.5% and a truck of the bound."""
    return trucks is not None and trucks <= 1.015 * in_a_minute(instance).trucks_bound + 1


def until_close(instance):
    stop = Event()

    def on_progress(result):
        if is_close(result.trucks, instance):
            stop.set()

    return {"stop": stop, "on_progress": on_progress}


def test_bookings_in_a_minute(record):
    """They have from 100 to 3,000 orders."""
    results = [in_a_minute(instance) for instance in BOOKINGS]
    above = {result.instance: result.trucks - result.trucks_bound for result in results}
    record("trucks above the bound after 60 s", above)
    record("those trucks together", sum(above.values()), at_most=3)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("instance", BOOKINGS)
def test_the_time_to_come_close(record, instance, threads):
    in_a_minute(instance)  # Its bound is needed, and must not be found on this run's clock.
    result = solve(load(instance), time_limit=30, threads=threads, **until_close(instance))
    close_s = next((p.time_s for p in result.trace if is_close(p.trucks, instance)), inf)
    record(f"{instance}, threads={threads}, seconds to 1.5% and a truck", close_s, at_most=5)


@pytest.mark.parametrize("instance", ["bookings-3-1", "bookings-30-1"])
def test_memory(record, instance):
    peak_mb = resident_peak_mb(solve, load(instance), time_limit=10, threads=2)
    record(f"colgen on {instance} for 10 s, resident peak in MB", peak_mb)


def over_the_library(solver):
    """Return the mean primal integral of 10 s on one thread, and the optima proven."""
    integrals, proven = [], 0
    for name in FIRST_LIBRARY:
        result, bound = (
            solve(load(name), solver, time_limit=10, threads=1),
            best_known(name).trucks_bound,
        )
        gaps = [(point.time_s, 1 - bound / point.trucks) for point in result.trace if point.trucks]
        steps = pairwise([(0, 1), *gaps, (10, 0)])
        integrals.append(sum(gap * (until - since) for (since, gap), (until, _) in steps))
        proven += result.status == "optimal"
    return mean(integrals), proven


def test_over_the_library(record):
    """The targets are to be as quick to a good plan as `lns`, and the optima of version 0.1."""
    integral, proven = over_the_library("colgen")
    lns_integral, _ = over_the_library("lns")
    record("colgen's primal integral, against that of lns", integral / lns_integral, at_most=1)
    record("optima that colgen proves in 10 s", proven, at_least=25)


@pytest.mark.parametrize(
    ("instance", "co2_kg"), [("week-8-1", 24_113.95), ("nonstop-8-1", 53_086.66)]
)
def test_co2_on_long_horizons(record, instance, co2_kg):
    """The target is to beat the best plan that any solver of version 0.1 found."""
    result = solve(load(instance), time_limit=60, threads=2)
    name = f"{instance}, {result.status} after {result.runtime_s:.0f} s"
    record(f"{name}, kg of CO₂", result.co2_kg, at_most=co2_kg)


@pytest.mark.parametrize("solver", ["colgen", "lns", "traditional"])
def test_the_limit_at_half_a_million_containers(record, solver):
    """Three times the containers and quotas of a port with a thousand terminals."""
    port = load("nonstop-1000-1").with_fleet(None)
    orders = tuple(replace(order, containers=3 * order.containers) for order in port.orders)
    terminals = tuple(replace(t, quota=tuple(3 * q for q in t.quota)) for t in port.terminals)
    problem = replace(port, orders=orders, terminals=terminals)
    result = solve(problem, solver, time_limit=15)
    name = f"{solver} on {problem.containers:,} containers"
    record(f"{name}, seconds for a limit of 15", result.runtime_s, at_most=15.5)
