from itertools import pairwise
from threading import Event

import pytest

from draybench.instances import generate, load
from draybench.model import check
from draybench.model.emissions import plan_co2_kg
from draybench.solvers import Budget, pareto
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import Goal, least_cost
from draybench.solvers.exact.flow import search_network
from draybench.solvers.programs.flow_network import build_network
from support.brute_force import optimum
from support.dispatch import calm_dawn
from support.random_problems import random_problem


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


def test_without_a_plan_there_are_no_points():
    """The message is the one that solve gives."""
    front = pareto(load("paper-as-printed"))
    assert not front.points
    assert "T1 has 78 containers for 70 places" in front.message
