"""Write an instance as tables, in a CSV file or a workbook, that `problem_reader` reads unchanged.

The workbook is laid out for a dispatcher to fill in and print.
"""

from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from ...model import InputError, Order, Problem, RosteredTruck, Terminal
from ...model.clock import Clock
from .. import limits
from .cells.values import APPOINTMENT_ENDS
from .cells.words import DASHES, folded
from .finding.headings import HELP, ORDERS, QUOTAS, ROSTER, SETTINGS, TERMINALS, YARD_HOURS
from .finding.vocabulary import INFO_MARK
from .sheets.escaping import escape, restore
from .writing import EXCEL_COLUMNS, EXCEL_ROWS, Row, csv_bytes, delimiter_for, workbook_bytes

Value = str | int | float | date | None

_ORDER_HEADER = ("order", "terminal", "containers", "opens", "closes")
_WAITS = ("gate_wait_min", "handling_min")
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
    "cut_off_time": "The time of a cut-off that gives only its date, such as 16:00",
    "cut_off_margin_min": "Minutes by which an export must arrive before its cut-off",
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
_IMPORTS_HELP = {
    "containers": "How many to move. A truck carries one at a time.",
    "opens, closes": "Each like 2027-03-16 16:00: an export's receiving and cut-off.",
    "handling_min": "Minutes for one container. Beside a quota, it holds for that period alone.",
    "direction": "export from the yard, or import to it. An empty box is one or the other.",
    "An import's window": "When it is available, and its last free day. That may be a date alone.",
    "import_quota": "Places for imports alone. If a terminal has none, imports share its quota.",
}
_HELP_BY_COLUMN = {
    "priority": {"priority": "hot, or a number. If not all can go, the highest go first."},
    "appointment_from": {
        "appointment": "From and to of one that you hold, which needs no quota. Else leave empty.",
    },
    "truck": {
        ROSTER: "Your trucks, a row for each shift. Delete the rows to plan with any number.",
        "A truck's hours": "With no date, they hold every day. For a day off, put off under from.",
    },
    "exact": {"exact": "yes keeps a row apart from the one that ends when it starts."},
}
_NAMES = ("order", "terminal", "direction", "truck", "driver", "appointment_no")
_WINDOW_ENDS = ("opens", "closes", "opens_min", "closes_min")
_TIMES = (*_WINDOW_ENDS, *APPOINTMENT_ENDS, "date", "from", "to", "yard_opens", "yard_closes")
_ORDER_COLOUR = "#1F4E79"
_TERMINAL_COLOUR = "#375623"
_TEXT = "@"


class Block(NamedTuple):
    """A table and the name of its sheet. A row may end at its last value."""

    name: str
    header: list[str]
    rows: list[list[Value]]


class Layout(NamedTuple):
    """The settings, and the tables. With one table, the settings go on its sheet."""

    settings: dict[str, Value]
    blocks: list[Block]


def layout(problem: Problem) -> Layout:
    """Return one table if the instance has the paper's rules alone, else one of each kind."""
    settings: dict[str, Value] = {
        "name": problem.name,
        "starts_at": problem.starts_at,
        "period_min": problem.period_min,
        "periods": problem.periods,
        "loading_min": problem.yard.loading_min,
        "trucks": problem.yard.trucks,
        **asdict(problem.truck),
        **(asdict(problem.drivers) if problem.drivers else {}),
    }
    has_priorities = any(order.priority for order in problem.orders)
    if not (problem.rules or _has_import_quotas(problem) or has_priorities or problem.details):
        return Layout(settings, [_single_table(problem)])
    blocks = [_orders(problem), *_terminals_and_quotas(problem)]
    hours = problem.yard.open_min or ()
    roster = problem.yard.roster or ()
    ranges = [*hours, *(each for truck in roster for each in truck.available_min or ())]
    clock = _clock_for(problem, ranges)
    if ranges and clock.origin.day is None:
        settings["repeat_daily"] = "no"
    if hours:
        rows: list[list[Value]] = [list(map(clock.text, each)) for each in hours]
        blocks.append(Block(YARD_HOURS, ["yard_opens", "yard_closes"], rows))
    if roster:
        del settings["trucks"]
        blocks.append(_roster(roster, clock))
    return Layout(settings, blocks)


def _clock_for(problem: Problem, ranges: list[tuple[int, int]]) -> Clock:
    """Times far in the future get no date, and so fit any calendar."""
    is_far = any(ends > limits.HORIZON_MIN for _, ends in ranges)
    return Clock(problem.clock.origin._replace(day=None)) if is_far else problem.clock


