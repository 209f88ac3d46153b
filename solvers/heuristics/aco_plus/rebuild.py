"""The kernel of `aco-plus`: an ant builds its trucks' days anew, and remembers the better ones."""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.slots import Slots
from ...kernels.jit import inner, kernel
from ...kernels.longest_path import Floats, Timeline
from ...kernels.rng import below, uniform
from ...kernels.routes import take
from .choice import Ant, choose, look_ahead

MOST_TOGETHER = 3
_WANDERING = 0.1


class Habits(NamedTuple):
    """How the ants of a nest behave.

    Attributes
    ----------
    tolerance
        A loss of this much worth is accepted with a chance of 1/e.
    together
        The chance that one more truck is rebuilt in the same step.
    window_min
        The stretch of a long plan that is rebuilt in one step; 0 for all of it.
    """

    beta: float
    tolerance: float
    together: float
    window_min: int


@kernel
def rebuild(
    ant: Ant,
    slots: Slots,
    timeline: Timeline,
    worth: Floats,
    habits: Habits,
    idle_to_beat: int,
    steps: int,
) -> None:
    """Take ``steps``. A whole plan below ``idle_to_beat`` is given up only for one no worse."""
    for _ in range(steps):
        left, idle = ant.totals[0], ant.totals[1]
        count, gain = _give_up(ant, slots, timeline, worth, habits)
        # The look-ahead may count on an order's last container twice, so now and then doubt it.
        trust = uniform(ant.stream) ** 2 if uniform(ant.stream) < _WANDERING else 1.0
        for index in range(count):
            gain += _refill(ant, slots, timeline, worth, trust * habits.beta, index)
        if left == 0 and idle < idle_to_beat:
            accepted = ant.totals[0] == 0 and ant.totals[1] <= idle
        else:
            accepted = ant.totals[0] == 0 and ant.totals[1] < idle_to_beat
            accepted |= gain >= habits.tolerance * log(1 - uniform(ant.stream))
        if not accepted:
            for index in range(count):
                _restore(ant, slots, index)


@inner
def _give_up(
    ant: Ant, slots: Slots, timeline: Timeline, worth: Floats, habits: Habits
) -> tuple[int, float]:
    """Free the trips of a few trucks in a window; return the trucks' number and the gain."""
    opens, closes = 0, timeline.end
    if habits.window_min:
        closes = below(ant.stream, timeline.end + habits.window_min)
        opens = closes - habits.window_min
    trucks, count, gain = len(ant.routes), 1, 0.0
    while count < min(trucks, MOST_TOGETHER) and uniform(ant.stream) < habits.together:
        count += 1
    truck, share = below(ant.stream, trucks), max((trucks - 1) // max(count - 1, 1), 1)
    for index in range(count):
        route = ant.routes[truck]
        _copy(route, ant.before[index])
        first = _first_from(route, slots, 1, opens)
        end = _first_from(route, slots, first, closes)
        for trip in range(first, end):
            _book(ant, slots, route[trip], -1)
            gain -= float(worth[route[trip]])
        ant.cuts[index, 0], ant.cuts[index, 1], ant.cuts[index, 2] = truck, first, end
        # The strides add up to less than the fleet, so no truck comes twice.
        truck = (truck + 1 + below(ant.stream, share)) % trucks
    return count, gain


@inner
def _refill(
    ant: Ant, slots: Slots, timeline: Timeline, worth: Floats, beta: float, index: int
) -> float:
    """Fill the gap in a truck's route, and return the worth of the new trips."""
    route, before = ant.routes[ant.cuts[index, 0]], ant.before[index]
    trip, end = ant.cuts[index, 1], ant.cuts[index, 2]
    now, until = _gap(before, slots, trip, end, timeline.end)
    look_ahead(ant, slots, timeline, worth, now, until)
    menu, gain, first_entry = ant.menu, 0.0, 0
    while True:
        entry = choose(ant, slots, beta, first_entry, now)
        if entry < 0:
            break
        route[trip] = menu.slot[entry]
        _book(ant, slots, menu.slot[entry], 1)
        now = max(now, menu.first[entry]) + menu.duration[entry]
        gain += menu.gain[entry]
        trip += 1
        while first_entry < menu.size[0] and menu.last[first_entry] < now:
            first_entry += 1
    for kept in range(end, before[0] + 1):
        route[trip + kept - end] = before[kept]
    route[0] = before[0] + trip - end
    return gain


@inner
def _gap(
    route: NDArray[np.int32], slots: Slots, first: int, end: int, until: int
) -> tuple[int, int]:
    """Return the free minutes, with earlier trips as early and later ones as late as can be."""
    now = 0
    for trip in range(1, first):
        slot = int(route[trip])
        now = max(now, slots.first_start[slot]) + slots.duration[slot]
    for trip in range(route[0], end - 1, -1):
        slot = int(route[trip])
        until = min(until - slots.duration[slot], slots.last_start[slot])
    return now, until


@inner
def _restore(ant: Ant, slots: Slots, index: int) -> None:
    route, before = ant.routes[ant.cuts[index, 0]], ant.before[index]
    first, end = ant.cuts[index, 1], ant.cuts[index, 2]
    for trip in range(first, end + route[0] - before[0]):
        _book(ant, slots, route[trip], -1)
    for trip in range(first, end):
        _book(ant, slots, before[trip], 1)
    _copy(before, route)


@inner
def _first_from(route: NDArray[np.int32], slots: Slots, trip: int, minute: int) -> int:
    while trip <= route[0] and slots.first_start[route[trip]] < minute:
        trip += 1
    return trip


@inner
def _book(ant: Ant, slots: Slots, slot: int, count: int) -> None:
    take(ant.stock, slots, slot, count)
    ant.totals[0] -= count
    ant.totals[1] += count * slots.idle[slot]


@inner
def _copy(source: NDArray[np.int32], target: NDArray[np.int32]) -> None:
    for column in range(source[0] + 1):
        target[column] = source[column]
