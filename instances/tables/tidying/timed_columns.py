"""Quotas and waits in columns that are each headed by a period's time."""

import re
from functools import cache
from typing import NamedTuple

from ....model.clock import Moment
from ..cells import times
from ..cells.dates import AmbiguousDateError, Weekdays
from ..cells.numbers import is_number
from ..cells.values import PLACES, Conventions, Parser
from ..finding.header import BY_PERIOD, LABEL_THEN_TIME, TimedHeading
from ..finding.table import UNUSABLE, Place, Table
from ..sheets.sheet import Cell, Row, text_of
from .tidy import Days, Period, Periods, Quotas

_LIKE_A_TIME = re.compile(
    r"\d[:：]\d|^\d\d?[.h]\d\d\D|^\d+ ?[-–~] ?\d+ ?([ap]m|h)?$|^midnight$", re.I
)


class _Column(NamedTuple):
    """A column, and its place among the `Periods`."""

    period: int
    column: int
    parse: Parser


class TimedColumns:
    """Reads such headings, and then the rows under them.

    Attributes
    ----------
    fields
        The fields that have such columns, even if their headings are faulty.
    """

    def __init__(self, table: Table, conventions: Conventions) -> None:
        self._table = table
        self._conventions = conventions
        self.fields: set[str] = set()
        found = []
        for column, cell in table.header.cells.items():
            if not table.header.vocabulary.find(cell):
                heading = table.header.timed(cell)
                if period := self._period(column, heading):
                    found.append((heading, period))
        periods = [period for heading, period in found if heading.field == "quota"]
        starting: dict[tuple[Moment, Weekdays | None], list[int]] = {}
        for index, period in enumerate(periods):
            starting.setdefault((period.start, period.weekdays), []).append(index)
        self._columns: dict[str, list[_Column]] = {name: [] for name in BY_PERIOD}
        parser = cache(conventions.parser)
        for heading, period in found:
            column = period.place.column or 0
            alike = starting.setdefault((period.start, period.weekdays), [])
            if heading.field == "quota":
                indices = [len(self._columns["quota"])]
            elif not (indices := [i for i in alike if _same_length(period, periods[i])]):
                alike.append(len(periods))
                indices = alike[-1:]
                periods.append(period._replace(has_quota=heading.field in PLACES))
            parse = parser(heading.field, table.unit(column, heading.field))
            self._columns[heading.field] += [_Column(index, column, parse) for index in indices]
        self._refuse_repeats()
        self.periods = Periods(tuple(periods))
        self._on_days: dict[Days, Periods] = {None: self.periods}
        self._all = {each.column for columns in self._columns.values() for each in columns}
        table.used |= self._all

    @property
    def lack_dates(self) -> bool:
        """Whether a row's date has any periods to join."""
        return any(not (period.start.day or period.weekdays) for period in self.periods.each)

    def are_filled(self, row: Row) -> bool:
        """Whether a row has anything under these headings."""
        return row.has_any(self._all)

    def quotas(self, name: str, rows: list[Row], days: Days) -> Quotas:
        """Return what a terminal's rows give. Later ones may be empty, but must not disagree."""
        values: dict[str, list[int | None]] = {}
        for field, columns in self._columns.items():
            if columns:
                values[field] = [None] * len(self.periods.each)
                for each, value in zip(columns, self._agreed(name, rows, field), strict=True):
                    values[field][each.period] = value
        return Quotas(self._table.at(rows[0].number), self._on(days), values)

    def _on(self, days: Days) -> Periods:
        """Return the periods, with a row's date or weekdays for those that have none."""
        if days not in self._on_days:
            self._on_days[days] = Periods(tuple(each.on(days) for each in self.periods.each))
        return self._on_days[days]

    def _agreed(self, name: str, rows: list[Row], field: str) -> list[int | None]:
        _, columns, parsers = zip(*self._columns[field], strict=True)
        known: list[int | None] = [None] * len(columns)
        sources: list[Row] = []
        for row in rows:
            values = self._table.read_filled(row, columns, parsers)
            if not sources and values != known:
                known = values
                sources = [row] * len(columns)
            if values == known:
                continue
            for i, value in enumerate(values):
                source = sources[i]
                there = source.cells.get(columns[i])
                is_faulty_there = known[i] is None and there is not None
                if known[i] is None and field not in PLACES:
                    known[i] = value
                    sources[i] = row
                elif value not in (None, known[i] or 0) and not is_faulty_there:
                    cell = row.cells[columns[i]]
                    here = self._table.at(row.number, columns[i])
                    disagree(name, cell, here, there, self._table.at(source.number))
        return known

    def _period(self, column: int, heading: TimedHeading) -> Period | None:
        header = self._table.header
        place = self._table.at_header(column)
        try:
            start, end = times.span(heading.time, self._conventions.dates)
            length_min = end and times.length_min(start.moment(), end)
            above = heading.days or header.days.get(column)
            days = self._conventions.parser("date")(above) if above else None
            period = Period(place, start.moment(), length_min).on(days)._replace(row_day=None)
        except ValueError as error:
            if not (cause := self._why_not_ignored(header.cells[column], heading.time, error)):
                return None
            period = place.fault(cause)
        self.fields.add(heading.field)
        return period

    def _why_not_ignored(self, heading: Cell, time: Cell, error: ValueError) -> str | None:
        """Ignoring a mistyped period would close it, so a heading close to one is an error."""
        header = self._table.header
        text = text_of(time)[:100]
        if heading in UNUSABLE or header.is_timed(heading):
            return UNUSABLE.get(heading, str(error))
        is_like_a_time = is_number(time) or _LIKE_A_TIME.search(text)
        if not (is_like_a_time or isinstance(error, AmbiguousDateError)):
            return None
        if (labelled := LABEL_THEN_TIME.fullmatch(text)) and time == heading:
            hint = header.vocabulary.hint(labelled[1], 0.6)
            return f"unknown heading{hint}" if any(key in hint for key in BY_PERIOD) else None
        return str(error)

    def _refuse_repeats(self) -> None:
        for columns in self._columns.values():
            first: dict[int, int] = {}
            for period, column, _ in columns:
                if first.setdefault(period, column) != column:
                    self._table.at_header(column).fault("the heading is repeated")


def disagree(terminal: str, cell: Cell, place: Place, other: Cell | None, there: Place) -> None:
    """Record that two rows give a terminal different values."""
    known = "an empty cell" if other is None else text_of(other)
    cause = f"{text_of(cell)} disagrees with {known} in {there.seen_from(place)}"
    place.fault(f"{cause}, for terminal {terminal}")


def _same_length(first: Period, second: Period) -> bool:
    return None in (first.length_min, second.length_min) or first.length_min == second.length_min
