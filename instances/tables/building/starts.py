"""When periods start, given that a time with no date may mean the next day or the afternoon."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import add

from ....model.clock import DAY_MIN
from ..cells.times import NEXT_DAY, NOON_MIN
from ..tidying.tidy import Period
from .calendar import Calendar

_LIKELY_STEP_MIN = 4 * 60


def start_minutes(periods: Sequence[Period], calendar: Calendar) -> list[int]:
    """Return each period's start. Times with no date of their own may run past a midnight."""
    starts = [calendar.minute(period.start) for period in periods]
    usual = usual_length(periods, starts, wraps=True) or 1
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
                    starts[i] += DAY_MIN * (starts[i] < first)
        elif calendar.dated_by_windows:
            for i in indices:
                starts[i] += DAY_MIN * _is_next_day(periods[i], starts[i], None, usual, calendar)
    return starts


def usual_length(periods: Sequence[Period], starts: list[int], wraps: bool) -> int | None:
    """Return the length that most periods state, or else their smallest spacing.

    If they may run past midnight, the spacing from the last to the first counts too.
    """
    in_order = (periods[i] for i in sorted(range(len(periods)), key=starts.__getitem__))
    if stated := [length for period in in_order if (length := period.meant_length_min)]:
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
        if period.has_own_date and start + DAY_MIN in last_ends and start % DAY_MIN < NOON_MIN / 2:
            written, meant = start, start + DAY_MIN
            if calendar.meets_a_window(meant, length) and not calendar.meets_a_window(
                written, length
            ):
                remark = f"read as {calendar.clock.text(written)}, when no window is open"
                period.place.note(f"{remark}; {NEXT_DAY}")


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
