"""Give each written period its start and end on the `Calendar`, for each day that it holds."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from ....model.clock import DAY_MIN
from ... import limits
from ..cells.dates import CLOCK_CHANGE
from ..cells.times import NEXT_DAY
from ..tidying.tidy import Period, Periods, Tidy
from .calendar import Calendar, merged
from .starts import most_common, start_minutes, usual_length

LONGER_PERIODS = "if a period is longer, give its end in a quota table (terminal, from, to, quota)"

_MONTHS_OF_CLOCK_CHANGES = (3, 4, 9, 10, 11)
_SUNDAY = 6


class Span(NamedTuple):
    """A period on one day.

    Attributes
    ----------
    period
        Its index among the `Periods` that it was written in.
    recurs_on
        If that period recurs, the midnight of the day that it is listed under, on the `Calendar`.
    """

    begins: int
    ends: int
    period: int
    recurs_on: int | None = None


def place_periods(tidy: Tidy, calendar: Calendar) -> dict[Periods, list[Span]]:
    """Return the spans of each list of periods, in order of time."""
    starts = {each: start_minutes(each.each, calendar) for each in tidy.all_periods()}
    period_min = tidy.setting("period_min")
    usual = {
        each: period_min
        or usual_length(each.each, starts[each], any(map(calendar.recurs, each.each)))
        for each in starts
    }
    fallback = most_common([length for length in usual.values() if length])
    exact = {
        quotas.periods
        for terminal in tidy.terminals
        if "own_periods" in terminal.figures
        for quotas in terminal.quotas
    }
    placed, count = {}, 0
    for periods, minutes in starts.items():
        if not (length := usual[periods] or fallback):
            cause = "the length of a period cannot be told; give its end, or set period_min"
            first = periods.each[0]
            (first.place._replace(column=None) if first.is_heading else first.place).fault(cause)
            continue
        lengths = [
            period.length_min or length
            if periods in exact or period.length_min == period_min
            else period.meant_length_min or length
            for period in periods.each
        ]
        spans = [Span(start, start + lengths[i], i) for i, start in enumerate(minutes)]
        _refuse_repeats(periods.each, spans, calendar)
        _note_gaps(periods.each, spans, calendar)
        if period_min and periods not in exact and max(lengths, default=0) > period_min:
            periods.each[lengths.index(max(lengths))].place.note(
                f"is one period of {max(lengths)} minutes, though period_min is {period_min}; "
                "its quota is for all of it"
            )
        placed[periods] = sorted(_on_their_days(periods.each, spans, calendar))
        count += len(placed[periods])
        if cause := limits.excess(count, limits.TERMINAL_PERIODS, "quotas"):
            tidy.header.table.findings.fault(cause)
            break
    return placed


def _on_their_days(
    periods: Sequence[Period], spans: list[Span], calendar: Calendar
) -> Iterator[Span]:
    if calendar.first_day is None and len({period.weekdays for period in periods}) > 1:
        periods[0].place.fault("weekdays need a calendar; set starts_at to the first day's date")
    last_min = max(calendar.last_cut_off_min, 1)
    for span in spans:
        period = periods[span.period]
        if not calendar.recurs(period):
            yield span
            continue
        # The night of the day before the first reaches into the plan too.
        for midnight in calendar.midnights(period.weekdays, -DAY_MIN, last_min):
            begins = span.begins + midnight
            ends = span.ends + midnight
            if midnight >= 0 or (ends > 0 and calendar.meets_a_window(begins, ends - begins)):
                yield Span(begins, ends, span.period, midnight)


def _refuse_repeats(periods: Sequence[Period], spans: list[Span], calendar: Calendar) -> None:
    first: dict[object, int] = {}
    for begins, ends, index, _ in spans:
        period = periods[index]
        key = begins, ends, period.weekdays, period.has_quota, calendar.recurs(period)
        if (known := first.setdefault(key, index)) != index:
            advice = CLOCK_CHANGE if _may_change_clocks(begins, calendar) else NEXT_DAY
            where = periods[known].place.seen_from(period.place)
            period.place.fault(f"repeats the period of {where}; {advice}")


def _note_gaps(periods: Sequence[Period], spans: list[Span], calendar: Calendar) -> None:
    """Name the gaps between periods, unless rows with a start and an end show them plainly."""
    first = periods[0]
    offered = merged((s.begins, s.ends) for s in spans if periods[s.period].has_quota)
    for (_, begins), (ends, _) in pairwise(offered):
        changes_clocks = ends - begins == 60 and _may_change_clocks(begins, calendar)
        if changes_clocks or first.is_heading or not first.length_min:
            clock = calendar.clock
            spell = clock.time_of_day if calendar.recurs(first) else clock.text
            what = "column" if first.is_heading else "row"
            remark = (
                f"gap: no {what} gives a quota from {spell(begins)} to {spell(ends)}, so no places"
            )
            is_plain = first.length_min or begins // DAY_MIN < ends // DAY_MIN
            advice = CLOCK_CHANGE if changes_clocks else "" if is_plain else LONGER_PERIODS
            first.place.table.at().note("; ".join(filter(None, (remark, advice))))


def _may_change_clocks(minute: int, calendar: Calendar) -> bool:
    """Whether a time is early on a Sunday in spring or autumn."""
    if calendar.first_day is None or minute % DAY_MIN >= 4 * 60 or minute > limits.HORIZON_MIN:
        return False
    day = calendar.first_day + timedelta(days=minute // DAY_MIN)
    return day.weekday() == _SUNDAY and day.month in _MONTHS_OF_CLOCK_CHANGES
