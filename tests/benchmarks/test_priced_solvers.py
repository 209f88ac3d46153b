"""Column generation against the general solvers, and how the priced search grows."""

import subprocess
import sys
from statistics import median
from timeit import repeat

import pytest

from draybench.instances import load
from draybench.solvers import Budget, solve
from draybench.solvers.heuristics.lns import Lns
from draybench.solvers.heuristics.lns.context import Context
from draybench.solvers.heuristics.lns.search import Search
from support import draybench


def proof_s(instance, solver, seeds):
    """Return the median time to a proof on two threads."""
    results = [solve(load(instance), solver, seed=seed, threads=2) for seed in range(1, seeds + 1)]
    assert {result.status for result in results} == {"optimal"}
    return median(result.runtime_s for result in results)


def time_colgen(benchmark, instance):
    problem, benchmark.group = load(instance), "colgen"
    result = benchmark.pedantic(solve, (problem,), {"threads": 2}, rounds=21, warmup_rounds=1)
    benchmark.extra_info.update(trucks=result.trucks, co2_kg=result.co2_kg)
    return proof_s(instance, "colgen", seeds=21)


def test_colgen_against_the_general_solvers(benchmark):
    """It proves `paper` at least 50 times as fast as the faster of `flow` and `cpsat`."""
    general = {f"{name}_s": proof_s("paper", name, seeds=5) for name in ("flow", "cpsat")}
    colgen_s = time_colgen(benchmark, "paper")
    times_as_fast = min(general.values()) / colgen_s
    benchmark.extra_info.update(general, colgen_s=colgen_s, times_as_fast=times_as_fast)
    assert times_as_fast >= 50


def test_colgen_on_a_hundred_times_the_containers(benchmark):
    """`paper-x100` takes at most 10 times as long as `paper`."""
    large_s, small_s = time_colgen(benchmark, "paper-x100"), proof_s("paper", "colgen", seeds=21)
    benchmark.extra_info.update(colgen_s=large_s, times_paper=large_s / small_s)
    assert large_s <= 10 * small_s


def test_the_whole_command(benchmark):
    """`draybench solve paper` takes at most 3 times as long as importing its two libraries."""
    benchmark.group = "colgen"
    benchmark.pedantic(draybench, ("solve", "paper"), rounds=7, warmup_rounds=1)
    imports = [sys.executable, "-c", "import numba, highspy"]
    imports_s = median(repeat(lambda: subprocess.run(imports, check=True), number=1, repeat=7))
    benchmark.extra_info.update(imports_s=imports_s, times=benchmark.stats["median"] / imports_s)
    assert benchmark.stats["median"] <= 3 * imports_s


def iterate(instance):
    """Return a function that takes one step per container, with a fleet that cannot succeed."""
    Lns.warm_up()
    problem = load(instance)
    context = Context.start(problem, Budget())
    climb = context.climb_to(1, None)
    search = Search(context, climb.prices, context.best.schedule, int(climb.bound), 0)
    return lambda: list(search.run(problem.containers))


@pytest.mark.parametrize("factor", [10, 100])
def test_lns_time_per_iteration(benchmark, factor):
    """An iteration costs no more per container than twice what it does on `paper`."""
    benchmark.group = "lns by size"
    benchmark.pedantic(iterate(f"paper-x{factor}"), rounds=7, warmup_rounds=2)
    paper_s = median(repeat(iterate("paper"), number=1, repeat=51))
    growth = benchmark.stats["median"] / factor / paper_s
    benchmark.extra_info.update(paper_s=paper_s, growth=growth)
    assert growth < 2
