"""Titled tables that the terminal, the workbook and the page each lay out in their own way."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model import Order, TimedTrip
from ..model.clock import duration_text
from ..model.emissions import fuel_l
from ..model.text import counted
from .appointments import Appointment
from .cargo import drive_min, once_each
from .plan_report import PlanReport
from .roster import driver_of, names_drivers
from .time_labels import span_on_day, span_text, time_on_day

_BASELINE = (
    "In the traditional way, the yard does not plan around quotas: a truck leaves again as soon "
    "as it is back, and queues at the terminal until a place is free. Its fleet is not limited."
)


class Section(NamedTuple):
    """A title, a paragraph, and the table that it speaks of.

    A table ``in_sentences`` has a label and a sentence in each row, and so needs the full width.
    """

    title: str
    text: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str | float]] = ()
    in_sentences: bool = False


class Saving(NamedTuple):
    """One measure of the plan against another way. What is saved is negative where it is worse."""

    measure: str
    otherwise: float
    planned: float
    saved: float
    saved_percent: float


def appointment_sections(report: PlanReport) -> list[Section]:
    """List the appointments to book and those that are held."""
    titles = "Appointments to book", "Appointments held"
    both = zip(titles, report.appointments, strict=True)
    return [appointment_section(report, title, listed) for title, listed in both if listed]


def appointment_section(report: PlanReport, title: str, listed: Sequence[Appointment]) -> Section:
    """List some appointments, with a row for each container."""
    problem = report.problem

    def row(order: Order, from_min: int, to_min: int, trip: TimedTrip | None) -> list[str]:
        truck = report.plan.truck_name(trip.truck) if trip else "left over"
        arrival = time_on_day(problem.clock, trip.arrive_min, from_min) if trip else ""
        move = [order.direction] if problem.has_imports else []
        time = span_text(problem, from_min, to_min)
        return [order.terminal, time, order.name, *move, truck, arrival]

    moves = ["Move"] if problem.has_imports else []
    header = "Terminal", "Time", "Order", *moves, "Truck", "Arrive"
    return Section(title, "", header, [row(*each) for each in listed])


def drivers_shifts(report: PlanReport) -> Section | None:
    """List each shift with its break, if the instance has drivers."""
    problem = report.problem
    named = names_drivers(problem)
    rows = []
    for day in report.days:
        driver = [driver_of(problem, day.truck)] if named else []
        for shift in day.shifts:
            start = shift.start_min
            end = shift.end_min
            pause = "none due"
            if shift.break_from_min is not None and shift.break_to_min is not None:
                pause = span_on_day(problem.clock, shift.break_from_min, shift.break_to_min, start)
            times = span_text(problem, start, end), duration_text(end - start), pause
            rows.append((report.truck(day.truck), *driver, *times, len(once_each(shift.trips))))
    header = "Truck", *(["Driver"] if named else []), "Shift", "Length", "Break", "Trips"
    return Section("Shifts", "", header, rows) if rows else None


def savings(report: PlanReport) -> list[Saving]:
    """Compare the plan with the baseline, if there are both."""
    both = report.baseline_days, report.days
    if not all(both):
        return []

    def totals(field: str, unit: int = 1) -> list[float]:
        return [sum(getattr(day, field) for day in days) / unit for days in both]

    measures = {
        "Trucks": [len(days) for days in both],
        "CO₂ (kg)": totals("co2_kg"),
        "Fuel (l)": totals("fuel_l"),
        "Idling (h)": totals("idle_min", 60),
    }
    return [_saving(name, old, new) for name, (old, new) in measures.items()]


def _saving(measure: str, otherwise: float, planned: float) -> Saving:
    saved = otherwise - planned
    figures = otherwise, planned, saved, 100 * saved / (otherwise or 1)
    return Saving(measure, *(round(figure, 2) for figure in figures))


def comparison(report: PlanReport) -> Section | None:
    """Put the `savings` under their explanation."""
    header = ("Measure", "Traditional", "This plan", "Saved", "Saved (%)")
    rows = savings(report)
    return Section("Against the traditional way", _BASELINE, header, rows) if rows else None


def pairing(report: PlanReport) -> Section | None:
    """Compare a plan that has dual trips with the same containers carried one a trip."""
    duals = [trip for trip in report.trips if trip.partner]
    if not duals or report.by_risk:
        return None
    truck = report.problem.truck
    saved_km = sum(2 * trip.terminal.distance_km for trip in duals)
    saved_wait_min = sum(trip.gate_wait_min for trip in duals)
    saved_min = saved_wait_min + sum(2 * drive_min(trip) for trip in duals)
    saved_l = fuel_l(truck, 0, saved_km, saved_wait_min)
    on_trips_min = sum(trip.back_min - trip.start_min for trip in report.trips)
    measures = {
        "Empty km": (sum(day.empty_km for day in report.days), saved_km),
        "Truck hours": (on_trips_min / 60, saved_min / 60),
        "Fuel (l)": (sum(day.fuel_l for day in report.days), saved_l),
        "CO₂ (kg)": (sum(day.co2_kg for day in report.days), saved_l * truck.co2_kg_per_l),
    }
    rows = [_saving(name, planned + saved, planned) for name, (planned, saved) in measures.items()]
    text = (
        f"The plan has {counted(len(duals), 'dual trip')}. Against the same containers carried "
        "one a trip in the same periods, a dual trip saves two empty drives and one gate wait. "
        "Truck hours are those spent on trips."
    )
    header = "Measure", "One a trip", "This plan", "Saved", "Saved (%)"
    return Section("What pairing saved", text, header, rows)
