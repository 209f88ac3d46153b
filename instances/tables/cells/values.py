"""How each column and setting is read from its cell."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from math import ceil
from typing import Any

from ....model.clock import DAY_MIN
from ...documents import shown
from ..sheets.sheet import Cell, text_of
from . import numbers, priorities, times, words
from .dates import Dates, Weekdays, standard, weekdays
from .units import BASE_UNITS, DRIVERS_HOURS, DURATIONS_IN_A_TRIP, Unit, unit_in

Parser = Callable[[Cell], Any]

ORDER_TIMES = ("opens", "closes", "available", "last_free_day")
APPOINTMENT_ENDS = ("appointment_from", "appointment_to")
TIME_FIELDS = (*ORDER_TIMES, *APPOINTMENT_ENDS, "yard_opens", "yard_closes", "starts_at")
PLACES = ("quota", "import_quota")

_POSITIVE = ("speed_kmh", "period_min", "periods", *DRIVERS_HOURS)
_NUMBER_AND_UNIT = re.compile(r"(.*?\d) ?([^\d .,].*)")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,4})(?::| ?h(?:rs?)? ?)([0-5]\d)(?::00| ?m(?:ins?)?)?")
_BOXES_OF_A_SIZE = r"(\d{1,6}) ?[x×*] ?(?:20|40|45)(?:['’]|ft)? ?(?:[a-z]{2})?"
_LONGEST_LIKELY_WAIT_H = 4


class _Closed(int):
    """A quota of 0 that can be told from that of a period that is only full."""


CLOSED = _Closed(0)


@dataclass
class Conventions:
    """How one file writes its numbers and dates, and the units that were converted.

    Attributes
    ----------
    in_miles
        Whether a title or a remark says that distances are in miles.
    """

    decimal_mark: str | None = "."
    dates: Dates = field(default_factory=Dates)
    in_miles: bool = False
    converted: dict[Unit, None] = field(default_factory=dict)

    def parser(self, name: str, unit: Unit | None = None) -> Parser:
        """Return the parser of a field, for which a heading may state a unit.

        It keeps its results, since most cells of a large table repeat a few values.
        """
        parse = self._parser(name, unit)
        return cache(partial(_positive, parse) if name in _POSITIVE else parse)

    def remarks(self) -> list[str]:
        """Say what reading the cells has assumed."""
        remarks = [f"converted {unit.name} to {unit.base}" for unit in self.converted]
        if self.dates.day_first is not None:
            first = "day" if self.dates.day_first else "month"
            remarks.append(f"read dates with the {first} first")
        return [*remarks, *self.dates.remarks.values()]

    def _parser(self, name: str, unit: Unit | None) -> Parser:
        count = partial(numbers.count, mark=self.decimal_mark)
        if name in BASE_UNITS:
            return partial(self._minutes if name.endswith("_min") else self._measure, name, unit)
        if name in ("opens_min", "closes_min"):
            return partial(self._minutes, "period_min", None)
        if name in TIME_FIELDS:
            return partial(times.parts, dates=self.dates)
        span = partial(times.span, dates=self.dates)
        return {
            "window": span,
            "yard_hours": span,
            "date": self._days,
            "containers": partial(_containers, count),
            **dict.fromkeys(PLACES, partial(_places, count)),
            "cut_off_time": self._time_of_day,
            "trucks": lambda cell: None if standard(cell) in words.NO_LIMIT else count(cell),
            "periods": count,
            **dict.fromkeys(
                ("priority", "hot"), partial(priorities.priority, mark=self.decimal_mark)
            ),
            "rank": partial(priorities.rank, mark=self.decimal_mark),
            "date_order": words.day_first,
            "repeat_daily": words.yes_or_no,
            "own_periods": words.yes_or_no,
        }.get(name, words.name)

    def _measure(self, name: str, unit: Unit | None, cell: Cell) -> float:
        """A unit in the cell outranks the heading's."""
        number, unit = _split_unit(name, cell, unit)
        value = numbers.amount(number, self.decimal_mark)
        if unit and unit.factor != "1":
            self.converted[unit] = None
        return unit.convert(value) if unit else value

    def _minutes(self, name: str, unit: Unit | None, cell: Cell) -> int:
        if found := _HOURS_AND_MINUTES.fullmatch(standard(cell)):
            hours, minutes = map(int, found.groups())
            in_hours = ":" not in found[0] or (unit and unit.name == "hours")
            if name in DURATIONS_IN_A_TRIP and hours > _LONGEST_LIKELY_WAIT_H and not in_hours:
                raise ValueError(f"{found[0]} could be hours or minutes; write the minutes alone")
            return hours * 60 + minutes
        number, stated = _split_unit(name, cell, unit)
        if name == "drive_min" or (stated and stated.factor != "1"):
            # A drive is rounded up, as one from a distance is. 0.3334 hours are 20 minutes.
            return ceil(round(self._measure(name, unit, cell), 1))
        return numbers.count(number, self.decimal_mark)

    def _time_of_day(self, cell: Cell) -> int:
        day, minutes = times.parts(cell, self.dates)
        if day or minutes is None or minutes > DAY_MIN:
            raise ValueError(f"must be a time of day such as 16:00, not {shown(text_of(cell))}")
        return minutes

    def _days(self, cell: Cell) -> date | Weekdays:
        if named := weekdays(cell):
            return named
        if (outline := times.outline(cell)) and outline.day:
            return times.parts(cell, self.dates).day or outline.day
        raise ValueError(f"must be a date such as 2026-03-02, not {shown(text_of(cell))}")


def states_its_unit(name: str, cell: Cell) -> bool:
    """Whether a cell is like ``12 km`` or ``0:10``, and so needs no unit from its heading."""
    return bool(_split_unit(name, cell, None)[1] or _HOURS_AND_MINUTES.fullmatch(standard(cell)))


def _split_unit(name: str, cell: Cell, unit: Unit | None) -> tuple[Cell, Unit | None]:
    found = _NUMBER_AND_UNIT.fullmatch(standard(cell)[:100])
    own = unit_in(found[2], name) if found else None
    return (found[1], own) if found and own else (cell, unit)


def _containers(count: Parser, cell: Cell) -> int:
    """Count ``2x40HC + 1x20`` as three, since each container takes a trip."""
    lots = [re.fullmatch(_BOXES_OF_A_SIZE, lot) for lot in re.split(" ?[+,&] ?", standard(cell))]
    return sum(int(lot[1]) for lot in lots if lot) if all(lots) else count(cell)


def no_places(word: str) -> int:
    """Return the quota that one of the words for no places stands for."""
    return 0 if word in words.FULL else CLOSED


def _places(count: Parser, cell: Cell) -> int:
    if standard(cell) in words.NO_PLACES:
        return no_places(standard(cell))
    if not numbers.is_number(cell):
        raise ValueError(f"must be a number, not {shown(cell)}; give the places, or 0 for none")
    return count(cell)


def _positive(parse: Parser, cell: Cell) -> float:
    if not (value := parse(cell)):
        raise ValueError("must be more than 0")
    return value
