"""A table's header, which may take several rows, and the columns that it names."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ..cells import times
from ..cells.dates import weekdays
from ..cells.numbers import is_number
from ..cells.units import Unit, unit_in
from ..cells.values import PLACES
from ..cells.words import key_of
from ..sheets.sheet import Cell, Row, text_of
from .vocabulary import Vocabulary

MINUTES_BY_PERIOD = ("gate_wait_min", "handling_min", "drive_min")
BY_PERIOD = (*PLACES, *MINUTES_BY_PERIOD)
FIELDS_IN_A_HEADER = 3

LABEL_THEN_TIME = re.compile(r"(\D+?)[ _@:]*(\d.*)", re.DOTALL)
_TIME_THEN_LABEL = re.compile(r"(\d.*\d)[ _]*(\D+)", re.DOTALL)
_BEFORE_A_TITLES_DAY = re.compile(r"^(?:.*\bfor |date\b\W*)", re.IGNORECASE)
_SMALL_NUMBER = re.compile(r"\d\d?")
_FORMATS = re.compile(r"h?hmm(ss)?|[ymd]{6,8}(hhmm)?|pcs|boxes|trucks|slots|text|箱|个")

_outline = lru_cache(maxsize=4096)(times.outline)


class TimedHeading(NamedTuple):
    """A heading read as that of one period's quota or wait. ``time`` may prove to be no time."""

    field: str
    unit: Unit | None
    days: Cell | None
    time: Cell


@dataclass
class Header:
    """The headings by column, with the dates that stand above them and the units below.

    Attributes
    ----------
    rows
        The rows that hold the headings, as they are written.
    """

    vocabulary: Vocabulary
    number: int = 0
    cells: dict[int, Cell] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    days: dict[int, Cell] = field(default_factory=dict)
    units: dict[int, Cell] = field(default_factory=dict)

    def fields(self) -> set[str]:
        """Return the fields that the headings name."""
        return set(filter(None, map(self.vocabulary.field, self.cells.values())))

    def timed(self, cell: Cell) -> TimedHeading:
        """Split ``gate_wait 08:00`` or ``Mon 08:00``. A time with no label is a quota's."""
        cell = self.vocabulary.renamed(cell)
        for pattern, label, time in ((LABEL_THEN_TIME, 1, 2), (_TIME_THEN_LABEL, 2, 1)):
            if not (found := pattern.fullmatch(text_of(cell)[:100])):
                continue
            meaning = self.vocabulary.find(found[label])
            if meaning and meaning.field in BY_PERIOD:
                return TimedHeading(meaning.field, meaning.unit, None, found[time])
            if weekdays(found[label]) and not _outline(cell):
                return TimedHeading("quota", None, found[label], found[time])
        return TimedHeading("quota", None, None, cell)

    def is_timed(self, cell: Cell) -> bool:
        """Whether a heading is a period's, and not a small number."""
        time = self.timed(cell).time
        return _outline(time) is not None and not _SMALL_NUMBER.fullmatch(text_of(time))

    def take_row_above(self, row: Row) -> bool:
        """Take in a row of dates or of titles over groups of columns, if it is one."""
        cells, days = self._joined(row.cells, self.cells)
        if cells == self.cells and not days:
            return False
        self.cells = cells
        self.days = days | self.days
        return True

    def take_row_below(self, row: Row) -> bool:
        """Take in a row of units or of further headings, if it is one."""
        if any(_SMALL_NUMBER.fullmatch(text_of(cell)) for cell in row.cells.values()):
            return False
        units = {column: cell for column, cell in row.cells.items() if _is_unit(cell)}
        if len(units) == len(row.cells):
            self.units |= units
            return True
        # A header can take two rows: merged down beside group titles, or in two languages.
        lower = {column: cell for column, cell in row.cells.items() if column not in units}
        cells, days = self._joined(self.cells, lower)
        moves = [i for i, cell in self.cells.items() if self.vocabulary.field(cell) == "direction"]
        headings = Header(self.vocabulary, cells={i: lower[i] for i in lower if i not in moves})
        if len(headings.fields()) < FIELDS_IN_A_HEADER and not all(
            cells[column] != cell or column in days or self._heads_a_period(column, cell)
            for column, cell in lower.items()
        ):
            return False
        self.cells = dict(sorted((self.cells | cells).items()))
        self.number = row.number
        self.days |= days
        self.units |= units
        self.rows.append(row)
        return True

    def _heads_a_period(self, column: int, cell: Cell) -> bool:
        above = self.cells.get(column, "")
        return self.is_timed(cell) and not (self.vocabulary.find(above) or self.is_timed(above))

    def _joined(
        self, upper: dict[int, Cell], lower: dict[int, Cell]
    ) -> tuple[dict[int, Cell], dict[int, Cell]]:
        """Return the lower headings with their titles, and their dates.

        An upper cell reaches to the right for as long as it makes sense, as a merged one would.
        """
        cells = dict(lower)
        days = {}
        title = None
        for column, cell in lower.items():
            if (title := upper.get(column, title)) is None:
                continue
            joined = f"{text_of(title)} {text_of(cell)}"
            if is_day(title) and self.is_timed(cell):
                days[column] = title
            elif self.vocabulary.find(joined) or self._labels_a_period(title, cell):
                cells[column] = joined
            else:
                title = None
        return cells, days

    def _labels_a_period(self, title: Cell, cell: Cell) -> bool:
        is_label = self.vocabulary.field(title) in BY_PERIOD
        return is_label and self.is_timed(cell) and self.timed(cell).time == cell


def day_in(title: str) -> str | None:
    """Return the day in a title such as ``Tue 16 Mar`` or ``Slots for 2027-03-16``."""
    day = _BEFORE_A_TITLES_DAY.sub("", title[:200])
    return day if is_day(day) and not is_number(day) else None


def is_row_of_days(row: Row) -> bool:
    """Whether a row holds dates, and at most a title beside them."""
    days = sum(map(is_day, row.cells.values())) if len(row.cells) < 200 else 0
    return days >= max(1, len(row.cells) - 1)


def is_day(cell: Cell) -> bool:
    """Whether a cell holds a date or weekdays, and no time."""
    outline = _outline(cell)
    return bool(outline and outline.day and not outline.minutes) or weekdays(cell) is not None


def _is_unit(cell: Cell) -> bool:
    return not text_of(cell).strip("-–—") or bool(unit_in(cell) or _FORMATS.fullmatch(key_of(cell)))
