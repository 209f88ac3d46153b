import re
from xml.etree import ElementTree

import pytest

from draybench.dispatch import page
from draybench.dispatch.charts import Axis, marks, on_the_road
from draybench.dispatch.outputs import SUFFIXES, render
from draybench.dispatch.planning import report_on_plan
from draybench.dispatch.summary import figures
from draybench.instances import load
from draybench.model.clock import Clock
from draybench.solvers import solve
from support import order, terminal
from support.dispatch import morning_rush, report_of, two_shifts
from support.outputs import bars_of, html_of, words_of

HOSTILE = '<script>"$\\frac$" & 洋山</script>'


def test_the_page_shows_the_plan_and_needs_no_network():
    """Truck 1 fills the four hours, and the others work in the first."""
    problem = morning_rush()
    html = html_of(report_of(problem, baseline=solve(problem, "traditional"), shift_hours=3))
    assert bars_of(html) == [(0, 25), (25, 25), (50, 25), (75, 25), *[(0, 25)] * 3]
    words = words_of(html)
    assert "4. Pier A Load 09:00 Leave 09:10 Arrive 09:20 Back 10:00 Take Aurora" in words
    assert (
        "Terminal 06:00 –07:00 07:00 –08:00 08:00 –09:00 09:00 –10:00 Pier A 4/4 1/1 1/1 1/1"
        in words
    )
    assert "Pier A 2 07:00–08:00 1" in words
    assert "Trucks 4 4 0 0.00" in words
    assert words.count("Too long for one driver") == 1
    assert "Trucks on the road over time" in html
    assert not re.search(r"<script|src=|@import|href=\"(?!#|data:)|url\((?!#)", html)


def test_the_saving_is_the_baseline_less_the_plan_even_when_that_is_a_loss():
    """The traditional trucks queue, so they emit more."""
    problem = load("paper")
    queueing, planned = solve(problem, "traditional"), solve(problem, "greedy")
    saved = f"{queueing.co2_kg - 72_155.635:,.2f} kg"
    assert f"{saved} less" in figures(report_of(problem, "greedy", baseline=queueing))["Saving"]
    assert f"{saved} more" in figures(report_of(problem, "traditional", baseline=planned))["Saving"]


def test_names_are_neither_markup_in_the_page_nor_mathematics_in_the_chart():
    """As mathematics, this name would not even parse."""
    report = report_of(morning_rush(HOSTILE[:28], HOSTILE, name=HOSTILE), notes=(HOSTILE,))
    html = html_of(report)
    assert "<script" not in html
    assert f"{HOSTILE} : truck plan" in words_of(html)
    texts = list(ElementTree.fromstring(render(report, ".svg")).itertext())
    assert f"{HOSTILE}: 4 trucks, 7 trips" in texts


def test_a_plan_of_several_days_gets_a_chart_for_each():
    """Each is followed by its cards. The trip that spans midnight stays with the day it began."""
    windows = [order("Late", "A", 1, 1430, 1431), order("Last", "A", 1, 3600, 3601)]
    days = {"periods": 72, "terminals": [terminal("A", 7.5, 5, 25, 1)], "orders": windows}
    html = html_of(report_of(morning_rush(starts_at="2026-03-02 00:00", **days), "greedy"))
    parts = re.findall(r"<h2>Trips by truck: (.*)</h2>|<small>(\w+ 2026[\d-]+),", html)
    monday, wednesday = "Mon 2026-03-02", "Wed 2026-03-04"
    assert parts == [(monday, ""), ("", monday), (wednesday, ""), ("", wednesday)]
    assert f"rush: truck plan for {monday} to {wednesday}</title>" in html
    # Both charts run from 11:00 to 01:00, which is 840 minutes.
    assert bars_of(html) == [(89.29, 7.14), (4.76, 7.14)]
    assert "Back 00:30+1 Take Late . Appointment 23:00–24:00, cut-off 23:51." in words_of(html)


def test_the_page_opens_with_the_work_and_has_the_solver_further_down():
    words = words_of(html_of(report_of(morning_rush())))
    opening = "Trucks 4 Containers 7 Left over none Appointments 7 to book"
    parts = (
        opening,
        "Appointments to book",
        "Trips by truck",
        "What to ask",
        "ByHand",
        "certificate",
    )
    assert sorted(parts, key=words.index) == list(parts)


