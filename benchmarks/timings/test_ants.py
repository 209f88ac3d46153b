"""The colonies' speed: against plain versions, on two threads, and as the instance grows."""

from dataclasses import replace
from statistics import median
from timeit import repeat

import pytest

from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.core.threads import available_cores
from draybench.solvers.heuristics.aco import Aco
from draybench.solvers.heuristics.aco_plus import AcoPlus
from support.memory import resident_peak_mb
from support.plain_colony import NUMBA, plain_trips

PAPERS = Aco(k_n=30)
PYTHON_ITERATIONS = 5


class OwnUpdate(Aco):
    def update_pheromone(self, tau, plans, best):
        return super().update_pheromone(tau, plans, best)


class OwnChoiceRule(Aco):
    def choice_rule(self, tau, eta):
        return tau * eta * eta


def least_s(run, times=3):
    return min(repeat(run, number=1, repeat=times))


def measure(benchmark, problem, solver, threads=1, rounds=5):
    """Return the shortest time of a run."""
    if threads > available_cores():
        pytest.skip("needs two cores")
    solver.warm_up()
    options = {"threads": threads, "time_limit": None}
    benchmark.pedantic(solve, (problem, solver), options, rounds=rounds)
    return benchmark.stats["min"]


@pytest.mark.parametrize(("threads", "target"), [(1, 1.5), (2, 2.5)])
def test_aco_against_plain_numba(benchmark, record, threads, target):
    paper = load("paper")
    benchmark.group = "aco on paper"
    tuned_s = measure(benchmark, paper, PAPERS, threads)
    plain_s = least_s(lambda: plain_trips(paper, PAPERS, 1, 50, NUMBA), times=4)
    record(
        f"aco, threads={threads}, times as fast as plain Numba", plain_s / tuned_s, at_least=target
    )


def test_aco_against_plain_python(benchmark, record):
    paper = load("paper")
    benchmark.group = "aco on paper"
    tuned_s = measure(benchmark, paper, PAPERS)
    short = replace(PAPERS, iterations=PYTHON_ITERATIONS)
    python_s = least_s(lambda: plain_trips(paper, short, 1, 50))
    python_s *= PAPERS.iterations / PYTHON_ITERATIONS
    method = f"extrapolated from {PYTHON_ITERATIONS} iterations"
    record(f"aco, times as fast as plain Python ({method})", python_s / tuned_s)


@pytest.mark.parametrize("variant", [OwnUpdate, OwnChoiceRule])
def test_the_cost_of_an_own_part(benchmark, record, variant):
    """Each variant restates a part of the paper's, so its ants do the same work."""
    paper = load("paper")
    benchmark.group = "aco on paper"
    own_s = measure(benchmark, paper, variant(k_n=30), rounds=3)
    paper_s = least_s(lambda: solve(paper, PAPERS, threads=1))
    record(f"aco with {variant.__name__}, times as slow", own_s / paper_s)


@pytest.mark.parametrize("instance", ["paper-x10", "paper-x100"])
@pytest.mark.parametrize("colony", [Aco, AcoPlus])
def test_time_per_iteration(benchmark, record, colony, instance):
    paper = load("paper")
    problem = load(instance)
    solver = colony(iterations=40)
    benchmark.group = f"{colony.__name__} by size"
    run_s = measure(benchmark, problem, solver, rounds=3)
    paper_s = least_s(lambda: solve(paper, solver, threads=1))
    growth = (run_s / problem.containers) / (paper_s / paper.containers)
    peak_mb = resident_peak_mb(solve, problem, colony(iterations=2), threads=1)
    name = f"{colony.__name__} on {instance}"
    record(f"{name}, time per container against paper", growth, at_most=2)
    record(f"{name}, resident peak in MB", peak_mb, at_most=500)


@pytest.mark.parametrize("instance", ["paper-x10", "day-60-1"])
def test_acos_second_thread(benchmark, record, instance):
    """The gain is the median of five pairs of runs."""
    problem = load(instance)
    aco = Aco(iterations=100)
    benchmark.group = "aco on two threads"
    measure(benchmark, problem, aco, threads=2, rounds=1)
    pairs = [[solve(problem, aco, threads=n).runtime_s for n in (1, 2)] for _ in range(5)]
    gain = median(one / two for one, two in pairs)
    record(f"aco on {instance}, gain from a second thread", gain, at_least=1.3)
