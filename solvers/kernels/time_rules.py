"""When a truck may start a trip. Every solver that builds routes asks here.

A slot gives the range of a trip's starts. What is left is that a truck makes one trip at a time,
within its hours on the roster, and that its driver keeps rules 8 and 9. There are two ways to ask:

- To add trips at the end of a route, follow a `Duty` with `earliest_start` and `advance`. On a
  roster, begin with `first_duty` and ask `earliest_on_roster`.
- To fill the middle of a route, take the `FreeTime` of a shift and narrow it by the trips that
  stay, with `fit_first` and `fit_last`. Any trips that fit into what is left make a valid route,
  if their starts are `within_hours`.
"""

from typing import NamedTuple

import numpy as np

from ...model import Drivers
from ...model.slots import DUAL_EXPORT, Ints
from ..core.costs import CostedSlots
from ..core.roster import NO_LIMIT, Duty, Roster
from ..core.schedule import Schedule, schedule_of
from .jit import inner


class Hours(NamedTuple):
    """`Drivers` as kernels read them. Where no break is of use, ``work_min`` is the whole shift."""

    shift_min: int = NO_LIMIT
    rest_min: int = 0
    work_min: int = NO_LIMIT
    break_min: int = 0

    @property
    def limited(self) -> bool:
        """Whether there are drivers, as `has_drivers` tells a kernel."""
        return self.shift_min < NO_LIMIT


class FreeTime(NamedTuple):
    """Free minutes of one shift, from ``begin`` to ``end``.

    If ``resume_from`` is after ``begin``, the break is still due. Then each trip is either back by
    ``break_by`` or starts from ``resume_from`` on, with a break between the two kinds.
    """

    begin: int
    end: int
    break_by: int
    resume_from: int


def hours_of(drivers: Drivers | None, end: int) -> Hours:
    """Return the hours that bind when every truck is back by minute ``end``."""
    if drivers is None:
        return Hours()
    shift = min(drivers.shift_min, end)
    rest = min(drivers.rest_min, end + 1)
    work = min(drivers.work_min or shift, shift)
    pause = drivers.break_min or 0
    if work == end:
        return Hours()
    if work == shift or pause >= min(rest, shift):
        return Hours(work, rest, work, 0)
    return Hours(shift, rest, work, pause)


@inner
def has_drivers(hours: Hours) -> bool:
    """Return whether anything limits a shift."""
    return hours.shift_min < NO_LIMIT


@inner
def off_duty() -> Duty:
    """Return the duty of a truck that has made no trip yet."""
    return Duty(-NO_LIMIT, -NO_LIMIT, -NO_LIMIT, -NO_LIMIT)


@inner
def has_roster(roster: Roster) -> bool:
    """Return whether the yard lists its trucks."""
    return len(roster.trucks) > 1


@inner
def first_duty(roster: Roster, pattern: int) -> Duty:
    """Return the duty that the trucks of ``pattern`` start from."""
    fields = roster.duty[pattern]
    return Duty(fields[0], fields[1], fields[2], fields[3])


@inner
def earliest_start(hours: Hours, duty: Duty, not_before: int, duration: int) -> int:
    """Return when the next trip can start: at once, after a break, or else after a rest."""
    start = max(duty.back, not_before)
    if not has_drivers(hours) or start + duration <= duty.work_until:
        return start
    after_break = max(start, duty.back + hours.break_min)
    if duty.back <= duty.break_by and after_break + duration <= duty.shift_until:
        return after_break
    return max(start, duty.back + hours.rest_min)


@inner
def earliest_on_roster(
    hours: Hours, roster: Roster, pattern: int, duty: Duty, not_before: int, duration: int
) -> int:
    """Return the `earliest_start` within the hours of ``pattern``, or else `NO_LIMIT`."""
    if not has_roster(roster):
        return earliest_start(hours, duty, not_before, duration)
    for row in range(roster.first_range[pattern], roster.end_range[pattern]):
        start = earliest_start(hours, duty, max(not_before, roster.ranges[row, 0]), duration)
        if start + duration <= roster.ranges[row, 1]:
            return start
    return NO_LIMIT


@inner
def within_hours(
    roster: Roster, pattern: int, starts: tuple[int, int], duration: int, planned: int
) -> tuple[int, int]:
    """Narrow a trip's first and last start to the pattern's range at the ``planned`` start."""
    row = roster.first_range[pattern]
    if row == roster.end_range[pattern]:
        return NO_LIMIT, -NO_LIMIT
    while row + 1 < roster.end_range[pattern] and roster.ranges[row + 1, 0] <= planned:
        row += 1
    return max(starts[0], roster.ranges[row, 0]), min(starts[1], roster.ranges[row, 1] - duration)


@inner
def hours_between(roster: Roster, pattern: int, begin: int, end: int) -> tuple[int, int]:
    """Return the first and last minute between two at which ``pattern`` is available.

    If there are none, both are ``end``.
    """
    first = end
    last = end
    for row in range(roster.first_range[pattern], roster.end_range[pattern]):
        if roster.ranges[row, 0] < end and roster.ranges[row, 1] > begin:
            first = min(first, max(roster.ranges[row, 0], begin))
            last = min(roster.ranges[row, 1], end)
    return first, last


