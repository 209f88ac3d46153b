"""What earlier releases offered and wrote still works. Each wrote its own folder of the data."""

import csv
import json
import subprocess
import sys
from inspect import Parameter, signature
from io import StringIO
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command

import draybench
from draybench import check, generate, load, load_runs, load_solution
from draybench.bench.harness.storage.store import Store
from draybench.bench.harness.suite import load_suite
from draybench.bench.report import rank
from draybench.bench.report.frames import runs_csv
from draybench.cli.app import app
from support import DRAYBENCH

RELEASED = Path(__file__).parent / "data" / "released"
SECOND = RELEASED / "0.2"
NAMES = [
    pytest.param(name, then, id=f"{path.parent.name}-{name}")
    for path in sorted(RELEASED.glob("*/public-names.json"))
    for name, then in json.loads(path.read_text()).items()
]


def spelled(parameter):
    """Write a parameter as the file does: with a star if by keyword only, and = if optional."""
    star = "*" * (parameter.kind == Parameter.KEYWORD_ONLY)
    return star + parameter.name + "=" * (parameter.default is not Parameter.empty)


@pytest.mark.parametrize(("name", "then"), NAMES)
def test_a_released_name_takes_what_it_took(name, then):
    """New parameters come last, and are optional."""
    package, _, attribute = name.rpartition(".")
    found = resolve_name(f"draybench.{package}:{attribute}")
    assert set(then["members"]) <= set(dir(found))
    if then["parameters"] is not None:
        now = list(map(spelled, signature(found).parameters.values()))
        count = len(then["parameters"])
        assert now[:count] == then["parameters"]
        assert all(new.endswith("=") for new in now[count:])


def test_every_command_keeps_its_arguments_and_options():
    commands = get_command(app).commands
    for name, options in json.loads((SECOND / "options.json").read_text()).items():
        now = {option for each in commands[name].params for option in each.opts}
        assert set(options) <= now, name


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_an_instance_with_every_rule_and_its_plan_open_whole(suffix):
    problem = load(SECOND / f"port{suffix}")
    assert problem == generate("port-drivers", terminals=2, seed=1)
    plan = load_solution(SECOND / f"port-plan{suffix}", problem)
    verdict = check(problem, plan)
    assert (verdict.valid, verdict.trucks) == (True, 15)
    assert verdict.co2_kg == pytest.approx(3927.00, abs=0.005)
    assert plan.truck_names == tuple(f"T-{number:02}" for number in range(1, 16))


def test_a_partial_plan_opens():
    problem = load(SECOND / "port.json").with_fleet(13)
    verdict = check(problem, load_solution(SECOND / "partial-plan.json", problem), partial=True)
    assert (verdict.valid, verdict.delivered) == (True, 52)


@pytest.mark.parametrize("folder", ["results", "packed"])
def test_loose_and_packed_runs_are_reported_as_they_were(folder):
    stored = Store(SECOND / folder).results()
    assert load_suite(SECOND / "suite.toml").limits == stored.suite.limits
    old = list(csv.reader(StringIO((SECOND / "results" / "runs.csv").read_text("utf-8"))))
    new = list(csv.reader(StringIO(runs_csv(rank(stored)).decode())))
    assert [row[: len(old[0])] for row in new] == old
    assert len(load_runs(SECOND / folder)) == len(old) - 1 > 0


def test_the_root_package_loads_no_library_until_asked():
    code = "import sys, draybench; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pydantic", "numba", "pandas", "matplotlib"} & set(loaded)


def test_every_name_of_the_root_package_is_that_of_its_own_package():
    packages = [
        getattr(draybench, name) for name in ["model", "instances", "solvers", "dispatch", "bench"]
    ]
    for name in draybench.__all__:
        found = getattr(draybench, name)
        assert found in packages or any(getattr(each, name, None) is found for each in packages)


def test_the_version_is_the_one_to_cite():
    shown = subprocess.check_output([*DRAYBENCH, "--version"], text=True)
    assert shown == f"draybench {draybench.__version__}\n"
    citation = (Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {draybench.__version__}\n" in citation
