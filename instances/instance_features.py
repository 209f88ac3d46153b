"""The numbers that describe an instance, and that may explain why it is hard."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from ..model import Order, Problem, Slots, slot_table
from ..model.problem import Ints
from ..model.slots import NO_QUOTA

FEATURES = {
    "containers": "Containers",
    "orders": "Orders",
    "terminals": "Terminals",
    "tightness": "Tightness of the quotas",
    "window_min": "Window (min)",
    "period_choices": "Periods to choose from",
    "trip_min": "Trip (min)",
    "trip_variation": "Variation of the trips",
    "idle_range_min": "Range of idling (min)",
    "trips_per_shift": "Trips per shift",
    "import_share": "Share of imports",
    "pair_share": "Share that can pair",
    "held_share": "Share already booked",
    "roster_patterns": "Patterns on the roster",
}
"""Each feature's name, and its label in a figure."""


def features(problem: Problem) -> dict[str, float]:
    """Return numbers that describe ``problem``, without solving it.

    Means and shares are over containers, and are 0 if there are none. The three features of trips
    and that of idling leave out containers that no trip can carry.

    Returns
    -------
    containers, orders, terminals
        Their numbers.
    tightness
        The containers that need a place, over the places that some order can book (at least 1).
    window_min
        The mean width of a window within the horizon, whatever appointment is held.
    period_choices
        The mean number of periods that a container can book.
    trip_min, trip_variation
        The mean of each container's quickest trip, and their standard deviation over that mean.
    idle_range_min
        The mean difference between a container's most and fewest idle minutes.
    trips_per_shift
        The time from the earliest start to the latest return, or a driver's shift if that is
        shorter, over ``trip_min``.
    import_share, held_share
        The shares that are imports, and that hold an appointment.
    pair_share
        The largest share that can travel in dual trips, going by terminals and windows alone.
    roster_patterns
        How many different sets of hours the roster's trucks have.
    """
    slots = slot_table(problem)
    orders = problem.orders
    horizon = problem.horizon_min
    widths = [max(min(order.closes_min, horizon) - max(order.opens_min, 0), 0) for order in orders]
    is_new_gate = (np.diff(slots.order, prepend=-1) | np.diff(slots.gate, prepend=-1)) != 0
    choices = np.bincount(slots.order[is_new_gate], minlength=len(orders))
    return {
        "containers": problem.containers,
        "orders": len(orders),
        "terminals": len(problem.terminals),
        "tightness": tightness_of(problem, slots),
        "window_min": _mean(widths, slots.containers),
        "period_choices": _mean(choices, slots.containers),
        **_trip_features(problem, slots),
        "import_share": _mean([order.is_import for order in orders], slots.containers),
        "pair_share": 2 * _most_pairs(orders) / max(problem.containers, 1),
        "held_share": _mean([order.is_held for order in orders], slots.containers),
        "roster_patterns": len({truck.available_min for truck in problem.yard.roster or ()}),
    }


def _mean(values: Sequence[int] | NDArray[np.number], containers: Ints) -> float:
    return float((containers * values).sum() / max(containers.sum(), 1))


def tightness_of(problem: Problem, slots: Slots) -> float:
    """Return the feature ``tightness`` alone."""
    needed = sum(order.containers for order in problem.orders if not order.is_held)
    return needed / max(int(slots.quota[slots.quota != NO_QUOTA].sum()), 1)


def _trip_features(problem: Problem, slots: Slots) -> dict[str, float]:
    firsts = np.flatnonzero(np.diff(slots.order, prepend=-1))
    containers = slots.containers[slots.order[firsts]]
    quickest = np.minimum.reduceat(slots.duration, firsts)
    trip_min = _mean(quickest, containers)
    deviation = _mean((quickest - trip_min) ** 2, containers) ** 0.5
    idle_range = np.maximum.reduceat(slots.idle, firsts) - np.minimum.reduceat(slots.idle, firsts)
    last_return = int((slots.last_start + slots.duration).max(initial=0))
    shift_min = last_return - int(slots.first_start.min(initial=last_return))
    if problem.drivers:
        shift_min = min(shift_min, problem.drivers.shift_min)
    return {
        "trip_min": trip_min,
        "trip_variation": deviation / max(trip_min, 1),
        "idle_range_min": _mean(idle_range, containers),
        "trips_per_shift": shift_min / max(trip_min, 1),
    }


def _most_pairs(orders: Sequence[Order]) -> int:
    """Count the most pairs of an export and an import of one terminal whose windows meet.

    As its window closes, an order takes its partners from the open ones that close next.
    """
    windows = {index: order.window for index, order in enumerate(orders)}
    events = sorted(
        (minute, is_closing, index)
        for index, (opens, closes) in windows.items()
        if opens < closes
        for is_closing, minute in ((False, opens), (True, closes))
    )
    unpaired = [order.containers for order in orders]
    opened: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
    pairs = 0
    for _, is_closing, index in events:
        order = orders[index]
        if not is_closing:
            heappush(opened[order.terminal, order.is_import], (windows[index][1], index))
            continue
        partners = opened[order.terminal, not order.is_import]
        while unpaired[index] and partners:
            _, partner = partners[0]
            count = min(unpaired[index], unpaired[partner])
            pairs += count
            unpaired[index] -= count
            unpaired[partner] -= count
            if not unpaired[partner]:
                heappop(partners)
        unpaired[index] = 0
    return pairs
