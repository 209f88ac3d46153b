"""When the trips of a route start: as early as they can, which leaves the most room for delays."""

from typing import NamedTuple

import numpy as np

from .....model import Problem, Slots
from .....model.slots import Ints, lead_times, period_tables
from ....core.schedule import Schedule
from ....kernels.jit import inner
from ....kernels.time_rules import (
    Hours,
    advance,
    break_due,
    earliest_start,
    has_drivers,
    hours_of,
    off_duty,
    shift_window,
)
from ..sampling import Delays, Floats

_MOST_POSTPONEMENTS = 3


class Bookings(NamedTuple):
    """The slots, and what the search for steady plans must know besides.

    Attributes
    ----------
    first_slot
        Per order, and one more: its slots begin here.
    soonest
        Per slot: the earliest start. One before ``first_start`` plans a wait at the terminal.
    drive, admitted_from, due
        Per slot: the one-way drive, the first minute of admission and the last that is on time.
    """

    slots: Slots
    hours: Hours
    loading_min: int
    first_slot: Ints
    soonest: Ints
    drive: Ints
    admitted_from: Floats
    due: Floats


def bookings_of(problem: Problem, slots: Slots, delays: Delays) -> Bookings:
    """Extend ``slots``, of which there is at least one."""
    drive = lead_times(problem, slots) - problem.yard.loading_min
    cell = slots.gate_terminal[slots.gate], slots.period
    begins, ends = (table[cell] for table in period_tables(problem))
    opens, closes = np.array([(o.opens_min, o.closes_min) for o in problem.orders])[slots.order].T
    admitted_from, due = delays.admission(begins, ends, opens, closes).astype(np.float32)
    # To be admitted at the first minute, a truck allows for the grace and for a slowish drive.
    early = delays.drive_cv * drive + np.maximum(begins, opens) - admitted_from
    yard_opens = np.array([hours[0] for hours in problem.yard.open_min or [(0, 0)]])
    opened = yard_opens[np.searchsorted(yard_opens, slots.first_start, "right") - 1]
    return Bookings(
        slots=slots,
        hours=hours_of(problem.drivers, int((slots.last_start + slots.duration).max())),
        loading_min=problem.yard.loading_min,
        first_slot=np.searchsorted(slots.order, np.arange(len(slots.containers) + 1)),
        soonest=np.maximum(slots.first_start - early.astype(np.int64), opened.clip(0)),
        drive=drive,
        admitted_from=admitted_from,
        due=due,
    )


@inner
def planned_back(slots: Slots, slot: int, start: int) -> int:
    """Return when a trip is back, after any wait at the terminal."""
    return max(start, slots.first_start[slot]) + slots.duration[slot]


@inner
def time_route(bookings: Bookings, routes: Schedule, row: int) -> bool:
    """Start each trip as early as it can, and return whether the route is valid.

    With drivers, no trip starts before its entry in ``routes.start``. If a trip would end too late
    for the driver, the start of the shift, or of the work since the break, is postponed as much.
    """
    slots, hours = bookings.slots, bookings.hours
    for _ in range(_MOST_POSTPONEMENTS + 1):
        duty, began_shift, began_work, missing = off_duty(), 0, 0, 0
        for position in range(routes.length[row]):
            slot = int(routes.slot[row, position])
            ready = max(duty.back, bookings.soonest[slot])
            if has_drivers(hours):
                ready = max(ready, routes.start[row, position])
            if ready > slots.last_start[slot]:
                return False
            back = planned_back(slots, slot, ready)
            if back - ready > hours.work_min:  # The wait would make the trip too long for a driver.
                ready = back - hours.work_min
            start = earliest_start(hours, duty, ready, back - ready)
            if start > slots.last_start[slot]:
                late_shift = back > duty.shift_until
                missing = back - (duty.shift_until if late_shift else duty.work_until)
                routes.start[row, began_shift if late_shift else began_work] += missing
                break
            routes.start[row, position], before = start, duty
            duty = advance(hours, duty, start, planned_back(slots, slot, start) - start)
            began_shift = position if duty.shift_until != before.shift_until else began_shift
            began_work = position if duty.work_until != before.work_until else began_work
        if not missing:
            return True
    return False


@inner
def mark_pauses(bookings: Bookings, routes: Schedule, row: int, pause: Ints) -> None:
    """Note before each trip of a valid route the rest or break that even a late driver takes."""
    slots, hours, length = bookings.slots, bookings.hours, routes.length[row]
    slot, start, first = routes.slot[row], routes.start[row], 0
    for last in range(length):
        pause[row, last], end = 0, planned_back(slots, slot[last], start[last])
        if last + 1 < length and start[last + 1] - end < hours.rest_min:
            continue
        pause[row, first], shift = hours.rest_min, shift_window(hours, start[first], end)
        for after in range(first + 1, last + 1 if break_due(shift) else 0):
            back = planned_back(slots, slot[after - 1], start[after - 1])
            if start[after] >= max(shift.resume_from, back + hours.break_min):
                pause[row, after] = hours.break_min
                break
        first = last + 1
