"""The lines and sections that open the summary in the terminal, the workbook and the page."""

from collections.abc import Iterable
from itertools import accumulate, chain

from ..model import CO2_TOLERANCE_KG, Problem, Verdict
from ..model.clock import duration_text
from ..model.text import counted
from .cargo import containers_text
from .changes import change_sections, kept_text
from .left_over import left_over_sections, left_over_text
from .plan_report import PlanReport
from .risk import delay_lines, risk_sections
from .roster import unused_text
from .sections import Section, savings

_ROSTER_TOO_SMALL = "the roster's trucks cannot deliver everything"
_STATUS = {
    "optimal": "optimal: no plan has fewer trucks, and none with as few emits less CO₂",
    "feasible": "feasible: the plan keeps every rule, but is not proven to be the best",
    "infeasible": "infeasible: it is proven that there is no plan",
    "unknown": "unknown: no plan was found, though there may be one",
    "unsupported": "unsupported: this solver cannot take this instance",
    "partial": "partial: the plan keeps every rule, but leaves containers over",
}


def figures(report: PlanReport) -> dict[str, str]:
    """Return the labelled lines of the summary."""
    problem = report.problem
    result = report.result
    orders = counted(len(problem.orders), "order")
    terminals = counted(len(problem.terminals), "terminal")
    verdict = problem.has_imports and report.verdict
    lines = {
        "Instance": f"{problem.name}: {containers_text(problem)}, {orders}, {terminals}",
        "Dates": report.dates,
        "Solver": result.solver and f"{result.solver}, {result.runtime_s:.2f} s",
        "Status": _STATUS[result.status],
        "Why" if result.solution is None or report.left_over else "Message": result.message,
        "Delivered": _delivered(report),
        "Left over": left_over_text(problem, report.left_over),
        "Appointments": str(report.appointments) if any(report.appointments) else "",
        "Kept": kept_text(report.replan) if report.replan else "",
        "Trucks": "" if result.trucks is None else trucks_text(problem, result.trucks),
        "Unused": unused_text(problem, report.plan) if result.solution else "",
        "Bound": _bound(report),
        "CO₂": _co2(report),
        **(pairing_lines(verdict) if verdict else {}),
        "Saving": _saving(report),
        "Drivers": drivers_line(report),
        "Tractors": _tractors(report),
        **delay_lines(report),
    }
    if report.by_risk:
        lines |= dict.fromkeys(("Status", "Appointments", "Bound", "Tractors"), "")
    if report.replan:
        lines |= dict.fromkeys(("Appointments", "Bound", "Tractors"), "")
    return {label: text for label, text in lines.items() if text}


def leading_sections(report: PlanReport) -> dict[str, Section]:
    """Return the sections that matter most, under their anchors on the page.

    A replan's come before those lines, and any other's straight after them.
    """
    if report.replan:
        return change_sections(report, report.replan)
    return left_over_sections(report.problem, report.left_over) | risk_sections(report)


def trucks_text(problem: Problem, trucks: int) -> str:
    """Count the trucks in use, out of any fleet."""
    if (fleet := problem.yard.fleet) is None:
        return f"{trucks}"
    return f"{trucks} of the {'roster' if problem.yard.roster else 'yard'}'s {fleet}"


def pairing_lines(verdict: Verdict) -> dict[str, str]:
    """Return the lines that an instance with imports adds: the dual trips and the empty driving."""
    trips = counted(verdict.delivered - verdict.dual_trips, "trip")
    return {
        "Dual trips": f"{verdict.dual_trips:,}" + (f" of {trips}" if verdict.valid else ""),
        "Empty km": f"{verdict.empty_km:,.2f}",
    }


def drivers_line(report: PlanReport) -> str:
    """Sum up the shifts, or say that the plan knows of none and which days need two drivers."""
    if not report.days:
        return ""
    if (drivers := report.problem.drivers) is not None:
        shifts = [shift for day in report.days for shift in day.shifts]
        longest = duration_text(max(shift.end_min - shift.start_min for shift in shifts))
        limit = duration_text(drivers.shift_min)
        line = f"{counted(len(shifts), 'shift')}, the longest {longest} of the {limit} allowed"
        if breaks := sum(1 for shift in shifts if shift.break_from_min is not None):
            line += f"; {breaks:,} with a break of at least {drivers.break_min} min"
        return line
    caution = "The plan is for trucks: drivers' hours and breaks are not modelled."
    if report.problem.yard.roster:
        caution = "Each truck keeps to its hours on the roster, but no breaks or rests are planned."
    overworked = sum(1 for days in report.shifts.values() if any(map(report.too_long, days)))
    if not overworked:
        return caution
    return (
        f"{caution} {counted(overworked, 'truck')} of {len(report.days):,} "
        f"{'has' if overworked == 1 else 'have'} a day of over {report.shift_hours:g} "
        "hours, too long for one driver."
    )


