"""The plan as an Excel workbook that is ready to print, and its trips as CSV."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from ..instances.tables.finding.headings import TRIPS
from ..instances.tables.trips import TRIPS_HEADER, trip_rows
from ..instances.tables.writing import Row, csv_bytes, workbook_bytes
from ..model import Shift
from .advice import quota_advice
from .appointments import pools
from .cargo import drive_min, once_each
from .plan_report import PlanReport
from .risk import risk_sections
from .sections import Section, comparison, left_over, left_over_lines, pairing
from .summary import figures
from .time_labels import span_text, time_on_day

_HEADER = {"bold": True, "bg_color": "#DFE3E8", "bottom": 1, "valign": "top"}
_PORTRAIT_WIDTH = 110
_WRAPPED = {"valign": "top", "text_wrap": True}
_LABEL_WIDTH = 28
_TEXT_COLUMNS = 5
_TEXT_WIDTH = 20


def workbook(report: PlanReport) -> bytes:
    """Return the workbook. With no plan it has the summary alone."""
    return workbook_bytes(partial(_fill, report))


def trips_csv(report: PlanReport) -> bytes:
    """Return the trips, in the form that `draybench check` reads back, and what is left over."""
    return csv_bytes([*_trips(report), *([f"# {line}"] for line in left_over_lines(report))])


def _fill(report: PlanReport, book: Workbook) -> None:
    _write_summary(report, book)
    if report.result.solution is not None:
        _add_table(book, TRIPS, _trips(report))
        _add_table(book, "Appointments", list(_appointments(report)))
        _add_table(book, "Trucks", list(_trucks(report)))
        _add_table(book, "Shifts" if report.problem.drivers else "Daily hours", _shifts(report))
    for sheet in book.worksheets():
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{report.dates}&R&A, page &P of &N")


def _write_summary(report: PlanReport, book: Workbook) -> None:
    summary = _SummarySheet(book)
    result = report.result
    lines = dict[str, str | float](figures(report))
    if result.trucks is not None and result.co2_kg is not None:
        lines |= {"Trucks": result.trucks, "CO₂": round(result.co2_kg, 2)}
    if report.problem.has_imports and (verdict := report.verdict):
        lines |= {"Dual trips": verdict.dual_trips, "Empty km": round(verdict.empty_km, 2)}
    for label, value in lines.items():
        summary.line("CO₂ (kg)" if label == "CO₂" else label, value)
    left = left_over(report.problem, report.left_over)
    at_risk = risk_sections(report).values()
    saved = pairing(report), comparison(report)
    for section in filter(None, (left, *at_risk, quota_advice(report), *saved)):
        summary.section(section)
    if report.notes:
        summary.section(Section("About the input", report.notes[0]))
    for note in report.notes[1:]:
        summary.line("", note)


def _trips(report: PlanReport) -> list[Row]:
    rows = trip_rows(report.problem, report.plan.trips)
    truck = TRIPS_HEADER.index("truck")
    for row in rows:
        row[truck] = report.truck(int(row[truck]))
    further: dict[str, Row] = {}
    if report.problem.has_imports:
        timed = [trip for day in report.days for trip in day.trips]
        further["move"] = [trip.order.direction for trip in timed]
        further["with"] = [trip.partner.name if trip.partner else "" for trip in timed]
    if report.by_risk and report.simulation:
        further["on_time"] = [round(share, 4) for share in report.simulation.trip_on_time]
    widened = ([*row, *cells] for row, *cells in zip(rows, *further.values(), strict=True))
    return [(*TRIPS_HEADER, *further), *widened]


def _appointments(report: PlanReport) -> Iterator[Row]:
    problem = report.problem
    by_move = _if_imports(report, "places_for", "exports", "imports")
    yield "terminal", "period", "time", *by_move, "book", "quota", "spare", "note"
    for pool in pools(problem, report.plan):
        for period in sorted(pool.periods):
            booked = pool.booked(period)
            quota = pool.quota[period - 1]
            time = span_text(problem, *problem.periods_of(pool.terminal)[period - 1])
            moves = _if_imports(report, pool.places_for, pool.exports[period], pool.imports[period])
            note = "full" if booked == quota else ""
            yield pool.terminal.name, period, time, *moves, booked, quota, quota - booked, note


def _trucks(report: PlanReport) -> Iterator[Row]:
    drivers = report.problem.drivers
    last = ("longest_shift_h", "shifts") if drivers else ("longest_day_h", "note")
    paired = _if_imports(report, "containers", "dual_trips", "empty_km")
    yield "truck", "trips", *paired, "distance_km", "idle_min", "fuel_l", "co2_kg", *last
    for day in report.days:
        longest = max(report.shifts[day.truck], key=_hours)
        totals = day.distance_km, day.idle_min, day.fuel_l, day.co2_kg, _hours(longest)
        remark = len(day.shifts) if drivers else _note(report, longest)
        paired = _if_imports(report, len(day.trips), day.dual_trips, day.empty_km)
        yield report.truck(day.truck), len(once_each(day.trips)), *paired, *totals, remark


def _shifts(report: PlanReport) -> list[Row]:
    clock = report.problem.clock
    drivers = report.problem.drivers
    last = ("break_from", "break_to") if drivers else ("note",)
    rows: list[Row] = [
        ("truck", "day", "first_load", "last_back", "trips", "hours", "driving_hours", *last)
    ]
    for truck, shifts in report.shifts.items():
        for shift in shifts:
            start = shift.start_min
            pause = (shift.break_from_min, shift.break_to_min)
            first_load, last_back, *pause_times = (
                "" if minute is None else time_on_day(clock, minute, start)
                for minute in (start, shift.end_min, *pause)
            )
            trips = once_each(shift.trips)
            driving_h = sum(2 * drive_min(trip) for trip in trips) / 60
            when = clock.day(start), first_load, last_back
            work = len(trips), _hours(shift), driving_h
            remarks = pause_times if drivers else [_note(report, shift)]
            rows.append((report.truck(truck), *when, *work, *remarks))
    return rows


def _if_imports(report: PlanReport, *cells: str | float) -> Row:
    """Return the cells of columns that only an instance with imports has."""
    return cells if report.problem.has_imports else ()


def _note(report: PlanReport, shift: Shift) -> str:
    return "too long for one driver" if report.too_long(shift) else ""


def _hours(shift: Shift) -> float:
    return (shift.end_min - shift.start_min) / 60


def _add_table(book: Workbook, name: str, rows: Sequence[Row]) -> None:
    """Add a sheet whose first row is the header, ready to filter and to print."""
    sheet = book.add_worksheet(name)
    header = rows[0]
    total_width = 0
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


class _SummarySheet:
    """The first sheet, written from the top down."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._row = 0
        self._sheet = book.add_worksheet("Summary")
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, _TEXT_COLUMNS, _TEXT_WIDTH)
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        cell = _look([""]) | _WRAPPED
        self._cell = book.add_format(cell)
        self._label = book.add_format(cell | {"bold": True})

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
                look = self._book.add_format(_look([cell]) | _WRAPPED)
                self._sheet.write(row, column, cell, look)
        for row, (label, *cells) in enumerate(section.rows, self._row + 1):
            wraps = _width(label) // _LABEL_WIDTH, *(_width(cell) // _TEXT_WIDTH for cell in cells)
            self._fit_height(row, max(wraps) + 1)
        if section.rows:
            self._row += 1 + len(section.rows)

    def _fit_height(self, row: int, lines: int) -> None:
        """Excel does not fit a merged cell to its text, nor LibreOffice any other as it opens."""
        self._sheet.set_row(row, min(15 * lines + 3, 400))


def _look(cells: Sequence[object]) -> dict[str, Any]:
    """Return the format that a column shares with its heading: text left, and numbers right."""
    if not cells or any(isinstance(cell, str) for cell in cells):
        return {"align": "left", "indent": 1}
    look = {"align": "right"}
    return look | {"num_format": "#,##0.00"} if isinstance(cells[-1], float) else look


def _width(cell: object) -> int:
    text = f"{cell:,.2f}" if isinstance(cell, float) else str(cell)
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
