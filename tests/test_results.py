"""The published runs must open in every later release, and agree with the library."""

import re
from functools import cache
from pathlib import Path

import pytest

from draybench.bench import load_runs
from draybench.bench.harness.storage.store import Store
from draybench.bench.harness.suite import load_suite
from draybench.bench.report import rank
from draybench.instances.best_known_table import read_table
from draybench.model import CO2_TOLERANCE_KG

RESULTS = Path(__file__).parents[1] / "results"
PUBLISHED = sorted(folder.name for folder in RESULTS.iterdir())


@cache
def leaderboard(suite):
    return rank(Store(RESULTS / suite).results())


@pytest.mark.parametrize("suite", PUBLISHED)
def test_a_published_suite_is_whole_and_sound(suite):
    """No run is missing, crashed, overran or made a false claim, and none beats the library."""
    board = leaderboard(suite)
    assert len(board.runs) == len(board.suite.planned)
    assert list(board.references) == [problem.name for problem in load_suite(suite).problems]
    statuses = {"optimal", "feasible", "infeasible", "unsupported"}
    for run in board.runs:
        may_find_no_plan = run.solver == "greedy" and "roster" in run.instance
        assert run.status in statuses or (run.status == "unknown" and may_find_no_plan)
    known = {row.instance: row for row in read_table()}
    for run in board.runs:
        if run.trucks is not None:
            best = known[run.instance]
            assert best.trucks_bound <= run.trucks
            assert (best.trucks, best.co2_kg) <= (run.trucks, run.co2_kg + CO2_TOLERANCE_KG)


def test_all_suites_come_from_one_commit():
    sessions = [each for suite in PUBLISHED for each in Store(RESULTS / suite).results().provenance]
    (commit,) = {session.commit for session in sessions}
    assert re.fullmatch("[0-9a-f]{40}", commit)


def test_the_published_leaders_differ():
    """They do on at least 15 instances, so the library can tell good solvers apart."""
    runs = load_runs(*(RESULTS / suite for suite in ["library", "drivers", "hours"]))
    leaders = runs[runs.solver.isin(["colgen", "lns", "aco-plus"])]
    means = leaders.groupby(["instance", "solver"])[["trucks", "co2_kg"]].mean().groupby("instance")
    spread = means.max() - means.min()
    assert ((spread.trucks > 0) | (spread.co2_kg > CO2_TOLERANCE_KG)).sum() >= 15


def test_the_hard_suite_is_hard():
    """The best solver's mean is a truck above the bound on 15 instances, or else 0.5% in CO₂."""
    runs = load_runs(RESULTS / "hard").dropna(subset="trucks")
    assert set(runs.seed) == {1, 2, 3, 4, 5}
    assert runs[runs.containers < 1000].instance.nunique() >= 8
    means = runs.groupby(["instance", "solver"])[["trucks", "co2_kg"]].mean()
    best = means.sort_values(["trucks", "co2_kg"]).groupby("instance").first()
    known = {row.instance: row for row in read_table()}
    near = [name for name in best.index if best.trucks[name] < known[name].trucks_bound + 1]
    assert len(best) - len(near) >= 15
    for name in near:
        assert best.co2_kg[name] >= 1.005 * known[name].co2_bound_kg, name


def test_the_readme_shows_the_published_leaderboard():
    readme = (RESULTS.parent / "README.md").read_text("utf-8")
    shown = re.findall(r"^\| `(\S+)` \|.*\| (\S+%) \| \d+/\d+ \| (\S+%) \|$", readme, re.M)
    assert shown == [
        (standing.solver, f"{standing.penalised_gap:.1%}", f"{standing.mean_gap:.1%}")
        for standing in leaderboard("hard").ranking
    ]
