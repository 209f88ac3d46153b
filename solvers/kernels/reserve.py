"""Booking one trip after another, in any order, without ever stranding a container."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.matching import match
from .jit import inner
from .residual import Residual, is_free, take
from .timeline import Timeline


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


def reserve_of(slots: Slots) -> Reserve:
    """Book every container in the earliest place, for slots whose quotas allow a plan."""
    booked = match(slots)
    spare = slots.quota - np.bincount(slots.gate, booked, len(slots.quota)).astype(np.int64)
    last_slots = np.searchsorted(slots.order, np.arange(len(slots.containers)), "right") - 1
    return Reserve(booked, spare, last_slots)


@inner
def can_book(slots: Slots, reserve: Reserve, slot: int) -> bool:
    """Return whether an order with a container left can use ``slot`` at no other order's cost."""
    return bool(reserve.booked[slot] + reserve.spare[slots.gate[slot]] > 0)


@inner
def book(slots: Slots, residual: Residual, reserve: Reserve, slot: int) -> None:
    """Use the slot's own booking, or else take a spare place and cancel the order's last one."""
    take(residual, slots, slot, 1)
    cancelled, order = slot, slots.order[slot]
    if not reserve.booked[slot]:
        while not reserve.booked[reserve.last_booked[order]]:
            reserve.last_booked[order] -= 1
        cancelled = reserve.last_booked[order]
    reserve.booked[cancelled] -= 1
    reserve.spare[slots.gate[cancelled]] += 1
    reserve.spare[slots.gate[slot]] -= 1


@inner
def next_free(
    slots: Slots, timeline: Timeline, residual: Residual, skip: Ints, position: int
) -> int:
    """Pass over slots that have run out, and remember the jump, since they never come back."""
    found = position
    while found < len(timeline.slot) and not is_free(residual, slots, timeline.slot[found]):
        found = max(skip[found], found + 1)
    while position < found:
        following = max(skip[position], position + 1)
        skip[position], position = found, following
    return found
