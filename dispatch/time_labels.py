"""Clock times in the short forms that fit a card, a table or a heading."""

from datetime import date
from typing import Self

from ..model import Problem
from ..model.clock import DAY_MIN, Clock


class TimeText(str):
    """A spelt time that keeps its ``minute``, so that a workbook can hold it as a time."""

    minute: int

    def __new__(cls, text: str, minute: int) -> Self:
        spelt = super().__new__(cls, text)
        spelt.minute = minute
        return spelt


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
    time = problem.clock.time_of_day(minute)
    return f"{problem.clock.day(minute)} {time}" if problem.several_days else time


def time_seen_from(clock: Clock, minute: int, now_min: int) -> str:
    """Spell a time for a sentence, with its day unless that is today."""
    time = clock.time_of_day(minute)
    is_today = clock.day_number(minute) == clock.day_number(now_min)
    return time if is_today else f"{time} on {day_title(clock, minute).replace('Day', 'day')}"


def span_text(problem: Problem, from_min: int, to_min: int) -> str:
    """Spell a period or a shift, with its day if the instance has several."""
    return f"{time_text(problem, from_min)}–{time_on_day(problem.clock, to_min, from_min)}"


def cut_off_text(problem: Problem, closes_min: int, day_of_min: int | None = None) -> str:
    """Spell the end of a window, with its day unless that goes without saying.

    A cut-off at midnight is 24:00 of the day that it ends.
    """
    clock = problem.clock
    last_min = closes_min - 1 if closes_min > 0 else closes_min
    if day_of_min is None and clock.origin.day is None and not problem.several_days:
        day_of_min = 0
    known = day_of_min is not None and clock.day_number(day_of_min) == clock.day_number(last_min)
    time = time_on_day(clock, closes_min, last_min)
    return time if known else f"{clock.day(last_min)} {time}"
