"""Features in the tables and the figure, and the file for IOHanalyzer."""

import numpy as np
import pandas as pd
import pytest

from draybench import InputError, export_traces, features, load, load_runs
from draybench.bench.harness.bounds import instance_record
from draybench.bench.report import files
from draybench.bench.report.analysis.feature_gaps import trend
from draybench.bench.report.render.feature_panels import gaps_by_feature
from draybench.bench.report.render.figures import charts_for
from draybench.solvers import TracePoint
from support import dispatch
from support.reports import board, instance, results, run, save


def test_features_are_stored_or_found_again_by_name_and_content(tmp_path):
    stored = instance_record(load("day-2-9"), None).model_copy(update={"name": "from-a-file"})
    old = [
        instance_record(load(source), None).model_copy(update={"name": name, "features": {}})
        for name, source in [
            ("paper", "paper"),
            ("day-2-9", "day-2-9"),
            ("day-2-8", "day-2-9"),
            ("day-9999-1", "day-2-9"),
            ("yard", "day-2-9"),
        ]
    ]
    instances = [stored, *old]
    save(tmp_path, results([run("a", 40, each.name) for each in instances], instances))
    runs = load_runs(tmp_path)
    for row, name in enumerate(["day-2-9", "paper", "day-2-9"]):
        expected = features(load(name))
        assert runs.loc[row, list(expected)].to_dict() == expected
    assert runs.tightness[3:].isna().all()
    assert runs.containers.notna().all()


def test_the_figure_has_a_panel_for_each_feature_that_varies():
    known = [{"tightness": 0.5, "trip_min": 90}, {"tightness": 0.9, "trip_min": 90.1}, {}]
    instances = [instance(f"y{n}", features=own) for n, own in enumerate(known)]
    found = board(run("a", 30, "y0"), run("a", 33, "y1"), run("a", 60, "y2"), instances=instances)
    assert [chart.name for chart in charts_for(found)] == ["features"]
    [axes] = gaps_by_feature(found).axes
    assert axes.get_xlabel() == "Tightness of the quotas"
    assert axes.lines[-1].get_xydata().tolist() == [[0.5, 0], [0.9, 10]]


def test_a_trend_keeps_equal_values_together():
    values, gaps = trend(np.array([0, 0, 0, 0, 1, 2, 3, 4, 5, 7.0]), np.arange(10.0))
    assert values.tolist() == [0, 1.5, 3.5, 6]
    assert gaps.tolist() == [1.5, 4.5, 6.5, 8.5]


def test_a_trend_has_one_point_for_each_value_that_a_generator_was_given():
    _, gaps = trend(np.array([0.399, 0.7, 0.401, 0.702]), np.arange(4.0))
    assert gaps.tolist() == [1, 2]


@pytest.fixture
def folder(tmp_path):
    """With 100 containers, 10,000 kg add a half to the trucks, and 2,500 kg a fifth."""
    trace = [
        TracePoint(0.1, trucks_bound=29),
        TracePoint(0.2001, 36, 2500, evaluations=5),
        TracePoint(0.2002, 35, 10000, evaluations=8),
    ]
    runs = [
        run("ants", 35, co2_kg=2500, trace=trace, evaluations=50),
        run("ants", 34, seed=2, co2_kg=2500, fallback=True, evaluations=60),
        run("exact", 33, co2_kg=10000),
    ]
    return save(tmp_path / "runs", results(runs))


def aligned(path):
    """Align the runs as IOHanalyzer does. A count that a run has twice would raise."""
    table = pd.read_csv(path)
    assert list(table) == ["neval", "fval", "fname", "algname", "dim", "run"]
    return {
        solver: own.pivot(index="neval", columns="run", values="fval").T.to_dict("list")
        for solver, own in table.groupby("algname")
    }


def test_traces_by_time(folder, tmp_path):
    export_traces(folder, tmp_path / "traces.csv")
    assert aligned(tmp_path / "traces.csv") == {
        "ants": {1: [101, 101], 201: [35.5, 101], 1000: [35.2, 101], 10000: [35.2, 101]},
        "exact": {1: [101], 1000: [33.5], 10000: [33.5]},
    }


def test_the_command_exports_by_evaluations(folder, monkeypatch):
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    path = folder / "traces.csv"
    done = dispatch.run("report", folder, "--traces", path, "--traces-by", "evaluations")
    assert done.returncode == 0
    assert aligned(path) == {
        "ants": {1: [101, 101], 5: [36.2, 101], 8: [35.5, 101], 50: [35.2, 101], 60: [35.2, 101]}
    }


@pytest.mark.parametrize(
    ("name", "by", "words"),
    [
        ("traces.csv", "evaluations", "no solver counts evaluations"),
        ("traces.csv", "seconds", "by time or by evaluations"),
        ("traces.xlsx", "time", "must end in"),
    ],
)
def test_what_cannot_be_exported_is_explained(tmp_path, name, by, words):
    with pytest.raises(InputError, match=words):
        export_traces(board(run("exact", 33)), tmp_path / name, by=by)
