"""Give each written period its start and end on the `Calendar`, for each day that it holds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from ....model.clock import DAY_MIN
from ... import limits
from ..cells.dates import CLOCK_CHANGE
from ..cells.times import NEXT_DAY, NOON_MIN
from ..tidying.tidy import Period, Periods, Tidy
from .calendar import Calendar, merged

LONGER_PERIODS = "if a period is longer, give its end in a quota table (terminal, from, to, quota)"

_MONTHS_OF_CLOCK_CHANGES = (3, 4, 9, 10, 11)
_SUNDAY = 6
_LIKELY_STEP_MIN = 4 * 60


class Span(NamedTuple):
    """A period on one day. ``period`` is its index among the `Periods` that it was written in."""

    begins: int
    ends: int
    period: int


def place_periods(tidy: Tidy, calendar: Calendar) -> dict[Periods, list[Span]]:
    """Return the spans of each list of periods, in order of time."""
    starts = {each: _starts(each.each, calendar) for each in tidy.all_periods()}
    period_min = tidy.setting("period_min")
    usual = {
        each: period_min
        or _usual_length(each.each, starts[each], any(_recurs(p, calendar) for p in each.each))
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
            first.place._replace(column=None if first.is_heading else first.place.column).fault(
                cause
            )
            continue
        lengths = [
            period.length_min or length
            if periods in exact or period.length_min == period_min
            else _stated_length(period) or length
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


def most_common(lengths: Sequence[int]) -> int | None:
    """Return the commonest length, and of several the first."""
    return Counter(lengths).most_common(1)[0][0] if lengths else None


def _stated_length(period: Period) -> int | None:
    """08:00-08:59 names the last minute of the period, not its end."""
    if (length := period.length_min) is None:
        return None
    return length + (length % 5 == 4 and (period.start.minutes + length) % 5 == 4 and length > 4)


def _usual_length(periods: Sequence[Period], starts: list[int], wraps: bool) -> int | None:
    """Return the length that most periods state, or else their smallest spacing.

    If they may run past midnight, the spacing from the last to the first counts too.
    """
    if stated := list(filter(None, map(_stated_length, periods))):
        return most_common(stated)
    times = set(starts)
    if wraps and times and 0 < max(times) - min(times) < DAY_MIN:
        times.add(min(times) + DAY_MIN)
    return min((later - earlier for earlier, later in pairwise(sorted(times))), default=None)


def _recurs(period: Period, calendar: Calendar) -> bool:
    return not period.start.day and bool(period.weekdays or calendar.repeats)


def _starts(periods: Sequence[Period], calendar: Calendar) -> list[int]:
    """Return each period's start. Times that run past a midnight move to the next day."""
    starts = [calendar.minute(period.start) for period in periods]
    usual = _usual_length(periods, starts, wraps=True) or 1
    taken = set(starts)
    for _, run in groupby(
        range(len(periods)), key=lambda i: (periods[i].start.day, periods[i].weekdays)
    ):
        indices = list(run)
        written = [i for i in indices if periods[i].has_quota]
        drops = [(a, b) for a, b in pairwise(written) if starts[b] < starts[a]]
        for before, after in drops:
            _check_afternoon(periods[after], starts[before], starts[after], taken, usual, calendar)
        if _recurs(periods[indices[0]], calendar):
            continue
        if len(drops) == 1 and starts[written[-1]] < (first := starts[written[0]]):
            before, after = drops[0]
            step = starts[after] + DAY_MIN - starts[before]
            if _is_next_day(periods[after], starts[after], step, usual, calendar):
                for i in indices:
                    starts[i] += DAY_MIN * (starts[i] < first)
        elif calendar.dated_by_windows:
            for i in indices:
                starts[i] += DAY_MIN * _is_next_day(periods[i], starts[i], None, usual, calendar)
    return starts


def _is_next_day(
    period: Period, start: int, step: int | None, usual: int, calendar: Calendar
) -> bool:
    """Whether a period is of use only a day later, ``step`` minutes after the one before it."""
    length = period.length_min or usual
    today, tomorrow = (calendar.meets_a_window(start + day, length) for day in (0, DAY_MIN))
    if tomorrow and not today:
        remark = f"read as {calendar.clock.text(start + DAY_MIN)}, when a window is open"
        period.place.note(remark)
    elif step is not None and step <= max(usual, _LIKELY_STEP_MIN):
        if tomorrow:
            period.place.fault(f"could be on the first day or the next; {NEXT_DAY}")
        else:
            period.place.note(f"read as the first day's; {NEXT_DAY}")
    elif tomorrow:
        remark = f"read as {calendar.clock.text(start)}, though a window is open a day later too"
        period.place.note(f"{remark}; for both days, set repeat_daily to yes")
    return tomorrow and not today


def _check_afternoon(
    period: Period, before: int, start: int, starts: set[int], usual: int, calendar: Calendar
) -> None:
    """Periods come in any order, so 2:00 after 12:00 is that morning, but may not mean it."""
    later, length = start + NOON_MIN, period.length_min or usual
    if not 60 <= start % DAY_MIN < NOON_MIN or later <= before or later in starts:
        return
    morning, afternoon = map(calendar.clock.time_of_day, (start, later))
    if calendar.meets_a_window(later, length) and not calendar.meets_a_window(start, length):
        cause = f"{morning} lies outside every window, but {afternoon} would lie inside one"
        period.place.fault(f"{cause}; write {afternoon}, or {NEXT_DAY}")
    elif later - before <= _LIKELY_STEP_MIN and before % DAY_MIN < NOON_MIN + 60:
        period.place.note(f"read as {morning} in the morning; for the afternoon, write {afternoon}")


def _on_their_days(
    periods: Sequence[Period], spans: list[Span], calendar: Calendar
) -> Iterator[Span]:
    if calendar.first_day is None and len({period.weekdays for period in periods}) > 1:
        periods[0].place.fault("weekdays need a calendar; set starts_at to the first day's date")
    for span in spans:
        period = periods[span.period]
        if not _recurs(period, calendar):
            yield span
            continue
        for midnight in calendar.midnights(period.weekdays, 0, calendar.last_cut_off_min):
            yield Span(span.begins + midnight, span.ends + midnight, span.period)


def _refuse_repeats(periods: Sequence[Period], spans: list[Span], calendar: Calendar) -> None:
    first: dict[object, int] = {}
    for begins, ends, index in spans:
        period = periods[index]
        key = begins, ends, period.weekdays, period.has_quota, _recurs(period, calendar)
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
            spell = clock.time_of_day if _recurs(first, calendar) else clock.text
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
