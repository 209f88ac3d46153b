"""Read the table of orders, which may hold its terminals' figures and quotas too."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice

from ...documents import shown
from ..cells import times
from ..cells.moves import Direction, Move, Sense, direction_of
from ..cells.values import Conventions
from ..cells.words import is_available, why_not_ready
from ..finding.rows import called_off, data_rows, is_totals_label, without_totals
from ..finding.table import Table, listed
from ..sheets.sheet import Row, text_of
from .appointments import Appointments
from .details import Details
from .moments import RowTimes
from .move_columns import MoveColumns
from .order_names import Unnamed, named, naming_columns
from .priorities import Priorities
from .terminals import FIGURES, TerminalRow, Terminals, use_figures
from .tidy import Days, Given, OrderRow
from .timed_columns import TimedColumns
from .unread import refuse_unread_columns
from .windows import Windows


class Orders:
    """Reads the orders, and hands the terminals what their rows say of them."""

    def __init__(
        self, table: Table, timed: TimedColumns, conventions: Conventions, cut_off_time: int | None
    ) -> None:
        self._table = table
        self._timed = timed
        self._count = conventions.parser("containers")
        self._times = RowTimes(table, conventions)
        self._windows = Windows(table, self._times, conventions, cut_off_time)
        self._held = Appointments(table, self._times, conventions, self._windows.columns)
        self._names = [*naming_columns(table), *table.columns_of("container")]
        table.used.update(self._names[:1], table.columns_of("terminal", "containers", "container"))
        use_figures(table, timed)
        self._moves = MoveColumns(table)
        self._priorities = Priorities(table, conventions)
        self._counts = table.columns_of("containers")
        self._clock_times = [*self._windows.clock_columns, *self._held.columns]
        self._timing = [*self._windows.columns, *self._held.columns]
        self._make_an_order = [*self._timing, *table.columns_of("container")]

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
            known = terminals.add(terminal, table.at(row.number))
            if not declares:
                order = self._order(row, terminal, days)
                entries.append(Unnamed(row, days, order))
                said = self._moves.said(row) | self._moves.titled(row)
                known.moves.add(Move(order.direction, Sense.EMPTY in said))
            elif is_named:
                remark = f"{shown(row.text())} has no containers and no window, so it is no order"
                table.at(row.number).note(remark)
        terminal_rows = [each for each in terminal_rows if each.terminal in terminals.by_name]
        terminals.read_figures(table, terminal_rows, FIGURES)
        terminals.read_timed(table, terminal_rows, self._timed)
        planned = [entry.row for entry in entries]
        self._note_statuses(planned)
        self._held.note()
        self._priorities.note(planned)
        self._note_moves(entries)
        _note_unread_dates(table, entries)
        entries = named(table, entries)
        refuse_unread_columns(table, planned, self._moves.exist)
        details = Details(table, self._moves.columns)
        return [order._replace(details=details.read(row, order.name)) for row, _, order in entries]

    def _data_rows(self) -> list[Row]:
        """Return the rows of data, also without totals that have no label or add up too much."""
        table = self._table
        labelling = [*self._names[:1], *table.columns_of("terminal")]
        rows = data_rows(table, [*self._timing, *table.columns_of("distance_km")])

        def sums_up(row: Row) -> bool:
            if row.has_any(self._clock_times) or (self._counts and not row.has_any(self._counts)):
                return False
            labels = [row.cells[column] for column in labelling if column in row.cells]
            if len(labels) > 1 or not all(map(is_totals_label, labels)):
                return False
            is_sum = row is rows[-1] and any(_adds_up(rows, i, self._count) for i in self._counts)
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
        if (direction := self._direction(row)) is None:
            self._moves.refuse(row)
            faulty = Given(None, table.at(row.number))
            return OrderRow("", terminal, count, faulty, faulty, "export")
        held = self._held.read(row, days, direction)
        days = days or (held and held.start and held.start.day)
        window = self._windows.read(row, days, direction, needs_end=not held)
        return OrderRow("", terminal, count, *window, direction, held, self._priorities.read(row))

    def _direction(self, row: Row) -> Direction | None:
        """Go by the row's move, or else by its title, or else by the column of its deadline.

        A last free day says little of an empty box, which has one for its return too.
        """
        said = self._moves.said(row)
        deadlines = self._windows.deadlines(row)
        if said & ~Sense.LOADED == Sense.DELIVER and deadlines == {"import"}:
            return "import"  # It is delivered to the customer.
        if said & ~(Sense.LOADED | Sense.EMPTY):
            return direction_of(said)
        if titled := self._moves.titled(row):
            return direction_of(titled)
        if deadlines == {"import"}:
            return None if Sense.EMPTY in said else "import"
        if self._moves.exist and not (deadlines and "last_free_day" in self._table.columns):
            is_received = self._moves.give_only_loads and self._windows.is_for_receiving(row)
            return "export" if is_received else None
        return None if "import" in deadlines else "export"

    def _note_moves(self, entries: list[Unnamed]) -> None:
        """Say how each direction was told, unless by its own name."""
        words: dict[Direction, dict[str, None]] = defaultdict(dict)
        unsaid = []
        for row, _, order in entries:
            if not (text := self._moves.text(row)):
                is_untitled_import = order.direction == "import" and not self._moves.titled(row)
                unsaid += [row.number] if is_untitled_import else []
            elif order.direction not in text.casefold() or Sense.EMPTY in self._moves.said(row):
                words[order.direction][shown(text)] = None
        for direction, texts in words.items():
            self._table.note(f"read the {listed('move', texts)} as {direction}")
        if unsaid:
            self._table.note(f"read {listed('row', unsaid)} as import, for the last free day")
        if unopened := [row.number for row, _, o in entries if not (o.opens or o.appointment)]:
            remark = f"with no opening in {listed('row', unopened)}"
            self._table.note(f"{remark}, the window is open from the start of the plan")

    def _not_ready(self, rows: list[Row]) -> set[int]:
        """Return the numbers of the rows whose status keeps them out of the plan, and note them."""
        table = self._table
        left_out = defaultdict(list)
        for row in rows:
            for column in table.columns.get("status", ()):
                status = row.cells.get(column, "")
                if reason := status and why_not_ready(status, self._direction(row) == "import"):
                    left_out[reason, shown(text_of(status))].append(row.number)
            for column in table.columns.get("available", ()):
                if is_available(row.cells.get(column, "")) is False:
                    left_out["held", "not available"].append(row.number)
        for (reason, said), numbers in left_out.items():
            table.note(f"left out the {reason} {listed('row', numbers)}, as {said}")
        return {number for numbers in left_out.values() for number in numbers}

    def _note_statuses(self, rows: list[Row]) -> None:
        for column in self._table.columns_of("status"):
            said = dict.fromkeys(text_of(row.cells[column]) for row in rows if column in row.cells)
            if said:
                statuses = listed("value", map(shown, said))
                self._table.at(None, column).note(f"planned the orders with the {statuses}")


def _note_unread_dates(table: Table, entries: list[Unnamed]) -> None:
    """Orders with no dates are for one day, which a column with an unknown heading may belie."""
    for _, _, order in entries:
        end = order.opens or order.closes
        if getattr(
            end.value if end else order.appointment and order.appointment.start, "day", True
        ):
            return
    for column in table.header.cells.keys() - table.used:
        cells = {entry.row.cells[column] for entry in entries if column in entry.row.cells}
        days = {outline and outline.day for outline in map(times.outline, islice(cells, 20))}
        if len(days) > 1 and None not in days:
            table.at(None, column).note(
                "holds several dates but is not read, so all orders are planned on one day; if "
                f'these are their days, pass --column "{table.heading(column)}=date"'
            )


def _adds_up(rows: list[Row], column: int, count: Callable[[str | float], int]) -> bool:
    try:
        *parts, total = (count(row.cells.get(column, 0.0)) for row in rows)
    except ValueError:
        return False
    return bool(parts) and sum(parts) == total
