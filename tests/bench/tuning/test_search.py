"""Tuning a plug-in whose best setting is known."""

import csv
import json
import tomllib
from dataclasses import replace

import pytest

from draybench.bench import tune
from draybench.bench.report import files
from draybench.bench.tuning import search
from draybench.cli.leaderboards import show_tuning
from draybench.instances import save
from draybench.model import InputError
from support import reports, two_vessels
from support.dispatch import run
from support.suites import add_plug_ins, new_store, warm_workers

pytest.importorskip("optuna")

OPTIONS = {"output": "out", "time_limit": 300, "jobs": 1}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds two.json to train on and other.json to test on, each with a bound of one truck."""
    monkeypatch.chdir(add_plug_ins(tmp_path))
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    problem = two_vessels(name="other")
    other = replace(problem, truck=replace(problem.truck, idle_l_per_h=4.0))
    save(other, tmp_path / "other.json")
    new_store(tmp_path / "out", other)
    with warm_workers():
        yield tmp_path


def calls(folder):
    return (folder / "calls.txt").read_text().splitlines()


def test_an_interrupted_search_resumes_and_finds_the_best(folder, capsys):
    """No run is repeated, the test instance is seen only at the end, and the result is a table."""
    first = []

    def interrupt(trial):
        first.append(trial)
        if trial.number == 6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune("dial:Dial", "two.json", "other.json", on_trial=interrupt, **OPTIONS)
    assert {call.split()[0] for call in calls(folder)} == {"two-vessels"}

    tuning = tune("dial:Dial", ["two.json"], [folder / "other.json"], trials=20, **OPTIONS)
    assert tuning.trials[:6] == tuple(first) and len(tuning.trials) == 20
    assert len(calls(folder)) == len(set(calls(folder)))
    assert first[0].parameters == {"rate": 0.1, "style": "plain", "size": 3}
    assert tuning.parameters["rate"] > 0.5 and tuning.parameters["style"] == "reuse"
    assert (tuning.default_gap, tuning.tuned_gap) == (6, 4)
    [pasted] = tomllib.loads((folder / "out/tuned.toml").read_text())["solvers"]
    assert pasted == {"name": "dial:Dial", "label": "Dial-tuned", "set": tuning.parameters}
    rows = list(csv.DictReader((folder / "out/trials.csv").read_text().splitlines()))
    assert {row["message"] for row in rows if not row["gap"]} == {
        "solver dial:Dial: reuse needs a rate of at least 0.05"
    }

    show_tuning(tuning)
    printed = capsys.readouterr().out
    assert "Test instances      600.00%  400.00%" in printed and tuning.suite_lines() in printed


def test_the_command(folder):
    """What is set is not tuned, and the defaults win a tie."""
    line = "tune dial:Dial --instances two.json --test other.json --trials 3 --output out --jobs 1"
    done = run(*line.split(), "--set", "rate=0.9", "--set", "style=reuse", "--json")
    assert done.returncode == 0 and "[3/3] { size = " in done.stderr
    assert json.loads(done.stdout) == {
        "solver": "dial:Dial",
        "parameters": {"rate": 0.9, "style": "reuse", "size": 3},
        "default_gap": 4,
        "tuned_gap": 4,
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": "two.json"}, "two-vessels is in both lists"),
        ({"test": "papr"}, r"test: instances\[0\]: papr matches no"),
        ({"instances": "paper-as-printed", "trials": 1}, "in any trial: T1 has 78 containers"),
        ({"trials": 0}, "trials must be from 1"),
        ({"time_limit": 0}, "time limit must be above 0"),
        ({"solver": "absent:Solver"}, "cannot be tuned: solver absent:Solver is not installed"),
        ({"ranges": {"rat": (0, 1)}}, "rat is no parameter with a default; did you mean rate"),
    ],
)
def test_mistakes_are_found_before_any_run(folder, changes, message):
    """Each gets a message with its cause."""
    arguments = {"solver": "dial:Dial", "instances": "two.json", "test": "other.json"}
    with pytest.raises(InputError, match=message):
        tune(**arguments | OPTIONS | changes)
    assert not (folder / "calls.txt").exists()


def test_without_optuna(monkeypatch):
    """The message names the extra."""
    monkeypatch.setattr(search, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="the tune extra"):
        tune("aco", "paper", "day-7-1")


def test_another_suites_results_are_never_replaced(folder):
    before = (
        reports.save(folder / "out", reports.results([reports.run("a", 30)])) / "suite.json"
    ).read_text()
    with pytest.raises(InputError, match="holds the results of another suite, trial"):
        tune("dial:Dial", "two.json", "other.json", **OPTIONS)
    assert (folder / "out/suite.json").read_text() == before
