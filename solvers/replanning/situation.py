"""Where the day stands: which trucks there are, and what has become of the old plan's trips."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, islice
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ...model import InputError, Problem, Solution, TimedTrip, Trip, timetable
from ...model.clock import DAY_MIN
from ...model.slots import DUAL_EXPORT, IMPORT
from ...model.text import counted
from ..core.costs import costed_slots, yard_openings
from ..core.roster import NO_LIMIT, Duty
from ..kernels.time_rules import Hours, advance, earliest_start, hours_of

TruckKey = int | str
"""A truck's number, or its name."""

_FEWEST_MISFITS = 5  # Fewer could be edits.
_MOST_SUBSTITUTES = 50


class EventError(InputError):
    """An event makes no sense. It was given in one of the ``arguments`` of `replan`."""

    def __init__(self, cause: str, arguments: tuple[str, ...] = ()) -> None:
        super().__init__(cause)
        self.arguments = arguments


@dataclass
class Situation:
    """What a replan starts from.

    Attributes
    ----------
    old_plan
        With a roster, its trucks have the roster's numbers, and any others come after those.
    fleet
        The trucks that can make further trips.
    begun, failed
        The trips that have begun and stay; and those that do not, each with the reason.
    planned, intact
        The trips that have not begun, and of them those that can still go as they are.
    handed_over
        Others of them, which trucks with nothing to do could take over as they are.
    worked
        By truck: from when to when it has been at work, or will be before it is free.
    """

    now_min: int
    old_plan: Solution
    fleet: list[int]
    planned: list[Trip]
    begun: list[Trip] = field(default_factory=list)
    failed: list[tuple[Trip, str]] = field(default_factory=list)
    intact: list[Trip] = field(default_factory=list)
    handed_over: list[Trip] = field(default_factory=list)
    worked: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def duty(self, truck: int, hours: Hours) -> Duty:
        """Return where a truck stands once it is free."""
        duty = Duty()
        for start, back in self.worked[truck]:
            start = max(start, duty.back)
            duty = advance(hours, duty, start, max(back - start, 0))
        return duty


class _OldTrip(NamedTuple):
    """A trip's rows, its export first, and when it was to be back."""

    rows: list[Trip]
    back: int


def situation_of(
    problem: Problem,
    plan: Solution,
    now_min: int,
    out: Iterable[TruckKey],
    back_min: Mapping[TruckKey, int],
) -> Situation:
    """Sort the old plan's trips, or raise an `EventError` for an event that makes no sense."""
    plan = _on_roster(problem, plan)
    periods = {order.name: len(problem.terminal_of(order).quota) for order in problem.orders}
    timed = timetable(problem, (t for t in plan.trips if 1 <= t.period <= periods.get(t.order, 0)))
    _refuse_another_yard(problem, plan, timed)
    end = max([problem.horizon_min, *(trip.back_min for trip in timed)])
    _refuse_outside(problem, "now_min", "the time of the replan", now_min, end)
    fleet = _fleet(problem, plan, now_min)
    stopped = {_truck_number(plan, fleet, truck) for truck in out}
    late = {}
    for truck, minute in back_min.items():
        number = _truck_number(plan, fleet, truck)
        _refuse_outside(problem, "back_min", f"the return of truck {truck}", minute, end + DAY_MIN)
        if number in stopped:
            cause = f"truck {truck} cannot be both out and back at {problem.moment(minute)}"
            raise EventError(cause, ("back_min",))
        late[number] = int(minute)

    planned = [trip for trip in plan.trips if trip.start_min >= now_min]
    running = [truck for truck in fleet if truck not in stopped]
    situation = Situation(int(now_min), plan, running, planned)
    ledger = _Ledger(problem)
    old_trips = _old_trips(plan, timed, ledger.longest_trip_min)
    for rows, back in (trip for trip in old_trips if trip.rows[0].start_min < now_min):
        kept, reason = ledger.book(rows, may_leave_later=False)
        situation.begun += kept
        situation.failed += [(row, reason) for row in rows if row not in kept]
        situation.worked[rows[0].truck].append((rows[0].start_min, back))
    for truck, minute in late.items():
        _stay_away(situation.worked[truck], now_min, minute, ledger.hours)
    ledger.duties = {truck: situation.duty(truck, ledger.hours) for truck in situation.fleet}
    broken = []
    for rows, _ in (trip for trip in old_trips if trip.rows[0].start_min >= now_min):
        kept = ledger.book(rows, may_leave_later=True)[0] if rows[0].truck in ledger.duties else []
        situation.intact += kept
        if not kept:
            broken.append(rows)
    busy = {trip.truck for trip in situation.intact}
    situation.handed_over = ledger.hand_over(broken, [t for t in running if t not in busy])
    return situation


