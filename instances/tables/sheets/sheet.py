"""What a CSV file and a worksheet have in common, and how a message points into one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from .escaping import trim

# A float is one of Excel's numbers. Its times and dates are spelt out as text.
Cell = str | float

EXCEL_DAY_0 = date(1899, 12, 30)


class Row(NamedTuple):
    """A row's number, from 1, its filled cells by column, from 0, and in CSV its length."""

    number: int
    cells: dict[int, Cell]
    width: int = 0

    def text(self) -> str:
        """Return all of its cells as one line."""
        return " ".join(map(text_of, self.cells.values()))

    def has_any(self, columns: Iterable[int]) -> bool:
        """Whether any of these columns is filled."""
        return not self.cells.keys().isdisjoint(columns)


@dataclass(frozen=True)
class Marks:
    """What a worksheet shows beside its values. A cell is a (row, column).

    Attributes
    ----------
    merged
        The cells that a merged neighbour covers.
    struck_text
        What was left out of the cells that are struck out only in part.
    digits
        How many digits a number shows, where its format puts zeros in front.
    """

    merged: set[tuple[int, int]] = field(default_factory=set)
    struck_out: set[tuple[int, int]] = field(default_factory=set)
    struck_text: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    digits: dict[tuple[int, int], int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid that is read only when asked for.

    Attributes
    ----------
    name
        The worksheet's name; None in a CSV file.
    rows
        Yields the rows that are not empty.
    marks
        Filled in once the rows are read.
    day_0
        The day from which a date that has lost its format counts.
    """

    source: str
    name: str | None
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    marks: Marks = field(default_factory=Marks)
    day_0: date = EXCEL_DAY_0
    position: int = 0

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Name the file, and as much of sheet, row and column as applies."""
        return ": ".join(filter(None, (self.source, self.within(row, column))))

    def within(self, row: int | None = None, column: int | None = None) -> str:
        """Name a place like `place`, without the file."""
        parts = (
            self.name and f"sheet {self.name}",
            row and f"row {row}",
            column is not None and f"column {column_letters(column)}",
        )
        return ", ".join(part for part in parts if part)


def column_letters(column: int) -> str:
    """Return Excel's name for a column: A for 0, AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def filled(cells: Iterable[tuple[int, Cell]]) -> dict[int, Cell]:
    """Of cells that are not empty, keep those that hold more than spaces."""
    # Most text begins with a letter or a digit, which is much quicker to see than to trim it.
    return {i: c for i, c in cells if not isinstance(c, str) or c[0].isalnum() or trim(c)}


def text_of(cell: Cell) -> str:
    """Return a cell as it shows: trimmed, and 7 for 7.0."""
    return trim(cell) if isinstance(cell, str) else f"{cell:.15g}"
