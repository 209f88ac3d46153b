from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter
from threading import Event

import pytest

from draybench.dispatch import solve_and_report
from draybench.instances import load
from draybench.instances.generators import generate_named
from draybench.model import InputError, RosteredTruck, Solution, Trip, check
from draybench.solvers import Outcome, on_time_front, simulate, solve, solve_on_time
from draybench.solvers.analysis.delays import on_time
from draybench.solvers.analysis.delays.simulation import Factors
from support import order, terminal, two_vessels
from support.every_solver import until_fleet_is_proven
from support.random_problems import RULE_MIXES, random_problem


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(on_time, "_STEPS_PER_TRIP", (20, 200))
    monkeypatch.setattr(on_time, "_MOST_TRIAL_DAYS", 2000)


def there_and_back(**changes):
    """One truck can make both trips, but then the second arrives in the very last minute."""
    sites = [terminal("Pier", 30, 0, 30, 2) | {"drive_min": 40}]
    orders = [order("First", "Pier", 1, 120, 240), order("Second", "Pier", 1, 120, 240)]
    return two_vessels(version=2, period_min=120, terminals=sites, orders=orders, **changes)


def quickly(problem, share, *solver, **options):
    return solve_on_time(problem, share, *solver, **{"time_limit": None, "threads": 1} | options)


def test_a_second_truck_is_added_only_if_the_share_needs_it():
    problem = there_and_back()
    (loose, tight), (strict, robust) = quickly(problem, 0.6), quickly(problem, 0.9)
    assert (loose.trucks, loose.status) == (1, "optimal")
    assert 0.6 <= tight.on_time < 0.8
    assert (strict.trucks, strict.trucks_bound, strict.status) == (2, 1, "feasible")
    assert robust.on_time >= 0.9
    assert "90% was asked for" in strict.message


def test_the_bound_on_co2_is_dropped_with_more_trucks_and_the_certificate_stays():
    problem = load("port-4-1")
    result, simulation = quickly(problem, 0.93)
    verdict = check(problem, result.solution)
    assert (verdict.valid, verdict.trucks, verdict.certified_bound) == (True, 14, 13)
    assert (result.trucks, result.co2_kg) == (14, verdict.co2_kg)
    assert result.co2_bound_kg is result.solution.co2_bound_kg is None
    assert simulation.on_time >= 0.93


def test_the_reported_days_are_drawn_once_and_only_for_the_plan_chosen(monkeypatch):
    streams, draw = [], Factors.__init__

    def noted(self, delays, seed, stream=()):
        streams.append(stream)
        draw(self, delays, seed, stream)

    monkeypatch.setattr(Factors, "__init__", noted)
    problem, options = two_vessels(), {"seed": 7, "drive_cv": 0.3, "grace_min": 2}
    result, simulation = quickly(problem, 0.99, **options)
    assert streams.index(()) == len(streams) - 1 > 2
    assert simulation == simulate(problem, result, **options)


def test_a_share_out_of_reach_gets_the_most_robust_plan_within_the_fleet():
    problem = load("port-4-1").with_fleet(14)
    result, simulation = quickly(problem, 0.99)
    assert (result.trucks, result.status) == (14, "feasible")
    assert 0.93 < simulation.on_time < 0.99
    assert "99% on time was not reached within the fleet of 14. The most robust" in result.message


def test_a_plan_that_misses_the_share_is_not_optimal():
    result, simulation = quickly(there_and_back().with_fleet(1), 0.9, drive_cv=0)
    assert (result.trucks, result.status) == (1, "feasible")
    assert result.co2_kg == pytest.approx(result.co2_bound_kg)
    assert simulation.on_time < 0.9


def test_without_variation_the_solver_s_plan_is_always_on_time():
    problem = two_vessels()
    result, simulation = quickly(problem, 1, drive_cv=0, terminal_cv=0)
    assert (result.status, simulation.on_time) == ("optimal", 1)
    assert result.solution == solve(problem, threads=1).solution