@inner
def advance(hours: Hours, duty: Duty, start: int, duration: int) -> Duty:
    """Return the duty after a trip that starts when `earliest_start` says."""
    gap = start - duty.back
    back = start + duration
    work_until = start + hours.work_min
    if gap >= hours.rest_min:
        return Duty(back, work_until, start + hours.shift_min, work_until)
    if gap >= hours.break_min and duty.back <= duty.break_by:
        return Duty(back, min(work_until, duty.shift_until), duty.shift_until, duty.break_by)
    return Duty(back, duty.work_until, duty.shift_until, duty.break_by)


@inner
def whole_shift(hours: Hours, begin: int, end: int) -> FreeTime:
    """Return the window of a shift between two minutes, which are at most ``shift_min`` apart."""
    return FreeTime(begin, end, begin + hours.work_min, end - hours.work_min)


@inner
def latest_end(hours: Hours, duty: Duty) -> int:
    """Return until when the shift that has begun can go on."""
    if hours.break_min and duty.back <= duty.break_by:
        return min(duty.shift_until, duty.break_by + hours.break_min + hours.work_min)
    return max(duty.work_until, duty.back)


@inner
def rest_of_shift(hours: Hours, duty: Duty, end: int) -> FreeTime:
    """Return the window of a shift that has begun, up to an ``end`` no later than `latest_end`."""
    if end <= max(duty.work_until, duty.back):
        return FreeTime(min(duty.back, end), end, end, 0)
    resume_from = max(end - hours.work_min, duty.back + hours.break_min)
    return FreeTime(duty.back, end, duty.break_by, resume_from)


@inner
def break_due(free_time: FreeTime) -> bool:
    """Return whether the shift's break must lie in ``free_time``."""
    return free_time.resume_from > free_time.begin


@inner
def starts_of(slots: CostedSlots, slot: int, partner: int) -> tuple[int, int]:
    """Return the first and the last start of a trip. Without a partner, give ``slot`` twice."""
    first = max(slots.first_start[slot], slots.first_start[partner])
    return first, min(slots.last_start[slot], slots.last_start[partner])


@inner
def fit_first(
    hours: Hours, free_time: FreeTime, starts: tuple[int, int], duration: int, planned: int
) -> tuple[int, FreeTime]:
    """Start a trip as early in ``free_time`` as can be; return the start, or -1, and what is left.

    The break comes before the trip if it must, or if it fits before the ``planned`` start.
    """
    begin, end, break_by, resume_from = free_time
    first_start, last_start = starts
    start = max(begin, first_start)
    if break_due(free_time):
        if start + duration > break_by or planned >= resume_from:
            start = max(start, resume_from)
        else:
            resume_from = max(resume_from, start + duration + hours.break_min)
    fits = start <= min(last_start, end - duration)
    return start if fits else -1, FreeTime(start + duration, end, break_by, resume_from)


@inner
def fit_last(
    hours: Hours, free_time: FreeTime, starts: tuple[int, int], duration: int, planned: int
) -> tuple[int, FreeTime]:
    """Start a trip as late in ``free_time`` as can be: the mirror image of `fit_first`."""
    begin, end, break_by, resume_from = free_time
    first_start, last_start = starts
    start = min(end - duration, last_start)
    if break_due(free_time):
        if start < resume_from or planned + duration <= break_by:
            start = min(start, break_by - duration)
            resume_from = begin
        else:
            break_by = min(break_by, start - hours.break_min)
    fits = start >= max(first_start, begin)
    return start if fits else -1, FreeTime(begin, start, break_by, resume_from)


def left_shifted(slots: CostedSlots, hours: Hours, schedule: Schedule) -> Schedule:
    """Start each trip as early as it can, which leaves the most slack for delays.

    A trip that begins a shift or may end a break keeps its start, so both stay where they are.
    """
    truck, slot, start = schedule.trips()
    first = slots.first_start[slot]
    duration = slots.duration[slot]
    # The export of a dual trip waits for the import and takes no time, so the two start together.
    paired = np.flatnonzero(slots.kind[slot] == DUAL_EXPORT)
    first[paired] = np.maximum(first[paired], first[paired + 1])
    duration[paired] = 0
    if slots.roster.is_listed:
        first = np.maximum(first, _available_since(slots.roster, schedule.pattern[truck], start))
    if hours.limited:
        gap = start - np.roll(start + duration, 1)
        stays = (np.diff(truck, prepend=-1) != 0) | (gap >= (hours.break_min or hours.rest_min))
        first = np.where(stays, start, first)
    # A start is the work before it plus the longest wait so far, which is a running maximum.
    # Lifting each truck above those before it makes that maximum begin afresh.
    offset = truck * (duration.sum() + first.max(initial=0)) - (duration.cumsum() - duration)
    start = np.maximum.accumulate(first + offset) - offset
    return schedule_of(truck, slot, start, schedule.pattern)


def _available_since(roster: Roster, pattern: Ints, start: Ints) -> Ints:
    """Return when the range of each trip began, or when its truck was back if that is later."""
    begins = roster.ranges[:, 0]
    # Lifting each pattern's ranges by the row of its first keeps all ranges in order.
    firsts = np.unique(roster.first_range)
    lift = firsts[firsts.searchsorted(np.arange(len(begins)), "right") - 1] * NO_LIMIT
    row = (begins + lift).searchsorted(start + roster.first_range[pattern] * NO_LIMIT, "right") - 1
    return np.maximum(begins[row], roster.duty[pattern, 0])
