"""Titled tables that the terminal, the workbook and the page each lay out in their own way."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..model import Order, Problem
from ..model.clock import duration_text
from ..model.emissions import fuel_l
from ..model.text import counted
from .cargo import drive_min, once_each
from .plan_report import PlanReport
from .time_labels import cut_off_text, span_on_day, span_text

_BASELINE = (
    "In the traditional way, the yard does not plan around quotas: a truck leaves again as soon "
    "as it is back, and queues at the terminal until a place is free. Its fleet is not limited."
)


class Section(NamedTuple):
    """A title, a paragraph, and the table that it speaks of."""

    title: str
    text: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str | float]] = ()


class Saving(NamedTuple):
    """One measure of the plan against another way. What is saved is negative where it is worse."""

    measure: str
    otherwise: float
    planned: float
    saved: float
    saved_percent: float


def left_over(problem: Problem, left: Mapping[str, int]) -> Section | None:
    """List the containers that a partial plan leaves where they are, earliest cut-off first."""
    if not left:
        return None
    rows = left_over_rows(problem, left)
    text = f"The plan has no trip for {counted(sum(left.values()), 'container')}."
    header = "Order", "Terminal", "Containers"
    if not problem.has_imports:
        return Section("Left over", text, (*header, "Cut-off"), rows)
    orders = _left_short(problem, left)
    moves = [(*row, order.direction) for row, order in zip(rows, orders, strict=True)]
    return Section("Left over", text, (*header, "Cut-off or last free day", "Move"), moves)


def left_over_rows(problem: Problem, left: Mapping[str, int]) -> list[tuple[str, str, int, str]]:
    """Return the order, terminal, containers and cut-off of each order that is left short."""
    short = _left_short(problem, left)
    return [(o.name, o.terminal, left[o.name], cut_off_text(problem, o.closes_min)) for o in short]


def _left_short(problem: Problem, left: Mapping[str, int]) -> list[Order]:
    return sorted((o for o in problem.orders if o.name in left), key=lambda o: o.closes_min)


def left_over_to_dict(problem: Problem, left: Mapping[str, int]) -> dict[str, Any]:
    """Return the same as the keys ``left_over`` and ``cut_offs`` of a command's JSON."""
    rows = left_over_rows(problem, left)
    return {"left_over": dict(left), "cut_offs": {order: cut_off for order, *_, cut_off in rows}}


def left_over_lines(report: PlanReport) -> list[str]:
    """Say the same in a line for each order, for an output with no room for a second table."""
    lines = []
    for order in _left_short(report.problem, report.left_over):
        way, deadline = ("from", "last free day") if order.is_import else ("for", "cut-off")
        what = f"{report.left_over[order.name]} of {order.name} {way} {order.terminal}"
        when = cut_off_text(report.problem, order.closes_min)
        lines.append(f"Left over: {what} ({deadline} {when})")
    return lines


def drivers_shifts(report: PlanReport) -> Section | None:
    """List each shift with its break, if the instance has drivers."""
    problem = report.problem
    rows = []
    for day in report.days:
        for shift in day.shifts:
            start = shift.start_min
            end = shift.end_min
            pause = "none due"
            if shift.break_from_min is not None and shift.break_to_min is not None:
                pause = span_on_day(problem.clock, shift.break_from_min, shift.break_to_min, start)
            times = span_text(problem, start, end), duration_text(end - start), pause
            rows.append((report.truck(day.truck), *times, len(once_each(shift.trips))))
    header = "Truck", "Shift", "Length", "Break", "Trips"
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
