"""Write an instance's tables as a CSV file or a workbook."""

from pathlib import Path

from ...model import InputError
from .. import limits
from .problem_layouts import Layout
from .problem_workbook import layout_workbook
from .writing import EXCEL_COLUMNS, EXCEL_ROWS, Row, csv_bytes, delimiter_for


def layout_bytes(layout: Layout, path: Path) -> bytes:
    """Return the file that ``path`` names, or raise an `InputError` if it would be too large."""
    lines: list[Row] = list(layout.settings.items())
    for block in layout.blocks:
        lines += [(), block.header, *block.rows]
    columns, delimiter = max(map(len, lines)), delimiter_for(path)
    cause = limits.excess(len(lines) * columns, limits.TABLE_CELLS, "cells")
    for size, most, what in ((columns, EXCEL_COLUMNS, "columns"), (len(lines), EXCEL_ROWS, "rows")):
        if size > most and not delimiter:
            cause = f"the periods need {size:,} {what}, but Excel has {most:,}"
    if cause:
        raise InputError(f"{path}: cannot be written: {cause}; save it as .json")
    if not delimiter:
        return layout_workbook(layout)
    return csv_bytes(([*line, *[None] * (columns - len(line))] for line in lines), delimiter)
