"""Lower bounds that cost next to nothing."""

import numpy as np

from ...model import Drivers
from ...model.slots import DUAL_IMPORT, Ints
from .costs import CostedSlots

_MOST_INTERVAL_ENDS = 200


def workload_bound(slots: CostedSlots, drivers: Drivers | None = None) -> int:
    """Bound the fleet by the work that must fall in an interval, over what one truck does in it."""
    if not len(slots.order):
        return 0
    firsts, containers = _orders_with_slots(slots)
    # A dual trip's export stands for the first half of its minutes, and its import for the rest.
    delay = np.where(slots.kind == DUAL_IMPORT, slots.duration - slots.work, 0)
    earliest = np.minimum.reduceat(slots.first_start + delay, firsts)
    latest = np.maximum.reduceat(slots.last_start + delay, firsts)
    shortest = np.minimum.reduceat(slots.work, firsts)
    # A trip overlaps an interval least when it starts as early or as late as it can.
    ends = _thinned(np.concatenate([latest + shortest, latest + 1]))
    bound = 1
    for begin in _thinned(np.concatenate([earliest, earliest + shortest - 1])):
        later = ends[ends > begin]
        # As the interval's end moves on, the overlap grows from one minute until another.
        since = np.maximum(latest, begin)
        until = since + (earliest + shortest - begin).clip(0, shortest)
        work = _minutes_since(since, containers, later) - _minutes_since(until, containers, later)
        trucks = np.ceil(work / _working_min(later - begin, drivers))
        bound = max(bound, int(trucks.max(initial=0)))
    return bound


def _minutes_since(minutes: Ints, weights: Ints, ends: Ints) -> Ints:
    """Return, for each of the sorted ``ends``, the weighted time since all earlier ``minutes``."""
    following = np.searchsorted(ends, minutes)
    weight = np.bincount(following, weights, len(ends) + 1).cumsum()[:-1]
    return weight * ends - np.bincount(following, weights * minutes, len(ends) + 1).cumsum()[:-1]


def _working_min(length: Ints, drivers: Drivers | None) -> Ints:
    """Return the most that a truck works in so many minutes: full shifts, with short rests."""
    if drivers is None:
        return length
    shifts, remainder = np.divmod(length, drivers.shift_min + drivers.rest_min)
    return shifts * drivers.shift_min + np.minimum(remainder, drivers.shift_min)


def cheapest_slots_bound(slots: CostedSlots) -> int:
    """Bound a plan's cost by booking every container in its order's cheapest slot."""
    firsts, containers = _orders_with_slots(slots)
    return int(np.minimum.reduceat(slots.cost, firsts) @ containers) if len(firsts) else 0


def _orders_with_slots(slots: CostedSlots) -> tuple[Ints, Ints]:
    """Return each such order's first slot and its containers."""
    orders = np.flatnonzero(np.diff(slots.first_slot))
    return slots.first_slot[orders], slots.containers[orders]


def _thinned(minutes: Ints) -> Ints:
    distinct = np.unique(minutes)
    count = min(len(distinct), _MOST_INTERVAL_ENDS, 400_000 // len(minutes) + 2)
    return distinct[np.linspace(0, len(distinct) - 1, count).astype(int)]
