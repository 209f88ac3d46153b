"""Which orders go first if not all can."""

from ...documents import shown
from ..cells.numbers import is_number
from ..cells.priorities import URGENT, Priority, level_in_words
from ..cells.values import Conventions
from ..finding.headings import PRIORITY_FIELDS
from ..finding.table import Table, listed
from ..sheets.sheet import Row, text_of
from .tidy import OrderRow


class Priorities:
    """Reads each row's priority. Of several columns, the most urgent counts."""

    def __init__(self, table: Table, conventions: Conventions) -> None:
        self._table = table
        self._parsers = {
            column: conventions.parser(field)
            for field in PRIORITY_FIELDS
            for column in table.columns_of(field)
        }
        for column in table.unread_columns():
            if _holds_only_priorities(table, column):
                self._parsers[column] = conventions.parser("priority")
        table.used.update(self._parsers)
        self._spellings: dict[int, dict[int, str]] = {column: {} for column in self._parsers}

    def read(self, row: Row) -> Priority:
        """Return a row's priority."""
        found = []
        for column, parse in self._parsers.items():
            if column in row.cells and (given := self._table.read(row, column, parse)):
                self._spellings[column].setdefault(given.level, text_of(row.cells[column]))
                found.append(given)
        return max(found, default=Priority())

    def note(self, rows: list[Row]) -> None:
        """Say in which order the priorities go, and where a remark is not taken as one."""
        table = self._table
        for column, spellings in self._spellings.items():
            if not any(spellings):
                continue
            in_turn = [spellings.get(level) for level in sorted({0, *spellings}, reverse=True)]
            words = ("the rest" if text is None else shown(text) for text in in_turn)
            remark = f"if not all can go, they go by the {listed('value', words)}, in that order"
            numbered = [text for text in spellings.values() if is_number(text) and text != "0"]
            if len(numbered) > 1 and column not in table.columns_of("rank"):
                remark += f'; if 1 goes first, pass --column "{table.heading(column)}=rank"'
            table.at(None, column).note(remark)
        for column in sorted(
            {*table.unread_columns(), *table.columns_of("status")} - {*self._parsers}
        ):
            urgent = {cell for cell in table.cells_in(column) if URGENT.search(text_of(cell))}
            if numbers := [row.number for row in rows if row.cells.get(column) in urgent]:
                table.at(None, column).note(
                    f"warning: gives no priority, despite a word of urgency in "
                    f"{listed('row', numbers)}; put that in a column priority"
                )


def numbered_priorities(orders: list[OrderRow]) -> list[int]:
    """Return the priorities as an instance has them: as written, or else counted from 0."""
    levels = [order.priority.level for order in orders]
    if all(order.priority.is_number for order in orders):
        return levels
    numbers = {level: number for number, level in enumerate(sorted({0, *levels}))}
    return [numbers[level] for level in levels]


def _holds_only_priorities(table: Table, column: int) -> bool:
    """A word such as "hot" needs no heading to explain it."""
    cells = table.cells_in(column)
    are_words = all(level_in_words(cell) is not None for cell in cells)
    return are_words and any(URGENT.search(text_of(cell)) for cell in cells)