def _orders(problem: Problem) -> Block:
    """Beyond the first five, a column is written only if some order needs it."""
    orders = problem.orders
    header, spell = _order_header(problem)
    rows = [_order_row(order, spell) for order in orders]
    columns: dict[str, list[Value]] = {"priority": [order.priority or None for order in orders]}
    clock = _clock_for(problem, [order.booked_min for order in orders if order.booked_min])
    for end, title in enumerate(APPOINTMENT_ENDS):
        columns[title] = [
            order.booked_min and clock.text(order.booked_min[end]) for order in orders
        ]
    details = [problem.details.get(order.name, {}) for order in orders]
    for heading in dict.fromkeys(heading for own in details for heading in own):
        columns[f"{heading} {INFO_MARK}"] = [own.get(heading) for own in details]
    columns = {title: values for title, values in columns.items() if any(values)}
    header += columns
    for index, row in enumerate(rows):
        row += [values[index] for values in columns.values()]
    if problem.has_imports:
        after = header.index("containers") + 1
        header.insert(after, "direction")
        for row, order in zip(rows, orders, strict=True):
            row.insert(after, order.direction)
    return Block(ORDERS, header, rows)


def _roster(roster: tuple[RosteredTruck, ...], clock: Clock) -> Block:
    """The rows are marked as exact if reading would else join or refuse any."""
    rows: list[list[Value]] = []
    is_exact = len({folded(truck.name) for truck in roster} - {*DASHES}) < len(roster)
    for truck in roster:
        ranges = truck.available_min
        is_exact |= any(a == b for a, b in pairwise(end for each in ranges or () for end in each))
        times = [list(map(clock.text, each)) for each in ranges or ()]
        unlimited = [["always" if ranges is None else "off", None]]
        rows += [[truck.name, truck.driver, *each] for each in times or unlimited]
    header = ["truck", "driver", "from", "to"]
    if is_exact:
        return Block(ROSTER, [*header, "exact"], [[*row, "yes"] for row in rows])
    return Block(ROSTER, header, rows)


def layout_bytes(layout: Layout, path: Path) -> bytes:
    """Return the file that ``path`` names, or raise an `InputError` if it would be too large."""
    lines: list[Row] = list(layout.settings.items())
    for block in layout.blocks:
        lines += [(), block.header, *block.rows]
    columns = max(map(len, lines))
    delimiter = delimiter_for(path)
    cause = limits.excess(len(lines) * columns, limits.TABLE_CELLS, "cells")
    for size, most, what in ((columns, EXCEL_COLUMNS, "columns"), (len(lines), EXCEL_ROWS, "rows")):
        if size > most and not delimiter:
            cause = f"the periods need {size:,} {what}, but Excel has {most:,}"
    if cause:
        raise InputError(f"{path}: cannot be written: {cause}; save it as .json")
    if not delimiter:
        fill = _fill_one_sheet if len(layout.blocks) == 1 else _fill_a_sheet_each
        return workbook_bytes(lambda workbook: fill(workbook, layout))
    return csv_bytes(([*line, *[None] * (columns - len(line))] for line in lines), delimiter)


def _order_header(problem: Problem) -> tuple[list[str], Callable[[int], Value]]:
    """A window that is left open for years reads better in minutes, and fits any calendar."""
    if any(order.closes_min > limits.HORIZON_MIN for order in problem.orders):
        return [*_ORDER_HEADER[:3], "opens_min", "closes_min"], int
    return list(_ORDER_HEADER), problem.clock.text


def _order_row(order: Order, spell: Callable[[int], Value]) -> list[Value]:
    window = map(spell, (order.opens_min, order.closes_min))
    return [order.name, order.terminal, order.containers, *window]


def _has_import_quotas(problem: Problem) -> bool:
    return any(terminal.import_quota for terminal in problem.terminals)


def _varies(terminal: Terminal, key: str) -> bool:
    return len(set(getattr(terminal, key) or ())) > 1


def _terminals_and_quotas(problem: Problem) -> tuple[Block, Block]:
    """A figure stands with the quotas if it varies by period, and else with the terminal."""
    terminals = problem.terminals
    text = cache(problem.clock.text)
    keys = ("drive_min", *_WAITS) if "drive-times" in problem.rules else _WAITS
    varying = [key for key in keys if any(_varies(terminal, key) for terminal in terminals)]
    if _has_import_quotas(problem):
        varying.insert(0, "import_quota")
    marks = ["own_periods"] if "own-periods" in problem.rules else []
    figures = Block(TERMINALS, ["terminal", "distance_km", *keys, *marks], [])
    quotas = Block(QUOTAS, ["terminal", "from", "to", "quota", *varying], [])
    for terminal in terminals:
        lists = {key: getattr(terminal, key) for key in keys if _varies(terminal, key)}
        usual = (None if key in lists else (getattr(terminal, key) or [None])[0] for key in keys)
        if terminal.import_quota:
            lists["import_quota"] = terminal.import_quota
        own = ["yes"] if terminal.periods_min else []
        figures.rows.append([terminal.name, terminal.distance_km, *usual, *own])
        for index, period in enumerate(problem.periods_of(terminal)):
            values = (lists[key][index] if key in lists else None for key in varying)
            quotas.rows.append([terminal.name, *map(text, period), terminal.quota[index], *values])
    return figures, quotas


