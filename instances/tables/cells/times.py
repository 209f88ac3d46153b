"""Clock times as people write them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from ....model.clock import DAY_MIN, Moment, duration_text
from ...documents import shown
from ..sheets.sheet import Cell
from .dates import CLOCK_CHANGE, AmbiguousDateError, Dates, standard

NOON_MIN = DAY_MIN // 2
NEXT_DAY = "for the next day, add its date or count on from 24:00"

_DAWN_MIN = 6 * 60
_LONGEST_UNTIL_DAWN_MIN = 20 * 60
_LONGEST_UNTIL_NOON_MIN = 16 * 60
# Large tables are mostly ones that were written by a program, so this form is tried first.
_AS_WE_WRITE_IT = re.compile(r"(?:(20\d\d-\d\d-\d\d) )?(\d\d{1,4}):([0-5]\d)", re.ASCII)
_NOON = re.compile(r"(?:12(?::00)? ?)?(?:noon|midday)$")
_TIME = re.compile(
    r"(?P<before>上午|下午)? ?(?P<hours>\d{1,8})"
    r"(?:(?P<mark>[:h时点])(?:(?P<minutes>[0-5]\d)分?(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?)?"
    r" ?(?P<after>[ap](?:\.?m\.?)?|上午|下午)?(?(minutes) ?(?:h|hrs)?)"
)
_WITHOUT_A_COLON = re.compile(r"([01]?\d|2[0-4])([0-5]\d)(?: ?(?:h|hrs?|hours))?")
_ZONE = re.compile(
    r"(?<=\d|m) ?((?:utc|gmt) ?(?:[-+][\d:]+)?|z|lt?|local|[ecmp][sd]?t|[cew]es?t|bst"
    r"|\+\d\d(?::?\d\d)?)$"
)
# Elsewhere, a minus and a time are the end of a range.
_WESTERN_OFFSET = re.compile(r"(?:\dt\d\d:\d\d|\d \d\d:\d\d:\d\d)[\d:.]* ?(-\d\d(?::?\d\d)?)$")
_RANGE_MARK = re.compile(r" ?(?:[-–—~至到]|\bto\b) ?")
_ENDS_IN_A_TIME = re.compile(r"\d[:h时点]|[ap]\.?m\b|(?:^| )[0-2]?\d[0-5][05]$")
_PLAINLY_A_TIME = re.compile(
    r"\d[:h时点]|\d ?[ap]\.?m|\b(?:[0-2]\d[0-5][05] ?[-–] ?|\d+ )\d{3}[05]$"
)
_SHARES_AM_OR_PM = re.compile(
    rf"(.*?)(?<![\d:/-])(1[0-2]|[1-9]|0[1-9](?=:))(:[0-5]\d)?{_RANGE_MARK.pattern}"
    r"(\d\d?(?::[0-5]\d)? ?[ap]\.?m\.?)"
)
_EXCEL_DATES = range(35_064, 73_051)  # The years 2000 to 2099, from either of its first days.
# Excel shows 26:00, in a cell formatted as a clock time, as a date just after one of its epochs.
_EPOCHS = {1899: date(1899, 12, 30), 1900: date(1899, 12, 31), 1904: date(1904, 1, 1)}


class Parts(NamedTuple):
    """The date and the minutes after midnight that a cell gives. It may lack either."""

    day: date | None
    minutes: int | None

    def moment(self) -> Moment:
        """Return the moment, with no time as 00:00 and 24:00 as the next day's."""
        days, minutes = divmod(self.minutes or 0, DAY_MIN)
        if self.day is None:
            return Moment(None, self.minutes or 0)
        if not 1970 <= self.day.year + days // 365 < 9500:
            raise ValueError("is not in a likely year")
        return Moment(self.day + timedelta(days) if days else self.day, minutes)


def parts(cell: Cell, dates: Dates) -> Parts:
    """Return what a cell with a time, a date or both gives."""
    if isinstance(cell, str) and (found := _AS_WE_WRITE_IT.fullmatch(cell)):
        with suppress(ValueError):
            day = date.fromisoformat(found[1]) if found[1] else None
            return Parts(day, int(found[2]) * 60 + int(found[3]))
    text = _NOON.sub("12:00", _without_zone(standard(cell), dates))
    if re.fullmatch(r"\d+([.,]\d+)?", text) and not _WITHOUT_A_COLON.fullmatch(text):
        return _serial(text.replace(",", "."), isinstance(cell, str), dates.day_0)
    day, rest = dates.split(text)
    minutes = None if day and not rest else _minutes(rest, cell, dates)
    if day and day.year in _EPOCHS and (days := (day - _EPOCHS[day.year]).days) >= 0:
        # Excel counts a 29 February 1900 that never was.
        if day.year == 1900 and day.month > 2:
            days += 1
        return Parts(None, days * DAY_MIN + (minutes or 0))
    Parts(day, minutes).moment()  # This refuses an unlikely year.
    return Parts(day, minutes)


def span(cell: Cell, dates: Dates) -> tuple[Parts, Parts | None]:
    """Return the start in ``08:00`` or ``08:00-10:00``, and the end if there is one."""
    text = standard(cell)
    if found := _SHARES_AM_OR_PM.fullmatch(text[:60]):  # As in 1-3 PM, or 11:00-1:00 PM.
        day, hours, minutes, last = found.groups()
        start = parts(f"{day}{hours}{minutes or ':00'}", dates)
        end = parts(last, dates)
        length = ((end.minutes or 0) - (start.minutes or 0)) % NOON_MIN or NOON_MIN
        if length <= (end.minutes or 0):
            return Parts(start.day, (end.minutes or 0) - length), end
    for mark in () if _WESTERN_OFFSET.search(text) else _RANGE_MARK.finditer(text[:60]):
        first = text[: mark.start()]
        last = text[mark.end() :]
        is_year = re.search(r"\d{4}$", first) and re.match(r"\d\d?-\d", last)
        if _ENDS_IN_A_TIME.search(first) and not is_year:
            return parts(first, dates), parts(last, dates)
    return parts(cell, dates), None


