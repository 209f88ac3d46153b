"""The published runs must open in every later release, and agree with the library."""

from pathlib import Path

import pytest

from draybench.bench import load_runs
from draybench.bench.harness.storage.store import Store
from draybench.bench.harness.suite import load_suite
from draybench.bench.report import rank
from draybench.instances.best_known_table import read_table
from draybench.model import CO2_TOLERANCE_KG

RESULTS = Path(__file__).parents[1] / "results"
AT_10_S = ["library", "drivers", "hours"]


@pytest.mark.parametrize("suite", [*AT_10_S, "black-box", "exact", "ablation"])
def test_a_published_suite_is_whole_and_sound(suite):
    """No run is missing, crashed, overran or made a false claim, and none beats the library."""
    board = rank(Store(RESULTS / suite).results())
    assert len(board.runs) == len(board.suite.planned)
    assert list(board.references) == [problem.name for problem in load_suite(suite).problems]
    assert {run.status for run in board.runs} <= {
        "optimal",
        "feasible",
        "infeasible",
        "unsupported",
    }
    known = {row.instance: row for row in read_table()}
    for run in board.runs:
        if run.trucks is not None:
            best = known[run.instance]
            assert best.trucks_bound <= run.trucks
            assert (best.trucks, best.co2_kg) <= (run.trucks, run.co2_kg + CO2_TOLERANCE_KG)


def test_the_published_leaders_differ():
    """They do on at least 15 instances, so the library can tell good solvers apart."""
    runs = load_runs(*(RESULTS / suite for suite in AT_10_S))
    leaders = runs[runs.solver.isin(["colgen", "lns", "aco-plus"])]
    means = leaders.groupby(["instance", "solver"])[["trucks", "co2_kg"]].mean().groupby("instance")
    spread = means.max() - means.min()
    assert ((spread.trucks > 0) | (spread.co2_kg > CO2_TOLERANCE_KG)).sum() >= 15