def test_no_plan_and_no_containers():
    result, simulation = quickly(two_vessels().with_fleet(1), 0.9)
    assert (result.status, simulation) == ("infeasible", None)
    nothing = replace(two_vessels(), orders=())
    result, simulation = quickly(nothing, 0.9)
    assert (result.trucks, simulation.on_time) == (0, 1)
    assert [point.trucks for point in on_time_front(nothing).points] == [0]


def test_a_robust_start_is_kept_even_if_the_run_stops_at_once():
    problem, stop = there_and_back(), Event()
    robust, _ = quickly(problem, 0.9)
    stop.set()
    result, simulation = quickly(problem, 0.9, start=robust.solution, stop=stop)
    assert result.trucks == 2
    assert simulation.on_time >= 0.9
    assert quickly(problem.with_fleet(1), 0.9, start=robust.solution)[0].trucks == 1


def test_progress_is_checked_claims_nothing_and_can_stop_the_run():
    problem, stop, seen, clock = load("port-4-1"), Event(), [], []

    def note(result):
        seen.append(result)
        if (result.trucks or 0) > 13 and "so far" in result.message:
            stop.set()

    result, simulation = quickly(
        problem, 0.99, on_progress=note, stop=stop, on_clock_start=lambda: clock.append(len(seen))
    )
    assert clock == [0]
    assert all(check(problem, each.solution).valid for each in seen if each.solution)
    assert "optimal" not in {each.status for each in seen}
    assert result.trucks == result.trace[-1].trucks == 14
    assert simulation.on_time < 0.99


def on_roster(**hours):
    """The two trips, which can start from 70 to 190 and take 120 minutes."""
    problem = there_and_back()
    roster = tuple(RosteredTruck(name, available_min=own) for name, own in hours.items())
    return replace(problem, yard=replace(problem.yard, roster=roster))


def names_in(plan):
    return {plan.truck_name(trip.truck) for trip in plan.trips}


def test_the_truck_that_is_added_is_the_spare_one_that_helps():
    """Late has more hours than Early, but would arrive in the last minute too."""
    problem = on_roster(Off=(), Late=((190, 900),), Day=((70, 310),), Early=((70, 190),))
    result, simulation = quickly(problem, 0.9)
    assert check(problem, result.solution).valid
    assert names_in(result.solution) == {"Day", "Early"}
    assert simulation.on_time >= 0.9


def test_the_fleet_stops_growing_at_the_roster():
    problem = on_roster(Only=None)
    result, simulation = quickly(problem, 0.9)
    assert (names_in(result.solution), simulation.on_time < 0.9) == ({"Only"}, True)
    assert "not reached within the fleet of 1." in result.message
    front = on_time_front(problem, time_limit=None, threads=1)
    assert [names_in(point.solution) for point in front.points] == [{"Only"}]
    assert front.complete


def test_a_start_keeps_its_trucks_on_a_roster_and_the_simulation_speaks_of_them():
    problem = on_roster(A=None, B=None, C=None, D=None)
    start = Solution(problem.name, (Trip(2, "First", 2, 190), Trip(4, "Second", 2, 190)))
    result, simulation = quickly(problem, 0.9, start=start)
    assert names_in(result.solution) == {"B", "D"}
    assert simulation == simulate(problem, result)


def test_a_roster_that_is_too_small_has_no_front_but_a_partial_plan():
    problem = on_roster(Early=((70, 190),))
    assert "The roster is too small" in quickly(problem, 0.9)[0].message
    assert "The roster is too small" in on_time_front(problem, threads=1).message
    result = solve_and_report(problem, on_time=0.9, partial=True, thorough=False).result
    assert (result.status, result.delivered, names_in(result.solution)) == ("partial", 1, {"Early"})


