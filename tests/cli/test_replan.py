"""``draybench replan`` on a board whose morning plan has four trips of an hour on truck 1."""

import json
import shutil
from inspect import signature
from pathlib import Path

import pytest

from draybench import solvers
from draybench.cli.commands.replan import command
from draybench.instances import save, save_solution
from support.dispatch import own_board, run

BOARDS = Path(__file__).parent / "boards"
QUICK = "--time-limit=1", "--threads=1"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(BOARDS / "replan.csv", "yard.csv")
    shutil.copy(BOARDS / "replan-morning-plan.csv", "plan.csv")


def replan(*options, yard="yard.csv", plan="plan.csv", now="09:30"):
    return run("replan", yard, plan, "--now", now, *QUICK, *options)


def answer(*options, **inputs):
    done = replan("--json", *options, **inputs)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text("utf-8").replace(old, new), "utf-8")


def test_the_four_trips_stay_and_the_rush_order_goes_on_the_idle_truck():
    figures = answer()
    (change,) = figures["changes"]
    assert (change["order"], change["before"], change["after"]["truck"]) == ("Birch", None, 2)
    assert (figures["delivered"], figures["delivered_bound"], figures["failed"]) == (5, 5, [])
    assert (figures["appointments_kept"], figures["appointments_kept_bound"]) == (2, 2)
    assert [each["order"] for each in figures["appointments"]["to_book"]] == ["Birch"]
    solved = json.loads(run("solve", "yard.csv", "--partial", "--json", *QUICK).stdout)
    assert solved.keys() <= figures.keys()


def test_the_terminal_leads_with_the_changes_or_says_only_that_there_are_none():
    lines = replan("--output=new.csv").stdout.splitlines()
    assert lines[:2] == ["Replan at 09:30", "Book 1 appointment. Call 1 driver."]
    again = replan(plan="new.csv").stdout.splitlines()
    assert again == ["Replan at 09:30", "Nothing changes: every trip stays as planned."]


def test_a_closed_gate_fails_the_trips_on_their_way_and_still_gives_a_plan():
    edit("yard.csv", "08:00,10:00,4", "08:00,10:00,0")
    figures = answer()
    failed = [(trip["start"][-5:], trip["reason"]) for trip in figures["failed"]]
    assert failed == [("08:00", "its gate is closed"), ("09:00", "its gate is closed")]
    assert (figures["status"], figures["delivered"]) == ("partial", 4)


@pytest.mark.parametrize("new", ["new.json", "new.csv", "new.xlsx"])
def test_a_new_plan_passes_the_check_and_is_replanned_under_the_same_names(new):
    edit("plan.csv", "\n1,", "\n007,")
    first = answer("--out=007", f"--output={new}")
    assert sorted(call["truck_name"] for call in first["calls"]) == ["007", "1"]
    assert run("check", "yard.csv", new, "--partial").returncode == 0
    second = answer("--out=007", "--back=1=11:30", plan=new)
    assert [call["truck_name"] for call in second["calls"]] == ["1"]
    assert second["delivered"] == 3


@pytest.mark.parametrize("new", ["new.json", "new.csv", "new.xlsx"])
def test_a_plan_with_no_trip_left_passes_the_check(new):
    assert answer("--out=1", "--out=2", f"--output={new}", now="08:00")["delivered"] == 0
    assert run("check", "yard.csv", new, "--partial").returncode == 0
    assert answer(plan=new, now="08:00")["delivered"] == 5


def test_a_truck_on_a_roster_may_go_by_its_driver():
    problem, plan = own_board()
    save(problem, "board.json")
    save_solution(plan, "board-plan.json")
    figures = answer("--out=ana lima", yard="board.json", plan="board-plan.json", now="06:30")
    (call,) = (call for call in figures["calls"] if call["truck_name"] == "T-2")
    assert call["tell"][-1] == "You have no further trip."


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--now=19:00"], "--now: the time of the replan, 19:00, is outside the plan"),
        (["--now=soon"], "--now soon: "),
        (["--out=9"], "--out or --back: there is no truck 9; the trucks are 1, 2"),
        (["--out=Ana"], "--out Ana: truck 'Ana' is not in the plan"),
        (["--back=1"], "--back 1: must be TRUCK=TIME"),
        (["--back=1=2027-04-01 10:00"], "--back: the return of truck 1, 2027-04-01 10:00, is"),
        (["--back=1=10:30", "--back=1=11:00"], "gives this truck another time"),
        (["--back=1=10:30", "--out=1"], "truck 1 cannot be both out and back at 10:30"),
    ],
)
def test_a_bad_event_is_refused_in_the_terms_of_its_option(options, message):
    done = replan(*options, "--output=new.csv")
    assert (done.returncode, done.stdout, Path("new.csv").exists()) == (2, "", False)
    assert message in done.stderr


def test_a_plan_for_another_yard_is_refused():
    save_solution(own_board()[1], "other.json")
    done = replan(plan="other.json")
    assert done.returncode == 2
    assert "the plan seems to be for another yard" in done.stderr


@pytest.mark.parametrize("path", ["plan.csv", "folder/../plan.csv", "soft.csv", "hard.csv"])
def test_the_old_plan_is_never_overwritten(path):
    Path("folder").mkdir()
    Path("soft.csv").symlink_to("plan.csv")
    Path("hard.csv").hardlink_to("plan.csv")
    done = replan(f"--output={path}")
    assert (done.returncode, "never overwritten" in done.stderr) == (2, True)
    assert Path("plan.csv").read_bytes() == (BOARDS / "replan-morning-plan.csv").read_bytes()


def test_the_time_limit_is_by_default_that_of_the_function():
    defaults = {
        signature(each).parameters["time_limit"].default for each in (command, solvers.replan)
    }
    assert len(defaults) == 1


def test_the_best_plan_so_far_survives_a_crash(monkeypatch):
    def crashing(*arguments, on_progress, real=solvers.replan, **options):
        on_progress(real(*arguments, **options))
        raise RuntimeError("out of ideas")

    monkeypatch.setattr(solvers, "replan", crashing)
    figures = answer()
    assert (figures["delivered"], len(figures["changes"])) == (5, 1)
    assert "out of ideas" in figures["message"]
