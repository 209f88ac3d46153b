"""The plan as an Excel workbook, and its trips as CSV."""

from collections.abc import Iterator, Sequence
from functools import partial
from unicodedata import east_asian_width

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from ...instances.tables.trips import TRIPS_HEADER, TRIPS_SHEET, trip_rows
from ...instances.tables.writing import Row, csv_bytes, workbook_bytes
from ...solvers.analysis.quota_advice import Gate
from .advice import TITLE, quota_advice
from .plan_report import PlanReport
from .summary import BASELINE, drivers_caution, figures, savings

_HEADER = {"bold": True, "bg_color": "#DFE3E8", "bottom": 1}
_TOO_LONG = "too long for one driver"
_LABEL_WIDTH, _TEXT_COLUMNS, _TEXT_WIDTH = 22, 4, 22


def trips_csv(report: PlanReport) -> bytes:
    """Return the trips, in the form that `draybench check` reads back."""
    return csv_bytes([TRIPS_HEADER, *_trips(report)])


def workbook(report: PlanReport) -> bytes:
    """Return the workbook. With no plan it has the summary alone."""
    return workbook_bytes(partial(_fill, report))


def _fill(report: PlanReport, book: Workbook) -> None:
    _write_summary(report, _Summary(book))
    if report.result.solution is None:
        return
    _add_table(book, TRIPS_SHEET, [TRIPS_HEADER, *_trips(report)])
    _add_table(book, "Appointments", list(_appointments(report)))
    _add_table(book, "Trucks", list(_trucks(report)))
    _add_table(book, "Daily hours", list(_daily_hours(report)))


def _trips(report: PlanReport) -> Sequence[Row]:
    solution = report.result.solution
    return trip_rows(report.problem, solution.trips if solution else ())


def _appointments(report: PlanReport) -> Iterator[Row]:
    yield "terminal", "period", "time", "book", "quota", "spare", "note"
    for terminal in report.problem.terminals:
        for period, quota in enumerate(terminal.quota, 1):
            if booked := report.bookings[Gate(terminal.name, period)]:
                time, note = report.period_text(period), "full" if booked == quota else ""
                yield terminal.name, period, time, booked, quota, quota - booked, note


def _trucks(report: PlanReport) -> Iterator[Row]:
    yield "truck", "trips", "distance_km", "idle_min", "fuel_l", "co2_kg", "longest_day_h", "note"
    for day in report.days:
        longest = max(report.working_days[day.truck], key=lambda shift: shift.hours)
        totals = day.distance_km, day.idle_min, day.fuel_l, day.co2_kg, longest.hours
        yield day.truck, len(day.trips), *totals, _TOO_LONG if report.too_long(longest) else ""


def _daily_hours(report: PlanReport) -> Iterator[Row]:
    yield "truck", "day", "first_load", "last_back", "trips", "hours", "driving_hours", "note"
    clock = report.clock
    for truck, shifts in report.working_days.items():
        for shift in shifts:
            start, note = shift.start_min, _TOO_LONG if report.too_long(shift) else ""
            times = clock.time_of_day(start), report.time_text(shift.back_min, start)
            hours = shift.hours, shift.driving_hours
            yield truck, clock.day(start), *times, len(shift.trips), *hours, note


def _add_table(book: Workbook, name: str, rows: Sequence[Row]) -> None:
    """Add a sheet whose first row is the header, ready to filter and to print."""
    sheet, header = _add_sheet(book, name), rows[0]
    decimal = book.add_format({"num_format": "#,##0.00"})
    for column, cells in enumerate(zip(*rows, strict=True)):
        style = decimal if isinstance(cells[-1], float) else None
        sheet.set_column(column, column, min(max(map(_width, set(cells))) + 4, 50), style)
    sheet.write_row(0, 0, header, book.add_format(_HEADER))
    flagged = book.add_format({"bold": True, "bg_color": "#FDE9C8"})
    for number, row in enumerate(rows[1:], 1):
        sheet.write_row(number, 0, row)
        if header[-1] == "note" and row[-1]:
            sheet.write(number, len(row) - 1, row[-1], flagged)
    sheet.autofilter(0, 0, len(rows) - 1, len(header) - 1)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)


def _add_sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.fit_to_pages(1, 0)
    return sheet


def _width(cell: object) -> int:
    text = f"{cell:,.2f}" if isinstance(cell, float) else str(cell)
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text)


class _Summary:
    """The first sheet, written from the top down."""

    def __init__(self, book: Workbook) -> None:
        self._sheet, self._row = _add_sheet(book, "Summary"), 0
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, _TEXT_COLUMNS, _TEXT_WIDTH)
        self._sheet.hide_gridlines(2)
        cell = {"align": "left", "valign": "top", "text_wrap": True}
        self._cell = book.add_format(cell)
        self._label = book.add_format(cell | {"bold": True})
        self._header = book.add_format(cell | _HEADER)

    def line(self, label: str, value: str | float) -> None:
        # Excel does not fit the height of a merged cell to its text.
        lines = max(_width(value) // (_TEXT_COLUMNS * _TEXT_WIDTH), len(label) // _LABEL_WIDTH) + 1
        self._sheet.set_row(self._row, min(15 * lines + 3, 400))
        self._sheet.write(self._row, 0, label, self._label)
        self._sheet.merge_range(self._row, 1, self._row, _TEXT_COLUMNS, "", self._cell)
        self._sheet.write(self._row, 1, value, self._cell)
        self._row += 1

    def section(self, title: str, text: str, header: Row = (), rows: Sequence[Row] = ()) -> None:
        self._row += 1
        self.line(title, text)
        for number, row in enumerate([header, *rows] if rows else ()):
            self._sheet.write_row(self._row, 0, row, self._cell if number else self._header)
            self._row += 1


def _write_summary(report: PlanReport, summary: _Summary) -> None:
    result, lines = report.result, dict[str, str | float](figures(report))
    if result.trucks is not None and result.co2_kg is not None:
        lines |= {"Trucks": result.trucks, "CO₂": round(result.co2_kg, 2)}
        lines["Drivers"] = drivers_caution(report)
    for label, value in lines.items():
        summary.line("CO₂ (kg)" if label == "CO₂" else label, value)
    if advice := quota_advice(report):
        summary.section(TITLE, *advice)
    if compared := savings(report):
        header = "Measure", "Traditional", "This plan", "Saved", "Saved (%)"
        rows = [
            (
                row.measure,
                *(round(value, row.decimals) for value in (row.traditional, row.planned)),
                row.saved,
                round(100 * row.share, 1),
            )
            for row in compared
        ]
        summary.section("Against the baseline", BASELINE, header, rows)
    if report.notes:
        summary.section("About the input", report.notes[0])
    for note in report.notes[1:]:
        summary.line("", note)
