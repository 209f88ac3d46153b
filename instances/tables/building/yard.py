"""The yard's hours and the drivers', and the settings that have a default."""

from typing import Any

from ....model.clock import DAY_MIN
from ...problem_format import merged
from ..cells.units import DRIVERS_HOURS
from ..tidying.tidy import Tidy
from .calendar import Calendar
from .grid import Grid

_PAPER_SETTINGS = {
    "loading_min": 3,
    "trucks": None,
    "speed_kmh": 60,
    "loaded_l_per_km": 1.2,
    "empty_l_per_km": 0.8,
    "idle_l_per_h": 2.5,
    "co2_kg_per_l": 2.65,
}


def with_defaults(tidy: Tidy) -> dict[str, Any]:
    """Return the settings of the yard and the truck, with the paper's for the missing ones."""
    if missing := {k: v for k, v in _PAPER_SETTINGS.items() if k not in tidy.settings}:
        noted = {k: v for k, v in missing.items() if not (k == "trucks" and tidy.roster)}
        if assumed := [f"{k} = {'no limit' if v is None else v}" for k, v in noted.items()]:
            tidy.note(f"assumed {', '.join(assumed)}")
    return {key: tidy.setting(key) for key in _PAPER_SETTINGS} | missing


def drivers(tidy: Tidy) -> dict[str, int] | None:
    """Return the drivers' hours as in an instance file, if any are set."""
    if not (given := [key for key in DRIVERS_HOURS if key in tidy.settings]):
        return None
    needed = DRIVERS_HOURS if {"work_min", "break_min"} & set(given) else DRIVERS_HOURS[:2]
    if missing := [key for key in needed if key not in given]:
        cause = f"with {given[-1]}, set {' and '.join(missing)} too"
        tidy.settings[given[-1]].place.fault(cause)
    return {key: tidy.setting(key) for key in given}


def open_ranges(
    tidy: Tidy, calendar: Calendar, grid: Grid, horizon_min: int
) -> list[list[int]] | None:
    """Return when the yard is open, in minutes from 0, if it ever closes.

    Ranges without dates hold every day, unless one is past 24:00 or ``repeat_daily`` is no. A
    date's own ranges replace them on that day.
    """
    if not (hours := tidy.yard_hours):
        return None
    origin = grid.origin_min
    ranges = []
    is_daily = tidy.setting("repeat_daily") is not False
    is_daily &= all(each.opens.day or each.opens.minutes < DAY_MIN for each in hours)
    dated = {calendar.midnight(each.day): each for each in reversed(hours) if each.day}
    for each in hours:
        if each.length_min is None:
            continue
        opens = calendar.minute(each.opens) - origin
        if each.opens.day or not (each.weekdays or is_daily):
            ranges.append((opens, opens + each.length_min))
            continue
        for midnight in calendar.midnights(each.weekdays, origin - DAY_MIN, origin + horizon_min):
            begins = opens + midnight
            ends = opens + midnight + each.length_min
            if ends <= 0 or begins >= horizon_min:
                continue
            if own := dated.get(midnight):
                remark = f"the yard's hours for {own.day} replace its weekly or daily ones that day"
                own.place.table.note(remark)
            else:
                ranges.append((begins, ends))
        if not each.weekdays and (origin + horizon_min - 1) // DAY_MIN > origin // DAY_MIN:
            each.place.table.note("took the yard's hours that have no date to hold every day")
    if not (open_min := [[max(begins, 0), ends] for begins, ends in merged(ranges) if ends >= 0]):
        hours[0].place.fault(f"the yard is never open from {grid.span(0, horizon_min)}")
    return open_min
