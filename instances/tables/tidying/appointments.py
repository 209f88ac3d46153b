"""The appointment that an order holds already."""

import re
from datetime import date

from ...documents import shown
from ..cells.dates import standard
from ..cells.moves import Direction
from ..cells.times import Parts
from ..cells.values import Conventions
from ..cells.words import NO, NOT_GIVEN, key_of
from ..finding.opening import say_ignore
from ..finding.table import Table, listed
from ..sheets.sheet import Cell, Row, text_of
from .appointment_columns import APPOINTMENT_TIMES
from .conventions import column_parser
from .moments import RowTimes
from .tidy import Appointment, Days

_NOT_HELD = re.compile(
    r"\W*(?:tb[abcd]|\?+|open|pending|requested|required|wait ?list(?:ed)?|needs?|needed"
    r"|to (?:be )?book(?:ed)?|un(?:booked|confirmed|scheduled)|not? (?!\d)|cancell?ed|cxl|missed"
    r"|expired|rejected|re-?book|未预约|待约|已?取消)(?:(?<= )|(?!\w)).*"
)


class Appointments:
    """Reads each row's appointment: a range or a start, with its date in any of its columns.

    Attributes
    ----------
    columns
        Those that give an appointment's time or its date.
    """

    def __init__(
        self, table: Table, row_times: RowTimes, conventions: Conventions, windows: list[int]
    ) -> None:
        self._table = table
        self._times = row_times
        self._span = conventions.parser("window")
        self._days = conventions.parser("date")
        self.columns = table.columns_of(*APPOINTMENT_TIMES, "appointment_date")
        self._needs_a_number = not set(windows).isdisjoint(self.columns)
        self._duration = table.use("period_min") if self.columns else None
        if self._duration is not None:
            self._minutes = column_parser(table, self._duration, "period_min", conventions)
        table.used.update(self.columns, table.columns_of("appointment_no", "appointment_status"))
        self._lapsed: list[int] = []

    def read(self, row: Row, days: Days, direction: Direction) -> Appointment | None:
        """Return the appointment that a row holds. Faulty ones have no start."""
        table = self._table
        filled = [column for column in self.columns if is_held(row.cells.get(column))]
        numbered = [i for i in table.columns_of("appointment_no") if is_held(row.cells.get(i))]
        if not numbered and (not filled or self._needs_a_number):
            return None
        if self._has_lapsed(row):
            self._lapsed.append(row.number)
            return None
        timed = [column for column in filled if column not in table.columns_of("appointment_date")]
        column = (timed or filled or numbered)[0]
        place = table.at(row.number, column)
        if not timed:
            self._refuse_timeless(row, column)
        elif direction == "export" and self._heads_a_pick_up(column):
            advice = (
                f'if it is at the terminal, pass --column "{table.heading(column)}=appointment"'
            )
            place.fault(f"is a pick-up's appointment, but this is an export; clear it, or {advice}")
        elif appointment := self._read_times(row, days, filled):
            return appointment
        return Appointment(place)

    def note(self) -> None:
        """Name the rows whose appointments do not stand."""
        for column in self._table.columns_of("appointment_status") if self._lapsed else ():
            remark = f"the appointment in {listed('row', self._lapsed)} is not held, but to book"
            self._table.at(None, column).note(remark)

    def _heads_a_pick_up(self, column: int) -> bool:
        """An export is picked up at the shipper's, and not at the terminal."""
        header = self._table.header
        return key_of(header.vocabulary.renamed(header.cells[column])).startswith("pickup")

    def _has_lapsed(self, row: Row) -> bool:
        cells = (row.cells.get(i) for i in self._table.columns_of("appointment_status"))
        return any(cell is not None and _NOT_HELD.fullmatch(standard(cell)) for cell in cells)

    def _read_times(self, row: Row, days: Days, filled: list[int]) -> Appointment | None:
        table = self._table

        def given(field: str) -> list[int]:
            return [column for column in table.columns_of(field) if column in filled]

        start = end = None
        place = table.at(row.number, filled[0])
        end_place = place
        if given("appointment"):
            start, end = table.read(row, given("appointment")[0], self._span) or (None, None)
        elif given("appointment_from"):
            start, place = self._times.field(row, "appointment_from", needed=True)
        else:
            place.fault("is an appointment's end, but the row gives no start")
        if given("appointment_to") and not end:
            end, end_place = self._times.field(row, "appointment_to", needed=True)
        for column in given("appointment_date"):
            if (days := table.read(row, column, self._days)) is None:
                return None
            if start and isinstance(days, date) and start.day not in (None, days):
                return place.fault(f"is on {start.day}, but {table.heading(column)} says {days}")
        if start is None:
            return None
        if start.minutes is None:
            return self._refuse_timeless(row, place.column or 0)
        if start.day is None and isinstance(days, frozenset):
            return place.fault("has a weekday but no date; give the date, such as 2026-03-02")
        if end and end.day and not start.day:  # As in 14:00-15:00 2027-03-16.
            start = start if isinstance(days, date) else Parts(end.day, start.minutes)
        if not (ends := self._times.dated(start, end, place, end_place, days)):
            return None
        length_min = self._times.length_min(ends, "appointment")
        if not end and self._duration in row.cells:
            length_min = table.read(row, self._duration or 0, self._minutes)
        return Appointment(place, ends.start, length_min)

    def _refuse_timeless(self, row: Row, column: int) -> None:
        table = self._table
        cause = f"{shown(text_of(row.cells[column]))} shows an appointment, but no time is given"
        advice = "add it, as in 14:00-15:00, or clear this cell if none is held"
        if not table.columns_of(*APPOINTMENT_TIMES):
            advice = f"add a column appointment; {say_ignore(table.heading(column))}"
        table.at(row.number, column).fault(f"{cause}; {advice}")


def is_held(cell: Cell | None) -> bool:
    """Whether a cell about an appointment is filled, and not with the likes of "TBD"."""
    if cell is None:
        return False
    text = standard(cell)[:100]
    return text not in (*NOT_GIVEN, *NO) and not _NOT_HELD.fullmatch(text)
