"""Read an instance from a dispatcher's table."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...model import Problem, Truck
from .. import limits
from ..documents import VERSION
from ..encoding import OnNote
from ..faults import DocumentError, Location
from ..problem_format import FORMAT, problem_from_dict
from .clock import Clock, Moment
from .columns import Columns, read_columns
from .finding import Wanted, find_table
from .headings import COLUMNS, HELP_SHEET, ORDERS_SHEET
from .orders import Orders
from .periods import Grid, read_grid, runs
from .settings import Settings
from .table import Table
from .terminals import Terminals

_WANTED = Wanted(
    ORDERS_SHEET,
    COLUMNS,
    "terminal, containers, opens and closes",
    limits.ORDERS + 2 * limits.TERMINALS,
)


def read_problem(
    path: Path, content: bytes, on_note: OnNote, renames: Mapping[str, str], encoding: str | None
) -> Problem:
    """Return the instance in a CSV file or workbook, or raise an `InputError` with every fault."""
    table = find_table(
        path, content, _WANTED._replace(vocabulary=COLUMNS.renaming(renames)), on_note, encoding
    )
    named = table.named_columns(COLUMNS.renaming(renames))
    times = [named[field] for field in ("opens", "closes") if field in named]
    table.learn_conventions([named.get("distance_km", -1)], times)
    settings = Settings(table)
    columns = read_columns(table, named)
    if "terminal" not in named:
        table.raise_faults()
    orders = Orders(table, columns)
    grid = None
    if columns.tell_periods:
        grid = read_grid(table, settings, columns.timed, orders.moments())
    _refuse_excess(table, orders, grid)
    data = {
        "terminals": _terminals(table, columns, orders, grid),
        "orders": orders.contents(grid.clock if grid else _any_clock(orders)),
    }
    table.raise_faults()
    assert grid is not None
    data |= _outline(path, table, settings, grid)
    try:
        problem = problem_from_dict(data)
    except DocumentError as error:
        for location, cause in error.located:
            table.fault(cause, *_cell_of(location, settings, columns, orders))
        table.raise_faults()
        raise
    _note_omissions(table, grid, problem)
    table.report(on_note)
    return problem


def _refuse_excess(table: Table, orders: Orders, grid: Grid | None) -> None:
    terminals = len(orders.terminals)
    for size in (
        (terminals, limits.TERMINALS, "terminals"),
        (len(orders.rows), limits.ORDERS, "orders"),
        (terminals * (grid.periods if grid else 0), limits.TERMINAL_PERIODS, "quotas"),
    ):
        if cause := limits.excess(*size):
            table.fault(cause)
            table.raise_faults()


def _any_clock(orders: Orders) -> Clock:
    """Return a clock on which windows can still be checked when the periods are faulty."""
    days = (moment.day for moment in orders.moments() if moment.day)
    return Clock(Moment(min(days, default=None), 0))


def _terminals(
    table: Table, columns: Columns, orders: Orders, grid: Grid | None
) -> list[dict[str, Any]]:
    reader = Terminals(table, columns)
    contents = []
    for name, rows in orders.terminals.items():
        values = reader.values(name, rows)
        if grid:
            contents.append(reader.content(name, rows[0], values, grid))
    return contents


def _outline(path: Path, table: Table, settings: Settings, grid: Grid) -> dict[str, Any]:
    values = settings.with_assumptions()
    if not {"period_min", "periods"} <= values.keys():
        span = grid.span(0, grid.periods - 1)
        table.note(f"inferred {grid.periods} periods of {grid.period_min} minutes, {span}")
    # A file's name can hold bytes that are not text.
    stem = path.stem.encode(errors="replace").decode()[: limits.NAME_LENGTH]
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": values.get("name", stem),
        "starts_at": grid.clock.text(0),
        "period_min": grid.period_min,
        "periods": grid.periods,
        "yard": {key: values[key] for key in ("loading_min", "trucks")},
        "truck": {field.name: values[field.name] for field in fields(Truck)},
    }


def _cell_of(
    location: Location, settings: Settings, columns: Columns, orders: Orders
) -> tuple[int | None, int | None]:
    """Return the row and column that a field of the instance file came from."""
    match location:
        case "terminals", int(index), str(key), *_:
            return list(orders.terminals.values())[index][0].number, columns.named.get(key)
        case "orders", int(index), str(key):
            column = columns.named.get(key, columns.named.get(key.removesuffix("_min")))
            return orders.rows[index].row.number, column
    return settings.cells.get(str(location[-1]), (None, None))


def _note_omissions(table: Table, grid: Grid, problem: Problem) -> None:
    if offered := {period for field, period in grid.columns.values() if field == "quota"}:
        for first, last in runs(set(range(min(offered), max(offered))) - offered):
            table.note(f"gap: no column gives a quota from {grid.span(first, last)}, so no places")
    if others := [name for name in table.other_sheets if name != HELP_SHEET]:
        table.note(f"ignored the other sheet{'s' * (len(others) > 1)} {', '.join(others)}")
    if not problem.orders:
        table.note("has no orders")
