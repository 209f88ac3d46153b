"""The checker's own timing of periods, trips and shifts, as arrays. No solver uses this module."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import ceil
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .problem import Drivers, Ints, Problem, Terminal
from .solution import Trip

LARGEST = 2**32
"""The limit on any number in a trip, which keeps all sums within 64 bits."""


class Gates(NamedTuple):
    """Tables with a row a terminal and a column a period. Past its last period, a quota is 0.

    ``import_quota`` has the places that imports take: a terminal's own for them, or its ``quota``.
    """

    begins: Ints
    ends: Ints
    quota: Ints
    drive: Ints
    gate_wait: Ints
    handling: Ints
    import_quota: Ints


class Times(NamedTuple):
    """The fields of `TimedTrip` as columns, by truck and start; orders and terminals by index.

    There is a row for each container. In a dual trip, the import follows the export.

    Attributes
    ----------
    position
        Where the trip stands in the plan, from 0.
    gate
        Its terminal and period, as an index into a flattened table of `Gates`.
    busy_until
        When the truck is back from all its earlier trips; for its first, before any start.
    is_import, is_dual
        Whether the container is an import, and whether its trip carries another.
    """

    position: Ints
    gate: Ints
    busy_until: Ints
    is_import: NDArray[np.bool_]
    is_dual: NDArray[np.bool_]
    truck: Ints
    order: Ints
    terminal: Ints
    period: Ints
    start: Ints
    leave: Ints
    arrive: Ints
    admitted: Ints
    back: Ints
    gate_wait: Ints
    handling: Ints
    unloading: Ints

    @property
    def begins_trip(self) -> NDArray[np.bool_]:
        """Mark one row of each trip: every row but the import of a dual trip."""
        return ~(self.is_dual & self.is_import)

    def part(self, first: int, last: int) -> "Times":
        """Return the trips from ``first`` to ``last``, both included."""
        return Times._make(column[first : last + 1] for column in self)


class ShiftTimes(NamedTuple):
    """A plan's shifts as columns, by truck and start. Trips are indices into its `Times`.

    Attributes
    ----------
    first_trip, last_trip
        The shift's trips, both included.
    after_break
        The trip that follows the first gap to serve as the required break. It is 0 if no break is
        due, or none serves.
    """

    first_trip: Ints
    last_trip: Ints
    start: Ints
    end: Ints
    after_break: Ints


def gate_table(problem: Problem) -> Gates:
    """Return the times and the quota of every terminal in each of its periods."""
    quota, gate_wait, handling = map(problem.by_period, ("quota", "gate_wait_min", "handling_min"))
    begins = np.empty_like(quota)
    drive = np.empty_like(quota)
    begins[:] = np.arange(quota.shape[1]) * problem.period_min
    ends = begins + problem.period_min
    drive.T[:] = [drive_min(problem, terminal) for terminal in problem.terminals]
    for row, terminal in enumerate(problem.terminals):
        if terminal.drive_min is not None:
            drive[row, : len(terminal.quota)] = terminal.drive_min
        if terminal.periods_min is not None:
            own = row, slice(len(terminal.quota))
            begins[own], ends[own] = zip(*terminal.periods_min, strict=True)
    import_quota = problem.by_period("import_quota") if problem.has_imports else quota
    return Gates(begins, ends, quota, drive, gate_wait, handling, import_quota)


def drive_min(problem: Problem, terminal: Terminal) -> int:
    """Return distance over speed, rounded up from exact decimals: 12.3 km at 41 km/h is 18."""
    return _exact_minutes(terminal.distance_km, problem.truck.speed_kmh)


def time_trips(problem: Problem, gates: Gates, trips: Sequence[Trip]) -> Times:
    """Time the trips by equations (7) to (10). Their orders and periods must exist."""
    order_index = {order.name: index for index, order in enumerate(problem.orders)}
    terminal_index = {terminal.name: index for index, terminal in enumerate(problem.terminals)}

    def column(values: Iterable[int]) -> Ints:
        return np.fromiter(values, np.int64, len(trips))

    truck, period, start, wait = (
        column(map(trip_field(name), trips))
        for name in ("truck", "period", "start_min", "terminal_wait_min")
    )
    order = column(map(order_index.__getitem__, map(trip_field("order"), trips)))
    terminal = np.array([terminal_index[o.terminal] for o in problem.orders], np.int64)[order]
    gate = terminal * gates.quota.shape[1] + period - 1
    is_import = np.array([o.is_import for o in problem.orders], bool)[order]
    ties = (is_import, wait, gate) if problem.has_imports else ()
    position = np.lexsort((*ties, start, truck))
    truck, period, start, wait, order, terminal, gate, is_import = (
        each[position] for each in (truck, period, start, wait, order, terminal, gate, is_import)
    )

    joins = np.zeros(len(trips), bool)  # An import that is on the trip of the export before it.
    if problem.has_imports:
        alike = ~np.diff([truck, start, gate, wait]).any(axis=0)
        joins[1:] = alike & is_import[1:] & ~is_import[:-1]
    is_dual = joins | np.roll(joins, -1)
    drive = gates.drive.take(gate)
    gate_wait = gates.gate_wait.take(gate)
    handling = gates.handling.take(gate)
    unloading = problem.yard.loading_min * (is_import | is_dual)
    leave = start + problem.yard.loading_min * (~is_import | is_dual)
    arrive = leave + drive
    admitted = arrive + wait
    back = admitted + gate_wait + handling * (1 + is_dual) + drive + unloading
    busy_until = busy_until_of(truck, back)
    busy_until[joins] = busy_until[np.roll(joins, -1)]
    booking = (is_import.astype(bool), is_dual, truck, order, terminal, period)
    moments = (start, leave, arrive, admitted, back)
    return Times(position, gate, busy_until, *booking, *moments, gate_wait, handling, unloading)


def trip_field(name: str) -> Callable[[Trip], Any]:
    """Return a function that reads one field of a trip, more quickly than `attrgetter` does."""
    return itemgetter(Trip._fields.index(name))


def first_trips(truck: Ints) -> NDArray[np.bool_]:
    """Mark each truck's first trip, given the column `Times.truck`."""
    return truck != np.concatenate(([0], truck))[:-1]


