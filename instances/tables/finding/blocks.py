"""Split a sheet into its tables, and the settings and titles around them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ....model import InputError
from ...documents import shown
from ..cells.units import unit_in
from ..sheets.sheet import Row, Sheet
from .header import FIELDS_IN_A_HEADER, Header, day_in, is_row_of_days
from .headings import SETTINGS
from .table import Findings, Table
from .vocabulary import Vocabulary

_ROWS_ABOVE_A_HEADER = 200


class Wanted(NamedTuple):
    """The tables to look for.

    Attributes
    ----------
    kind
        Tells from a header, and the row below it, what a table holds; None if it is no header.
    most_rows
        The limit for each kind.
    is_setting
        Whether a row that is set apart from a table is one of the settings, given that table and
        the settings so far.
    """

    vocabulary: Vocabulary
    kind: Callable[[Header, Row | None], str | None]
    most_rows: Mapping[str, int]
    is_setting: Callable[[Row, Table, Table], bool]


def tables_in(sheet: Sheet, wanted: Wanted, findings: Findings) -> list[Table]:
    """Return a table of the sheet's loose rows, which are settings and titles, and then the others.

    A table runs to the next header, which is looked for mainly after an empty row and any titles.
    """
    loose = Table(sheet, findings, SETTINGS, Header(wanted.vocabulary))
    tables = [loose]
    rows = _Rows(sheet.rows())
    apart: list[Row] | None = []  # The titles since an empty row; None once data has followed.
    for row in rows:
        table = tables[-1]
        if rows.follows_a_gap or (table is loose and apart is None):
            apart = []
        if _repeats_the_header(row, apart or (), table.header):
            continue
        may_be_a_header = apart is not None or _starts_with_headings(row, wanted)
        if may_be_a_header and (found := _table_at(row, rows, apart or [], tables, wanted)):
            tables.append(found)
            apart = None
        elif apart is not None and wanted.is_setting(row, table, loose):
            loose.body.append(row)
            apart = []
        else:
            table.body.append(row)
            may_be_a_title = table is loose or len(row.cells) == 1
            keeps = apart is not None and (may_be_a_title or _groups_columns(row, wanted))
            apart = [*(apart or ())[-2:], row] if keeps else None
            if table is loose and len(loose.body) >= _ROWS_ABOVE_A_HEADER:
                break
            if len(table.body) > (most := wanted.most_rows.get(table.kind, _ROWS_ABOVE_A_HEADER)):
                raise InputError(f"{sheet.place()}: has more rows than the limit of {most:,}")
    for (number, column), text in sheet.marks.struck_text.items():
        loose.at(number, column).note(f"left out {shown(text)}, which is struck out")
    return tables


class _Rows:
    """A sheet's rows, with a look at the next."""

    def __init__(self, rows: Iterator[Row]) -> None:
        self._rows = chain(rows, [None])
        self._number = 0
        self.next = next(self._rows)
        self.follows_a_gap = False

    def __iter__(self) -> Iterator[Row]:
        while (row := self.next) is not None:
            self.follows_a_gap = row.number > self._number + 1
            self._number = row.number
            self.next = next(self._rows)
            yield row

    def skip(self) -> None:
        next(iter(self), None)


def _table_at(
    row: Row, rows: _Rows, apart: list[Row], tables: list[Table], wanted: Wanted
) -> Table | None:
    """Begin a table if the row is a header, and take from around it what belongs to that."""
    header = _header(row, wanted)
    dated_or_grouped = bool(apart) and header.take_row_above(apart[-1])
    if (kind := wanted.kind(header, rows.next)) is None:
        return None
    loose = tables[0]
    before = tables[-1]
    del before.body[len(before.body) - len(apart) :]
    above = apart[:-1] if dated_or_grouped else apart
    loose.body += above
    for _ in range(2):
        if (below := rows.next) is None:
            break
        is_apart = below.number > header.number + 1
        begins_a_table = is_apart and wanted.kind(_header(below, wanted), None)
        if not begins_a_table and header.take_row_below(below):
            kind = wanted.kind(header, None) or kind
            rows.skip()
    titles: dict[int | None, str] = {title.number: title.text() for title in above}
    table = Table(loose.sheet, loose.findings, kind, header, titles)
    if header.units:
        converts = any(unit and unit.factor != "1" for unit in map(unit_in, header.units.values()))
        table.at(header.number + 1).note(f"{'read' if converts else 'ignored'} a row of units")
    return table


def _repeats_the_header(row: Row, titles: Sequence[Row], header: Header) -> bool:
    """Whether a table goes on under its header again, as on a new page or for another day."""
    for known in header.rows:
        if row.cells == known.cells:
            return not titles or (not header.days and all(day_in(title.text()) for title in titles))
    return False


def _groups_columns(row: Row, wanted: Wanted) -> bool:
    """Whether a row may stand over a header, with days or with titles such as "Import slots"."""
    return is_row_of_days(row) or all(map(wanted.vocabulary.find, row.cells.values()))


def _header(row: Row, wanted: Wanted) -> Header:
    return Header(wanted.vocabulary, row.number, dict(row.cells), [row])


def _starts_with_headings(row: Row, wanted: Wanted) -> bool:
    """A quick look, since it is taken at every row: data soon has a number or a time."""
    first = list(islice(row.cells.values(), FIELDS_IN_A_HEADER))
    for cell in reversed(first):
        if not isinstance(cell, str) or cell[0].isdigit():
            return False
    return len(first) == FIELDS_IN_A_HEADER and all(map(wanted.vocabulary.find, first))
