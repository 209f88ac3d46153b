"""Appointments that orders hold, in the words and layouts of hauliers' boards."""

from datetime import datetime, time

import pytest

from draybench import check, solve
from support.tables import (
    DAY,
    SLOTS,
    appointments,
    board,
    boxes,
    faults,
    places,
    read,
    rows_of,
    windows,
    workbook,
)

NOON = f"{DAY} 12:00 to {DAY} 13:00"


@pytest.mark.parametrize(
    ("headings", "held", "free"),
    [
        ("Appointment", f"{DAY} 12:00-13:00", ""),
        ("Appointment", f"{DAY} 12:00 - {DAY} 13:00", "TBD"),
        ("Appt", "5/4/2027 12:00 PM", "Need appt"),
        ("Appt", "12:00-13:00", "-"),
        ("Appt Date/Time", "Tue 4 May 2027 12-1 PM", "n/a"),
        ("Terminal Appt", f"{DAY}T12:00:00", "to book"),
        ("Booked slot", f"{DAY} 1200-1300", "not booked"),
        ("VBS Slot,VBS Ref", f"{DAY} 12:00,V-1", ","),
        ("Slot", "12:00-13:00", ""),
        ("Slot date,Slot time", f"{DAY},12:00", ","),
        ("Appt Date,Appt Window", f"{DAY},12:00-13:00", ","),
        ("Appt Date,Time", f"{DAY},12:00", ","),
        ("Appt,Time", f"{DAY},12:00", ","),
        ("Appt Date,From,To", f"{DAY},12:00,13:00", ",,"),
        ("Date,Appt Start,Appt End", f"{DAY},12:00,13:00", f"{DAY},,"),
        ("appointment_from,appointment_to", f"{DAY} 12:00,{DAY} 13:00", ","),
        ("ApptStartDate,ApptStartTime,ApptEndTime", f"{DAY},12:00,13:00", ",,"),
        ("Appt,Appt Time", "700101,12:00-13:00", ","),
        ("Appt #,Date,Window", f"700101,{DAY},12:00-13:00", f",{DAY},08:00-13:00"),
        ("Booked?,Window", "Y,12:00-13:00", "N,08:00-13:00"),
        ("Appt Time,Appt Status", "12:00,Confirmed", "08:00,Cancelled"),
        ("Gate appointment,Duration (min)", "12:00,60", ","),
        ("Move,Pick Up Apt From,Pick Up Apt To", "Import,12:00,13:00", "Export,,"),
        ("预约时间", f"{DAY} 12:00-13:00", "未预约"),
    ],
)
def test_spellings(tmp_path, headings, held, free):
    text = board(boxes(headings, held, free), settings="date_order,month-first\n")
    assert appointments(read(tmp_path, text)[0]) == [NOON, None]


def test_a_title_over_three_columns(tmp_path):
    orders = ",,,Appointment,,\n" + boxes("Date,From,To", f"{DAY},12:00,13:00")
    assert appointments(read(tmp_path, board(orders))[0]) == [NOON]


def test_excels_own_dates_and_times(tmp_path):
    book = workbook(rows_of(board(boxes("Appt Date,Appt Time", ","))))
    book.active["D2"] = datetime.fromisoformat(DAY)
    book.active["E2"] = time(12)
    assert appointments(read(tmp_path, book)[0]) == [NOON]


def test_the_window_stays_the_real_one(tmp_path):
    problem, _ = read(tmp_path, board(boxes("ERD,Appt", f"{DAY} 06:00,{DAY} 12:00")))
    assert windows(problem) == {"ABCU1000011": f"{DAY} 06:00 to {DAY} 18:00"}


@pytest.mark.parametrize("headings", ["Date,Window", "Appointment date,Window end"])
def test_a_window_alone_is_no_appointment(tmp_path, headings):
    cells = f"{DAY},12:00-13:00" if headings == "Date,Window" else f"{DAY},13:00"
    problem, _ = read(tmp_path, board(boxes(headings, cells, end="")))
    assert (appointments(problem), problem.orders[0].closes_min) == ([None], 13 * 60)


