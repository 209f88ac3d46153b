"""Dates that stay as written, dates that replace the week, and periods that pass midnight."""

from itertools import permutations

import pytest

from support.tables import faults, places, read, yard_hours

FIGURES = "terminal,drive_min,gate_wait_min,handling_min\nPier,20,5,5\n\n"


def yard(opens, closes, *tables):
    """One order, whose window is given in days and times of March 2027. The 15th is a Monday."""
    order = f"order,terminal,containers,opens,closes\nA,Pier,4,2027-03-{opens},2027-03-{closes}\n\n"
    return order + FIGURES + "\n\n".join(tables) + "\n"


def short(spans):
    return [span.replace("2027-03-", "").replace(":00", "") for span in spans]


def quotas(problem):
    return dict(zip(short(places(problem)), places(problem).values(), strict=True))


@pytest.mark.parametrize("early", ["00:00,01:00", "02:00,03:00", "07:00,08:00"])
def test_a_written_date_never_changes_in_any_order_of_rows(tmp_path, early):
    """The early slot would be of use a day later, and 02:00 also in the afternoon."""
    times = ["12:00,13:00", "23:00,24:00", early]
    problems = []
    for rows in permutations(f"Pier,2027-03-15,{each},1" for each in times):
        table = "\n".join(["terminal,date,from,to,quota", *rows])
        problems.append(read(tmp_path, yard("15 12:00", "16 12:00", table))[0])
    assert all(problem == problems[0] for problem in problems)
    assert [span[:2] for span in quotas(problems[0])] == ["15"] * 3


def test_a_night_under_its_evenings_date_gets_a_note(tmp_path):
    table = "terminal,date,from,to,quota\nPier,2027-03-15,22:00,00:00,1\nPier,,00:00,02:00,2"
    problem, notes = read(tmp_path, yard("15 20:00", "16 12:00", table))
    assert quotas(problem) == {"15 00 to 15 02": 2, "15 22 to 16 00": 1}
    assert "read as 2027-03-15 00:00, when no window is open" in notes


@pytest.mark.parametrize(
    ("table", "last"),
    [
        ("terminal,date,22:00,23:00,00:00\nPier,2027-03-15,1,1,5", "16 00 to 16 01"),
        ("terminal,date,22:00,23:00,07:00\nPier,2027-03-15,1,1,5", "15 07 to 15 08"),
        (
            "terminal,2027-03-15 22:00,2027-03-15 23:00,2027-03-15 00:00\nPier,1,1,5",
            "15 00 to 15 01",
        ),
    ],
)
def test_headings_leave_their_rows_date_only_by_running_through_midnight(tmp_path, table, last):
    assert quotas(read(tmp_path, yard("15 21:00", "16 12:00", table))[0])[last] == 5


WEEK = "terminal,date,from,to,quota\nPier,Mon-Fri,08:00,10:00,1\nPier,Mon-Fri,10:00,12:00,2\n"
MONDAY = {"15 08 to 15 10": 1, "15 10 to 15 12": 2}


@pytest.mark.parametrize(
    ("row", "tuesday"),
    [
        ("Pier,2027-03-16,08:00,10:00,7", {"16 08 to 16 10": 7}),
        ("Pier,2027-03-16,09:00,11:00,7", {"16 09 to 16 11": 7}),
        ("Pier,2027-03-16,14:00,16:00,7", {"16 14 to 16 16": 7}),
        ("Pier,2027-03-16,08:00,10:00,closed", {}),
        ("Pier,2027-03-16,,,closed", {}),
        ("\nterminal,date,14:00-16:00\nPier,2027-03-16,7", {"16 14 to 16 16": 7}),
    ],
)
def test_a_dates_rows_replace_its_weekly_ones(tmp_path, row, tuesday):
    problem, notes = read(tmp_path, yard("15 08:00", "16 18:00", WEEK + row))
    assert quotas(problem) == MONDAY | tuesday
    assert "terminal Pier for 2027-03-16 replace its weekly" in notes


def test_a_date_replaces_only_its_own_terminals_week(tmp_path):
    table = "date,from,to,Pier A,Pier B\nMon-Fri,08:00,10:00,1,3\n2027-03-16,12:00,14:00,7,"
    text = yard("16 08:00", "16 18:00", table).replace("Pier,", "Pier A,")
    text = text.replace("5,5\n", "5,5\nPier B,20,5,5\n")
    problem, _ = read(tmp_path, text)
    assert [list(places(problem, index).values()) for index in (0, 1)] == [[7], [3]]


