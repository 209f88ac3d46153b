"""The paper's colony."""

import numpy as np
import pytest

from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.core.bounds import workload_bound
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.heuristics import aco as aco_module
from draybench.solvers.heuristics.aco import Aco
from draybench.solvers.heuristics.aco_kernels import FAILED, TAU_FLOOR, Plans, lay_pheromone
from support import order, terminal, two_vessels
from support.plain_colony import plain_trips


def crowded(pairs):
    """At each terminal, an ant that serves the flexible order first strands the other."""
    names = [f"T{number}" for number in range(pairs)]
    return two_vessels(
        terminals=[terminal(name, 5, 1, 1, [1, 1, 0, 0]) for name in names],
        orders=[order(f"{n} by {end}", n, 1, 0, end) for n in names for end in (60, 120)],
    )


@pytest.mark.parametrize("k_n", [None, 30])
def test_matches_the_papers_result(k_n):
    """The paper's settings give at most its 34 trucks, and the CO₂ of a plan with no queueing."""
    results = [solve(load("paper"), Aco(k_n=k_n), seed=seed, threads=1) for seed in range(1, 11)]
    assert sum(result.trucks <= 34 for result in results) >= 9
    assert {round(result.co2_kg, 2) for result in results} == {72_155.64}


@pytest.mark.parametrize(
    ("problem", "aco"),
    [
        (load("paper"), Aco(ants=4, iterations=6, k_n=30)),
        (load("paper"), Aco(ants=3, iterations=4, alpha=0.0, beta=1.0, k_n=30)),
        (load("port-3-1"), Aco(ants=5, iterations=12, alpha=2.0, beta=3.0, rho=0.1, k_n=2)),
        (load("port-3-1"), Aco(ants=5, iterations=12, beta=1.5, rho=1.0, q=3.0, k_n=99)),
        (load("port-3-1"), Aco(ants=5, iterations=12, alpha=0.5, rho=0.0, q=3.0, k_n=0)),
        (crowded(2), Aco(ants=6, iterations=5, k_n=1)),
    ],
)
@pytest.mark.parametrize("seed", [1, 2])
def test_builds_the_same_plan_as_plain_python(problem, aco, seed):
    """Given the same random numbers, the kernels and the paper's steps agree trip for trip."""
    expected = plain_trips(problem, aco, seed, most_trucks=60)
    assert len(expected) == problem.containers
    assert solve(problem, aco, seed=seed).solution.trips == expected


def test_k_n_defaults_to_the_workload_bound():
    """Leaving K_n out is the same as giving the bound."""
    problem = load("port-3-1")
    given = Aco(iterations=20, k_n=workload_bound(costed_slots(problem)))
    assert solve(problem, Aco(iterations=20)).solution == solve(problem, given).solution


def test_deposits_follow_equation_12():
    """With Q = 100 and K_n = 30: 35 trucks lay 4, 30 lay 100, twice if best, and a failure 0."""
    cells = np.array([[0, 1], [1, 2], [3, 4], [1, 2]], np.uint32)
    plans = Plans(cells, cells, np.array([35, 30, FAILED, 30]), np.zeros(4, np.int64))
    tau = np.array([1.0, 1.0, 1.0, 1.0, 0.0])
    lay_pheromone(tau, plans, 0.5, 100.0, 30)
    assert tau.tolist() == [4.5, 304.5, 300.5, 0.5, TAU_FLOOR]


def test_ends_with_a_plan_when_every_ant_meets_a_dead_end():
    """An ant must guess right at 40 terminals, so the plan comes from greedy, and says so."""
    result = solve(crowded(40), Aco(ants=3, iterations=3))
    assert len(result.solution.trips) == 80
    assert result.message == "No ant finished a plan, so the colony fell back on that of greedy."
    assert (result.greedy_start, result.fallback, result.evaluations) == (True, True, 9)


def test_refuses_pheromone_that_would_not_fit(monkeypatch):
    """The answer comes before anything is built, and names another solver."""
    monkeypatch.setattr(aco_module, "_MOST_CELLS", 100)
    result = solve(load("paper"), "aco")
    assert (result.status, result.message[-8:]) == ("unsupported", "try lns.")


@pytest.mark.parametrize(("most", "made"), [(None, 40), (25, 25), (1, 1), (1000, 40)])
@pytest.mark.parametrize("threads", [1, 3])
def test_each_ants_plan_is_one_evaluation(most, made, threads):
    """Four iterations of ten ants make forty, unless the budget ends in the middle of one."""
    result = solve(load("paper"), Aco(ants=10, iterations=4), evaluations=most, threads=threads)
    assert result.evaluations == made
    assert result.trace[0].evaluations == min(made, 10)
