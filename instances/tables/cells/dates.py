"""Dates as people write them, and what one file's dates settle about each other."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import product
from unicodedata import normalize

from ..sheets.sheet import EXCEL_DAY_0, Cell, text_of

Weekdays = frozenset[int]
"""Days of the week, with Monday as 0."""
EVERY_DAY = frozenset(range(7))

CLOCK_CHANGE = (
    "times are read as on a clock that is never changed, so across a change for summer time, "
    "write them all as the clock showed before it"
)

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_WEEKDAY = rf"\b({'|'.join(_WEEK)})(?:s|r|rs|day|sday|nesday|rsday|urday)?\b\.?"
_WEEKDAY_BESIDE_A_DATE = re.compile(rf"\(?{_WEEKDAY}\)?,? ?")
_RUN_OF_WEEKDAYS = re.compile(rf"{_WEEKDAY}(?: ?(?:[-–]|to) ?{_WEEKDAY})?")
_NAMED_WEEKDAYS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>19[7-9]\d|20\d\d|\d\d)(?![\d:])"
_DAY = r"(?P<day>\d\d?)(?![\d:])(?:st|nd|rd|th)?"
_EITHER_ORDER = re.compile(
    r"(?<![\d:./-])(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)"
    # Without a year, 8-10 could be hours and 8.10 a time.
    r"(?:(?P=mark)(?P<year>\d{4}|\d\d)(?![\d:])|(?:(?<=/\d)|(?<=/\d\d))(?![\d:/])"
    r"|\.(?!\d)|(?= \d\d?:))"
)
_FORMS = (
    re.compile(
        r"(?:(?P<year>\d{4})[-/.年]|(?=\d+月))(?P<month>\d\d?)[-/.月](?P<day>\d\d?)(?![\d:])日?"
    ),
    re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=[ t]\d)"),
    re.compile(rf"{_DAY}\.?[-/ ]?{_MONTH}(?:,?[-/ ]?{_YEAR})?"),
    re.compile(rf"{_MONTH}[- ]{_DAY}(?:,?[- ]{_YEAR})?"),
    _EITHER_ORDER,
)
_NEAR_DAYS = 21


class AmbiguousDateError(ValueError):
    """A date whose year, or whose order of day and month, nothing settles."""


class Dates:
    """Reads the dates of one file, whose cells with dates and times are ``texts``.

    Attributes
    ----------
    day_first
        The order in ``02/03/2026``, if it is known.
    zone
        The time zone or offset that the times so far have had.
    remarks
        What reading has assumed, by topic.
    """

    def __init__(self, texts: Collection[str] = (), day_0: date = EXCEL_DAY_0) -> None:
        self._texts = texts
        self.day_0 = day_0
        self.day_first = _day_comes_first(texts)
        self.zone: str | None = None
        self.remarks: dict[str, str] = {}

    @cached_property
    def near(self) -> date | None:
        """A day that gives dates their missing year: the file's first, unless another is set."""
        days = []
        for text in self._texts:
            with suppress(ValueError):
                found = _match(_WEEKDAY_BESIDE_A_DATE.sub("", standard(text[:60])))
                if found and found["year"] and (day := self._with_year(found)).year >= 1970:
                    days.append(day)
        return min(days, default=None)

    def split(self, text: str) -> tuple[date | None, str]:
        """Return the date with which a `standard` text begins or ends, and the rest of it."""
        weekday = _WEEKDAY_BESIDE_A_DATE.search(text)
        bare = _WEEKDAY_BESIDE_A_DATE.sub("", text, 1).strip()
        before, _, after = bare.partition(" ")
        found = _match(bare) or (":" in before and _match(f"{after} {before}"))
        if not found:
            return None, text
        named = _WEEK.index(weekday[1]) if weekday else None
        day = self._with_year(found) if found["year"] else self._without_year(found, named)
        if named not in (None, day.weekday()):
            remark = f"{text[:40]!r} is read as {day}, though that is a {day:%A}"
            self.remarks.setdefault("weekday", remark)
        rest = found.string[found.end() :].lstrip(" t,@")
        return day, rest.removeprefix("at ").removeprefix("- ")

    def _with_year(self, found: re.Match[str]) -> date:
        year = int(found["year"])
        if len(found["year"]) == 2:
            year += 2000
        readings = self._months_and_days(found)
        if len(readings) > 1:
            raise _either_order(found)
        try:
            return date(year, *readings[0])
        except ValueError:
            raise _no_date(found) from None

    def _without_year(self, found: re.Match[str], weekday: int | None) -> date:
        """Take the nearest such day. Its weekday, or being much nearer, can settle the order."""
        readings = [(m, d) for m, d in self._months_and_days(found) if 0 < m <= 12 and 0 < d <= 31]
        if not readings:
            raise _no_date(found)
        if (near := self.near) is None:
            advice = "add it, or set starts_at to the first day's full date"
            raise AmbiguousDateError(f"{found[0]} has no year; {advice}")
        days = []
        for year, (month, day) in product(range(near.year - 1, near.year + 2), readings):
            with suppress(ValueError):
                days.append(date(year, month, day))
        days = [day for day in days if abs((day - near).days) <= 183]
        if len(days) > 1:
            days = [day for day in days if day.weekday() == weekday] or days
        if len(days) > 1:
            days = [day for day in days if abs((day - near).days) <= _NEAR_DAYS] or days
        if len(days) != 1:
            raise _either_order(found) if days else _no_date(found)
        remark = f"read dates with no year as the nearest to {near}, so {found[0]} is {days[0]}"
        self.remarks.setdefault("year", remark)
        return days[0]

    def _months_and_days(self, found: re.Match[str]) -> list[tuple[int, int]]:
        if found.re is not _EITHER_ORDER:
            month = found["month"]
            number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
            return [(number, int(found["day"]))]
        first = int(found["first"])
        second = int(found["second"])
        if self.day_first is None and first != second and max(first, second) <= 12:
            return [(first, second), (second, first)]
        day_first = first > 12 if self.day_first is None else self.day_first
        return [(second, first) if day_first else (first, second)]


