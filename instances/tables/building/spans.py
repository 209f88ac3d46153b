"""Give each written period its start and end on the `Calendar`, for each day that it holds.

A time with no date may mean the next day or the afternoon, so that is noted or refused.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import groupby, pairwise
from operator import add
from typing import NamedTuple

from ....model.clock import DAY_MIN
from ... import limits
from ...problem_format import merged
from ..cells.dates import CLOCK_CHANGE
from ..cells.times import NEXT_DAY, NOON_MIN
from ..tidying.tidy import Period, Periods, Tidy
from .calendar import Calendar, Range

_LIKELY_STEP_MIN = 4 * 60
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

    @property
    def range(self) -> Range:
        """Its start and end."""
        return self.begins, self.ends


def place_periods(tidy: Tidy, calendar: Calendar) -> dict[Periods, list[Span]]:
    """Return the spans of each list of periods, in order of time."""
    starts = {each: _start_minutes(each.each, calendar) for each in tidy.all_periods()}
    period_min = tidy.setting("period_min")
    usual = {
        each: period_min
        or _usual_length(each.each, starts[each], any(map(calendar.recurs, each.each)))
        for each in starts
    }
    fallback = most_common([length for length in usual.values() if length])
    exact = {
        quotas.periods
        for terminal in tidy.terminals
        if "own_periods" in terminal.figures
        for quotas in terminal.quotas
    }
    placed = {}
    count = 0
    for periods, minutes in starts.items():
        if not (length := usual[periods] or fallback):
            cause = "the length of a period cannot be told; give its end, or set period_min"
            first = periods.each[0]
            (first.place._replace(column=None) if first.is_heading else first.place).fault(cause)
            continue
        lengths = []
        for period in periods.each:
            as_written = periods in exact or period.length_min == period_min
            lengths.append((period.length_min if as_written else period.meant_length_min) or length)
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
            tidy.findings.fault(cause)
            break
    return placed


def _start_minutes(periods: Sequence[Period], calendar: Calendar) -> list[int]:
    """Return each period's start. Times with no date of their own may run past a midnight."""
    starts = [calendar.minute(period.start) for period in periods]
    usual = _usual_length(periods, starts, wraps=True) or 1
    taken = set(starts)
    _note_unused_nights(periods, starts, usual, calendar)
    undated = [i for i, period in enumerate(periods) if not period.has_own_date]
    for (day, _), run in groupby(undated, key=lambda i: (periods[i].day, periods[i].weekdays)):
        indices = list(run)
        written = [i for i in indices if periods[i].has_quota]
        drops = [(a, b) for a, b in pairwise(written) if starts[b] < starts[a]]
        for before, after in drops:
            _check_afternoon(periods[after], starts[before], starts[after], taken, usual, calendar)
        if calendar.recurs(periods[indices[0]]):
            continue
        if len(drops) == 1 and starts[written[-1]] < (first := starts[written[0]]):
            before, after = drops[0]
            step = starts[after] + DAY_MIN - starts[before]
            # Headings leave their row's date only by running straight on through midnight.
            may_move = day is None or step <= usual
            if may_move and _is_next_day(periods[after], starts[after], step, usual, calendar):
                for i in indices:
                    if starts[i] < first:
                        starts[i] += DAY_MIN
        elif calendar.dated_by_windows:
            for i in indices:
                if _is_next_day(periods[i], starts[i], None, usual, calendar):
                    starts[i] += DAY_MIN
    return starts


def _usual_length(periods: Sequence[Period], starts: list[int], wraps: bool) -> int | None:
    """Return the length that most periods state, or else their smallest spacing.

    If they may run past midnight, the spacing from the last to the first counts too.
    """
    in_order = (periods[i] for i in sorted(range(len(periods)), key=starts.__getitem__))
    if stated := list(filter(None, (period.meant_length_min for period in in_order))):
        return most_common(stated)
    times = set(starts)
    if wraps and times and 0 < max(times) - min(times) < DAY_MIN:
        times.add(min(times) + DAY_MIN)
    return min((later - earlier for earlier, later in pairwise(sorted(times))), default=None)


def most_common(lengths: Sequence[int]) -> int | None:
    """Return the commonest length, and of several the first."""
    return Counter(lengths).most_common(1)[0][0] if lengths else None


def _note_unused_nights(
    periods: Sequence[Period], starts: list[int], usual: int, calendar: Calendar
) -> None:
    """A night that is listed under its evening's date is read as written, a day too early."""
    lengths = [period.meant_length_min or usual for period in periods]
    last_ends = set(map(add, starts, lengths)) - set(starts)
    for period, start, length in zip(periods, starts, lengths, strict=True):
        meant = start + DAY_MIN
        is_early = period.has_own_date and meant in last_ends and start % DAY_MIN < NOON_MIN / 2
        if is_early and _is_open_only_at(meant, start, length, calendar):
            remark = f"read as {calendar.clock.text(start)}, when no window is open"
            period.place.note(f"{remark}; {NEXT_DAY}")


def _is_open_only_at(start: int, other: int, length: int, calendar: Calendar) -> bool:
    """Whether a period meets a window if it has this start, and none if it has the other."""
    return calendar.meets_a_window(start, length) and not calendar.meets_a_window(other, length)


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
    later = start + NOON_MIN
    length = period.length_min or usual
    if not 60 <= start % DAY_MIN < NOON_MIN or later <= before or later in starts:
        return
    morning, afternoon = map(calendar.clock.time_of_day, (start, later))
    if _is_open_only_at(later, start, length, calendar):
        cause = f"{morning} lies outside every window, but {afternoon} would lie inside one"
        period.place.fault(f"{cause}; write {afternoon}, or {NEXT_DAY}")
    elif later - before <= _LIKELY_STEP_MIN and before % DAY_MIN < NOON_MIN + 60:
        period.place.note(f"read as {morning} in the morning; for the afternoon, write {afternoon}")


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
    offered = merged(span.range for span in spans if periods[span.period].has_quota)
    for (_, begins), (ends, _) in pairwise(offered):
        changes_clocks = ends - begins == 60 and _may_change_clocks(begins, calendar)
        if changes_clocks or first.is_heading or not first.length_min:
            clock = calendar.clock
            spell = clock.time_of_day if calendar.recurs(first) else clock.text
            what = "column" if first.is_heading else "row"
            times = f"{spell(begins)} to {spell(ends)}"
            remark = f"gap: no {what} gives a quota from {times}, so no places"
            if changes_clocks:
                remark += f"; {CLOCK_CHANGE}"
            elif not first.length_min and begins // DAY_MIN >= ends // DAY_MIN:
                remark += f"; {LONGER_PERIODS}"
            first.place.table.note(remark)


def _may_change_clocks(minute: int, calendar: Calendar) -> bool:
    """Whether a time is early on a Sunday in spring or autumn."""
    if calendar.first_day is None or minute % DAY_MIN >= 4 * 60 or minute > limits.HORIZON_MIN:
        return False
    day = calendar.first_day + timedelta(days=minute // DAY_MIN)
    return day.weekday() == _SUNDAY and day.month in _MONTHS_OF_CLOCK_CHANGES