def _single_table(problem: Problem) -> Block:
    starts = [problem.clock.text(period * problem.period_min) for period in range(problem.periods)]
    varying = [key for key in _WAITS if any(_varies(each, key) for each in problem.terminals)]
    constant = [key for key in _WAITS if key not in varying]
    header, spell = _order_header(problem)
    header += ["distance_km", *constant, *starts]
    header += [f"{key.removesuffix('_min')} {start}" for key in varying for start in starts]
    rows = []
    described = set()
    for terminal, order in _entries(problem):
        row = _order_row(order, spell) if order else [None, terminal.name, None, None, None]
        if terminal.name not in described:
            row += [terminal.distance_km, *(getattr(terminal, key)[0] for key in constant)]
            row += [value for key in ("quota", *varying) for value in getattr(terminal, key)]
            described.add(terminal.name)
        rows.append(row)
    return Block(ORDERS, header, rows)


def _entries(problem: Problem) -> list[tuple[Terminal, Order | None]]:
    """Pair each row with its terminal. A row with no order only declares the terminal."""
    names = [terminal.name for terminal in problem.terminals]
    used = list(dict.fromkeys(order.terminal for order in problem.orders))
    orders = [(problem.terminal_of(order), order) for order in problem.orders]
    declarations = [(terminal, None) for terminal in problem.terminals]
    # Declaring first keeps the terminals' sequence, and keeps apart names such as "a" and "A".
    if used != names[: len(used)] or len(set(map(folded, names))) < len(names):
        return [*declarations, *orders]
    return [*orders, *declarations[len(used) :]]


def _fill_one_sheet(workbook: Workbook, layout: Layout) -> None:
    sheet = workbook.add_worksheet(ORDERS)
    _write_settings(workbook, sheet, layout.settings)
    _write_block(workbook, sheet, layout.blocks[0], len(layout.settings) + 1)
    sheet.freeze_panes(0, 2)
    sheet.set_landscape()
    _write_help(workbook, _SINGLE_TABLE_HELP)


def _fill_a_sheet_each(workbook: Workbook, layout: Layout) -> None:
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
    titles = [title for block in layout.blocks for title in block.header]
    lines = _SEPARATE_TABLES_HELP | (
        _IMPORTS_HELP if {"direction", "import_quota"} & {*titles} else {}
    )
    for title in titles:
        lines |= _HELP_BY_COLUMN.get(title, {})
    _write_help(workbook, lines)


def _add_page(workbook: Workbook, name: str) -> Worksheet:
    """Add a sheet that prints one page wide, under its name."""
    sheet = workbook.add_worksheet(name)
    sheet.fit_to_pages(1, 0)
    sheet.set_header("&L&B&A&R&F")
    return sheet


def _write_settings(workbook: Workbook, sheet: Worksheet, settings: dict[str, Value]) -> None:
    label = workbook.add_format({"bold": True})
    entry = {"bg_color": "#FFF9E5", "align": "right", "border": 1, "border_color": "#D9D9D9"}
    number = workbook.add_format(entry)
    text = workbook.add_format(entry | {"num_format": _TEXT})
    remark = workbook.add_format({"italic": True, "font_color": "#595959", "indent": 1})
    for row, (key, value) in enumerate(settings.items()):
        sheet.write(row, 0, key, label)
        sheet.write(row, 1, _kept(value), text if isinstance(value, str) else number)
        sheet.write(row, 2, _SETTINGS_HELP[key], remark)


def _write_block(workbook: Workbook, sheet: Worksheet, block: Block, top: int) -> None:
    heading = {"bold": True, "font_color": "white", "num_format": _TEXT}
    right = {"align": "right"}
    # Cells formatted as text keep a typed 007 or 26:00 as it is.
    name = workbook.add_format({"num_format": _TEXT})
    time = workbook.add_format({"num_format": _TEXT} | right)
    first_figure = [*block.header, "distance_km"].index("distance_km")
    for column, title in enumerate(block.header):
        is_of_an_order = block.name == ORDERS and column < first_figure
        is_name = title in _NAMES or title.endswith(INFO_MARK)
        colour = _ORDER_COLOUR if is_of_an_order else _TERMINAL_COLOUR
        alignment = {} if is_name else right
        title_style = workbook.add_format(heading | {"bg_color": colour} | alignment)
        sheet.write(top, column, title, title_style)
        style = name if is_name else time if title in _TIMES else None
        longest = len(title)
        if style:
            widths = (_width(row[column]) for row in block.rows if column < len(row))
            longest = max([longest, 15 if is_name else 0, *widths])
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
