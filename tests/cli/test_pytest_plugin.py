"""``pytest --benchmark``, run as a researcher would."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from draybench.bench.harness.storage.records import BestValues
from draybench.bench.report import rank
from draybench.cli.pytest_plugin import checks
from draybench.cli.pytest_plugin.summary import summary_lines
from support.reports import board, instance, results, run
from support.suites import NO_FIGURES, add_plug_ins, program, scripted, write_suite

ROOT = Path(__file__).parents[2]


def run_pytest(*arguments, cwd=ROOT):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *map(str, arguments)]
    # pytest-benchmark switches itself off if it seems to be in a worker of xdist.
    env = {name: value for name, value in os.environ.items() if "XDIST" not in name}
    return subprocess.run(
        command, cwd=cwd, env=env, capture_output=True, encoding="utf-8", check=False
    )


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A suite outside the checkout, with a plug-in, a command and a solver that cheats."""
    folder = add_plug_ins(tmp_path_factory.mktemp("researcher"))
    solvers = scripted("sleep 0.2", "plan"), program("five"), scripted("overlap", label="cheat")
    suite = write_suite(folder, *solvers)
    saving = "--benchmark-save=first", f"--benchmark-storage={folder}"
    options = "--benchmark-json", folder / "figures.json", "-k", "not colony"
    (folder / "no_figures.py").write_text(NO_FIGURES)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        patch.setenv("PYTEST_PLUGINS", "no_figures")
        return folder, run_pytest("--benchmark", "--suite", suite, *saving, *options)


def test_the_best_plan_comes_first(first):
    _, finished = first
    rows = [line.split() for line in finished.stdout.splitlines() if line.startswith("two-vessels")]
    assert [row[1:5] for row in rows] == [
        ["program", "5", "3", "66.7%"],
        ["scripted", "7", "3", "133.3%"],
        ["cheat", "–", "3", "–"],
    ]
    assert "Name (time in" not in finished.stdout


def test_only_the_invalid_plan_fails(first):
    _, finished = first
    assert finished.returncode == 1
    assert "1 failed, 4 passed" in finished.stdout
    assert "cheat on two-vessels: invalid." in finished.stdout


def test_the_json_has_the_figures_and_the_runs_own_time(first):
    folder, _ = first
    entries = json.loads((folder / "figures.json").read_text())["benchmarks"]
    [entry] = [each for each in entries if each["extra_info"]["solver"] == "scripted"]
    figures = entry["extra_info"]
    expected = {"instance": "two-vessels", "status": "feasible", "trucks": 7, "trucks_bound": 3}
    assert expected.items() <= figures.items()
    assert figures["gap"] == pytest.approx(4 / 3)
    assert figures["co2_kg"] > 0
    assert entry["stats"]["mean"] == pytest.approx(figures["runtime_s"])
    assert figures["runtime_s"] >= 0.2


def test_times_are_compared_with_saved_ones(first):
    """The solvers that -k leaves out are not run."""
    folder, _ = first
    options = "--benchmark-compare", f"--benchmark-storage={folder}", "-k", "program"
    finished = run_pytest("--benchmark", "--suite", "suite.toml", *options, cwd=folder)
    assert finished.returncode == 0
    assert "(0001_first)" in finished.stdout and "(NOW)" in finished.stdout
    assert "1 solver, 1 instance" in finished.stdout


def test_a_wrong_suite_is_a_usage_error():
    finished = run_pytest("--benchmark", "--suite", "quik")
    assert finished.returncode == pytest.ExitCode.USAGE_ERROR
    assert "quik: is neither a file nor a built-in suite" in finished.stderr
    assert "Traceback" not in finished.stdout + finished.stderr


def test_another_projects_own_option_is_left_alone(tmp_path):
    option = 'def pytest_addoption(parser): parser.addoption("--benchmark", action="store_true")'
    (tmp_path / "conftest.py").write_text(option)
    (tmp_path / "test_own.py").write_text("def test_own(): pass")
    assert "1 passed" in run_pytest("--benchmark", cwd=tmp_path).stdout


def test_the_summary_ends_with_the_colonys_gap():
    """A fallback is not the colony's plan, and an open instance has no optimum."""
    solved = BestValues(trucks=30, co2_kg=1000)
    instances = [*(instance(name, best_known=solved) for name in "xy"), instance("z")]
    runs = run("aco", 34, "x"), run("aco", 36, "y", fallback=True), run("aco", 33, "z")
    assert list(summary_lines(rank(results(runs, instances)), Path()))[-4:] == [
        "  x: 34 trucks against 30, a gap of 13.3%",
        "  y: no ant finished a plan",
        "  z: no optimum is proven",
        "  Mean gap over 1 instance: 13.3%",
    ]


def test_a_plan_below_the_bound_fails():
    checks.test_no_plan_beats_a_bound(board(run("a", 30)), "yard")
    with pytest.raises(pytest.fail.Exception, match="beats a certified or best-known bound"):
        checks.test_no_plan_beats_a_bound(board(run("a", 29)), "yard")


@pytest.mark.parametrize(
    "other",
    [
        run("b", 31, status="optimal"),
        run("b", 30, status="optimal", co2_kg=999),
        run("b", status="infeasible"),
    ],
)
def test_proofs_that_differ_fail(other):
    proof = run("a", 30, status="optimal")
    checks.test_proofs_agree([proof, proof, run("unfinished", 36)], "yard")
    with pytest.raises(pytest.fail.Exception, match=r"a proves 30 trucks and 1,000\.00 kg, but b"):
        checks.test_proofs_agree([proof, other], "yard")
