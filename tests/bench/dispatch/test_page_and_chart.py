import re
from html import unescape
from xml.etree import ElementTree

import pytest

from draybench.bench.dispatch import SUFFIXES, page, render
from draybench.bench.dispatch.layout import Axis, marks, on_the_road
from draybench.bench.dispatch.summary import figures
from draybench.instances import load
from draybench.instances.tables.clock import Clock
from draybench.solvers import solve
from support import order, terminal
from support.dispatch import morning_rush, report_of

HOSTILE = '<script>"$\\frac$" & 洋山</script>'


def html_of(report):
    return render(report, ".html").decode()


def words_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def bars_of(html):
    found = re.findall(r'<b style="left:([\d.]+)%;width:([\d.]+)%', html)
    return [(float(left), float(width)) for left, width in found]


def test_the_page_shows_the_plan_and_needs_no_network():
    """Truck 1 fills the four hours, and the others work in the first."""
    problem = morning_rush()
    html = html_of(report_of(problem, baseline=solve(problem, "traditional"), shift_hours=3))
    assert bars_of(html) == [(0, 25), (25, 25), (50, 25), (75, 25), *[(0, 25)] * 3]
    words = words_of(html)
    assert "Aurora , Pier A 09:00 09:10 09:20 10:00" in words
    assert "Terminal 06:00 07:00 08:00 09:00 Pier A 4/4 1/1 1/1 1/1" in words
    assert "Pier A 2 07:00–08:00 1" in words
    assert "Trucks 4 4 0 0.0%" in words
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
    assert f"{HOSTILE}: truck plan" in words_of(html)
    texts = list(ElementTree.fromstring(render(report, ".svg")).itertext())
    assert f"{HOSTILE}: 4 trucks, 7 trips" in texts


def test_a_plan_of_several_days_gets_a_chart_for_each():
    """The trip that spans midnight is drawn on both days, and comes back on the next."""
    windows = [order("Late", "A", 1, 1430, 1431), order("Last", "A", 1, 3600, 3601)]
    days = {"periods": 72, "terminals": [terminal("A", 7.5, 5, 25, 1)], "orders": windows}
    html = html_of(report_of(morning_rush(starts_at="2026-03-02 00:00", **days), "greedy"))
    assert re.findall(r"<h3>(2026-[\d-]+)</h3>", html) == ["2026-03-02", "2026-03-03", "2026-03-04"]
    assert bars_of(html)[:2] == [(97.92, 2.08), (0, 2.08)]
    assert "23:30 23:40 23:50 00:30+1" in words_of(html)


def test_a_page_that_leaves_trucks_out_says_so(monkeypatch):
    """Five trips are those of the first two trucks."""
    monkeypatch.setattr(page, "MOST_TRIPS", 5)
    html = html_of(report_of(morning_rush()))
    assert len(bars_of(html)) == 5
    assert "cover the first 2 trucks of 4" in words_of(html)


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
