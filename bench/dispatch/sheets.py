"""How the workbook's sheets look, on screen and on paper."""

from collections.abc import Sequence
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from ...instances.tables.writing import Row
from .sections import Section

_HEADER = {"bold": True, "bg_color": "#DFE3E8", "bottom": 1, "valign": "top"}
_PORTRAIT_WIDTH = 110
_WRAPPED = {"valign": "top", "text_wrap": True}
_LABEL_WIDTH, _TEXT_COLUMNS, _TEXT_WIDTH = 28, 5, 20


def add_table(book: Workbook, name: str, rows: Sequence[Row]) -> None:
    """Add a sheet whose first row is the header, ready to filter and to print."""
    sheet, header, total_width = book.add_worksheet(name), rows[0], 0
    for column, (title, *cells) in enumerate(zip(*rows, strict=True)):
        look = _look(cells) | ({"num_format": "0.0%"} if title == "on_time" else {})
        width = min(max(map(_width, {title, *cells})) + 4, 50)
        total_width += width
        sheet.set_column(column, column, width, book.add_format(look))
        sheet.write(0, column, title, book.add_format(look | _HEADER))
    sheet.set_row(0, 32)  # The filter buttons go under the headings, and so hide none of them.
    flagged = book.add_format(_look([""]) | {"bold": True, "bg_color": "#FDE9C8"})
    for number, row in enumerate(rows[1:], 1):
        sheet.write_row(number, 0, row)
        if header[-1] == "note" and row[-1]:
            sheet.write(number, len(row) - 1, row[-1], flagged)
    sheet.autofilter(0, 0, len(rows) - 1, len(header) - 1)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if total_width > _PORTRAIT_WIDTH:
        sheet.set_landscape()


def _look(cells: Sequence[object]) -> dict[str, Any]:
    """Return the format that a column shares with its heading: text left, and numbers right."""
    if not cells or any(isinstance(cell, str) for cell in cells):
        return {"align": "left", "indent": 1}
    look = {"align": "right"}
    return look | {"num_format": "#,##0.00"} if isinstance(cells[-1], float) else look


def _width(cell: object) -> int:
    text = f"{cell:,.2f}" if isinstance(cell, float) else str(cell)
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text)


class SummarySheet:
    """The first sheet, written from the top down."""

    def __init__(self, book: Workbook) -> None:
        self._book, self._row = book, 0
        self._sheet = book.add_worksheet("Summary")
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, _TEXT_COLUMNS, _TEXT_WIDTH)
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        cell = _look([""]) | _WRAPPED
        self._cell, self._label = book.add_format(cell), book.add_format(cell | {"bold": True})

    def line(self, label: str, value: str | float) -> None:
        """Add a label, and its value across the other columns."""
        self._fit_height(self._row, _width(value) // (_TEXT_COLUMNS * _TEXT_WIDTH) + 1)
        self._sheet.write(self._row, 0, label, self._label)
        self._sheet.merge_range(self._row, 1, self._row, _TEXT_COLUMNS, "", self._cell)
        self._sheet.write(self._row, 1, value, self._cell)
        self._row += 1

    def section(self, section: Section) -> None:
        """Add a paragraph and its table, after an empty row."""
        self._row += 1
        self.line(section.title, section.text)
        for column, cells in enumerate(zip(*section.rows, strict=True)):
            heading = self._book.add_format(_look(cells) | _HEADER)
            self._sheet.write(self._row, column, section.header[column], heading)
            for row, cell in enumerate(cells, self._row + 1):
                self._sheet.write(
                    row, column, cell, self._book.add_format(_look([cell]) | _WRAPPED)
                )
        for row, cells in enumerate(section.rows, self._row + 1):
            widths = _LABEL_WIDTH, *[_TEXT_WIDTH] * _TEXT_COLUMNS
            lines = max(
                _width(cell) // width + 1 for cell, width in zip(cells, widths, strict=False)
            )
            self._fit_height(row, lines)
        self._row += len(section.rows) + bool(section.rows)

    def _fit_height(self, row: int, lines: int) -> None:
        """Excel does not fit a merged cell to its text, nor LibreOffice any other as it opens."""
        self._sheet.set_row(row, min(15 * lines + 3, 400))
