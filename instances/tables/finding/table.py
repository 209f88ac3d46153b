"""A table found in a file, the places in it, and the faults and notes that point to them."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

from ....model import InputError
from ....model.text import plural
from ...documents import capped
from ...encoding import OnNote
from ...problem_format import merged
from ..cells.units import Unit, unit_in
from ..cells.values import PLACES, TIME_FIELDS
from ..cells.words import key_of
from ..sheets.excel_survey import ERROR, NO_RESULT
from ..sheets.sheet import Cell, Row, Sheet, column_letters, text_of
from .header import Header
from .vocabulary import Meaning

_MOST_LISTED = 12
# What tells apart two faults of one kind: a quoted cell, a date, a time or a refused number.
_OWN_VALUE = re.compile(r"""'[^']*'|"[^"]*"|\d+(?:[-/:.]\d+)+|(?<=not )-?\d+""")
T = TypeVar("T")

UNUSABLE: dict[Cell, str] = {
    ERROR: "holds an Excel error, such as #N/A",
    NO_RESULT: "holds a formula with no stored result; open the file in Excel and save it",
}


class Findings:
    """Collects errors, so that they are reported at once, and notes for when there are none."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._notes: dict[str, None] = {}
        self._faults: dict[object, dict[tuple[int, ...], str]] = {}

    def note(self, remark: str, place: str | None = None) -> None:
        """Record something that was assumed or passed over."""
        self._notes[f"{place or self.source}: {remark}"] = None

    def drop_notes(self, place: str) -> None:
        """Forget the notes on one place."""
        self._notes = {note: None for note in self._notes if not note.startswith(f"{place}: ")}

    def fault(self, cause: str, place: "Place | None" = None) -> None:
        """Record an error. The same one further down a column joins it."""
        text = f"{place or self.source}: {cause}"
        if place is None:
            self._faults[text] = {(): text}
            return
        table, row, column = place
        repeats = row and row > table.header.number and table.header.cells
        kind = (table, column, _OWN_VALUE.sub("", cause)) if repeats else text
        self._faults.setdefault(kind, {}).setdefault(
            (table.sheet.position, row or 0, column or 0), text
        )

    @property
    def has_faults(self) -> bool:
        """Whether there is an error so far."""
        return bool(self._faults)

    def raise_faults(self) -> None:
        """Raise the errors so far, if any."""
        if self._faults:
            faults = sorted(map(_once, self._faults.values()))
            raise InputError(*capped(self.source, [text for _, text in faults]))

    def report(self, on_note: OnNote) -> None:
        """Pass on the notes."""
        for note in self._notes:
            on_note(note)


def _once(faults: dict[tuple[int, ...], str]) -> tuple[tuple[int, ...], str]:
    """Return the first of some like faults by its position, with the rows of the others."""
    first, *others = sorted(faults)
    runs = merged((row, row + 1) for _, row, _ in others)
    rows = [
        each
        for begins, ends in runs
        for each in ([f"{begins} to {ends - 1}"] if ends - begins > 2 else range(begins, ends))
    ]
    if not rows:
        return first, faults[first]
    where = listed("row", rows, 40).partition(" ")[2]
    return first, f"{faults[first]}; likewise in {plural(len(others), 'row')} {where}"


def listed(noun: str, items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Spell ``row 3`` or ``rows 3, 4, 9``, with a count in place of more than anyone would read."""
    rest = iter(items)
    first = list(map(str, islice(rest, most)))
    more = sum(1 for _ in rest)
    text = f"{plural(len(first), noun)} {', '.join(first)}"
    return f"{text} and {more:,} more" if more else text


