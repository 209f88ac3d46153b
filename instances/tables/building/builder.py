"""Build the instance, and say where in the file anything wrong or doubtful in it came from."""

from collections import defaultdict
from dataclasses import fields, replace
from functools import cache
from math import ceil
from typing import Any

from ....model import Problem, Truck
from ....model.clock import DAY_MIN
from ....model.times import drive_min
from ...documents import DocumentError, Location
from ...problem_format import FORMAT, NEWEST_VERSION, merged, problem_from_dict, rounding_notes
from ..finding.table import Place
from ..tidying.tidy import Tidy
from .appointments import place_appointments
from .calendar import Calendar, overlaps
from .grid import Grid, choose_grid, from_minute_0
from .orders import OrderBuilder
from .roster import roster
from .spans import Span, place_periods
from .terminals import TerminalBuilder
from .yard import drivers, open_ranges, with_defaults


def build(tidy: Tidy, default_name: str) -> Problem:
    """Return the instance, or raise an `InputError`."""
    settings = with_defaults(tidy)
    calendar = Calendar(tidy)
    tidy.findings.raise_faults()
    placed = place_periods(tidy, calendar)
    tidy.findings.raise_faults()
    _note_no_overlap(tidy, calendar, [span for spans in placed.values() for span in spans])
    held = place_appointments(tidy, calendar, placed)
    grid = choose_grid(tidy, calendar, placed, list(held.values()))
    placed = {key: from_minute_0(key, spans, grid, calendar) for key, spans in placed.items()}
    builder = TerminalBuilder(grid, calendar, placed, settings["speed_kmh"])
    order_builder = OrderBuilder(tidy, calendar, grid, held)
    orders = order_builder.contents()
    booked = defaultdict(list)
    for order in orders:
        booked[order["terminal"]] += [order["booked_min"]] if order["booked_min"] else []
    tidy.findings.raise_faults()
    terminals = [builder.content(terminal, booked[terminal.name]) for terminal in tidy.terminals]
    own_ends = (each["periods_min"][-1][1] for each in terminals if "periods_min" in each)
    horizon_min = max([grid.periods * grid.period_min, *own_ends])
    yard = {
        "loading_min": settings["loading_min"],
        "trucks": None if tidy.roster else settings["trucks"],
        "open_min": open_ranges(tidy, calendar, grid, horizon_min),
        "roster": roster(tidy, calendar, grid, horizon_min),
    }
    content = {
        "format": FORMAT,
        "version": NEWEST_VERSION,
        "name": tidy.setting("name") or default_name,
        "starts_at": grid.clock.text(0),
        "period_min": grid.period_min,
        "periods": grid.periods,
        "yard": yard,
        "drivers": drivers(tidy),
        "truck": {field.name: settings[field.name] for field in fields(Truck)},
        "terminals": terminals,
        "orders": orders,
    }
    _check_periods_setting(tidy, orders, grid)
    tidy.findings.raise_faults()
    try:
        problem = problem_from_dict(content)
    except DocumentError as error:
        for location, cause in error.located:
            _place_of(location, tidy).fault(cause)
        tidy.findings.raise_faults()
        raise
    for location, remark in rounding_notes(problem):
        _place_of(location, tidy).note(remark)
    _note_repeated_days(tidy, calendar)
    _note_late_start(tidy, problem)
    if not problem.orders:
        tidy.note("has no orders")
    _note_appointments_in_no_period(tidy, problem)
    rows = {o.name: o.place._replace(column=None).seen_from(tidy.header) for o in tidy.orders}
    details = order_builder.details
    return replace(
        problem, clock_times=True, rows=rows, listed_periods=builder.listed, details=details
    )


def _note_appointments_in_no_period(tidy: Tidy, problem: Problem) -> None:
    """With ``own_periods`` or ``periods`` set, no period is added for an appointment."""
    periods = cache(lambda terminal: merged(problem.periods_of(terminal)))
    for row, order in zip(tidy.orders, problem.orders, strict=True):
        if row.appointment and not overlaps(periods(problem.terminal_of(order)), *order.window):
            row.appointment.place.note(
                f"warning: lies in no period of terminal {order.terminal}, so it cannot be kept; "
                "list that period, with a quota of 0"
            )


