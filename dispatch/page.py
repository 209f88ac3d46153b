"""The plan as one offline page. Its Gantt chart is a table, so that it breaks across sheets."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from math import ceil
from typing import NamedTuple

from ..model import Shift, TruckDay
from ..model.clock import DAY_MIN
from ..model.text import on_time_percent
from . import cargo, sections, summary, time_labels
from .advice import quota_advice
from .appointments import Appointment
from .bar_parts import SAMPLES, bar_parts
from .charts import RISK_MARKS, Axis, axis_of, marks, road_chart, trip_mark
from .plan_report import PlanReport
from .pools import Pool, pools
from .templating import fill_for_report

# Browsers grow slow on longer pages.
MOST_TRIPS = 40_000
MOST_APPOINTMENTS = 5_000
_OPENING = "Trucks", "Containers", "Left over", "Appointments", "Unused"
_OPENING_WITHOUT_A_PLAN = "Instance", "Why"
_LONGEST_AXIS_MIN = 32 * 60
_PERIODS_ACROSS = 16


class _CalendarDay(NamedTuple):
    """One chart and its cards: by truck, the shifts that begin on this day."""

    title: str
    axis: Axis
    shifts: Mapping[int, Sequence[Shift]]


class _QuotaBlock(NamedTuple):
    """As many periods as fit across a sheet, and the pools with a booking in them."""

    begin_min: int
    periods: dict[int, tuple[int, int]]
    pools: list[Pool]


def page(report: PlanReport) -> bytes:
    """Return the HTML page. With no plan, it says why and what to ask for."""
    clock = report.problem.clock
    trips_so_far = list(accumulate(len(cargo.once_each(day.trips)) for day in report.days))
    days = report.days[: bisect_right(trips_so_far, MOST_TRIPS)]
    opening, figures = _split_figures(report)
    html = fill_for_report(
        "plan.html",
        report,
        opening=opening,
        figures=figures,
        drivers_line=summary.drivers_line(report),
        leading=summary.leading_sections(report),
        by_terminal=_by_terminal,
        most_appointments=MOST_APPOINTMENTS,
        advice=quota_advice(report),
        pairing=sections.pairing(report),
        comparison=sections.comparison(report),
        trucks={day.truck: day for day in days},
        current_shifts=_current_shifts(report),
        marks=marks(report),
        trip_mark=trip_mark,
        bar_parts=bar_parts,
        samples=SAMPLES,
        risk_marks=RISK_MARKS.values(),
        share_text=on_time_percent,
        calendar_days=list(_calendar_days(report, days)) if days else [],
        road_chart=road_chart(report) if report.days and not report.by_risk else "",
        quota_blocks=sorted(_quota_blocks(report), key=lambda b: clock.day_number(b.begin_min)),
    )
    return html.encode()


def _split_figures(report: PlanReport) -> tuple[dict[str, str], dict[str, str]]:
    """Return the summary's lines that open the page, and those that are left for further down."""
    lines = summary.figures(report)
    lines.pop("Dates", None)
    if report.by_risk:
        return lines, {}
    labels = _OPENING_WITHOUT_A_PLAN
    if report.result.solution:
        labels = _OPENING
        out_of = f" of {report.problem.containers:,}" if report.left_over else ""
        lines = {"Containers": f"{len(report.plan.trips):,}{out_of}", "Left over": "none"} | lines
    opening = {label: lines.pop(label) for label in labels if label in lines}
    return opening, lines


def _current_shifts(report: PlanReport) -> dict[int, Shift]:
    """Return by truck the shift whose card has a replan's news: the first that is not over."""
    if (replan := report.replan) is None:
        return {}
    return {
        truck: next((shift for shift in shifts if shift.end_min > replan.now_min), shifts[-1])
        for truck, shifts in report.shifts.items()
    }


def _by_terminal(appointments: Sequence[Appointment]) -> dict[str, list[Appointment]]:
    groups = groupby(appointments[:MOST_APPOINTMENTS], lambda each: each.order.terminal)
    return {terminal: list(listed) for terminal, listed in groups}


def _calendar_days(report: PlanReport, days: Sequence[TruckDay]) -> Iterator[_CalendarDay]:
    """Yield the whole plan, or each of its days if the bars would be too thin to read.

    All days are drawn over the same hours, which pass midnight if some shift does.
    """
    clock = report.problem.clock
    whole = axis_of(days, clock, report.replan)
    if whole.length_min <= _LONGEST_AXIS_MIN:
        yield _CalendarDay(report.dates, whole, {d.truck: report.shifts[d.truck] for d in days})
        return
    by_midnight = defaultdict(lambda: defaultdict(list))
    hours = set()
    for day in days:
        for shift in report.shifts[day.truck]:
            midnight = (clock.day_number(shift.start_min) - 1) * DAY_MIN - clock.origin.minutes
            by_midnight[midnight][day.truck].append(shift)
            hours |= {(shift.start_min - midnight) // 60, ceil((shift.end_min - midnight) / 60)}
    for midnight in by_midnight:
        if report.replan and 0 <= (since_min := report.replan.now_min - midnight) < DAY_MIN:
            hours |= {since_min // 60, ceil(since_min / 60)}
    for midnight, shifts in sorted(by_midnight.items()):
        axis = Axis(midnight + 60 * min(hours), midnight + 60 * max(*hours, min(hours) + 1))
        yield _CalendarDay(time_labels.day_title(clock, midnight), axis, shifts)


def _quota_blocks(report: PlanReport) -> Iterator[_QuotaBlock]:
    """Yield the periods from each day's first booking to its last, for each timetable."""
    problem = report.problem
    sharing = defaultdict(list)
    for pool in pools(problem, report.plan):
        sharing[problem.periods_of(pool.terminal)].append(pool)
    for spans, alike in sharing.items():
        by_day = defaultdict(list)
        for period in sorted(set().union(*(pool.periods for pool in alike))):
            by_day[problem.clock.day_number(spans[period - 1][0])].append(period)
        for in_day in by_day.values():
            of_day = range(in_day[0], in_day[-1] + 1)
            blocks = ceil(len(of_day) / _PERIODS_ACROSS)
            across = ceil(len(of_day) / blocks)
            for first in range(0, len(of_day), across):
                periods = {period: spans[period - 1] for period in of_day[first : first + across]}
                if shown := [pool for pool in alike if any(map(pool.booked, periods))]:
                    yield _QuotaBlock(periods[of_day[first]][0], periods, shown)
