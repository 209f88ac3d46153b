"""The times in a row, which may be spread over columns for the date, the time and a range."""

from datetime import date
from functools import cache
from typing import NamedTuple

from ....model.clock import Moment
from ...documents import shown
from ..cells import times
from ..cells.dates import weekdays
from ..cells.times import Parts
from ..cells.values import Conventions
from ..finding.header import day_in
from ..finding.headings import ORDERS
from ..finding.table import Place, Table
from ..sheets.sheet import Row
from .tidy import Days


class Ends(NamedTuple):
    """A row's start and end, and their places. The end may be missing, and may lack a date.

    ``day`` is the date as written, which a start of 25:00 lies after.
    """

    start: Moment
    end: Parts | None
    start_place: Place
    end_place: Place
    day: date | None


class RowTimes:
    """Reads from each row its day, and the two fields that give a start and an end.

    The day is in the column ``date``, or else in a title. Titles between the rows are taken out of
    the table's body.
    """

    def __init__(
        self, table: Table, conventions: Conventions, start: str = "", end: str = ""
    ) -> None:
        self._table = table
        self._start = start
        self._end = end
        self._parts = conventions.parser("opens")
        self._days = conventions.parser("date")
        self._span = conventions.parser("window")
        self._moment = cache(Parts.moment)
        ends = [column for column in map(table.use, (start, end)) if column is not None]
        self._window = table.use("window") if start == "opens" and not ends else None
        self._later_titles = _take_out_days(table)
        self._date = table.use("date") if _tells_days(table) else None
        self._day_above: Days = None
        # Above orders, a single date is as likely that of the list as that of the work.
        if self._date is None and (self._later_titles or table.kind != ORDERS):
            for number, title in table.titles.items():
                self._take_day(number, title)

    def day(self, row: Row) -> Days:
        """Return a row's date or weekdays. Call it for each row in turn."""
        while self._later_titles and self._later_titles[-1].number < row.number:
            title = self._later_titles.pop()
            self._take_day(title.number, title.text())
        if self._date is not None and self._date in row.cells:
            self._day_above = self._table.read(row, self._date, self._days)
        elif self._date is not None and self._day_above:
            self._table.at(None, self._date).note("an empty cell is taken as the one above it")
        return self._day_above

    def ends(self, row: Row, day: Days, needs_end: bool) -> Ends | None:
        """Return a row's times, as `dated` does."""
        table = self._table
        if self._window is not None:
            start_place = table.at(row.number, self._window)
            end_place = start_place
            start, end = table.read(row, self._window, self._span) or (None, None)
        else:
            start, start_place = self.field(row, self._start, self._start in table.columns)
            end, end_place = self.field(row, self._end, needs_end)
            start = start if self._start in table.columns else Parts(None, 0)
        if start is None or (needs_end and end is None):
            return None
        return self.dated(start, end, start_place, end_place, day)

    def dated(
        self, start: Parts, end: Parts | None, start_place: Place, end_place: Place, day: Days
    ) -> Ends | None:
        """Return a start and an end, on ``day`` if they have no date. None means a fault."""
        if start.day is None and isinstance(day, date):
            start = Parts(day, start.minutes)
        elif start.day is None and day is None and self._later_titles:
            title = self._later_titles[-1]
            cause = f"has no date, though row {title.number} gives one to later rows"
            return start_place.fault(f"{cause}; put its date in a row above it")
        if end and end.minutes is None:
            advice = "add 00:00 or 24:00 to say which end of the day"
            if self._table.kind == ORDERS:
                advice += ", or set cut_off_time"
            return end_place.fault(f"{shown(str(end.day))} has no time; {advice}")
        try:
            # An end of 26:00 counts from the day as written, which a start of 25:00 would move.
            if end and not end.day and start.day and (end.minutes or 0) > (start.minutes or 0):
                end = Parts(*self._moment(Parts(start.day, end.minutes)))
            return Ends(self._moment(start), end, start_place, end_place, start.day)
        except ValueError as error:
            return start_place.fault(str(error))

    def _take_day(self, number: int | None, title: str) -> None:
        if day := day_in(title):
            place = self._table.at(number)
            try:
                self._day_above = self._days(day)
            except ValueError as error:
                place.fault(str(error))
            place.note_instead(f"took {shown(day)} as the day of the rows below")

    def field(self, row: Row, name: str, needed: bool) -> tuple[Parts | None, Place]:
        """Return what the columns of one field give together, and where."""
        columns = self._table.columns.get(name, [])
        if len(columns) == 1 and columns[0] in row.cells:
            place = Place(self._table, row.number, columns[0])
            return self._table.read(row, columns[0], self._parts), place
        filled = [column for column in columns if column in row.cells]
        if needed and not filled:
            filled = columns[:1]  # Reading the empty cell records the fault.
        place = self._table.at(row.number, next(iter(filled), None))
        found = [self._table.read(row, column, self._parts) for column in filled]
        if not (given := [each for each in found if each]) or None in found:
            return None, place
        day = next((each.day for each in reversed(given) if each.day), None)
        # Beside an empty column of times, a date at 00:00 is a date alone.
        minutes = given[0].minutes if filled[0] == columns[0] else given[0].minutes or None
        return Parts(day, minutes), place

    def length_min(self, ends: Ends, what: str = "period") -> int | None:
        """Return the minutes from a row's start to its end, if it has one."""
        try:
            return ends.end and times.length_min(ends.start, ends.end, what)
        except ValueError as error:
            return ends.end_place.fault(str(error))


def _take_out_days(table: Table) -> list[Row]:
    """Remove the rows that hold only a day. Return those with rows below them, the last first."""
    titles = {row.number: row for row in table.body if len(row.cells) == 1 and day_in(row.text())}
    table.body = [row for row in table.body if row.number not in titles]
    last = table.body[-1].number if table.body else 0
    return [row for row in reversed(titles.values()) if row.number < last]


def _tells_days(table: Table) -> bool:
    """A column of orders that says "Monday" or "1" throughout tells no days apart."""
    if "date" not in table.columns:
        return False
    column = table.columns["date"][0]
    cells = {row.cells[column] for row in table.body if column in row.cells and len(row.cells) > 1}
    if len(cells) != 1:
        return True
    (cell,) = cells
    outline = times.outline(cell)
    return bool((outline and outline.day) or (weekdays(cell) and table.kind != ORDERS))
