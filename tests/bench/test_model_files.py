"""MPS and LP files, which HiGHS must solve knowing nothing else."""

from dataclasses import replace
from itertools import cycle

import pytest
from highspy import Highs, HighsModelStatus

from draybench.bench import write_model
from draybench.instances import InputError, load
from draybench.solvers.core.feasibility import explain_infeasibility
from draybench.solvers.exact import export
from support import dispatch, two_vessels
from support.brute_force import optimum
from support.random_problems import random_problem


def fewest_trucks(path):
    """Return the optimum of the file, or None if it has no solution."""
    highs = Highs()
    highs.setOptionValue("output_flag", False)
    Highs.resetGlobalScheduler(True)
    highs.readModel(str(path))
    highs.run()
    if highs.getModelStatus() == HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue(), 4)


@pytest.mark.parametrize(
    ("model", "rules"),
    [
        ("paper", ()),
        ("paper", ("drive-times", "yard-hours")),
        ("flow", ()),
        ("flow", ("own-periods", "drive-times", "yard-hours")),
    ],
)
def test_the_optimum_is_that_of_brute_force(tmp_path, model, rules):
    """The problems take the two formats in turn."""
    problems = [random_problem(seed, rules=rules) for seed in range(25)]
    feasible = [problem for problem in problems if not explain_infeasibility(problem)]
    assert len(feasible) >= 5
    for problem, suffix in zip(feasible, cycle([".mps", ".lp"])):
        write_model(problem, path := tmp_path / f"model{suffix}", model)
        assert fewest_trucks(path) == optimum(problem)[0], problem.name


@pytest.mark.parametrize("model", ["paper", "flow"])
@pytest.mark.parametrize(("fleet", "expected"), [(2, 2), (1, None)])
def test_the_yards_fleet_is_a_constraint(tmp_path, model, fleet, expected):
    write_model(load("tiny-3-1").with_fleet(fleet), path := tmp_path / "model.lp", model)
    assert fewest_trucks(path) == expected


def test_the_command(tmp_path):
    """The paper's program is the default, with its equations by name."""
    assert dispatch.run("convert", "tiny-2-1", tmp_path / "paper.LP").returncode == 0
    assert " eq4_quota_0: " in (tmp_path / "paper.LP").read_text()
    flow = tmp_path / "flow.mps"
    assert dispatch.run("convert", "port-2-1", flow, "--model", "flow").returncode == 0
    assert fewest_trucks(flow) == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["paper-11h", "m.mps"], "the paper model cannot express this instance's rules: drivers"),
        (["paper-11h", "m.lp", "--model", "flow"], "the flow model cannot express"),
        (["port-hours-3-1", "m.lp"], "own-periods; the flow model can, with --model flow"),
        (["paper-as-printed", "m.lp"], "no fleet can serve it"),
        (["bookings-30-1", "m.lp"], "trip variables, and the limit is 500,000; try --model flow"),
        (["paper", "m.lp", "--model", "arc"], "the model must be paper or flow, not arc"),
        (["paper", "m.json", "--model", "flow"], "--model goes with a name that ends in .mps or"),
    ],
)
def test_refusals_write_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    finished = dispatch.run("convert", *arguments)
    assert finished.returncode == 2
    assert message in " ".join(finished.stderr.split())
    assert not list(tmp_path.iterdir())


def test_no_containers_are_refused(tmp_path):
    with pytest.raises(InputError, match="has no containers"):
        write_model(replace(two_vessels(), orders=()), tmp_path / "model.lp")


def test_a_model_cut_short_never_replaces_a_file(tmp_path, monkeypatch):
    """HiGHS reports success on a full disk."""
    (path := tmp_path / "model.lp").write_text("earlier")
    half = lambda self, name: export.Path(name).write_text("min\n obj:")  # noqa: E731
    monkeypatch.setattr(export.HighsModel, "writeModel", half, raising=False)
    with pytest.raises(InputError, match="cannot be written"):
        write_model(two_vessels(), path, "flow")
    assert path.read_text() == "earlier"
