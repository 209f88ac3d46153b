"""The yard's trucks and their hours: a row for each range, or a column for each day."""

import re
from collections.abc import Iterator
from datetime import date

from ....model.clock import DAY_MIN, Moment, duration_text
from ...documents import shown
from ..cells import times
from ..cells.dates import standard
from ..cells.duty import is_off, is_on, says_why_off
from ..cells.numbers import is_number
from ..cells.times import Parts
from ..cells.units import UNITS
from ..cells.values import Conventions
from ..cells.words import DASHES, NOT_GIVEN, folded, key_of, name, yes_or_no
from ..finding.opening import say_ignore
from ..finding.rows import called_off, data_rows
from ..finding.table import Place, Table
from ..sheets.sheet import Cell, Row, text_of
from .moments import Ends, RowTimes
from .quotas import day_columns
from .tidy import Days, Hours, RosterRow

_LONGEST_NIGHT_MIN = 12 * 60
_ROUND_TIME = re.compile(r"[01]\d[03]0|2[0-3]00")
_BETWEEN_RANGES = re.compile(r"(?<=[\dm]) ?(?:[,;&+\n]| and | / ) ?(?=\d)")


def read_roster(tables: list[Table], conventions: Conventions) -> list[RosterRow]:
    """Return the rows of all the tables. Names that differ only in letter case are one truck."""
    spellings: dict[str, str] = {}
    rows = [row for table in tables for row in _Roster(table, conventions).read()]
    if tables and not rows and not tables[0].findings.has_faults:
        tables[0].at_header().note("ignored this roster, which lists no trucks")
    return [
        row
        if row.is_exact
        else row._replace(truck=spellings.setdefault(folded(row.truck), row.truck))
        for row in rows
    ]


