from dataclasses import replace
from math import inf

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import RosteredTruck, Solution, Trip, check, truck_days
from draybench.solvers import Budget, Delays, simulate, solve
from draybench.solvers.analysis.delays.annealing import DRAFTS, Annealer, take_steps
from draybench.solvers.analysis.delays.lateness import bookings_of, draw_sample, empty_estimates
from draybench.solvers.analysis.delays.simulation import Factors
from draybench.solvers.core.costs import cost_in_minutes, costed_slots
from draybench.solvers.core.schedule import from_trips
from draybench.solvers.kernels.residual import residual_after
from draybench.solvers.kernels.rng import streams
from draybench.solvers.kernels.routes import routes_of
from support import order, terminal, two_vessels
from support.random_problems import COVERING_MIXES, random_problem


def greedy(problem):
    return solve(problem, "greedy")


def annealed(problem, start, extra, steps_per_trip, delays, threads=1, seed=1):
    annealer = Annealer(problem, delays, seed, threads)
    trips = annealer.anneal(start.solution.trips, start.trucks + extra, steps_per_trip, Budget())
    return Solution(problem.name, trips)


@pytest.mark.parametrize("rules", COVERING_MIXES)
def test_every_plan_keeps_every_rule(rules):
    """Long drives and a grace make trucks leave early, which the yard's hours and shifts limit."""
    changed = 0
    for seed in range(20):
        problem = random_problem(seed, orders=4, most_containers=3, periods=12, rules=rules)
        if (start := greedy(problem)).solution:
            extra = seed % 2 if start.trucks != problem.yard.fleet else 0
            plan = annealed(problem, start, extra, 100, Delays(0.8, 0.8, seed % 4), seed=seed)
            verdict = check(problem.with_fleet(start.trucks + extra), plan)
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


def test_threads_share_the_spare_trucks_of_a_roster():
    """No two trucks have the same hours, so none may be taken twice."""
    problem = load("paper")
    hours = [((5 * number, 1700 - 7 * number),) for number in range(45)]
    roster = tuple(RosteredTruck(f"T{at}", available_min=own) for at, own in enumerate(hours))
    problem = replace(problem, yard=replace(problem.yard, roster=roster))
    start = greedy(problem)
    plan = annealed(problem, start, 1, 100, Delays(), threads=3)
    assert check(problem.with_fleet(start.trucks + 1), plan).violations == ()
    assert simulate(problem, plan).on_time > simulate(problem, start).on_time + 0.05


def there_and_back(export_window, import_window):
    """One export and one import, in a period from 0 to 600. The drive takes 40 minutes."""
    orders = [order("Out", "Pier", 1, *export_window), order("In", "Pier", 1, *import_window)]
    orders[1]["direction"] = "import"
    sites = [terminal("Pier", 30, 10, 20, 2)]
    return two_vessels(version=3, period_min=600, periods=1, terminals=sites, orders=orders)


def test_a_dual_trip_is_split_if_its_windows_share_only_a_minute():
    problem = there_and_back((0, 200), (200, 400))
    trips = Trip(1, "Out", 1, 150), Trip(1, "In", 1, 150)
    plan = Solution(problem.name, Annealer(problem, Delays(), 1, 1).anneal(trips, 2, 500, Budget()))
    assert check(problem, plan).dual_trips == 0
    assert simulate(problem, plan).on_time == 1


def test_two_trips_are_joined_if_that_makes_neither_late():
    problem = there_and_back((0, 400), (200, 400))
    trips = Trip(1, "Out", 1, 0), Trip(2, "In", 1, 200)
    joined = Annealer(problem, Delays(), 1, 1).anneal(trips, 2, 500, Budget())
    # It leaves early by a drive's deviation, and both containers wait for the import's window.
    assert joined == (Trip(1, "Out", 1, 144, 6), Trip(1, "In", 1, 144, 6))


def with_imports(problem):
    """Every other order becomes an import."""
    turned = (
        replace(o, direction=("export", "import")[i % 2]) for i, o in enumerate(problem.orders)
    )
    return replace(problem, orders=tuple(turned))


def with_held_appointments(problem):
    """Every order holds an appointment, which ends off the grid."""
    held = (replace(o, booked_min=(o.opens_min + 25, o.closes_min - 25)) for o in problem.orders)
    return replace(problem, orders=tuple(held))


@pytest.mark.parametrize(
    ("name", "grace", "change"),
    [
        ("port-4-1", 0, replace),
        ("port-4-1", 20, replace),
        ("paper-11h", 0, replace),
        ("port-4-1", 5, with_imports),
        ("port-4-1", 5, with_held_appointments),
    ],
)
def test_the_estimate_agrees_with_the_simulation(name, grace, change):
    problem, delays = change(load(name)), Delays(0.2, 0.6, grace)
    slots, start = costed_slots(problem), greedy(problem)
    # Without drivers the search would start trips earlier than planned, so let it go first.
    plan = annealed(problem, start, 0, 1, delays)
    rows = [row for day in truck_days(problem, plan.trips) for row in day.trips]
    firsts = [index for index, row in enumerate(rows) if row.begins_trip]
    schedule = from_trips(problem, slots, plan.trips)
    routes = routes_of(slots, schedule, start.trucks + DRAFTS)
    is_trip = np.arange(routes.slot.shape[1]) < routes.length[:, None]
    routes.start[is_trip] = [rows[index].start_min for index in firsts]
    known, sample = empty_estimates(routes, 4096), draw_sample(Factors(delays, 1), 4096, 0.5)
    work = (
        known,
        residual_after(slots, schedule),
        0 * slots.roster.trucks,
    )
    take_steps(bookings_of(problem, slots, delays), sample, routes, *work, 0, inf, streams(1, 1)[0])

    found = simulate(problem, plan, days=8000, drive_cv=0.2, terminal_cv=0.6, grace_min=grace)
    late = np.add.reduceat(1 - np.array(found.trip_on_time), firsts)
    slot, partner, cost = routes.slot[is_trip], routes.partner[is_trip], cost_in_minutes(slots)
    minutes = cost[slot] + (partner != slot) * cost[partner]
    minutes += [rows[index].terminal_wait_min for index in firsts]
    assert found.on_time < 0.97
    assert (len(firsts) < len(rows)) == problem.has_imports
    penalties = np.diff(known.penalty, prepend=0)[is_trip]
    assert penalties - 1e-4 * minutes == pytest.approx(late, abs=0.04)
