"""Name the orders, so that each name is its own and carries any container's number."""

import re
from collections import Counter
from typing import NamedTuple

from ...faults import shown
from ..cells.numbers import is_number
from ..cells.words import name
from ..finding.headings import NAMING
from ..finding.table import Table
from ..sheets.sheet import Row, text_of
from .moments import Days
from .tidy import OrderRow

_ISO_NUMBER = re.compile(r"\b[A-Z]{4} ?\d{6}(?:[- ]?\d)?\b", re.IGNORECASE)
_FEWEST_DIGITS = 4


class Unnamed(NamedTuple):
    """An order as its row gives it, whose name may not be its own yet."""

    row: Row
    days: Days
    order: OrderRow


def naming_columns(table: Table) -> list[int]:
    """Return the columns that can name an order, the best first."""
    return [table.columns[field][0] for field in NAMING if field in table.columns]


def named(table: Table, entries: list[Unnamed]) -> list[OrderRow]:
    """Return the orders, one for each container whose number is given.

    The best column names an order. If two then share a name, whatever tells them apart is added:
    the booking, the voyage, the date or the terminal.
    """
    columns = naming_columns(table)
    entries = [each for entry in entries for each in _by_container(table, entry, columns)]
    names = [entry.order.name for entry in entries]
    for source in (*columns[1:], "days", "terminal"):
        if len(counts := Counter(names)) == len(names):
            break
        extras = {i: _extra(e, source) for i, e in enumerate(entries) if counts[names[i]] > 1}
        kinds = Counter(known for known, _ in {(names[i], extra) for i, extra in extras.items()})
        for i in [i for i in extras if kinds[names[i]] > 1]:
            names[i] = f"{names[i]} {extras[i]}".rstrip()
            table.used.update([source] if isinstance(source, int) else ())
    first_rows: dict[str, Unnamed] = {}
    for known, entry in zip(names, entries, strict=True):
        if (first := first_rows.setdefault(known, entry)) is not entry:
            column = next(
                (i for i in columns if i in entry.row.cells), table.columns["terminal"][0]
            )
            cause = f"the order {shown(known)} is repeated from row {first.row.number}"
            advice = "give each its own name in the column order"
            table.at(entry.row.number, column).fault(f"{cause}; {advice}")
    return [entry.order._replace(name=known) for known, entry in zip(names, entries, strict=True)]


def _by_container(table: Table, entry: Unnamed, naming: list[int]) -> list[Unnamed]:
    row, _, order = entry
    column = next((i for i in naming if i in row.cells), None)
    base = ""
    if column is not None:
        table.used.add(column)
        base = table.read(row, column, name) or f"row {row.number}"
    names, count = [base or order.terminal], order.containers
    if (box := table.columns.get("container", [None])[0]) is not None:
        text, is_counted = text_of(row.cells.get(box, "")), "containers" in table.columns
        numbers = (
            _ISO_NUMBER.findall(text) or [text][: sum(map(str.isdigit, text)) >= _FEWEST_DIGITS]
        )
        if numbers and (len(numbers) == count or not is_counted):
            names, count = [f"{base} {number}".lstrip() for number in numbers], 1
        elif numbers:
            remark = f"has {len(numbers)} of {count} containers' numbers, so the plan shows none"
            table.at(row.number, box).note(remark)
        elif not is_counted:
            if is_number(text) or text.startswith("#"):
                cause = f"{shown(text)} is no container's number; head a count containers"
                table.at(row.number, box).fault(cause)
            names = [f"{names[0]} (row {row.number})"]
    return [entry._replace(order=order._replace(name=each, containers=count)) for each in names]


def _extra(entry: Unnamed, source: int | str) -> str:
    if isinstance(source, int):
        return text_of(entry.row.cells.get(source, ""))
    if source == "terminal":
        return entry.order.terminal
    return "" if entry.days is None or isinstance(entry.days, frozenset) else str(entry.days)
