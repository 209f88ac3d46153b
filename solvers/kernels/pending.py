"""The orders that have containers left, so that a repair need not look at thousands of others."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...model.slots import Ints, Slots
from .jit import inner
from .residual import Residual
from .timeline import Timeline

_lowest_bit: Any = trailing_zeros


class Pending(NamedTuple):
    """The first ``listed[0]`` of ``orders`` include every order with a container left.

    Attributes
    ----------
    is_listed, first_slot
        Per order. The second has one more entry, at which the last order's slots end.
    marks, found
        Room to sort slots in: a bit for each position on the timeline, and the result.
    """

    listed: Ints
    orders: Ints
    is_listed: NDArray[np.bool_]
    first_slot: Ints
    marks: NDArray[np.uint64]
    found: Ints


def all_pending(slots: Slots) -> Pending:
    """Return a list of all orders. Those with nothing left drop out when it is next used."""
    orders = np.arange(len(slots.containers))
    first_slot = np.searchsorted(slots.order, np.arange(len(orders) + 1))
    marks, found = np.zeros(len(slots.order) // 64 + 1, np.uint64), np.zeros_like(slots.order)
    return Pending(np.array([len(orders)]), orders, orders >= 0, first_slot, marks, found)


@inner
def add_pending(pending: Pending, order: int) -> None:
    """Note that ``order`` has a container left."""
    if not pending.is_listed[order]:
        pending.is_listed[order], pending.orders[pending.listed[0]] = True, order
        pending.listed[0] += 1


@inner
def find_pending(
    pending: Pending, timeline: Timeline, residual: Residual, first: int, end: int
) -> int:
    """Look for slots with a container left between two positions on the timeline.

    Put them in ``found`` by position, and return their number; or -1 if they are so large a share
    that there is nothing to gain.
    """
    count = slots = found = 0
    if end - first <= 64:
        return -1
    for order in pending.orders[: pending.listed[0]]:
        pending.is_listed[order] = residual.left[order] > 0
        if pending.is_listed[order]:
            pending.orders[count] = order
            count += 1
            slots += pending.first_slot[order + 1] - pending.first_slot[order]
    pending.listed[0] = count
    if end - first <= 2 * slots:
        return -1

    for order in pending.orders[:count]:
        own = timeline.position[pending.first_slot[order] : pending.first_slot[order + 1]]
        for position in own:
            if first <= position < end:
                pending.marks[position >> 6] |= np.uint64(1) << np.uint64(position & 63)
    for word in range(first >> 6, (end + 63) >> 6):
        bits, pending.marks[word] = pending.marks[word], 0
        while bits:
            pending.found[found] = timeline.slot[64 * word + np.int64(_lowest_bit(bits))]
            found += 1
            bits &= bits - np.uint64(1)
    return found
