"""The first day, and the days that times without a date belong to.

All minutes here count from the midnight with which the first day begins.
"""

from bisect import bisect_right
from datetime import date, timedelta

from ....model.clock import DAY_MIN, Clock, Moment
from ... import limits
from ...problem_format import merged
from ..cells.dates import EVERY_DAY, Weekdays
from ..tidying.tidy import USUAL_APPOINTMENT_MIN, Appointment, OrderRow, Period, Tidy

Range = tuple[int, int]


class Calendar:
    """Puts a file's times on one line of minutes.

    Attributes
    ----------
    start_min
        The time in ``starts_at``, if it has one.
    dated_by_windows
        Whether only the windows date the periods, so that each goes on the day when it can be used.
    has_recurring
        Whether any period `recurs`.
    windows
        The times at which any window is open. A dated appointment stands for its order's window.
    """

    def __init__(self, tidy: Tidy) -> None:
        start = tidy.setting("starts_at")
        periods = [period for each in tidy.all_periods() for period in each.each]
        ends = [end for order in tidy.orders for end in _window(order)]
        moments = [end for end in ends if isinstance(end, Moment)]
        self.repeats: bool = bool(tidy.setting("repeat_daily"))
        self.has_recurring = any(map(self.recurs, periods))
        set_day = {start.day} if start and start.day else set()
        period_days = {period.start.day for period in periods if period.start.day}
        window_days = {moment.day for moment in moments if moment.day}
        yard_days = {each.opens.day for each in tidy.yard_hours if each.opens.day}
        roster_days = {row.hours.opens.day for row in tidy.roster if row.hours.opens.day}
        held = [order.appointment for order in tidy.orders if order.appointment]
        held_days = {each.start.day for each in held if each.start and each.start.day}
        openings = (order.opens.value for order in tidy.orders if order.opens)
        opening_days = {each.day for each in openings if isinstance(each, Moment) and each.day}
        days = set_day or (period_days and period_days | held_days) or window_days
        days = days or yard_days or roster_days or opening_days
        if self.has_recurring and period_days and not set_day:
            days = period_days | window_days  # The dated periods need not be the first.
        self.first_day: date | None = min(days, default=None)
        self.clock = Clock(Moment(self.first_day, 0))
        self.start_min: int | None = start.minutes if start else None
        if len(days) > 1:
            _refuse_undated(held)
        if period_days and self.first_day in held_days - period_days - set_day:
            tidy.note(
                f"the plan starts on {self.first_day}, before the first dated quota, for an "
                "appointment that is held; if that was missed, clear it"
            )
        self.dated_by_windows = bool(window_days and not set_day and not period_days)
        minutes = [self.minute(end, self.start_min or 0) for end in ends]
        windows = zip(minutes[::2], minutes[1::2], strict=True)
        self.windows = merged((min(opens, closes), closes) for opens, closes in windows)
        self.last_cut_off_min = max(minutes[1::2], default=0)
        undated = next((p for p in periods if not (p.start.day or p.weekdays)), None)
        if undated and not self.repeats and not set_day:
            self._refuse_ambiguous(undated, [m for m in moments if m.day])
        has_undated_periods = undated and not self.repeats and not self.dated_by_windows
        has_undated_times = has_undated_periods or not all(moment.day for moment in moments)
        if has_undated_times and len(days | period_days | window_days) > 1:
            tidy.note(f"took the times that have no date to count from 00:00 on {self.first_day}")

    def minute(self, time: Moment | int, origin_min: int = 0) -> int:
        """Return the minute of a moment, or of a number of minutes after ``origin_min``."""
        return self.clock.minute(time) if isinstance(time, Moment) else origin_min + time

    def midnight(self, day: date) -> int:
        """Return the minute with which a day begins."""
        return self.clock.minute(Moment(day, 0))

    def recurs(self, period: Period) -> bool:
        """Whether a period holds every day, or on some weekdays."""
        return not period.start.day and bool(period.weekdays or self.repeats)

    def meets_a_window(self, start_min: int, length_min: int) -> bool:
        """Whether any window is open for some of that time."""
        return overlaps(self.windows, start_min, start_min + length_min)

    def midnights(self, weekdays: Weekdays | None, first_min: int, last_min: int) -> list[int]:
        """Return the start of each such day between two times. With no dates, all days count."""
        first = first_min // DAY_MIN
        last = min(last_min, first_min + limits.HORIZON_MIN + 2 * DAY_MIN)
        midnights = range(first * DAY_MIN, max(last, first * DAY_MIN + 1), DAY_MIN)
        if self.first_day is None:
            return list(midnights)
        wanted = weekdays or EVERY_DAY
        weekday = self.first_day.weekday()
        return [each for each in midnights if (weekday + each // DAY_MIN) % 7 in wanted]

    def _refuse_ambiguous(self, undated: Period, dated: list[Moment]) -> None:
        minutes = [self.minute(moment) for moment in dated]
        if minutes and max(minutes) - min(minutes) > DAY_MIN:
            span = f"{self.clock.text(min(minutes))} to {self.clock.text(max(minutes))}"
            undated.place.fault(
                f"the quotas have no dates, but the windows run from {span}, so it is ambiguous "
                "which days they are for; set repeat_daily to yes if they hold every day, or set "
                "starts_at to the date of the one day to plan"
            )


def _refuse_undated(held: list[Appointment]) -> None:
    for each in held:
        if each.start and not each.start.day:
            advice = "add its date, or set starts_at to the day of the times that have none"
            each.place.fault(f"has no date, but the tables cover several days; {advice}")


def _window(order: OrderRow) -> tuple[Moment | int, Moment | int]:
    """With no opening, a closing at midnight counts for the day that it ends."""
    if (held := order.appointment) and held.start and (held.start.day or not order.closes):
        length_min = held.length_min or USUAL_APPOINTMENT_MIN
        return held.start, Moment(held.start.day, held.start.minutes + length_min)
    assert order.closes is not None
    closes = order.closes.value
    if order.opens:
        return order.opens.value, closes
    if isinstance(closes, Moment) and closes.day and not closes.minutes:
        closes = Moment(closes.day - timedelta(days=1), DAY_MIN)
    return 0, closes


def overlaps(ranges: list[Range], begins: int, ends: int) -> bool:
    """Whether any of some `merged` ranges has a minute in common with this one."""
    index = bisect_right(ranges, begins, key=lambda each: each[1])
    return index < len(ranges) and ranges[index][0] < ends
