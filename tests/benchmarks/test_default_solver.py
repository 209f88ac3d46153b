"""`colgen` at every second: on thousands of small orders, over the library, and at its limit."""

import tracemalloc
from dataclasses import replace
from functools import cache
from itertools import pairwise
from statistics import mean
from threading import Event

import pytest

from draybench.instances import best_known, builtin_names, load
from draybench.solvers import solve
from support.every_solver import until_fleet_is_proven

BOOKINGS = [f"bookings-{terminals}-1" for terminals in (1, 3, 10, 20, 30)]
FIRST_LIBRARY = [  # The instances of version 0.1 that have a plan.
    name
    for name in builtin_names()
    if name not in BOOKINGS and not load(name).rules and best_known(name)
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


def test_bookings_in_a_minute(benchmark):
    """From 100 to 3,000 orders, five plans together are at most 3 trucks above their bounds."""
    benchmark.group = "bookings"
    results = benchmark.pedantic(lambda: [in_a_minute(instance) for instance in BOOKINGS])
    above = {result.instance: result.trucks - result.trucks_bound for result in results}
    benchmark.extra_info.update(above)
    assert sum(above.values()) <= 3


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("instance", BOOKINGS)
def test_bookings_in_five_seconds(benchmark, instance, threads):
    """The time is that to come within 1.5% and a truck."""
    benchmark.group, _ = "bookings", in_a_minute(instance)
    options = {"time_limit": 5, "threads": threads, **until_close(instance)}
    assert is_close(benchmark.pedantic(solve, (load(instance),), options).trucks, instance)


def test_growth_from_300_to_3000_orders(benchmark):
    """The time to come that close, and the arrays' memory until then, grow at most 20 times."""

    def measure(instance):
        in_a_minute(instance)
        problem = load(instance)
        runs = [solve(problem, seed=n, threads=2, **until_close(instance)) for n in (1, 2, 3)]
        tracemalloc.start()
        solve(problem, threads=2, **until_close(instance))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        close = (next(p for p in run.trace if is_close(p.trucks, instance)) for run in runs)
        return mean(point.time_s for point in close), peak

    benchmark.group = "bookings"
    small, large = measure("bookings-3-1"), benchmark.pedantic(measure, ("bookings-30-1",))
    benchmark.extra_info.update(time=large[0] / small[0], memory=large[1] / small[1])
    assert max(large[0] / small[0], large[1] / small[1]) <= 20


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


def test_over_the_library(benchmark):
    """It is as quick to a good plan as `lns`, and proves at least the 25 optima of version 0.1."""
    benchmark.group = "library"
    integral, proven = benchmark.pedantic(over_the_library, ("colgen",))
    lns_integral, _ = over_the_library("lns")
    benchmark.extra_info.update(integral=integral, lns_integral=lns_integral, proven=proven)
    assert integral <= lns_integral
    assert proven >= 25


@pytest.mark.parametrize(
    ("instance", "co2_kg"), [("week-8-1", 24_113.97), ("nonstop-8-1", 53_086.68)]
)
def test_co2_on_long_horizons(benchmark, instance, co2_kg):
    """In a minute it beats the best plan that any solver of version 0.1 found."""
    benchmark.group = "library"
    result = benchmark.pedantic(solve, (load(instance),), {"time_limit": 60, "threads": 2})
    benchmark.extra_info.update(co2_kg=result.co2_kg, co2_bound_kg=result.co2_bound_kg)
    assert result.co2_kg < co2_kg - 0.01


@pytest.mark.parametrize("solver", ["colgen", "lns", "traditional"])
def test_the_limit_holds_at_half_a_million_containers(benchmark, solver):
    """Three times the containers and quotas of a port with a thousand terminals, in 15 s."""
    port, benchmark.group = load("nonstop-1000-1").with_fleet(None), "limit"
    orders = tuple(replace(order, containers=3 * order.containers) for order in port.orders)
    terminals = tuple(replace(t, quota=tuple(3 * q for q in t.quota)) for t in port.terminals)
    problem = replace(port, orders=orders, terminals=terminals)
    assert benchmark.pedantic(solve, (problem, solver), {"time_limit": 15}).runtime_s < 15.5
