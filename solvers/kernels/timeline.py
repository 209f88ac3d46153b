"""The slots indexed by time, with the hours that drivers may work."""

from typing import NamedTuple

import numpy as np

from ...model import Drivers
from ...model.slots import Ints
from ..core.costs import CostedSlots
from .time_rules import Hours, hours_of


class Timeline(NamedTuple):
    """The slots by rising first start, so that those open at a minute lie side by side.

    Attributes
    ----------
    slot, position
        The slots in that order, and each slot's position in it.
    closed, opened
        Per minute: ``slot[:closed[minute]]`` can no longer start, and ``slot[opened[minute]:]``
        cannot start yet.
    end
        The minute by which every truck is back.
    most_trips
        No route has more entries, even if it may repeat a slot as often as it likes.
    """

    slot: Ints
    position: Ints
    closed: Ints
    opened: Ints
    end: int
    most_trips: int
    hours: Hours


def timeline_of(slots: CostedSlots, drivers: Drivers | None) -> Timeline:
    """Index ``slots`` by time."""
    slot = np.argsort(slots.first_start, kind="stable")
    position = np.empty_like(slot)
    position[slot] = np.arange(len(slot))
    end = int((slots.last_start + slots.duration).max())
    minutes = np.arange(end + 1)
    span = slots.last_start.max() - slots.first_start.min()
    return Timeline(
        slot=slot,
        position=position,
        closed=np.searchsorted(np.maximum.accumulate(slots.last_start[slot]), minutes),
        opened=np.searchsorted(slots.first_start[slot], minutes, "right"),
        end=end,
        most_trips=(int(span // slots.duration.min()) + 1) * (2 if slots.is_half.any() else 1),
        hours=hours_of(drivers, end),
    )
