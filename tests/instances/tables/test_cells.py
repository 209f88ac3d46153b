"""Single cells: numbers, times, and names that must stay text."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from draybench.instances.encoding import decode
from draybench.instances.tables.cells import numbers, times
from draybench.instances.tables.cells.dates import Dates
from draybench.instances.tables.sheets.escaping import escape, restore

MARCH_2 = date(2026, 3, 2)


@pytest.mark.parametrize(
    ("cell", "day", "minutes"),
    [
        ("24:00", None, 1440),
        ("26:30:00", None, 1590),
        ("12:15 AM", None, 15),
        ("12:15 p.m.", None, 735),
        ("8\u202fPM", None, 1200),
        ("8h30", None, 510),
        ("下午3:05", None, 905),
        ("８：３０", None, 510),
        ("8点30分", None, 510),
        (0.75, None, 1080),
        ("1.083333333", None, 1560),
        ("1900-01-01 02:00", None, 1560),
        ("1904-01-02 00:00", None, 1440),
        (46083.25, MARCH_2, 360),
        ("2026-03-02T06:00:00", MARCH_2, 360),
        ("2026-03-01 24:00", MARCH_2, 0),
        ("2026/3/2 6:00", MARCH_2, 360),
        ("2026年3月2日 6:00", MARCH_2, 360),
        ("Mon, 2 March 2026 06:00", MARCH_2, 360),
        ("Mar 2, 2026 6:00 AM", MARCH_2, 360),
        ("02-Mar-26 06:00", MARCH_2, 360),
        ("3/3/26 06:00", date(2026, 3, 3), 360),
        ("3/25/2026 06:00", date(2026, 3, 25), 360),
        ("0600", None, 360),
        ("12 Noon", None, 720),
        (1630.0, None, 990),
        ("0600 hrs", None, 360),
        ("02MAR26 0600", MARCH_2, 360),
        ("2026-03-02 (Mon) 06:00", MARCH_2, 360),
        ("06:00 2026-03-02", MARCH_2, 360),
        ("2026-03-02T06:00:00.000Z", MARCH_2, 360),
        ("2026-03-02T06:00-08:00", MARCH_2, 360),
        ("2026-03-02 06:00 +0530", MARCH_2, 360),
        ("Mar 2, 2026 at 6:00 AM PST", MARCH_2, 360),
    ],
)
def test_spellings_of_a_time(cell, day, minutes):
    """Each spelling gives its date, if it has one, and its minutes after midnight."""
    assert times.parts(cell, Dates()).moment() == (day, minutes)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("8", "could be hours, minutes or days"),
        ("8.30", "could be hours, minutes or days"),
        ("0.30", "could be hours, minutes or days"),
        (480.0, "could be hours, minutes or days"),
        ("8:60", "must be a time"),
        ("soon", "must be a time"),
        ("08:00:30", "whole minute"),
        ("14:00 AM", "12-hour clock"),
        ("02/03/2026 08:00", "day or the month first"),
        ("2026-02-30 08:00", "is not a date"),
        ("0026-02-03 08:00", "likely year"),
        ("3/25 08:00", "has no year"),
        ("2026-03-02 08:00-10:00", "must be a time"),
    ],
)
def test_doubtful_times_are_refused(cell, cause):
    """A time that could mean two things, or nothing, is an error that says why."""
    with pytest.raises(ValueError, match=cause):
        times.parts(cell, Dates()).moment()


@pytest.mark.parametrize(
    ("cell", "start", "length"),
    [
        ("08:00-10:00", 480, 120),
        ("22:00 – 00:00", 1320, 120),
        ("8:00 AM to 8:30 AM", 480, 30),
        ("0800~0830", 480, 30),
        ("2026-03-02 23:00-2026-03-03 01:00", 1380, 120),
        ("2026-03-02 08:00", 480, None),
        ("1900-01-01 02:00", 1560, None),
    ],
)
def test_a_heading_may_give_the_end_too(cell, start, length):
    """A range gives the period's length, also across midnight."""
    first, last = times.span(cell, Dates())
    assert (first.minutes, last and times.length_min(first.moment(), last)) == (start, length)


@pytest.mark.parametrize(
    ("parse", "cell", "mark", "value"),
    [
        (numbers.amount, "12,5", ".", 12.5),
        (numbers.amount, "1,250", ",", 1.25),
        (numbers.amount, "1.234,5", None, 1234.5),
        (numbers.amount, "1 234.5", None, 1234.5),
        (numbers.amount, "1e-07", ".", 1e-7),
        (numbers.count, "1,250", None, 1250),
        (numbers.count, "1.000", ",", 1000),
        (numbers.count, "1.000", ".", 1),
        (numbers.count, "７８", None, 78),
        (numbers.count, 2.9999999999999996, None, 3),
    ],
)
def test_spellings_of_a_number(parse, cell, mark, value):
    """The table's decimal mark decides only what the cell itself leaves open."""
    assert parse(cell, mark) == value


@pytest.mark.parametrize(
    ("parse", "cell", "cause"),
    [
        (numbers.amount, "1,250", "could be 1.25 or 1250"),
        (numbers.count, "1.000", "could be 1 or 1000"),
        (numbers.count, "2.5", "whole number"),
        (numbers.count, "-1", "at least 0"),
        (numbers.amount, "1e999", "at most"),
        (numbers.amount, "nan", "must be a number"),
        (numbers.amount, "1_000", "must be a number"),
        (numbers.amount, "12 miles", "must be a number"),
    ],
)
def test_doubtful_numbers_are_refused(parse, cell, cause):
    """With no decimal mark to go by, three digits after a mark are ambiguous."""
    with pytest.raises(ValueError, match=cause):
        parse(cell, None)


@given(st.text("'=+-@ \t\r\u200b0.e1a", min_size=1, max_size=5))
def test_escaping_is_undone_and_stops_formulas(name):
    """Any name comes back from its escaped form, which never starts as a formula does."""
    assert restore(escape(name)) == name
    assert escape(name)[0] not in "=+-@\t\r"


@pytest.mark.parametrize("name", ["Pier A", "'t Hoen", "101", "2026-001", "08:00", "洋山港"])
def test_ordinary_names_are_written_as_they_are(name):
    """Only names at risk get an apostrophe, and a name's own apostrophe stays."""
    assert escape(name) == restore(name) == name


@pytest.mark.parametrize("name", ["007", "1e3", "1-2", "MAR1", "true", "123456789012345678"])
def test_names_that_excel_would_convert_are_marked(name):
    """Excel would turn these into numbers, dates or truth values."""
    assert escape(name) == f"'{name}"


@pytest.mark.parametrize(
    ("name", "encoding", "called"),
    [
        *(
            (name, "gbk", "GBK")
            for name in ("洋山", "A区", "T1码头", "外高桥二期", "港", "盐田Pier")
        ),
        *(
            (name, "cp1252", "Windows-1252")
            for name in (
                "Müller",
                "Größe",
                "Estação",
                "Jetée",
                "Quai à l’est",
                "Århus",
                "Ñu",
                "5 €",
            )
        ),
    ],
)
def test_one_name_is_enough_to_tell_the_code_page(name, encoding, called):
    """GBK and Windows-1252 often both decode a file; the likelier wins, and a note says which."""
    notes = []
    text = f"order,terminal\n{name},{name}\n"
    assert decode(text.encode(encoding), "yard.csv", notes.append) == text
    assert f"read as {called}" in notes[0]
