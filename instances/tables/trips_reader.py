"""Read a plan back from its table of trips, which a person may have edited."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...model import Problem, Solution, Trip
from .. import limits
from ..encoding import OnNote
from . import numbers, times
from .clock import DAY_MIN, Clock
from .finding import Wanted, find_table
from .footers import data_rows
from .headings import TRIP_COLUMNS
from .sheet import Cell, Row
from .table import Table
from .trips import TRIPS_SHEET
from .values import folded, name

_WANTED = Wanted(TRIPS_SHEET, TRIP_COLUMNS, "truck, order, period and start", 2 * limits.CONTAINERS)


def read_solution(
    path: Path,
    content: bytes,
    problem: Problem,
    on_note: OnNote,
    renames: Mapping[str, str],
    encoding: str | None,
) -> Solution:
    """Return the plan in a CSV file or workbook, unchecked. A table carries no claims."""
    table = find_table(
        path,
        content,
        _WANTED._replace(vocabulary=TRIP_COLUMNS.renaming(renames)),
        on_note,
        encoding,
    )
    columns = table.named_columns(TRIP_COLUMNS.renaming(renames))
    start = "start_min" if "start_min" in columns and "start" not in columns else "start"
    for field in ("truck", "order", "period", start):
        if field not in columns:
            table.fault(f"the column {field} is missing", table.header.number)
    table.raise_faults()
    table.learn_conventions([], [columns[start]])
    rows = data_rows(table, columns.values(), [columns[start]])
    integer = partial(numbers.integer, mark=table.decimal_mark)
    minute = (
        integer if start == "start_min" else _start_parser(table, problem, rows, columns[start])
    )
    parsers = {"truck": integer, "order": _order_parser(table, problem), "period": integer}
    readers = [(columns[key], cache(parse)) for key, parse in (parsers | {start: minute}).items()]
    wait, read_wait = columns.get("terminal_wait_min", -1), cache(partial(integer, unit="min"))
    values: list[list[Any]] = [
        [
            *(table.read(row, column, parse) for column, parse in readers),
            table.read(row, wait, read_wait) if wait in row.cells else 0,
        ]
        for row in rows
    ]
    table.raise_faults()
    table.report(on_note)
    return Solution(problem.name, tuple(map(Trip._make, values)))


def _order_parser(table: Table, problem: Problem) -> Callable[[Cell], str]:
    """Match a cell to an order, though it was retyped or Excel has made 007 a number."""
    names = {order.name for order in problem.orders}
    alike: dict[str | float, list[str]] = {}
    for known in names:
        alike.setdefault(_likeness(known), []).append(known)

    def parse(cell: Cell) -> str:
        # A workbook holds names as they are; in a CSV file they are escaped.
        if table.sheet.delimiter is None and cell in names:
            return str(cell)
        text = name(cell)
        candidates = alike.get(_likeness(text), [])
        return candidates[0] if text not in names and len(candidates) == 1 else text

    return parse


def _likeness(text: str) -> str | float:
    with suppress(ValueError):
        return float(text)
    return folded(text)


def _start_parser(
    table: Table, problem: Problem, rows: list[Row], column: int
) -> Callable[[Cell], int]:
    """Excel saves dates in the local order; the horizon tells which that was."""
    clock = Clock.starting(problem.starts_at)

    def minute(cell: Cell, day_first: bool | None) -> int:
        value = clock.minute(times.moment(cell, day_first))
        return numbers.integer(float(value), None)

    def fits(day_first: bool) -> int:
        inside = 0
        for cell in {row.cells[column] for row in rows if column in row.cells}:
            with suppress(ValueError):
                inside += -DAY_MIN <= minute(cell, day_first) <= problem.horizon_min + DAY_MIN
        return inside

    if table.day_first is None and clock.origin.day and (lead := fits(True) - fits(False)):
        table.day_first = lead > 0
    return partial(minute, day_first=table.day_first)
