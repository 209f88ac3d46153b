import json
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

from draybench.instances import load, solution_from_dict, solution_to_dict
from draybench.model import Certificate, Drivers, InputError, Solution, Trip
from draybench.solvers import FalseClaimError, NotInstalledError, Outcome, make_solver, solve
from support import order, terminal, two_vessels

# Two trips of 79 minutes, which one truck can make. Each emits 11.25 litres × 2.69.
PROBLEM = two_vessels(
    terminals=[terminal("P", 12.5, 10, 25, 2)], orders=[order("A", "P", 2, 0, 240)]
)
ONE_TRUCK = Trip(1, "A", 1, 0), Trip(1, "A", 2, 79)
TWO_TRUCKS = Trip(1, "A", 1, 0), Trip(2, "A", 1, 0)
CO2_KG = 60.525


@dataclass(frozen=True)
class Says:
    outcomes: tuple

    def solve(self, problem, budget):
        for outcome in self.outcomes:
            budget.report(outcome)
        return Outcome()


def hear(*outcomes, problem=PROBLEM, **options):
    return solve(problem, Says(outcomes), **options)


@pytest.mark.parametrize(
    ("outcomes", "status", "trucks"),
    [
        ([], "unknown", None),
        ([Outcome(status="unsupported")], "unsupported", None),
        ([Outcome(ONE_TRUCK), Outcome(TWO_TRUCKS)], "feasible", 1),
        ([Outcome(ONE_TRUCK, 1)], "feasible", 1),
        ([Outcome(ONE_TRUCK, 1, CO2_KG - 0.02)], "feasible", 1),
        ([Outcome(TWO_TRUCKS, 1, CO2_KG)], "feasible", 2),
        ([Outcome(None, 1, CO2_KG - 0.005), Outcome(ONE_TRUCK)], "optimal", 1),
        ([Outcome(ONE_TRUCK, None, CO2_KG, Certificate({"A": 1}))], "optimal", 1),
    ],
)
def test_optimal_needs_both_objectives_proven(outcomes, status, trucks):
    """Outcomes add up, and the best plan counts whenever it came."""
    result = hear(*outcomes)
    assert (result.status, result.trucks) == (status, trucks)


@pytest.mark.parametrize(
    "outcomes",
    [
        [Outcome(ONE_TRUCK[:1])],
        [Outcome([(1, "A", 1, 0, 0)])],
        [Outcome(trucks_bound=2), Outcome(ONE_TRUCK)],
        [Outcome(ONE_TRUCK, co2_bound_kg=CO2_KG + 0.02)],
        [Outcome(ONE_TRUCK, status="infeasible")],
        [Outcome(certificate=Certificate({"Ghost": 1}))],
        [Outcome(trucks_bound="many")],
        [Outcome(co2_bound_kg=float("nan"))],
        [Outcome(status="optimal")],
        ["a plan"],
        [Outcome(5)],
        [Outcome([Trip(1, "A", [1], 0)])],
        [Outcome(certificate={"A": 1})],
    ],
)
def test_nothing_false_gets_through(outcomes):
    """An invalid plan, or a claim that is refuted or makes no sense, ends the run."""
    with pytest.raises(FalseClaimError):
        hear(*outcomes)


def test_progress_is_only_told_of_improvements():
    """The repeated plan is no news."""
    told = []
    hear(Outcome(TWO_TRUCKS), Outcome(TWO_TRUCKS), Outcome(ONE_TRUCK), on_progress=told.append)
    assert [result.trucks for result in told] == [2, 1]


def test_a_plan_over_the_fleet_proves_nothing():
    """Only a bound can say that the fleet is too small."""
    result = hear(Outcome(TWO_TRUCKS), problem=PROBLEM.with_fleet(1))
    assert (result.status, result.solution) == ("unknown", None)
    assert "needs 2 trucks; the yard has 1" in result.message
    assert hear(Outcome(TWO_TRUCKS), problem=PROBLEM.with_fleet(0)).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("colgn", {}, "try colgen"),
        ("lns", {"ants": 3}, "no parameter ants; it has iterations"),
        ("lns", {"iterations": "many"}, "iterations=many"),
        ("lns", {"iterations": "0"}, "must be from 1"),
        ("math:pi", {}, "must be a class"),
        ("math:Nothing", {}, "cannot be loaded"),
    ],
)
def test_a_wrong_solver_or_parameter_is_explained(name, parameters, words):
    """Each is bad input, not a crash."""
    with pytest.raises(InputError, match=words):
        make_solver(name, parameters)


