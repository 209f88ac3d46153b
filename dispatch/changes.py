"""What a replan's outputs lead with: the appointments, the calls, and the trips that failed."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

from ..model import Trip
from ..model.text import counted
from ..solvers import Replan
from .appointments import appointment_min
from .left_over import left_over_sections
from .plan_report import PlanReport
from .rebooking import GivenUp, booked_period
from .roster import driver_of
from .sections import Section, appointment_section
from .time_labels import span_text, time_text


def change_sections(report: PlanReport, replan: Replan) -> dict[str, Section]:
    """Return the headline and each list that has an entry, under their anchors on the page."""
    problem = report.problem
    calls = {truck: report.calls.tell(truck) for truck in report.calls.trucks}
    lists = {
        "give-up": _give_up(report),
        "book": appointment_section(report, "Appointments to book", report.appointments.to_book),
        "calls": _by_truck(report, "Drivers to call", "", calls),
        **left_over_sections(problem, report.left_over),
        "failed": _failed(report, replan),
    }
    title = f"Replan at {time_text(problem, replan.now_min)}"
    headline = {"changes": Section(title, _headline(report, replan))}
    return headline | {anchor: section for anchor, section in lists.items() if section.rows}


def kept_text(replan: Replan) -> str:
    """Say how many of the old plan's appointments that were still to come are kept."""
    assert replan.old_plan is not None
    ahead = sum(trip.start_min >= replan.now_min for trip in replan.old_plan.trips)
    kept = replan.appointments_kept
    bound = replan.appointments_kept_bound
    line = f"{kept:,} of the {counted(ahead, 'appointment')} still to come"
    if kept == ahead:
        return line if ahead else ""
    if bound >= ahead:
        return f"{line}; a plan that keeps them all is not ruled out"
    most = "more" if bound == kept else f"more than {bound:,}"
    return f"{line}; it is proven that no plan that delivers as much keeps {most}"


def changes_to_dict(report: PlanReport, replan: Replan) -> dict[str, Any]:
    """Return the keys that ``draybench replan --json`` adds to those of ``solve``."""
    problem = report.problem

    def trip_entry(trip: Trip) -> dict[str, Any]:
        order = problem.orders_by_name.get(trip.order)
        span = booked_period(problem, order, trip)
        if order and span:
            span = appointment_min(problem, order, trip.period)
        return {
            "truck": trip.truck,
            "truck_name": report.truck_name(trip.truck),
            "period": trip.period,
            "time": span and span_text(problem, *span),
            "start_min": trip.start_min,
            "start": problem.clock.text(trip.start_min),
        }

    def given_up_entry(each: GivenUp) -> dict[str, Any]:
        name, order, span, trip = each
        return {
            "order": name,
            "terminal": order and order.terminal,
            "direction": order and order.direction,
            "time": span and span_text(problem, *span),
            "from_min": span and span[0],
            "to_min": span and span[1],
            "period": trip and trip.period,
        }

    return {
        "now_min": replan.now_min,
        "appointments_kept": replan.appointments_kept,
        "appointments_kept_bound": replan.appointments_kept_bound,
        "give_up": [given_up_entry(each) for each in report.given_up],
        "calls": [
            {"truck": k, "truck_name": report.truck_name(k), "tell": report.calls.tell(k)}
            for k in report.calls.trucks
        ],
        "failed": [
            {"order": trip.order, **trip_entry(trip), "reason": reason}
            for trip, reason in zip(replan.failed, replan.why_failed, strict=True)
        ],
        "changes": [
            {"order": order, "before": old and trip_entry(old), "after": new and trip_entry(new)}
            for order, old, new in replan.changes
        ],
    }


def _headline(report: PlanReport, replan: Replan) -> str:
    sentences = [] if replan.changes else ["Nothing changes: every trip stays as planned."]
    tasks = (
        ("Give up", len(report.given_up), "appointment"),
        ("Book", len(report.appointments.to_book), "appointment"),
        ("Call", len(report.calls.trucks), "driver"),
    )
    sentences += [f"{verb} {counted(count, noun)}." for verb, count, noun in tasks if count]
    if replan.changes and not (report.given_up or report.appointments.to_book):
        sentences.insert(0, "No appointment changes.")
    if left := report.left_over.total():
        dropped = Counter(order for order, _, new in replan.changes if new is None)
        lost = (dropped & report.left_over).total()
        had_a_trip = f", of which {lost:,} had a trip" if 0 < lost < left else ""
        verb = "is" if left == 1 else "are"
        sentences.append(f"{counted(left, 'container')} {verb} left over{had_a_trip}.")
    if failed := len({(trip.truck, trip.start_min) for trip in replan.failed}):
        sentences.append(f"{counted(failed, 'trip')} {'has' if failed == 1 else 'have'} failed.")
    return " ".join(sentences)


def _give_up(report: PlanReport) -> Section:
    problem = report.problem
    alike = Counter[tuple[str, ...]]()
    for name, order, span, trip in report.given_up:
        time = span_text(problem, *span) if span else ""
        notes = [f"{key}: {text}" for key, text in problem.details.get(name, {}).items() if text]
        if trip is None:
            notes.insert(0, "held, and left over")
        elif span is None:
            gone = "period is no longer listed" if order else "order is no longer to be planned"
            notes.insert(0, f"for the trip at {time_text(problem, trip.start_min)}, whose {gone}")
        move = order.direction if order else ""
        alike[order.terminal if order else "", time, name, move, "; ".join(notes)] += 1
    header = "Terminal", "Time", "Order", "Move", "Containers", "Note"
    shown = True, True, True, problem.has_imports, True, any(note for *_, note in alike)
    rows = [tuple(compress((*what, n, note), shown)) for (*what, note), n in alike.items()]
    return Section("Appointments to give up", "", tuple(compress(header, shown)), rows)


def _failed(report: PlanReport, replan: Replan) -> Section:
    by_truck = defaultdict(list)
    for trip, reason in zip(replan.failed, replan.why_failed, strict=True):
        start = time_text(report.problem, trip.start_min)
        by_truck[trip.truck].append(f"{trip.order} at {start}: {reason}")
    text = "They had begun, but are no longer allowed. Each truck is away until its planned return."
    return _by_truck(report, "Failed trips", text, by_truck)


def _by_truck(
    report: PlanReport, title: str, text: str, sentences: Mapping[int, Sequence[str]]
) -> Section:
    rows = []
    for truck, (first, *others) in sentences.items():
        rows += [(_truck_and_driver(report, truck), first), *(("", each) for each in others)]
    return Section(title, text, rows=rows, in_sentences=True)


def _truck_and_driver(report: PlanReport, truck: int) -> str:
    driver = driver_of(report.problem, truck)
    name = report.truck_name(truck)
    title = f"Truck {name}" if name.isdecimal() else name
    return f"{title} ({driver})" if driver else title
