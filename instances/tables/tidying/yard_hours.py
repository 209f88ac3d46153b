"""When the yard is open, from a table of ranges or from a daily pair of settings."""

from datetime import date

from ....model.clock import DAY_MIN, Moment, duration_text
from ..cells import times
from ..cells.dates import EVERY_DAY, standard
from ..cells.values import Conventions
from ..cells.words import NO_PLACES
from ..finding.rows import called_off, data_rows
from ..finding.table import Table
from .moments import RowTimes
from .tidy import Given, Hours


def read_yard_hours(
    tables: list[Table], settings: dict[str, Given], conventions: Conventions
) -> list[Hours]:
    """Return the ranges, of which there are none if the yard never closes."""
    is_once = "repeat_daily" in settings and settings["repeat_daily"].value is False
    ranges = [each for table in tables for each in _read_table(table, conventions, is_once)]
    settings = _as_a_pair(settings)
    pair = [settings[name] for name in ("yard_opens", "yard_closes") if name in settings]
    if pair and not all(each.day for each in ranges):
        where = ranges[0].place.seen_from(pair[0].place)
        cause = f"the yard's hours are also in a table, at {where}; keep one of the two"
        pair[0].place.fault(cause)
    elif pair and all(given.value for given in pair):
        ranges = [*_daily_range(settings), *ranges]
    elif ranges and all(each.length_min is None for each in ranges):
        ranges[0].place.fault("says only when the yard is closed; add the hours when it is open")
    return ranges


def _read_table(table: Table, conventions: Conventions, is_once: bool) -> list[Hours]:
    reader = RowTimes(table, conventions, "yard_opens", "yard_closes")
    ranges = []
    opens = table.columns["yard_opens"]
    rows = data_rows(table, opens)
    off = called_off(table, rows, opens)
    for row in rows:
        days = reader.day(row)
        day = days if isinstance(days, date) else None
        if row.number in off:
            continue
        if standard(row.cells.get(opens[0], "")) in NO_PLACES:
            if day:
                ranges.append(Hours(table.at(row.number), Moment(day, 0), None, day=day))
        elif ends := reader.ends(row, days, needs_end=True):
            if ends.end == ends.start:  # Daily, that is the whole day. Otherwise it is one minute.
                length_min = 0 if is_once or ends.start.day else DAY_MIN
            else:
                length_min = reader.length_min(ends) or 0
            weekdays = days if isinstance(days, frozenset) and not ends.start.day else None
            ranges.append(Hours(ends.start_place, ends.start, length_min, weekdays, ends.day))
    return ranges


def _as_a_pair(settings: dict[str, Given]) -> dict[str, Given]:
    """Spell ``yard_hours, 06:00-18:00`` as the two settings that it stands for."""
    if not (both := settings.get("yard_hours")) or not both.value:
        return settings
    pair = dict(zip(("yard_opens", "yard_closes"), both.value, strict=True))
    if not all(pair.values()) or pair.keys() & settings.keys():
        both.place.fault("give yard_hours as 06:00-18:00, or else yard_opens and yard_closes")
        return {}
    return {name: Given(end, both.place) for name, end in pair.items()}


def _daily_range(settings: dict[str, Given]) -> list[Hours]:
    place = (settings.get("yard_opens") or settings["yard_closes"]).place
    ends = []
    for name, default in (("yard_opens", 0), ("yard_closes", DAY_MIN)):
        given = settings.get(name, Given(times.Parts(None, default), place))
        if name not in settings:
            place.note(f"assumed {name} = {default // 60:02}:00")
        if given.value.day:
            given.place.fault(f"{name} is a daily time; for dates, make a table of yard hours")
            return []
        ends.append(given.value)
    if ends[0] == ends[1] and 0 < ends[1].minutes < times.NOON_MIN:
        evening = duration_text(ends[1].minutes + times.NOON_MIN)
        place.note(f"the yard is taken never to close; for the evening, write {evening}")
    try:
        opens = ends[0].moment()
        length_min = DAY_MIN if ends[0] == ends[1] else times.length_min(opens, ends[1])
        return [Hours(place, opens, length_min, EVERY_DAY)]
    except ValueError as error:
        (settings.get("yard_closes") or settings["yard_opens"]).place.fault(str(error))
        return []
