"""The colonies' speed: against plain versions, on two threads, and as the instance grows."""

import tracemalloc
from dataclasses import replace
from statistics import median
from timeit import repeat

import pytest

from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.heuristics.aco.solver import Aco
from draybench.solvers.heuristics.aco_plus.solver import AcoPlus
from draybench.solvers.solve import available_cores
from support.plain_colony import NUMBA, plain_trips

PAPERS = Aco(k_n=30)


def least_s(run, times=3):
    return min(repeat(run, number=1, repeat=times))


def measure(benchmark, problem, solver, threads=1, rounds=5):
    """Return the shortest time of a run, and record its trucks and CO₂."""
    solver.warm_up()
    options = {"threads": threads, "time_limit": None}
    result = benchmark.pedantic(solve, (problem, solver), options, rounds=rounds)
    benchmark.extra_info.update(trucks=result.trucks, co2_kg=result.co2_kg)
    return benchmark.stats["min"]


@pytest.fixture(scope="module")
def plain_s():
    """The paper's 500 iterations as plain Python (scaled up from 5) and compiled as it stands."""
    paper = load("paper")
    python_s = 100 * least_s(lambda: plain_trips(paper, replace(PAPERS, iterations=5), 1, 50))
    return python_s, least_s(lambda: plain_trips(paper, PAPERS, 1, 50, NUMBA), times=4)


@pytest.mark.parametrize(("threads", "target"), [(1, 1.5), (2, 2.5)])
def test_aco_against_plain_versions(benchmark, plain_s, threads, target):
    """The tuned kernels beat plain Numba 1.5 times on one thread and 2.5 times on two."""
    if threads > available_cores():
        pytest.skip("needs two cores")
    benchmark.group = "aco on paper"
    tuned_s, (python_s, numba_s) = measure(benchmark, load("paper"), PAPERS, threads), plain_s
    benchmark.extra_info.update(times_python=python_s / tuned_s, times_numba=numba_s / tuned_s)
    assert numba_s / tuned_s >= target


@pytest.mark.parametrize("instance", ["paper", "paper-x10", "paper-x100"])
@pytest.mark.parametrize("colony", [Aco, AcoPlus])
def test_time_per_iteration(benchmark, colony, instance):
    """An iteration costs no more per container at any size than twice what it does on `paper`."""
    paper, problem, solver = load("paper"), load(instance), colony(iterations=40)
    benchmark.group = f"{colony.__name__} by size"
    run_s = measure(benchmark, problem, solver, rounds=3)
    paper_s = least_s(lambda: solve(paper, solver, threads=1))
    growth = (run_s / problem.containers) / (paper_s / paper.containers)
    tracemalloc.start()
    solve(problem, colony(iterations=2), threads=1)
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    benchmark.extra_info.update(
        iteration_ms=1000 * run_s / solver.iterations, growth=growth, python_peak_mb=peak_mb
    )
    assert growth < 2
    assert peak_mb < 500


@pytest.mark.parametrize("instance", ["paper-x10", "day-60-1"])
def test_acos_second_thread(benchmark, instance):
    """It makes the colony at least 1.3 times as fast, in the median of five pairs of runs."""
    if available_cores() < 2:
        pytest.skip("needs two cores")
    problem, aco, benchmark.group = load(instance), Aco(iterations=100), "aco on two threads"
    measure(benchmark, problem, aco, threads=2, rounds=1)
    pairs = [[solve(problem, aco, threads=n).runtime_s for n in (1, 2)] for _ in range(5)]
    benchmark.extra_info.update(speed_ups=[one / two for one, two in pairs])
    assert median(benchmark.extra_info["speed_ups"]) >= 1.3
