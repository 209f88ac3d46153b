"""``solve --partial``. Two trucks take two of the first hour's places, and the one later place."""

import json
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from draybench.bench import write_plan
from draybench.dispatch import PlanReport
from draybench.dispatch.summary import figures
from draybench.instances import load_solution, save
from draybench.solvers import solve
from support import order, terminal
from support.dispatch import morning_rush, run

SHORT = morning_rush(
    terminals=[terminal("Pier A", 7.5, 5, 25, [4, 0, 0, 1])],
    orders=[order("Aurora", "Pier A", 5, 0, 240)],
).with_fleet(2)


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(SHORT, "short.json")


def test_every_output_lists_what_is_left_over():
    outputs = [f"--output=plan.{suffix}" for suffix in ("json", "csv", "xlsx", "html", "svg")]
    done = run("solve", "short.json", "--partial", "--json", *outputs)
    content = json.loads(done.stdout)
    assert (done.returncode, content["status"]) == (0, "partial")
    assert (content["delivered"], content["delivered_bound"]) == (3, 3)
    assert content["left_over"] == {"Aurora": 2}
    assert content["solution"] == json.loads(Path("plan.json").read_text("utf-8"))
    assert content["solution"]["left_over"] == [
        {"order": "Aurora", "terminal": "Pier A", "containers": 2, "cut_off": "10:00"}
    ]
    for name in "plan.csv", "plan.svg":
        assert "2 of Aurora for Pier A (cut-off 10:00)" in Path(name).read_text("utf-8")
    assert 'id="missed"' in Path("plan.html").read_text("utf-8")
    rows = [row[:4] for row in load_workbook("plan.xlsx")["Summary"].values]
    assert ("Aurora", "Pier A", 2, timedelta(hours=10)) in rows

    assert run("check", "short.json", "plan.json", "--partial").returncode == 0
    whole = run("check", "short.json", "plan.json")
    assert (whole.returncode, "add --partial" in whole.stderr) == (1, True)
    assert run("solve", "short.json", "--partial", "--start", "plan.json").returncode == 0


def test_the_summary_bounds_the_containers_and_gives_no_gap():
    result = solve(SHORT, partial=True)
    lines = figures(PlanReport(SHORT, result))
    assert lines["Delivered"] == "3 of 5; it is proven that no plan delivers more"
    assert "to deliver everything" in lines["Bound"]
    assert "gap" not in " ".join(lines.values())
    loose = figures(PlanReport(SHORT, replace(result, delivered_bound=4)))
    assert loose["Delivered"].endswith("no plan delivers more than 4")


def test_a_partial_result_is_written_without_the_keyword():
    write_plan(SHORT, result := solve(SHORT, partial=True), "plan.json")
    assert load_solution("plan.json", SHORT).trips == result.solution.trips


def test_delivering_comes_before_a_share_on_time():
    write_plan(SHORT, solve(SHORT, partial=True), "start.json")
    options = "--partial", "--on-time", "0.9", "--start", "start.json", "--json"
    content = json.loads(run("solve", "short.json", *options).stdout)
    assert (content["status"], content["delivered"]) == ("partial", 3)
    assert "not made for a share on time" in content["message"]
    assert 0 < content["on_time"] <= 1
