"""The ``setting, value`` rows that stand outside the tables."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...faults import shown
from ..cells.numbers import is_number
from ..cells.units import Unit, unit_in
from ..cells.values import Conventions
from ..cells.words import key_of
from ..finding.headings import SETTINGS
from ..finding.opening import is_named
from ..finding.table import Table
from ..finding.vocabulary import Vocabulary
from ..sheets.sheet import Cell, Row, Sheet, text_of
from .conventions import assumed_unit
from .setting_rows import TABLE_TITLES, one_to_a_row
from .tidy import Given

# Each of these is needed to read the ones after it.
_READ_FIRST = {"date_order": 0, "starts_at": 1}


class _Entry(NamedTuple):
    """A row that starts with a setting's label."""

    name: str
    unit: Unit | None
    table: Table
    row: Row


def read_settings(
    tables: list[Table], names: Vocabulary, conventions: Conventions, orders_sheet: Sheet
) -> dict[str, Given]:
    """Return the settings in the tables of loose rows, and note the rows that are titles."""
    entries = [entry for table in tables for entry in _entries(table, names, orders_sheet)]
    settings: dict[str, Given] = {}
    for entry in sorted(entries, key=lambda entry: _READ_FIRST.get(entry.name, len(_READ_FIRST))):
        given = _read(entry, names, conventions)
        known = settings.setdefault(entry.name, given)
        if known.value != given.value:
            where = known.place.seen_from(given.place)
            given.place.fault(f"{entry.name} is already set to another value in {where}")
        if entry.name == "date_order" and given.value is not None:
            conventions.dates.day_first = given.value
        if entry.name == "starts_at" and given.value and given.value.day:
            conventions.dates.near = given.value.day
    return settings


def _entries(table: Table, names: Vocabulary, orders_sheet: Sheet) -> Iterator[_Entry]:
    # What a terminal prints above its own table is not held to be a setting.
    strict = table.sheet is orders_sheet or is_named(table.sheet, SETTINGS)
    for row in one_to_a_row(table.body, names):
        (column, label), *_ = row.cells.items()
        if not (meaning := names.find(label)):
            _report_unknown(table, row, names, strict)
        elif not table.sheet.marks.struck_out.isdisjoint((row.number, i) for i in row.cells):
            table.at(row.number, column).note(f"left out {meaning.field}, which is struck out")
        elif _has_value(row):
            yield _Entry(meaning.field, meaning.unit, table, row)


def _report_unknown(table: Table, row: Row, names: Vocabulary, strict: bool) -> None:
    """A row that names no setting is a title, or a misspelt setting."""
    (column, label), *rest = row.cells.items()
    text = text_of(label)
    if key_of(text) in TABLE_TITLES or text.startswith("#"):
        return
    like_a_setting = rest and (re.match(r"[a-z][a-z0-9]*$|[^\W_]+_", text) or is_number(rest[0][1]))
    if (
        rest
        and names.renamed(label) is label
        and (names.hint(label) or (strict and like_a_setting))
    ):
        hint = names.hint(label, 0.5) or f"; the settings are {', '.join(names.spellings)}"
        table.at(row.number, column).fault(f"unknown setting {shown(text)}{hint}")
    else:
        table.at(row.number).note(f"ignored {shown(text)}, as a title")


def _read(entry: _Entry, names: Vocabulary, conventions: Conventions) -> Given:
    name, unit, table, row = entry
    _, column, *beyond = row.cells
    for extra in beyond:
        cell = row.cells[extra]
        says_mph = name == "speed_kmh" and re.fullmatch(r"\D*\bmph\b\D*", text_of(cell), re.I)
        unit = unit_in("mph" if says_mph else cell, name) or unit
        if is_number(cell) or names.field(cell) not in (None, name):
            cause = f"follows the value of {name}; a row holds one setting and one value"
            table.at(row.number, extra).fault(cause)
    place = table.at(row.number, column)
    parse = conventions.parser(
        name, unit or assumed_unit(name, [row.cells[column]], place, conventions)
    )

    def named(cell: Cell) -> object:
        try:
            return parse(cell)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    return Given(table.read(row, column, named), place)


def _has_value(row: Row) -> bool:
    """Text beyond an empty cell is a remark, but a number or time there is still the value."""
    label, *rest = row.cells
    return bool(rest) and (abs(rest[0] - label) == 1 or text_of(row.cells[rest[0]])[0].isdigit())
