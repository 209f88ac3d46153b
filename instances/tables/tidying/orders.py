"""Read the table of orders, which may hold its terminals' figures and quotas too.

Each order gets a name of its own, which carries any container's number.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from ....model.clock import DAY_MIN, Clock, Moment, duration_text
from ...documents import shown
from ..cells import times
from ..cells.numbers import is_number
from ..cells.values import Conventions
from ..cells.words import key_of, name, why_not_ready
from ..finding.headings import NAMING
from ..finding.rows import called_off, data_rows, is_totals_label, without_totals
from ..finding.table import UNUSABLE, Table, listed
from ..sheets.sheet import Row, text_of
from .moments import RowTimes
from .terminals import FIGURES, TerminalRow, Terminals, use_figures
from .tidy import Days, Given, OrderRow
from .timed_columns import TimedColumns

_ISO_NUMBER = re.compile(r"\b[A-Z]{4} ?\d{6}(?:[- ]?\d)?\b", re.IGNORECASE)
_FEWEST_DIGITS = 4


class _Unnamed(NamedTuple):
    """An order as its row gives it, whose name may not be its own yet."""

    row: Row
    days: Days
    order: OrderRow


class Orders:
    """Reads the orders, and hands the terminals what their rows say of them."""

    def __init__(self, table: Table, timed: TimedColumns, conventions: Conventions) -> None:
        self._table = table
        self._timed = timed
        self._count = conventions.parser("containers")
        self._minutes = conventions.parser("opens_min")
        self._in_minutes = {
            end: column
            for end in ("opens", "closes")
            if (column := table.use(f"{end}_min")) is not None
        }
        ends = ("" if end in self._in_minutes else end for end in ("opens", "closes"))
        self._times = RowTimes(table, conventions, *ends)
        self._names = [*_naming_columns(table), *table.columns_of("container")]
        table.used.update(self._names[:1], table.columns_of("terminal", "containers", "container"))
        use_figures(table, timed)
        self._counts = table.columns_of("containers")
        window_columns = table.columns_of("opens", "closes", "window")
        self._clock_times = [column for column in window_columns if column in table.used]
        self._window_columns = [*self._clock_times, *self._in_minutes.values()]
        self._make_an_order = [*self._window_columns, *table.columns_of("container")]

    def read(self, terminals: Terminals) -> list[OrderRow]:
        """Return the orders that are ready to go."""
        table = self._table
        rows = self._data_rows()
        off = called_off(table, rows, [*self._names, *table.columns_of("terminal")])
        off |= self._not_ready([row for row in rows if row.number not in off])
        entries = []
        terminal_rows = []
        terminal = None
        for row in rows:
            declares = self._only_declares(row)
            is_named = row.has_any(self._names)
            terminal = terminals.name_in(table, row, terminal if is_named else None, declares)
            days = self._times.day(row)
            if terminal is None:
                continue
            terminal_rows.append(TerminalRow(terminal, row, days, row.number in off))
            if row.number in off:
                continue
            terminals.add(terminal, table.at(row.number))
            if not declares:
                entries.append(_Unnamed(row, days, self._order(row, terminal, days)))
            elif is_named:
                remark = f"{shown(row.text())} has no containers and no window, so it is no order"
                table.at(row.number).note(remark)
        terminal_rows = [each for each in terminal_rows if each.terminal in terminals.by_name]
        terminals.read_figures(table, terminal_rows, FIGURES)
        terminals.read_timed(table, terminal_rows, self._timed)
        self._note_statuses([entry.row for entry in entries])
        _note_unread_dates(table, entries)
        return _named(table, entries)

    def _data_rows(self) -> list[Row]:
        """Return the rows of data, also without totals that have no label or add up too much."""
        table = self._table
        labelling = [*self._names[:1], *table.columns_of("terminal")]
        rows = data_rows(table, [*self._window_columns, *table.columns_of("distance_km")])

        def sums_up(row: Row) -> bool:
            if not row.has_any(self._counts) or row.has_any(self._clock_times):
                return False
            labels = [row.cells[column] for column in labelling if column in row.cells]
            if len(labels) > 1 or not all(map(is_totals_label, labels)):
                return False
            is_sum = row is rows[-1] and _adds_up(rows, self._counts[0], self._count)
            return bool(labels and self._clock_times) or is_sum

        return without_totals(table, rows, sums_up)

    def _only_declares(self, row: Row) -> bool:
        if row.has_any(self._make_an_order):
            return False
        return all(text_of(row.cells.get(column, "0")) == "0" for column in self._counts)

    def _order(self, row: Row, terminal: str, days: Days) -> OrderRow:
        table = self._table
        count = 1
        for column in self._counts:
            if (row.number, column) in table.sheet.marks.merged:
                cause = "is merged with another cell; give each order its own count"
                table.at(row.number, column).fault(cause)
            count = table.read(row, column, self._count) or 0
        opens, closes = self._window(row, days)
        if isinstance(days, frozenset) and isinstance(opens.value, Moment) and not opens.value.day:
            opens.place.fault("has a weekday but no date; give the date, such as 2026-03-02")
        if _is_before(closes.value, opens.value):
            refuse_reversed(opens, closes)
        return OrderRow("", terminal, count, opens, closes)

    def _window(self, row: Row, days: Days) -> tuple[Given, Given]:
        table = self._table
        window = {}
        needs_end = "closes" not in self._in_minutes
        if self._clock_times and (ends := self._times.ends(row, days, needs_end)):
            end = ends.end and ends.end._replace(day=ends.end.day or ends.start.day).moment()
            window["opens"] = Given(ends.start, ends.start_place)
            window["closes"] = Given(end, ends.end_place)
        for end, column in self._in_minutes.items():
            minutes = table.read(row, column, self._minutes)
            window[end] = Given(minutes, table.at(row.number, column))
        if len(window) < 2:
            faulty = Given(None, table.at(row.number))
            return faulty, faulty
        return window["opens"], window["closes"]

    def _not_ready(self, rows: list[Row]) -> set[int]:
        """Return the numbers of the rows whose status keeps them out of the plan, and note them."""
        by_status = defaultdict(list)
        for column in self._table.columns_of("status"):
            for row in rows:
                by_status[row.cells.get(column, "")].append(row.number)
        numbers = set()
        for status, own in by_status.items():
            if reason := why_not_ready(status):
                said = shown(text_of(status))
                self._table.note(f"left out the {reason} {listed('row', own)}, as {said}")
                numbers.update(own)
        return numbers

    def _note_statuses(self, rows: list[Row]) -> None:
        for column in self._table.columns_of("status"):
            said = dict.fromkeys(text_of(row.cells[column]) for row in rows if column in row.cells)
            if said:
                statuses = listed("value", map(shown, said))
                self._table.at(None, column).note(f"planned the orders with the {statuses}")


def refuse_reversed(opens: Given, closes: Given) -> None:
    """Record that a window closes before it opens."""
    first, last = (
        Clock(end.value).text(0) if isinstance(end.value, Moment) else f"minute {end.value}"
        for end in (opens, closes)
    )
    advice = f"; {times.NEXT_DAY}" if isinstance(closes.value, Moment) else ""
    if advice and isinstance(opens.value, Moment) and opens.value.day == closes.value.day:
        afternoon = closes.value.minutes + times.NOON_MIN
        if opens.value.minutes < afternoon < DAY_MIN:
            advice = f"; for the afternoon, write {duration_text(afternoon)}{advice}"
    closes.place.fault(f"the window closes at {last}, before it opens at {first}{advice}")


def _naming_columns(table: Table) -> list[int]:
    """Return the columns that can name an order, the best first."""
    return [table.columns[field][0] for field in NAMING if field in table.columns]


def _named(table: Table, entries: list[_Unnamed]) -> list[OrderRow]:
    """Return the orders, one for each container whose number is given.

    The best column names an order. If two then share a name, whatever tells them apart is added:
    the booking, the voyage, the date or the terminal.
    """
    columns = _naming_columns(table)
    names = [_first_name(table, entry.row, columns) for entry in entries]
    if "container" in table.columns:
        _refuse_repeated_numbers(table, [entry.row for entry in entries])
        rows = Counter(names)
        pairs = [
            each
            for known, entry in zip(names, entries, strict=True)
            for each in _by_container(table, known, entry, rows[known] if known else 1)
        ]
        names = [known for known, _ in pairs]
        entries = [entry for _, entry in pairs]
    names = [known or entry.order.terminal for known, entry in zip(names, entries, strict=True)]
    for source in (*columns[1:], "days", "terminal"):
        if len(counts := Counter(names)) == len(names):
            break
        extras = {i: _extra(e, source) for i, e in enumerate(entries) if counts[names[i]] > 1}
        kinds = Counter(known for known, _ in {(names[i], extra) for i, extra in extras.items()})
        for i in [i for i in extras if kinds[names[i]] > 1]:
            names[i] = f"{names[i]} {extras[i]}".rstrip()
            if isinstance(source, int):
                table.used.add(source)
    first_rows: dict[str, _Unnamed] = {}
    for known, entry in zip(names, entries, strict=True):
        if (first := first_rows.setdefault(known, entry)) is not entry:
            filled = (i for i in columns if i in entry.row.cells)
            column = next(filled, table.columns["terminal"][0])
            cause = f"the order {shown(known)} is repeated from row {first.row.number}"
            advice = "give each its own name in the column order"
            table.at(entry.row.number, column).fault(f"{cause}; {advice}")
    return [entry.order._replace(name=known) for known, entry in zip(names, entries, strict=True)]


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


def _refuse_repeated_numbers(table: Table, rows: list[Row]) -> None:
    column = table.columns["container"][0]
    first_rows: dict[str, int] = {}
    for row in rows:
        for number in _numbers_in(text_of(row.cells.get(column, ""))):
            if (key := key_of(number)) in first_rows:
                where = "this cell" if first_rows[key] == row.number else f"row {first_rows[key]}"
                cause = f"the container {shown(number)} is repeated from {where}"
                table.at(row.number, column).fault(f"{cause}; it can be delivered only once")
            first_rows.setdefault(key, row.number)


def _by_container(
    table: Table, base: str, entry: _Unnamed, rows: int
) -> list[tuple[str, _Unnamed]]:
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


def _extra(entry: _Unnamed, source: int | str) -> str:
    if isinstance(source, int):
        return text_of(entry.row.cells.get(source, ""))
    if source == "terminal":
        return entry.order.terminal
    return "" if entry.days is None or isinstance(entry.days, frozenset) else str(entry.days)


def _note_unread_dates(table: Table, entries: list[_Unnamed]) -> None:
    """Orders with no dates are for one day, which a column with an unknown heading may belie."""
    if any(getattr(entry.order.opens.value, "day", True) for entry in entries):
        return
    for column in table.header.cells.keys() - table.used:
        cells = {entry.row.cells[column] for entry in entries if column in entry.row.cells}
        days = {outline and outline.day for outline in map(times.outline, islice(cells, 20))}
        if len(days) > 1 and None not in days:
            table.at(None, column).note(
                "holds several dates but is not read, so all orders are planned on one day; if "
                f'these are their days, pass --column "{table.heading(column)}=date"'
            )


def _is_before(first: Moment | int | None, second: Moment | int | None) -> bool:
    """Compare two times, if that needs no clock."""
    if isinstance(first, Moment) and isinstance(second, Moment):
        return bool(first.day) == bool(second.day) and first < second
    return isinstance(first, int) and isinstance(second, int) and first < second


def _adds_up(rows: list[Row], column: int, count: Callable[[str | float], int]) -> bool:
    try:
        *parts, total = (count(row.cells.get(column, 0.0)) for row in rows)
    except ValueError:
        return False
    return bool(parts) and sum(parts) == total
