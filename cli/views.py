"""Plans, verdicts and fronts as a terminal shows them."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from ..dispatch import PlanReport, quota_advice, report_to_dict
from ..dispatch.appointments import list_appointments
from ..dispatch.cargo import once_each
from ..dispatch.left_over import left_over_sections, left_over_text, left_over_to_dict
from ..dispatch.outputs import work_to_dict
from ..dispatch.roster import unused_text
from ..dispatch.sections import Section, appointment_sections, drivers_shifts
from ..dispatch.summary import figures, leading_sections, pairing_lines
from ..model import Problem, Solution, TruckDay, Verdict
from ..model.text import counted, printable
from ..solvers import Replan
from .console import out, say

if TYPE_CHECKING:
    from ..solvers import Front, OnTimeFront

_MOST_ADVICE_ROWS = 12
_MOST_APPOINTMENTS = 50
_MOST_SHIFTS = 500
_TABLE_4 = {
    "km": "distance_km",
    "Loading": "loading_min",
    "Yard wait": "yard_wait_min",
    "Terminal wait": "terminal_wait_min",
    "Handling": "handling_min",
    "CO₂ (kg)": "co2_kg",
    "Last return": "last_return_min",
}


def show_report(report: PlanReport, as_json: bool) -> None:
    """Print the figures, what is left over or at risk, and what to ask the terminal for.

    The appointments and the shifts come first, so that they do not push the figures off the screen.
    """
    if as_json:
        _show_json(report_to_dict(report))
        return
    if report.replan:
        _show_replan(report, report.replan)
        return
    if not report.by_risk:
        for section in appointment_sections(report):
            _show_section(section, _MOST_APPOINTMENTS, gap="")
            out.print()
        if shifts := drivers_shifts(report):
            _show_section(shifts, _MOST_SHIFTS, gap="")
            out.print()
    show_lines(figures(report))
    for section in leading_sections(report).values():
        _show_section(section)
    if (advice := quota_advice(report)) and (report.plan.certificate or advice.rows):
        _show_section(advice, _MOST_ADVICE_ROWS)


def _show_replan(report: PlanReport, replan: Replan) -> None:
    """Print the changes and then the figures, or only that there is nothing to do."""
    headline, *lists = leading_sections(report).values()
    _show_section(headline, gap="")
    for section in lists:
        _show_section(section)
    if replan.changes or report.left_over or report.simulation:
        out.print()
        show_lines(figures(report))


def show_verdict(
    problem: Problem, plan: Solution, verdict: Verdict, partial: bool, as_json: bool
) -> None:
    """Print what a check found. Only with ``partial`` is what is left over no violation."""
    if as_json:
        keys = "valid", "trucks", "co2_kg", "violations", "certified_bound", "certified_infeasible"
        keys += "unverified", "delivered", "dual_trips", "empty_km"
        content = {key: getattr(verdict, key) for key in keys}
        content |= left_over_to_dict(problem, verdict.left_over)
        _show_json(content | work_to_dict(problem, plan if verdict.valid else None))
        return
    show_lines(_verdict_lines(problem, plan, verdict, partial))
    if partial:
        for section in left_over_sections(problem, verdict.left_over).values():
            _show_section(section)
    for title, lines in ("Violations", verdict.violations), ("Unverified", verdict.unverified):
        if lines:
            out.print(f"\n{title}", style="bold")
            print(*(f"- {printable(line)}" for line in lines), sep="\n", file=out.file)


def show_front(problem: Problem, front: "Front | OnTimeFront", as_json: bool) -> None:
    """Print a row for each fleet, and say what may lie beyond them."""
    from ..dispatch.front import front_remarks, front_table, front_to_dict

    if as_json:
        _show_json(front_to_dict(problem, front))
    elif front.points:
        out.print(table(*front_table(front)))
    for remark in front_remarks(problem, front):
        say(remark)


def show_paper_tables(report: PlanReport, console: Console) -> None:
    """Print the plan in the form of the paper's Tables 3 and 4."""
    days = report.days
    console.print("\nTable 3. Each truck's trips", style="bold")
    console.print("(period, n-th trip in it, terminal, minute back from the last trip, yard wait)")
    for day in days:
        trips = " ".join(_table_3_trips(day))
        console.print(printable(f"{report.truck(day.truck):>4}  {trips}"), soft_wrap=True)

    console.print("\nTable 4. Each truck's work, with times in minutes", style="bold")
    fields = _TABLE_4.values()
    rows = [[report.truck(day.truck), *(getattr(day, key) for key in fields)] for day in days]
    totals = [sum(getattr(day, key) for day in days) for key in fields]
    console.print(table(["Truck", *_TABLE_4], [*rows, ["Total", *totals]]))


