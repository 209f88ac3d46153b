"""The plan as one offline page. Its Gantt chart is a table, so that it breaks across sheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...instances.tables.clock import DAY_MIN
from ...model import Terminal, TimedTrip, TruckDay
from . import advice, summary
from .charts import road_chart
from .layout import Axis, axis_of, marks
from .plan_report import PlanReport

# Browsers grow slow on longer pages.
MOST_TRIPS = 40_000
_LONGEST_AXIS_MIN = 32 * 60
_PERIODS_ACROSS = 16


class Gantt(NamedTuple):
    """One chart: the trips of each truck that is at work on ``axis``."""

    title: str
    axis: Axis
    trips: dict[int, list[TimedTrip]]


class QuotaBlock(NamedTuple):
    """As many periods as fit across a sheet, and the terminals with a booking in them."""

    periods: range
    terminals: list[Terminal]


def page(report: PlanReport) -> bytes:
    """Return the HTML page. With no plan, it says why and what to ask for."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    trips_so_far = accumulate(len(day.trips) for day in report.days)
    days = report.days[: sum(trips <= MOST_TRIPS for trips in trips_so_far)]
    html = templates.get_template("plan.html").render(
        report=report,
        clock=report.clock,
        summary=summary,
        advice=advice.quota_advice(report),
        advice_title=advice.TITLE,
        days=days,
        marks=marks(report),
        gantts=list(_gantts(report, days)),
        road_chart=road_chart(report) if report.days else "",
        quota_blocks=list(_quota_blocks(report)),
    )
    return html.encode()


def _gantts(report: PlanReport, days: Sequence[TruckDay]) -> Iterator[Gantt]:
    """Yield one chart, or one for each calendar day if the bars would be too thin to read."""
    clock, whole = report.clock, axis_of(days, report.clock)
    if whole.length_min <= _LONGEST_AXIS_MIN:
        yield Gantt("", whole, {day.truck: list(day.trips) for day in days})
        return
    by_day = defaultdict(lambda: defaultdict(list))
    for trip in (trip for day in days for trip in day.trips):
        first, last = clock.day_number(trip.start_min), clock.day_number(trip.back_min - 1)
        for number in range(first, last + 1):
            by_day[number][trip.truck].append(trip)
    for number, trips in sorted(by_day.items()):
        midnight = (number - 1) * DAY_MIN - clock.origin.minutes
        yield Gantt(clock.day(midnight), Axis(midnight, midnight + DAY_MIN), trips)


def _quota_blocks(report: PlanReport) -> Iterator[QuotaBlock]:
    """Yield the periods from each day's first booking to its last, in blocks."""
    terminals_in = defaultdict(set)
    for gate in report.bookings:
        terminals_in[gate.period].add(gate.terminal)
    length, by_day = report.problem.period_min, defaultdict(list)
    for period in sorted(terminals_in):
        by_day[report.clock.day_number((period - 1) * length)].append(period)
    for booked in by_day.values():
        of_day = range(booked[0], booked[-1] + 1)
        across = -(-len(of_day) // -(-len(of_day) // _PERIODS_ACROSS))
        for first in range(0, len(of_day), across):
            periods = of_day[first : first + across]
            names = set().union(*(terminals_in[period] for period in periods))
            if terminals := [t for t in report.problem.terminals if t.name in names]:
                yield QuotaBlock(periods, terminals)
