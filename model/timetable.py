"""The times and totals that follow from a plan's trips. No solver uses this module."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from math import fsum
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .emissions import co2_kg, fuel_l
from .problem import Drivers, Order, Problem, Terminal
from .solution import Trip
from .times import Times, gate_table, time_shifts, time_trips


class TimedTrip(NamedTuple):
    """One container's trip with each of its moments, in minutes from 0.

    The two containers of a dual trip have the same moments, and the export comes first.

    Attributes
    ----------
    back_min
        When the truck is free again, after any unloading.
    handling_min
        For this container alone.
    unloading_min
        The last minutes of the trip, if it brings an import.
    partner
        The order of the other container, in a dual trip.
    """

    truck: int
    order: Order
    terminal: Terminal
    period: int
    start_min: int
    leave_min: int
    arrive_min: int
    admitted_min: int
    back_min: int
    gate_wait_min: int
    handling_min: int
    unloading_min: int = 0
    partner: Order | None = None

    @property
    def begins_trip(self) -> bool:
        """Whether the trip counts here, as it does for all but the import of a dual trip."""
        return self.partner is None or not self.order.is_import

    @property
    def terminal_wait_min(self) -> int:
        """Minutes spent queueing for a place, before the gate."""
        return self.admitted_min - self.arrive_min

    @property
    def idle_min(self) -> int:
        """Minutes that the truck stands and idles. A dual trip's waits count for its export."""
        in_yard = self.unloading_min if self.order.is_import else self.leave_min - self.start_min
        waits = self.terminal_wait_min + self.gate_wait_min if self.begins_trip else 0
        return in_yard + waits + self.handling_min


@dataclass(frozen=True)
class Shift:
    """A driver's trips between two rests.

    Attributes
    ----------
    start_min, end_min
        The first start and the last return.
    break_from_min, break_to_min
        The first gap that serves as the required break. Both are None if no break is due.
    """

    trips: tuple[TimedTrip, ...]
    start_min: int
    end_min: int
    break_from_min: int | None = None
    break_to_min: int | None = None


@dataclass(frozen=True)
class TruckDay:
    """One truck's trips and totals, as in a row of the paper's Table 4.

    As there, ``yard_wait_min`` counts from minute 0 and ``terminal_wait_min`` includes the gate.
    ``shifts`` is empty if the instance has no drivers. ``trips`` has an entry for each container,
    and ``loading_min`` includes unloading.
    """

    truck: int
    trips: tuple[TimedTrip, ...]
    distance_km: float
    loading_min: int
    yard_wait_min: int
    terminal_wait_min: int
    handling_min: int
    idle_min: int
    fuel_l: float
    co2_kg: float
    last_return_min: int
    shifts: tuple[Shift, ...] = ()
    dual_trips: int = 0
    empty_km: float = 0.0


def timetable(problem: Problem, trips: Iterable[Trip]) -> list[TimedTrip]:
    """Return each moment of each trip of a checked plan, by truck and start."""
    return _timed_trips(problem, time_trips(problem, gate_table(problem), tuple(trips)))


def truck_days(problem: Problem, trips: Iterable[Trip]) -> list[TruckDay]:
    """Return each truck's figures and shifts, by rising truck number."""
    times = time_trips(problem, gate_table(problem), tuple(trips))
    timed = _timed_trips(problem, times)
    shifts = defaultdict(list)
    if problem.drivers is not None:
        for shift in _shifts(problem.drivers, times, timed):
            shifts[shift.trips[0].truck].append(shift)
    return [
        _truck_day(problem, truck, tuple(own), tuple(shifts[truck]))
        for truck, own in groupby(timed, key=attrgetter("truck"))
    ]


def _timed_trips(problem: Problem, times: Times) -> list[TimedTrip]:
    _position, _gate, _busy_until, is_import, is_dual, *columns = times
    other = np.where(is_import, np.roll(times.order, 1), np.roll(times.order, -1))
    partner = np.where(is_dual, other, -1)
    orders = (*problem.orders, None)
    rows = zip(*(column.tolist() for column in (partner, *columns)), strict=True)
    return [
        TimedTrip._make((truck, orders[order], problem.terminals[terminal], *rest, orders[other]))
        for other, truck, order, terminal, *rest in rows
    ]


def _shifts(drivers: Drivers, times: Times, timed: list[TimedTrip]) -> Iterator[Shift]:
    columns = (column.tolist() for column in time_shifts(drivers, times))
    for first, last, start, end, after_break in zip(*columns, strict=True):
        gap = (timed[after_break - 1].back_min, timed[after_break].start_min) if after_break else ()
        yield Shift(tuple(timed[first : last + 1]), start, end, *gap)


def _truck_day(
    problem: Problem, truck: int, trips: tuple[TimedTrip, ...], shifts: tuple[Shift, ...]
) -> TruckDay:
    once_each = [trip for trip in trips if trip.begins_trip]
    loaded_km = fsum(trip.terminal.distance_km for trip in trips)
    empty_km = fsum(trip.terminal.distance_km for trip in trips if trip.partner is None)
    idle = sum(trip.idle_min for trip in trips)
    return TruckDay(
        truck=truck,
        trips=trips,
        distance_km=loaded_km + empty_km,
        loading_min=len(trips) * problem.yard.loading_min,
        yard_wait_min=trips[-1].back_min - sum(t.back_min - t.start_min for t in once_each),
        terminal_wait_min=sum(trip.terminal_wait_min + trip.gate_wait_min for trip in once_each),
        handling_min=sum(trip.handling_min for trip in trips),
        idle_min=idle,
        fuel_l=fuel_l(problem.truck, loaded_km, empty_km, idle),
        co2_kg=co2_kg(problem.truck, loaded_km, empty_km, idle),
        last_return_min=trips[-1].back_min,
        shifts=shifts,
        dual_trips=len(trips) - len(once_each),
        empty_km=empty_km,
    )
