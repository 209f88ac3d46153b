"""Plans and verdicts as a terminal shows them."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from ...model import TruckDay, Verdict
from ..dispatch import PlanReport
from ..dispatch.advice import TITLE, quota_advice
from ..dispatch.front import front_rows
from ..dispatch.summary import count, drivers_caution, figures
from .console import out, printable

if TYPE_CHECKING:
    from ...solvers.analysis.pareto import Front

_MOST_ADVICE_ROWS = 12
_TABLE_4 = {
    "km": "distance_km",
    "Loading": "loading_min",
    "Yard wait": "yard_wait_min",
    "Terminal wait": "terminal_wait_min",
    "Handling": "handling_min",
    "CO₂ (kg)": "co2_kg",
    "Last return": "last_return_min",
}


def show_json(content: Mapping[str, Any]) -> None:
    """Print one object, in ASCII so that every terminal and pipe can carry it."""
    print(json.dumps(content), file=out.file)


def show_lines(lines: Mapping[str, str]) -> None:
    """Print labelled lines. They are never wrapped, so that they can be searched."""
    width = max(map(len, lines)) + 2
    for label, text in lines.items():
        out.print(label.ljust(width), style="bold", end="")
        out.print(printable(text), soft_wrap=True)


def show_summary(report: PlanReport) -> None:
    """Print the figures, the caution about drivers, and what to ask the terminal for."""
    drivers = {"Drivers": drivers_caution(report)} if report.days else {}
    show_lines(figures(report) | drivers)
    advice = quota_advice(report)
    if advice is None or (report.certificate is None and not advice.rows):
        return
    out.print(f"\n{TITLE}", style="bold")
    out.print(printable(advice.text), soft_wrap=not out.is_terminal)
    if advice.rows:
        out.print(table(advice.header, advice.rows[:_MOST_ADVICE_ROWS]))
    if (more := len(advice.rows) - _MOST_ADVICE_ROWS) > 0:
        out.print(f"and {more} more: the workbook and the page list them all.")


def verdict_lines(verdict: Verdict) -> dict[str, str]:
    """Return the labelled lines that sum up a check."""
    faults = count(len(verdict.violations), "violation")
    lines = {"Plan": "valid" if verdict.valid else f"invalid: {faults}"}
    if verdict.trucks or verdict.valid:
        lines |= {"Trucks": f"{verdict.trucks}", "CO₂": f"{verdict.co2_kg:,.2f} kg"}
    if verdict.certified_bound is not None:
        fewest = verdict.valid and verdict.certified_bound == verdict.trucks
        proven = f"the certificate proves at least {count(verdict.certified_bound, 'truck')}"
        lines["Bound"] = proven + (", so no plan has fewer" if fewest else "")
    if verdict.certified_infeasible:
        lines["Proof"] = "the certificate proves that the instance has no plan"
    return lines


def show_front(front: "Front") -> None:
    """Print a row for each fleet."""
    if front.points:
        titles = "Trucks", "CO₂ (kg)", "Saved by the last truck (kg)", "Proven"
        out.print(table(titles, front_rows(front)))


def front_remarks(front: "Front") -> Iterable[str]:
    """Say what may lie beyond each end of the front."""
    if not front.points:
        return
    if front.trucks_bound < front.points[0].trucks:
        yield f"A smaller fleet may do: only {front.trucks_bound} trucks are proven to be needed."
    if front.complete:
        yield f"More than {front.points[-1].trucks} trucks would save nothing."
    else:
        yield "The search was cut short: more trucks may save more."


def show_paper_tables(report: PlanReport, console: Console) -> None:
    """Print the plan in the form of the paper's Tables 3 and 4."""
    days = report.days
    console.print("\nTable 3. Each truck's trips", style="bold")
    console.print("(period, n-th trip in it, terminal, minute back from the last trip, yard wait)")
    for day in days:
        console.print(printable(f"{day.truck:>4}  {' '.join(_table_3_trips(day))}"), soft_wrap=True)

    console.print("\nTable 4. Each truck's work, with times in minutes", style="bold")
    rows = [[day.truck, *(getattr(day, key) for key in _TABLE_4.values())] for day in days]
    totals = [sum(getattr(day, key) for day in days) for key in _TABLE_4.values()]
    console.print(table(["Truck", *_TABLE_4], [*rows, ["Total", *totals]]))


def _table_3_trips(day: TruckDay) -> Iterable[str]:
    back, in_period = 0, Counter[int]()
    for trip in day.trips:
        in_period[trip.period] += 1
        nth, yard_wait = in_period[trip.period], trip.start_min - back
        yield f"({trip.period}, {nth}, {trip.terminal.name}, {back}, {yard_wait})"
        back = trip.back_min


def table(header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> Table:
    """Lay out rows with text to the left and numbers to the right."""
    laid_out = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title, cell in zip(header, rows[-1], strict=True):
        laid_out.add_column(
            title, justify="left" if isinstance(cell, str) else "right", overflow="fold"
        )
    for row in rows:
        laid_out.add_row(*(f"{c:,.2f}" if isinstance(c, float) else printable(str(c)) for c in row))
    return laid_out
