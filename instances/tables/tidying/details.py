"""What an order's row says for people alone, such as its booking, size and customer."""

from ..cells.words import key_of
from ..finding.headings import NAMING
from ..finding.table import UNUSABLE, Table
from ..finding.vocabulary import without_mark
from ..sheets.escaping import restore
from ..sheets.sheet import Row, column_letters

_ALSO_FOR_PEOPLE = (*NAMING, "container", "status", "appointment_no", "appointment_status")


class Details:
    """Reads the columns that the plan does not use, and those that it uses only in part."""

    def __init__(self, table: Table, moves: list[int]) -> None:
        self._table = table
        self._moves = moves
        self._containers = table.columns_of("container")
        self._orders = table.columns_of("order")
        unused = table.header.cells.keys() - table.used
        self._headings: dict[int, str] = {}
        for column in sorted({*unused, *moves, *table.columns_of(*_ALSO_FOR_PEOPLE)}):
            heading = without_mark(table.header.cells[column])
            is_taken = heading in self._headings.values()
            self._headings[column] = (
                f"{heading} ({column_letters(column)})" if is_taken else heading
            )
        self._naming = table.columns_of(*NAMING)

    def read(self, row: Row, name: str) -> dict[str, str]:
        """Return a row's text by heading, without what its order's name or direction says."""
        details = {}
        for column, heading in self._headings.items():
            if column not in row.cells or row.cells[column] in UNUSABLE:
                continue
            text = restore(self._table.text_shown(row, column))
            if not self._is_said(column, text, name):
                details[heading] = text
        return details

    def _is_said(self, column: int, text: str, name: str) -> bool:
        if column in self._moves:
            return key_of(text) in ("export", "import")
        if column in self._containers:
            return text in name or name.rpartition(" ")[2] in text
        if column in self._orders:
            return text in name
        return column in self._naming and text == name
