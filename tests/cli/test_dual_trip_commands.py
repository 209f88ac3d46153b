import json
import re

import pytest

from draybench.instances import save, save_solution
from support.dispatch import both_ways, run

FIGURES = {"dual_trips": 2, "empty_km": 15}


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem, plan = both_ways()
    save(problem, "rush.json")
    save_solution(plan, "plan.json")


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_written_table_with_dual_trips_passes_check_without_a_remark(name):
    written = run("check", "rush.json", "plan.json", "--output", name)
    assert re.search(r"Dual trips +2 of 4 trips\nEmpty km +15.00", written.stdout)
    done = run("check", "rush.json", name, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout).items() >= FIGURES.items()


def test_solve_gives_the_dual_trips_and_lists_each_once_in_table_3():
    """Truck 1 is back at minute 95, and waits for 50."""
    kept = "--solver=support.dispatch:Idle", "--start=plan.json"
    done = run("solve", "rush.json", *kept, "--json", "--tables")
    assert json.loads(done.stdout).items() >= FIGURES.items()
    assert "1  (1, 1, Pier A, 0, 0) (3, 1, Pier B, 95, 50)\n" in done.stderr


def test_with_no_plan_there_are_no_figures():
    done = run("solve", "rush.json", "--solver=support.dispatch:Idle", "--json")
    assert json.loads(done.stdout).items() >= dict.fromkeys(FIGURES).items()


def test_list_counts_exports_and_imports_apart(monkeypatch):
    monkeypatch.setattr("draybench.solvers.solver_names", lambda: ["support.dispatch:Idle"])
    monkeypatch.setattr("draybench.instances.builtin_names", lambda: ["rush.json"])
    assert re.search(r"Orders +Exports +Imports .*\n.*\nrush +2 +4 +3 +3 ", run("list").stdout)
