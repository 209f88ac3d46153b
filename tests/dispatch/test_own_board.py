"""The outputs for held appointments, a roster and priorities. `own_board` explains the plan."""

import json
import re
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import pytest

from draybench.dispatch import PlanReport, report_on_delays, report_on_plan, report_to_dict
from draybench.dispatch.front import front_remarks
from draybench.dispatch.outputs import render, write_report
from draybench.dispatch.summary import figures
from draybench.instances import load_solution
from draybench.model import Certificate, Solution
from draybench.solvers import Front, FrontPoint
from support.dispatch import both_ways, morning_rush, own_board
from support.outputs import html_of, opened, rows, words_of

BOX = "ABCU1000011"


def monday(hour, minute=0):
    return datetime(2026, 3, 2, hour, minute)


@pytest.fixture(scope="module")
def report():
    return report_on_plan(*own_board(), partial=True)


@pytest.fixture(scope="module")
def book(report):
    return opened(report)


@pytest.fixture(scope="module")
def html(report):
    return html_of(report)


def test_the_page_opens_with_what_a_dispatcher_needs(html):
    assert (
        "Trucks 2 of the roster's 3 Containers 4 of 8 Left over 2 missed, 2 can wait "
        "Appointments 2 to book, 3 held already (1 with no trip) Unused T-1 (Bo)"
    ) in words_of(html)


def test_appointments_are_listed_by_container_with_the_held_apart(book, html):
    assert [row[:8] for row in rows(book["To book"])[1:]] == [
        ("Aurora", "Pier A", "export", monday(6), monday(7), "T-3", monday(6, 20), monday(10)),
        ("Lyra", "Pier A", "import", monday(7), monday(8), "T-2", monday(7, 20), monday(11)),
    ]
    assert [(row[0], *row[3:]) for row in rows(book["Held"])[1:3]] == [
        ("Late", monday(6), monday(6, 30), "left over", None, monday(8), None, None, None),
        (BOX, monday(7, 15), monday(7, 45), "T-2", monday(7, 20), monday(16), "007", "=1+1", None),
    ]
    assert (
        "Appointments to book Pier A 06:00–07:00 Aurora , export Truck T-3 , at 06:20 Size : 40 "
        "07:00–08:00 Lyra , import Truck T-2 , Ana Lima , at 07:20 "
        f"Appointments held Pier A 06:00–06:30 Late , export ▲ Left over 07:15–07:45 {BOX}"
    ) in words_of(html)


def test_held_containers_take_no_place(book):
    """Pier B has none, and the one in Pier A's second hour goes to Lyra."""
    assert [row[:9] for row in rows(book["Appointments"])[1:]] == [
        ("Pier A", 1, "06:00–07:00", "both", 1, 0, 1, 1, 0),
        ("Pier A", 2, "07:00–08:00", "both", 0, 1, 1, 1, 0),
    ]


def test_what_is_missed_comes_first_and_then_the_highest_priority(report, book, html):
    """Hot closes after Late, and Friday has a higher priority than Late."""
    assert render(report, ".csv").decode().splitlines()[-3:] == [
        '"# Left over: 1 of Hot for Pier A (cut-off 2026-03-02 09:20), priority 2, missed"',
        '"# Left over: 1 of Late for Pier A (cut-off 2026-03-02 08:00), missed"',
        '"# Left over: 2 of Friday for Pier A (cut-off 2026-03-06 10:00), priority 1, can wait"',
    ]
    entries = json.loads(render(report, ".json"))["left_over"]
    marked = [(entry.get("priority"), entry.get("can_wait")) for entry in entries]
    assert marked == [(2, None), (None, None), (1, True)]
    assert ("Late", "Pier A", 1, monday(8), "export", 0, "06:00–06:30") in rows(book["Summary"])
    for text in words_of(html), str(rows(book["Summary"])):
        assert re.search("Left over: missed.*Hot.*Late.*Left over: can wait.*Friday", text)


def test_priorities_explain_a_plan_below_the_bound_on_containers(report):
    def delivered(problem, bound):
        result = replace(report.result, delivered_bound=bound)
        return figures(PlanReport(problem, result))["Delivered"]

    assert delivered(report.problem, 4) == "4 of 8; it is proven that no plan delivers more"
    assert delivered(report.problem, 5) == (
        "4 of 8; urgent orders come first, even if fewer containers go in all; "
        "it is proven that no plan delivers more than 5"
    )


