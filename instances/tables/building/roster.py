"""Each rostered truck's ranges of minutes, from its rows for days, weekdays or every day."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ....model.clock import DAY_MIN
from ....model.text import plural
from ... import limits
from ...roster_names import BETWEEN_DRIVERS
from ..cells.dates import EVERY_DAY
from ..finding.headings import ROSTER
from ..finding.table import listed
from ..tidying.tidy import Hours, RosterRow, Tidy
from .calendar import Calendar
from .grid import Grid


class _Stint(NamedTuple):
    """A row's hours on one day, in minutes from 0."""

    begins: int
    ends: int
    row: RosterRow
    recurs: bool = False


def roster(
    tidy: Tidy, calendar: Calendar, grid: Grid, horizon_min: int
) -> list[dict[str, Any]] | None:
    """Return the roster as in an instance file, if there is one."""
    by_truck: dict[str, list[RosterRow]] = {}
    for row in tidy.roster:
        by_truck.setdefault(row.truck, []).append(row)
    if not by_truck:
        return None
    is_daily = tidy.setting("repeat_daily") is not False
    days = _Days(calendar, grid, horizon_min, is_daily)
    stints = {truck: days.stints(rows) for truck, rows in by_truck.items()}
    trucks = [_truck(rows, stints[truck], horizon_min) for truck, rows in by_truck.items()]
    table = tidy.roster[0].hours.place.table
    if idle := [truck["name"] for truck in trucks if truck["available_min"] == []]:
        table.note(f"the roster has no hours within the plan for the {listed('truck', idle)}")
    counted = f"{len(trucks)} {plural(len(trucks), 'truck')}"
    if ROSTER not in (table.sheet.name, *table.titles.values()):
        table.at_header().note(f"read this table as the roster, with {counted}")
    if tidy.setting("trucks") not in (None, len(trucks)):
        tidy.settings["trucks"].place.note(f"is not used, since the roster lists {counted}")
    for truck, own in stints.items():
        if len(_drivers(own)) > 1:
            remark = f"truck {truck} changes drivers in the yard"
            if "shift_min" in tidy.settings:
                remark += "; shift_min and rest_min count its drivers as one"
            table.note(remark)
    _note_drivers_in_two_places([stint for own in stints.values() for stint in own])
    return trucks


class _Days(NamedTuple):
    """Puts rows on the days of a plan. ``is_daily`` is whether those with no day may recur."""

    calendar: Calendar
    grid: Grid
    horizon_min: int
    is_daily: bool

    def stints(self, rows: list[RosterRow]) -> list[_Stint]:
        """Return one truck's stints in order of time, and refuse those that overlap."""
        stints = sorted((each for row in rows for each in self._of(row, rows)), key=lambda s: s[:2])
        refused = set()
        for before, after in pairwise(stints):
            first, second = sorted(
                (before.row.hours.place, after.row.hours.place), key=lambda p: p.row or 0
            )
            if after.begins < before.ends and second not in refused:
                refused.add(second)
                cause = f"truck {after.row.truck} is already on the roster at that time"
                second.fault(f"{cause}, in {first.seen_from(second)}; list each of its hours once")
        return stints

    def _of(self, row: RosterRow, rows: list[RosterRow]) -> Iterator[_Stint]:
        hours = row.hours
        if hours.length_min is None:
            return
        origin = self.grid.origin_min
        opens = self.calendar.minute(hours.opens) - origin
        if not self._recurs(hours):
            yield _Stint(opens, opens + hours.length_min, row)
            return
        if self.calendar.first_day is None and hours.weekdays not in (None, EVERY_DAY):
            hours.place.fault("weekdays need a calendar; set starts_at to the first day's date")
            return
        replaced = self._replaced(row, rows)
        for midnight in self._midnights(hours):
            if midnight not in replaced:
                yield _Stint(opens + midnight, opens + midnight + hours.length_min, row, True)

    def _recurs(self, hours: Hours) -> bool:
        if hours.opens.day:
            return False
        is_within_a_day = hours.opens.minutes < DAY_MIN and (hours.length_min or 0) <= DAY_MIN
        return bool(hours.weekdays or hours.is_all_day or (self.is_daily and is_within_a_day))

    def _midnights(self, hours: Hours) -> list[int]:
        """A night may reach into the plan from the day before, and a last trip past its end."""
        origin = self.grid.origin_min
        last_min = origin + self.horizon_min + DAY_MIN
        return self.calendar.midnights(hours.weekdays, origin - DAY_MIN, last_min)

    def _replaced(self, row: RosterRow, rows: list[RosterRow]) -> set[int]:
        """Return the days on which a date, or a day off, overrides a row that recurs.

        Of two regular drivers, one's rows leave the other's alone.
        """
        regulars = {each.driver for each in rows if not each.hours.day} - {None, row.driver}
        midnights = set()
        for other in rows:
            hours = other.hours
            if other.driver in regulars:
                continue
            if hours.day:
                midnights.add(self.calendar.midnight(hours.day))
                hours.place.table.note("a truck's dated rows replace its others on their days")
            elif hours.length_min is None and hours.weekdays:
                is_own_row = hours.place.row == row.hours.place.row
                if is_own_row or not row.hours.weekdays:
                    midnights.update(self._midnights(hours))
            elif hours.length_min is None:
                where = row.hours.place.seen_from(hours.place)
                hours.place.fault(
                    f"truck {row.truck} is off, but has hours in {where}; give the day"
                )
        return midnights


