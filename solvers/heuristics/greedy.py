"""A deterministic construction that finds a plan whenever the quotas allow one."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...model import Problem, Slots, slot_table
from ...model.slots import Ints
from ..core.feasibility import match
from ..core.schedule import assign_trucks
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget, Outcome
from ..kernels.jit import inner, kernel
from ..kernels.longest_path import Timeline, timeline_of
from ..kernels.routes import Stock, in_stock, take

# Weighing every open slot for every trip would take minutes on the largest instances.
_MOST_CANDIDATES = 64
_CANDIDATES_IN_ALL = 4_000_000


@dataclass(frozen=True)
class Greedy:
    """Fill one truck after another with the trip that can leave first."""

    deterministic: ClassVar[bool] = True

    def warm_up(self) -> None:
        construct(slot_table(WARM_UP_PROBLEM))

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = slot_table(problem)
        return Outcome(assign_trucks(problem, slots, *construct(slots)))


class _Reserve(NamedTuple):
    """A booking for every container that is left, so that none is ever stranded.

    Attributes
    ----------
    booked, spare
        The bookings per slot, and the places per gate that they leave.
    last_booked
        Per order: none of its slots after this one has a booking.
    """

    booked: Ints
    spare: Ints
    last_booked: Ints


def construct(slots: Slots) -> tuple[Ints, Ints]:
    """Return each trip's slot and start, for slots whose quotas allow a plan."""
    booked = match(slots).booked
    spare = slots.quota - np.bincount(slots.gate, booked, len(slots.quota)).astype(np.int64)
    last_slots = np.searchsorted(slots.order, np.arange(len(slots.containers)), "right") - 1
    stock = Stock(slots.containers.copy(), slots.quota.copy())
    slot, start = np.zeros((2, slots.containers.sum()), np.int64)
    reserve, skip = _Reserve(booked, spare, last_slots), np.arange(len(booked) + 1)
    _fill_trucks(slots, timeline_of(slots), stock, reserve, skip, slot, start)
    return slot, start


def greedy_trips(slots: Slots) -> tuple[Ints, Ints]:
    """Return the truck and the slot of each trip of `construct`, truck by truck."""
    slot, start = construct(slots)
    new_truck = start[1:] < (start + slots.duration[slot])[:-1]
    return np.concatenate([[0], new_truck.cumsum()]), slot


@kernel
def _fill_trucks(
    slots: Slots,
    timeline: Timeline,
    stock: Stock,
    reserve: _Reserve,
    skip: Ints,
    slot: Ints,
    start: Ints,
) -> None:
    now, most = 0, min(_CANDIDATES_IN_ALL // len(slot) + 1, _MOST_CANDIDATES)
    for trip in range(len(slot)):
        chosen = _first_to_leave(slots, timeline, stock, reserve, skip, now, most)
        if chosen < 0:  # This truck's day is over, so the next one starts.
            now = 0
            chosen = _first_to_leave(slots, timeline, stock, reserve, skip, now, most)
        _commit(slots, stock, reserve, chosen)
        slot[trip], start[trip] = chosen, max(now, slots.first_start[chosen])
        now = start[trip] + slots.duration[chosen]


@inner
def _first_to_leave(
    slots: Slots,
    timeline: Timeline,
    stock: Stock,
    reserve: _Reserve,
    skip: Ints,
    now: int,
    most: int,
) -> int:
    """Choose among the earliest trips the order with the most work left per minute of window."""
    chosen, earliest, most_urgent, seen = -1, timeline.end, 0.0, 0
    position = _next_in_stock(slots, timeline, stock, skip, timeline.closed[now])
    while position < len(timeline.slot) and seen < most:
        slot = timeline.slot[position]
        order, start = slots.order[slot], max(now, slots.first_start[slot])
        if start > earliest:
            break
        if (
            start <= slots.last_start[slot]
            and reserve.booked[slot] + reserve.spare[slots.gate[slot]]
        ):
            window = max(slots.last_start[reserve.last_booked[order]] - start, 0) + 1
            urgency = stock.left[order] * slots.duration[slot] / window
            if urgency > most_urgent:
                chosen, earliest, most_urgent = slot, start, urgency
            seen += 1
        position = _next_in_stock(slots, timeline, stock, skip, position + 1)
    return chosen


@inner
def _next_in_stock(
    slots: Slots, timeline: Timeline, stock: Stock, skip: Ints, position: int
) -> int:
    """Pass over slots that have run out, and remember the jump, since they never come back."""
    found = position
    while found < len(timeline.slot) and not in_stock(stock, slots, timeline.slot[found]):
        found = max(skip[found], found + 1)
    while position < found:
        following = max(skip[position], position + 1)
        skip[position], position = found, following
    return found


@inner
def _commit(slots: Slots, stock: Stock, reserve: _Reserve, slot: int) -> None:
    """Use the slot's own booking, or else take a spare place and cancel the order's last one."""
    take(stock, slots, slot, 1)
    cancelled, order = slot, slots.order[slot]
    if not reserve.booked[slot]:
        while not reserve.booked[reserve.last_booked[order]]:
            reserve.last_booked[order] -= 1
        cancelled = reserve.last_booked[order]
    reserve.booked[cancelled] -= 1
    reserve.spare[slots.gate[cancelled]] += 1
    reserve.spare[slots.gate[slot]] -= 1