def test_a_missing_plug_in_is_not_installed():
    """Suites skip such a solver."""
    with pytest.raises(NotInstalledError):
        make_solver("no_such_package:Solver")


@pytest.mark.parametrize("limit", [{"seed": -1}, {"time_limit": float("nan")}, {"threads": 0}])
def test_a_wrong_limit_is_refused(limit):
    """It is named before any solver starts."""
    with pytest.raises(InputError, match=next(iter(limit)).replace("_", " ")):
        hear(**limit)


def test_numpy_numbers_become_pythons():
    """Otherwise the plan would pass the checker, and then fail to be written."""
    trips = [
        Trip(np.int32(1), np.str_("A"), np.int64(p), np.float64(s)) for _, _, p, s, _ in ONE_TRUCK
    ]
    prices = Certificate({np.str_("A"): np.int64(1)}, {"P": np.zeros(4, np.int8)})
    result = hear(Outcome(iter(trips), np.int64(1), np.float32(60), prices, evaluations=np.int8(3)))
    assert result.solution.trips == ONE_TRUCK
    content = json.loads(json.dumps(solution_to_dict(result.solution)))
    assert solution_from_dict(content) == result.solution
    assert (
        json.dumps([result.trucks_bound, result.co2_bound_kg, result.evaluations]) == "[1, 60.0, 3]"
    )


def test_the_trace_has_each_improvement_and_the_summary_the_last():
    """A repeated plan is no improvement."""
    plans = [
        Outcome(trips, evaluations=n) for n, trips in enumerate([TWO_TRUCKS] * 2 + [ONE_TRUCK])
    ]
    result = hear(*plans, Outcome(None, 1, 60.0, evaluations=1500))
    points = [(point.trucks, point.trucks_bound, point.evaluations) for point in result.trace]
    assert points == [(2, None, 0), (1, None, 2), (1, 1, 1500)]
    assert 0 < result.trace[0].time_s <= result.trace[-1].time_s <= result.runtime_s
    first, *rest = str(result).splitlines()
    assert re.fullmatch(r"two-vessels: feasible, by Says in .* s and 1,500 evaluations", first)
    assert rest == ["Trucks: 1 (at least 1)", "CO₂: 60.52 kg (at least 60.00 kg)"]


def test_a_greedy_start_is_owned_up_to_until_it_is_beaten():
    """The flag belongs to the plan that came with it."""
    start = Outcome(TWO_TRUCKS, greedy_start=True)
    assert "did not improve on its greedy start" in hear(start, Outcome(None, 1)).message
    assert not hear(start, Outcome(ONE_TRUCK)).greedy_start
    assert not hear(Outcome(ONE_TRUCK), start).greedy_start


def test_a_start_must_be_valid_but_may_exceed_the_fleet():
    """Its claims are not taken over."""
    start = Solution("yesterday", TWO_TRUCKS, trucks_bound=2)
    assert hear(start=start).trucks_bound is None
    assert solve(PROBLEM.with_fleet(1), start=start).trucks == 1
    with pytest.raises(InputError, match=r"not a valid plan.*\nOrder A gets 1 containers"):
        hear(start=Solution("short", ONE_TRUCK[:1]))


def test_a_search_goes_on_from_a_start_that_queues():
    """The traditional plan has a truck fewer than greedy's, and leaving later saves its queues."""
    problem = load("paper")
    start = solve(problem, "traditional")
    result = solve(problem, "lns", start=start.solution, time_limit=1e-9)
    assert result.trucks == start.trucks == 35
    assert result.co2_kg < start.co2_kg


def test_a_plug_in_gets_only_the_rules_that_it_declares():
    """One written before there were drivers would ignore their hours."""
    problem = replace(PROBLEM, drivers=Drivers(600, 600))
    result = hear(Outcome(ONE_TRUCK), problem=problem)
    assert result.status == "unsupported"
    assert (
        result.message == "This solver does not support the rule drivers. Use colgen, which does."
    )

    class Knows(Says):
        supports = ("drivers",)

    assert solve(problem, Knows([Outcome(ONE_TRUCK)])).trucks == 1
    Knows.supports = ("driver",)
    with pytest.raises(InputError, match="no such rule as driver"):
        solve(problem, Knows([]))


def test_time_is_blamed_only_if_it_ran_out():
    class Quitter:
        def solve(self, problem, budget):
            return Outcome()

    assert solve(two_vessels(), Quitter()).message == "The solver ended without a plan."
    assert solve(two_vessels(), Quitter(), time_limit=1e-9).message == "No plan was found in time."
