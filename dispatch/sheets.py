"""How the workbook's sheets look: tables ready to filter and print, and the summary's lines."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from ..instances.tables.writing import Row
from ..model.clock import Clock
from .sections import Section
from .time_labels import TimeText

_HEADER = {"bold": True, "bg_color": "#DFE3E8", "bottom": 1, "valign": "top"}
_FLAGGED = {"bold": True, "bg_color": "#FDE9C8"}
_PORTRAIT_WIDTH = 110
_WRAPPED = {"valign": "top", "text_wrap": True}
_LABEL_WIDTH = 28
_TEXT_COLUMNS = 5
_TEXT_WIDTH = 20
_NUMBER_FORMATS = {
    float: "#,##0.00",
    datetime: "yyyy-mm-dd hh:mm",
    date: "yyyy-mm-dd",
    timedelta: "[hh]:mm",
}
_EXCEL_YEARS = range(1901, 9990)


def add_table(book: Workbook, clock: Clock, name: str, rows: Sequence[Row]) -> None:
    """Add a sheet whose first row is the header."""
    sheet = book.add_worksheet(name)
    flagged = book.add_format(_look([""]) | _FLAGGED)
    total_width = 0
    for column, (title, *texts) in enumerate(zip(*rows, strict=True)):
        cells = _with_excel_times(clock, texts)
        look = _look(cells) | ({"num_format": "0.0%"} if title == "on_time" else {})
        plain = book.add_format(look)
        width = min(max(map(_width, {title, *texts})) + 4, 50)
        total_width += width
        sheet.set_column(column, column, width, plain)
        sheet.write(0, column, title, book.add_format(look | _HEADER))
        for row, cell in enumerate(cells, 1):
            if cell not in ("", None):
                sheet.write(row, column, cell, flagged if title == "note" else plain)
    sheet.set_row(0, 32)  # The filter buttons go under the headings, and so hide none of them.
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if total_width > _PORTRAIT_WIDTH:
        sheet.set_landscape()


class SummarySheet:
    """The first sheet, written from the top down."""

    def __init__(self, book: Workbook, clock: Clock) -> None:
        self._book = book
        self._clock = clock
        self._row = 0
        self._sheet = book.add_worksheet("Summary")
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, _TEXT_COLUMNS + 1, _TEXT_WIDTH)
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        cell = {"align": "left", "indent": 1} | _WRAPPED
        self._cell = book.add_format(cell)
        self._label = book.add_format(cell | {"bold": True})

    def line(self, label: str, value: str | float, bold: bool = True) -> None:
        """Add a label, and its value across the other columns."""
        wraps = _width(label) // _LABEL_WIDTH, _width(value) // (_TEXT_COLUMNS * _TEXT_WIDTH)
        self._fit_height(self._row, max(wraps) + 1)
        self._sheet.write(self._row, 0, label, self._label if bold else self._cell)
        self._sheet.merge_range(self._row, 1, self._row, _TEXT_COLUMNS, "", self._cell)
        self._sheet.write(self._row, 1, value, self._cell)
        self._row += 1

    def gap(self) -> None:
        """Leave an empty row, unless at the top."""
        if self._row:
            self._row += 1

    def section(self, section: Section) -> None:
        """Add a paragraph and its table, after a gap."""
        self.gap()
        self.line(section.title, section.text)
        if section.in_sentences:
            for label, sentence in section.rows:
                self.line(str(label), sentence, bold=False)
            return
        for column, texts in enumerate(zip(*section.rows, strict=True)):
            cells = _with_excel_times(self._clock, texts)
            heading = self._book.add_format(_look(cells) | _HEADER | _WRAPPED)
            self._sheet.write(self._row, column, section.header[column], heading)
            for row, cell in enumerate(cells, self._row + 1):
                look = self._book.add_format(_look([cell]) | _WRAPPED)
                self._sheet.write(row, column, cell, look)
        if not section.rows:
            return
        for label, *others in section.header, *section.rows:
            wraps = _width(label) // _LABEL_WIDTH, *(_width(c) // _TEXT_WIDTH for c in others)
            self._fit_height(self._row, max(wraps) + 1)
            self._row += 1

    def _fit_height(self, row: int, lines: int) -> None:
        """Excel does not fit a merged cell to its text, nor LibreOffice any other as it opens."""
        self._sheet.set_row(row, min(15 * lines + 3, 400))


def excel_day(clock: Clock, minute: int) -> date | str:
    """Return the date of a minute, or on a clock with none, such as ``day 2``."""
    moment = _excel_time(clock, minute)
    return moment.date() if isinstance(moment, datetime) else clock.day(minute)


def _with_excel_times(clock: Clock, cells: Row) -> list[object]:
    return [_excel_time(clock, c.minute) if isinstance(c, TimeText) else c for c in cells]


def _excel_time(clock: Clock, minute: int) -> datetime | timedelta | str:
    """Return a date and time, or with no date the time since the first midnight.

    What lies outside Excel's calendar stays text.
    """
    day, first_min = clock.origin
    since_midnight = timedelta(minutes=first_min + minute)
    if day is None:
        return since_midnight
    if day.year + since_midnight.days // 365 not in _EXCEL_YEARS:
        return clock.text(minute)
    return datetime.combine(day, time()) + since_midnight


def _look(cells: Sequence[object]) -> dict[str, Any]:
    """Return the format that a column shares with its heading: text left, and the rest right.

    Text is formatted as such, to keep its leading zeros when it is edited, unless it is so long
    that Excel would then show ###.
    """
    filled = [cell for cell in cells if cell is not None]
    if not filled or any(isinstance(cell, str) for cell in filled):
        is_text = all(isinstance(cell, str) and len(cell) < 256 for cell in filled)
        return {"align": "left", "indent": 1} | ({"num_format": "@"} if filled and is_text else {})
    formats = (text for kind, text in _NUMBER_FORMATS.items() if isinstance(filled[-1], kind))
    return {"align": "right", "num_format": next(formats, "General")}


def _width(cell: object) -> int:
    text = f"{cell:,.2f}" if isinstance(cell, float) else str(cell)
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