def _tractors(report: PlanReport) -> str:
    """Say how few vehicles these same trips need, if a driver may take any that is free."""
    if not (shifts := [shift for day in report.days for shift in day.shifts]):
        return ""
    by_shift = _most_at_once((shift.start_min, shift.end_min) for shift in shifts)
    by_trip = _most_at_once((trip.start_min, trip.back_min) for trip in report.trips)
    if by_trip == len(report.days):
        return "no fewer would do if drivers handed them over"
    handed_over = f"{by_trip:,} would do if drivers handed them over between"
    if by_trip == by_shift:
        return f"{handed_over} shifts"
    if by_shift == len(report.days):
        return f"{handed_over} trips"
    return f"{handed_over} trips, and {by_shift:,} if only between shifts"


def _most_at_once(spans: Iterable[tuple[int, int]]) -> int:
    changes = sorted(chain.from_iterable(((begin, 1), (end, -1)) for begin, end in spans))
    return max(1, *accumulate(change for _, change in changes))


def _delivered(report: PlanReport) -> str:
    if not report.left_over:
        return ""
    containers = report.problem.containers
    bound = report.result.delivered_bound
    delivered = containers - report.left_over.total()
    line = f"{delivered:,} of {containers:,}"
    if bound is None:
        return line
    if bound == delivered:
        return f"{line}; it is proven that no plan delivers more"
    if bound == containers:
        return f"{line}; a plan that delivers them all is not ruled out"
    if len(set(report.problem.order_classes)) > 1:
        line += "; urgent orders come first, even if fewer containers go in all"
    return f"{line}; it is proven that no plan delivers more than {bound:,}"


def _bound(report: PlanReport) -> str:
    trucks = report.result.trucks
    bound = report.result.trucks_bound
    if report.rules_out_roster:
        return f"{_ROSTER_TOO_SMALL}; proven by a certificate"
    if not bound:
        solved_whole = trucks and report.result.solver and not report.left_over
        return "none from this solver" if solved_whole else ""
    if report.left_over:
        gap = " to deliver everything"
    elif not report.is_held_by_bound:
        gap = ", even with no delays"
    else:
        gap = "" if trucks is None else f", gap {trucks - bound} ({(trucks - bound) / bound:.1%})"
    certified = report.certified_bound
    if certified is None:
        proof = "on the solver's word, with no certificate"
    elif certified < bound:
        proof = f"on the solver's word: its certificate proves only {certified}"
    else:
        proof = "proven by a certificate"
    if (roster := report.problem.yard.roster) and bound > len(roster):
        return f"{_ROSTER_TOO_SMALL}; {proof}"
    return f"at least {counted(bound, 'truck')}{gap}; {proof}"


def _co2(report: PlanReport) -> str:
    co2 = report.result.co2_kg
    bound = report.result.co2_bound_kg
    if co2 is None:
        return ""
    if bound is None or report.result.status == "optimal" or report.left_over:
        return f"{co2:,.2f} kg"
    if co2 - bound <= CO2_TOLERANCE_KG:
        return f"{co2:,.2f} kg, the least with so few trucks"
    return f"{co2:,.2f} kg; at least {bound:,.2f} kg with so few trucks"


def _saving(report: PlanReport) -> str:
    if not (rows := savings(report)):
        return ""
    trucks = int(rows[0].saved)
    co2 = rows[1].saved
    fleet = f"{counted(abs(trucks), 'truck')} {'more' if trucks < 0 else 'fewer'}"
    emissions = f"{abs(co2):,.2f} kg {'more' if co2 < 0 else 'less'} CO₂"
    return (
        f"{fleet if trucks else 'as many trucks'} and {emissions if co2 else 'as much CO₂'}, "
        "against the traditional way"
    )
