"""A whole suite: what is checked before it runs, and what the folder says afterwards."""

import json
import shutil
import sys
from pathlib import Path
from random import Random

import numpy as np
import pytest

from draybench.bench import run_suite
from draybench.bench.harness.storage.provenance import publishable
from draybench.bench.harness.storage.store import Store
from draybench.bench.report import rank
from draybench.instances import save
from draybench.model import RULES, InputError
from support import order, terminal, two_vessels
from support.suites import (
    add_plug_ins,
    new_store,
    program,
    run,
    scripted,
    warm_workers,
    write_suite,
)

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A finished suite with solvers that are good, lying, absent and broken."""
    folder = add_plug_ins(tmp_path_factory.mktemp("mixed"))
    (folder / "broken.py").write_text("raise RuntimeError(__file__)")
    absolute = [sys.executable, str(folder / "program.py"), "{instance}", "{output}", "five"]
    solvers = [
        {"label": "good", "command": absolute},
        program("infeasible", label="liar"),
        {"label": "no-program", "command": ["./absent"]},
        {"label": "no-module", "name": "absent:Solver"},
        {"label": "broken", "name": "broken:Solver"},
    ]
    store = new_store(folder / "out")
    run(write_suite(folder, *solvers), store, command="draybench bench suite.toml")
    return store


def test_bad_solvers_cost_only_their_own_runs(mixed):
    """Absent solvers are skipped, a broken one crashes, and a lie is refuted by another's plan."""
    assert {run.solver: run.status for run in rank(mixed.results()).runs} == {
        "good": "feasible",
        "liar": "invalid",
        "no-program": "skipped",
        "no-module": "skipped",
        "broken": "crashed",
    }


def test_provenance(mixed):
    """The folder records the command, the versions and the processor."""
    [made_by] = mixed.results().provenance
    assert made_by.calibration_s > 0
    assert made_by.command == "draybench bench suite.toml"
    assert {"python", "draybench", "numpy"} <= made_by.versions.keys()
    assert made_by.processor


def test_records_are_fit_to_publish(mixed, tmp_path):
    """Without plans and logs the folder reads the same, and names no path of this machine."""
    shutil.copytree(mixed.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("*.gz"))
    assert Store(tmp_path / "copy").results() == mixed.results()
    text = "".join(path.read_text() for path in tmp_path.rglob("*.json"))
    assert mixed.folder.parent.name not in text and sys.executable not in text


@pytest.mark.parametrize(
    ("text", "published"),
    [
        ("/home/my files/solver", "solver"),
        ("--config=/etc/solver/a.ini", "--config=a.ini"),
        ("cannot open '/home/me/a.txt' or C:\\Users\\me\\b", "cannot open 'a.txt' or b"),
        ("./bin/solver at 3 km/h or 1/2/3", "./bin/solver at 3 km/h or 1/2/3"),
        ("lost node7:80 but not node70", "lost HOST:80 but not node70"),
    ],
)
def test_publishable(text, published, monkeypatch):
    """Absolute paths and the host's name are hidden, and nothing else is."""
    monkeypatch.setattr("platform.node", lambda: "node7")
    assert publishable(text) == published


def test_wrong_parameter_stops_the_suite_before_any_run(tmp_path):
    """A mistake that only the solver can see is reported with its place in the file."""
    wrong = {"name": "scripted:Scripted", "set": {"action": 1}}
    store = new_store(tmp_path / "out")
    with pytest.raises(InputError, match=r"suite.toml: solvers\[1\]: .* no parameter action"):
        run(write_suite(add_plug_ins(tmp_path), program("five"), wrong), store)
    assert not (store.folder / "suite.json").exists()


def test_the_suite_has_the_last_word_on_determinism(tmp_path):
    """A solver that calls itself deterministic runs once, unless the suite says that it is not."""
    once = {"name": "scripted:Repeatable", "label": "once"}
    each = once | {"label": "each", "deterministic": False}
    path = write_suite(add_plug_ins(tmp_path), once, each, seeds=[1, 2])
    made = sorted((run.solver, run.seed) for run in run(path, new_store(tmp_path / "out")))
    assert made == [("each", 1), ("each", 2), ("once", 1)]