def standard(cell: Cell) -> str:
    """Return a cell's text in lower case, with plain digits and single spaces."""
    return " ".join(normalize("NFKC", text_of(cell)).lower().split()).removeprefix("'")


def weekdays(cell: Cell) -> Weekdays | None:
    """Return the days in a cell such as ``Mon-Fri`` or ``Sat, Sun``, if it has nothing else."""
    text = standard(cell)[:100]
    days = set()
    for part in re.split(" ?[,/&+] ?", _NAMED_WEEKDAYS.get(text, text)):
        if not (run := _RUN_OF_WEEKDAYS.fullmatch(part)):
            return None
        first = _WEEK.index(run[1])
        last = _WEEK.index(run[2] or run[1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(days)


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.match(text) for form in _FORMS)), None)


def _day_comes_first(texts: Collection[str]) -> bool | None:
    """Return the order that dates such as 25/03/2026 or 02.03.2026 show, if they show just one."""
    orders = set()
    for found in filter(None, (_EITHER_ORDER.search(text[:40]) for text in texts)):
        low, high = sorted((int(found["first"]), int(found["second"])))
        if low <= 12 and high <= 31 and (high > 12 or found["mark"] == "."):
            orders.add(int(found["first"]) > 12 or found["mark"] == ".")
    return orders.pop() if len(orders) == 1 else None


def _either_order(found: re.Match[str]) -> AmbiguousDateError:
    return AmbiguousDateError(
        f"{found[0]} could have the day or the month first; write it as year-month-day, "
        "or set date_order to day-first or month-first"
    )


def _no_date(found: re.Match[str]) -> ValueError:
    order = " in the order of the table's other dates" if found.re is _EITHER_ORDER else ""
    return ValueError(f"{found[0]} is not a date{order}")
