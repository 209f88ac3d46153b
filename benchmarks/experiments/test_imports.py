"""What dual trips save, and `colgen` with them: against bounds, other solvers, and as it grows."""

from dataclasses import replace
from statistics import median

import numpy as np
import pytest

from draybench.bench.harness.suite import load_suite
from draybench.instances import best_known, load
from draybench.model import slot_table
from draybench.model.emissions import plan_co2_kg
from draybench.solvers import solve
from support.memory import resident_peak_mb


def without_dual_trips(problem):
    """Send the imports to twins of the terminals. That doubles a shared quota, so bounds hold."""
    twins = tuple(replace(site, name=f"{site.name} twin") for site in problem.terminals)
    orders = tuple(
        replace(order, terminal=f"{order.terminal} twin") if order.is_import else order
        for order in problem.orders
    )
    return replace(problem, terminals=problem.terminals + twins, orders=orders)


def least_co2_kg_alone(problem):
    """Let each container travel alone, in its period with the least idling."""
    slots = slot_table(problem)
    firsts = np.flatnonzero(np.diff(slots.order, prepend=-1))
    least_idle = np.minimum.reduceat(slots.idle, firsts)
    return plan_co2_kg(problem, least_idle @ slots.containers[slots.order[firsts]])


def test_what_dual_trips_save(record):
    """The best-known plans are set against lower bounds, so they save at least this much."""
    savings = {"trucks": [], "CO₂": []}
    for problem in load_suite("imports").problems:
        paired = best_known(problem)
        trucks = solve(without_dual_trips(problem), time_limit=5, threads=2).trucks_bound
        co2_kg = least_co2_kg_alone(problem)
        record(f"{problem.name}, trucks", f"{paired.trucks} against at least {trucks}")
        record(f"{problem.name}, kg", f"{paired.co2_kg:,.0f} against at least {co2_kg:,.0f}")
        savings["trucks"].append(1 - paired.trucks / trucks)
        savings["CO₂"].append(1 - paired.co2_kg / co2_kg)
    for name, saved in savings.items():
        spread = f"{min(saved):.1%} to {max(saved):.1%}, with a median of {median(saved):.1%}"
        record(f"{name} that dual trips save", spread)


@pytest.mark.parametrize(
    "instance",
    [
        "paper-imports-11h",
        "day-imports-30-1",
        "port-imports-8-1",
        "week-imports-4-1",
        "bookings-imports-3-1",
        "bookings-imports-10-1",
    ],
)
def test_against_the_bounds(record, instance):
    result = solve(load(instance), time_limit=10, threads=2)
    name = f"{instance} in 10 s, with a bound of {result.trucks_bound}"
    record(f"{name}, trucks", result.trucks, at_most=1.02 * result.trucks_bound + 1)
    above = 100 * (result.co2_kg / result.co2_bound_kg - 1)
    record(f"{instance}, % above the bound on CO₂", above, at_most=5)


def test_against_the_general_solvers(record):
    """A run that proves nothing in 20 s counts as 20 s."""

    def proof_s(solver, seeds):
        runs = (
            solve(load("paper-imports"), solver, seed=s, threads=2, time_limit=20) for s in seeds
        )
        return median(run.runtime_s for run in runs)

    colgen_s = proof_s("colgen", range(1, 22))
    general_s = {"flow": proof_s("flow", (1, 2, 3)), "cpsat": proof_s("cpsat", (1,))}
    for name, seconds in {"colgen": colgen_s, **general_s}.items():
        record(f"{name} on paper-imports, in seconds", seconds)
    lead = min(general_s.values()) / colgen_s
    record("colgen, times as fast as the faster of those", lead, at_least=20)


@pytest.mark.parametrize("family", ["bookings-imports", "bookings-imports-drivers"])
def test_from_a_thousand_orders_to_ten_thousand(record, family):
    small, large = load(f"{family}-10-1"), load(f"{family}-100-1")
    small_mb, large_mb = (
        resident_peak_mb(solve, p, time_limit=10, threads=2) for p in (small, large)
    )
    name = f"{family}, resident peak in 10 s ({small_mb:.0f} and {large_mb:.0f} MB), growth"
    record(name, large_mb / small_mb, at_most=10)
    result = solve(large, time_limit=10, threads=2)
    name = f"{large.name} ({result.trucks}/{result.trucks_bound}), seconds for a limit of 10"
    record(name, result.runtime_s, at_most=10.5)
