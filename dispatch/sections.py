"""Titled tables that the terminal, the workbook and the page each lay out in their own way."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..model import Problem
from ..model.clock import duration_text
from ..model.text import counted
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
    """One measure of the plan against the baseline. What is saved is negative where it is worse."""

    measure: str
    traditional: float
    planned: float
    saved: float
    saved_percent: float


def left_over(problem: Problem, left: Mapping[str, int]) -> Section | None:
    """List the containers that a partial plan leaves in the yard, earliest cut-off first."""
    if not left:
        return None
    rows = left_over_rows(problem, left)
    text = f"The plan has no trip for {counted(sum(left.values()), 'container')}."
    return Section("Left over", text, ("Order", "Terminal", "Containers", "Cut-off"), rows)


def left_over_rows(problem: Problem, left: Mapping[str, int]) -> list[tuple[str, str, int, str]]:
    """Return the order, terminal, containers and cut-off of each order that is left short."""
    short = sorted((o for o in problem.orders if o.name in left), key=lambda o: o.closes_min)
    return [(o.name, o.terminal, left[o.name], cut_off_text(problem, o.closes_min)) for o in short]


def left_over_to_dict(problem: Problem, left: Mapping[str, int]) -> dict[str, Any]:
    """Return the same as the keys ``left_over`` and ``cut_offs`` of a command's JSON."""
    rows = left_over_rows(problem, left)
    return {"left_over": dict(left), "cut_offs": {order: cut_off for order, *_, cut_off in rows}}


def left_over_lines(report: PlanReport) -> list[str]:
    """Say the same in a line for each order, for an output with no room for a second table."""
    return [
        f"Left over: {containers} of {order} for {terminal} (cut-off {cut_off})"
        for order, terminal, containers, cut_off in left_over_rows(report.problem, report.left_over)
    ]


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
            rows.append((report.truck(day.truck), *times, len(shift.trips)))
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
    return [
        Saving(name, *(round(x, 2) for x in (old, new, old - new, 100 * (old - new) / (old or 1))))
        for name, (old, new) in measures.items()
    ]


def comparison(report: PlanReport) -> Section | None:
    """Put the `savings` under their explanation."""
    header = ("Measure", "Traditional", "This plan", "Saved", "Saved (%)")
    rows = savings(report)
    return Section("Against the traditional way", _BASELINE, header, rows) if rows else None
