"""Small, invented boards as hauliers keep them, each with a result that is plain by hand."""

import json
from pathlib import Path

import pytest

from draybench import check, load
from draybench.instances import load_solution
from draybench.model import timetable
from support.dispatch import run

BOARDS = Path(__file__).parent / "boards"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(board, *options):
    """Return the instance, the command's JSON, and the plan that it wrote."""
    path = BOARDS / f"{board}.csv"
    done = run("solve", path, "--time-limit=2", "--json", "--output=plan.json", *options)
    assert done.returncode == 0, done.stderr
    problem = load(path)
    return problem, json.loads(done.stdout), load_solution("plan.json", problem)


def arrivals(problem, plan):
    """Return by order the time of day at which it arrives."""
    trips = timetable(problem, plan.trips)
    return {trip.order.name: problem.clock.time_of_day(trip.arrive_min) for trip in trips}


@pytest.mark.parametrize(
    ("board", "dual_trips"),
    [("dual", 1), ("mixed", 1), ("imports", 0), ("last-free-day", 0), ("no-opening", 0)],
)
def test_boards_for_one_truck(board, dual_trips):
    problem, figures, _ = solved(board)
    assert (figures["trucks"], figures["dual_trips"]) == (1, dual_trips)
    assert not problem.has_held_appointments


def test_exports_keep_to_their_own_slots():
    problem, figures, plan = solved("slots-by-move")
    assert figures["trucks"] == 3
    assert all("07:00" <= time <= "08:00" for time in arrivals(problem, plan).values())


def test_booked_boxes_arrive_at_their_appointments():
    problem, figures, plan = solved("booked")
    times = arrivals(problem, plan)
    assert figures["trucks"] == 2
    assert all("14:00" <= times[box] <= "15:00" for box in ("QXAU1000011", "QXAU1000022"))
    assert [order.name for order in problem.orders if not order.is_held] == ["QXAU1000033"]


def test_appointments_need_no_quotas_and_no_windows():
    _, figures, plan = solved("appointments-only")
    first = min(trip.start_min for trip in plan.trips)
    assert (figures["trucks"], figures["dual_trips"]) == (1, 1)
    assert {t.order for t in plan.trips if t.start_min == first} == {"QXAU1000011", "ZBLU2000022"}


def test_a_roster_names_the_trucks_and_holds_them_back():
    problem, _, plan = solved("roster")
    assert {plan.truck_name(trip.truck) for trip in plan.trips} == {"T-101", "T-102"}
    assert min(problem.clock.text(trip.start_min) for trip in plan.trips) >= "2027-03-16 09:00"


def test_hot_boxes_go_first():
    _, _, plan = solved("hot", "--partial")
    assert {trip.order for trip in plan.trips} == {"QXAU1000022", "QXAU1000044"}


def test_all_for_todays_ship_go_first():
    _, _, plan = solved("sails-today", "--partial")
    assert sorted(trip.order for trip in plan.trips) == ["Next week", *["Sails today"] * 3]


def test_a_box_for_a_later_day_can_wait():
    problem, _, plan = solved("can-wait", "--partial")
    assert [trip.order for trip in plan.trips] == ["QXAU1000011"]
    assert [problem.can_wait(order) for order in problem.orders] == [False, True]


def test_a_margin_keeps_a_truck_out_of_the_queue_at_the_cut_off():
    problem, _, plan = solved("cut-off-queue")
    assert check(problem, plan).valid
    board = (BOARDS / "cut-off-queue.csv").read_text()
    Path("margin.csv").write_text(f"cut_off_margin_min,30\n\n{board}")
    assert json.loads(run("solve", "margin.csv", "--json").stdout)["status"] == "infeasible"
