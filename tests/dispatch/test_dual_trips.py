"""The outputs for an instance with imports. `both_ways` explains the times."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from draybench.dispatch import report_on_delays, report_on_plan, report_to_dict
from draybench.dispatch.charts import Axis, on_the_road
from draybench.dispatch.left_over import left_over_lines, left_over_sections
from draybench.dispatch.outputs import render
from draybench.dispatch.sections import drivers_shifts, pairing
from draybench.dispatch.summary import figures
from draybench.model import Trip, check
from support.dispatch import both_ways, two_shifts
from support.outputs import bars_of, html_of, opened, rows, words_of


@pytest.fixture(scope="module")
def report():
    return report_on_plan(*both_ways())


@pytest.fixture(scope="module")
def book(report):
    return opened(report)


def texts_of(report):
    return set(ElementTree.fromstring(render(report, ".svg")).itertext())


def test_a_dual_trip_counts_as_one_trip_and_two_containers(report):
    """The two other trips each drive 7.5 km empty."""
    lines = figures(report)
    assert lines["Instance"].startswith("rush: 6 containers (3 exports, 3 imports),")
    assert (lines["Dual trips"], lines["Empty km"]) == ("2 of 4 trips", "15.00")
    assert lines["Tractors"].startswith("no fewer would do")
    assert [row[-1] for row in drivers_shifts(report).rows] == [2, 2]
    assert max(on_the_road(report.days, Axis(0, 240))) == 2


def test_without_imports_only_the_json_speaks_of_dual_trips():
    """Three trips come back empty over 7.5 km, and one over 9."""
    report = report_on_plan(*two_shifts())
    assert report_to_dict(report).items() >= {"dual_trips": 0, "empty_km": 31.5}.items()
    assert not re.search("dual|empty|import|pairing", html_of(report), re.IGNORECASE)


def test_pairing_saves_two_empty_drives_and_a_gate_wait_for_each_dual_trip(report):
    """Six single trips take an hour and 7.4 litres each, as the checker confirms."""
    problem = report.problem
    alone = tuple(
        Trip(n, t.order, t.period, t.start_min) for n, t in enumerate(report.plan.trips, 1)
    )
    unpaired = check(problem, replace(report.plan, trips=alone))
    assert unpaired.valid
    assert [row[:4] for row in pairing(report).rows] == [
        ("Empty km", unpaired.empty_km, 15, 30),
        ("Truck hours", 6, 5.17, 0.83),
        ("Fuel (l)", 44.4, 34.9, 9.5),
        pytest.approx(("CO₂ (kg)", unpaired.co2_kg, report.result.co2_kg, 25.555), abs=0.01),
    ]
    assert "What pairing saved The plan has 2 dual trips." in words_of(html_of(report))


def test_a_bar_is_a_trip_with_its_empty_drive_and_its_unloading(report):
    """The axis has 240 minutes, so ten are 4.17% of it."""
    html = html_of(report)
    assert bars_of(html) == [(0, 39.58), (60.42, 39.58), (0, 25), (25, 25)]
    titles = re.findall(r'<b [^>]*title="(.*?), \d', html)
    assert titles == ["Aurora out, Lyra back", "Cygnus out, Vela back", "Lyra back", "Aurora out"]
    assert re.findall(r'class="(\w+)" style="left:([\d.]+)cqw;width:4.17cqw', html) == [
        ("unloading", "35.42"),
        ("unloading", "35.42"),
        ("empty", "0.0"),
        ("unloading", "20.83"),
        ("empty", "20.83"),
    ]
    assert "Export Import Dual trip Empty drive Unloading" in words_of(html)


def test_the_figure_counts_names_and_explains_the_trips(report):
    expected = "rush: 2 trucks, 4 trips (2 dual)", "Aurora out, Lyra back", "Empty drive"
    assert set(expected) <= texts_of(report)


def test_a_card_says_what_goes_out_and_what_comes_back(report):
    words = words_of(html_of(report))
    assert (
        "1. Pier A Load 06:00 Leave 06:10 Arrive 06:20 Unload 07:25 Done 07:35 "
        "Take Aurora . Appointment 06:00–07:00, cut-off 10:00. "
        "Bring back Lyra . Appointment 06:00–07:00, free until 11:00. Break 07:35–08:25 "
        "2. Pier B Load 08:25 Leave 08:35 Arrive 08:45 Unload 09:50 Done 10:00 "
        "Take Cygnus . Appointment 08:00–09:00, cut-off 10:30. "
        "Bring back Vela . Appointment 08:00–09:00, free until 11:30. 30 km (0 empty)"
    ) in words
    assert (
        "1. Pier A Leave 06:00 Arrive 06:10 Unload 06:50 Done 07:00 "
        "Go empty. Bring back Lyra . Appointment 06:00–07:00, free until 11:00. "
        "2. Pier A Load 07:00 Leave 07:10 Arrive 07:20 Back 08:00 "
        "Take Aurora . Appointment 07:00–08:00, cut-off 10:00. Come back empty."
    ) in words


def test_appointments_are_listed_for_each_pool(report, book):
    assert [row[:10] for row in rows(book["Appointments"])[1:]] == [
        ("Pier A", 1, "06:00–07:00", "both", 1, 2, 3, 3, 0, "full"),
        ("Pier A", 2, "07:00–08:00", "both", 1, 0, 1, 3, 2, None),
        ("Pier B", 3, "08:00–09:00", "exports", 1, 0, 1, 1, 0, "full"),
        ("Pier B", 3, "08:00–09:00", "imports", 0, 1, 1, 2, 1, None),
    ]
    assert (
        "Pier A exports + imports 3/3 1 + 2 1/3 1 + 0 0/3 "
        "Pier B exports 0/1 0/1 1/1 Pier B imports 0/2 0/2 1/2"
    ) in words_of(html_of(report))


def test_the_workbook_has_a_row_for_each_container_and_totals_by_trip(book):
    """A dual trip idles for 75 minutes, and any trip drives for 20."""
    assert [(row[1], *row[-3:-1]) for row in rows(book["Trips"])] == [
        ("order", "move", "with"),
        ("Aurora", "export", "Lyra"),
        ("Lyra", "import", "Aurora"),
        ("Cygnus", "export", "Vela"),
        ("Vela", "import", "Cygnus"),
        ("Lyra", "import", None),
        ("Aurora", "export", None),
    ]
    assert [row[:7] for row in rows(book["Trucks"])] == [
        ("truck", "trips", "containers", "dual_trips", "empty_km", "distance_km", "idle_min"),
        (1, 2, 4, 2, 0, 30, 150),
        (2, 2, 2, 0, 15, 30, 80),
    ]
    assert rows(book["Shifts"])[1][4:7] == pytest.approx((2, 4, 2 / 3))
    assert {("Dual trips", 2), ("Empty km", 15)} <= {row[:2] for row in rows(book["Summary"])}


def test_each_container_has_its_share_on_time_and_a_dual_trips_bar_the_lower():
    report = report_on_delays(*both_ways(), None, seed=1, days=20)
    shares = 0.5, 0.9, 0.8, 0.6, 1, 0.7
    report = replace(report, simulation=replace(report.simulation, trip_on_time=shares))
    assert tuple(row[-2] for row in rows(opened(report)["Trips"])[1:]) == shares
    assert re.findall(r'on time (\d+)\.0%">', html_of(report)) == ["50", "60", "100", "70"]


def test_an_import_that_is_left_over_has_a_last_free_day():
    problem, plan = both_ways()
    report = report_on_plan(problem, replace(plan, trips=plan.trips[:4]), partial=True)
    assert left_over_sections(problem, report.left_over)["missed"].rows == [
        ("Aurora", "Pier A", 1, "10:00", "export"),
        ("Lyra", "Pier A", 1, "11:00", "import"),
    ]
    assert left_over_lines(problem, report.left_over) == [
        "Left over: 1 of Aurora for Pier A (cut-off 10:00), missed",
        "Left over: 1 of Lyra from Pier A (last free day 11:00), missed",
    ]
    assert figures(report)["Dual trips"] == "2 of 2 trips"


def test_the_names_on_a_dual_trip_stay_text():
    out, back = '<script>"$\\frac$', "=1+1"
    report = report_on_plan(*both_ways(out, back))
    assert "<script" not in html_of(report)
    assert f"{out} out, {back} back" in texts_of(report)
    assert opened(report)["Trips"]["K2"].data_type == "s"
