"""Between an instance's minutes and the times on a dispatcher's clock."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, Self

DAY_MIN = 24 * 60


class Moment(NamedTuple):
    """Minutes after a midnight: that of ``day``, or with no date, that of the first day."""

    day: date | None
    minutes: int


@dataclass(frozen=True)
class Clock:
    """The clock that shows ``origin`` at minute 0.

    Examples
    --------
    >>> Clock.starting("06:00").text(1200)
    '26:00'
    >>> Clock.starting("06:00").in_words(1200)
    'day 2 02:00'
    >>> Clock.starting("2026-03-02 06:00").text(1200)
    '2026-03-03 02:00'
    """

    origin: Moment

    @classmethod
    def starting(cls, starts_at: str) -> Self:
        """Return the clock for a `Problem.starts_at`."""
        day, _, time = starts_at.rpartition(" ")
        hours, minutes = map(int, time.split(":"))
        return cls(Moment(date.fromisoformat(day) if day else None, hours * 60 + minutes))

    def text(self, minute: int) -> str:
        """Spell a minute as the table readers accept it: with its date, or else past 24:00."""
        if self.origin.day is not None:
            return f"{self.day(minute)} {self.time_of_day(minute)}"
        minutes = self.origin.minutes + minute
        sign = "-" if minutes < 0 else ""
        return sign + _hours_and_minutes(abs(minutes))

    def in_words(self, minute: int, with_day: bool = False) -> str:
        """Spell a minute for a message. It has its day if asked, or if that is not the first."""
        if not with_day and 0 <= self.origin.minutes + minute <= DAY_MIN:
            return _hours_and_minutes(self.origin.minutes + minute)
        return f"{self.day(minute)} {self.time_of_day(minute)}"

    def span_in_words(self, from_min: int, to_min: int, with_day: bool = False) -> str:
        """Spell a range of minutes like `in_words`, naming a day that both ends share once."""
        since_midnight = (self.origin.minutes + from_min) % DAY_MIN + to_min - from_min
        if 0 <= since_midnight <= DAY_MIN:
            return f"{self.in_words(from_min, with_day)} to {_hours_and_minutes(since_midnight)}"
        return f"{self.in_words(from_min, True)} to {self.in_words(to_min, True)}"

    def time_of_day(self, minute: int) -> str:
        """Return what a wall clock shows, from 00:00 to 23:59."""
        return _hours_and_minutes((self.origin.minutes + minute) % DAY_MIN)

    def day_number(self, minute: int) -> int:
        """Return the calendar day of a minute, counting from 1."""
        return (self.origin.minutes + minute) // DAY_MIN + 1

    def day(self, minute: int) -> str:
        """Name the calendar day of a minute: ``2026-03-03``, or with no date, ``day 2``."""
        if self.origin.day is not None:
            with suppress(OverflowError):  # A wrong plan's minute can lie beyond the calendar.
                return str(self.origin.day + timedelta(days=self.day_number(minute) - 1))
        return f"day {self.day_number(minute)}"

    def minute(self, moment: Moment) -> int:
        """Return the minute of a moment, or raise `ValueError` for a date on a clock with none."""
        if moment.day is None:
            return moment.minutes - self.origin.minutes
        if self.origin.day is None:
            raise ValueError("has a date, but the instance's starts_at has none")
        return (moment.day - self.origin.day).days * DAY_MIN + moment.minutes - self.origin.minutes


def duration_text(minutes: int) -> str:
    """Spell a length of time in hours and minutes: 400 is ``6:40``."""
    return f"{minutes // 60}:{minutes % 60:02}"


def _hours_and_minutes(minutes: int) -> str:
    return duration_text(minutes).zfill(5)