def _check_periods_setting(tidy: Tidy, orders: list[dict[str, Any]], grid: Grid) -> None:
    """With one quota for all periods, too few of them would close the terminal unseen."""
    open_ended = {terminal.name for terminal in tidy.terminals if terminal.has_one_quota}
    horizon_min = grid.periods * grid.period_min
    late = [o for o in orders if o["terminal"] in open_ended and o["closes_min"] > horizon_min]
    if late and "periods" in tidy.settings:
        last = max(order["closes_min"] for order in late)
        remark = (
            f"the {grid.periods} periods end at {grid.clock.text(horizon_min)}, before the last "
            f"cut-off at {grid.clock.text(last)}; raise periods to {ceil(last / grid.period_min)}, "
            "or remove it"
        )
        place = tidy.settings["periods"].place
        if any(order["opens_min"] >= horizon_min for order in late):
            place.fault(remark)
        else:
            place.note(remark)


def _place_of(location: Location, tidy: Tidy) -> Place:
    """Return the cell that a field of the instance file came from."""
    match location:
        case "terminals", int(index), str(key), *_:
            terminal = tidy.terminals[index]
            return terminal.figures[key].place if key in terminal.figures else terminal.place
        case "orders", int(index), str(key):
            order = tidy.orders[index]
            place = order.opens.place if order.opens and key != "closes_min" else order.place
            return place if key.endswith("_min") else place._replace(column=None)
        case "yard", "roster", *_:
            return tidy.roster[0].hours.place.table.at()
        case "yard", "open_min", *_:
            return tidy.yard_hours[0].place
    given = tidy.settings.get(str(location[-1]))
    return given.place if given else tidy.header.table.at()


def _note_no_overlap(tidy: Tidy, calendar: Calendar, spans: list[Span]) -> None:
    """Say if no period meets a window, as when only the orders were brought up to date."""
    meetings = (overlaps(calendar.windows, span.begins, span.ends) for span in spans)
    is_to_book = not all(order.appointment for order in tidy.orders)
    if spans and is_to_book and not any(meetings):
        ends = min(spans).begins, max(spans).ends, calendar.windows[0][0], calendar.last_cut_off_min
        first, last, opens, closes = map(calendar.clock.text, ends)
        tidy.note(
            f"no period lies inside any window: the periods run from {first} to {last}, "
            f"and the windows from {opens} to {closes}"
        )


def _note_repeated_days(tidy: Tidy, calendar: Calendar) -> None:
    """Name the days that were given the daily quotas, of which some may be over."""
    if calendar.has_recurring:
        first, last = map(calendar.clock.day, (0, max(calendar.last_cut_off_min - 1, 0)))
        is_inferred = calendar.first_day is not None and "starts_at" not in tidy.settings
        advice = "; to plan from a later day, set starts_at" if is_inferred else ""
        tidy.note(f"repeated the quotas that have no date, from {first} to {last}{advice}")


def _note_late_start(tidy: Tidy, problem: Problem) -> None:
    """Say if trucks, which load from minute 0 on, are too late for a terminal's first places."""
    start = tidy.settings.get("starts_at")
    hours = problem.yard.open_min
    if not problem.clock.origin.minutes or (hours and hours[0][0] > 0):
        return
    advice = "set yard_opens to when they may"
    if start and start.value.minutes:
        advice = f"remove starts_at or make it a date alone, and {advice}"
    for terminal in problem.terminals:
        drive = max(terminal.drive_min or [drive_min(problem, terminal)])
        periods = zip(problem.periods_of(terminal), terminal.quota, strict=True)
        first = next((begins for (begins, _), quota in periods if quota), DAY_MIN)
        if first < problem.yard.loading_min + drive:
            (start.place if start else tidy.header.table.at()).note(
                f"no truck loads before starts_at, {problem.starts_at}, too late for the first "
                f"places at {terminal.name}; if trucks may load earlier, {advice}"
            )
            return
