"""Open a file of tables: as a workbook, or as text with the delimiter that shows a header."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice, takewhile
from typing import NamedTuple

from ....model import InputError
from ...documents import shown
from ...encoding import OnNote, decode
from ..cells.words import key_of
from ..sheets.csv_file import csv_sheets
from ..sheets.sheet import Cell, Sheet, text_of
from .blocks import Wanted, tables_in
from .header import Header
from .headings import (
    COLUMN_NAMES,
    ORDER_COLUMN_NAMES,
    ROSTER_COLUMN_NAMES,
    SETTING_NAMES,
    TRIP_COLUMN_NAMES,
)
from .table import Findings, Table, listed
from .vocabulary import IGNORE, INFO_MARK, heading_key

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Opened(NamedTuple):
    """A workbook's sheets, or a text's one sheet as each delimiter would split it."""

    source: str
    sheets: list[Sheet]
    is_text: bool

    def tables_in_text(self, wanted: Wanted) -> list[Table]:
        """Return the tables under the first delimiter that gives any."""
        errors = []
        for sheet in self.sheets:
            try:
                if len(tables := tables_in(sheet, wanted, Findings(self.source))) > 1:
                    return tables
            except InputError as error:  # Quotes can pair up wrongly under the wrong delimiter.
                errors.append(error)
        if errors:
            raise errors[0]
        return []

    def unknown_header(self) -> str:
        """Advise on the widest of the first rows, which may be a header in unknown words."""
        widest: list[str] = []
        for sheet in self.sheets[: None if self.is_text else 1]:
            try:
                rows = [list(map(text_of, row.cells.values())) for row in islice(sheet.rows(), 20)]
            except InputError:
                continue
            widest = max([widest, *rows], key=len)
        if not widest:
            return ""
        return f"; if it has the {listed('heading', map(shown, widest))}, {say_what('terminal')}"


def open_tables(source: str, content: bytes, on_note: OnNote, encoding: str | None) -> Opened:
    """Open a CSV file or a workbook, whatever its suffix says."""
    if content.startswith(_OLD_EXCEL):
        cause = "is an .xls workbook or has a password; save it as .xlsx without one, or as .csv"
        raise InputError(f"{source}: {cause}")
    if content.startswith(_ZIP):
        from ..sheets.excel_file import excel_sheets

        return Opened(source, excel_sheets(content, source), False)
    if not content.strip():
        raise InputError(f"{source}: is empty")
    return Opened(source, csv_sheets(decode(content, source, on_note, encoding), source), True)


def the_one(tables: list[Table], kind: str) -> Table | None:
    """Return the only table of a kind. Of several, that is the one on the sheet of that name."""
    tables = [table for table in tables if table.kind == kind]
    tables = [table for table in tables if is_named(table.sheet, kind)] or tables
    if len(tables) < 2:
        return next(iter(tables), None)
    first, second, *_ = tables
    if first.sheet is second.sheet:
        cause = f"begins a second table of {kind.lower()}, after row {first.header.number}"
        advice = "join the two, with a column date if they are for different days"
        raise InputError(f"{second.at_header()}: {cause}; {advice}")
    raise InputError(
        f"{first.sheet.source}: sheets {first.sheet.name} and {second.sheet.name} both hold such a "
        f"table; name the one to read {kind}"
    )


def is_named(sheet: Sheet, name: str) -> bool:
    """Whether a worksheet has that name, in any letter case."""
    return key_of(sheet.name or "") == key_of(name)


def check_renames(renames: Mapping[str, str]) -> None:
    """Raise an `InputError` unless each of a user's headings is given a known meaning."""
    vocabularies = (
        ORDER_COLUMN_NAMES,
        COLUMN_NAMES,
        ROSTER_COLUMN_NAMES,
        SETTING_NAMES,
        TRIP_COLUMN_NAMES,
    )
    faults = []
    for theirs, ours in renames.items():
        known = any(vocabulary.find(ours) for vocabulary in vocabularies)
        if not (known or key_of(ours) == IGNORE or Header(COLUMN_NAMES).is_timed(ours)):
            hint = next(filter(None, (each.hint(ours, 0.7) for each in vocabularies)), None)
            hint = hint or f"; the columns are {', '.join(ORDER_COLUMN_NAMES.spellings)}"
            faults.append(f"--column {shown(theirs)}: {shown(ours)} is no column or setting{hint}")
    if faults:
        raise InputError(*faults)


def refuse_absent_headings(renames: Mapping[str, str], files: list[Opened]) -> None:
    """Raise an `InputError` for each of a user's headings that stands nowhere in some files."""
    absent = {heading_key(theirs): f"{theirs}={ours}" for theirs, ours in renames.items()}
    for sheet in (sheet for opened in files for sheet in opened.sheets):
        with suppress(InputError):  # Quotes can pair up wrongly under the wrong delimiter.
            above: dict[int, Cell] = {}
            for row in takewhile(lambda _: absent, sheet.rows()):
                title = ""
                for column, cell in row.cells.items():  # A heading may take two rows.
                    title = text_of(above.get(column, title))
                    absent.pop(heading_key(cell), None)
                    absent.pop(heading_key(f"{title} {text_of(cell)}"), None)
                above = row.cells
    if absent:
        raise InputError(
            *(f"{no_effect(each)}, as no table has that heading" for each in absent.values())
        )


def no_effect(rename: str) -> str:
    """Begin the message about a rename, such as ``Load=containers``, that changes nothing."""
    return f"--column {shown(rename)} has no effect"


def say_what(name: str) -> str:
    """Advise how to give an unknown heading its meaning."""
    return f'say what a heading means with --column "Their heading={name}"'


def say_ignore(heading: str) -> str:
    """Advise how to have a column passed over."""
    return f'to plan without it, pass --column "{heading}=ignore" or end its heading in {INFO_MARK}'
