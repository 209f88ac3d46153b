"""Learn how a file writes its values, from the cells that leave no doubt."""

import re
from collections.abc import Collection, Iterable, Iterator

from ..cells import numbers
from ..cells.dates import Dates
from ..cells.units import BASE_UNITS, UNITS, Unit
from ..cells.values import APPOINTMENT_ENDS, ORDER_TIMES, Conventions, Parser, states_its_unit
from ..finding.headings import SETTINGS
from ..finding.table import Place, Table
from ..sheets.sheet import Cell, Row, text_of

_WITH_DATES = (
    *(*ORDER_TIMES, *APPOINTMENT_ENDS, "appointment", "appointment_date", "window", "date"),
    *("yard_opens", "yard_closes", "days_off", "start"),
)
_WITH_DECIMALS = ("distance_km", "drive_min")
_IN_MILES = re.compile(
    r"\bin miles\b|\(miles\)|(distance|\bunit)s?\W+(are\W+|in\W+)?(miles|mi)\b|英里", re.IGNORECASE
)


def learn_conventions(tables: list[Table]) -> Conventions:
    """Return the decimal mark, the order of dates, and whether distances are said to be miles."""
    sheet = tables[0].sheet
    remarks = (row.text() for table in tables for row in _loose_rows(table))
    return Conventions(
        numbers.decimal_mark(_texts(tables, _WITH_DECIMALS), sheet.delimiter),
        Dates(_texts(tables, _WITH_DATES), sheet.day_0),
        any(map(_IN_MILES.search, remarks)),
    )


def column_parser(table: Table, column: int, name: str, conventions: Conventions) -> Parser:
    """Return the parser of a column, in the unit that is stated for it or assumed."""
    cells = (row.cells[column] for row in table.body if column in row.cells)
    place = table.at_header(column)
    if (unit := table.unit(column, name)) == UNITS["km"] and conventions.in_miles:
        place.note("is read as km, as its heading says, though a remark says miles")
    return conventions.parser(name, unit or assumed_unit(name, cells, place, conventions))


def assumed_unit(
    name: str, cells: Iterable[Cell], place: Place, conventions: Conventions
) -> Unit | None:
    """Return the unit of a measure whose heading states none, and note it."""
    base = BASE_UNITS.get(name)
    if base is None or all(states_its_unit(name, cell) for cell in cells):
        return None
    if conventions.in_miles and base in ("km", "km/h"):
        unit = UNITS["miles" if base == "km" else "mph"]
        place.note(f"has no unit, so taken as {unit.name} and not {base}, as a remark says miles")
        return unit
    other = {"km": "miles", "km/h": "mph"}.get(base)
    advice = f"; if it is {other}, say so" if other else ""
    place.note(f"has no unit, so taken as {base}{advice}")
    return None


def _texts(tables: list[Table], fields: Collection[str]) -> set[str]:
    """Return the text of the headings, settings and titles, and the columns of some fields."""
    cells: set[Cell] = set()
    for table in tables:
        cells.update(table.header.cells.values(), table.header.days.values())
        for column in table.columns_of(*fields):
            cells.update(row.cells.get(column, "") for row in table.body)
        cells.update(cell for row in _loose_rows(table) for cell in row.cells.values())
    return {text_of(cell) for cell in cells if isinstance(cell, str)}


def _loose_rows(table: Table) -> Iterator[Row]:
    """Yield the settings, titles and remarks."""
    return (row for row in table.body if table.kind == SETTINGS or len(row.cells) == 1)
