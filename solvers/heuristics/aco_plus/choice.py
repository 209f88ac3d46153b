"""How an ant of `aco-plus` chooses a truck's trips, one after another."""

from math import exp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.slots import Ints, Slots
from ...kernels.jit import inner
from ...kernels.longest_path import Floats, Menu, Timeline, offer, value_minutes
from ...kernels.rng import Stream, uniform
from ...kernels.routes import Stock, in_stock

Routes = NDArray[np.int32]
"""A row per truck: its number of trips, then their slots in driving order."""

_NEGLIGIBLE = -8.0  # A choice less likely than the best by this power of e is never made.


class Ant(NamedTuple):
    """A plan that may leave containers over, and the space in which it is rebuilt.

    Attributes
    ----------
    totals
        The containers left over, and the idle minutes of the others.
    before, cuts
        For each truck being rebuilt: its old route, and (truck, first, end) of the part given up.
    """

    routes: Routes
    stock: Stock
    totals: Ints
    stream: Stream
    menu: Menu
    weight: Floats
    before: Routes
    cuts: Ints


@inner
def look_ahead(
    ant: Ant, slots: Slots, timeline: Timeline, worth: Floats, begin: int, end: int
) -> None:
    """Value every minute between the two by the most worth that free slots offer from then on."""
    ant.menu.size[0] = 0
    for position in range(timeline.closed[begin], timeline.opened[end]):
        slot = timeline.slot[position]
        if in_stock(ant.stock, slots, slot):
            offer(ant.menu, slots, slot, float(worth[slot]), begin, end)
    value_minutes(ant.menu, begin)


@inner
def choose(ant: Ant, slots: Slots, beta: float, first_entry: int, now: int) -> int:
    """Draw an entry of the menu with a chance in proportion to η^β; -1 if none is allowed.

    log η is the entry's promise: its own worth, plus the value of the minute at which it is back.
    """
    menu, weight = ant.menu, ant.weight
    best, end_entry = -np.inf, first_entry
    while end_entry < menu.size[0]:
        start = max(now, menu.first[end_entry])
        if beta * (menu.value[start] - best) < _NEGLIGIBLE:
            break  # Later entries start later, and so promise no more than this minute does.
        promise = -np.inf
        if start <= menu.last[end_entry] and in_stock(ant.stock, slots, menu.slot[end_entry]):
            promise = menu.gain[end_entry] + menu.value[start + menu.duration[end_entry]]
        weight[end_entry], best = promise, max(best, promise)
        end_entry += 1
    if best == -np.inf:
        return -1

    total = 0.0
    for entry in range(first_entry, end_entry):
        exponent = beta * (weight[entry] - best)
        if exponent > _NEGLIGIBLE:
            total += exp(exponent)
        weight[entry] = total
    mark, entry = uniform(ant.stream) * total, first_entry
    while weight[entry] <= mark:
        entry += 1
    return entry