def test_trucks_have_the_rosters_names_although_the_plan_has_none(report, book):
    assert report_to_dict(report)["solution"]["truck_names"] == ["T-1", "T-2", "T-3"]
    for sheet in "Trucks", "Daily hours":
        named = [(row[0], row[-1]) for row in rows(book[sheet])]
        assert named == [("truck", "driver"), ("T-2", "Ana Lima"), ("T-3", None)]


def test_the_charts_shade_the_hours_in_which_a_truck_is_not_available(report, html):
    """The axis runs from 06:00 to 10:00, and T-2 is there from 07:00 to 09:00."""
    shaded = re.findall(r'class="unavailable" style="left:([\d.]+)%;width:([\d.]+)', html)
    assert shaded == [("0.0", "25.0"), ("75.0", "25.0")]
    texts = set(ElementTree.fromstring(render(report, ".svg")).itertext())
    assert {"Truck not available", "T-2", "Unused: T-1 (Bo)", "B: Pier B"} <= texts


def test_a_bound_beyond_the_roster_names_no_fleet(report):
    """Four trucks with such hours may not do either."""
    lines = figures(replace(report, result=replace(report.result, trucks_bound=4)))
    assert lines["Bound"].startswith("the roster's trucks cannot deliver everything;")


@pytest.mark.parametrize(
    ("tolls", "advice"),
    [
        ({}, "would not make the roster enough"),
        ({"Pier A": (0, 1, 1, 1)}, "enough takes more places"),
    ],
)
def test_a_proof_that_the_roster_is_too_small_is_advised_on(tolls, advice):
    """One truck cannot make seven trips, nor the four that only the first hour has places for."""
    problem = morning_rush(version=3, yard={"loading_min": 10, "roster": [{"name": "T-1"}]})
    proof = Solution("rush", infeasible=True, certificate=Certificate({"Aurora": 1}, tolls))
    report = report_on_plan(problem, proof)
    assert figures(report)["Bound"].endswith("cannot deliver everything; proven by a certificate")
    assert advice in report_to_dict(report)["advice"]["text"]


def test_a_front_that_ends_with_the_roster_says_nothing_of_more_trucks(report):
    front = Front((FrontPoint(3, 60.0, True, report.plan),), 3, complete=True)
    (remark,) = front_remarks(report.problem, front)
    assert remark.startswith("The roster has no more trucks.")


def test_a_held_trips_slack_runs_to_the_end_of_its_appointment():
    report = report_on_delays(*own_board(), None, seed=1, days=20)
    shares = 0.5, 1, 1, 1
    report = replace(report, simulation=replace(report.simulation, trip_on_time=shares))
    assert f"T-2 {BOX} 07:00 07:15–07:45 25 50.0%" in words_of(html_of(report))
    assert report_to_dict(report)["riskiest_trips"][0]["truck_name"] == "T-2"


def test_the_orders_other_columns_go_to_the_trips_as_text(report, book):
    assert [row[-6:-4] + row[-3:] for row in rows(book["Trips"])[:4]] == [
        ("appointment", "driver", "Booking", "Customer", "Size"),
        ("held", "Ana Lima", "007", "=1+1", None),
        ("to book", "Ana Lima", None, None, None),
        ("to book", None, None, None, "40"),
    ]
    assert book["Trips"]["O2"].data_type == "s"
    assert "),'007,'=1+1," in render(report, ".csv").decode()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_plan_reads_back_whatever_the_other_columns_are_headed(suffix, tmp_path):
    problem, plan = both_ways()
    kept = "Booking", "Vessel", "Driver"
    marked = "Truck", "START", "Load", "Period", "Move", "Back"
    details = {"Aurora": dict.fromkeys((*kept, *marked, "Truck (order)"), "9")}
    report = report_on_plan(replace(problem, details=details), plan, thorough=False)
    renamed = [f"{heading} (order)" for heading in (*marked, "Truck (order)")]
    assert rows(opened(report)["Trips"])[0][12:] == (*kept, *renamed)
    write_report(report, path := tmp_path / f"plan{suffix}")
    notes = []
    assert sorted(load_solution(path, problem, notes.append).trips) == sorted(plan.trips)
    assert notes == []
