"""Find the table in a file: its encoding, delimiter or sheet, and its header."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...model import InputError
from ..encoding import OnNote, decode
from .csv_file import csv_sheets
from .headings import Vocabulary, key_of
from .sheet import Row, Sheet
from .table import Table

_ROWS_ABOVE_HEADER = 200
_FIELDS_IN_A_HEADER = 3
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Wanted(NamedTuple):
    """A kind of table: the sheet to prefer, its headings, an example header, and its most rows."""

    sheet: str
    vocabulary: Vocabulary
    example: str
    rows: int


def find_table(
    path: Path, content: bytes, wanted: Wanted, on_note: OnNote, encoding: str | None
) -> Table:
    """Return the one table of its kind in a CSV file or workbook, whatever the suffix says."""
    source = str(path)
    if content.startswith(_OLD_EXCEL):
        cause = "is an .xls workbook or has a password; save it as .xlsx without one, or as .csv"
        raise InputError(f"{source}: {cause}")
    if content.startswith(_ZIP):
        table = _in_workbook(content, source, wanted)
    else:
        table = _in_text(decode(content, source, on_note, encoding), source, wanted)
    if table is None:
        cause = f"has no header row with columns such as {wanted.example}"
        raise InputError(f"{source}: {cause if content.strip() else 'is empty'}")
    return table


def _in_text(text: str, source: str, wanted: Wanted) -> Table | None:
    errors = []
    for sheet in csv_sheets(text, source):
        try:
            if table := _in_sheet(sheet, wanted):
                return table
        except InputError as error:  # Quotes can pair up wrongly under the wrong delimiter.
            errors.append(error)
    if errors:
        raise errors[0]
    return None


def _in_workbook(content: bytes, source: str, wanted: Wanted) -> Table | None:
    from .excel_file import excel_sheets

    sheets = excel_sheets(content, source)
    named = [sheet for sheet in sheets if key_of(sheet.name or "") == key_of(wanted.sheet)]
    for candidates in (named, sheets):
        tables = list(islice(filter(None, (_in_sheet(sheet, wanted) for sheet in candidates)), 2))
        if len(tables) > 1:
            first, second = (table.sheet.name for table in tables)
            raise InputError(
                f"{source}: sheets {first} and {second} both hold such a table; "
                f"name the one to read {wanted.sheet}"
            )
        if tables:
            tables[0].other_sheets = [s.name or "" for s in sheets if s is not tables[0].sheet]
            return tables[0]
    return None


def _in_sheet(sheet: Sheet, wanted: Wanted) -> Table | None:
    rows = sheet.rows()
    above = []
    for row in islice(rows, _ROWS_ABOVE_HEADER):
        if len(_fields(row, wanted)) >= _FIELDS_IN_A_HEADER:
            body = _body(sheet, rows, wanted)
            # A header can take two rows: merged down beside group titles, or in two languages.
            if body and len(_fields(body[0], wanted)) >= _FIELDS_IN_A_HEADER:
                lower = body.pop(0)
                row = lower._replace(cells=row.cells | lower.cells)
            return Table(sheet, above, row, [r for r in body if r.cells != row.cells])
        above.append(row)
    return None


def _fields(row: Row, wanted: Wanted) -> set[str | None]:
    return set(map(wanted.vocabulary.field, row.cells.values())) - {None}


def _body(sheet: Sheet, rows: Iterator[Row], wanted: Wanted) -> list[Row]:
    body = list(islice(rows, wanted.rows + 1))
    if len(body) > wanted.rows:
        raise InputError(f"{sheet.place()}: has more rows than the limit of {wanted.rows:,}")
    return body
