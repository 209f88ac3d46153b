"""Priorities, the columns that are for people alone, and those that must not be dropped."""

import pytest

from draybench.instances import InputError, load, save
from draybench.instances.files import refuse_unused_columns
from support.tables import (
    DAY,
    appointments,
    board,
    boxes,
    faults,
    places,
    read,
    rows_of,
    workbook,
    write,
)


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Priority", ("5", "", "2"), [5, 0, 2]),
        ("Priority", ("HOT!", "Normal", "-"), [1, 0, 0]),
        ("Prio", ("Low", "", "High", "Urgent", "Critical"), [0, 1, 2, 3, 4]),
        ("Urgency", ("1 - High", "2 - Medium", "3 - Low"), [2, 1, 0]),
        ("Priority", ("P1", "P2", ""), [2, 1, 0]),
        ("Priority", ("B", "A", "low priority"), [2, 3, 0]),
        ("Priority (1 = high)", ("1", "3", ""), [2, 1, 0]),
        ("Hot?", ("Y", "N", "x", "TRUE"), [1, 0, 1, 1]),
        ("Must go today", ("yes", ""), [1, 0]),
        ("Flag", ("", "RUSH"), [0, 1]),
        ("Priority,Hot", ("high,", ",yes", ","), [1, 2, 0]),
        ("优先级", ("加急", "普通"), [1, 0]),
    ],
)
def test_priorities(tmp_path, heading, cells, expected):
    problem, _ = read(tmp_path, board(boxes(heading, *cells)))
    assert [order.priority for order in problem.orders] == expected


def test_a_note_says_which_way_numbers_go(tmp_path):
    _, notes = read(tmp_path, board(boxes("Priority,Notes", "1,", "2,Call first; urgent")))
    assert "'2', '1', the rest, in that order; if 1 goes first, pass --column" in notes
    assert "gives no priority, despite a word of urgency in row 3" in notes


@pytest.mark.parametrize(
    ("heading", "cells", "looks_like"),
    [
        ("Delivery Appt", (f"{DAY} 12:00", ""), "an appointment"),
        ("Scheduled", ("12:00", ""), "an appointment"),
        ("Zeitfenster", ("12:00-13:00", ""), "an appointment"),
        ("Customer priority", ("Gold", ""), "a priority"),
        ("Import?", ("Y", "N"), "a move"),
        ("Job kind", ("Pick up", "Drop"), "a move"),
        ("Driver", ("Driver A", ""), "their own trucks or drivers"),
    ],
)
def test_a_column_that_would_change_the_plan_is_refused(tmp_path, heading, cells, looks_like):
    """It can be passed over on the command line or in the file, and is then kept for people."""
    text = board(boxes(heading, *cells))
    (fault,) = faults(tmp_path, text)
    assert fault.startswith(f"row 1, column D ({heading})")
    assert looks_like in fault
    problem = load(write(tmp_path, text), columns={heading: "ignore"})
    assert problem.details["ABCU1000011"] == {heading: cells[0]}
    assert read(tmp_path, board(boxes(f"{heading} (info)", *cells)))[0].details == problem.details


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Driver", ""), ("Delivery Appt", "TBD"), ("Importer", "Acme"), ("ETD", f"{DAY} 22:00")],
)
def test_other_columns_are_not_refused(tmp_path, heading, cell):
    assert read(tmp_path, board(boxes(heading, cell)))[0].containers == 1


@pytest.mark.parametrize("sheet", ["Appointments", "Roster"])
def test_a_sheet_that_would_change_the_plan_is_refused(tmp_path, sheet):
    book = workbook(rows_of(board(boxes("Size", "40HC"))))
    book.create_sheet(sheet).append(["Wer", "Wann"])
    assert faults(tmp_path, book)[0].startswith(f"sheet {sheet}: looks like")
    book[sheet].sheet_state = "hidden"
    assert read(tmp_path, book)[0].containers == 1


def test_details_are_kept_as_shown_and_survive_converting(tmp_path):
    headings = "Booking,Move,Customer,Seal,Appt,Appt #"
    orders = boxes(headings, "B7,Drop Empty,=Acme,42,12:00,7001", "B7,Export,,,,")
    book = workbook(rows_of(board(orders, settings="cut_off_margin_min,30\n")))
    book.active["F2"].data_type = "s"
    book.active["G2"].number_format = "00000"
    problem, _ = read(tmp_path, book)
    both = {"Booking": "B7", "Real cut-off": f"{DAY} 18:00"}
    first = {"Move": "Drop Empty", "Customer": "=Acme", "Seal": "00042", "Appt #": "7001"}
    assert problem.details == {"B7 ABCU1000011": both | first, "B7 ABCU1000021": both}
    for name in ("copy.csv", "copy.xlsx"):
        save(problem, tmp_path / name)
        copy = load(tmp_path / name)
        assert (copy, copy.details) == (problem, problem.details)


@pytest.mark.parametrize(
    ("headings", "cells", "columns"),
    [
        ("Available,Appt", "1,12:00", {"Available": "containers"}),
        ("From", "12:00", {"From": "appointment"}),
        ("Date,Appt", "2027-01-01,12:00", {"Date": "ignore"}),
    ],
)
def test_a_rename_is_for_the_table_that_lacks_the_column(tmp_path, headings, cells, columns):
    problem = load(write(tmp_path, board(boxes(headings, cells))), columns=columns)
    assert appointments(problem) == [f"{DAY} 12:00 to {DAY} 13:00"]
    assert list(places(problem).values()) == [2, 2]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Urgency": "priority"}, "no table has that heading"),
        ({"Size": "loading_min"}, "this table has no use for such a column"),
    ],
)
def test_a_rename_with_no_effect_is_an_error(tmp_path, columns, cause):
    with pytest.raises(InputError, match=f"has no effect, as {cause}"):
        load(write(tmp_path, board(boxes("Size", "40HC"))), columns=columns)


def test_a_rename_may_be_for_any_of_a_commands_files(tmp_path):
    files = ["paper", write(tmp_path, "Lkw,order,period,start\n"), None]
    with pytest.raises(InputError) as raised:
        refuse_unused_columns(files, {"Lkw": "truck", "Nr": "order"})
    assert raised.value.faults == (
        "--column 'Nr=order' has no effect, as no table has that heading",
    )


def test_a_fault_that_repeats_is_reported_once(tmp_path):
    cells = ("soon", "later", "soon", "x1", "hot", "whenever")
    (fault,) = faults(tmp_path, board(boxes("Priority", *cells)))
    assert fault.startswith("row 2, column D (Priority): 'soon' is no priority")
    assert fault.endswith("likewise in rows 3 to 5, 7")
