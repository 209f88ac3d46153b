"""Residual capacity: the containers and the places that no trip has taken yet."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from .jit import inner


class Residual(NamedTuple):
    """What is still free: containers per order, and places per gate."""

    left: Ints
    room: Ints


def residual_after(slots: Slots, booked: Ints) -> Residual:
    """Return what is free once there is a trip in each of the slots ``booked``."""
    left = slots.containers - np.bincount(slots.order[booked], minlength=len(slots.containers))
    return Residual(left, slots.quota - np.bincount(slots.gate[booked], minlength=len(slots.quota)))


def unlimited(slots: Slots) -> Residual:
    """Return capacity that never runs out, since a bound lets a truck repeat any slot."""
    return Residual(np.full_like(slots.containers, 2**40), np.full_like(slots.quota, 2**40))


@inner
def take(residual: Residual, slots: Slots, slot: int, count: int) -> None:
    """Take what ``count`` trips of ``slot`` need; a negative count gives it back."""
    residual.left[slots.order[slot]] -= count
    residual.room[slots.gate[slot]] -= count


@inner
def is_free(residual: Residual, slots: Slots, slot: int) -> bool:
    """Return whether ``slot`` has both a container and a place."""
    index = np.uint64(slot)
    has_container = residual.left[np.uint64(slots.order[index])] > 0
    return bool(has_container and residual.room[np.uint64(slots.gate[index])] > 0)
