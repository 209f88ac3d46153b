"""How the annealer scores one route: by an estimate of how many containers are late.

Each trip starts as early as it can, which leaves the most slack for delays. The estimate follows a
few sampled days as `replay` does, but one route at a time, and from its first changed trip on.
"""

from typing import NamedTuple

import numpy as np

from ....model import Problem
from ....model.slots import EXPORT, IMPORT, Ints, period_tables
from ...core.costs import CostedSlots, cost_in_minutes, yard_openings
from ...kernels.jit import inner
from ...kernels.routes import Routes, planned_back, trip_at
from ...kernels.time_rules import (
    Hours,
    break_due,
    hours_of,
    whole_shift,
)
from .simulation import Delays, Factors, Floats, appointments

_SAMPLE_TRIPS = 32
_FULLY_LATE = 1024  # Lateness is summed in whole parts, since a sum of floats is not vectorised.
_PENALTY_PER_MIN = 1e-4  # So little that idling only breaks ties.


class Bookings(NamedTuple):
    """The slots, and what the search for robust plans must know besides.

    Attributes
    ----------
    soonest
        Per slot: the earliest start. One before ``first_start`` plans a wait at the terminal.
    loading, drive, stay, unloading
        Per slot: the parts of its trip. A drive is one way, and a stay is gate wait plus handling.
    admitted_from, due
        Per slot: the first minute of admission, and the last that is on time.
    cost_min
        Per slot: its cost, as `cost_in_minutes` gives it.
    can_pair
        Whether any slot is a half.
    """

    slots: CostedSlots
    hours: Hours
    soonest: Ints
    loading: Ints
    drive: Ints
    stay: Ints
    unloading: Ints
    admitted_from: Floats
    due: Floats
    cost_min: np.ndarray
    can_pair: bool


def bookings_of(problem: Problem, slots: CostedSlots, delays: Delays) -> Bookings:
    """Extend ``slots``, of which there is at least one."""
    loading = problem.yard.loading_min * (slots.kind != IMPORT)
    unloading = problem.yard.loading_min * (slots.kind != EXPORT)
    drive = slots.lead - loading
    cell = slots.gate_terminal[slots.gate], slots.period
    periods = (table[cell] for table in period_tables(problem))
    begins, ends, opens, closes = appointments(problem, slots.order, *periods)
    admitted_from, due = delays.admission(begins, ends, opens, closes).astype(np.float32)
    # To be admitted at the first minute, a truck allows for the grace and for a slowish drive.
    early = delays.drive_cv * drive + np.maximum(begins, opens) - admitted_from
    opened = yard_openings(problem, slots).clip(0)
    return Bookings(
        slots=slots,
        hours=hours_of(problem.drivers, int((slots.last_start + slots.duration).max())),
        soonest=np.maximum(slots.first_start - early.astype(np.int64), opened),
        loading=loading,
        drive=drive,
        stay=slots.duration - loading - 2 * drive - unloading,
        unloading=unloading,
        admitted_from=admitted_from,
        due=due,
        cost_min=cost_in_minutes(slots),
        can_pair=bool(slots.is_half.any()),
    )