def show_lines(lines: Mapping[str, str]) -> None:
    """Print labelled lines. They are never wrapped, so that they can be searched."""
    width = max(map(len, lines)) + 2
    for label, text in lines.items():
        out.print(label.ljust(width), style="bold", end="")
        out.print(printable(text), soft_wrap=True)


def show_unwrapped(laid_out: Table) -> None:
    """Print a table at its full width, so that a long name in it can be copied."""
    unlimited = out.options.update_width(sys.maxsize)
    laid_out.width = out.measure(laid_out, options=unlimited).maximum
    out.print(laid_out, crop=False)


def _show_json(content: Mapping[str, Any]) -> None:
    """Print one object, in ASCII so that every terminal and pipe can carry it."""
    print(json.dumps(content), file=out.file)


def table(header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> Table:
    """Lay out rows with text to the left and numbers to the right."""
    laid_out = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title, cell in zip(header, rows[-1], strict=True):
        side = "left" if isinstance(cell, str) else "right"
        laid_out.add_column(title, justify=side, overflow="fold")
    for row in rows:
        laid_out.add_row(*(f"{c:,.2f}" if isinstance(c, float) else printable(str(c)) for c in row))
    return laid_out


def _show_section(section: Section, most_rows: int | None = None, gap: str = "\n") -> None:
    """Print a title, its paragraph and its table."""
    out.print(gap + section.title, style="bold")
    if section.text:
        out.print(printable(section.text), soft_wrap=not out.is_terminal)
    if section.in_sentences:
        for label, sentence in section.rows:
            if label:
                out.print(printable(str(label)), soft_wrap=True)
            out.print(f"  {printable(str(sentence))}", soft_wrap=True)
    elif section.rows:
        out.print(table(section.header, section.rows[:most_rows]))
    if more := len(section.rows) - len(section.rows[:most_rows]):
        out.print(f"and {more} more: the workbook lists them all.")


def _verdict_lines(
    problem: Problem, plan: Solution, verdict: Verdict, partial: bool
) -> dict[str, str]:
    faults = counted(len(verdict.violations), "violation")
    lines = {"Plan": "valid" if verdict.valid else f"invalid: {faults}"}
    if partial:
        containers = verdict.delivered + sum(verdict.left_over.values())
        lines["Delivered"] = f"{verdict.delivered:,} of {containers:,}"
        lines["Left over"] = left_over_text(problem, verdict.left_over)
    if verdict.valid and problem.has_held_appointments:
        lines["Appointments"] = str(list_appointments(problem, plan))
    if verdict.trucks or verdict.valid:
        lines["Trucks"] = f"{verdict.trucks}"
        lines["Unused"] = unused_text(problem, plan) if verdict.valid else ""
        lines["CO₂"] = f"{verdict.co2_kg:,.2f} kg"
        if problem.has_imports:
            lines |= pairing_lines(verdict)
    if verdict.certified_bound is not None:
        proven = f"the certificate proves at least {counted(verdict.certified_bound, 'truck')}"
        if verdict.left_over:
            proven += " to deliver everything"
        elif verdict.valid and verdict.certified_bound == verdict.trucks:
            proven += ", so no plan has fewer"
        lines["Bound"] = proven
    if verdict.certified_infeasible:
        lines["Proof"] = "the certificate proves that the instance has no plan"
    return {label: text for label, text in lines.items() if text}


def _table_3_trips(day: TruckDay) -> Iterable[str]:
    back = 0
    in_period = Counter[int]()
    for trip in once_each(day.trips):
        in_period[trip.period] += 1
        nth = in_period[trip.period]
        yard_wait = trip.start_min - back
        yield f"({trip.period}, {nth}, {trip.terminal.name}, {back}, {yard_wait})"
        back = trip.back_min
