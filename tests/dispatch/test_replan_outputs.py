"""What the outputs say of replans that were made by hand.

In `morning_rush` a trip takes an hour, and one that starts on the hour books that hour.
"""

import re
from dataclasses import replace

import pytest

from draybench import write_plan
from draybench.dispatch import report_on_plan, report_to_dict, write_cards
from draybench.dispatch.outputs import render
from draybench.dispatch.summary import figures, leading_sections
from draybench.model import Solution, Trip
from support import order, terminal
from support.dispatch import both_ways, morning_rush, own_board, replanned
from support.outputs import html_of, opened, rows, words_of

YARD = morning_rush(
    terminals=[terminal("Pier A", 7.5, 5, 25, 3)], orders=[order("Aurora", "Pier A", 3, 0, 240)]
)
BEGUN = Trip(1, "Aurora", 1, 0)
SECOND = Trip(1, "Aurora", 2, 60)
THIRD = Trip(2, "Aurora", 3, 120)
OLD = Solution("rush", (BEGUN, SECOND, THIRD))
LATE = Trip(1, "Aurora", 4, 180)


def report_after(*trips, problem=YARD, old=OLD, now_min=30, failed=()):
    return report_on_plan(problem, replanned(problem, old, trips, now_min, failed))


def told(report):
    return {call["truck_name"]: call["tell"] for call in report_to_dict(report)["calls"]}


def rebooked(report):
    """Return the orders and times to give up, and those to book."""
    content = report_to_dict(report)
    lists = content["give_up"], content["appointments"]["to_book"]
    return tuple([(each["order"], each["time"]) for each in listed] for listed in lists)


def test_a_new_period_is_given_up_booked_and_told():
    report = report_after(BEGUN, LATE, THIRD)
    assert rebooked(report) == ([("Aurora", "07:00–08:00")], [("Aurora", "09:00–10:00")])
    assert told(report) == {
        "1": ["Move Aurora (to Pier A) from 07:00 to 09:00. The appointment is 09:00–10:00."]
    }
    headline = leading_sections(report)["changes"]
    assert headline.text == "Give up 1 appointment. Book 1 appointment. Call 1 driver."


def test_a_period_that_moves_to_another_truck_needs_no_appointment():
    report = report_after(BEGUN, SECOND._replace(truck=2), THIRD)
    assert rebooked(report) == ([], [])
    assert told(report) == {
        "1": ["Cancel Aurora (to Pier A) at 07:00.", "You have no further trip."],
        "2": ["Add Aurora (to Pier A) at 07:00. The appointment is 07:00–08:00."],
    }


def test_a_driver_is_told_of_the_next_trip_if_it_stays():
    report = report_after(BEGUN, SECOND, THIRD._replace(truck=1))
    assert told(report)["1"][-1] == "Your next trip starts at 07:00, as planned."


def test_a_failed_trip_that_is_made_again_in_its_period_keeps_the_appointment():
    report = report_after(Trip(3, "Aurora", 1, 30), SECOND, THIRD, failed=[BEGUN])
    assert rebooked(report) == ([], [])
    assert told(report)["1"][0] == "The trip at 06:00 with Aurora (to Pier A) has failed."
    failed = leading_sections(report)["failed"]
    assert failed.rows == [("Truck 1", "Aurora at 06:00: its gate has closed")]


def test_an_appointment_that_is_over_is_not_given_up():
    report = report_after(SECOND, THIRD, LATE, now_min=70, failed=[BEGUN])
    assert rebooked(report) == ([], [("Aurora", "09:00–10:00")])


def test_an_order_or_a_period_that_is_gone_is_given_up_by_its_trip():
    old = Solution("rush", (BEGUN, SECOND, Trip(2, "Aurora", 9, 120), Trip(2, "Gone", 4, 180)))
    report = report_after(BEGUN, SECOND, THIRD, old=old)
    assert leading_sections(report)["give-up"].rows == [
        ("Pier A", "", "Aurora", 1, "for the trip at 08:00, whose period is no longer listed"),
        ("", "", "Gone", 1, "for the trip at 09:00, whose order is no longer to be planned"),
    ]


def test_a_held_appointment_is_never_booked_but_is_given_up_if_left_over():
    """Late was left over before, and its appointment ended at 06:30."""
    problem, old = own_board()
    box, lyra, aurora, held = old.trips
    moved = report_after(
        box, lyra, aurora, held._replace(start_min=190), problem=problem, old=old, now_min=40
    )
    assert rebooked(moved) == ([], [])
    dropped = report_after(box, lyra, aurora, problem=problem, old=old, now_min=40)
    assert rebooked(dropped) == ([("Held", "09:00–10:00")], [])


