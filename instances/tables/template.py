"""An instance as a workbook that a dispatcher can take as a template."""

from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from ...model import Problem
from .escaping import escape, restore
from .headings import HELP_SHEET, ORDERS_SHEET
from .problem_writer import ORDER_HEADER, Layout, Value, layout
from .writing import csv_bytes, delimiter_for, workbook_bytes

_SETTINGS_HELP = {
    "name": "What reports call this day",
    "starts_at": "When the first period starts: 06:00, or 2026-03-02 06:00",
    "period_min": "Minutes in an appointment period",
    "periods": "How many periods there are; leave empty to follow the columns",
    "loading_min": "Minutes to load a truck at the yard",
    "trucks": "Trucks at hand; leave empty for no limit",
    "speed_kmh": "Average speed, km/h",
    "loaded_l_per_km": "Litres of fuel a km, loaded",
    "empty_l_per_km": "Litres of fuel a km, empty",
    "idle_l_per_h": "Litres of fuel an hour, idling",
    "co2_kg_per_l": "Kilograms of CO₂ a litre",
}
_COLUMNS_HELP = {
    "order": "A name for the order, such as its vessel. Each row needs its own.",
    "terminal": "Where the containers go. Orders at one terminal share its quota.",
    "containers": "How many to deliver, one a trip.",
    "opens, closes": "The receiving window: 08:00, 26:00 for 02:00 next day, or a date and time.",
    "distance_km": "One way, from the yard. A terminal's later rows may leave its cells empty.",
    "gate_wait_min": "Minutes at the gate. Columns such as gate_wait 08:00 give it by period.",
    "handling_min": "Minutes to unload. Columns such as handling 08:00 give it by period.",
    "08:00, 10:00, …": "The terminal's places for the period that starts then. Empty means none.",
}
_ORDER_COLOUR, _TERMINAL_COLOUR = "#1F4E79", "#375623"
_TEXT = "@"


def problem_table(problem: Problem, path: Path) -> bytes:
    """Return the instance as the CSV file or workbook that ``path`` names."""
    table = layout(problem, str(path))
    if delimiter := delimiter_for(path):
        lines = [*table.settings.items(), (), table.header, *table.rows]
        padded = ([*line, *[None] * (len(table.header) - len(line))] for line in lines)
        return csv_bytes(padded, delimiter)

    def fill(workbook: Workbook) -> None:
        sheet = workbook.add_worksheet(ORDERS_SHEET)
        _write_settings(workbook, sheet, table)
        _write_orders(workbook, sheet, table)
        _write_help(workbook)

    return workbook_bytes(fill)


def _write_settings(workbook: Workbook, sheet: Worksheet, table: Layout) -> None:
    label = workbook.add_format({"bold": True})
    entry = {"bg_color": "#FFF9E5", "align": "right", "border": 1, "border_color": "#D9D9D9"}
    number, text = workbook.add_format(entry), workbook.add_format(entry | {"num_format": _TEXT})
    remark = workbook.add_format({"italic": True, "font_color": "#595959", "indent": 1})
    for row, (key, value) in enumerate(table.settings.items()):
        sheet.write(row, 0, key, label)
        sheet.write(row, 1, _kept(value), text if isinstance(value, str) else number)
        sheet.write(row, 2, _SETTINGS_HELP[key], remark)


def _write_orders(workbook: Workbook, sheet: Worksheet, table: Layout) -> None:
    top = len(table.settings) + 1
    heading = {"bold": True, "font_color": "white", "num_format": _TEXT}
    for_order, for_terminal = (
        heading | {"bg_color": colour} for colour in (_ORDER_COLOUR, _TERMINAL_COLOUR)
    )
    right = {"align": "right"}
    styles = [workbook.add_format(s) for s in (for_order, for_order | right, for_terminal | right)]
    # Cells formatted as text keep a typed 007 or 26:00 as it is.
    name, time = (workbook.add_format({"num_format": _TEXT} | extra) for extra in ({}, right))
    for column, title in enumerate(table.header):
        sheet.write(top, column, title, styles[(column >= 2) + (column >= len(ORDER_HEADER))])
        longest = len(title)
        if column < len(ORDER_HEADER):
            longest = max([15 if column < 2 else longest, *(_width(r[column]) for r in table.rows)])
        style = {0: name, 1: name, 3: time, 4: time}.get(column)
        sheet.set_column(column, column, min(longest, 40) + 2, style)
    for row, values in enumerate(table.rows, top + 1):
        sheet.write_row(row, 0, [_kept(value) for value in values])
    sheet.freeze_panes(0, 2)
    sheet.set_landscape()


def _write_help(workbook: Workbook) -> None:
    sheet = workbook.add_worksheet(HELP_SHEET)
    bold = workbook.add_format({"bold": True})
    sheet.set_column(0, 0, 18, bold)
    sheet.set_column(1, 1, 90)
    lines = {
        "To fill in": f"On the sheet {ORDERS_SHEET}, check the settings and give each order a row.",
        "To plan": "draybench solve THIS_FILE.xlsx --output plan.xlsx --output plan.html",
        "": "",
    }
    for row, line in enumerate((lines | _COLUMNS_HELP).items()):
        sheet.write_row(row, 0, line)


def _kept(value: Value) -> Value:
    """Return a value in a form that reads back exactly."""
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value)  # XlsxWriter keeps 16 digits.
    # A workbook runs no text as a formula, so only names that reading would change are escaped.
    return escape(value) if isinstance(value, str) and restore(value) != value else value


def _width(value: Value) -> int:
    """Count a Chinese character as two."""
    return len(str(value or "").encode("gb18030", "replace"))
