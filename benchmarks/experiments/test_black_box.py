"""What the black box's solvers reach, and their time and memory on many keys."""

from statistics import mean

import pytest

from draybench.instances import best_known, load
from draybench.solvers import solve
from support.every_solver import installed
from support.memory import resident_peak_mb

SIX = ["random", "sa", "ga", "de", "pso", "cma-es"]
DAYS = ["day-7-1", "day-7-2", "day-7-3", "day-15-1", "day-15-2"]
SEEDS = [1, 2, 3]


def trucks(instance, name, seed):
    """With 10,000 evaluations, or the 15,000 that `aco` makes by default."""
    limits = {"time_limit": None, "threads": 1, "evaluations": None if name == "aco" else 10_000}
    return solve(load(instance), installed(name)(), seed=seed, **limits).trucks


def test_the_six_on_paper(record):
    found = {name: [trucks("paper", name, seed) for seed in SEEDS] for name in SIX}
    record("trucks on paper, by seed", found)
    record("mean trucks of the best of the six", min(map(mean, found.values())), at_most=32)


def test_general_optimisers_against_the_papers_colony(record):
    """On days of up to 15 terminals, and with fewer evaluations."""

    def mean_gap(name):
        fewest = {day: best_known(load(day)).trucks for day in DAYS}
        return mean(trucks(day, name, seed) / fewest[day] - 1 for day in DAYS for seed in SEEDS)

    gaps = {name: mean_gap(name) for name in [*SIX, "aco"]}
    record("mean gaps on five days", {name: f"{gap:.1%}" for name, gap in gaps.items()})
    least = min(gaps["sa"], gaps["ga"], gaps["de"])
    record("the least gap of sa, ga and de, against aco's", least / gaps["aco"], at_most=1)


@pytest.mark.parametrize("instance", ["day-15-1", "day-120-1", "paper-x100"])
@pytest.mark.parametrize("name", SIX)
def test_many_keys(record, name, instance):
    """With a key for each of 660, 5,798 and 35,900 containers."""
    solver = installed(name)(encoding="containers")
    problem = load(instance).with_fleet(None)
    result = solve(problem, solver, time_limit=3, threads=1)
    peak_mb = resident_peak_mb(solve, problem, solver, time_limit=None, evaluations=101)
    record(
        f"{name} on {instance}, {result.status}, seconds for a limit of 3",
        result.runtime_s,
        at_most=3.3,
    )
    record(f"{name} on {instance}, resident peak in MB", peak_mb, at_most=1000)
