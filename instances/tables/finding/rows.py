"""Which of a table's rows are data: not totals, remarks, or rows that were called off."""

from collections.abc import Callable, Collection
from itertools import compress

from ...documents import shown
from ..cells.numbers import is_number
from ..cells.words import CANCELLED, MENTIONS_CANCELLING, TOTALS, YES, key_of
from ..sheets.sheet import Cell, Row, text_of
from .table import Table, listed


def data_rows(table: Table, telling: Collection[int]) -> list[Row]:
    """Return the rows with data in the used columns, and note those that are passed over.

    A row with anything in a ``telling`` column is data, even if its name is "Total".
    """
    rows = [row for row in table.body if not table.used.isdisjoint(row.cells)]
    rows = rows[: len(rows) - _count_remarks(table, rows)]
    rows = without_totals(table, rows, lambda row: _is_total(row, telling))
    if hidden := [row.number for row in rows if row.number in table.sheet.marks.hidden_rows]:
        table.note(f"read the hidden {listed('row', hidden)} too; delete a row to leave it out")
    return rows


def without_totals(table: Table, rows: list[Row], is_total: Callable[[Row], bool]) -> list[Row]:
    """Return the rows that are no totals, and note the others."""
    totals = {row.number for row in rows if is_total(row)}
    for number in sorted(totals):
        table.at(number).note("ignored a row of totals")
    return [row for row in rows if row.number not in totals]


def is_totals_label(cell: Cell) -> bool:
    """Whether a cell says "Total", alone or as in "Total containers" and "Pier A total"."""
    words = text_of(cell).split() or [""]
    return any(key_of(text) in TOTALS for text in (cell, words[0], words[-1]))


def called_off(table: Table, rows: list[Row], naming: Collection[int]) -> set[int]:
    """Return the numbers of the rows that are struck out or cancelled, and note them.

    A row is struck out if all of it is, or the first of the ``naming`` cells that it has.
    """
    struck = _struck_out(table, rows, naming) if table.sheet.marks.struck_out else []
    status = table.use("status")
    flag = table.use("cancelled")
    counts = table.columns.get("containers", ())
    read_otherwise = table.used - {status, flag, *counts}
    unread = set().union(*(row.cells for row in rows)) - read_otherwise - table.ignored_columns()
    cancelled = sorted({n for i in unread for n in _cancelled_in(rows, i, is_flag=i == flag)})
    for why, numbers in (("struck-out", struck), ("cancelled", cancelled)):
        if numbers:
            table.note(f"left out the {why} {listed('row', numbers)}")
    off = {*struck, *cancelled}
    for column in sorted(unread - {status, *counts} | {*naming}):
        _note_doubts(table, [row for row in rows if row.number not in off], column)
    return off


def note_columns(table: Table) -> None:
    """Name the columns that were read under another word than ours, and those that were not."""
    renamed = [
        f"{table.heading(column)} as {field}"
        for field, columns in table.columns.items()
        for column in table.used.intersection(columns)
        if not _is_plainly(field, key_of(table.header.cells[column]))
    ]
    if renamed:
        table.note(f"read {', '.join(renamed)}")
    filled = set().union(*(row.cells for row in table.body))
    if unused := sorted((filled | table.header.cells.keys()) - table.used):
        table.note(f"ignored {listed('column', table.described(unused), 40)}")


def _is_plainly(field: str, heading: str) -> bool:
    """Whether a heading has our word for its field, or is one of the template's."""
    return field.partition("_")[0] in heading or heading in ("from", "to")


def _cancelled_in(rows: list[Row], column: int, is_flag: bool) -> list[int]:
    """Return the rows that a column calls off. One that is headed "Cancelled" may just say yes."""
    words = {
        cell
        for cell in {row.cells.get(column, "") for row in rows}
        if CANCELLED.match(text_of(cell)) or (is_flag and key_of(cell) in (*YES, "x"))
    }
    return [row.number for row in rows if row.cells.get(column) in words] if words else []


def _note_doubts(table: Table, rows: list[Row], column: int) -> None:
    """A remark such as "replaces cancelled 123" cancels nothing, and nor does an order's name."""
    cells = [str(row.cells.get(column)) for row in rows]
    if MENTIONS_CANCELLING.search(" ".join(cells)):
        doubtful = compress((row.number for row in rows), map(MENTIONS_CANCELLING.search, cells))
        table.at(None, column).note(
            f"kept {listed('row', doubtful)}, despite a word of cancelling; to leave a row out, "
            "set its status to cancelled"
        )


def _struck_out(table: Table, rows: list[Row], naming: Collection[int]) -> list[int]:
    whole = []
    for row in rows:
        filled = [column for column in row.cells if column in table.used]
        struck = [i for i in filled if (row.number, i) in table.sheet.marks.struck_out]
        if struck == filled or next((i for i in naming if i in row.cells), None) in struck:
            whole.append(row.number)
            continue
        for column in struck:
            table.at(row.number, column).note("is struck out, but was read; correct or clear it")
    return whole


def _is_total(row: Row, telling: Collection[int]) -> bool:
    for column in telling:
        if column in row.cells and not _may_be_a_label(row.cells[column]):
            return False
    return any(map(_may_be_a_label, row.cells.values()))


def _may_be_a_label(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and is_totals_label(cell)


def _count_remarks(table: Table, rows: list[Row]) -> int:
    """Count the last rows, if each is one piece of text that a half-typed order would not be."""
    first = len(rows)
    while first and _is_lone_text(rows[first - 1]):
        first -= 1
    for index in range(first, len(rows)):
        previous = rows[index - 1] if index else table.header.rows[-1]
        (cell,) = rows[index].cells.values()
        set_apart = rows[index].number > previous.number + 1 or _is_total(previous, ())
        if set_apart or len(text_of(cell).split()) > 3 or text_of(cell).startswith("#"):
            for row in rows[index:]:
                remark = shown(text_of(*row.cells.values()))
                table.at(row.number).note(f"ignored {remark}, under the table")
            return len(rows) - index
    return 0


def _is_lone_text(row: Row) -> bool:
    return len(row.cells) == 1 and not is_number(*row.cells.values())