@dataclass(eq=False)
class Table:
    """A header and the rows under it. Settings and titles make a table with an empty header.

    Attributes
    ----------
    kind
        What it holds, by the name of the sheet for that.
    titles
        The text of the rows just above it, by number. A sheet's name may count as one, under None.
    used
        The columns that have been put to use, so that the others can be named.
    """

    sheet: Sheet
    findings: Findings
    kind: str
    header: Header
    titles: dict[int | None, str] = field(default_factory=dict)
    body: list[Row] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """The column of each field. A time and its date may have one each, the time's first."""
        meanings: dict[str, list[tuple[Meaning, int]]] = {}
        before = None
        for column, cell in self.header.cells.items():
            meaning = self.header.vocabulary.find(cell)
            if before and before.field in TIME_FIELDS and key_of(cell) in ("time", "时间"):
                meaning = before._replace(part="time")
            if meaning:
                meanings.setdefault(meaning.field, []).append((meaning, column))
            before = meaning
        return {name: self._best(found) for name, found in meanings.items()}

    def columns_of(self, *names: str) -> list[int]:
        """Return the columns of those of some fields that the table has."""
        return [column for name in names for column in self.columns.get(name, ())]

    def use(self, name: str) -> int | None:
        """Return a field's column, if there is one, and count it as used."""
        self.used.update(self.columns.get(name, ()))
        return self.columns[name][0] if name in self.columns else None

    def ignored_columns(self) -> set[int]:
        """Return the columns that the user said to pass over."""
        return {i for i, cell in self.header.cells.items() if self.header.vocabulary.ignores(cell)}

    def unread_columns(self) -> list[int]:
        """Return the other columns that have a heading, and no use so far."""
        return sorted(self.header.cells.keys() - self.used - self.ignored_columns())

    def cells_in(self, column: int) -> list[Cell]:
        """Return a column's distinct cells."""
        return list(dict.fromkeys(row.cells[column] for row in self.body if column in row.cells))

    def text_shown(self, row: Row, column: int) -> str:
        """Return a cell's text, with any zeros that its format puts in front of a number."""
        text = text_of(cell := row.cells[column])
        digits = self.sheet.marks.digits.get((row.number, column), 0)
        return text.zfill(digits) if isinstance(cell, float) else text

    def unit(self, column: int, name: str) -> Unit | None:
        """Return the unit that is stated for a column: under its heading, or else in it."""
        heading = self.header.cells[column]
        in_heading = self.header.vocabulary.find(heading) or self.header.timed(heading)
        return unit_in(self.header.units.get(column, ""), name) or in_heading.unit

    def quota_per_min(self) -> int | None:
        """Return the minutes that the columns of places are for, if their headings say."""
        columns = self.columns_of(*PLACES)
        meanings = (self.header.vocabulary.find(self.header.cells[column]) for column in columns)
        lengths = {meaning.per_min for meaning in meanings if meaning}
        if len(lengths) > 1:
            cause = f"is for another length of time than {self.heading(columns[0])}"
            self.at_header(columns[1]).fault(f"{cause}; head the two alike")
        return next(iter(lengths), None)

    def heading(self, column: int) -> str:
        """Return a column's heading on one short line."""
        return " ".join(text_of(self.header.cells.get(column, "no heading"))[:60].split())

    def described(self, columns: Iterable[int]) -> list[str]:
        """Return each column's letter and heading."""
        return [f"{column_letters(column)} ({self.heading(column)})" for column in columns]

    def at(self, row: int | None = None, column: int | None = None) -> "Place":
        """Return a cell, a row or the whole sheet."""
        return Place(self, row, column)

    def at_header(self, column: int | None = None) -> "Place":
        """Return a heading, or the whole header."""
        return Place(self, self.header.number, column)

    def note(self, remark: str) -> None:
        """Record a note on the whole sheet."""
        self.at().note(remark)

    def read(self, row: Row, column: int, parse: Callable[[Cell], T]) -> T | None:
        """Return a cell's value, or record why it has none."""
        cell = row.cells.get(column)
        if cell is None:
            covered = (row.number, column) in self.sheet.marks.merged
            cause = "is merged with the cell to its left; unmerge it" if covered else "is empty"
        elif (cause := UNUSABLE.get(cell)) is None:
            try:
                return parse(cell)
            except ValueError as error:
                cause = str(error)
        self.at(row.number, column).fault(cause)
        return None

    def read_column(
        self, rows: list[Row], column: int, parse: Callable[[Cell], T]
    ) -> list[T | None]:
        """Return what `read` would for each row, reading each distinct cell once."""
        cells = [row.cells.get(column, NO_RESULT) for row in rows]
        with suppress(ValueError):
            if UNUSABLE.keys().isdisjoint(distinct := dict.fromkeys(cells)):
                return list(map({cell: parse(cell) for cell in distinct}.get, cells))
        return [self.read(row, column, parse) for row in rows]

    def read_filled(
        self, row: Row, columns: Sequence[int], parsers: Sequence[Callable[[Cell], T]]
    ) -> list[T | None]:
        """Return the numbers in some of a row's cells, with None for an empty one."""
        cells = map(row.cells.get, columns)
        covered = self.sheet.marks.merged
        if not covered:
            try:
                pairs = zip(cells, parsers, strict=True)
                return [None if cell is None else parse(cell) for cell, parse in pairs]
            except ValueError:
                pass
        return [
            self.read(row, i, parse) if i in row.cells or (row.number, i) in covered else None
            for i, parse in zip(columns, parsers, strict=True)
        ]

    def _best(self, found: list[tuple[Meaning, int]]) -> list[int]:
        """Take the best spelling. If it gives only a date or a time, another may give the rest."""
        best: dict[str | None, tuple[int, int]] = {}
        top = min(meaning.rank for meaning, _ in found)
        for meaning, column in sorted(found, key=lambda entry: entry[0].rank):
            if meaning.rank == top or (meaning.part and None not in best):
                rank, first = best.setdefault(meaning.part, (meaning.rank, column))
                if rank == meaning.rank and first != column:
                    self.at_header(column).fault("the heading is repeated")
        return [best[part][1] for part in ("time", None, "date") if part in best]


class Place(NamedTuple):
    """A cell, a row or a whole sheet."""

    table: Table
    row: int | None = None
    column: int | None = None

    def fault(self, cause: str) -> None:
        """Record an error here, and carry on."""
        self.table.findings.fault(cause, self)

    def note(self, remark: str) -> None:
        """Record something that was assumed or passed over here."""
        self.table.findings.note(remark, str(self))

    def note_instead(self, remark: str) -> None:
        """Replace the notes on this very row, such as that a title was ignored."""
        if self.row:
            self.table.findings.drop_notes(str(self))
        self.note(remark)

    def seen_from(self, other: "Place") -> str:
        """Name this place briefly, in a message about another."""
        if self.table.sheet is not other.table.sheet:
            return self.table.sheet.within(self.row)
        if self.row == other.row and self.column is not None:
            return f"column {column_letters(self.column)}"
        return f"row {self.row}"

    def __str__(self) -> str:
        place = self.table.sheet.place(self.row, self.column)
        if self.column is not None and self.column in self.table.header.cells:
            return f"{place} ({self.table.heading(self.column)})"
        return place
