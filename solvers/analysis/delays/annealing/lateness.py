"""The search's estimate of how many trips of a route are late, from a few sampled days.

It follows the days as `replay` does, but one route at a time, and from its first changed trip on.
"""

from typing import NamedTuple

import numpy as np

from .....model.slots import Ints
from ....core.schedule import Schedule
from ....kernels.jit import inner
from ..sampling import Factors, Floats
from .route_timing import Bookings, planned_back

_SAMPLE_TRIPS = 32
_FULLY_LATE = 1024  # Lateness is summed in whole parts, since a sum of floats is not vectorised.
_LATE_TRIPS_PER_IDLE_MIN = 1e-4  # So little that CO₂ only breaks ties.


class SampledDays(NamedTuple):
    """Factors with a column a day. Every route takes row n for its n-th trip.

    Attributes
    ----------
    blur_min
        Within so many minutes around the deadline, an arrival counts as partly late. A few days
        then tell as much as many would.
    """

    out: Floats
    home: Floats
    own: Floats
    queue: Floats
    blur_min: float


class Estimates(NamedTuple):
    """What is known of each trip of each route.

    Attributes
    ----------
    pause
        The rest or the required break before it.
    back
        Its return on each day.
    cost
        The mean number of late trips up to and with it, and a trifle for their idling.
    """

    pause: Ints
    back: Floats
    cost: np.ndarray


def draw_sample(factors: Factors, days: int, blur_min: float) -> SampledDays:
    """Return new days."""
    out, home = factors.drive(2, _SAMPLE_TRIPS, days)
    own, queue = factors.terminal(2, _SAMPLE_TRIPS, days)
    return SampledDays(out, home, own, queue, blur_min)


def empty_estimates(routes: Schedule, days: int) -> Estimates:
    """Return room for the estimates of ``routes``."""
    shape = routes.slot.shape
    return Estimates(
        np.zeros(shape, np.int64), np.zeros((*shape, days), np.float32), np.zeros(shape)
    )


@inner
def estimate_route(
    bookings: Bookings,
    sample: SampledDays,
    routes: Schedule,
    known: Estimates,
    row: int,
    like: int,
    first: int,
    limit: float,
) -> float:
    """Return the cost of a route whose trips before ``first`` are those of the route ``like``.

    It gives up once the cost so far exceeds ``limit``.
    """
    slots, days = bookings.slots, sample.out.shape[1]
    cost = known.cost[like, first - 1] if first else 0.0
    steepness, none, full = (
        np.float32(_FULLY_LATE / sample.blur_min),
        np.float32(0),
        np.float32(_FULLY_LATE),
    )
    draw = shared = gate = back = -1
    for position in range(routes.length[row]):
        slot, start = routes.slot[row, position], routes.start[row, position]
        # Counting afresh after a long gap keeps a change from touching the next day's factors.
        draw = 0 if start - back > 2 * slots.duration[slot] else (draw + 1) % _SAMPLE_TRIPS
        shared = shared if slots.gate[slot] == gate else draw
        gate, back = slots.gate[slot], planned_back(slots, slot, start)
        if position < first:
            continue
        before = known.back[like if position == first else row, max(position - 1, 0)]
        after, queue = known.back[row, position], sample.queue[shared]
        out, home, own = sample.out[draw], sample.home[draw], sample.own[draw]
        leave, drive = np.float32(start + bookings.loading_min), np.float32(bookings.drive[slot])
        turn = np.float32(
            known.pause[row, position] + bookings.loading_min if position else -np.inf
        )
        stay = np.float32(slots.idle[slot] - bookings.loading_min)
        safe = np.float32(bookings.due[slot] - sample.blur_min / 2)
        admitted_from, late = np.float32(bookings.admitted_from[slot]), np.int32(0)
        for day in range(days):
            arrival = _larger(before[day] + turn, leave) + drive * out[day]
            over = _larger((arrival - safe) * steepness, none)
            late = np.int32(late + np.int32(over if over < full else full))
            away = stay * own[day] * queue[day] + drive * home[day]
            after[day] = _larger(arrival, admitted_from) + away
        idle_min = back - start - 2 * bookings.drive[slot]
        cost += int(late) / (_FULLY_LATE * days) + _LATE_TRIPS_PER_IDLE_MIN * idle_min
        known.cost[row, position] = cost
        if cost > limit:
            break
    return cost


@inner
def _larger(one: np.float32, other: np.float32) -> np.float32:
    """Unlike `max`, this is one vector instruction."""
    return one if one > other else other
