"""The stronger colony."""

import numpy as np
import pytest

from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.heuristics import aco_plus as plus
from draybench.solvers.heuristics.aco_plus import AcoPlus
from draybench.solvers.heuristics.aco_plus_kernels import Pheromone
from draybench.solvers.kernels.residual import Residual
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import random_problem


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pheromone_is_what_reaches_the_papers_optimum(seed):
    """The same ants with the same effort need more than 30 trucks when they cannot learn."""
    learning, blind = (
        solve(load("paper"), AcoPlus(iterations=500, alpha=alpha), seed=seed, threads=1)
        for alpha in (1, 0)
    )
    assert learning.trucks == 30 < blind.trucks


def test_finds_both_optima_of_tiny_problems():
    """Trucks and CO₂ equal those found by exhaustion."""
    solvable = [(p, best) for p in map(random_problem, range(40)) if (best := optimum(p))]
    assert len(solvable) >= 10
    for problem, best in solvable:
        result = solve(problem, AcoPlus(iterations=100), threads=1)
        assert (result.trucks, result.co2_kg) == pytest.approx(best), problem.name


def test_stops_by_itself_once_the_bounds_prove_the_plan():
    """One truck can make both trips in the only hour without a queue, and nothing beats that."""
    problem = two_vessels(
        terminals=[terminal("Pier", 3, [30, 30, 0, 30], 5, 2)],
        orders=[order("A", "Pier", 2, 0, 240)],
    )
    result = solve(problem, "aco-plus", time_limit=None)
    assert (result.status, result.trucks) == ("optimal", 1)
    assert [trip.period for trip in result.solution.trips] == [3, 3]


def test_improves_a_plan_of_several_days():
    """Rebuilding one day between trips that stay gives valid plans with fewer trucks."""
    problem = load("week-4-1").with_fleet(None)
    assert solve(problem, AcoPlus(iterations=60)).trucks < solve(problem, "greedy").trucks


def test_shrinks_a_large_fleet_by_several_trucks_at_once():
    """The optimum is 299, and the colony gets within 1% of it."""
    seen = []
    result = solve(load("paper-x10"), AcoPlus(iterations=60), on_progress=seen.append)
    assert result.trucks <= 302
    assert np.diff([step.trucks for step in seen if step.trucks]).min() < -1


def test_pheromone_marks_what_the_ants_left():
    """Left-over containers make an order urgent, a full gate fades, and both stay in bounds."""
    slots = costed_slots(two_vessels())
    pheromone = Pheromone(slots, relative=False)
    residual = Residual(left=np.array([2, 0]), places=np.array([0, 1, 5]))
    pheromone.update([residual], rho=0.1)
    assert pheromone.order == pytest.approx([1.3, 0.9])
    assert pheromone.gate == pytest.approx([0.9, 1, 1])
    for _ in range(200):
        pheromone.update([residual], rho=0.1)
    assert pheromone.order == pytest.approx([50, 0.02])
    assert pheromone.gate == pytest.approx([0.02, 1, 1])


def test_refuses_ants_that_would_not_fit(monkeypatch):
    """The answer names another solver."""
    monkeypatch.setattr(plus, "_MOST_BYTES", 100)
    result = solve(load("paper"), "aco-plus")
    assert (result.status, result.message[-11:]) == ("unsupported", "try greedy.")