def test_a_dual_trip_is_told_once_and_a_container_may_join_a_trip():
    problem, old = both_ways()
    later = [t._replace(start_min=150) if t.start_min == 145 else t for t in old.trips]
    assert told(report_after(*later, problem=problem, old=old)) == {
        "1": ["Move Cygnus (to Pier B) and Vela (from Pier B) from 08:25 to 08:30."]
    }
    alone = replace(old, trips=tuple(trip for trip in old.trips if trip.order != "Vela"))
    (sentence,) = told(report_after(*old.trips, problem=problem, old=alone))["1"]
    assert "Add Vela (from Pier B) at 08:25. It is one trip with Cygnus (to Pier B)." in sentence


def test_an_unchanged_plan_says_only_that():
    (headline,) = leading_sections(report_after(*OLD.trips)).values()
    assert headline.text == "Nothing changes: every trip stays as planned."


@pytest.mark.parametrize(
    ("kept", "bound", "ending"),
    [(2, 2, "still to come"), (1, 1, "keeps more"), (0, 1, "more than 1"), (1, 2, "not ruled out")],
)
def test_the_summary_claims_no_more_than_the_bound(kept, bound, ending):
    result = replanned(YARD, OLD, OLD.trips, 30)
    result = replace(result, appointments_kept=kept, appointments_kept_bound=bound)
    line = figures(report_on_plan(YARD, result))["Kept"]
    assert line.startswith(f"{kept} of the 2 appointments")
    assert line.endswith(ending)


def test_the_workbook_leads_with_the_changes_and_books_nothing_twice():
    book = opened(report_after(BEGUN, LATE, THIRD))
    labels = [row[0] for row in rows(book["Summary"])]
    titles = "Appointments to give up", "Appointments to book", "Drivers to call", "Instance"
    assert labels[0] == "Replan at 06:30"
    assert [label for label in labels if label in titles] == list(titles)
    assert len(rows(book["To book"])) == 1 + 1
    columns = {title: cells for title, *cells in zip(*rows(book["Trips"]), strict=True)}
    states = list(zip(columns["appointment"], columns["replan"], strict=True))
    assert states == [("booked", "begun"), ("to book", "changed"), ("booked", None)]


def test_the_page_leads_with_the_changes_and_its_chart_marks_them(tmp_path):
    """The chart runs from 06:00 to 10:00, so 06:30 is an eighth of the way."""
    write_plan(YARD, replanned(YARD, OLD, (BEGUN, LATE, THIRD), 30), tmp_path / "new.html")
    html = (tmp_path / "new.html").read_text("utf-8")
    assert re.findall(r'<section id="(\S+)"', html)[:4] == ["changes", "give-up", "book", "calls"]
    bars = re.findall(r'<b style="left:([\d.]+)%[^"]*"(?: class="(\w+)")?', html)
    assert bars == [("0.0", "begun"), ("75.0", "changed"), ("50.0", "")]
    assert html.count('<i class="now" style="left:12.5%">') == 2
    assert not re.search("Against the traditional way|On time|What to ask", html)


def test_the_drawn_chart_names_its_marks():
    svg = render(report_after(BEGUN, LATE, THIRD), ".svg").decode()
    assert {"Now 06:30", "Begun", "Changed"} <= set(re.findall(r">([^<]+)</text>", svg))


def test_each_card_says_what_changed_even_if_no_trip_is_left(tmp_path):
    """The last truck has left the roster, so only the old plan has its name."""
    problem, plan = own_board()
    *staying, held = plan.trips
    names = (*problem.yard.truck_names, "<b>Gone</b>")
    old = replace(plan, trips=(*staying, held._replace(truck=4)), truck_names=names)
    result = replace(replanned(problem, old, plan.trips, 40), solution=plan)
    cards = write_cards(problem, result, tmp_path)
    words = {name: words_of(path.read_text("utf-8")) for name, path in cards.items()}
    assert "Replan at 06:40 Nothing changes." in words["T-2"]
    assert "Add Held (to Pier B) at 09:00." in words["T-3"]
    assert re.findall(r"Pier \w (Begun|Changed)", words["T-3"]) == ["Begun", "Changed"]
    nothing_left = (
        "<b>Gone</b> Replan at 06:40 Cancel Held (to Pier B) at 09:00. You have no further"
    )
    assert nothing_left in words["<b>Gone</b>"]
    assert nothing_left in words_of(html_of(report_on_plan(problem, result)))