class _Roster:
    def __init__(self, table: Table, conventions: Conventions) -> None:
        self._table = table
        self._span = conventions.parser("window")
        self._days = conventions.parser("date")
        self._length = conventions.parser("shift_min", UNITS["hours"])
        self._times = RowTimes(table, conventions, "opens", "closes")
        self._naming = table.columns_of("truck", "driver")
        self._ends = table.columns_of("opens", "closes")
        self._by_day = day_columns(table.header)
        others = table.columns_of("window", "status", "days_off", "exact")
        table.used.update(self._naming, self._by_day, others)
        self._remarks = table.unread_columns()

    def read(self) -> list[RosterRow]:
        table = self._table
        self._refuse_unread_times()
        rows = data_rows(table, [*self._ends, *table.columns_of("window")])
        rows = [row for row in rows if key_of(row.text())]  # A ruled line is no truck.
        struck = called_off(table, rows, self._naming)
        dates = table.columns_of("date")
        # If the first row has no date, an empty one means every day, and not the date above.
        carries_dates = not (dates and rows) or rows[0].has_any(dates)
        found = []
        above = None
        for row in rows:
            days = self._times.day(row) if carries_dates or row.has_any(dates) else None
            marks = [i for i in table.columns_of("exact") if i in row.cells]
            is_exact = any(table.read(row, column, yes_or_no) for column in marks)
            if row.number in struck or not (above := self._names(row, above, is_exact)):
                continue
            found += [
                RosterRow(*above, each, is_exact) for each in self._hours(row, days, is_exact)
            ]
        return found

    def _names(
        self, row: Row, above: tuple[str, str | None] | None, is_exact: bool
    ) -> tuple[str, str | None] | None:
        """Return a row's truck and driver. With no column of trucks, a driver names the truck."""
        table = self._table
        if above and not row.has_any(self._naming):
            table.at(None, self._naming[0]).note("an empty cell is taken as the one above it")
            return above
        first = self._naming[0]
        if first not in row.cells or (text_of(row.cells[first]) in DASHES and not is_exact):
            if not self._is_off(row):
                table.at(row.number, first).fault("names no truck; name it, or delete the row")
            return None
        truck, *drivers = (
            table.read(row, column, lambda _, i=column: name(table.text_shown(row, i)))
            for column in self._naming
            if column in row.cells
        )
        return (truck, next(iter(drivers), None)) if truck else None

    def _hours(self, row: Row, days: Days, is_exact: bool) -> Iterator[Hours]:
        table = self._table
        place = table.at(row.number)
        if self._is_off(row):
            yield _day_off(place, days)
            return
        for column in table.columns_of("status"):
            if column in row.cells and not is_on(row.cells[column]):
                cause = f"{shown(text_of(row.cells[column]))} does not say whether the truck works"
                table.at(row.number, column).fault(f"{cause}; write available or off")
        if not self._by_day:
            yield from self._own_hours(row, days, is_exact)
        header = Row(table.header.number, table.header.cells)
        for column in self._by_day:
            day = table.read(header, column, self._days)
            if column not in row.cells or is_off(row.cells[column]):
                yield _day_off(place, day)
            elif is_on(row.cells[column]):
                yield from self._own_hours(row, day, is_exact)
            else:
                yield from self._ranges_in(row, column, day)
        for column in table.columns_of("days_off"):
            if column in row.cells and standard(row.cells[column]) not in NOT_GIVEN:
                off = table.read(row, column, self._several_days) or ()
                yield from (_day_off(place, day) for day in off)

    def _is_off(self, row: Row) -> bool:
        columns = self._table.columns_of("opens", "window", "status")
        has_times = any(times.has_a_time(row.cells.get(column, "")) for column in self._ends)
        said = [row.cells[column] for column in columns if column in row.cells]
        if any(is_off(cell) and not (has_times and standard(cell) in NOT_GIVEN) for cell in said):
            return True
        return any(says_why_off(row.cells.get(column, "")) for column in self._remarks)

    def _own_hours(self, row: Row, days: Days, is_exact: bool) -> Iterator[Hours]:
        """Yield a row's hours, under from and to or as ranges. With no times, that is all day."""
        table = self._table
        ranges = [column for column in table.columns_of("window") if column in row.cells]
        if any(column in row.cells and not is_on(row.cells[column]) for column in self._ends):
            if ends := self._times.ends(row, days, needs_end="closes" in table.columns):
                length_min = self._length_min(ends, is_exact) if ends.end else self._rest(row, ends)
                yield from _on_duty(ends, days, length_min)
        elif ranges and not is_on(row.cells[ranges[0]]):
            yield from self._ranges_in(row, ranges[0], days)
        else:
            if not (ranges or row.has_any(self._ends)) and table.columns_of("opens", "window"):
                table.at(row.number).note("warning: gives no hours, so the truck is free all day")
            yield _day_off(table.at(row.number), days)._replace(length_min=DAY_MIN, is_all_day=True)

    def _ranges_in(self, row: Row, column: int, days: Days) -> Iterator[Hours]:
        place = self._table.at(row.number, column)
        for start, end in self._table.read(row, column, self._spans) or ():
            if ends := self._times.dated(start, end, place, place, days):
                yield from _on_duty(ends, days, self._length_min(ends, is_exact=False))

    def _spans(self, cell: Cell) -> list[tuple[Parts, Parts | None]]:
        parts = [cell] if times.is_a_range(cell) else _BETWEEN_RANGES.split(text_of(cell).lower())
        if not all(map(times.is_a_range, parts)):
            raise ValueError(
                f"must be hours such as 06:00-14:00, or off, not {shown(text_of(cell))}"
            )
        return list(map(self._span, parts))

    def _several_days(self, cell: Cell) -> list[Days]:
        try:
            return [self._days(cell)]
        except ValueError:
            return [self._days(part) for part in re.split(" ?[,;&] ?", text_of(cell))]

    def _length_min(self, ends: Ends, is_exact: bool) -> int | None:
        """Hours that end before they start are a night, unless that is too long for a shift."""
        assert ends.end is not None
        if is_exact and ends.end == ends.start:
            return 0
        length_min = self._times.length_min(ends, "shift")
        end_min = ends.end.minutes or 0
        if length_min and not ends.end.day and 0 < end_min <= ends.start.minutes:
            if length_min > _LONGEST_NIGHT_MIN:
                advice = f"if it runs into the next day, write {duration_text(end_min + DAY_MIN)}"
                return ends.end_place.fault(f"the shift ends before it starts; {advice}")
            ends.end_place._replace(row=None).note("an end before its start is on the next day")
        return length_min

    def _rest(self, row: Row, ends: Ends) -> int | None:
        """Return how long a shift with no end lasts: its number of hours, or until midnight."""
        for column in self._table.columns_of("window"):
            if is_number(row.cells.get(column, "")):
                return self._table.read(row, column, self._length)
        self._table.at_header().note("has no column to, so each truck is available until midnight")
        return DAY_MIN - ends.start.minutes % DAY_MIN

    def _refuse_unread_times(self) -> None:
        table = self._table
        has_hours = self._by_day or table.columns_of("opens", "closes", "window")
        for column in self._remarks:
            cells = table.cells_in(column)
            may_be_times = not has_hours and any(_ROUND_TIME.fullmatch(text_of(c)) for c in cells)
            if may_be_times or any(map(times.shows_a_time, cells)):
                heading = table.heading(column)
                table.at_header(column).fault(
                    f"looks like a truck's hours, but is not read; say if it is from, to or hours, "
                    f'as in --column "{heading}=from"; {say_ignore(heading)}'
                )


def _day_off(place: Place, days: Days) -> Hours:
    day = days if isinstance(days, date) else None
    return Hours(place, Moment(day, 0), None, days if isinstance(days, frozenset) else None, day)


def _on_duty(ends: Ends, days: Days, length_min: int | None) -> Iterator[Hours]:
    if length_min is not None:
        weekdays = days if isinstance(days, frozenset) and not ends.start.day else None
        yield Hours(
            ends.start_place._replace(column=None), ends.start, length_min, weekdays, ends.day
        )
