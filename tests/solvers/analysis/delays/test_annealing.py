from dataclasses import replace
from math import inf

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import Solution, check, truck_days
from draybench.solvers import Budget, Delays, simulate, solve
from draybench.solvers.analysis.delays.annealing import DRAFTS, Annealer, take_steps
from draybench.solvers.analysis.delays.lateness import bookings_of, draw_sample, empty_estimates
from draybench.solvers.analysis.delays.simulation import Factors
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.schedule import from_trips
from draybench.solvers.kernels.residual import residual_after
from draybench.solvers.kernels.rng import streams
from support.random_problems import RULE_MIXES, random_problem


def greedy(problem):
    return solve(problem, "greedy")


def annealed(problem, start, extra, steps_per_trip, delays, threads=1, seed=1):
    annealer = Annealer(problem, delays, seed, threads)
    trips = annealer.anneal(start.solution.trips, start.trucks + extra, steps_per_trip, Budget())
    return Solution(problem.name, trips)


@pytest.mark.parametrize("rules", RULE_MIXES)
def test_every_plan_keeps_every_rule(rules):
    """Long drives and a grace make trucks leave early, which the yard's hours and shifts limit."""
    changed = 0
    for seed in range(20):
        problem = random_problem(seed, orders=4, most_containers=3, periods=12, rules=rules)
        if (start := greedy(problem)).solution:
            plan = annealed(problem, start, seed % 2, 100, Delays(0.8, 0.8, seed % 4), seed=seed)
            verdict = check(problem.with_fleet(start.trucks + seed % 2), plan)
            assert verdict.violations == ()
            changed += set(plan.trips) != set(start.solution.trips)
    assert changed


def test_threads_share_the_quotas_and_repeat_themselves():
    problem = load("paper")
    start = greedy(problem)
    first, again = (annealed(problem, start, 0, 100, Delays(), threads=3) for _ in range(2))
    assert first == again
    assert check(problem, first).valid
    assert simulate(problem, first).on_time > simulate(problem, start).on_time + 0.05


@pytest.mark.parametrize(("name", "grace"), [("port-4-1", 0), ("port-4-1", 20), ("paper-11h", 0)])
def test_the_estimate_agrees_with_the_simulation(name, grace):
    problem, delays = load(name), Delays(0.2, 0.6, grace)
    slots, start = costed_slots(problem), greedy(problem)
    # Without drivers the search would start trips earlier than planned, so let it go first.
    start = replace(start, solution=annealed(problem, start, 0, 1, delays))
    routes = from_trips(problem, slots, start.solution.trips).resized(start.trucks + DRAFTS)
    routes.start[routes.is_trip] = [trip.start_min for trip in start.solution.trips]
    known, sample = empty_estimates(routes, 4096), draw_sample(Factors(delays, 1), 4096, 0.5)
    work = known, residual_after(slots, routes.booked())
    take_steps(bookings_of(problem, slots, delays), sample, routes, *work, 0, inf, streams(1, 1)[0])

    found = simulate(problem, start, days=8000, drive_cv=0.2, terminal_cv=0.6, grace_min=grace)
    costs = np.diff(known.penalty, prepend=0)[:-DRAFTS][routes.is_trip[:-DRAFTS]]
    idle = [t.idle_min for day in truck_days(problem, found.trips) for t in day.trips]
    assert found.on_time < 0.97
    assert 1 - costs + 1e-4 * np.array(idle) == pytest.approx(found.trip_on_time, abs=0.04)
