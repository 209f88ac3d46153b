"""The black box's speed, what its solvers reach, and their time and memory on many keys."""

import tracemalloc
from statistics import mean
from time import process_time

import numpy as np
import pytest

from draybench.instances import best_known, load
from draybench.solvers import BlackBox, Budget, solve
from draybench.solvers.solve import warm_up
from support.every_solver import installed

SIX = ["random", "sa", "ga", "de", "pso", "cma-es"]
DAYS = ["day-7-1", "day-7-2", "day-7-3", "day-15-1", "day-15-2"]
SEEDS = [1, 2, 3]


@pytest.mark.parametrize("encoding", ["slots", "containers"])
@pytest.mark.parametrize("rows", [1, 100])
@pytest.mark.benchmark(group="5,000 evaluations on paper", timer=process_time)
def test_evaluations_a_second(benchmark, encoding, rows):
    """With ``slots`` there are 30,000, even when they come one at a time and are counted."""
    box = BlackBox(load("paper"), Budget(), encoding=encoding)
    calls = list(np.random.default_rng(1).random((5000 // rows, rows, box.dimension)).squeeze())
    benchmark.pedantic(lambda: [box(x) for x in calls], rounds=7)
    benchmark.extra_info.update(per_s=(per_s := 5000 / benchmark.stats["min"]))
    assert per_s >= 30_000 or encoding == "containers"


def trucks(instance, name, seed):
    """With 10,000 evaluations, or the 15,000 that `aco` makes by default."""
    limits = {"time_limit": None, "threads": 1, "evaluations": None if name == "aco" else 10_000}
    return solve(load(instance), installed(name)(), seed=seed, **limits).trucks


def test_the_best_of_the_six_reaches_32_trucks_on_paper(benchmark):
    found = benchmark.pedantic(lambda: {n: [trucks("paper", n, s) for s in SEEDS] for n in SIX})
    benchmark.extra_info.update(found)
    assert min(map(mean, found.values())) <= 32


def test_a_general_optimiser_beats_the_papers_colony(benchmark):
    """On days of up to 15 terminals, and with fewer evaluations."""

    def mean_gap(name):
        fewest = {day: best_known(load(day)).trucks for day in DAYS}
        return mean(trucks(day, name, seed) / fewest[day] - 1 for day in DAYS for seed in SEEDS)

    gaps = benchmark.pedantic(lambda: {name: mean_gap(name) for name in [*SIX, "aco"]})
    benchmark.extra_info.update(gaps)
    assert min(gaps["sa"], gaps["ga"], gaps["de"]) < gaps["aco"]


@pytest.mark.parametrize("instance", ["day-15-1", "day-120-1", "paper-x100"])
@pytest.mark.parametrize("name", SIX)
def test_many_keys_keep_the_time_limit_and_fit_in_memory(benchmark, name, instance):
    """With a key for each of 660, 5,798 and 35,900 containers."""
    solver, problem = installed(name)(encoding="containers"), load(instance).with_fleet(None)
    warm_up(solver)
    benchmark.group = f"3 s on {instance}"
    result = benchmark.pedantic(solve, (problem, solver), {"time_limit": 3, "threads": 1})
    tracemalloc.start()
    solve(problem, solver, time_limit=None, evaluations=101)
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    benchmark.extra_info.update(status=result.status, evaluations=result.evaluations, mb=peak_mb)
    assert result.runtime_s < 3.3
    assert peak_mb < 1000
