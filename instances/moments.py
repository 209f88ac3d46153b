"""Read a time that someone types for an instance, such as the present for a replan."""

import re
from contextlib import suppress
from itertools import chain

from ..model import Problem
from ..model.clock import DAY_MIN, Moment
from .documents import shown
from .problem_format import merged
from .tables.cells import times
from .tables.cells.dates import AmbiguousDateError, Dates, standard

_MINUTE = re.compile(r"min(?:ute)? ?(\d{1,9})|(\d{1,9}) ?min(?:ute)?s?", re.ASCII)
_NUMBER = re.compile(r"0|[1-9]\d{0,8}", re.ASCII)
_DAY_AND_TIME = re.compile(r"day ?([1-9]\d{0,3}),? (.+)", re.ASCII)
_AROUND_A_PERIOD_MIN = 3 * 60


def read_minute(problem: Problem, text: str) -> int:
    """Return the minute of a time on the instance's clock, which may lie outside its periods.

    It is written as in a table, or as messages write it: ``day 2 02:00`` or ``minute 570``.

    Raises
    ------
    ValueError
        If the text is no time, or could mean more than one.
    """
    plain = standard(text)
    if found := _MINUTE.fullmatch(plain):
        return int(found[1] or found[2])
    if _NUMBER.fullmatch(plain) and not problem.clock_times:
        return _minute_of_number(problem, int(plain))
    if found := _DAY_AND_TIME.fullmatch(plain):
        day, minutes = _moment(problem, found[2])
        if day or minutes > DAY_MIN:
            raise ValueError(f"{shown(text)} gives its day twice")
        return problem.clock.minute(Moment(None, (int(found[1]) - 1) * DAY_MIN + minutes))
    moment = _moment(problem, text)
    if moment.day and not problem.clock.origin.day:
        raise ValueError(f"{shown(text)} has a date, but the instance has none; leave it out")
    minute = problem.clock.minute(moment)
    if moment.day or moment.minutes >= DAY_MIN or not problem.several_days:
        return minute
    return _on_the_only_day(problem, minute)


def _minute_of_number(problem: Problem, number: int) -> int:
    """Where messages count minutes, 570 is one of them, but 930 and 9 may be clock times too."""
    hours, minutes = divmod(number, 100) if number >= 100 else (number, 0)
    on_the_clock = problem.clock.minute(Moment(None, hours * 60 + minutes))
    if hours > 24 or minutes > 59 or on_the_clock == number:
        return number
    raise ValueError(
        f"{number} could be a clock time or a number of minutes; "
        f'write {hours:02}:{minutes:02} or "minute {number}"'
    )


def _moment(problem: Problem, text: str) -> Moment:
    """Where day and month could be swapped, take the date that lies near the instance's periods."""
    with suppress(AmbiguousDateError):
        return _read(problem, text, None)
    near = set()
    for day_first in True, False:
        with suppress(ValueError):
            moment = _read(problem, text, day_first)
            if -DAY_MIN <= problem.clock.minute(moment) <= problem.horizon_min + DAY_MIN:
                near.add(moment)
    if len(near) != 1:
        example = problem.clock.text(0)
        raise ValueError(f"the date in {shown(text)} is unclear; write a time such as {example}")
    return near.pop()


def _read(problem: Problem, text: str, day_first: bool | None) -> Moment:
    dates = Dates([text])
    dates.near = problem.clock.origin.day
    if day_first is not None:
        dates.day_first = day_first
    parts = times.parts(text, dates)
    if parts.minutes is None:
        raise ValueError(f"{shown(text)} has no time of day; add one, such as 08:30")
    if dates.zone:
        raise ValueError(f"{shown(text)} has a time zone; write the time on the yard's own clock")
    if weekday := dates.remarks.get("weekday"):
        raise ValueError(weekday)
    return parts.moment()


def _on_the_only_day(problem: Problem, minute: int) -> int:
    """Move a time of day to the one day on which the yard may be at work then."""
    working = _working_hours(problem)
    days = range(minute, max(working[-1][1], minute + DAY_MIN) + 1, DAY_MIN)
    fitting = [each for each in days if any(begins <= each <= ends for begins, ends in working)]
    if len(fitting) == 1:
        return fitting[0]
    clock = problem.clock
    first, second, *_ = (clock.in_words(each, with_day=True) for each in fitting or days)
    raise ValueError(
        f"{clock.time_of_day(minute)} could be on more than one day; "
        f'add the day, as in "{first}" or "{second}"'
    )


def _working_hours(problem: Problem) -> list[tuple[int, int]]:
    """Return the times around the periods, with the yard's and the trucks' hours that meet them."""
    periods = {order.booked_min for order in problem.orders if order.booked_min}
    periods.add((problem.horizon_min, problem.horizon_min))
    for terminal in problem.terminals:
        listed = problem.listed_periods.get(terminal.name, ())
        for index, period in enumerate(problem.periods_of(terminal)):
            places = terminal.quota[index] + (terminal.import_quota or terminal.quota)[index]
            if places or index + 1 in listed or terminal.periods_min:
                periods.add(period)
    around = merged(
        (begins - _AROUND_A_PERIOD_MIN, ends + _AROUND_A_PERIOD_MIN) for begins, ends in periods
    )
    rostered = (truck.available_min or () for truck in problem.yard.roster or ())
    hours = [
        (opens, closes)
        for opens, closes in set(chain(problem.yard.open_min or (), *rostered))
        if closes - opens < DAY_MIN and any(opens < b and a < closes for a, b in around)
    ]
    working = merged([*around, *hours])
    begins = working[0][0]
    ends = working[-1][1]
    if problem.clock.day_number(begins) > 1:  # The first day's gates may have been closed since.
        return [(0, ends)]
    return [(begins, ends)] if ends - begins < DAY_MIN else working
