"""A plan as the solvers hold it: the truck, the slot and the start of each trip."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappush, heapreplace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Problem, Trip
from ...model.collector import collector_paused
from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from .costs import CostedSlots
from .roster import HIRED


class Schedule(NamedTuple):
    """A row per truck, whose first ``length[truck]`` entries are its *route*: its trips in order.

    A dual trip takes two entries, as `CostedSlots` says. Elsewhere in the solvers, too, a *trip*
    is mostly such an entry, and so one container's.

    It need not deliver everything, and a route may be empty. ``pattern`` gives each truck's pattern
    on the `Roster`. It passes straight into kernels.
    """

    slot: Ints
    start: Ints
    length: Ints
    pattern: Ints

    @property
    def trucks(self) -> int:
        """The trucks that make a trip."""
        return int(np.count_nonzero(self.length))

    @property
    def used_patterns(self) -> Ints:
        """The pattern of each truck that makes a trip."""
        return self.pattern[self.length > 0]

    @property
    def is_trip(self) -> NDArray[np.bool_]:
        """Which entries of the rows are in use."""
        return np.arange(self.slot.shape[1]) < self.length[:, None]

    def trips(self) -> tuple[Ints, Ints, Ints]:
        """Return the truck, the slot and the start of each trip, route after route."""
        is_trip = self.is_trip
        trucks = np.arange(len(self.length))
        return np.repeat(trucks, self.length), self.slot[is_trip], self.start[is_trip]

    def booked(self) -> Ints:
        """Return the slot of each trip, route after route."""
        return self.slot[self.is_trip]

    def rows(self, trucks: Ints) -> "Schedule":
        """Return a copy of the routes of ``trucks``."""
        return Schedule._make(column[trucks] for column in self)

    def ranked(self, worth: NDArray[Any]) -> "Schedule":
        """Return a copy with the routes by falling total of ``worth``, which is given per slot."""
        totals = np.where(self.is_trip, worth[self.slot], 0).sum(axis=1)
        return self.rows(np.argsort(-totals, kind="stable"))

    def resized(self, trucks: int, width: int = 0) -> "Schedule":
        """Return a copy of the first ``trucks`` rows, wide enough for at least ``width`` trips."""
        kept = min(trucks, len(self.length))
        longest = int(self.length.max(initial=0))
        copy = empty_schedule(trucks, max(width, longest))
        copy.slot[:kept, :longest] = self.slot[:kept, :longest]
        copy.start[:kept, :longest] = self.start[:kept, :longest]
        copy.length[:kept] = self.length[:kept]
        copy.pattern[:kept] = self.pattern[:kept]
        return copy


def empty_schedule(trucks: int, width: int) -> Schedule:
    """Return empty routes, wide enough for ``width`` trips each."""
    slot, start = np.zeros((2, trucks, width), np.int64)
    return Schedule(slot, start, np.zeros(trucks, np.int64), np.full(trucks, HIRED))


def schedule_of(truck: Ints, slot: Ints, start: Ints, pattern: Ints | None = None) -> Schedule:
    """Lay out trips that come route after route. A truck without any gets no row.

    ``pattern`` is given per truck. By default all are hired, as they are without a roster.
    """
    length = np.bincount(truck)
    schedule = empty_schedule(int(np.count_nonzero(length)), length.max(initial=0))
    schedule.length[:] = length[length > 0]
    if pattern is not None:
        schedule.pattern[:] = pattern[np.flatnonzero(length)]
    is_trip = schedule.is_trip
    schedule.slot[is_trip] = slot
    schedule.start[is_trip] = start
    return schedule


def joined(schedules: Sequence[Schedule]) -> Schedule:
    """Return the routes of all ``schedules``, empty ones too."""
    width = max(each.slot.shape[1] for each in schedules)
    widened = [each.resized(len(each.length), width) for each in schedules]
    return Schedule(*map(np.concatenate, zip(*widened, strict=True)))


def with_trucks(slots: CostedSlots, schedule: Schedule, trucks: int, width: int = 0) -> Schedule:
    """Return a copy of the first routes, for so many trucks. Only those beyond a roster are hired.

    A route whose pattern has run out goes to the spare truck that can keep most of its trips.
    """
    roster = slots.roster
    if not roster.is_listed:
        return schedule.resized(trucks, width)
    spare = roster.trucks.copy()
    spare[HIRED] = max(trucks - roster.size, 0)
    kept = []
    others = []
    for row, pattern in enumerate(schedule.pattern.tolist()):
        if spare[pattern] and len(kept) < trucks:
            spare[pattern] -= 1
            kept.append(row)
        else:
            others.append(row)
    fitted = schedule.rows(np.array(kept + others, np.int64)).resized(trucks, width)
    first = slots.first_start.min()
    last = (slots.last_start + slots.duration).max()
    minutes = roster.total(np.diff(roster.ranges.clip(first, last)).ravel())
    for row in range(len(kept), trucks):
        slot = fitted.slot[row, : fitted.length[row]]
        start = fitted.start[row, : fitted.length[row]]
        fits = roster.can_drive(start, start + slots.duration[slot])
        pattern = np.lexsort((minutes, fits.sum(axis=1), spare > 0))[-1]
        spare[pattern] -= 1
        fitted.pattern[row] = pattern
        fitted.length[row] = length = fits[pattern].sum()
        slot[:length] = slot[fits[pattern]]
        start[:length] = start[fits[pattern]]
    return fitted


def with_fewest_trucks(slots: CostedSlots, slot: Ints, start: Ints, pattern: Ints) -> Schedule:
    """Give trips to as many trucks as are ever under way at once. It ignores drivers' hours.

    Each trip is for a truck with the hours of its ``pattern``, or else for a hired one. In a
    replan, that is its old truck if that is free.
    """
    roster = slots.roster
    by_start = np.lexsort((start, pattern))
    slot = slot[by_start]
    start = start[by_start]
    patterns: list[int] = []
    # By hours: when each truck is free, and the truck. Hired ones are added as they are needed.
    free: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for alike in roster.by_hours() if roster.is_replan else ():
        for own in alike.repeat(roster.trucks[alike]).tolist():
            free[alike[0]].append((roster.rested[own], len(patterns)))
            patterns.append(own)
    trucks = []
    trips = slot, start, start + slots.duration[slot], slots.kind[slot], pattern[by_start]
    for booked, begin, back, kind, own in zip(*(column.tolist() for column in trips), strict=True):
        out = free[own]
        if kind == DUAL_IMPORT:
            trucks.append(trucks[-1])
        elif not out or out[0][0] > begin:
            trucks.append(len(patterns))
            patterns.append(HIRED if roster.is_replan else own)
            heappush(out, (back, trucks[-1]))
        elif roster.is_replan:
            was_its = roster.planned[:, slots.order[booked]]
            chosen = max((e for e in out if e[0] <= begin), key=lambda e: was_its[patterns[e[1]]])
            trucks.append(chosen[1])
            out[out.index(chosen)] = back, chosen[1]
            heapify(out)
        else:
            trucks.append(out[0][1])
            heapreplace(out, (back, trucks[-1]))
    truck = np.array(trucks, np.int64)
    by_truck = np.argsort(truck, kind="stable")
    return schedule_of(truck[by_truck], slot[by_truck], start[by_truck], np.array(patterns))


def within_capacity(slots: CostedSlots, schedule: Schedule) -> Schedule:
    """Drop the last trips of each order and each gate that has more than it may."""
    schedule = at_most(slots, schedule, slots.order, slots.containers)
    return at_most(slots, schedule, slots.gate, slots.quota)


def at_most(slots: CostedSlots, schedule: Schedule, owner: Ints, most: Ints) -> Schedule:
    """Keep the first so many trips of each owner. ``owner`` is given per slot."""
    truck, slot, start = schedule.trips()
    by_owner = np.argsort(owner[slot], kind="stable")
    owners = owner[slot[by_owner]]
    kept = np.empty(len(slot), bool)
    kept[by_owner] = np.arange(len(owners)) - np.searchsorted(owners, owners) < most[owners]
    kept, slot, start = thinned(slots, slot, start, kept)
    return schedule_of(truck[kept], slot, start, schedule.pattern)


def thinned(
    slots: CostedSlots, slot: Ints, start: Ints, kept: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], Ints, Ints]:
    """Keep some trips. Return which those are in the end, and their slots and starts.

    A half that loses its partner travels alone, and is admitted at the same minute. An import then
    leaves later, and so is dropped too if the yard has closed by then.
    """
    kind = slots.kind[slot]
    partner_kept = np.where(kind == DUAL_EXPORT, np.roll(kept, -1), np.roll(kept, 1))
    alone = np.flatnonzero(kept & (kind >= DUAL_EXPORT) & ~partner_kept)
    if len(alone):
        half = slot[alone]
        single = single_slots(slots)[half]
        slot = slot.copy()
        start = start.copy()
        start[alone] += np.where(single >= 0, slots.lead[half] - slots.lead[single], 0)
        booking = slots.order[half], slots.period[half], kind[alone] - DUAL_EXPORT
        slot[alone] = slots.find(*booking, start[alone])
        kept = kept & (slot >= 0)
    return kept, slot[kept], start[kept]


def single_slots(slots: CostedSlots) -> Ints:
    """Return, per slot, the first of its order and period that is no half, or -1 if all are."""
    is_first = (np.diff(slots.order, prepend=-1) | np.diff(slots.period, prepend=-1)) != 0
    first = np.flatnonzero(is_first)[is_first.cumsum() - 1]
    return np.where(slots.is_half[first], -1, first)


def from_trips(problem: Problem, slots: CostedSlots, trips: Sequence[Trip]) -> Schedule:
    """Return the schedule of a valid plan. A trip that queues at the terminal leaves later."""
    index = {order.name: (number, order.is_import) for number, order in enumerate(problem.orders)}
    rows = [
        (t.truck, t.start_min + t.terminal_wait_min, *index[t.order], t.period - 1) for t in trips
    ]
    table = np.array(rows, np.int64).reshape(-1, 5)
    truck, start, order, is_import, period = table[np.lexsort(table.T[[3, 1, 0]])].T
    joins = (np.diff(truck, prepend=0) | np.diff(start, prepend=0)) == 0
    kind = is_import + DUAL_EXPORT * (joins | np.roll(joins, -1))
    slot = slots.find(order, period, kind, start)
    numbers, row = np.unique(truck, return_inverse=True)
    pattern = slots.roster.pattern_of[numbers - 1] if slots.roster.is_listed else None
    return schedule_of(row, slot, start, pattern)


@collector_paused()
def as_trips(problem: Problem, slots: CostedSlots, schedule: Schedule) -> tuple[Trip, ...]:
    """Return the trips of ``schedule`` as a plan names them. One that leaves early queues."""
    truck, slot, start = schedule.trips()
    number = np.arange(len(schedule.length)) + 1
    if slots.roster.is_listed:
        number[schedule.length > 0] = slots.roster.numbers(schedule.used_patterns)
    names = np.array([order.name for order in problem.orders], object)
    # Both containers of a dual trip wait until the later of them can be admitted.
    kind = slots.kind[slot]
    partner = slot[np.arange(len(slot)) + (kind == DUAL_EXPORT) - (kind == DUAL_IMPORT)]
    first_start = np.maximum(slots.first_start[slot], slots.first_start[partner])
    columns = {field: [default] * len(slot) for field, default in Trip._field_defaults.items()}
    columns |= {
        "truck": number[truck].tolist(),
        "order": names[slots.order[slot]].tolist(),
        "period": (slots.period[slot] + 1).tolist(),
        "start_min": start.tolist(),
        "terminal_wait_min": (first_start - start).clip(0).tolist(),
    }
    rows = zip(*(columns[field] for field in Trip._fields), strict=True)
    # Calling Trip itself would take longer than many plans take to find.
    return tuple(map(tuple.__new__, repeat(Trip), rows))