def _stay_away(worked: list[tuple[int, int]], now_min: int, back: int, hours: Hours) -> None:
    """Make a truck's last trip end at ``back``. If its shift is over, it is away from now."""
    if worked and (back <= now_min or worked[-1][1] + hours.rest_min > now_min):
        worked[-1] = worked[-1][0], max(worked[-1][1], back)
    elif back > now_min:
        worked.append((now_min, back))


class _Ledger:
    """Books the old trips one after another, as far as the instance still allows them.

    Attributes
    ----------
    duties
        By truck: where it stands after the trips booked so far.
    """

    def __init__(self, problem: Problem) -> None:
        self._roster = problem.yard.roster
        any_truck = replace(problem, yard=replace(problem.yard, roster=None))
        self._slots = costed_slots(any_truck)
        self._opened = yard_openings(problem, self._slots)
        self._index = {order.name: number for number, order in enumerate(problem.orders)}
        self._problem = problem
        self._left = self._slots.containers.copy()
        self._places = self._slots.quota.copy()
        self.longest_trip_min = int(self._slots.duration.max(initial=0))
        self.hours = hours_of(problem.drivers, NO_LIMIT - 1)
        self.duties: dict[int, Duty] = {}

    def book(self, rows: list[Trip], may_leave_later: bool) -> tuple[list[Trip], str]:
        """Book a trip, or else one of its containers alone. Return what stays, and why not all."""
        reason = self._try(rows)
        if not reason:
            return rows, ""
        for row in rows if len(rows) > 1 else ():
            later = row._replace(start_min=row.start_min + self._problem.yard.loading_min)
            for alone in (row, later) if may_leave_later and self._is_import(row) else (row,):
                if not self._try([alone]):
                    return [alone], reason
        return [], reason

    def hand_over(self, trips: list[list[Trip]], idle: list[int]) -> list[Trip]:
        """Book trips on ``idle`` trucks. The one that took a truck's last trip is asked first."""
        substitutes: dict[int, list[int]] = defaultdict(list)
        booked = []
        for rows in trips:
            own = substitutes[rows[0].truck]
            for truck in own + idle[:_MOST_SUBSTITUTES]:
                moved = [row._replace(truck=truck) for row in rows]
                if not self._try(moved):
                    booked += moved
                    own[:] = dict.fromkeys([truck, *own])
                    break
        return booked

    def _is_import(self, row: Trip) -> bool:
        return row.order in self._index and self._problem.orders[self._index[row.order]].is_import

    def _try(self, rows: list[Trip]) -> str:
        """Book the rows as one trip, or return why that cannot be."""
        slots = self._slots
        truck, _, _, start, wait = rows[0]
        if any(row.order not in self._index for row in rows):
            return "its order is no longer in the instance"
        booked = [self._slot_of(row, is_half=len(rows) > 1) for row in rows]
        if min(booked) < 0:
            return self._why_no_slot(rows[booked.index(-1)])
        terminals = set(slots.gate_terminal[slots.gate[booked]].tolist())
        if len(rows) > 1 and (len(terminals) > 1 or sorted(slots.kind[booked] % 2) != [0, 1]):
            return "its containers cannot share a trip"
        if not self._left[slots.order[booked]].all():
            return "its order has fewer containers"
        if any(self._places[gate] < n for gate, n in Counter(slots.gate[booked]).items()):
            return "its period has fewer places"
        duration = wait + int(slots.duration[booked[0]])
        if not self._is_available(truck, start, start + duration):
            return "its truck is not on the roster at that time"
        duty = self.duties.get(truck, Duty())
        if start < duty.back:
            return "its truck is not back by then"
        too_long = duration > self.hours.work_min
        if too_long or earliest_start(self.hours, duty, start, duration) > start:
            return "its driver's hours do not allow it"
        self.duties[truck] = advance(self.hours, duty, start, duration)
        np.subtract.at(self._left, slots.order[booked], 1)
        np.subtract.at(self._places, slots.gate[booked], 1)
        return ""

    def _slot_of(self, row: Trip, is_half: bool) -> int:
        slots = self._slots
        order = self._index[row.order]
        own = slice(slots.first_slot[order], slots.first_slot[order + 1])
        start = row.start_min + row.terminal_wait_min
        holds = (slots.first_start[own] <= start) & (start <= slots.last_start[own])
        holds &= slots.period[own] == row.period - 1
        holds &= slots.kind[own] == IMPORT * self._is_import(row) + DUAL_EXPORT * is_half
        holds &= self._opened[own] <= row.start_min
        return int(own.start + holds.argmax()) if holds.any() and row.terminal_wait_min >= 0 else -1

    def _why_no_slot(self, row: Trip) -> str:
        order = self._problem.orders[self._index[row.order]]
        key = self._problem.quota_of(order)
        quota = getattr(self._problem.terminal_of(order), key or "quota")
        if not 1 <= row.period <= len(quota) or (key and not quota[row.period - 1]):
            return "its gate is closed"
        return "its times no longer fit the order's window, its period or the yard's hours"

    def _is_available(self, truck: int, start: int, back: int) -> bool:
        if self._roster is None:
            return True
        if truck > len(self._roster):
            return False
        hours = self._roster[truck - 1].available_min
        return hours is None or any(begin <= start and back <= end for begin, end in hours)


