"""A suite and a results folder that draybench 0.1 wrote must open in every later release."""

import csv
import gzip
import json
from io import StringIO
from pathlib import Path

import pytest

from draybench.bench import load_runs, load_traces
from draybench.bench.harness.storage.store import Store, with_greedy_starts
from draybench.bench.harness.suite import load_suite
from draybench.bench.report import rank
from draybench.bench.report.frames import runs_csv
from draybench.instances import load, solution_from_dict
from draybench.model import check
from draybench.solvers import TracePoint
from support.reports import results, run, save

RELEASED = Path(__file__).parents[3] / "data" / "released" / "0.1"


@pytest.fixture(scope="module")
def stored():
    return Store(RELEASED / "results").results()


def test_the_suite_means_what_it_did(stored):
    """It has the limits, seeds, instances and solvers that the release recorded for it."""
    suite = load_suite(RELEASED / "suite.toml")
    assert (suite.limits, suite.seeds) == (stored.suite.limits, stored.suite.seeds)
    assert [p.name for p in suite.problems] == [each.name for each in stored.suite.instances]
    for spec, record in zip(suite.specs, stored.suite.solvers, strict=True):
        for field in ("label", "name", "parameters", "command"):
            assert getattr(spec, field) == getattr(record, field)


def test_the_runs_are_reported_as_they_were(stored):
    """Every cell of the release's runs.csv is in its place, with new columns after them."""
    old = list(csv.reader(StringIO((RELEASED / "results" / "runs.csv").read_text("utf-8"))))
    new = list(csv.reader(StringIO(runs_csv(rank(stored)).decode())))
    assert len(old) == 11 and [row[: len(old[0])] for row in new] == old


def test_the_tables_load():
    """Nothing counted evaluations then, and cpsat was left with its greedy start once."""
    runs, traces = load_runs(RELEASED / "results"), load_traces(RELEASED / "results")
    assert runs.evaluations.isna().all() and traces.evaluations.isna().all()
    assert runs[runs.greedy_start][["solver", "instance"]].values.tolist() == [
        ["cpsat", "day-30-1"]
    ]
    assert runs.param_ants.dropna().tolist() == [3] * 4
    assert len(traces.groupby(["instance", "solver", "seed"])) == len(runs)


def test_the_plans_pass_the_checker(stored):
    """With the figures in their records."""
    for made in stored.runs:
        content = gzip.decompress((RELEASED / "results/plans" / f"{made.key}.json.gz").read_bytes())
        verdict = check(load(made.instance), solution_from_dict(json.loads(content)))
        assert verdict.valid
        assert (verdict.trucks, verdict.co2_kg) == (made.trucks, pytest.approx(made.co2_kg))


@pytest.mark.parametrize(
    ("solver", "plans", "flag", "expected"),
    [
        ("lns", [(33, 1000)], None, True),
        ("lns", [(33, 1000), (33, 990)], None, False),
        ("lns", [(33, 1000)], False, False),
        ("aco", [(33, 1000)], None, False),
    ],
)
def test_a_greedy_start_is_known_by_greedys_own_run(solver, plans, flag, expected):
    """Unless the solver improved on it, stored its own answer, or only happened to match it."""
    trace = [TracePoint(1, *plan) for plan in plans]
    old = results([run("greedy", 33), run(solver, 33, trace=trace, greedy_start=flag)])
    assert [r.greedy_start for r in with_greedy_starts(old.suite, old.runs)] == [False, expected]


def test_a_fallback_is_known_by_its_message(tmp_path):
    """Version 0.2 stored no more than that."""
    message = "No ant finished a plan. The search did not improve on its greedy start."
    save(tmp_path, results([run("aco", 33, "x", message=message), run("aco", 33, "y")]))
    for path in tmp_path.glob("records/*.json"):
        path.write_text(path.read_text().replace('"fallback":false,', ""))
    assert load_runs(tmp_path).fallback.tolist() == [True, False]
