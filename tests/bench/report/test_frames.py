"""Runs and traces as DataFrames."""

import subprocess
import sys

import pytest

import draybench.bench
from draybench.bench import load_runs, load_traces, run_suite
from draybench.bench.report import files
from draybench.solvers import TracePoint
from support.reports import results, run, save
from support.suites import add_plug_ins, new_store, program, warm_workers, write_suite


def test_from_a_suite_to_its_tables(tmp_path, monkeypatch):
    """A row has the instance's size and every parameter, set or not; a command's are its grid's."""
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    dial = {"name": "dial:Dial", "label": "dial", "grid": {"rate": [0.2, 0.9]}}
    command = program("{plan}") | {"grid": {"plan": ["five"]}}
    path = write_suite(add_plug_ins(tmp_path), dial, command, evaluations=50)
    folder = new_store(tmp_path / "out").folder
    with warm_workers():
        board = run_suite(path, folder, jobs=1)
    assert "program[plan=five] 400.00%, dial[rate=0.9] 500.00%" in repr(board)

    runs = load_runs(folder)
    assert runs.trucks.tolist() == [7, 6, 5]
    assert runs.param_rate.tolist()[:2] == [0.2, 0.9]
    assert runs.param_size.tolist()[:2] == [3, 3]
    assert runs.param_plan.dropna().tolist() == ["five"]
    assert runs.evaluations.fillna(0).tolist() == [50, 50, 0]
    sizes = runs.loc[0, ["containers", "orders", "terminals", "periods", "evaluation_limit"]]
    assert sizes.tolist() == [7, 2, 1, 4, 50]
    assert load_traces(folder).evaluations.fillna(0).tolist() == [50, 50, 0]


def test_runs_are_audited_and_traces_are_long(tmp_path):
    """Folders with different limits load together, since nothing is ranked."""
    trace = [TracePoint(0.1, trucks_bound=29), TracePoint(0.5, 36, 900), TracePoint(1, 33, 1000)]
    liar = run("liar", 34, trucks_bound=34, trace=[TracePoint(1, 34, 1000)])
    one = save(tmp_path / "one", results([run("a", 33, trace=trace), liar]))
    two = save(tmp_path / "two", results([run("a", status="crashed")], time_limit_s=5))
    runs, traces = load_runs(one, two), load_traces(one, two)
    assert runs.status.tolist() == ["feasible", "invalid", "crashed"]
    assert runs.time_limit_s.tolist() == [10, 10, 5]
    assert runs.gap.dropna().tolist() == [0.1]
    joined = traces.merge(runs, on=["folder", "instance", "solver", "seed"], suffixes=("", "_end"))
    assert joined.time_s.tolist() == [0.1, 0.5, 1]
    assert joined.gap.dropna().tolist() == [0.2, 0.1]


@pytest.mark.parametrize("load", [load_runs, load_traces])
def test_no_runs_yet(tmp_path, load):
    """The table is empty, and has its columns."""
    table = load(save(tmp_path, results([], missing=[("yard", "a", 1)])))
    assert table.empty and {"solver", "trucks", "gap"} <= set(table.columns)


def test_the_package_is_instant_to_import():
    """It loads nothing until a name is used, and then has each name that it lists."""
    code = "import sys, draybench.bench; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "draybench.model"} & set(loaded)
    assert all(callable(getattr(draybench.bench, name)) for name in draybench.bench.__all__)
