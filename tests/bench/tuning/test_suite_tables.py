"""Tuning a solver that a suite file describes, such as a command."""

import json
import re
import tomllib
from dataclasses import replace

import pytest

from draybench.bench import tune
from draybench.bench.harness.suite import load_suite
from draybench.bench.report import files
from draybench.instances import save
from draybench.model import InputError
from support import two_vessels
from support.dispatch import run
from support.suites import add_plug_ins, new_store, program, warm_workers, write_suite

pytest.importorskip("optuna")

# The program writes the plan of so many trucks, and then sleeps.
MINE = program("{plan}", "{pause}", label="mine") | {
    "set": {"plan": "seven", "pause": 0.002},
    "tunable": {"plan": ["seven", "five"], "pause": {"low": 0.001, "high": 0.01, "log": True}},
    "supports": ["drivers"],
}
OPTIONS = {"instances": "two.json", "test": "other.json", "output": "out", "jobs": 1}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The suite's folder, which is not the working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    other = two_vessels(name="other")
    other = replace(other, truck=replace(other.truck, idle_l_per_h=4.0))
    save(two_vessels(), tmp_path / "two.json")
    save(other, tmp_path / "other.json")
    new_store(tmp_path / "out", other)
    (tmp_path / "mine").mkdir()
    with warm_workers():
        yield add_plug_ins(tmp_path / "mine")


def test_a_command_is_tuned_and_can_be_pasted(folder):
    path = write_suite(folder, MINE)
    tuning = tune("mine", suite=path, trials=5, **OPTIONS)
    assert tuning.trials[0].parameters == MINE["set"]
    assert all(0.001 <= trial.parameters["pause"] <= 0.01 for trial in tuning.trials)
    assert (tuning.parameters["plan"], tuning.default_gap, tuning.tuned_gap) == ("five", 6, 4)
    path.write_text('instances = ["two.json"]\n' + tuning.suite_lines())
    [pasted] = load_suite(path).specs
    assert (pasted.label, pasted.supports) == ("mine-tuned", ("drivers",))
    assert pasted.arguments()[-2:] == ["five", str(tuning.parameters["pause"])]


def test_the_command_passes_text_on_as_it_is(folder):
    text = '$(touch x) "{seed}" 007'
    note = "import sys; open('seen', 'w').write(sys.argv.pop()); import program"
    command = ["{python}", "-c", note, "{instance}", "{output}", "{plan}", "{pause}"]
    write_suite(folder, MINE | {"command": command})
    line = "tune mine --suite mine/suite.toml --instances two.json --test other.json --output out"
    done = run(*line.split(), "--jobs", "1", "--set", f"pause={text}", "--json")
    assert json.loads(done.stdout)["parameters"] == {"plan": "five", "pause": text}
    assert (folder / "seen").read_text() == text
    [pasted] = tomllib.loads((folder.parent / "out/tuned.toml").read_text())["solvers"]
    assert pasted["set"]["pause"] == text


def test_a_table_replaces_a_classs_ranges_and_defaults(folder):
    table = {"name": "dial:Dial", "label": "d", "set": {"rate": 0.9}}
    path = write_suite(folder, table | {"tunable": {"style": ["plain", "reuse"]}})
    tuning = tune("d", suite=path, **OPTIONS)
    assert tuning.parameters == {"rate": 0.9, "style": "reuse"}
    assert 'name = "dial:Dial"' in tuning.suite_lines()


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"tunable": {"pause": {"low": 2, "high": 1}}}, {}, "tunable.pause: the range must rise"),
        ({"tunable": {"pause": {"low": 0, "high": 1.0, "log": True}}}, {}, "must begin above 0"),
        ({"tunable": {"pause": {"low": 0, "hi": 1}}}, {}, "as in { low = 5, high = 500"),
        ({"tunable": {"pause": {"low": 0, "high": 1}}}, {}, "has whole ends, but set gives 0.002"),
        ({"tunable": {"plan": [["five"]]}}, {}, "tunable.plan: must list numbers or text"),
        ({"tunable": {}}, {}, "solvers[0]: declares nothing to tune"),
        ({"set": {"plan": "five"}}, {}, "tunable.pause: has no default"),
        ({"command": ["x", "{plan}", "{paus}"]}, {}, "{paus}; did you mean pause"),
        ({"command": ["x", "{plan}"]}, {}, "pause: is not used; put {pause} in the command"),
        ({"label": "yours"}, {}, "has no solver mine; it has yours"),
        ({"command": ["x", "{plan}", "{pause}", "{evaluations}"]}, {}, "evaluations"),
        ({}, {"parameters": {"seed": 3}}, "has no parameter seed; it has plan, pause"),
        ({}, {"ranges": {"paus": (0.0, 1.0)}}, "paus is no parameter with a default"),
    ],
)
def test_mistakes(folder, table, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tune("mine", suite=write_suite(folder, MINE | table), **OPTIONS, **options)
