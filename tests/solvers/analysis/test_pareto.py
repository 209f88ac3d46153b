from dataclasses import replace
from itertools import pairwise
from math import inf
from threading import Event

import pytest

from draybench.instances import generate, load
from draybench.model import RosteredTruck, check
from draybench.model.emissions import plan_co2_kg
from draybench.solvers import Budget, pareto
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import Goal, least_cost
from draybench.solvers.exact.flow import search_network
from draybench.solvers.programs.flow_network import build_network
from support.brute_force import all_plans, containers_in, optimum
from support.dispatch import calm_dawn
from support.random_problems import RULE_MIXES, random_problem


def test_each_truck_moves_one_trip_to_the_quiet_hour():
    """Each trip moved saves 20 minutes of idling: one litre."""
    front = pareto(calm_dawn().with_fleet(1))
    assert [(point.trucks, point.proven) for point in front.points] == [
        (1, True),
        (2, True),
        (3, True),
    ]
    assert [a.co2_kg - b.co2_kg for a, b in pairwise(front.points)] == pytest.approx([2.69, 2.69])
    assert (front.trucks_bound, front.complete) == (1, True)


def test_every_point_agrees_with_the_flow_model():
    """The whole network, with no prices, gives the same least CO₂, and one more truck no less."""
    problem = generate("port", terminals=2, seed=6)
    front, network = pareto(problem), build_network(costed_slots(problem))

    def least_kg(fleet):
        bounds = []
        search_network(
            network, Goal(0, 10**6, least_cost(fleet)), Budget(), lambda _, b: bounds.append(b)
        )
        return plan_co2_kg(problem, bounds[-1])

    assert len(front.points) > 1
    for point in front.points:
        assert check(problem.with_fleet(point.trucks), point.solution).valid
        assert point.co2_kg == pytest.approx(least_kg(point.trucks))
    assert front.points[-2].co2_kg > front.points[-1].co2_kg == pytest.approx(least_kg(1000))


def test_constant_waits_give_one_point():
    """On the paper's instance, more trucks save nothing."""
    (point,) = pareto(load("paper")).points
    assert (point.trucks, round(point.co2_kg, 2), point.proven) == (30, 72_155.64, True)


def test_a_front_cut_short_says_so():
    """Stopped at once, it has the greedy plan and claims nothing."""
    stop = Event()
    stop.set()
    front = pareto(generate("port", seed=6), stop=stop)
    assert [point.proven for point in front.points] == [False]
    assert not front.complete


def test_with_drivers_the_first_point_is_the_optimum():
    """Every point keeps the drivers' hours, and no larger fleet emits more."""
    problems = (random_problem(seed, rules=["drivers"]) for seed in range(12))
    solvable = [(problem, best) for problem in problems if (best := optimum(problem))]
    assert len(solvable) >= 4
    for problem, best in solvable:
        points = pareto(problem, time_limit=1, threads=1).points
        assert (points[0].trucks, points[0].co2_kg) == pytest.approx(best)
        assert all(check(problem, point.solution).valid for point in points)
        assert all(a.co2_kg >= b.co2_kg for a, b in pairwise(points))


def dawn_with(*hours):
    """A truck must leave by minute 40 to be admitted in the quiet hour."""
    problem = calm_dawn()
    roster = tuple(RosteredTruck(f"T{at}", available_min=own) for at, own in enumerate(hours))
    return replace(problem, yard=replace(problem.yard, roster=roster))


@pytest.mark.parametrize(
    ("hours", "fleets"),
    [
        ([None], [1]),
        ([None, None], [1, 2]),
        ([((60, 400),), (), None, ((0, 70),), ((60, 400),)], [1, 2]),
        ([None] * 5, [1, 2, 3]),
    ],
)
def test_the_front_ends_where_the_roster_has_no_truck_for_the_quiet_hour(hours, fleets):
    front = pareto(dawn_with(*hours), time_limit=None, threads=1)
    assert [(point.trucks, point.proven) for point in front.points] == [(k, True) for k in fleets]
    assert all(a.co2_kg - b.co2_kg == pytest.approx(2.69) for a, b in pairwise(front.points))
    assert front.complete


def test_a_roster_that_is_too_small_has_no_points():
    front = pareto(dawn_with(((0, 100),), ((0, 100),)), time_limit=None, threads=1)
    assert (front.points, front.complete) == ((), False)
    assert "The roster is too small" in front.message


def test_a_front_that_is_stopped_before_it_has_a_plan_for_the_roster_hires_no_truck():
    problem, stop = load("paper"), Event()
    roster = tuple(RosteredTruck(f"T{number}") for number in range(30))
    stop.set()
    front = pareto(replace(problem, yard=replace(problem.yard, roster=roster)), stop=stop)
    assert front.points == ()
    assert "was found in time" in front.message


def least_kg_by_fleet(problem):
    """Return, by exhaustion, the least CO₂ with at most 0, 1, 2 and more trucks."""
    plans, fewest_trucks = all_plans(problem)
    whole = [plan for plan in plans if containers_in(plan) == problem.containers]
    litres = [(fewest_trucks(plan), sum(each for *_, each in plan)) for plan in whole]
    return [
        min((used for trucks, used in litres if trucks <= fleet), default=inf)
        * problem.truck.co2_kg_per_l
        for fleet in range(problem.containers + 1)
    ]


@pytest.mark.parametrize("rules", RULE_MIXES[-12:])
def test_with_held_appointments_or_a_roster_the_front_agrees_with_brute_force(rules):
    for seed in range(6):
        problem = random_problem(seed, rules=rules)
        least_kg = least_kg_by_fleet(problem)
        front = pareto(problem, time_limit=0.5, threads=1)
        assert bool(front.points) == (least_kg[-1] < inf) != bool(front.message)
        for point in front.points:
            assert check(problem.with_fleet(point.trucks), point.solution).valid
            assert point.solution.truck_names == problem.yard.truck_names
            assert not point.proven or point.co2_kg == pytest.approx(
                least_kg[point.trucks], abs=0.01
            )
        if front.complete:
            assert front.points[-1].co2_kg == pytest.approx(least_kg[-1], abs=0.01)


def test_without_a_plan_there_are_no_points():
    """The message is the one that solve gives."""
    front = pareto(load("paper-as-printed"))
    assert not front.points
    assert "T1 has 78 containers for 70 places" in front.message