@inner
def mark_pauses(bookings: Bookings, routes: Routes, row: int, pause: Ints) -> None:
    """Note before each trip of a valid route the rest or break that even a late driver takes."""
    slots = bookings.slots
    hours = bookings.hours
    length = routes.length[row]
    start = routes.start[row]
    first = 0
    for last in range(length):
        pause[row, last] = 0
        end = planned_back(slots, routes, row, last)
        if last + 1 < length and start[last + 1] - end < hours.rest_min:
            continue
        pause[row, first] = hours.rest_min
        shift = whole_shift(hours, start[first], end)
        for after in range(first + 1, last + 1 if break_due(shift) else 0):
            back = planned_back(slots, routes, row, after - 1)
            if start[after] >= max(shift.resume_from, back + hours.break_min):
                pause[row, after] = hours.break_min
                break
        first = last + 1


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
        Its return on each day, before any unloading.
    penalty
        The mean number of late containers up to and with it, and a trifle for their CO₂.
    """

    pause: Ints
    back: Floats
    penalty: np.ndarray


def draw_sample(factors: Factors, days: int, blur_min: float) -> SampledDays:
    """Return new days."""
    out, home = factors.drive(2, _SAMPLE_TRIPS, days)
    own, queue = factors.terminal(2, _SAMPLE_TRIPS, days)
    return SampledDays(out, home, own, queue, blur_min)


def empty_estimates(routes: Routes, days: int) -> Estimates:
    """Return empty estimates of ``routes``."""
    shape = routes.slot.shape
    return Estimates(
        np.zeros(shape, np.int64), np.zeros((*shape, days), np.float32), np.zeros(shape)
    )


@inner
def estimate_route(
    bookings: Bookings,
    sample: SampledDays,
    routes: Routes,
    known: Estimates,
    row: int,
    like: int,
    first: int,
    limit: float,
) -> float:
    """Return the penalty of a route whose trips before ``first`` are those of the route ``like``.

    It gives up once the penalty so far exceeds ``limit``.
    """
    slots = bookings.slots
    days = sample.out.shape[1]
    penalty = known.penalty[like, first - 1] if first else 0.0
    steepness = np.float32(_FULLY_LATE / sample.blur_min)
    draw = -1
    shared = -1
    visit = -1
    back = -1
    for position in range(routes.length[row]):
        slot, partner = trip_at(routes, row, position)
        start = routes.start[row, position]
        # Counting afresh after a long gap keeps a change from touching the next day's factors.
        draw = 0 if start - back > 2 * slots.duration[slot] else (draw + 1) % _SAMPLE_TRIPS
        shared = shared if slots.visit[slot] == visit else draw
        visit = slots.visit[slot]
        back = planned_back(slots, routes, row, position)
        if position < first:
            continue
        previous = max(position - 1, 0)
        before = known.back[like if position == first else row, previous]
        after = known.back[row, position]
        queue = sample.queue[shared]
        out = sample.out[draw]
        home = sample.home[draw]
        own = sample.own[draw]
        leave = np.float32(start + bookings.loading[slot])
        drive = np.float32(bookings.drive[slot])
        in_yard = bookings.unloading[routes.slot[row, previous]] + bookings.loading[slot]
        turn = np.float32(known.pause[row, position] + in_yard if position else -np.inf)
        stay = np.float32(bookings.stay[slot])
        safe = np.float32(bookings.due[slot] - sample.blur_min / 2)
        admitted_from = _larger(bookings.admitted_from[slot], bookings.admitted_from[partner])
        late = np.int32(0)
        for day in range(days):
            arrival = _larger(before[day] + turn, leave) + drive * out[day]
            late = np.int32(late + _late_parts((arrival - safe) * steepness))
            away = stay * own[day] * queue[day] + drive * home[day]
            after[day] = _larger(arrival, admitted_from) + away
        wait_min = back - start - slots.duration[slot]
        cost_min = wait_min + bookings.cost_min[slot]
        if partner != slot:
            cost_min += bookings.cost_min[partner]
            safe = np.float32(bookings.due[partner] - sample.blur_min / 2)
            for day in range(days):
                arrival = _larger(before[day] + turn, leave) + drive * out[day]
                late = np.int32(late + _late_parts((arrival - safe) * steepness))
        penalty += int(late) / (_FULLY_LATE * days) + _PENALTY_PER_MIN * cost_min
        known.penalty[row, position] = penalty
        if penalty > limit:
            break
    return penalty


@inner
def _late_parts(over: np.float32) -> np.int32:
    """Return ``over`` as whole parts, from none to `_FULLY_LATE`."""
    over = _larger(over, np.float32(0))
    full = np.float32(_FULLY_LATE)
    return np.int32(over if over < full else full)


@inner
def _larger(one: np.float32, other: np.float32) -> np.float32:
    """Unlike `max`, this is one vector instruction."""
    return one if one > other else other