def test_one_setting_has_one_key(tmp_path):
    """Spelling out a default, or a number in another way, makes no new run."""
    settings = [{}, {"size": 3}, {"rate": "0.1"}, {"rate": 1}, {"rate": 1.0, "style": "plain"}]
    solvers = [{"name": "dial:Dial", "label": str(n), "set": s} for n, s in enumerate(settings)]
    store = new_store(tmp_path / "out")
    assert len(run(write_suite(add_plug_ins(tmp_path), *solvers), store)) == 2
    assert [run.trucks for run in store.results().runs] == [7, 7, 7, 6, 6]


def test_newer_results_are_left_alone(tmp_path):
    """A folder in a later format is neither read nor written over."""
    (tmp_path / "suite.json").write_text(json.dumps({"format": "draybench-suite", "version": 2}))
    path = write_suite(add_plug_ins(tmp_path), program("five"))
    for action in (Store(tmp_path).results, lambda: run(path, Store(tmp_path))):
        with pytest.raises(InputError, match="2 is newer"):
            action()


def test_any_instance_gets_a_certified_bound(tmp_path):
    """Five 4-hour trips that must all start within the first hour need five trucks, by any rule."""
    far = {
        "terminals": [terminal("Far", 15, 0, 190, 5)],
        "orders": [order("Only", "Far", 5, 0, 60)],
    }
    own = far["terminals"][0] | {"periods_min": [[0, 30], [30, 60]], "drive_min": [20, 21]}
    every_rule = two_vessels(
        **far | {"terminals": [own]},
        name="every-rule",
        version=2,
        yard={"loading_min": 10, "open_min": [[0, 600]]},
        drivers={"shift_min": 600, "rest_min": 600},
    )
    assert tuple(every_rule.rules) == RULES
    save(two_vessels(**far), add_plug_ins(tmp_path) / "far.json")
    save(every_rule, tmp_path / "far-with-rules.json")
    store = Store(tmp_path / "out")
    run(write_suite(tmp_path, program(), instances=["far*.json"]), store)
    assert [each.certified_bound for each in store.results().suite.instances] == [5, 5]


def test_examples(tmp_path):
    """Both example solvers plan every instance of their suite."""
    runs = run(EXAMPLES / "suite.toml", Store(tmp_path))
    assert {run.solver for run in runs} == {"first-fit", "earliest-period"}
    assert [run.status for run in runs] == ["feasible"] * 6


def test_entry_point(tmp_path, monkeypatch):
    """An installed package offers a solver under a short name."""
    metadata = add_plug_ins(tmp_path) / "actions-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: actions\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[draybench.solvers]\nsly = scripted:Scripted\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    [made] = run(write_suite(tmp_path, {"name": "sly"}), new_store(tmp_path / "out"), fresh=True)
    assert (made.solver, made.status, made.exact) == ("sly", "feasible", False)


def test_a_folder_belongs_to_one_suite(tmp_path, monkeypatch):
    """That suite may be edited, or renamed, but another cannot take its place."""
    monkeypatch.setattr("draybench.bench.report.files.charts_for", lambda board: [])
    out = new_store(add_plug_ins(tmp_path) / "out").folder

    def bench(name, label):
        path = write_suite(tmp_path, program("five", label=label)).replace(
            tmp_path / f"{name}.toml"
        )
        with warm_workers():
            return run_suite(path, out, jobs=1).suite.name

    assert [bench("first", "a"), bench("first", "b"), bench("renamed", "b")] == [
        "first",
        "first",
        "renamed",
    ]
    with pytest.raises(InputError, match="holds the results of another suite, renamed"):
        bench("other", "c")


def test_the_global_generators_follow_the_runs_seed(tmp_path):
    """Each run is a fork of one process, whose generators would give them all the same numbers."""
    store = new_store(add_plug_ins(tmp_path) / "out")
    made = run(write_suite(tmp_path, scripted("draw"), seeds=[1, 2]), store)
    assert {each.seed: each.message for each in made} == {
        seed: f"{Random(seed).random()} {np.random.RandomState(seed).rand()}" for seed in (1, 2)
    }