def _old_trips(plan: Solution, timed: list[TimedTrip], longest_min: int) -> list[_OldTrip]:
    """Group the rows into trips, by start. One that cannot be timed lasts as long as any can."""
    groups = defaultdict(list)
    for row in sorted(plan.trips, key=lambda row: row.start_min):
        groups[row._replace(order="")].append(row)
    backs = {(t.truck, t.start_min, t.order.name): t.back_min for t in timed}
    imports = {trip.order.name for trip in timed if trip.order.is_import}
    next_start: dict[int, int] = {}
    trips = []
    for key, rows in reversed(groups.items()):
        guess = min(key.start_min + longest_min, next_start.get(key.truck, NO_LIMIT))
        back = max(backs.get((key.truck, key.start_min, row.order), guess) for row in rows)
        trips.append(_OldTrip(sorted(rows, key=lambda row: row.order in imports), back))
        next_start[key.truck] = key.start_min
    return trips[::-1]


def _on_roster(problem: Problem, plan: Solution) -> Solution:
    """Return the bare trips. With a roster, trucks that have names get its numbers."""
    if faulty := [trip for trip in plan.trips if trip.truck < 1]:
        raise InputError(f"the plan has a truck {faulty[0].truck}, but trucks count from 1")
    plan = Solution(plan.instance, plan.trips, truck_names=plan.truck_names, rows=plan.rows)
    if problem.yard.roster is None:
        return plan
    numbers = {name: number for number, name in enumerate(problem.yard.truck_names, 1)}
    new = {}
    for truck in sorted({trip.truck for trip in plan.trips}):
        has_name = any(plan.truck_names[truck - 1 : truck])
        if has_name or truck > len(problem.yard.roster):
            new[truck] = numbers.setdefault(plan.truck_name(truck), len(numbers) + 1)
    trips = tuple(trip._replace(truck=new.get(trip.truck, trip.truck)) for trip in plan.trips)
    return replace(plan, trips=trips, truck_names=tuple(numbers))


