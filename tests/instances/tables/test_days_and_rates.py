"""Quotas by the day or by the hour, and days that stand in titles."""

import pytest

from draybench.model import Drivers
from support.tables import YARD, faults, places, read, rows_of, windows, workbook, yard_hours

FIGURES = "terminal,distance_km,gate_wait_min,handling_min"
# From a Monday to a Tuesday.
ORDER = "order,terminal,containers,opens,closes\nA,Pier A,4,2027-03-01 08:00,2027-03-02 12:00\n\n"
TWO_DAYS = f"{ORDER}{FIGURES}\nPier A,15,10,20\n\n"
ROWS = "terminal,from,to,slots\n"
MORNINGS = {"2027-03-01 08:00 to 2027-03-01 10:00": 1, "2027-03-02 08:00 to 2027-03-02 10:00": 2}


@pytest.mark.parametrize(
    "quotas",
    [
        "terminal,from,to,2027-03-01,2027-03-02\nPier A,08:00,10:00,1,2\n",
        "Pier A\ntime,Mon,Tue,Wed\n8-10 AM,1,2,3\n",
        f"{ROWS}Mon 1 Mar\nPier A,08:00,10:00,1\nTue 2 Mar\nPier A,08:00,10:00,2\n\n2027-02-20\n",
        f"Slots for 1 March\n{ROWS}Pier A,8:00,10:00,1\n\nDate: 2 March\n{ROWS}Pier A,8:00,10:00,2",
        "1 Mar\nterminal,8:00-10:00\nPier A,1\n\n2 Mar\nterminal,8:00-10:00\nPier A,2\n",
        "pier,start,duration,places left\nPier A,20270301 0800,2h,1\nPier A,2 Mar - 8:00a,120,2",
        f"{ROWS}Pier A,2027-03-02 08:00,10:00,2\n\nterminal,Mon 08:00-10:00\nPier A,1\n",
    ],
)
def test_two_mornings(tmp_path, quotas):
    """Every layout gives one place on Monday and two on Tuesday."""
    assert places(read(tmp_path, TWO_DAYS + quotas)[0]) == MORNINGS


def test_a_sheet_for_each_day(tmp_path):
    """The name of the orders' own sheet, here Monday, dates nothing."""
    book = workbook(rows_of(f"{TWO_DAYS}{ROWS}Pier A,08:00,10:00,1"))
    assert "it is ambiguous which days" in faults(tmp_path, book)[0]
    book = workbook(rows_of(TWO_DAYS))
    for name, count in (("Mon", 1), ("2 Mar", 2)):
        sheet = book.create_sheet(name)
        for row in rows_of(f"{ROWS}Pier A,08:00,10:00,{count}"):
            sheet.append(row)
    assert places(read(tmp_path, book)[0]) == MORNINGS


def test_days_between_the_orders(tmp_path):
    """They are never planned as one day, and a single title dates nothing."""
    text = YARD.replace("Cygnus", "Tue 2 Mar 2027\nCygnus")
    assert "has no date, though row 4 gives one" in faults(tmp_path, text)[0]
    problem, notes = read(tmp_path, f"Board for 1 Mar 2027\n{text}")
    assert [window[:10] for window in windows(problem).values()] == [
        "2027-03-01",
        "2027-03-01",
        "2027-03-02",
    ]
    assert "row 1: took '1 Mar 2027' as the day" in notes
    assert "as a title" not in notes
    assert read(tmp_path, f"2027-03-01\n{YARD}")[0].starts_at == "00:00"


@pytest.mark.parametrize(
    ("heading", "expected"),
    [("Slots per hour", [3] * 48), ("Trucks/h", [3] * 48), ("Daily capacity", [3, 3])],
)
def test_a_rate_alone_holds_round_the_clock(tmp_path, heading, expected):
    """It needs no period_min."""
    problem, notes = read(tmp_path, f"{ORDER}{FIGURES},{heading}\nPier A,15,10,20,3\n")
    assert list(places(problem).values()) == expected
    assert "round the clock" in notes


def test_a_rate_within_the_gates_hours(tmp_path):
    """Half an hour at five an hour has two places."""
    rows = "terminal,date,gate opens,gate closes,slots per hour\nPier A,2027-03-01,7:00,9:30,5\n"
    assert places(read(tmp_path, TWO_DAYS + rows)[0]) == {
        "2027-03-01 07:00 to 2027-03-01 08:00": 5,
        "2027-03-01 08:00 to 2027-03-01 09:00": 5,
        "2027-03-01 09:00 to 2027-03-01 09:30": 2,
    }


@pytest.mark.parametrize(
    "hours", ["Yard hours,06:00-18:00", "Yard hours,6-6 PM", "Yard hours\nFrom,To\n06:00,18:00"]
)
def test_the_yards_hours_in_plain_words(tmp_path, hours):
    """They may be one setting, or a table under a title."""
    assert yard_hours(read(tmp_path, f"{YARD}\n{hours}\n")[0]) == ["06:00 to 18:00"]


@pytest.mark.parametrize(
    "settings",
    [
        "Max shift,11,h\nRest,10 hours\nBreak after,4.5,hrs\nBreak,45 min",
        "shift_min,rest_min,work_min,break_min\n660,600,270,45",
    ],
)
def test_drivers_hours_under_the_orders(tmp_path, settings):
    """A unit may follow the value, and the settings may stand side by side."""
    assert read(tmp_path, f"{YARD}\n{settings}\n")[0].drivers == Drivers(660, 600, 270, 45)
