"""Give a generated instance held appointments, and a roster that is drawn around a plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from ..model import Drivers, Problem, RosteredTruck, Solution, Trip, check
from ..model.clock import DAY_MIN
from ..model.problem import Ranges
from . import limits
from .synthetic_quotas import Booking, spread_bookings
from .synthetic_yards import Dice

_HALF_HOUR = 30
_DUTY_HOURS = 5, 6, 8, 8, 9, 9, 10, 10, 11, 12


def with_appointments(dice: Dice, problem: Problem) -> Problem:
    """Let 10 to 30% of the containers hold appointments, as orders of their own."""
    share = dice.between(10, 30) / 100
    held = Counter(each[:2] for each in spread_bookings(problem) if dice.random() < share)
    orders = list(problem.orders)
    for (index, period), count in sorted(held.items()):
        order = orders[index]
        booked_min = problem.periods_of(problem.terminal_of(order))[period]
        if count == order.containers:
            orders[index] = replace(order, booked_min=booked_min)
        elif len(orders) < limits.ORDERS:
            orders[index] = replace(order, containers=order.containers - count)
            name = f"{order.name} in period {period + 1}"
            orders.append(replace(order, name=name, containers=count, booked_min=booked_min))
    return replace(problem, orders=tuple(orders))


def with_roster(
    dice: Dice, problem: Problem, booked: Sequence[Booking], drivers: Drivers
) -> Problem:
    """Give each trip to the truck that can start it first, or to a new one with hours to suit."""
    days = ceil(problem.horizon_min / DAY_MIN)
    duties = _Duties(drivers)
    roster = []
    trips = []
    for booking in sorted(booked, key=lambda each: each.first_start + each.last_start):
        while (found := duties.take(booking)) is None:
            hours = _hours_around(dice, booking, days)
            roster.append(RosteredTruck(f"T-{101 + len(roster)}", available_min=hours))
            duties.add(len(roster), hours)
        truck, start = found
        trips.append(Trip(truck, problem.orders[booking.order].name, booking.period + 1, start))
    problem = replace(problem, yard=replace(problem.yard, roster=tuple(roster)))
    assert check(problem, Solution(problem.name, tuple(trips))).valid
    return problem


def _hours_around(dice: Dice, booking: Booking, days: int) -> Ranges:
    """Draw the same hours for every day, but for one day off in three or more."""
    begins = max(booking.first_start // _HALF_HOUR - dice.between(0, 3), 0) * _HALF_HOUR
    needed = ceil((booking.first_start + booking.duration - begins) / _HALF_HOUR) * _HALF_HOUR
    length = max(60 * dice.pick(_DUTY_HOURS), needed)
    today, begins = divmod(begins, DAY_MIN)
    day_off = (today + dice.between(1, days - 1)) % days if days >= 3 else None
    starts = (day * DAY_MIN + begins for day in range(days) if day != day_off)
    return tuple((start, start + length) for start in starts)


class _Duties:
    """The ranges in which the trucks are available. Each holds one shift, filled in order of time.

    A range lasts at most 12 hours and recurs after 24, so the drivers are rested in between.
    """

    def __init__(self, drivers: Drivers) -> None:
        self._drivers = drivers
        fields = "truck", "free", "ends", "break_due", "trips", "had_break"
        self._rows = np.zeros(0, [(name, np.int64) for name in fields])

    def add(self, truck: int, hours: Ranges) -> None:
        rows = [(truck, begins, ends, ends, 0, False) for begins, ends in hours]
        self._rows = np.append(self._rows, np.array(rows, self._rows.dtype))

    def take(self, booking: Booking) -> tuple[int, int] | None:
        """Return the truck that takes a trip and its start, or None if none can."""
        rows = self._rows
        starts = np.maximum(rows["free"], booking.first_start)
        needs_break = starts + booking.duration > rows["break_due"]
        starts = np.maximum(starts, rows["free"] + needs_break * (self._drivers.break_min or 0))
        fits = (starts <= booking.last_start) & (starts + booking.duration <= rows["ends"])
        able = np.flatnonzero(fits & ~(needs_break & (rows["had_break"] > 0)))
        if not len(able):
            return None
        chosen = able[starts[able].argmin()]
        row = rows[chosen]
        start = int(starts[chosen])
        if not row["trips"]:
            row["ends"] = min(row["ends"], start + self._drivers.shift_min)
        if not row["trips"] or needs_break[chosen]:
            row["break_due"] = start + self._drivers.longest_trip_min
        row["had_break"] |= needs_break[chosen]
        row["free"] = start + booking.duration
        row["trips"] += 1
        return int(row["truck"]), start
