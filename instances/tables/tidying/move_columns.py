"""Where a table says which way its rows' containers travel: in columns, or else in titles."""

import re
from collections.abc import Iterable
from functools import cached_property

from ...documents import shown
from ..cells.moves import TRADE, Move, Sense, direction_of, names_moves, senses
from ..cells.words import folded, key_of
from ..finding.headings import LOADED_OR_EMPTY, PERHAPS_MOVES
from ..finding.table import UNUSABLE, Place, Table
from ..sheets.sheet import Cell, Row, text_of


class MoveColumns:
    """Reads what each row says of its move.

    Titles between the rows, such as "Imports", are taken out of the table's body. A title may also
    name one of the ``terminals``.
    """

    def __init__(self, table: Table, terminals: Iterable[str] = ()) -> None:
        self._table = table
        self._titles: dict[int, Sense] = {}
        self._read_titles(terminals)
        filled = {column: self._cells(column) for column in table.header.cells}
        self._senses = {
            column: _senses(table.header.cells[column], cells)
            for column, cells in filled.items()
            if self._tells(column, cells)
        }
        table.used.update(self._senses)
        headings = (table.heading(column) for column in table.columns_of("quota"))
        self._heads_exports = any(senses(each) & (Sense.EXPORT | Sense.DROP) for each in headings)

    @property
    def exist(self) -> bool:
        """Whether any column gives moves."""
        return bool(self._senses)

    @property
    def columns(self) -> list[int]:
        """The columns that give moves."""
        return list(self._senses)

    @cached_property
    def give_only_loads(self) -> bool:
        """Whether the columns say no more than which boxes are loaded or empty."""
        said = (each for meanings in self._senses.values() for each in meanings.values())
        return "direction" not in self._table.columns and not any(map(direction_of, said))

    def said(self, row: Row) -> Sense:
        """Return what a row's own cells say together."""
        said = Sense.NOTHING
        for column, meanings in self._senses.items():
            said |= meanings.get(row.cells.get(column, ""), Sense.NOTHING)
        return said

    def titled(self, row: Row) -> Sense:
        """Return what the last title above a row says."""
        return self._titles.get(row.number, Sense.NOTHING)

    def of_places(self, row: Row) -> Move:
        """Return the move that a row of places is for. With no direction, they are for any."""
        said = self.said(row) or self.titled(row)
        is_open = not said & ~(Sense.EITHER | Sense.LOADED | Sense.EMPTY)
        is_for_both = said == TRADE
        direction = direction_of(self.titled(row) if is_open else said)
        if not (direction or is_open or is_for_both):
            self.refuse(row)
        elif not direction and self._heads_exports:
            direction = "export"
        return Move(direction, Sense.EMPTY in said and Sense.LOADED not in said)

    def text(self, row: Row) -> str:
        """Return a row's move as it is written."""
        return " ".join(text_of(row.cells[i]) for i in self._senses if i in row.cells)

    def _place(self, row: Row) -> Place:
        """Return where a row's move is, or belongs."""
        columns = [i for i in self._senses if i in row.cells] or self._senses
        return self._table.at(row.number, next(iter(columns), None))

    def refuse(self, row: Row) -> None:
        """Record that a row's move cannot be told."""
        place = self._place(row)
        text = self.text(row)
        cause = f"{shown(text)} does not say" if text else "does not say"
        advice = "write export for yard to terminal, or import for terminal to yard"
        told = (direction_of(said) for each in self._senses.values() for said in each.values())
        if self.exist and not any(told):
            heading = self._table.heading(place.column or 0)
            advice += f', or if all go one way, pass --column "{heading}=ignore"'
        place.fault(UNUSABLE.get(text, f"{cause} whether this is an export or an import; {advice}"))

    def _cells(self, column: int) -> list[Cell]:
        vocabulary = self._table.header.vocabulary
        heading = self._table.header.cells[column]
        is_free = column not in self._table.used and vocabulary.renamed(heading) is heading
        if vocabulary.field(heading) == "direction" or (is_free and not vocabulary.find(heading)):
            return [row.cells[column] for row in self._table.body if column in row.cells]
        return []

    def _tells(self, column: int, cells: list[Cell]) -> bool:
        """A "Move" may be a job's number, and a "Type" a box's size, so the cells decide."""
        heading = self._table.header.cells[column]
        if self._table.header.vocabulary.field(heading) == "direction":
            numbered = (any(map(str.isdigit, text_of(cell))) for cell in cells)
            return not all(numbered) or any(direction_of(senses(cell)) for cell in cells)
        if key_of(heading) in PERHAPS_MOVES:
            said = _senses(heading, cells).values()
            return any(direction_of(each) or Sense.EMPTY in each for each in said)
        plain = sum(bool(names_moves(cell) and direction_of(senses(cell))) for cell in cells[:100])
        return 2 * plain > min(len(self._table.body), 100)

    def _read_titles(self, terminals: Iterable[str]) -> None:
        table = self._table
        names = "|".join(map(re.escape, sorted(map(folded, terminals), key=len, reverse=True)))
        said = Sense.NOTHING

        def take(number: int | None, title: str) -> bool:
            nonlocal said
            text = re.sub(rf"(?<!\w)(?:{names})(?!\w)", "", folded(title)).strip()
            if is_move := names_moves(text):
                said = senses(text)
                moves = direction_of(said) or "empty container"
                table.at(number).note_instead(f"took {shown(title)} to head the rows of {moves}s")
            return is_move

        for number, title in ({None: table.sheet.name or ""} | table.titles).items():
            if number or key_of(title) != "export":  # Programs call any sheet that they write so.
                take(number, title)
        body = []
        for row in table.body:
            if not (len(row.cells) == 1 and take(row.number, row.text())):
                body.append(row)
                self._titles[row.number] = said
        table.body = body


def _senses(heading: Cell, cells: list[Cell]) -> dict[Cell, Sense]:
    """Return what each cell says, given the others in its column.

    Beside F or L, an E is empty, and beside P, a D is a drop. Beside receiving, it is the terminal
    that delivers.
    """
    said = {cell: senses(cell) for cell in cells}
    written = set(map(key_of, said))
    letters = (
        {"p": Sense.PICK, "d": Sense.DROP} if "p" in written or key_of(heading) == "pd" else {}
    )
    if {"f", "l"} & written or key_of(heading) in LOADED_OR_EMPTY:
        letters["e"] = Sense.EMPTY
    said = {cell: letters.get(key_of(cell), each) for cell, each in said.items()}
    if any(Sense.RECEIVE in each for each in said.values()):
        delivering = {cell: each for cell, each in said.items() if Sense.DELIVER in each}
        said |= {cell: each ^ Sense.DELIVER | Sense.PICK for cell, each in delivering.items()}
    return said
