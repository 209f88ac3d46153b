"""Column generation against the general solvers, and how the priced search grows."""

import os
import subprocess
import sys
from statistics import median
from timeit import repeat

import pytest

from draybench.instances import load
from draybench.solvers import Budget, solve
from draybench.solvers.core.objective import FEWEST_TRUCKS
from draybench.solvers.heuristics.lns import Lns
from draybench.solvers.search.context import Context
from draybench.solvers.search.priced_search import Search
from support import draybench


def proof_s(instance, solver, seeds):
    """Return the median time to a proof on two threads."""
    results = [solve(load(instance), solver, seed=seed, threads=2) for seed in range(1, seeds + 1)]
    assert {result.status for result in results} == {"optimal"}
    return median(result.runtime_s for result in results)


def time_colgen(benchmark, instance):
    benchmark.group = "colgen"
    benchmark.pedantic(solve, (load(instance),), {"threads": 2}, rounds=21, warmup_rounds=1)
    return proof_s(instance, "colgen", seeds=21)


def test_colgen_against_the_general_solvers(benchmark, record):
    general_s = {name: proof_s("paper", name, seeds=5) for name in ("flow", "cpsat")}
    colgen_s = time_colgen(benchmark, "paper")
    for name, seconds in {"colgen": colgen_s, **general_s}.items():
        record(f"{name} proves paper, in seconds", seconds)
    lead = min(general_s.values()) / colgen_s
    record("colgen, times as fast as the faster of those", lead, at_least=100)


def test_colgen_on_a_hundred_times_the_containers(benchmark, record):
    large_s = time_colgen(benchmark, "paper-x100")
    small_s = proof_s("paper", "colgen", seeds=21)
    record("colgen's time on paper-x100 against paper", large_s / small_s, at_most=10)


def test_colgen_with_shifts_of_11_hours(benchmark, record):
    record("colgen proves paper-11h, in seconds", time_colgen(benchmark, "paper-11h"), at_most=0.3)


def test_the_whole_command(benchmark, record):
    benchmark.group = "colgen"
    benchmark.pedantic(draybench, ("solve", "paper"), rounds=7, warmup_rounds=1)
    imports = [sys.executable, "-c", "import numba, highspy"]
    imports_s = median(repeat(lambda: subprocess.run(imports, check=True), number=1, repeat=7))
    ratio = benchmark.stats["median"] / imports_s
    record("draybench solve paper against importing its two libraries", ratio, at_most=3)


@pytest.mark.parametrize("instance", ["paper", "paper-11h"])
def test_the_first_run(benchmark, tmp_path, instance):
    """It compiles the kernels."""
    benchmark.group = "first run"
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    benchmark.pedantic(draybench, ("solve", instance), {"env": empty_cache}, rounds=1)


def iterate(instance):
    """Return a function that takes one step per container, with a fleet that cannot succeed."""
    Lns().warm_up()
    problem = load(instance)
    context = Context.start(problem, Budget())
    phase = context.run_phases_to(1, FEWEST_TRUCKS)
    search = Search(context, phase.prices, context.best.schedule, int(phase.bound), 0)
    return lambda: list(search.run(problem.containers))


@pytest.mark.parametrize("factor", [10, 100])
def test_lns_time_per_iteration(benchmark, record, factor):
    benchmark.group = "lns by size"
    benchmark.pedantic(iterate(f"paper-x{factor}"), rounds=7, warmup_rounds=2)
    paper_s = median(repeat(iterate("paper"), number=1, repeat=51))
    growth = benchmark.stats["median"] / factor / paper_s
    record(f"lns on paper-x{factor}, time per container against paper", growth, at_most=2)
