"""The cells of a plan's table that follow from its trips, and so record how they were planned."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from ...model import Problem, Trip
from ...model.times import gate_table, time_trips
from .. import limits
from .cells.dates import Dates
from .cells.words import folded, name
from .finding.table import Table
from .planned_periods import PLANNED_PERIOD, PlannedPeriod, planned_period
from .renumbering import Record
from .sheets.sheet import Cell, Row, text_of

DERIVED_TIMES = ("leave", "arrive", "back")


class _Comparison(NamedTuple):
    """A cell by its trip's index and its column, with the ``truth`` if it disagrees.

    A change to the instance affects all the cells of a column that have the same ``kind``.
    """

    trip: int
    column: int
    kind: Hashable
    truth: str | None


class DerivedCells:
    """Reads them in the ``rows`` of some ``trips``, where ``minute`` reads a time."""

    def __init__(
        self,
        table: Table,
        rows: list[Row],
        problem: Problem,
        trips: Sequence[Trip],
        minute: Callable[[Cell], int],
    ) -> None:
        self._table = table
        self._rows = rows
        self._problem = problem
        self._minute = minute
        orders = problem.orders_by_name
        self._orders = {i: orders[t.order] for i, t in enumerate(trips) if t.order in orders}
        self._terminals = list(self._compare_terminals())

    def records(self, dates: Dates) -> list[Record]:
        """Return each row's, or raise an `InputError`. One for another terminal says nothing."""
        columns = self._periods(dates), self._minutes("leave"), self._minutes("arrive")
        self._table.findings.raise_faults()
        records = list(map(Record, *columns))
        names = {terminal.name for terminal in self._problem.terminals}
        for index, column, _, truth in self._terminals:
            if truth and self._rows[index].cells[column] in names:
                records[index] = Record(None, None, None)
        return records

    def note_disagreements(self, trips: Sequence[Trip], outdated: bool) -> None:
        """Warn of cells that were edited to no effect.

        In an ``outdated`` plan, a cell shows an edit only if another of its kind still agrees.
        """
        cells = [*self._terminals, *self._compare_times(trips)]
        found = [cell for cell in cells if cell.truth]
        if outdated:
            agreeing = {(cell.column, cell.kind) for cell in cells if not cell.truth}
            found = [cell for cell in found if (cell.column, cell.kind) in agreeing]
        for index, column, _, truth in sorted(found)[: limits.FAULTS_SHOWN]:
            row = self._rows[index]
            said = text_of(row.cells[column])[:40]
            place = self._table.at(row.number, column)
            place.note(f"warning: says {said}, but {truth}; this column is not read")
        if (more := len(found) - limits.FAULTS_SHOWN) > 0:
            self._table.note(f"warning: {more:,} more cells disagree with their trips")

    def _periods(self, dates: Dates) -> list[PlannedPeriod | None]:
        column = self._table.use(PLANNED_PERIOD)
        parse = cache(partial(planned_period, clock=self._problem.clock, dates=dates))
        read = self._table.read
        return [read(row, column, parse) if column in row.cells else None for row in self._rows]

    def _minutes(self, field: str) -> list[int | None]:
        column = self._table.use(field)
        return [
            self._read(row.cells[column]) if column in row.cells else None for row in self._rows
        ]

    def _read(self, cell: Cell) -> int | None:
        with suppress(ValueError):
            return self._minute(cell)
        return None

    def _compare_terminals(self) -> Iterator[_Comparison]:
        is_spelling = cache(_is_spelling)
        for column in self._table.columns.get("terminal", ()):
            for index, order in self._orders.items():
                if (cell := self._rows[index].cells.get(column)) is not None:
                    way = "comes from" if order.is_import else "goes to"
                    truth = f"the order {order.name} {way} {order.terminal}"
                    agrees = is_spelling(cell, order.terminal)
                    yield _Comparison(index, column, order.name, None if agrees else truth)

    def _compare_times(self, trips: Sequence[Trip]) -> Iterator[_Comparison]:
        """Unknown orders and periods are the checker's."""
        problem = self._problem
        known = [
            index
            for index, order in self._orders.items()
            if 0 < trips[index].period <= len(problem.terminal_of(order).quota)
        ]
        if not known or not self._table.columns_of(*DERIVED_TIMES):
            return
        times = time_trips(problem, gate_table(problem), [trips[index] for index in known])
        indices = [known[position] for position in times.position.tolist()]
        kinds = (4 * times.gate + 2 * times.is_import + times.is_dual).tolist()
        text = cache(problem.clock.text)

        @cache
        def truth(cell: Cell, expected: int) -> str | None:
            spellings = text(expected), problem.clock.time_of_day(expected)
            agrees = cell in spellings or self._read(cell) == expected
            return None if agrees else f"the trip's start gives {text(expected)}"

        for field in DERIVED_TIMES:
            minutes = getattr(times, field).tolist()
            for column in self._table.columns.get(field, ()):
                for index, kind, expected in zip(indices, kinds, minutes, strict=True):
                    if (cell := self._rows[index].cells.get(column)) is not None:
                        yield _Comparison(index, column, kind, truth(cell, expected))


def _is_spelling(cell: Cell, terminal: str) -> bool:
    with suppress(ValueError):
        return cell == terminal or folded(name(cell)) == folded(terminal) or cell == float(terminal)
    return False