@pytest.mark.parametrize(
    ("start", "settings", "expected"),
    [
        ("12:20", "", "12:20 to 13:00"),
        ("15:10", "", "15:10 to 16:10"),
        ("15:10", "period_min,30\n", "15:10 to 15:40"),
    ],
)
def test_a_start_lasts_as_long_as_its_period(tmp_path, start, settings, expected):
    problem, notes = read(tmp_path, board(boxes("Appt", start), settings=settings))
    assert appointments(problem)[0].replace(f"{DAY} ", "") == expected
    assert "an appointment with no end, in row 2, lasts" in notes


@pytest.mark.parametrize(
    "quotas", ["", SLOTS, SLOTS.replace("09:00", "10:30")], ids=["none", "grid", "own"]
)
@pytest.mark.parametrize("held", ["2027-05-03 22:30-23:30", f"{DAY} 23:30-00:30"])
def test_an_appointment_needs_no_listed_period(tmp_path, quotas, held):
    problem, _ = read(tmp_path, board(boxes("Appt", held, end=""), quotas))
    assert sum(places(problem).values()) == (4 if quotas else 0)
    assert check(problem, solve(problem, "greedy").solution).valid


def test_one_booking_with_two_appointments_is_two_orders(tmp_path):
    orders = f"Booking,Qty,Terminal,Appt\nB7,2,Quay 4,{DAY} 08:00\nB7,1,Quay 4,{DAY} 12:00\n"
    problem, _ = read(tmp_path, board(orders))
    assert [(order.name, order.containers) for order in problem.orders] == [
        (f"B7 {DAY} 08:00", 2),
        (f"B7 {DAY} 12:00", 1),
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Appt", f"{DAY} 18:00-19:00", f"outside the order's window, which closes at {DAY} 18:00"),
        ("ERD,Appt", f"{DAY} 09:00,08:00", f"which opens at {DAY} 09:00"),
        ("Appt", f"{DAY} 15:00-14:00", "the appointment ends before it starts"),
        ("Appt", f"{DAY} 12:75", "must be a time such as"),
        ("Appt time", "morning", "must be a time such as"),
        ("Appt", DAY, "shows an appointment, but no time is given; add a column appointment"),
        ("Appt #", "700101", 'pass --column "Appt #=ignore"'),
        ("Appt #,Appt time", "700101,", "no time is given; add it"),
        ("Appt date,Appt time", f"{DAY},", "no time is given; add it"),
        ("Appt date,Appt time", "2027-05-03,2027-05-04 12:00", "but Appt date says 2027-05-03"),
        ("Appt date,Appt time", "Tue,12:00", "has a weekday but no date"),
        ("Appt start,Appt end", ",13:00", "the row gives no start"),
        ("Pickup Appt", f"{DAY} 12:00", "but this is an export"),
    ],
)
def test_faulty_appointments_name_their_row(tmp_path, headings, cells, message):
    (fault,) = faults(tmp_path, board(boxes(headings, cells)))
    assert fault.startswith("row 2, column")
    assert message in fault


@pytest.mark.parametrize(
    ("quotas", "settings", "message"),
    [
        (SLOTS + "Quay 4,2027-05-05,08:00,09:00,2\n", "", "the tables cover several days"),
        (SLOTS, f"starts_at,{DAY} 14:00\n", "is over before the plan starts"),
        (SLOTS, "cut_off_margin_min,360\n", "is within the cut_off_margin_min of 360"),
    ],
)
def test_an_appointment_that_does_not_fit_the_plan(tmp_path, quotas, settings, message):
    (fault,) = faults(tmp_path, board(boxes("Appt", "12:00-13:00"), quotas, settings))
    assert message in fault


def test_a_row_with_no_appointment_needs_a_cut_off_and_quotas(tmp_path):
    held = f"{DAY} 12:00"
    assert (
        "row 3: holds no appointment" in faults(tmp_path, board(boxes("Appt", held, "", end="")))[0]
    )
    (fault,) = faults(tmp_path, board(boxes("Appt", held, ""), quotas=""))
    assert "its quota, which row 3 needs, as it holds no appointment" in fault