def outline(cell: Cell) -> Parts | None:
    """Return which parts a cell's time has, before a file's dates are known; None if it is none."""
    for dates in _trial_dates():
        try:
            return span(cell, dates)[0]
        except AmbiguousDateError:
            return Parts(dates.near, None)
        except ValueError:
            continue
    return None


def has_a_time(cell: Cell) -> bool:
    """Whether a cell holds a time of day or a range of them, with or without a date."""
    found = outline(cell)
    return found is not None and found.minutes is not None


def shows_a_time(cell: Cell) -> bool:
    """Whether a cell holds a time that could not as well be a weight or a telephone number."""
    return bool(_PLAINLY_A_TIME.search(standard(cell)[:60])) and has_a_time(cell)


def is_a_range(cell: Cell) -> bool:
    """Whether a cell holds a start and an end."""
    for dates in _trial_dates():
        with suppress(ValueError):
            return span(cell, dates)[1] is not None
    return False


def _trial_dates() -> Iterator[Dates]:
    """Yield both orders of day and month, for a look at a cell before a file's are known."""
    for day_first in (True, False):
        dates = Dates()
        dates.near = date(2000, 7, 1)
        dates.day_first = day_first
        yield dates


def length_min(start: Moment, end: Parts, what: str = "period") -> int:
    """Return the minutes from a start to an end, which with no date may be in the night after."""
    minutes = end.minutes or 0
    length = minutes - start.minutes
    if start.day and end.day:
        length += (end.day - start.day).days * DAY_MIN
    elif length <= 0:
        if 60 <= minutes < start.minutes < min(minutes + NOON_MIN, NOON_MIN + 60):
            afternoon = duration_text(minutes + NOON_MIN)
            next_day = duration_text(minutes + DAY_MIN)
            cause = "the end could be in the afternoon or on the next day"
            raise ValueError(f"{cause}; write {afternoon} or {next_day}")
        if _is_a_night(length % DAY_MIN or DAY_MIN, minutes):
            length = length % DAY_MIN or DAY_MIN
    if length <= 0:
        cause = "ends before it starts" if length else "ends when it starts"
        raise ValueError(f"the {what} {cause}" + ("" if end.day else f"; {NEXT_DAY}"))
    return length


def _is_a_night(length_min: int, end_min: int) -> bool:
    """Whether a gate could be open so long until that time. Otherwise the ends are mistyped."""
    if end_min <= _DAWN_MIN:
        return end_min == 0 or length_min <= _LONGEST_UNTIL_DAWN_MIN
    return end_min <= NOON_MIN and length_min <= _LONGEST_UNTIL_NOON_MIN


def _without_zone(text: str, dates: Dates) -> str:
    """Drop a time zone, which changes nothing as long as every time has the same."""
    if not (found := _WESTERN_OFFSET.search(text[:60]) or _ZONE.search(text[:60])):
        return text
    zone = found[1].upper()
    if dates.zone and _zone_key(dates.zone) != _zone_key(zone):
        raise ValueError(f"has the time zone {zone}, but others have {dates.zone}; {CLOCK_CHANGE}")
    dates.zone = dates.zone or zone
    remark = f"read times as they are written, taking {dates.zone} to be the yard's own time zone"
    dates.remarks["zone"] = remark
    return text[: found.start(1)].rstrip()


def _zone_key(zone: str) -> str:
    return re.sub("UTC|GMT|Z|[+: ]", "", zone).rstrip("0")


def _serial(text: str, typed: bool, day_0: date) -> Parts:
    """Read one of Excel's times that has lost its format, unless it could as well be 8 or 8.30."""
    value = float(text[:30])
    decimals = len(text.partition(".")[2])
    dated = int(value) in _EXCEL_DATES
    plainly_days = value < (1 if decimals < 5 else 100) and not (typed and text[-1] == "0")
    days, minutes = divmod(round(value * DAY_MIN), DAY_MIN)
    on_a_minute = abs((value - days) * DAY_MIN - minutes) < 0.02
    if value and not ((dated or plainly_days) and on_a_minute):
        raise ValueError(f"{text[:40]} could be hours, minutes or days; write a time such as 08:30")
    if dated:
        return Parts(day_0 + timedelta(days=days), minutes if decimals else None)
    return Parts(None, days * DAY_MIN + minutes)


def _minutes(text: str, cell: Cell, dates: Dates) -> int:
    if found := _WITHOUT_A_COLON.fullmatch(text):
        hours, minutes = map(int, found.groups())
        remark = f"read times such as {text} as {hours:02}:{minutes:02}, and not as minutes"
        dates.remarks.setdefault("colon", remark)
        return hours * 60 + minutes
    found = _TIME.fullmatch(text)
    half = found and (found["before"] or found["after"])
    if not found or not (found["minutes"] or half or found["mark"] not in (":", None)):
        raise ValueError(f"must be a time such as 08:30 or 2026-03-02 08:30, not {shown(cell)}")
    if float((found["seconds"] or "0").replace(",", ".")):
        raise ValueError(f"must be a whole minute, not {shown(cell)}")
    hours = int(found["hours"])
    if half:
        afternoon = half[0] in "p下"
        if hours > (23 if afternoon else 12):
            raise ValueError(f"{shown(cell)} is not a time on a 12-hour clock")
        hours = hours % 12 + (12 if afternoon else 0)
    return hours * 60 + int(found["minutes"] or 0)
