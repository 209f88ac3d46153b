"""`colgen` at up to 20,000 orders: against the heuristics, against its bound, and as it grows."""

from math import inf
from statistics import median
from threading import Event

import pytest

from draybench.instances import load
from draybench.solvers import solve
from support.memory import resident_peak_mb

LARGE = [
    *(f"{family}-{n}-1" for family in ("bookings", "bookings-drivers") for n in (10, 30, 100, 200)),
    "day-1000-1",
    "port-300-1",
]


@pytest.mark.parametrize("seconds", [2, 10])
@pytest.mark.parametrize("instance", LARGE)
def test_against_the_heuristics(record, instance, seconds):
    problem = load(instance)
    colgen, *others = (
        solve(problem, solver, time_limit=seconds, threads=2)
        for solver in ("colgen", "lns", "aco-plus")
    )
    figures = ", ".join(f"{r.solver} {r.trucks}/{r.trucks_bound}" for r in (colgen, *others))
    name = f"{instance} in {seconds} s"
    more = 100 * (colgen.trucks / min(other.trucks for other in others) - 1)
    record(f"{name} ({figures}), % more trucks", more, at_most=0.5)
    lead = colgen.trucks_bound - max(other.trucks_bound for other in others)
    record(f"{name}, lead in the bound", lead, at_least=0)


@pytest.mark.parametrize(
    ("instance", "seconds", "percent"),
    [("bookings-100-1", 10, 2), ("bookings-drivers-100-1", 60, 3)],
)
def test_against_the_bound(record, instance, seconds, percent):
    result = solve(load(instance), time_limit=seconds, threads=2)
    name = f"{instance} in {seconds} s ({result.trucks}/{result.trucks_bound}), % above the bound"
    record(name, 100 * (result.trucks / result.trucks_bound - 1), at_most=percent)


def is_close(point):
    return point.trucks and point.trucks_bound and point.trucks <= 1.02 * point.trucks_bound


def seconds_to_come_close(problem, seed):
    stop = Event()

    def on_progress(result):
        if is_close(result):
            stop.set()

    result = solve(problem, seed=seed, threads=2, stop=stop, on_progress=on_progress)
    return next((point.time_s for point in result.trace if is_close(point)), inf)


@pytest.mark.parametrize("family", ["bookings", "bookings-drivers"])
def test_from_a_thousand_orders_to_ten_thousand(record, family):
    problems = load(f"{family}-10-1"), load(f"{family}-100-1")
    small_s, large_s = (median(seconds_to_come_close(p, s) for s in range(5)) for p in problems)
    name = f"{family}, seconds to 2% ({small_s:.2f} and {large_s:.2f}), growth"
    record(name, large_s / small_s, at_most=15)
    small_mb, large_mb = (resident_peak_mb(solve, p, time_limit=10, threads=2) for p in problems)
    name = f"{family}, resident peak in 10 s ({small_mb:.0f} and {large_mb:.0f} MB), growth"
    record(name, large_mb / small_mb, at_most=10)
