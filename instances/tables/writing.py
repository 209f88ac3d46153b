"""CSV files and workbooks in which text stays text."""

import csv
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from io import BytesIO, StringIO
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .sheets.escaping import escape

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384

Row = Sequence[str | int | float | date | None]


def csv_bytes(rows: Iterable[Row], delimiter: str = ",") -> bytes:
    """Return a CSV file that Excel opens as UTF-8 and in which no text is a formula.

    Pass numbers and dates as such: text that looks like one is marked as text.
    """
    text = StringIO()
    cells = ([escape(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue().encode("utf-8-sig")


def delimiter_for(path: Path) -> str | None:
    """Return the delimiter of the text file that a name asks for, or None for a workbook."""
    return {".csv": ",", ".tsv": "\t"}.get(path.suffix.lower())


def workbook_bytes(fill: Callable[[Workbook], object]) -> bytes:
    """Return the workbook that ``fill`` builds. Its sheets write every string as plain text."""
    content = BytesIO()
    with _TextWorkbook(content, {"in_memory": True}) as workbook:
        fill(workbook)
    return content.getvalue()


class _TextWorksheet(Worksheet):
    def __init__(self) -> None:
        super().__init__()
        # The option strings_to_formulas=False would still let "{=…}" through as a formula.
        self.add_write_handler(str, _write_text)


class _TextWorkbook(Workbook):
    worksheet_class = _TextWorksheet


def _write_text(
    sheet: Worksheet, row: int, column: int, text: str, style: Format | None = None
) -> int:
    if not text:
        return sheet.write_blank(row, column, None, style)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as its own markup for rich text.
        styles = [style] if style else []
        return sheet.write_rich_string(row, column, text[0], text[1], text[2:], *styles)
    return sheet.write_string(row, column, text, style)
