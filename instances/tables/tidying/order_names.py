"""Give each order a name of its own, which carries any container's number."""

import re
from collections import Counter
from typing import NamedTuple

from ...documents import shown
from ..cells.numbers import is_number
from ..cells.words import key_of, name
from ..finding.headings import NAMING, PRIORITY_FIELDS
from ..finding.table import UNUSABLE, Table, listed
from ..sheets.sheet import Row, text_of
from .tidy import Days, OrderRow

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


def named(table: Table, entries: list[Unnamed]) -> list[Unnamed]:
    """Return the orders, one for each container whose number is given.

    The best column names an order. If two then share a name, whatever tells them apart is added:
    the direction, the booking, the voyage, the date, the terminal or the appointment.
    """
    columns = naming_columns(table)
    names = [_first_name(table, entry.row, columns) for entry in entries]
    if "container" in table.columns:
        _refuse_repeated_numbers(table, entries)
        rows = Counter(names)
        pairs = [
            each
            for known, entry in zip(names, entries, strict=True)
            for each in _by_container(table, known, entry, rows[known] if known else 1)
        ]
        names = [known for known, _ in pairs]
        entries = [entry for _, entry in pairs]
    names = [known or entry.order.terminal for known, entry in zip(names, entries, strict=True)]
    held = table.columns_of("appointment_no", "appointment_date", "appointment", "appointment_from")
    urgency = table.columns_of(*PRIORITY_FIELDS)
    for source in ("direction", *columns[1:], "days", "terminal", *held, *urgency):
        if len(counts := Counter(names)) == len(names):
            break
        extras = {i: _extra(e, source) for i, e in enumerate(entries) if counts[names[i]] > 1}
        kinds = Counter(known for known, _ in {(names[i], extra) for i, extra in extras.items()})
        for i in [i for i in extras if kinds[names[i]] > 1]:
            names[i] = f"{names[i]} {extras[i]}".rstrip()
            if isinstance(source, int):
                table.used.add(source)
    first_rows: dict[str, Unnamed] = {}
    for known, entry in zip(names, entries, strict=True):
        if (first := first_rows.setdefault(known, entry)) is not entry:
            filled = (i for i in columns if i in entry.row.cells)
            column = next(filled, table.columns["terminal"][0])
            cause = f"the order {shown(known)} is repeated from row {first.row.number}"
            advice = "give each its own name in the column order"
            table.at(entry.row.number, column).fault(f"{cause}; {advice}")
    pairs = zip(names, entries, strict=True)
    return [entry._replace(order=entry.order._replace(name=known)) for known, entry in pairs]


def joined(tables: list[list[OrderRow]]) -> list[OrderRow]:
    """Return the orders of several tables. A name that goes both ways gets its direction."""
    orders = [order for table in tables for order in table]
    ways = Counter(known for known, _ in {(order.name, order.direction) for order in orders})
    return [o._replace(name=f"{o.name} {o.direction}") if ways[o.name] > 1 else o for o in orders]


def _first_name(table: Table, row: Row, columns: list[int]) -> str:
    for column in columns:
        if column in row.cells:
            table.used.add(column)
            return table.read(row, column, name) or f"row {row.number}"
    return ""


def _numbers_in(text: str) -> list[str]:
    """Return the containers' numbers in a cell. Text with few digits, such as TBA, is none."""
    if numbers := _ISO_NUMBER.findall(text):
        return numbers
    return [text] if sum(map(str.isdigit, text)) >= _FEWEST_DIGITS else []


def _refuse_repeated_numbers(table: Table, entries: list[Unnamed]) -> None:
    """A container may go once each way."""
    column = table.columns["container"][0]
    first_rows: dict[tuple[str, str], int] = {}
    for row, _, order in entries:
        for number in _numbers_in(text_of(row.cells.get(column, ""))):
            if (key := (key_of(number), order.direction)) in first_rows:
                where = "this cell" if first_rows[key] == row.number else f"row {first_rows[key]}"
                cause = f"the container {shown(number)} is repeated from {where}"
                moved = "delivered" if order.direction == "export" else "collected"
                table.at(row.number, column).fault(f"{cause}; it can be {moved} only once")
            first_rows.setdefault(key, row.number)
    ways = Counter(number for number, _ in first_rows)
    if both := sorted({row for (number, _), row in first_rows.items() if ways[number] > 1}):
        table.at(None, column).note(
            f"in {listed('row', both)}, a container goes both ways; only their windows keep one "
            "move before the other"
        )


def _by_container(table: Table, base: str, entry: Unnamed, rows: int) -> list[tuple[str, Unnamed]]:
    """Split a row into an order for each number in it. With no count, a row is one container.

    The count may be the row's own, or that of all the ``rows`` that share its name.
    """
    row, _, order = entry
    column = table.columns["container"][0]
    place = table.at(row.number, column)
    text = text_of(row.cells.get(column, ""))
    is_counted = "containers" in table.columns
    numbers = _numbers_in(text)
    if numbers and (order.containers in (len(numbers), len(numbers) * rows) or not is_counted):
        single = entry._replace(order=order._replace(containers=1))
        return [(f"{base} {number}".lstrip(), single) for number in numbers]
    if numbers:
        remark = f"numbers {len(numbers)} of {order.containers} containers, so the plan shows none"
        place.note(remark)
    if is_counted:
        return [(base, entry)]
    if is_number(text) or text in UNUSABLE:
        cause = f"{shown(text)} is no container's number; head a count containers"
        place.fault(UNUSABLE.get(text, cause))
    return [(f"{base or order.terminal} {text} (row {row.number})".replace("  (", " ("), entry)]


def _extra(entry: Unnamed, source: int | str) -> str:
    if isinstance(source, int):
        return text_of(entry.row.cells.get(source, ""))
    if source in ("direction", "terminal"):
        return getattr(entry.order, source)
    return "" if entry.days is None or isinstance(entry.days, frozenset) else str(entry.days)
