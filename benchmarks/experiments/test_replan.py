"""How long a dispatcher waits for a replan, and whether its first two objectives are proven."""

from dataclasses import replace
from statistics import median

from draybench import load, replan, solve
from draybench.model import Order


def test_a_day_with_no_slack(record):
    """Eight times of day, each with a truck out, two trucks late, and a rush order."""
    problem = load("paper").with_fleet(None)
    plan = solve(problem, threads=1).solution
    results = []
    for truck, now_min in enumerate(range(300, 1100, 100), 1):
        rush = Order("Rush", "T4", 3, now_min, now_min + 420, priority=1)
        late = {truck: now_min + 200, truck + 10: now_min + 260}
        results += [
            replan(problem, plan, now_min, out=[truck], threads=2),
            replan(problem, plan, now_min, back_min=late, threads=2),
            replan(replace(problem, orders=(*problem.orders, rush)), plan, now_min, threads=2),
        ]
    proven = sum(
        (r.delivered, r.appointments_kept) == (r.delivered_bound, r.appointments_kept_bound)
        for r in results
    )
    record("paper, replans with both bounds met", proven, at_least=len(results))
    record("paper, median seconds", median(r.runtime_s for r in results), at_most=1)
    record("paper, most seconds", max(r.runtime_s for r in results), at_most=1)
    record("paper, median containers changed", median(len(r.changes) for r in results))


def test_a_week_with_drivers(record):
    problem = load("week-drivers-10-1")
    plan = solve(problem, time_limit=10, threads=2).solution
    result = replan(problem, plan, 2000, out=[2], threads=2)
    name = f"{problem.name}, {result.delivered} of {problem.containers} containers"
    record(f"{name} (bound {result.delivered_bound}), seconds", result.runtime_s, at_most=5)
