"""Warn of cells in a table of trips that were edited to no effect."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache

from ...model import Problem, Trip
from ...model.gates import gate_table
from ...model.times import time_trips
from .. import limits
from .cells.words import folded, name
from .finding.table import Table
from .sheets.sheet import Cell, Row, text_of

DERIVED = ("terminal", "leave", "arrive", "back")


def note_disagreements(
    table: Table,
    rows: list[Row],
    problem: Problem,
    trips: Sequence[Trip],
    minute: Callable[[Cell], int],
) -> None:
    """Note each cell of the `DERIVED` columns that does not follow from its row's trip."""
    found = sorted(_disagreements(table, rows, problem, trips, minute))
    for index, column, truth in found[: limits.FAULTS_SHOWN]:
        row = rows[index]
        table.at(row.number, column).note(
            f"warning: says {text_of(row.cells[column])[:40]}, but {truth}; this column is not read"
        )
    if (more := len(found) - limits.FAULTS_SHOWN) > 0:
        table.at().note(f"warning: {more:,} more cells disagree with their trips")


def _disagreements(
    table: Table,
    rows: list[Row],
    problem: Problem,
    trips: Sequence[Trip],
    minute: Callable[[Cell], int],
) -> Iterator[tuple[int, int, str]]:
    """Trips of unknown orders and periods are left to the checker."""
    terminals = {order.name: problem.terminal_of(order) for order in problem.orders}
    known = [index for index, trip in enumerate(trips) if trip.order in terminals]
    is_spelling = cache(_is_spelling)
    for column in table.columns.get("terminal", ()):
        for index in known:
            cell, order = rows[index].cells.get(column), trips[index].order
            if cell is not None and not is_spelling(cell, terminal := terminals[order].name):
                yield index, column, f"the order {order} goes to {terminal}"
    known = [i for i in known if 0 < trips[i].period <= len(terminals[trips[i].order].quota)]
    if not known or table.columns.keys().isdisjoint(DERIVED[1:]):
        return
    times = time_trips(problem, gate_table(problem), [trips[index] for index in known])
    indices, text = (
        [known[position] for position in times.position.tolist()],
        cache(problem.clock.text),
    )

    @cache
    def agrees(cell: Cell, expected: int) -> bool:
        with suppress(ValueError):
            return (
                cell in (text(expected), problem.clock.time_of_day(expected))
                or minute(cell) == expected
            )
        return False

    for field in DERIVED[1:]:
        for column in table.columns.get(field, ()):
            for index, expected in zip(indices, getattr(times, field).tolist(), strict=True):
                if column in rows[index].cells and not agrees(rows[index].cells[column], expected):
                    yield index, column, f"the trip's start gives {text(expected)}"


def _is_spelling(cell: Cell, terminal: str) -> bool:
    with suppress(ValueError):
        return cell == terminal or folded(name(cell)) == folded(terminal) or cell == float(terminal)
    return False
