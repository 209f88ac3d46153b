"""The best day for one truck when each slot has a gain: a longest path over minutes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.slots import Ints, Slots
from .jit import inner

Floats = NDArray[np.float64]


class Timeline(NamedTuple):
    """The slots by rising first start, so that those open at a minute lie side by side.

    Attributes
    ----------
    slot
        The slots in that order.
    closed, opened
        Per minute: ``slot[:closed[minute]]`` can no longer start, and ``slot[opened[minute]:]``
        cannot start yet.
    end
        The minute by which every truck is back.
    """

    slot: Ints
    closed: Ints
    opened: Ints
    end: int


class Menu(NamedTuple):
    """The slots on offer to one truck, by rising first start, and what each minute is worth.

    Attributes
    ----------
    size
        One number: how many entries are in use.
    value
        Per minute: the most that the truck can earn from then on, if it may repeat any entry.
    """

    size: Ints
    slot: Ints
    first: Ints
    last: Ints
    duration: Ints
    gain: Floats
    value: Floats


def timeline_of(slots: Slots) -> Timeline:
    """Index ``slots`` by time."""
    slot = np.argsort(slots.first_start, kind="stable")
    end = int((slots.last_start + slots.duration).max())
    minutes = np.arange(end + 1)
    closed = np.searchsorted(np.maximum.accumulate(slots.last_start[slot]), minutes)
    return Timeline(slot, closed, np.searchsorted(slots.first_start[slot], minutes, "right"), end)


def empty_menu(timeline: Timeline) -> Menu:
    """Return a menu with room for every slot."""
    count = len(timeline.slot)
    slot, first, last, duration = np.zeros((4, count), np.int64)
    value = np.zeros(timeline.end + 1)
    return Menu(np.zeros(1, np.int64), slot, first, last, duration, np.zeros(count), value)


@inner
def offer(menu: Menu, slots: Slots, slot: int, gain: float, begin: int, end: int) -> None:
    """Add ``slot`` to the menu, if it earns something and fits between the two minutes."""
    first = max(slots.first_start[slot], begin)
    last = min(slots.last_start[slot], end - slots.duration[slot])
    if gain > 0 and first <= last:
        entry = menu.size[0]
        menu.slot[entry], menu.first[entry], menu.last[entry] = slot, first, last
        menu.duration[entry], menu.gain[entry] = slots.duration[slot], gain
        menu.size[0] += 1


@inner
def value_minutes(menu: Menu, begin: int) -> float:
    """Fill in ``menu.value`` from ``begin`` on, and return the value of ``begin``.

    No trip both starts and ends inside a block as short as the shortest trip. Going backward block
    by block therefore lets the processor treat many minutes of a slot at once.
    """
    value, top = menu.value, menu.size[0]
    block, widest, stop, back = len(value), 0, begin, begin
    for entry in range(top):
        block = min(block, menu.duration[entry])
        widest = max(widest, menu.last[entry] - menu.first[entry])
        stop = max(stop, menu.last[entry] + 1)
        back = max(back, menu.last[entry] + menu.duration[entry])
    for minute in range(np.uint64(begin), np.uint64(back + 1)):
        value[minute] = 0.0

    while stop > begin:
        start = max(stop - block, begin)
        while top > 0 and menu.first[top - 1] >= stop:
            top -= 1
        entry = top - 1
        while entry >= 0 and menu.first[entry] + widest >= start:
            _relax(menu, entry, start, stop)
            entry -= 1
        later = value[stop]
        for minute in range(stop - 1, start - 1, -1):
            here = value[np.uint64(minute)]
            later = here if here > later else later
            value[np.uint64(minute)] = later
        stop = start
    return value[begin]


@inner
def _relax(menu: Menu, entry: int, start: int, stop: int) -> None:
    # Unsigned indices spare Numba's test for negative ones, which would prevent vectorising.
    value, gain, duration = menu.value, menu.gain[entry], np.uint64(menu.duration[entry])
    first, end = max(menu.first[entry], start), min(menu.last[entry] + 1, stop)
    for minute in range(np.uint64(first), np.uint64(end)):
        earned, known = gain + value[minute + duration], value[minute]
        value[minute] = earned if earned > known else known