@pytest.mark.parametrize("rules", RULE_MIXES[-12:])
def test_every_plan_on_the_way_keeps_held_appointments_and_the_roster(rules):
    problems = (random_problem(seed, periods=8, rules=rules) for seed in range(30))
    problem = next(each for each in problems if solve(each, "greedy").solution)
    seen = []
    result, _ = quickly(problem, 0.99, "greedy", on_progress=seen.append)
    front = on_time_front(problem, time_limit=1, threads=1)
    for found in *filter(attrgetter("solution"), seen), result, *front.points:
        verdict = check(problem, found.solution)
        assert (verdict.violations, verdict.trucks) == ((), found.trucks)
        assert found.solution.truck_names == problem.yard.truck_names


@dataclass(frozen=True)
class Released:
    """A plug-in that declares no rules."""

    answer: Outcome | None = None

    def solve(self, problem, budget):
        assert problem == two_vessels()
        return self.answer or Outcome(solve(problem, "greedy").solution.trips)


def test_a_plug_in_gets_only_the_problem_as_it_is():
    result, simulation = quickly(two_vessels(), 0.9, Released())
    assert result.solver == "Released"
    assert simulation.on_time >= 0.9
    with pytest.raises(InputError, match=r"solver Released cannot plan .* the rule drive-times"):
        quickly(there_and_back(), 0.9, Released())
    with pytest.raises(InputError, match="It is too large"):
        quickly(
            two_vessels(), 0.9, Released(Outcome(status="unsupported", message="It is too large"))
        )


def test_a_solver_that_ran_out_of_time_goes_on_if_its_fleet_is_enough():
    problem = there_and_back()
    plans = [quickly(problem, share)[0].solution.trips for share in (0.9, 0.6)]

    class Slow:
        supports = ("drive-times",)

        def solve(self, problem, budget):
            if budget.start is None:
                budget.stop.wait(budget.remaining_s())
            return Outcome(plans[budget.start is not None])

    assert quickly(problem, 0.6, Slow(), time_limit=1.5)[0].trucks == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"share": 95}, "0.95 means 95%"),
        ({"share": 0}, "above 0"),
        ({"share": float("nan")}, "above 0"),
        ({"grace_min": -1}, "the grace"),
        ({"time_limit": 0}, "the time limit"),
        ({"parameters": {"ants": 3}}, "no parameter ants"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        solve_on_time(two_vessels(), **{"share": 0.9} | options)


def test_on_a_week_with_drivers_the_share_rises_with_the_fleet(monkeypatch):
    def first_plan(problem, solver, budget, improve_s):
        return solve(problem, solver, time_limit=improve_s, threads=1, **until_fleet_is_proven())

    monkeypatch.setattr("draybench.solvers.analysis.delays.front.first_plan", first_plan)
    problem, seen = generate_named("week-drivers-1-1"), []
    front = on_time_front(problem.with_fleet(1), time_limit=20, threads=1, on_progress=seen.append)
    assert front.complete
    assert seen[-1] == front
    assert front.points[0].trucks >= front.trucks_bound > 1
    assert len(front.points) > 1
    for fewer, more in pairwise(front.points):
        assert fewer.trucks < more.trucks
        assert fewer.on_time < min(more.on_time, 0.995)
    for point in front.points:
        verdict = check(problem, point.solution)
        assert (verdict.valid, verdict.trucks, verdict.co2_kg) == (True, point.trucks, point.co2_kg)
        assert point.on_time_interval == simulate(problem, point.solution).on_time_interval


def test_a_front_that_is_stopped_or_has_no_plan_says_so():
    stop = Event()
    stop.set()
    front = on_time_front(load("port-4-1"), stop=stop)
    assert (len(front.points), front.complete) == (1, False)
    front = on_time_front(two_vessels(orders=[order("A", "Pier A", 1, 0, 20)]))
    assert front.points == ()
    assert "cannot be reached" in front.message


def test_the_solver_gets_all_the_time_if_it_has_no_plan():
    """This one sees that a quarter is too little, and ends long before that is over."""

    class Slow:
        def solve(self, problem, budget):
            return Outcome(None if budget.remaining_s() < 250 else solve(problem).solution.trips)

    result, _ = solve_on_time(load("tiny-2-1"), 0.01, Slow(), time_limit=300)
    assert result.trucks == 2
