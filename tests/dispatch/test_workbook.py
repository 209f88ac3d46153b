from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from draybench.dispatch.outputs import render, write_report
from draybench.dispatch.planning import report_on_plan
from draybench.instances import load_solution
from draybench.solvers import solve
from support import terminal
from support.dispatch import morning_rush, report_of, two_shifts
from support.outputs import opened, rows


def at(hours, minutes=0):
    return timedelta(hours=hours, minutes=minutes)


@pytest.fixture(scope="module")
def book():
    problem = morning_rush()
    return opened(report_of(problem, baseline=solve(problem, "traditional"), shift_hours=3.5))


def test_trips_are_in_excels_times(book):
    """Loading and the drive take 10 minutes each, and the day starts at 06:00."""
    assert len(rows(book["Trips"])) == 1 + 7
    times = at(7), at(7, 10), at(7, 20), at(8)
    assert rows(book["Trips"])[2] == (1, "Aurora", "Pier A", 2, *times, 0, "2 (07:00 to 08:00)")


@pytest.mark.parametrize(
    ("starts_at", "last_start", "number_format"),
    [
        ("22:00", at(25), "[hh]:mm"),
        ("2026-03-02 22:00", datetime(2026, 3, 3, 1), "yyyy-mm-dd hh:mm"),
    ],
)
def test_times_past_midnight_read_back(starts_at, last_start, number_format, tmp_path):
    report = report_of(morning_rush(starts_at=starts_at))
    cell = opened(report)["Trips"]["E5"]
    assert (cell.value, cell.number_format) == (last_start, number_format)
    write_report(report, path := tmp_path / "plan.xlsx")
    notes = []
    assert set(load_solution(path, report.problem, notes.append).trips) == set(report.plan.trips)
    assert notes == []


def test_appointments_stand_against_the_quota():
    """One of the first period's five places is spare."""
    book = opened(report_of(morning_rush(terminals=[terminal("Pier A", 7.5, 5, 25, [5, 1, 1, 1])])))
    assert rows(book["Appointments"])[1:3] == [
        ("Pier A", 1, "06:00–07:00", 4, 5, 1, None, at(6), at(7)),
        ("Pier A", 2, "07:00–08:00", 1, 1, 0, "full", at(7), at(8)),
    ]


def test_each_truck_has_its_totals_and_a_long_day_is_flagged(book):
    """A trip is 15 km, 40 minutes of idling and 7.4 litres. Only truck 1 works over 3.5 hours."""
    first, second = rows(book["Trucks"])[1:3]
    assert first == pytest.approx((1, 4, 60, 160, 29.6, 79.624, 4, "too long for one driver"))
    assert second == pytest.approx((2, 1, 15, 40, 7.4, 19.906, 1, None))
    day = 1, "day 1", at(6), at(10), 4, 4, pytest.approx(4 / 3), "too long for one driver"
    assert rows(book["Daily hours"])[1] == day


def test_the_summary_has_figures_as_numbers_the_advice_and_the_saving(book):
    """The traditional way needs the same 4 trucks here."""
    summary = rows(book["Summary"])
    assert {("Trucks", 4), ("CO₂ (kg)", 139.34)} <= {row[:2] for row in summary}
    assert ("Pier A", 2, "07:00–08:00", 1, None, None) in summary
    assert ("Trucks", 4, 4, 0, 0, None) in summary
    assert any("1 truck of 4 has a day of over 3.5 hours" in str(row[1]) for row in summary)


def test_with_drivers_each_shift_has_its_break_and_nothing_is_flagged():
    """The first driver drives 10, 10 and 20 minutes each way."""
    book = opened(replace(report_on_plan(*two_shifts()), shift_hours=1))
    day = datetime(2026, 3, 2)
    pause = day + at(8), day + at(8, 40)
    assert rows(book["Shifts"])[1:] == [
        ("KX 12", day, day + at(6), day + at(10), 3, 4, pytest.approx(4 / 3), *pause),
        ("KX 7", day, day + at(10, 30), day + at(11, 30), 1, 1, pytest.approx(1 / 3), None, None),
    ]
    assert rows(book["Appointments"])[-1][:6] == ("Pier B", 1, "2026-03-02 09:00–09:45", 1, 2, 1)
    assert not any("one driver" in str(row) for sheet in book for row in rows(sheet))


def test_headings_align_with_their_columns(book):
    """Numbers and times stand to the right, and text to the left."""
    for sheet in book.worksheets[1:]:
        for heading, cell in zip(sheet[1], sheet[2], strict=True):
            side = "left" if isinstance(cell.value, str | None) else "right"
            assert heading.alignment.horizontal == cell.alignment.horizontal == side
            assert heading.alignment.indent == cell.alignment.indent


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "https://example.org", "007"])
def test_names_stay_text_on_every_sheet(name):
    """No formula, link or number."""
    book = opened(report_of(morning_rush(name, name, name=name), notes=(name, name)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert book["Trips"]["B2"].value == book["Appointments"]["A2"].value == name


def test_with_no_plan_the_workbook_says_what_to_ask_for_and_there_is_no_csv():
    """One container too many."""
    report = report_of(morning_rush(terminals=[terminal("Pier A", 7.5, 5, 25, [0, 6, 0, 0])]))
    book = opened(report)
    assert book.sheetnames == ["Summary"]
    assert ("Pier A", 2, "07:00–08:00", 6, 1, None) in rows(book["Summary"])
    assert render(report, ".csv") is None
