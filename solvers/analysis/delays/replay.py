"""Drive a plan through sampled days. It needs NumPy alone, so no page waits for a compiler."""

from typing import NamedTuple

import numpy as np

from ....model import Problem
from ....model.gates import Gates
from ....model.problem import Ints
from ....model.times import Times, first_trips, time_shifts
from .sampling import Delays, Factors

# Days go in blocks, so small that a step stays in the cache and the gates' factors in memory.
_STEP_CELLS = 2**15  # A count over a block must also fit in 16 bits.
_GATE_CELLS = 2**22


class Totals(NamedTuple):
    """Totals over all sampled days.

    Attributes
    ----------
    late
        Per trip, in the order of `Times`: the days on which it was late.
    late_squares
        The sum of the square of each day's late trips.
    terminal_min
        The minutes between arriving at a terminal and leaving it.
    shifts, overruns
        The shifts that were driven, and those of them that lasted too long.
    """

    late: Ints
    late_squares: int
    terminal_min: float
    shifts: int
    overruns: int


class _Step(NamedTuple):
    """The n-th trip of each truck that has one. Trucks with more trips come first.

    Moments count from when each trip is planned to leave the yard, so single precision is enough.

    Attributes
    ----------
    trip, gate
        Indices into `Times`, and into the gates that the plan books.
    minutes
        Five columns: the drive, the gate wait plus the handling, the first minute of admission, the
        last that is on time, and the latest return that lets the next trip start as planned.
    begins_shift, ends_shift
        The trucks, by row, whose trip does so.
    overrun_from
        For each of ``ends_shift``: the return that ends a punctually begun shift at its limit.
    """

    trip: Ints
    gate: Ints
    minutes: np.ndarray
    begins_shift: Ints
    ends_shift: Ints
    overrun_from: np.ndarray


def replay(
    problem: Problem, gates: Gates, times: Times, delays: Delays, factors: Factors, days: int
) -> Totals:
    """Drive the trips of a valid plan, of which there is at least one, on each of ``days``."""
    steps = _steps(problem, gates, times, delays)
    trucks, booked = len(steps[0].trip), max(int(step.gate.max()) for step in steps) + 1
    block = max(min(max(_STEP_CELLS // trucks, 32), _GATE_CELLS // booked), 1)
    late, late_squares, terminal_min, overruns = np.zeros_like(times.start), 0, 0.0, 0
    for done in range(0, days, block):
        width = min(block, days - done)
        queue = factors.terminal(booked, width)
        behind, shift_behind = np.zeros((2, trucks, width), np.float32)
        late_by_truck = np.zeros((trucks, width), np.int32)
        for step in steps:
            rows = len(step.trip)
            drive, stay, admitted_from, due, back_by = step.minutes
            shift_behind[step.begins_shift] = behind[step.begins_shift]
            # Working in place saves a fifth of the time.
            arrival, back = drives = factors.drive(2, rows, width)
            drives *= drive
            arrival += behind[:rows]
            is_late = arrival > due
            at_terminal = factors.terminal(rows, width)
            at_terminal *= queue[step.gate]
            at_terminal *= stay
            admitted = np.maximum(arrival, admitted_from)
            back += admitted
            back += at_terminal
            behind = np.maximum(back, back_by)
            behind -= back_by

            late[step.trip] += is_late.view(np.uint8).sum(axis=1, dtype=np.uint16)
            late_by_truck[:rows] += is_late
            admitted -= arrival
            terminal_min += float(admitted.sum()) + float(at_terminal.sum())
            if len(ends := step.ends_shift):
                overruns += np.count_nonzero(back[ends] - shift_behind[ends] > step.overrun_from)
        late_squares += int((late_by_truck.sum(axis=0, dtype=np.int64) ** 2).sum())
    shifts = days * sum(len(step.ends_shift) for step in steps)
    return Totals(late, late_squares, terminal_min, shifts, int(overruns))


def _steps(problem: Problem, gates: Gates, times: Times, delays: Delays) -> list[_Step]:
    windows = np.array([(order.opens_min, order.closes_min) for order in problem.orders])
    periods = gates.begins.take(times.gate), gates.ends.take(times.gate)
    admission = delays.admission(*periods, *windows[times.order].T)
    pause, overrun_from = np.zeros((2, len(times.start)), np.int64)
    begins_shift, ends_shift = np.zeros((2, len(times.start)), bool)
    if drivers := problem.drivers:
        shifts = time_shifts(drivers, times)
        pause[shifts.after_break] = drivers.break_min or 0
        pause[shifts.first_trip] = drivers.rest_min
        begins_shift[shifts.first_trip] = ends_shift[shifts.last_trip] = True
        overrun_from[shifts.last_trip] = shifts.start + drivers.shift_min
    moments = np.array([*admission, np.roll(times.start - pause, -1), overrun_from]) - times.leave
    columns = times.arrive - times.leave, times.gate_wait + times.handling, *moments
    minutes = np.array(columns, np.float32)[:, :, None]
    gate = np.unique(times.gate, return_inverse=True)[1]

    first = np.flatnonzero(first_trips(times.truck))
    length = np.diff(first, append=len(times.truck))
    longest_first = np.argsort(-length, kind="stable")
    first, length = first[longest_first], length[longest_first]
    steps = []
    for position in range(length[0]):
        trip = first[length > position] + position
        begins, ends = np.flatnonzero(begins_shift[trip]), np.flatnonzero(ends_shift[trip])
        steps.append(
            _Step(trip, gate[trip], minutes[:-1, trip], begins, ends, minutes[-1, trip[ends]])
        )
    return steps