def test_a_card_has_its_date_periods_cut_offs_and_break():
    """Pier B's periods and drives are its own, and its cut-off is on the next day."""
    words = words_of(html_of(report_on_plan(*two_shifts())))
    assert (
        "Truck KX 12 Mon 2026-03-02, 06:00–10:00 (4:00 h) "
        "1. Pier A Load 06:00 Leave 06:10 Arrive 06:20 Back 07:00 "
        "Take Aurora . Appointment 06:00–07:00, cut-off 12:00. "
        "2. Pier A Load 07:00 Leave 07:10 Arrive 07:20 Back 08:00 "
        "Take Aurora . Appointment 07:00–08:00, cut-off 12:00. Break 08:00–08:40 "
        "3. Pier B Load 08:40 Leave 08:50 Arrive 09:10 Back 10:00 "
        "Take ABCU1000011 . Appointment 09:00–09:45, cut-off 2026-03-03 07:00."
    ) in words
    assert "Mon 2026-03-02 09:00 –09:45 Pier B 1/2" in words
    assert "one driver" not in words


def test_the_charts_show_shifts_breaks_closures_and_the_trucks_names():
    """The axis runs from 06:00 to 12:00, and the yard is closed from 08:00 to 08:30."""
    report = report_on_plan(*two_shifts())
    drawn = re.findall(r'class="(\w+)" style="left:([\d.]+)%;width:([\d.]+)', html_of(report))
    assert drawn[:3] == [
        ("closed", "33.33", "8.33"),
        ("shift", "0.0", "66.67"),
        ("break", "33.33", "11.11"),
    ]
    assert [kind for kind, *_ in drawn[3:]] == ["closed", "shift"]
    texts = set(ElementTree.fromstring(render(report, ".svg")).itertext())
    assert {"Shift", "Break", "Yard closed", "KX 12", "KX 7"} <= texts


def test_a_page_that_leaves_trucks_out_says_so(monkeypatch):
    """Five trips are those of the first two trucks."""
    monkeypatch.setattr(page, "MOST_TRIPS", 5)
    monkeypatch.setattr(page, "MOST_APPOINTMENTS", 1)
    html = html_of(report_of(morning_rush()))
    assert len(bars_of(html)) == 5
    assert "cover the first 2 trucks of 4" in words_of(html)
    assert "Aurora Truck 1 , at 06:20 The workbook lists the other 6." in words_of(html)


def test_with_no_plan_the_page_says_why_and_there_is_no_chart():
    """Eight places are lacking in the paper's table as printed."""
    report = report_of(load("paper-as-printed"))
    assert "The 8 extra places below would give a plan" in words_of(html_of(report))
    assert render(report, ".png") is None


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_day_with_nothing_to_deliver_can_be_written(suffix):
    """Its plan has no trips."""
    problem = morning_rush(orders=[order("Aurora", "Pier A", 0, 0, 240)])
    assert render(report_of(problem, baseline=solve(problem, "traditional")), suffix)


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (["Pier B", "Pier A"], ["B", "A"]),
        (["North Quay", "South Quay"], ["N", "S"]),
        (["洋山", "外高桥"], ["1", "2"]),
    ],
)
def test_terminals_differ_by_more_than_colour(names, keys):
    """Each gets a short key of its own for its bars."""
    terminals = [terminal(name, 5, 5, 5, 1) for name in names]
    orders = [order(name, name, 1, 0, 240) for name in names]
    report = report_of(morning_rush(terminals=terminals, orders=orders), "traditional")
    assert [mark.key for mark in marks(report).values()] == keys


def test_trucks_on_the_road_are_counted_from_loading_to_return():
    """Four in the first hour, then one."""
    assert on_the_road(report_of(morning_rush()).days, Axis(0, 240)) == [4] * 60 + [1] * 180 + [0]


def test_ticks_fall_on_round_clock_times():
    """Even if minute 0 does not."""
    assert Axis(0, 180).ticks(Clock.starting("06:20"), 3) == {
        40: "07:00",
        100: "08:00",
        160: "09:00",
    }
