"""What limits the work of a plan's trucks on a sampled day: their drivers' hours and the roster."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model import Problem
from ....model.problem import Ints
from ....model.times import Times, first_trips, time_shifts

_NEVER = 2**40


class Shifts(NamedTuple):
    """A plan's shifts, with an entry for each row of its `Times`.

    Without drivers, a shift is a truck's trips in one range of the roster.

    Attributes
    ----------
    begins, ends
        Whether the row is the first of a shift, and whether it is the last.
    pause
        The rest or the required break before it, which even a late driver takes.
    shift_until
        For a shift's last row: when a driver who began on time must be back.
    available_until
        The end of the truck's rostered range.
    """

    begins: NDArray[np.bool_]
    ends: NDArray[np.bool_]
    pause: Ints
    shift_until: Ints
    available_until: Ints


def has_shifts(problem: Problem) -> bool:
    """Return whether there are any hours for a truck to overrun."""
    return problem.drivers is not None or has_rostered_hours(problem)


def has_rostered_hours(problem: Problem) -> bool:
    """Return whether a roster gives any truck hours of its own."""
    return any(truck.available_min for truck in problem.yard.roster or ())


def shifts_of(problem: Problem, times: Times) -> Shifts:
    """Return the shifts of a valid plan."""
    available_until = _available_until(problem, times)
    begins, ends = np.zeros((2, len(times.start)), bool)
    pause = np.zeros_like(times.start)
    shift_until = np.full_like(times.start, _NEVER)
    if drivers := problem.drivers:
        shifts = time_shifts(drivers, times)
        pause[shifts.after_break] = drivers.break_min or 0
        pause[shifts.first_trip] = drivers.rest_min
        begins[shifts.first_trip] = True
        ends[shifts.last_trip] = True
        shift_until[shifts.last_trip] = shifts.start + drivers.shift_min
    else:
        is_new = first_trips(times.truck) | (np.diff(available_until, prepend=0) != 0)
        begins = is_new & (available_until < _NEVER)
        ends = np.roll(is_new, -1) & (available_until < _NEVER)
    return Shifts(begins, ends, pause, shift_until, available_until)


def _available_until(problem: Problem, times: Times) -> Ints:
    """Return when the range of each row ends. Ranges that touch count as one."""
    until = np.full_like(times.start, _NEVER)
    for number, truck in enumerate(problem.yard.roster or (), 1):
        if truck.available_min:
            begins, ends = np.transpose(truck.available_min)
            ends = ends[ends != np.append(begins[1:], _NEVER)]
            own = slice(*times.truck.searchsorted([number, number + 1]))
            until[own] = ends[ends.searchsorted(times.back[own])]
    return until
