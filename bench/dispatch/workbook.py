"""The plan as an Excel workbook, and its trips as CSV."""

from collections.abc import Iterator
from functools import partial

from xlsxwriter import Workbook

from ...instances.tables.trips import TRIPS_HEADER, TRIPS_SHEET, trip_rows
from ...instances.tables.writing import Row, csv_bytes, workbook_bytes
from ...model import Shift
from ...solvers.analysis.quota_advice import Gate
from .advice import quota_advice
from .plan_report import PlanReport
from .risk import risk_sections
from .sections import Section, comparison, left_over, left_over_lines
from .sheets import SummarySheet, add_table
from .summary import figures
from .times import span_text, time_on_day

_TOO_LONG = "too long for one driver"


def trips_csv(report: PlanReport) -> bytes:
    """Return the trips, in the form that `draybench check` reads back, and what is left over."""
    return csv_bytes([*_trips(report), *([f"# {line}"] for line in left_over_lines(report))])


def workbook(report: PlanReport) -> bytes:
    """Return the workbook. With no plan it has the summary alone."""
    return workbook_bytes(partial(_fill, report))


def _fill(report: PlanReport, book: Workbook) -> None:
    _write_summary(report, SummarySheet(book))
    if report.result.solution is not None:
        add_table(book, TRIPS_SHEET, _trips(report))
        add_table(book, "Appointments", list(_appointments(report)))
        add_table(book, "Trucks", list(_trucks(report)))
        add_table(book, "Shifts" if report.problem.drivers else "Daily hours", _shifts(report))
    for sheet in book.worksheets():
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{report.dates}&R&A, page &P of &N")


def _trips(report: PlanReport) -> list[Row]:
    rows = trip_rows(report.problem, report.plan.trips)
    named = [[report.truck(int(truck)), *rest] for truck, *rest in rows]
    if not report.by_risk:
        return [TRIPS_HEADER, *named]
    shares = zip(named, report.trip_on_time.values(), strict=True)
    return [(*TRIPS_HEADER, "on_time"), *([*row, round(share, 4)] for row, share in shares)]


def _appointments(report: PlanReport) -> Iterator[Row]:
    problem = report.problem
    yield "terminal", "period", "time", "book", "quota", "spare", "note"
    for terminal in problem.terminals:
        for period, span in enumerate(problem.periods_of(terminal), 1):
            if booked := report.bookings[Gate(terminal.name, period)]:
                quota, time = terminal.quota[period - 1], span_text(problem, *span)
                note = "full" if booked == quota else ""
                yield terminal.name, period, time, booked, quota, quota - booked, note


def _trucks(report: PlanReport) -> Iterator[Row]:
    drivers = report.problem.drivers
    last = ("longest_shift_h", "shifts") if drivers else ("longest_day_h", "note")
    yield "truck", "trips", "distance_km", "idle_min", "fuel_l", "co2_kg", *last
    for day in report.days:
        longest = max(report.shifts[day.truck], key=_hours)
        totals = day.distance_km, day.idle_min, day.fuel_l, day.co2_kg, _hours(longest)
        remark = len(day.shifts) if drivers else _TOO_LONG * report.too_long(longest)
        yield report.truck(day.truck), len(day.trips), *totals, remark


def _shifts(report: PlanReport) -> list[Row]:
    clock, drivers = report.problem.clock, report.problem.drivers
    last = ("break_from", "break_to") if drivers else ("note",)
    rows: list[Row] = [
        ("truck", "day", "first_load", "last_back", "trips", "hours", "driving_hours", *last)
    ]
    for truck, shifts in report.shifts.items():
        for shift in shifts:
            start, pause = shift.start_min, (shift.break_from_min, shift.break_to_min)
            first_load, last_back, *pause_times = (
                "" if minute is None else time_on_day(clock, minute, start)
                for minute in (start, shift.end_min, *pause)
            )
            driving_h = sum(2 * (trip.arrive_min - trip.leave_min) for trip in shift.trips) / 60
            when = clock.day(start), first_load, last_back
            work = len(shift.trips), _hours(shift), driving_h
            remarks = pause_times if drivers else [_TOO_LONG * report.too_long(shift)]
            rows.append((report.truck(truck), *when, *work, *remarks))
    return rows


def _hours(shift: Shift) -> float:
    return (shift.end_min - shift.start_min) / 60


def _write_summary(report: PlanReport, summary: SummarySheet) -> None:
    result, lines = report.result, dict[str, str | float](figures(report))
    if result.trucks is not None and result.co2_kg is not None:
        lines |= {"Trucks": result.trucks, "CO₂": round(result.co2_kg, 2)}
    for label, value in lines.items():
        summary.line("CO₂ (kg)" if label == "CO₂" else label, value)
    left, at_risk = left_over(report.problem, report.left_over), risk_sections(report).values()
    for section in filter(None, (left, *at_risk, quota_advice(report), comparison(report))):
        summary.section(section)
    if report.notes:
        summary.section(Section("About the input", report.notes[0]))
    for note in report.notes[1:]:
        summary.line("", note)
