"""Choose minute 0 and the grid of periods, which most terminals' periods lie on."""

from math import ceil
from typing import NamedTuple

from ....model.clock import DAY_MIN, Clock, Moment
from ... import limits
from ..cells.times import NEXT_DAY
from ..tidying.tidy import USUAL_APPOINTMENT_MIN, Periods, Tidy
from .calendar import Calendar, Range
from .spans import Span, most_common

_OLDEST_CUT_OFF_MIN = 14 * DAY_MIN
_LONG_DRIVE_MIN = 3 * 60


class Grid(NamedTuple):
    """The instance's clock and grid. ``origin_min`` is minute 0 on the `Calendar`."""

    clock: Clock
    origin_min: int
    period_min: int
    periods: int

    def holds(self, begins: int, ends: int) -> bool:
        """Whether minutes from 0 are one step of the grid, or would be if it were longer."""
        return ends - begins == self.period_min and not begins % self.period_min

    def span(self, begins: int, ends: int) -> str:
        """Spell a range of minutes from 0."""
        return f"{self.clock.text(begins)} to {self.clock.text(ends)}"


def choose_grid(
    tidy: Tidy, calendar: Calendar, placed: dict[Periods, list[Span]], held: list[Range]
) -> Grid:
    """Return the grid, which covers the ``held`` appointments too, or raise an `InputError`."""
    findings = tidy.findings
    spans = [span for each in placed.values() for span in each]
    length = tidy.setting("period_min") or most_common([s.ends - s.begins for s in spans])
    open_ended = [terminal for terminal in tidy.terminals if terminal.has_one_quota]
    if length is None and held and not open_ended:
        length = USUAL_APPOINTMENT_MIN
    if length is None:
        has_periods = any(periods.each for periods in placed)
        tidy.header.fault(
            "none of the periods falls on a day before the last cut-off"
            if has_periods
            else "the length of a period cannot be told; with one quota for all, set period_min"
        )
    if (calendar.start_min or 0) >= DAY_MIN:
        tidy.settings["starts_at"].place.fault("starts_at: must be before 24:00")
    findings.raise_faults()
    assert length is not None
    origin = calendar.start_min
    if origin is None:
        origin = _origin(tidy, spans, length)
        if not open_ended and not tidy.setting("starts_at"):
            origin = _before_passed_cut_offs(tidy, calendar, origin, length)
    last = max((ends for _, ends, *_ in (*spans, *held)), default=0)
    if open_ended:
        last = max(last, calendar.last_cut_off_min)
    periods = tidy.setting("periods") or max(1, ceil((last - origin) / length))
    if cause := limits.excess(length * periods, limits.HORIZON_MIN, "minutes in the horizon"):
        if given := tidy.settings.get("periods"):
            given.place.fault(cause)
        else:
            first, final = map(calendar.clock.text, (origin, last))
            tidy.header.fault(f"the periods run from {first} to {final}: {cause}")
    elif cause := limits.excess(len(tidy.terminals) * periods, limits.TERMINAL_PERIODS, "quotas"):
        findings.fault(cause)
    findings.raise_faults()
    grid = Grid(Clock.starting(calendar.clock.text(origin)), origin, length, periods)
    ends_are_given = all(p.length_min for periods in placed for p in periods.each)
    if (open_ended or not ends_are_given) and not {"period_min", "periods"} <= tidy.settings.keys():
        span = grid.span(0, periods * length)
        tidy.note(f"inferred {periods} periods of {length} minutes, {span}")
    return grid


def from_minute_0(
    periods: Periods, spans: list[Span], grid: Grid, calendar: Calendar
) -> list[Span]:
    """Return the spans in minutes from 0, without what lies before ``starts_at``."""
    origin = grid.origin_min
    for span in spans:
        if span.begins >= origin:
            break
        period = periods.each[span.period]
        start = grid.clock.text(0)
        if period.start.day or period.weekdays or calendar.repeats:
            period.place.table.note(f"left out the places before starts_at, {start}")
        else:
            period.place.fault(f"is before starts_at, {start}; {NEXT_DAY}")
    return [
        span._replace(begins=max(span.begins - origin, 0), ends=span.ends - origin)
        for span in spans
        if span.ends > origin
    ]


def _origin(tidy: Tidy, spans: list[Span], length: int) -> int:
    """Return the first day's earliest time on the grid, or midnight if trucks need that.

    Midnight may put every terminal off the grid, which a table with the paper's rules alone is
    spared, since not every solver knows own periods.
    """
    starts = [span.begins for span in spans if span.ends - span.begins == length]
    origin = min(starts, default=0) % length % DAY_MIN
    lead = min((span.begins for span in spans), default=0) - origin
    by_row = any(not periods.each[0].is_heading for periods in tidy.all_periods() if periods.each)
    return 0 if lead < (_LONG_DRIVE_MIN if by_row or tidy.yard_hours else 0) else origin


def _before_passed_cut_offs(tidy: Tidy, calendar: Calendar, origin: int, length: int) -> int:
    """Move minute 0 back along the grid to a cut-off that has passed, so outputs can show it."""
    closings = (order.closes.value for order in tidy.orders if order.closes)
    minutes = (calendar.minute(end) for end in closings if isinstance(end, Moment))
    passed = [minute for minute in minutes if -_OLDEST_CUT_OFF_MIN <= minute < 0]
    if not passed or any(o.opens and isinstance(o.opens.value, int) for o in tidy.orders):
        return origin
    return min(passed) - (min(passed) - origin) % length
