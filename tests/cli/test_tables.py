"""Dispatchers' own tables, as far as it takes a command to see that they are read right."""

import json
import shutil
from pathlib import Path

import pytest

from draybench.instances import load
from support.dispatch import run

FILES = Path(__file__).parents[1] / "instances" / "tables" / "dispatchers"


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(number):
    (path,) = FILES.glob(f"{number}-*")
    return path


def solved(*arguments):
    return json.loads(run("solve", *arguments, "--json").stdout)


def test_the_template_is_planned_and_never_replaces_a_file():
    assert run("template", "yard.csv").returncode == 0
    assert solved("yard.csv", "--solver", "greedy")["status"] in ("feasible", "optimal")
    Path("yard.csv").write_text("my work")
    assert run("template", "yard.csv").returncode == 2
    assert Path("yard.csv").read_text() == "my work"
    assert run("template", "yard.json").returncode == 2


def test_work_spread_over_days_needs_one_truck():
    assert run("solve", table("02")).returncode == 2
    Path("daily.csv").write_text("repeat_daily,yes\n\n" + table("02").read_text())
    assert solved("daily.csv")["trucks"] == solved(table("03"))["trucks"] == 1


def test_a_late_start_costs_a_truck_and_a_note_says_so():
    done = run("solve", table("05"), "--json")
    assert "set yard_opens" in done.stderr
    Path("early.csv").write_text(table("05").read_text().replace("starts_at,08:00", ""))
    assert solved("early.csv")["trucks"] == json.loads(done.stdout)["trucks"] - 1


def test_an_encoding_is_named_in_the_warning_and_obeyed():
    assert "--encoding" in run("convert", table("13"), "garbled.json").stderr
    assert "--encoding" not in run("convert", table("13"), "k.json", "--encoding", "cp949").stderr
    assert load("k.json").orders[0].name in table("13").read_text("cp949")
    assert run("convert", table("13"), "k.json", "--encoding", "klingon").returncode == 2


def test_a_passed_cut_off_leaves_only_that_order_over():
    assert run("solve", table("28")).returncode == 1
    content = solved(table("28"), "--partial")
    assert (content["delivered"], content["left_over"]) == (3, {"Aurora": 3})
    assert content["cut_offs"] == {"Aurora": "2027-03-01 16:00"}


def test_a_short_fleet_hears_one_number_and_of_the_option():
    said = run("solve", table("41")).stdout
    assert "4 trucks are needed. To deliver as many containers as possible, add --partial." in said
    assert "3 trucks" not in said


def test_an_order_out_of_reach_is_explained_in_clock_times():
    message = solved(table("40b"))["message"]
    assert "by 00:30, and no truck arrives before 00:43" in message
    assert message.startswith("Aurora (row 2) cannot be reached")


@pytest.mark.parametrize(
    ("number", "status", "said"),
    [
        ("12", 0, "row 2, column C (terminal): warning: says Pier B"),
        ("12", 0, "row 2, column G (arrive): warning: says 15:30"),
        ("40", 1, "at 10:30 (row 2) is admitted at 10:57"),
        ("44", 2, "save the sheet Trips"),
    ],
)
def test_a_plan_edited_by_hand(number, status, said):
    done = run("check", FILES / "base.csv", table(number))
    assert (done.returncode, said in done.stdout + done.stderr) == (status, True)


def test_the_fleets_own_names_survive():
    assert run("check", FILES / "base.csv", table("30"), "-o", "again.csv").returncode == 0
    assert Path("again.csv").read_text("utf-8-sig").count("TRK-12,") == 3


@pytest.mark.parametrize(
    "command",
    [["solve"], ["pareto"], ["convert", "x.json"], ["check", "p.csv"], ["simulate", "p.csv"]],
    ids=lambda command: command[0],
)
def test_every_command_takes_headings_and_an_encoding(command):
    text = (FILES / "base.csv").read_text().replace("containers", "짐=수")
    Path("yard.csv").write_text(text, "cp949")
    shutil.copy(table("30"), "p.csv")
    arguments = command[0], "yard.csv", *command[1:], "--encoding", "cp949"
    assert run(*arguments).returncode == 2
    assert run(*arguments, "--column", "짐=수=containers").returncode == 0


@pytest.mark.parametrize("columns", [["Load"], ["=containers"], ["Load=order", "Load=containers"]])
def test_a_malformed_column_is_refused(columns):
    done = run("solve", FILES / "base.csv", *(f"--column={column}" for column in columns))
    assert (done.returncode, done.stderr.startswith("Error: --column")) == (2, True)
