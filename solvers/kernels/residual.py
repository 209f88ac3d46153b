"""Residual capacity: the containers and the places that no trip has taken yet.

A search may `take` any slot that `is_free`, and leave containers over. A construction that must
deliver them all keeps a `Reserve` as well, and can then `book` trips in any order.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import DUAL_EXPORT, Ints
from ..core.bookings import match, remainder
from ..core.costs import CostedSlots
from ..core.schedule import Schedule
from .jit import inner
from .timeline import Timeline


class Residual(NamedTuple):
    """What is still free: containers per order, and places per gate."""

    left: Ints
    places: Ints


def residual_after(slots: CostedSlots, schedule: Schedule) -> Residual:
    """Return what is free once the trips of ``schedule`` are booked."""
    rest = remainder(slots, schedule)
    return Residual(rest.containers, rest.quota)


def unlimited(slots: CostedSlots) -> Residual:
    """Return capacity that never runs out, since a bound lets a truck repeat any slot."""
    return Residual(np.full_like(slots.containers, 2**40), np.full_like(slots.quota, 2**40))


@inner
def take(residual: Residual, slots: CostedSlots, slot: int, count: int) -> None:
    """Take what ``count`` trips of ``slot`` need; a negative count gives it back."""
    index = np.uint64(slot)
    residual.left[np.uint64(slots.order[index])] -= count
    residual.places[np.uint64(slots.gate[index])] -= count


@inner
def take_each(residual: Residual, slots: CostedSlots, trips: Ints, count: int) -> None:
    """`take` each of the slots in ``trips``."""
    for slot in trips:
        take(residual, slots, slot, count)


@inner
def is_free(residual: Residual, slots: CostedSlots, slot: int) -> bool:
    """Return whether ``slot`` has both a container and a place."""
    index = np.uint64(slot)
    has_container = residual.left[np.uint64(slots.order[index])] > 0
    return bool(has_container and residual.places[np.uint64(slots.gate[index])] > 0)


class Reserve(NamedTuple):
    """A booking for every container that is left.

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


def reserve_of(slots: CostedSlots) -> Reserve:
    """Book every container in the earliest place, for slots whose quotas allow a plan."""
    booked = match(slots)
    spare = slots.quota - np.bincount(slots.gate, booked, len(slots.quota)).astype(np.int64)
    return Reserve(booked, spare, slots.first_slot[1:] - 1)


@inner
def can_book(slots: CostedSlots, reserve: Reserve, slot: int) -> bool:
    """Return whether an order with a container left can use ``slot`` at no other order's cost.

    A half cannot be booked. A container books a single slot, and may then `join_a_partner`.
    """
    has_place = reserve.booked[slot] + reserve.spare[slots.gate[slot]] > 0
    return bool(has_place and slots.kind[np.uint64(slot)] < DUAL_EXPORT)


@inner
def book(slots: CostedSlots, residual: Residual, reserve: Reserve, slot: int) -> None:
    """Use the slot's own booking, or else take a spare place and cancel the order's last one."""
    take(residual, slots, slot, 1)
    cancelled = slot
    order = slots.order[slot]
    if not reserve.booked[slot]:
        while not reserve.booked[reserve.last_booked[order]]:
            reserve.last_booked[order] -= 1
        cancelled = reserve.last_booked[order]
    reserve.booked[cancelled] -= 1
    reserve.spare[slots.gate[cancelled]] += 1
    reserve.spare[slots.gate[slot]] -= 1


@inner
def next_free(
    slots: CostedSlots, timeline: Timeline, residual: Residual, skip: Ints, position: int
) -> int:
    """Pass over slots that have run out, and remember the jump, since they never come back."""
    found = position
    while found < len(timeline.slot) and not is_free(residual, slots, timeline.slot[found]):
        found = max(skip[found], found + 1)
    while position < found:
        following = max(skip[position], position + 1)
        skip[position] = found
        position = following
    return found