def time_shifts(drivers: Drivers, trips: Times) -> ShiftTimes:
    """Split each truck's trips at its rests, and find each shift's break, by rules 8 and 9."""
    return shifts_of_work(drivers, trips.start, trips.back, trips.busy_until, trips.begins_trip)


def shifts_of_work(
    drivers: Drivers, starts: Ints, backs: Ints, busy_until: Ints, begins_trip: NDArray[np.bool_]
) -> ShiftTimes:
    """Do as `time_shifts` for any spans of work, given those four columns of `Times`."""
    gap = starts - busy_until
    begins_shift = (gap >= drivers.rest_min) & begins_trip
    first_trip = np.flatnonzero(begins_shift)
    shift = np.cumsum(begins_shift) - 1
    last_trip = np.flatnonzero(np.roll(begins_shift, -1))
    start = starts[first_trip]
    end = np.maximum.reduceat(backs, first_trip)
    after_break = np.zeros_like(first_trip)
    if drivers.work_min is not None and drivers.break_min is not None:
        serving = np.flatnonzero(
            (end - start > drivers.work_min)[shift]
            & ~begins_shift
            & begins_trip
            & (gap >= drivers.break_min)
            & (busy_until - start[shift] <= drivers.work_min)
            & (end[shift] - starts <= drivers.work_min)
        )
        served, earliest = np.unique(shift[serving], return_index=True)
        after_break[served] = serving[earliest]
    return ShiftTimes(first_trip, last_trip, start, end, after_break)


@lru_cache(maxsize=4096)
def _exact_minutes(distance_km: float, speed_kmh: float) -> int:
    return ceil(Fraction(f"{distance_km:.6f}") * 60 / Fraction(f"{speed_kmh:.6f}"))


def busy_until_of(truck: Ints, back: Ints) -> Ints:
    """Return the column `Times.busy_until`."""
    # Each truck's offset is above all the minutes before it, which restarts the running maximum.
    offset = first_trips(truck).cumsum() * (16 * LARGEST)
    return np.maximum.accumulate(np.concatenate(([0], offset + back)))[:-1] - offset
