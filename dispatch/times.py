"""Clock times in the short forms that fit a card, a table or a heading.

Without drivers in the instance: the shifts that one driver would work with each truck.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from ..model import Problem, Shift, TimedTrip
from ..model.clock import DAY_MIN, Clock

SHIFT_HOURS = 12.0
_REST_MIN = 8 * 60


def day_title(clock: Clock, minute: int) -> str:
    """Name a calendar day for a heading: ``Mon 2026-03-02``, or with no date, ``Day 2``."""
    day = clock.day(minute)
    return day.capitalize() if day.startswith("day") else f"{date.fromisoformat(day):%a} {day}"


def time_on_day(clock: Clock, minute: int, day_of_min: int) -> str:
    """Spell a time as seen from the day of ``day_of_min``: ``01:30+1`` is on the next."""
    later = clock.day_number(minute) - clock.day_number(day_of_min)
    if later == 1 and (clock.origin.minutes + minute) % DAY_MIN == 0:
        return "24:00"
    return clock.time_of_day(minute) + (f"{later:+}" if later else "")


def span_on_day(clock: Clock, from_min: int, to_min: int, day_of_min: int | None = None) -> str:
    """Spell a range as seen from the day of ``day_of_min``, by default its own first day."""
    seen_from = from_min if day_of_min is None else day_of_min
    return "–".join(time_on_day(clock, minute, seen_from) for minute in (from_min, to_min))


def time_text(problem: Problem, minute: int) -> str:
    """Spell a time, with its day if the instance has several."""
    return f"{problem.clock.day(minute)} " * problem.several_days + problem.clock.time_of_day(
        minute
    )


def span_text(problem: Problem, from_min: int, to_min: int) -> str:
    """Spell a period or a shift, with its day if the instance has several."""
    return f"{time_text(problem, from_min)}–{time_on_day(problem.clock, to_min, from_min)}"


def cut_off_text(problem: Problem, closes_min: int, day_of_min: int | None = None) -> str:
    """Spell the end of a window, with its day unless that goes without saying.

    A cut-off at midnight is 24:00 of the day that it ends.
    """
    clock = problem.clock
    last_min = closes_min - (closes_min > 0)
    if day_of_min is None and clock.origin.day is None and not problem.several_days:
        day_of_min = 0
    known = day_of_min is not None and clock.day_number(day_of_min) == clock.day_number(last_min)
    return f"{clock.day(last_min)} " * (not known) + time_on_day(clock, closes_min, last_min)


def working_days(trips: Sequence[TimedTrip], clock: Clock) -> list[Shift]:
    """Split one truck's trips, in order of start, into working days.

    Work that runs through midnight counts for the day on which it began, or a long night would
    pass as two short days. Only work that goes on for over 24 hours with no rest is cut there.
    """
    day_of = {}
    for stretch in _between_rests(trips):
        round_the_clock = stretch[-1].back_min - stretch[0].start_min > DAY_MIN
        for trip in stretch:
            began = trip if round_the_clock else stretch[0]
            day_of[trip.start_min] = clock.day_number(began.start_min)
    days = (tuple(day) for _, day in groupby(trips, lambda trip: day_of[trip.start_min]))
    return [Shift(day, day[0].start_min, day[-1].back_min) for day in days]


def _between_rests(trips: Sequence[TimedTrip]) -> Iterator[Sequence[TimedTrip]]:
    first = 0
    for after, trip in enumerate(trips, 1):
        if after == len(trips) or trips[after].start_min - trip.back_min >= _REST_MIN:
            yield trips[first:after]
            first = after
