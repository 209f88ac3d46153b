import os
import re
from dataclasses import replace

from draybench.instances import best_known, builtin_names, generate, load
from draybench.model import ALL_RULES, Drivers
from draybench.solvers import solver_names
from support import draybench
from support.dispatch import run


def test_help_imports_no_solver_library():
    """It also survives a terminal that cannot spell CO₂."""
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "PYTHONIOENCODING": "ascii"}
    done = draybench("--help", env=environment)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "pareto" in done.stdout, "typer" in imported) == (0, True, True)
    assert not imported & {"pydantic", "matplotlib", "draybench.solvers.solve"}
    assert not imported & {"numba", "highspy", "ortools", "pyomo", "pyvrp", "scipy", "pandas"}


def test_list_names_solvers_parameters_instances_and_suites():
    """The paper's settings show as the colony's defaults."""
    listed = run("list").stdout
    assert {*solver_names(), *builtin_names(), "ants=30,", "quick,"} <= set(listed.split())


def test_list_says_who_supports_which_rule_and_which_instance_uses_it(monkeypatch):
    monkeypatch.setattr("draybench.solvers.solver_names", lambda: ["support.dispatch:Idle"])
    monkeypatch.setattr("draybench.instances.builtin_names", lambda: ["paper"])
    with_drivers = replace(load("paper"), drivers=Drivers(660, 660))
    monkeypatch.setattr("draybench.instances.load", lambda name: with_drivers)
    listed = run("list").stdout
    assert f"Supports: {', '.join(ALL_RULES)}." in listed
    assert re.search(r"^Instances with drivers\n.*\n.*\npaper ", listed, re.M)


def test_generate_writes_the_seeded_instance(tmp_path):
    """An unknown family is bad input."""
    path = tmp_path / "yard.json"
    assert (
        run("generate", "--family", "port", "--terminals", 2, "--seed", 9, "-o", path).returncode
        == 0
    )
    assert load(path) == generate("port", terminals=2, seed=9)
    assert run("generate", "--family", "harbour", "-o", path).returncode == 2


def test_list_tells_an_instance_with_no_plan_from_one_with_no_record(monkeypatch):
    monkeypatch.setattr("draybench.solvers.solver_names", lambda: ["greedy"])
    monkeypatch.setattr("draybench.instances.builtin_names", lambda: ["paper", "paper-as-printed"])
    monkeypatch.setattr("draybench.instances.best_known", lambda problem: None)
    assert re.search(
        r"paper .*not recorded *\npaper-as-printed .*no plan exists", run("list").stdout
    )


def test_list_calls_open_only_what_has_a_truck_or_a_thousandth_of_its_co2_left(monkeypatch):
    proven = replace(best_known("paper"), co2_bound_kg=1000.0, co2_kg=1000.0)
    records = {
        "tiny-2-1": replace(proven, trucks=31),
        "tiny-2-2": replace(proven, co2_bound_kg=995.0),
        "tiny-3-1": replace(proven, co2_bound_kg=999.5),
        "paper": proven,
    }
    monkeypatch.setattr("draybench.solvers.solver_names", lambda: ["greedy"])
    monkeypatch.setattr("draybench.instances.builtin_names", lambda: list(records))
    monkeypatch.setattr("draybench.instances.best_known", lambda problem: records[problem.name])
    listed = run("list").stdout
    assert re.search(r"tiny-2-1 .* 30 to 31 +trucks *\ntiny-2-2 .* 30 +CO₂ 0.5% *\n", listed)
    assert re.search(r"tiny-3-1 .* 30 *\npaper .* 30 *\n", listed)
    assert "less than 0.1% of the CO₂ left to win\ntiny-3-1\n" in listed


def test_flags_are_shown_without_a_value():
    assert "bool" not in run("--help").stdout + run("solve", "--help").stdout