def _fleet(problem: Problem, plan: Solution, now_min: int) -> list[int]:
    """Return the roster; or the yard's trucks, the plan's first; or else only the plan's."""
    if problem.yard.roster is not None:
        return list(range(1, len(problem.yard.roster) + 1))
    trips = Counter(trip.truck for trip in plan.trips)
    size = problem.yard.trucks
    if size is None:
        return sorted(trips)
    at_work = {trip.truck for trip in plan.trips if trip.start_min < now_min}
    if len(at_work) > size:
        trucks = counted(len(at_work), "truck")
        raise InputError(
            f"{trucks} have begun, but the yard has {size}; "
            "leave its trucks as they were, and say which are out"
        )
    busiest = sorted(trips, key=lambda truck: (truck not in at_work, -trips[truck], truck))[:size]
    # A truck that goes by its number must not be taken for one with that number as its name.
    others = {name for number, name in enumerate(plan.truck_names, 1) if name != str(number)}
    spare = (truck for truck in count(1) if truck not in trips and str(truck) not in others)
    return sorted(busiest) + list(islice(spare, min(size - len(busiest), problem.containers)))


def _truck_number(plan: Solution, fleet: list[int], truck: TruckKey) -> int:
    """A truck that an earlier replan left without trips is still known by its name or its gap."""
    if isinstance(truck, str) and truck and truck in plan.truck_names:
        return plan.truck_names.index(truck) + 1
    known = {*fleet, *(trip.truck for trip in plan.trips)}
    highest = max(known, default=0)
    if highest <= 2 * len(known):
        known.update(range(1, highest))
    if (text := str(truck)).isdecimal() and len(text) < 10 and int(text) in known:
        return int(text)
    names = [plan.truck_name(number) for number in fleet]
    listed = ", ".join(names) if len(names) <= 10 else f"{', '.join(names[:3])}, … {names[-1]}"
    cause = f"there is no truck {truck}; the trucks are {listed or 'none'}"
    raise EventError(cause, ("out", "back_min"))


def _refuse_outside(problem: Problem, argument: str, what: str, minute: object, end: int) -> None:
    if isinstance(minute, bool) or not isinstance(minute, Integral):
        raise EventError(f"{what} must be a whole number of minutes, not {minute!r}", (argument,))
    if not 0 <= int(minute) <= end:
        when = problem.moment(int(minute))
        cause = f"{what}, {when}, is outside the plan ({problem.span(0, end)})"
        raise EventError(cause, (argument,))


def _refuse_another_yard(problem: Problem, plan: Solution, timed: list[TimedTrip]) -> None:
    """An instance may have changed in any way, but not so that the plan makes no sense in it."""

    def within(trip: TimedTrip, begins: int, ends: int) -> bool:
        return begins <= trip.admitted_min <= ends

    names = problem.orders_by_name
    known = sum(1 for trip in plan.trips if trip.order in names)
    fitting = [t for t in timed if within(t, *problem.periods_of(t.terminal)[t.period - 1])]
    # A table does not say which instance it is for.
    is_named_alike = plan.instance == problem.name and not plan.rows
    if not is_named_alike:
        fitting = [trip for trip in fitting if within(trip, *trip.order.window)]
    has_other_name = plan.instance not in ("", problem.name)
    # A table's reader gives period 0 to a trip whose period has been deleted.
    deleted = sum(1 for trip in plan.trips if trip.order in names and trip.period == 0)
    misfits = known - len(fitting) - (deleted if fitting else 0)
    if plan.trips and not known and not is_named_alike:
        cause = "the instance has none of its orders"
    elif misfits >= _FEWEST_MISFITS and misfits > known / (4 if has_other_name else 2):
        cause = f"{misfits:,} of its trips do not fit the instance's periods and windows"
    else:
        return
    whose = f" ({plan.instance})" if has_other_name else ""
    raise InputError(f"the plan seems to be for another yard{whose} than {problem.name}: {cause}")