@pytest.mark.parametrize("times", ["23:00,01:00", "24:00,25:00"])
def test_a_dates_night_does_not_replace_the_next_day(tmp_path, times):
    table = "terminal,date,from,to,slots per hour\nPier,Mon-Fri,08:00,09:00,1\n"
    table += f"Pier,2027-03-15,{times},4"
    found = quotas(read(tmp_path, yard("15 08:00", "16 18:00", table))[0])
    assert (found["16 00 to 16 01"], found["16 08 to 16 09"]) == (4, 1)
    assert "15 08 to 15 09" not in found


def test_a_date_without_waits_keeps_the_weeks(tmp_path):
    table = "terminal,date,from,to,quota,gate_wait_min\nPier,Mon-Fri,08:00,10:00,1,40\n"
    table += "Pier,2027-03-16,08:00,10:00,7,"
    [terminal] = read(tmp_path, yard("16 08:00", "16 18:00", table))[0].terminals
    assert terminal.gate_wait_min[terminal.quota.index(7)] == 40


@pytest.mark.parametrize(
    "usual",
    [
        "date,yard_opens,yard_closes\nMon-Fri,06:00,18:00",
        "yard_hours,06:00-18:00\n\ndate,yard_opens,yard_closes",
    ],
)
@pytest.mark.parametrize(
    ("hours", "tuesday"), [("07:00,09:00", ["16 07 to 16 09"]), ("closed,", [])]
)
def test_a_dates_yard_hours_replace_its_weekly_ones(tmp_path, usual, hours, tuesday):
    text = yard("15 08:00", "16 18:00", WEEK, f"{usual}\n2027-03-16,{hours}")
    problem, notes = read(tmp_path, text)
    assert short(yard_hours(problem)) == ["15 06 to 15 18", *tuesday]
    assert "the yard's hours for 2027-03-16 replace" in notes


def test_closed_days_alone_are_no_yard_hours(tmp_path):
    text = yard("15 08:00", "16 18:00", WEEK, "date,yard_opens,yard_closes\n2027-03-16,closed,")
    assert "says only when the yard is closed" in faults(tmp_path, text)[0]


@pytest.mark.parametrize(
    ("day", "heading", "expected"),
    [
        (19, "slots per hour", {"19 00 to 19 01": 1, "19 01 to 19 02": 1}),
        (19, "quota", {"19 00 to 19 02": 1}),
        (15, "quota", {"15 18 to 16 02": 1}),
    ],
)
def test_the_night_before_the_first_day_reaches_into_it(tmp_path, day, heading, expected):
    """Thursday's gate is open into Friday, but Sunday has none to be open into Monday."""
    table = f"terminal,day,from,to,{heading}\nPier,Mon-Thu,6 p.m.,2 a.m.,1"
    assert quotas(read(tmp_path, yard(f"{day} 00:30", f"{day} 06:00", table))[0]) == expected


@pytest.mark.parametrize(
    ("times", "hours"),
    [("00:00,00:00", 24), ("22:00,06:00", 8), ("18:00,09:00", 15), ("06:00,00:30", 18.5)],
)
def test_night_gates_are_read(tmp_path, times, hours):
    table = f"terminal,date,from,to,quota\nPier,2027-03-15,{times},4"
    problem, _ = read(tmp_path, yard("15 08:00", "16 12:00", table))
    [terminal] = problem.terminals
    begins, ends = problem.periods_of(terminal)[terminal.quota.index(4)]
    assert ends - begins == 60 * hours


@pytest.mark.parametrize("times", ["17:00,15:00", "15:00,15:00", "14:00,11:00", "00:30,00:15"])
@pytest.mark.parametrize(
    "table",
    [
        "terminal,date,from,to,quota\nPier,2027-03-15,{0},{1},4",
        "terminal,date,time,quota\nPier,Mon,{0}-{1},4",
        "terminal,date,{0}-{1}\nPier,2027-03-15,4",
    ],
)
def test_reversed_and_empty_periods_are_refused(tmp_path, times, table):
    found = faults(tmp_path, yard("15 08:00", "16 12:00", table.format(*times.split(","))))
    assert found[0].startswith(("row 7, ", "row 8, ")) and "the period ends" in found[0]


def test_reversed_yard_hours_are_refused(tmp_path):
    text = yard("15 08:00", "16 12:00", WEEK, "yard_hours,17:00-15:00")
    assert "ends before it starts" in faults(tmp_path, text)[0]
