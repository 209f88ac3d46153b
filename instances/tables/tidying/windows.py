"""An order's window: from a range, from opens to closes, or from available to the last free day."""

import re
from functools import cache
from itertools import zip_longest

from ....model.clock import DAY_MIN, Clock, Moment, duration_text
from ..cells import times
from ..cells.dates import standard
from ..cells.moves import Direction
from ..cells.times import Parts
from ..cells.values import Conventions
from ..cells.words import NOT_GIVEN, is_available, key_of
from ..finding.table import Table
from ..sheets.sheet import Cell, Row
from .moments import RowTimes
from .tidy import Days, Given

_FOR_IMPORTS = {"opens": "available", "closes": "last_free_day"}
_HEADS_EXPORTS = re.compile("cut|erd|lrd|receiv|return|cy|stack|港")
_HEADS_BOTH = re.compile("lfd|free")


class Windows:
    """Reads each row's window.

    Attributes
    ----------
    clock_columns, columns
        The columns of clock times, and those together with the columns of minutes.
    """

    def __init__(
        self, table: Table, row_times: RowTimes, conventions: Conventions, cut_off_time: int | None
    ) -> None:
        self._table = table
        self._times = row_times
        self._cut_off_time = cut_off_time
        self._minutes = conventions.parser("opens_min")
        self._span = conventions.parser("window")
        has_opening = table.columns_of("opens", "opens_min")
        self._range = None if has_opening else table.use("window")
        self.clock_columns = table.columns_of(*_FOR_IMPORTS, *_FOR_IMPORTS.values())
        self.clock_columns += [] if self._range is None else [self._range]
        self.columns = [*self.clock_columns, *table.columns_of("opens_min", "closes_min")]
        table.used.update(self.columns)
        headings = {end: self._heading(end) for end in _FOR_IMPORTS}
        self._for_exports = {end for end in headings if _HEADS_EXPORTS.search(headings[end])}
        self._shares_a_heading = bool(_HEADS_BOTH.search(headings["closes"]))
        self._is_given = cache(_is_given)

    def deadlines(self, row: Row) -> set[Direction]:
        """Return the directions that a row's times point to. A last free day is an import's."""
        has_other = any(self._has(row, field) for field in ("closes", "closes_min"))
        if self._has(row, "last_free_day"):
            has_cut_off = has_other and "closes" in self._for_exports
            return {"export", "import"} if has_cut_off else {"import"}
        has_export_times = self._has(row, "opens") or "closes" in self._for_exports
        if self._shares_a_heading or (self._has(row, "available") and not has_export_times):
            return {"export", "import"}
        return {"export"} if has_other else set()

    def is_for_receiving(self, row: Row) -> bool:
        """Whether a row has both ends under headings such as ERD and cut-off."""
        return all(end in self._for_exports and self._has(row, end) for end in _FOR_IMPORTS)

    def read(
        self, row: Row, days: Days, direction: Direction, needs_end: bool
    ) -> tuple[Given | None, Given | None]:
        """Return a row's opening and its closing, if it has them. Of several, the tightest."""
        starts = [self._field(row, field) for field in self._fields(row, "opens", direction)]
        ends = [self._end(row, each, direction) for each in self._fields(row, "closes", direction)]
        pairs = list(zip_longest(starts, ends))
        if self._range is not None and self._has(row, "window"):
            pairs.insert(0, self._read_range(row, self._range, needs_end))
        openings = self._in_minutes(row, "opens_min")
        closings = self._in_minutes(row, "closes_min")
        for start, end in pairs:
            opens, closes = self._dated(start, end, days)
            openings += [opens] if start else []
            closings += [closes] if end and (end.value or needs_end) else []
        opens = next(iter(openings), None)
        for other in openings[1:]:
            opens = other if opens and _is_before(opens.value, other.value) else opens
        if not (closings or needs_end):
            return opens, None
        closes = closings[0] if closings else self._refuse_endless(row, direction)
        for other in closings[1:]:
            closes = other if _is_before(other.value, closes.value) else closes
        value, place = opens or closes
        if isinstance(days, frozenset) and isinstance(value, Moment) and not value.day:
            place.fault("has a weekday but no date; give the date, such as 2026-03-02")
        if opens and _is_before(closes.value, opens.value):
            refuse_reversed(opens, closes)
        return opens, closes

    def _refuse_endless(self, row: Row, direction: Direction) -> Given:
        own = ["last_free_day"] if direction == "import" else []
        columns = self._table.columns_of(*own, "closes", "closes_min", "window", "last_free_day")
        column = next(iter(columns), None)
        place = self._table.at(row.number, column)
        if column is None:
            place.fault("holds no appointment, so it needs a cut-off, in a column closes")
        elif column in row.cells:
            place.fault("gives no time; every order needs one by which to move it")
        else:
            self._table.read(row, column, str)  # Reading the empty cell records the fault.
        return Given(None, place)

    def _has(self, row: Row, field: str) -> bool:
        for column in self._table.columns.get(field, ()):
            if column in row.cells and self._is_given(row.cells[column], field):
                return True
        return False

    def _heading(self, field: str) -> str:
        return "".join(key_of(self._table.heading(i)) for i in self._table.columns_of(field))

    def _fields(self, row: Row, end: str, direction: Direction) -> list[str]:
        """Return the fields for one end of a window. The other direction's is a last resort."""
        filled = [field for field in (end, _FOR_IMPORTS[end]) if self._has(row, field)]
        if direction == "export":
            return filled[:1]
        return filled[-1:] if filled[1:] and end in self._for_exports else filled

    def _field(self, row: Row, field: str) -> Given:
        return Given(*self._times.field(row, field, needed=True))

    def _end(self, row: Row, field: str, direction: Direction) -> Given:
        """Give a date alone its time. Programs write a last free day as that day's 00:00."""
        end, place = self._field(row, field)
        if end and end.day and field == "last_free_day" and not end.minutes:
            end = Parts(end.day, DAY_MIN)
        elif end and end.minutes is None:
            end = Parts(end.day, DAY_MIN if direction == "import" else self._cut_off_time)
        return Given(end, place)

    def _read_range(self, row: Row, column: int, needs_end: bool) -> tuple[Given, Given]:
        place = self._table.at(row.number, column)
        start, end = self._table.read(row, column, self._span) or (None, None)
        if start and not end and needs_end and "closes_min" not in self._table.columns:
            place.fault("must have an end too, as in 08:00-12:00")
        return Given(start, place), Given(end, place)

    def _in_minutes(self, row: Row, field: str) -> list[Given]:
        table = self._table
        columns = table.columns[field] if self._has(row, field) else ()
        return [Given(table.read(row, i, self._minutes), table.at(row.number, i)) for i in columns]

    def _dated(self, start: Given | None, end: Given | None, days: Days) -> tuple[Given, Given]:
        """Return both as moments, or with None if they are faulty. One of them may be missing."""
        places = [given.place for given in (start, end) if given]
        last: Parts | None = end.value if end else None
        first: Parts | None = start.value if start else Parts(last.day if last else None, 0)
        ends = first and self._times.dated(first, last, places[0], places[-1], days)
        if not ends:
            return Given(None, places[0]), Given(None, places[-1])
        closes = ends.end and ends.end._replace(day=ends.end.day or ends.start.day).moment()
        return Given(ends.start, places[0]), Given(closes, places[-1])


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


def _is_given(cell: Cell, field: str) -> bool:
    """A dash gives no time, and nor does a yes under "Available"."""
    return standard(cell) not in NOT_GIVEN and not (field == "available" and is_available(cell))


def _is_before(first: Moment | int | None, second: Moment | int | None) -> bool:
    """Compare two times, if that needs no clock."""
    if isinstance(first, Moment) and isinstance(second, Moment):
        return bool(first.day) == bool(second.day) and first < second
    return isinstance(first, int) and isinstance(second, int) and first < second
