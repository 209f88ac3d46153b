"""Which rows are settings, and where in each the label and the value stand."""

import re
from collections.abc import Iterator

from ..cells.numbers import is_number
from ..cells.units import unit_in
from ..cells.words import key_of
from ..finding.headings import ORDERS, QUOTAS, SETTINGS, TERMINALS, YARD_HOURS
from ..finding.rows import is_totals_label
from ..finding.table import Table
from ..finding.vocabulary import Vocabulary
from ..sheets.escaping import trim
from ..sheets.sheet import Row, text_of

TABLE_TITLES = set(map(key_of, ("setting", SETTINGS, ORDERS, TERMINALS, QUOTAS, YARD_HOURS)))

_LABEL_AND_VALUE = 2
_FEWEST_SIDE_BY_SIDE = 3


def is_setting(row: Row, names: Vocabulary) -> bool:
    """Whether a row is a setting, with at most a unit and a remark, or is the header of some."""
    if _is_row_of_labels(row, names):
        return True
    if len(row.cells) > _LABEL_AND_VALUE + 2:
        return False
    label, *rest = _label_first(row, names).cells.values()
    is_misspelt = "_" in text_of(label) and names.hint(label)
    is_label = (names.find(label) or is_misspelt) and len(row.cells) <= len(rest) + 1
    if not rest and key_of(label) in TABLE_TITLES:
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


def one_to_a_row(rows: list[Row], names: Vocabulary) -> Iterator[Row]:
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
    labels = range(
        len(cells) - (len(cells) > _LABEL_AND_VALUE and "_" not in text_of(cells[-1][1]))
    )
    at = next((i for i in labels if names.find(cells[i][1])), None)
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
