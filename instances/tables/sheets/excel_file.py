"""Open an Excel workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from io import BytesIO
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....model import InputError
from ... import limits
from .escaping import trim
from .excel_survey import Archive, RichText, TooLargeError
from .sheet import Cell, Marks, Row, Sheet, filled

_Grid = dict[int, dict[int, Cell]]


def excel_sheets(content: bytes, source: str) -> list[Sheet]:
    """Return the visible worksheets."""
    with _explained(source):
        archive = Archive(ZipFile(BytesIO(content)))
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            marks = Marks()
            rows = partial(_rows, archive, workbook, about.name, source, marks)
            sheets.append(Sheet(source, about.name, rows, None, marks, archive.day_0, len(sheets)))
    return sheets


@contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except TooLargeError as error:
        raise InputError(f"{place}: {error}") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    # Damage shows as many kinds of error from zip, XML and Rust, whose panics are no Exception.
    except BaseException as error:
        cause = "is damaged, or is not an .xlsx workbook; open it and save it as .xlsx or .csv"
        raise InputError(f"{place}: {cause}") from error


def _rows(
    archive: Archive, workbook: CalamineWorkbook, name: str, source: str, marks: Marks
) -> Iterator[Row]:
    with _explained(f"{source}: sheet {name}"):
        survey = archive.survey(name, marks)
        sheet = workbook.get_sheet_by_name(name, load_merged_cells=True)
        grid = _grid(sheet)
        for (row, column), mark in survey.unusable.items():
            grid.setdefault(row, {})[column] = mark
        for row, column in survey.dates_alone:
            if isinstance(cell := grid.get(row, {}).get(column), str):
                grid[row][column] = cell.removesuffix(" 00:00")
        for (row, column), unit in survey.units.items():
            if isinstance(cell := grid.get(row, {}).get(column), float):
                grid[row][column] = _with_unit(cell, unit)
        _drop_struck_text(grid, survey.rich_texts, marks)
        marks.merged.update(_fill_merged_rows(sheet, grid, survey.rows, survey.columns))
    return (Row(number, dict(sorted(cells.items()))) for number, cells in sorted(grid.items()))


def _with_unit(number: float, unit: str) -> str:
    """Spell a number as its format shows it. Three decimals could be taken for thousands."""
    digits = f"{number:.9f}".rstrip("0").removesuffix(".")
    return f"{digits}0 {unit}" if digits[-4:-3] == "." else f"{digits} {unit}"


def _drop_struck_text(grid: _Grid, texts: dict[tuple[int, int], RichText], marks: Marks) -> None:
    """Keep of each cell the text that stands. If none does, the whole cell is struck out."""
    for (row, column), text in texts.items():
        standing, struck = text.split((row, column) in marks.struck_out)
        if any(map(str.isalnum, standing)):
            marks.struck_out.discard((row, column))
            if trim(struck):
                grid[row][column] = standing
                marks.struck_text[row, column] = trim(struck)
        elif trim(struck):
            marks.struck_out.add((row, column))


def _grid(sheet: CalamineSheet) -> _Grid:
    if sheet.start is None:
        return {}
    # iter_rows begins at the sheet's first row, but at the first column that is used.
    rows = (
        filled((i, _cell(value)) for i, value in enumerate(values, sheet.start[1]) if value != "")
        for values in sheet.iter_rows()
    )
    return {number: cells for number, cells in enumerate(rows, 1) if cells}


def _fill_merged_rows(
    sheet: CalamineSheet, grid: _Grid, rows: int, columns: int
) -> Iterator[tuple[int, int]]:
    """Repeat a merged cell down the rows that it spans, and yield every cell that it covers."""
    covered = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if (value := grid.get(top + 1, {}).get(left)) is None:
            continue
        down = range(top + 1, min(bottom + 1, rows) + 1)
        across = range(left, min(right + 1, columns))
        covered += len(down) * len(across)
        if cause := limits.excess(covered, limits.TERMINAL_PERIODS, "merged cells"):
            raise TooLargeError(cause)
        for row in filter(grid.__contains__, down):
            grid[row][left] = value
            yield from ((row, column) for column in across if (row, column) != (top + 1, left))


def _cell(value: object) -> Cell:
    match value:
        case str():
            return value
        case bool():
            return str(value).upper()
        case int() | float():
            return float(value)
        case timedelta():
            return _clock(value.total_seconds())
        case time():
            return _clock(_seconds(value))
        case datetime():
            return f"{value.date()} {_clock(_seconds(value.time()))}"
        case date():
            return f"{value} 00:00"
    return str(value)


def _seconds(moment: time) -> float:
    return (moment.hour * 60 + moment.minute) * 60 + moment.second + moment.microsecond / 1e6


def _clock(exact_seconds: float) -> str:
    """Excel keeps a time as a fraction of a day, so 08:00 can come as 07:59:59.999."""
    minutes, seconds = divmod(round(abs(exact_seconds)), 60)
    sign = "-" if exact_seconds < 0 else ""
    text = f"{sign}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text
