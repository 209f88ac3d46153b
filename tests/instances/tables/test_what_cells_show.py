"""A workbook is read as it looks: without struck-out text, and with its formats' units."""

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from draybench.instances import load
from support.tables import YARD, faults, read, rows_of, typed, workbook

STRUCK, STANDING = InlineFont(strike=True), InlineFont(strike=False)


def with_cell(reference, *parts, text=YARD):
    """A workbook with one cell of rich text, in which a part that starts with ~ is struck out."""
    book = workbook(rows_of(text))
    blocks = [TextBlock(STRUCK if p[0] == "~" else STANDING, p.lstrip("~")) for p in parts]
    book.active[reference] = CellRichText(blocks)
    return book


def counts(problem):
    return {order.name: order.containers for order in problem.orders}


@pytest.mark.parametrize(
    ("reference", "parts", "expected"),
    [
        ("C3", ["~4", "2"], {"Aurora": 3, "Borealis": 2, "Cygnus": 2}),
        ("A3", ["~Borealis", " Draco"], {"Aurora": 3, "Draco": 4, "Cygnus": 2}),
        ("A3", ["~Bore", "~alis", " "], {"Aurora": 3, "Cygnus": 2}),
    ],
)
def test_struck_out_text_is_left_out(tmp_path, reference, parts, expected):
    problem, notes = read(tmp_path, with_cell(reference, *parts))
    assert counts(problem) == expected
    assert "row 3" in notes and "struck" in notes


def test_a_struck_out_number_among_others(tmp_path):
    text = (
        YARD.replace("containers", "container").replace(",4,0", ",TBA,0").replace(",2,09", ",,09")
    )
    book = with_cell("C2", "ABCU1000011, ", "~ABCU1000027", ", ABCU1000032", text=text)
    problem, notes = read(tmp_path, book)
    assert list(counts(problem))[:2] == ["Aurora ABCU1000011", "Aurora ABCU1000032"]
    assert "left out 'ABCU1000027', which is struck out" in notes


def test_a_first_run_has_the_cells_own_font(tmp_path):
    """That is how Excel stores a cell whose beginning is struck out."""
    book = workbook(rows_of(YARD))
    book.active["A3"] = CellRichText("Borealis", TextBlock(InlineFont(), " Draco"))
    book.active["A3"].font = Font(strike=True)
    assert list(counts(read(tmp_path, book)[0])) == ["Aurora", "Draco", "Cygnus"]


def test_shared_strings_too(tmp_path):
    """Excel keeps them in a part of their own, as XlsxWriter does."""
    with xlsxwriter.Workbook(path := tmp_path / "yard.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows_of(YARD)):
            sheet.write_row(number, 0, map(typed, row))
        sheet.write_rich_string("C3", book.add_format({"font_strikeout": True}), "4", " 2")
        sheet.write_rich_string("A2", "Au", book.add_format({"bold": True}), "rora")
    assert counts(load(path)) == {"Aurora": 3, "Borealis": 2, "Cygnus": 2}


def formatted(reference, value, code) -> openpyxl.Workbook:
    book = workbook(rows_of(YARD))
    book.active[reference] = value
    book.active[reference].number_format = code
    return book


@pytest.mark.parametrize(
    ("value", "code", "km"),
    [
        (12, '0" mi"', 19.312128),
        (12, r"0.0\ \m\i", 19.312128),
        (12, '#,##0.0 "Miles"_);[Red]-0.0', 19.312128),
        (12, '"mi "General', 19.312128),
        (1.125, '0.000" km"', 1.125),
        (12, '0.0" approx."', 12),
    ],
)
def test_a_distance_has_the_unit_of_its_format(tmp_path, value, code, km):
    assert read(tmp_path, formatted("F2", value, code))[0].terminals[0].distance_km == km


@pytest.mark.parametrize(
    ("value", "code", "minutes"), [(1, '0" h"', 60), (1.5, '0.0 "hrs"', 90), (20, '0" min"', 20)]
)
def test_a_wait_has_the_unit_of_its_format(tmp_path, value, code, minutes):
    assert read(tmp_path, formatted("H2", value, code))[0].terminals[0].handling_min[0] == minutes


@pytest.mark.parametrize(
    ("reference", "code"), [("H2", '0" sec"'), ("F2", '0" m"'), ("F2", '0" h"')]
)
def test_a_unit_that_is_not_converted_is_refused(tmp_path, reference, code):
    assert "must be a number, not '90 " in faults(tmp_path, formatted(reference, 90, code))[0]
