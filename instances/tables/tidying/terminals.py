"""Gather each terminal's figures and quotas, from whichever tables name it."""

from collections.abc import Iterable
from typing import NamedTuple

from ...documents import shown
from ..cells.moves import Move
from ..cells.values import PLACES, Conventions
from ..cells.words import folded, name
from ..finding.header import BY_PERIOD
from ..finding.headings import ORDERS
from ..finding.rows import called_off, data_rows
from ..finding.table import Place, Table
from ..sheets.sheet import Cell, Row
from .conventions import column_parser
from .moments import RowTimes
from .move_columns import MoveColumns
from .tidy import Days, Given, TerminalRows, field_for
from .timed_columns import TimedColumns, disagree

FIGURES = ("distance_km", *BY_PERIOD, "own_periods")


class TerminalRow(NamedTuple):
    """A row that names a terminal. One that is called off gives only what no other row does."""

    terminal: str
    row: Row
    days: Days = None
    is_called_off: bool = False
    move: Move = Move()


class Terminals:
    """The terminals so far, by name."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._spellings: dict[str, tuple[str, Table]] = {}
        self._cells: dict[Place, Cell] = {}
        self.by_name: dict[str, TerminalRows] = {}

    def name_in(self, table: Table, row: Row, above: str | None, declares: bool) -> str | None:
        """Return the terminal that a row names. A row that ``declares`` one keeps its spelling."""
        column = table.columns["terminal"][0]
        if column not in row.cells and above is not None:
            # This is how a merged cell looks once it is saved as CSV.
            if table.kind == ORDERS:
                remark = f"is empty, so taken as {above}, from the row above"
                table.at(row.number, column).note(remark)
            else:
                table.at(None, column).note("an empty cell is taken as the one above it")
            return above
        written = table.read(row, column, name)
        if written is None or written in self.by_name:
            return written
        known, source = self._spellings.setdefault(folded(written), (written, table))
        if known == written or (declares and source is table):
            return written
        table.at(None, column).note(f"{shown(written)} is taken as {shown(known)}")
        return known

    def known(self, cell: Cell) -> str | None:
        """Return the terminal that a heading or a title names."""
        text = name(str(cell)[:200] if isinstance(cell, str) else cell)
        return text if text in self.by_name else self._spellings.get(folded(text), [None])[0]

    def add(self, terminal: str, place: Place) -> TerminalRows:
        """Return a terminal, which is new unless another row has named it."""
        if terminal not in self.by_name:
            self.by_name[terminal] = TerminalRows(terminal, place)
        return self.by_name[terminal]

    def read_table(self, table: Table, timed: TimedColumns) -> None:
        """Read a table with a row for each terminal, or for each terminal and date."""
        use_figures(table, timed)
        days = RowTimes(table, self._conventions) if timed.lack_dates else None
        table.use("terminal")
        has_places = not {*table.columns, *timed.fields}.isdisjoint(PLACES)
        moves = MoveColumns(table) if has_places else None
        rows = data_rows(table, table.columns.get("distance_km", ()))
        off = called_off(table, rows, table.columns_of("terminal"))
        found = []
        terminal = None
        for row in rows:
            terminal = self.name_in(table, row, terminal, declares=True)
            day = days and days.day(row)
            if terminal and row.number not in off:
                move = moves.of_places(row) if moves else Move()
                known = self.add(terminal, table.at(row.number))
                known.keeps_quota_for_exports |= move.direction == "export"
                found.append(TerminalRow(terminal, row, day, move=move))
        self.read_figures(table, found, FIGURES)
        self.read_timed(table, found, timed)

    def read_figures(self, table: Table, rows: list[TerminalRow], fields: Iterable[str]) -> None:
        """Read the used columns that hold for all of a terminal's periods."""
        for field in fields:
            if (column := table.columns.get(field, [-1])[0]) not in table.used:
                continue
            parse = column_parser(table, column, field, self._conventions)
            merged = table.sheet.marks.merged
            filled = [e for e in rows if column in e.row.cells or (e.row.number, column) in merged]
            filled.sort(key=lambda each: each.is_called_off)
            for terminal, row, _, is_called_off, move in filled:
                figures = self.by_name[terminal].figures
                if is_called_off and field in figures:
                    continue
                given = Given(table.read(row, column, parse), table.at(row.number, column))
                if (known := figures.setdefault(field_for(move, field), given)) is given:
                    self._cells[given.place] = row.cells.get(column, "")
                elif None not in (known.value, given.value) and known.value != given.value:
                    there = self._cells[known.place]
                    disagree(terminal, row.cells[column], given.place, there, known.place)

    def read_timed(self, table: Table, rows: list[TerminalRow], timed: TimedColumns) -> None:
        """Read the columns headed by times. A day left empty has the terminal's quotas above."""
        if not timed.periods.each:
            return
        groups: dict[tuple[str, Days, Move], list[TerminalRow]] = {}
        for each in rows:
            days = each.days if timed.lack_dates else None
            groups.setdefault((each.terminal, days, each.move), []).append(each)
        filled = {key: _filled(group, timed) for key, group in groups.items()}
        above = {terminal: rows for (terminal, *_), rows in reversed(filled.items()) if rows}
        for (terminal, days, move), group in groups.items():
            if own := filled[terminal, days, move]:
                above[terminal] = own
            elif table.kind == ORDERS and terminal in above:
                remark = f"has no quotas, so its day takes those of row {above[terminal][0].number}"
                table.at(group[0].row.number).note(remark)
                own = above[terminal]
            if own or not all(each.is_called_off for each in group):
                quotas = timed.quotas(terminal, own or [group[0].row], days)
                self.by_name[terminal].quotas.append(quotas.for_move(move))


def use_figures(table: Table, timed: TimedColumns) -> None:
    """Put a table's columns of figures to use. Quotas by period leave no use for a plain one."""
    for field in FIGURES:
        if not (field in PLACES and field in timed.fields):
            table.use(field)


def _filled(group: list[TerminalRow], timed: TimedColumns) -> list[Row]:
    filled = [each for each in group if timed.are_filled(each.row)]
    return [each.row for each in filled if not each.is_called_off] or [e.row for e in filled[:1]]