def _truck(rows: list[RosterRow], stints: list[_Stint], horizon_min: int) -> dict[str, Any]:
    """One driver's stints that touch are one range. Another's begin with the truck in the yard."""
    joined: list[_Stint] = []
    for stint in stints:
        last = joined[-1] if joined else None
        goes_on = last and last.ends == stint.begins and last.row.driver == stint.row.driver
        if last and goes_on and not stint.row.is_exact:
            joined[-1] = last._replace(ends=stint.ends)
        else:
            joined.append(stint)
    kept = [each for each in joined if _is_in_the_plan(each, horizon_min)]
    drivers = _drivers(kept) or list(dict.fromkeys(row.driver for row in rows if row.driver))
    only, *others = (row.hours for row in rows)
    is_always = only.is_all_day and not (others or only.day or only.weekdays)
    return {
        "name": rows[0].truck,
        "driver": BETWEEN_DRIVERS.join(drivers)[: limits.NAME_LENGTH] or None,
        "available_min": None if is_always else [[max(s.begins, 0), s.ends] for s in kept],
    }


def _is_in_the_plan(stint: _Stint, horizon_min: int) -> bool:
    """Hours that are written for one day are kept even after the last period."""
    return (stint.ends > 0 or stint.begins >= 0) and not (
        stint.recurs and stint.begins >= horizon_min
    )


def _drivers(stints: list[_Stint]) -> list[str]:
    in_rows = sorted(stints, key=lambda stint: stint.row.hours.place.row or 0)
    return list(dict.fromkeys(stint.row.driver for stint in in_rows if stint.row.driver))


def _note_drivers_in_two_places(stints: list[_Stint]) -> None:
    """A name such as "Agency" may stand for several people, so this is no error."""
    latest: dict[str, _Stint] = {}
    for stint in sorted(stints, key=lambda each: each[:2]):
        if not (driver := stint.row.driver):
            continue
        before = latest.setdefault(driver, stint)
        if stint.begins < before.ends and before.row.truck != stint.row.truck:
            trucks = " and ".join(sorted((before.row.truck, stint.row.truck)))
            remark = f"warning: {driver} is on the trucks {trucks} at once, and both may be planned"
            stint.row.hours.place.table.note(remark)
        latest[driver] = max(before, stint, key=lambda each: each.ends)
