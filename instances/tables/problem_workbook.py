"""An instance as a workbook that a dispatcher can fill in and print."""

from datetime import date

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from .finding.headings import HELP, ORDERS, SETTINGS
from .problem_layouts import ORDER_HEADER, Block, Layout, Value
from .sheets.escaping import escape, restore
from .writing import workbook_bytes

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
    "yard_opens": "The earliest time of day at which loading may begin",
    "yard_closes": "The latest such time; clear both if the yard never closes",
    "shift_min": "Minutes in a driver's longest shift; clear all four for no limit",
    "rest_min": "Minutes of rest between two shifts",
    "work_min": "Most minutes of work before a break, and after it; driving has no other limit",
    "break_min": "Minutes in that break. These four are examples: check them against your law",
    "repeat_daily": "yes if quotas and yard hours without a date hold every day",
}
_TO_PLAN = {"To plan": "draybench solve THIS_FILE.xlsx --output plan.xlsx --output plan.html"}
_SINGLE_TABLE_HELP = {
    "To fill in": f"On the sheet {ORDERS}, check the settings and give each order a row.",
    **_TO_PLAN,
    "": "",
    "order": "A name for the order, such as its vessel. Each row needs its own.",
    "terminal": "Where the containers go. Orders at one terminal share its quota.",
    "containers": "How many to deliver, one a trip.",
    "opens, closes": "The receiving window: 08:00, 26:00 for 02:00 next day, or a date and time.",
    "distance_km": "One way, from the yard. A terminal's later rows may leave its cells empty.",
    "gate_wait_min": "Minutes at the gate. Columns such as gate_wait 08:00 give it by period.",
    "handling_min": "Minutes to unload. Columns such as handling 08:00 give it by period.",
    "08:00, 10:00, …": "The terminal's places for the period that starts then. Empty means none.",
}
_SEPARATE_TABLES_HELP = {
    "To fill in": "Replace the rows on each sheet with your own, and check the settings.",
    **_TO_PLAN,
    "": "",
    "order": "A name for the order, such as its vessel. Each row needs its own.",
    "terminal": "Where the containers go. Spell it alike on every sheet.",
    "containers": "How many to deliver, one a trip.",
    "opens, closes": "When receiving opens, and the cut-off, each like 2027-03-16 16:00.",
    "distance_km": "One way, from the yard. For miles, head the column distance_miles.",
    "drive_min": "Minutes one way. If it is empty, the drive is the distance over the speed.",
    "gate_wait_min": "Minutes at the gate. Beside a quota, it holds for that period alone.",
    "handling_min": "Minutes to unload. Beside a quota, it holds for that period alone.",
    "date, from, to": "An appointment period, of any length. Paste in the terminal's own list.",
    "quota": "Your places in that period. A time that no row covers has none.",
}
_NAMES = ("order", "terminal")
_TIMES = (
    "opens",
    "closes",
    "opens_min",
    "closes_min",
    "date",
    "from",
    "to",
    "yard_opens",
    "yard_closes",
)
_ORDER_COLOUR, _TERMINAL_COLOUR = "#1F4E79", "#375623"
_TEXT = "@"


def layout_workbook(layout: Layout) -> bytes:
    """Return the tables as a workbook, with a sheet that explains the columns."""

    def fill_one_sheet(workbook: Workbook) -> None:
        sheet = workbook.add_worksheet(ORDERS)
        _write_settings(workbook, sheet, layout.settings)
        _write_block(workbook, sheet, layout.blocks[0], len(layout.settings) + 1)
        sheet.freeze_panes(0, 2)
        sheet.set_landscape()
        _write_help(workbook, _SINGLE_TABLE_HELP)

    def fill_a_sheet_each(workbook: Workbook) -> None:
        for block in layout.blocks:
            sheet = _add_page(workbook, block.name)
            _write_block(workbook, sheet, block, 0)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.hide_gridlines(0)  # This prints them.
        sheet = _add_page(workbook, SETTINGS)
        for column, width in enumerate((18, 18, 62)):
            sheet.set_column(column, column, width)
        _write_settings(workbook, sheet, layout.settings)
        _write_help(workbook, _SEPARATE_TABLES_HELP)

    return workbook_bytes(fill_one_sheet if len(layout.blocks) == 1 else fill_a_sheet_each)


def _add_page(workbook: Workbook, name: str) -> Worksheet:
    """Add a sheet that prints one page wide, under its name."""
    sheet = workbook.add_worksheet(name)
    sheet.fit_to_pages(1, 0)
    sheet.set_header("&L&B&A&R&F")
    return sheet


def _write_settings(workbook: Workbook, sheet: Worksheet, settings: dict[str, Value]) -> None:
    label = workbook.add_format({"bold": True})
    entry = {"bg_color": "#FFF9E5", "align": "right", "border": 1, "border_color": "#D9D9D9"}
    number, text = workbook.add_format(entry), workbook.add_format(entry | {"num_format": _TEXT})
    remark = workbook.add_format({"italic": True, "font_color": "#595959", "indent": 1})
    for row, (key, value) in enumerate(settings.items()):
        sheet.write(row, 0, key, label)
        sheet.write(row, 1, _kept(value), text if isinstance(value, str) else number)
        sheet.write(row, 2, _SETTINGS_HELP[key], remark)


def _write_block(workbook: Workbook, sheet: Worksheet, block: Block, top: int) -> None:
    heading = {"bold": True, "font_color": "white", "num_format": _TEXT}
    right = {"align": "right"}
    # Cells formatted as text keep a typed 007 or 26:00 as it is.
    name, time = (workbook.add_format({"num_format": _TEXT} | extra) for extra in ({}, right))
    headings = {
        (colour, is_name): workbook.add_format(
            heading | {"bg_color": colour} | ({} if is_name else right)
        )
        for colour in (_ORDER_COLOUR, _TERMINAL_COLOUR)
        for is_name in (True, False)
    }
    for column, title in enumerate(block.header):
        is_of_an_order = block.name == ORDERS and column < len(ORDER_HEADER)
        colour = _ORDER_COLOUR if is_of_an_order else _TERMINAL_COLOUR
        sheet.write(top, column, title, headings[colour, title in _NAMES])
        style, longest = name if title in _NAMES else time if title in _TIMES else None, len(title)
        if style:
            widths = (_width(row[column]) for row in block.rows)
            longest = max([15 if title in _NAMES else longest, *widths])
        sheet.set_column(column, column, min(longest, 40) + 2, style)
    for row, values in enumerate(block.rows, top + 1):
        sheet.write_row(row, 0, [_kept(value) for value in values])


def _write_help(workbook: Workbook, lines: dict[str, str]) -> None:
    sheet = _add_page(workbook, HELP)
    sheet.set_column(0, 0, 18, workbook.add_format({"bold": True}))
    sheet.set_column(1, 1, 90)
    for row, line in enumerate(lines.items()):
        sheet.write_row(row, 0, line)


def _kept(value: Value) -> Value:
    """Return a value in a form that reads back exactly."""
    if isinstance(value, date):
        return str(value)
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value)  # XlsxWriter keeps 16 digits.
    # A workbook runs no text as a formula, so only names that reading would change are escaped.
    return escape(value) if isinstance(value, str) and restore(value) != value else value


def _width(value: Value) -> int:
    """Count a Chinese character as two."""
    return len(str(value or "").encode("gb18030", "replace"))
