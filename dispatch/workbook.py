"""The plan as an Excel workbook that is ready to print, and its trips as CSV."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from xlsxwriter import Workbook

from ..instances.tables.finding.headings import TRIPS
from ..instances.tables.trips_writer import (
    TRIPS_HEADER,
    trip_rows,
    with_details,
    with_planned_periods,
)
from ..instances.tables.writing import Row, csv_bytes, workbook_bytes
from ..model import Shift, TimedTrip
from .advice import quota_advice
from .appointments import Appointment
from .cargo import drive_min, once_each
from .left_over import left_over_lines
from .plan_report import PlanReport
from .pools import pools
from .roster import driver_of, names_drivers
from .sections import Section, comparison, pairing
from .sheets import SummarySheet, add_table, excel_day
from .summary import figures, leading_sections
from .time_labels import TimeText, span_text


def workbook(report: PlanReport) -> bytes:
    """Return the workbook. With no plan it has the summary alone."""
    return workbook_bytes(partial(_fill, report))


def trips_csv(report: PlanReport) -> bytes:
    """Return the trips, in the form that `draybench check` reads back, and what is left over."""
    left = left_over_lines(report.problem, report.left_over)
    return csv_bytes([*_trips(report), *([f"# {line}"] for line in left)])


def _fill(report: PlanReport, book: Workbook) -> None:
    _write_summary(report, book)
    if report.result.solution is not None:
        add = partial(add_table, book, report.problem.clock)
        add(TRIPS, _trips(report))
        add("Appointments", list(_places(report)))
        add("Trucks", _with_drivers(report, list(_trucks(report)), report.shifts))
        shifts_trucks = (truck for truck, shifts in report.shifts.items() for _ in shifts)
        shifts = _with_drivers(report, _shifts(report), shifts_trucks)
        add("Shifts" if report.problem.drivers else "Daily hours", shifts)
        add("To book", _appointments(report, report.appointments.to_book))
        if report.appointments.held:
            add("Held", _appointments(report, report.appointments.held))
    for sheet in book.worksheets():
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{report.dates}&R&A, page &P of &N")


def _write_summary(report: PlanReport, book: Workbook) -> None:
    summary = SummarySheet(book, report.problem.clock)
    result = report.result
    lines = dict[str, str | float](figures(report))
    if result.trucks is not None and result.co2_kg is not None:
        lines |= {"Trucks": result.trucks, "CO₂": round(result.co2_kg, 2)}
    if report.problem.has_imports and (verdict := report.verdict):
        lines |= {"Dual trips": verdict.dual_trips, "Empty km": round(verdict.empty_km, 2)}
    leading = leading_sections(report).values()
    above, below = (leading, ()) if report.replan else ((), leading)
    for section in above:
        summary.section(section)
    summary.gap()
    for label, value in lines.items():
        summary.line("CO₂ (kg)" if label == "CO₂" else label, value)
    saved = pairing(report), comparison(report)
    for section in filter(None, (*below, quota_advice(report), *saved)):
        summary.section(section)
    if report.notes:
        summary.section(Section("About the input", report.notes[0]))
    for note in report.notes[1:]:
        summary.line("", note)


def _trips(report: PlanReport) -> list[Row]:
    rows = trip_rows(report.problem, report.plan.trips, partial(_time, report))
    timed = [trip for day in report.days for trip in day.trips]
    truck = TRIPS_HEADER.index("truck")
    for row in rows:
        row[truck] = report.truck(int(row[truck]))
    further: dict[str, Row] = {}
    if report.problem.has_imports:
        further["move"] = [trip.order.direction for trip in timed]
        further["with"] = [trip.partner.name if trip.partner else "" for trip in timed]
    if report.by_risk and report.simulation:
        further["on_time"] = [round(share, 4) for share in report.simulation.trip_on_time]
    if report.problem.has_held_appointments or report.replan:
        further["appointment"] = list(_appointment_states(report, timed))
    if report.replan:
        further["replan"] = [report.state_of(trip) for trip in timed]
    widened = ([*row, *cells] for row, *cells in zip(rows, *further.values(), strict=True))
    table = [(*TRIPS_HEADER, *further), *widened]
    table = _with_drivers(report, table, (trip.truck for trip in timed))
    return with_details(report.problem, with_planned_periods(report.problem, table, timed))


def _appointment_states(report: PlanReport, trips: Iterable[TimedTrip]) -> Iterator[str]:
    """Say of each whether it is held, to book, or was booked for the plan before a replan."""
    to_book = {(t.truck, t.start_min, t.order.name) for *_, t in report.appointments.to_book if t}
    for trip in trips:
        if trip.order.is_held:
            yield "held"
        else:
            yield (
                "to book" if (trip.truck, trip.start_min, trip.order.name) in to_book else "booked"
            )


def _appointments(report: PlanReport, appointments: Sequence[Appointment]) -> list[Row]:
    moves = _if_imports(report, "move")
    rows: list[Row] = [("order", "terminal", *moves, "from", "to", "truck", "arrive", "cut_off")]
    for order, from_min, to_min, trip in appointments:
        what = order.name, order.terminal, *_if_imports(report, order.direction)
        when = _time(report, from_min), _time(report, to_min)
        truck = report.truck(trip.truck) if trip else "left over"
        arrival = _time(report, trip.arrive_min) if trip else None
        rows.append((*what, *when, truck, arrival, _time(report, order.closes_min)))
    return with_details(report.problem, rows)


def _places(report: PlanReport) -> Iterator[Row]:
    problem = report.problem
    by_move = _if_imports(report, "places_for", "exports", "imports")
    places = "places" if report.replan else "book"
    yield "terminal", "period", "time", *by_move, places, "quota", "spare", "note", "from", "to"
    for pool in pools(problem, report.plan):
        for period in sorted(pool.periods):
            booked = pool.booked(period)
            quota = pool.quota[period - 1]
            span = problem.periods_of(pool.terminal)[period - 1]
            gate = pool.terminal.name, period, span_text(problem, *span)
            moves = _if_imports(report, pool.places_for, pool.exports[period], pool.imports[period])
            note = "full" if booked == quota else ""
            ends = (_time(report, minute) for minute in span)
            yield *gate, *moves, booked, quota, quota - booked, note, *ends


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
                None if minute is None else _time(report, minute)
                for minute in (start, shift.end_min, *pause)
            )
            trips = once_each(shift.trips)
            driving_h = sum(2 * drive_min(trip) for trip in trips) / 60
            when = excel_day(clock, start), first_load, last_back
            work = len(trips), _hours(shift), driving_h
            remarks = pause_times if drivers else [_note(report, shift)]
            rows.append((report.truck(truck), *when, *work, *remarks))
    return rows


def _with_drivers(report: PlanReport, table: Sequence[Row], trucks: Iterable[int]) -> Sequence[Row]:
    """Add the driver of each row's truck, if the roster names any."""
    if not names_drivers(report.problem):
        return table
    drivers = "driver", *(driver_of(report.problem, truck) for truck in trucks)
    return [(*row, driver) for row, driver in zip(table, drivers, strict=True)]


def _time(report: PlanReport, minute: int) -> TimeText:
    return TimeText(report.problem.clock.text(minute), minute)


def _if_imports(report: PlanReport, *cells: str | float) -> Row:
    """Return the cells of columns that only an instance with imports has."""
    return cells if report.problem.has_imports else ()


def _note(report: PlanReport, shift: Shift) -> str:
    return "too long for one driver" if report.too_long(shift) else ""


def _hours(shift: Shift) -> float:
    return (shift.end_min - shift.start_min) / 60
