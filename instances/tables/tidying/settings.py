"""Find the ``setting, value`` rows that stand outside the tables, and read them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...documents import shown
from ..cells.numbers import is_number
from ..cells.units import Unit, unit_in
from ..cells.values import Conventions
from ..cells.words import key_of
from ..finding.headings import ORDERS, QUOTAS, ROSTER, SETTINGS, TERMINALS, YARD_HOURS
from ..finding.opening import is_named
from ..finding.rows import is_totals_label
from ..finding.table import Table
from ..finding.vocabulary import Vocabulary
from ..sheets.escaping import trim
from ..sheets.sheet import Cell, Row, Sheet, text_of
from .conventions import assumed_unit
from .tidy import Given

# Each of these is needed to read the ones after it.
_READ_FIRST = {"date_order": 0, "starts_at": 1}
_TABLE_TITLES = set(
    map(key_of, ("setting", SETTINGS, ORDERS, TERMINALS, QUOTAS, YARD_HOURS, ROSTER))
)

_LABEL_AND_VALUE = 2
_FEWEST_SIDE_BY_SIDE = 3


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


def is_setting(row: Row, names: Vocabulary) -> bool:
    """Whether a row is a setting, with at most a unit and a remark, or is the header of some."""
    if _is_row_of_labels(row, names):
        return True
    if len(row.cells) > _LABEL_AND_VALUE + 2:
        return False
    label, *rest = _label_first(row, names).cells.values()
    is_misspelt = "_" in text_of(label) and names.hint(label)
    is_label = (names.find(label) or is_misspelt) and len(row.cells) <= len(rest) + 1
    if not rest and key_of(label) in _TABLE_TITLES:
        return key_of(label) == "settings"
    return bool(is_label) or _is_their_header(row)


def belongs_to_settings(names: Vocabulary, row: Row, table: Table, loose: Table) -> bool:
    """Whether a row that is set apart from a table is a setting, or at least is shaped like one."""
    last = loose.body[-1] if loose.body else row
    if last.number == row.number - 1 and _is_row_of_labels(last, names):
        return True
    (column, label), *rest = row.cells.items()
    is_pair = len(rest) == 1 and rest[0][0] == column + 1 and is_number(rest[0][1])
    is_too_short = is_pair and len(table.header.cells) > _LABEL_AND_VALUE + 1
    if is_too_short and text_of(label)[0].isalpha() and not is_totals_label(label):
        return True
    return is_setting(row, names)


def _entries(table: Table, names: Vocabulary, orders_sheet: Sheet) -> Iterator[_Entry]:
    # What a terminal prints above its own table is not held to be a setting.
    strict = table.sheet is orders_sheet or is_named(table.sheet, SETTINGS)
    for row in _one_to_a_row(table.body, names):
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
    if key_of(text) in _TABLE_TITLES or text.startswith("#"):
        return
    like_a_setting = rest and (re.match(r"[a-z][a-z0-9]*$|[^\W_]+_", text) or is_number(rest[0][1]))
    is_renamed = names.renamed(label) is not label
    if rest and not is_renamed and (names.hint(label) or (strict and like_a_setting)):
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
    unit = unit or assumed_unit(name, [row.cells[column]], place, conventions)
    parse = conventions.parser(name, unit)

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


def _one_to_a_row(rows: list[Row], names: Vocabulary) -> Iterator[Row]:
    """Yield each setting with its label first, also where a row of labels is over their values."""
    remaining = iter(rows)
    for row in remaining:
        if not _is_row_of_labels(row, names):
            if not _is_their_header(setting := _label_first(row, names)):
                yield setting
        elif values := next(remaining, None):
            for i in row.cells.keys() & values.cells.keys():
                yield Row(values.number, {i - 1: row.cells[i], i: values.cells[i]})


def _is_their_header(row: Row) -> bool:
    """Whether a row is like "Parameter, Value". An instance may still have the name "value"."""
    label, *rest = row.cells.values()
    return bool(rest) and key_of(rest[0]) == "value" and label != "name"


def _is_row_of_labels(row: Row, names: Vocabulary) -> bool:
    return len(row.cells) >= _FEWEST_SIDE_BY_SIDE and all(map(names.find, row.cells.values()))


def _label_first(row: Row, names: Vocabulary) -> Row:
    """Put a setting's label before its value, wherever in the row the two stand."""
    cells = list(row.cells.items())
    # The last of three cells is rather a unit or a remark, even if it reads like "Average speed".
    ends_in_a_remark = len(cells) > _LABEL_AND_VALUE and "_" not in text_of(cells[-1][1])
    labels = cells[:-1] if ends_in_a_remark else cells
    at = next((i for i, (_, cell) in enumerate(labels) if names.find(cell)), None)
    if at is not None:
        return Row(row.number, dict(cells[::-1] if at == len(cells) - 1 else cells[at:]))
    column, cell = cells[0]
    # "Rest" is a setting's label only with a unit, which may stand in the value or after it.
    for unit in (text_of(other).lstrip("0123456789., ") for _, other in cells[1:3]):
        if unit_in(unit) and names.find(label := f"{text_of(cell)} {unit}"):
            return Row(row.number, row.cells | {column: label})
    parts = re.split(r"[=:：,;\t]", text_of(cell), maxsplit=1)
    if len(cells) == 1 and len(parts) == _LABEL_AND_VALUE and (value := trim(parts[1])):
        label = trim(parts[0])
        if names.find(label) or re.fullmatch(r"[a-z]+_[a-z0-9_]+", label):
            return Row(row.number, {column: label, column + 1: value})
    return row
