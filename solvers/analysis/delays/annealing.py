"""The cooling schedule, and how threads share one plan: each takes a random group of its trucks.

When the trips of a route start: as early as they can, which leaves the most room for delays.

The search's estimate of how many trips of a route are late, from a few sampled days.

It follows the days as `replay` does, but one route at a time, and from its first changed trip on.

Random changes to one or two routes. Each is written into two spare rows, the *drafts*.

Steps of simulated annealing on a group of routes, at one temperature.
"""

from collections.abc import Sequence
from functools import cache, partial
from math import inf, log, sqrt
from time import monotonic
from typing import NamedTuple

import numpy as np

from ....model import Problem, Slots, Trip, slot_table
from ....model.slots import Ints, lead_times, period_tables
from ...core.schedule import Schedule, as_trips, empty_schedule, from_trips
from ...core.threads import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget
from ...kernels.jit import inner, kernel
from ...kernels.rng import Stream, below, streams, uniform
from ...kernels.time_rules import (
    Hours,
    advance,
    break_due,
    earliest_start,
    has_drivers,
    hours_of,
    off_duty,
    shift_window,
)
from .simulation import Delays, Factors, Floats

# Temperatures are in late trips. A short search starts cooler, as it has no time to recover.
_HOTTEST = 0.1
_COLDEST = 0.002
_HEAT_PER_ROOT_STEP = 0.002
_DAYS_AS_IT_COOLS = 128, 256, 512
_BLUR_IN_DEVIATIONS = 1.5
_FEWEST_IN_A_GROUP = 8
_MOST_IN_A_GROUP = 48
_FEWEST_REGROUPINGS = 12
# A step takes time in line with the length of a route. This many are a few milliseconds.
_STEP_TRIPS_AT_ONCE = 200_000
_STREAM = 2
_MOST_POSTPONEMENTS = 3
_SAMPLE_TRIPS = 32
_FULLY_LATE = 1024  # Lateness is summed in whole parts, since a sum of floats is not vectorised.
_LATE_TRIPS_PER_IDLE_MIN = 1e-4  # So little that CO₂ only breaks ties.
# The shares of moves by kind. The rest exchange a few trips that run at about the same time.
_WITHIN_A_ROUTE = 0.1
_TO_ANY_TIME = 0.25
_TAILS = 0.15
_REBOOKING = 0.55
_LONGEST_EXCHANGE = 4
_MOST_REBOOKED = 3
LOG_LENGTH = 1 + 8 * _MOST_REBOOKED
DRAFTS = 2


class Annealer:
    """Anneals the plans of one problem with containers, on days that are drawn anew all along."""

    def __init__(self, problem: Problem, delays: Delays, seed: int, threads: int) -> None:
        self._problem = problem
        self._slots = slot_table(problem)
        self._bookings = bookings_of(problem, self._slots, delays)
        self._random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        self._factors = [Factors(delays, seed, (_STREAM, each)) for each in range(threads)]
        self._streams = streams(seed, threads)
        drives = delays.drive_cv * self._bookings.drive
        stays = delays.terminal_cv * (self._slots.idle - problem.yard.loading_min)
        deviation_min = float(np.sqrt(2 * drives**2 + stays**2).mean())
        self._blur_min = max(_BLUR_IN_DEVIATIONS * deviation_min, 0.01)

    @staticmethod
    @cache
    def warm_up() -> None:
        """Compile the kernel."""
        annealer = Annealer(WARM_UP_PROBLEM, Delays(), 1, 1)
        annealer.anneal([Trip(1, "first", 1, 0)], 1, 1, Budget())

    def anneal(
        self, trips: Sequence[Trip], fleet: int, steps_per_trip: int, budget: Budget
    ) -> tuple[Trip, ...]:
        """Spread a valid plan over at most ``fleet`` trucks, which are no fewer than it has.

        If the budget is too short for the steps, it cools faster.
        """
        slots = self._slots
        schedule = from_trips(self._problem, self._slots, trips)
        longest = int(schedule.length.max())
        schedule = schedule.resized(fleet, longest + longest // 2 + 2)
        spare = slots.quota - np.bincount(slots.gate[schedule.booked()], minlength=len(slots.quota))
        threads = min(max(fleet // _FEWEST_IN_A_GROUP, 1), len(self._streams))
        turns = -(-fleet // (_MOST_IN_A_GROUP * threads))
        steps = steps_per_trip * len(trips)
        at_once = steps // (_FEWEST_REGROUPINGS * turns * threads)
        at_once = min(at_once, _STEP_TRIPS_AT_ONCE // longest) + 1
        hottest = min(max(_HEAT_PER_ROOT_STEP * sqrt(steps_per_trip), _COLDEST), _HOTTEST)
        started = monotonic()
        allowed_s = budget.remaining_s()
        groups = []
        with ThreadTeam(threads, threads) as team:
            for done in range(0, steps, at_once * threads):
                if budget.expired():
                    break
                cooled = max(done / steps, (monotonic() - started) / allowed_s)
                temperature = hottest * (_COLDEST / hottest) ** cooled
                days = _DAYS_AS_IT_COOLS[min(int(3 * cooled), 2)]
                groups = groups or np.array_split(self._random.permutation(fleet), turns * threads)
                now = [groups.pop() for _ in range(threads)]
                # Each spare place goes to one group, so together they cannot exceed a quota.
                places = self._random.multinomial(spare, [1 / threads] * threads).T.copy()
                team.run(partial(self._work, schedule, now, places, at_once, temperature, days))
                spare = places.sum(axis=0)
        return self._with_waits(schedule)

    def _work(
        self,
        schedule: Schedule,
        groups: list[Ints],
        places: Ints,
        steps: int,
        temperature: float,
        days: int,
        threads: range,
    ) -> None:
        (thread,) = threads
        group = groups[thread]
        if not schedule.length[group].any():
            return
        routes = empty_schedule(len(group) + DRAFTS, schedule.slot.shape[1])
        for part, whole in zip(routes, schedule, strict=True):
            part[:-DRAFTS] = whole[group]
        sample = draw_sample(self._factors[thread], days, self._blur_min)
        room = empty_estimates(routes, days), places[thread], np.zeros(LOG_LENGTH, np.int64)
        take_steps(self._bookings, sample, routes, *room, steps, temperature, self._streams[thread])
        for part, whole in zip(routes, schedule, strict=True):
            whole[group] = part[:-DRAFTS]

    def _with_waits(self, schedule: Schedule) -> tuple[Trip, ...]:
        """Number the trucks by their first start, and let those that leave early wait."""
        used = np.flatnonzero(schedule.length)
        used = used[np.argsort(schedule.start[used, 0], kind="stable")]
        schedule = Schedule(*(column[used] for column in schedule))
        _, slot, start = schedule.trips()
        waits = (self._slots.first_start[slot] - start).tolist()
        trips = zip(as_trips(self._problem, self._slots, schedule), waits, strict=True)
        return tuple(Trip(*trip[:-1], wait) if wait > 0 else trip for trip, wait in trips)


class Bookings(NamedTuple):
    """The slots, and what the search for steady plans must know besides.

    Attributes
    ----------
    first_slot
        Per order, and one more: its slots begin here.
    soonest
        Per slot: the earliest start. One before ``first_start`` plans a wait at the terminal.
    drive, admitted_from, due
        Per slot: the one-way drive, the first minute of admission and the last that is on time.
    """

    slots: Slots
    hours: Hours
    loading_min: int
    first_slot: Ints
    soonest: Ints
    drive: Ints
    admitted_from: Floats
    due: Floats


def bookings_of(problem: Problem, slots: Slots, delays: Delays) -> Bookings:
    """Extend ``slots``, of which there is at least one."""
    drive = lead_times(problem, slots) - problem.yard.loading_min
    cell = slots.gate_terminal[slots.gate], slots.period
    begins, ends = (table[cell] for table in period_tables(problem))
    opens, closes = np.array([(o.opens_min, o.closes_min) for o in problem.orders])[slots.order].T
    admitted_from, due = delays.admission(begins, ends, opens, closes).astype(np.float32)
    # To be admitted at the first minute, a truck allows for the grace and for a slowish drive.
    early = delays.drive_cv * drive + np.maximum(begins, opens) - admitted_from
    yard_opens = np.array([hours[0] for hours in problem.yard.open_min or [(0, 0)]])
    opened = yard_opens[np.searchsorted(yard_opens, slots.first_start, "right") - 1]
    return Bookings(
        slots=slots,
        hours=hours_of(problem.drivers, int((slots.last_start + slots.duration).max())),
        loading_min=problem.yard.loading_min,
        first_slot=np.searchsorted(slots.order, np.arange(len(slots.containers) + 1)),
        soonest=np.maximum(slots.first_start - early.astype(np.int64), opened.clip(0)),
        drive=drive,
        admitted_from=admitted_from,
        due=due,
    )


@inner
def planned_back(slots: Slots, slot: int, start: int) -> int:
    """Return when a trip is back, after any wait at the terminal."""
    return max(start, slots.first_start[slot]) + slots.duration[slot]


@inner
def time_route(bookings: Bookings, routes: Schedule, row: int) -> bool:
    """Start each trip as early as it can, and return whether the route is valid.

    With drivers, no trip starts before its entry in ``routes.start``. If a trip would end too late
    for the driver, the start of the shift, or of the work since the break, is postponed as much.
    """
    slots = bookings.slots
    hours = bookings.hours
    for _ in range(_MOST_POSTPONEMENTS + 1):
        duty = off_duty()
        began_shift = 0
        began_work = 0
        missing = 0
        for position in range(routes.length[row]):
            slot = int(routes.slot[row, position])
            ready = max(duty.back, bookings.soonest[slot])
            if has_drivers(hours):
                ready = max(ready, routes.start[row, position])
            if ready > slots.last_start[slot]:
                return False
            back = planned_back(slots, slot, ready)
            if back - ready > hours.work_min:  # The wait would make the trip too long for a driver.
                ready = back - hours.work_min
            start = earliest_start(hours, duty, ready, back - ready)
            if start > slots.last_start[slot]:
                late_shift = back > duty.shift_until
                missing = back - (duty.shift_until if late_shift else duty.work_until)
                routes.start[row, began_shift if late_shift else began_work] += missing
                break
            routes.start[row, position] = start
            before = duty
            duty = advance(hours, duty, start, planned_back(slots, slot, start) - start)
            began_shift = position if duty.shift_until != before.shift_until else began_shift
            began_work = position if duty.work_until != before.work_until else began_work
        if not missing:
            return True
    return False


@inner
def mark_pauses(bookings: Bookings, routes: Schedule, row: int, pause: Ints) -> None:
    """Note before each trip of a valid route the rest or break that even a late driver takes."""
    slots = bookings.slots
    hours = bookings.hours
    length = routes.length[row]
    slot = routes.slot[row]
    start = routes.start[row]
    first = 0
    for last in range(length):
        pause[row, last] = 0
        end = planned_back(slots, slot[last], start[last])
        if last + 1 < length and start[last + 1] - end < hours.rest_min:
            continue
        pause[row, first] = hours.rest_min
        shift = shift_window(hours, start[first], end)
        for after in range(first + 1, last + 1 if break_due(shift) else 0):
            back = planned_back(slots, slot[after - 1], start[after - 1])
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
    slots = bookings.slots
    days = sample.out.shape[1]
    cost = known.cost[like, first - 1] if first else 0.0
    steepness = np.float32(_FULLY_LATE / sample.blur_min)
    none = np.float32(0)
    full = np.float32(_FULLY_LATE)
    draw = shared = gate = back = -1
    for position in range(routes.length[row]):
        slot = routes.slot[row, position]
        start = routes.start[row, position]
        # Counting afresh after a long gap keeps a change from touching the next day's factors.
        draw = 0 if start - back > 2 * slots.duration[slot] else (draw + 1) % _SAMPLE_TRIPS
        shared = shared if slots.gate[slot] == gate else draw
        gate = slots.gate[slot]
        back = planned_back(slots, slot, start)
        if position < first:
            continue
        before = known.back[like if position == first else row, max(position - 1, 0)]
        after = known.back[row, position]
        queue = sample.queue[shared]
        out = sample.out[draw]
        home = sample.home[draw]
        own = sample.own[draw]
        leave = np.float32(start + bookings.loading_min)
        drive = np.float32(bookings.drive[slot])
        turn = np.float32(
            known.pause[row, position] + bookings.loading_min if position else -np.inf
        )
        stay = np.float32(slots.idle[slot] - bookings.loading_min)
        safe = np.float32(bookings.due[slot] - sample.blur_min / 2)
        admitted_from = np.float32(bookings.admitted_from[slot])
        late = np.int32(0)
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


class Move(NamedTuple):
    """Exchange ``given`` trips of ``truck``, from ``at`` on, for ``taken`` of ``other``.

    Attributes
    ----------
    rebooked
        So many trips of each draft, from the place of the change on, choose their period anew.
    """

    truck: int
    at: int
    given: int
    other: int
    other_at: int
    taken: int
    rebooked: int


@inner
def sides(move: Move) -> int:
    """Return how many routes a move changes."""
    return 1 if move.truck == move.other else 2


@inner
def place_of(move: Move, side: int) -> tuple[int, int]:
    """Return the truck of one side of a move, and the position at which its route changes."""
    return (move.other, move.other_at) if side else (move.truck, move.at)


@inner
def random_move(bookings: Bookings, routes: Schedule, trucks: int, stream: Stream) -> Move:
    """Choose a move among the first ``trucks`` routes, of which at least one has a trip."""
    truck = below(stream, trucks)
    while not routes.length[truck]:
        truck = below(stream, trucks)
    at = below(stream, routes.length[truck])
    other = below(stream, trucks)
    kind = uniform(stream)
    left = routes.length[truck] - at
    other_length = routes.length[other]
    if other == truck or kind < _WITHIN_A_ROUTE:
        # Within a route: two neighbours change places, or none do.
        swapped = below(stream, 2) if left > 1 else 0
        return Move(
            truck, at, swapped, truck, at + swapped, swapped, below(stream, _MOST_REBOOKED + 1)
        )
    if kind < _WITHIN_A_ROUTE + _TO_ANY_TIME:
        # To any time of another truck's day.
        other_at = below(stream, other_length + 1)
        taken = min(below(stream, 3), 1, other_length - other_at)
        return Move(truck, at, 1, other, other_at, taken, 1 + below(stream, 2))
    # At about the same time: a few trips, or all that follow.
    duration = bookings.slots.duration[routes.slot[truck, at]]
    minute = routes.start[truck, at] + (uniform(stream) - 0.65) * 1.5 * duration
    other_at = 0
    while other_at < other_length and routes.start[other, other_at] < minute:
        other_at += 1
    given = left
    taken = other_length - other_at
    if kind < 1 - _TAILS:
        count = 1 + int(uniform(stream) ** 2 * _LONGEST_EXCHANGE)
        given = min(given, count)
        taken = min(taken, count - (below(stream, 3) == 0))
    rebooked = 1 + below(stream, _MOST_REBOOKED) if uniform(stream) < _REBOOKING else 0
    return Move(truck, at, given, other, other_at, taken, rebooked)


@inner
def write_drafts(routes: Schedule, move: Move, draft: int) -> bool:
    """Write the changed routes into the rows from ``draft`` on, if they have room."""
    truck, at, given, other, other_at, taken, _ = move
    longest = max(routes.length[truck] + taken - given, routes.length[other] + given - taken)
    if longest > routes.slot.shape[1]:
        return False
    for row in range(draft, draft + sides(move)):
        length = routes.length[truck] + taken - given
        for position in range(length):
            source = truck
            place = position
            if position >= at + taken:
                place = position + given - taken
                if truck == other and position == other_at:
                    place = at
            elif position >= at:
                source = other
                place = other_at + position - at
            routes.slot[row, position] = routes.slot[source, place]
            routes.start[row, position] = routes.start[source, place]
        routes.length[row] = length
        truck, at, given, other, other_at, taken = other, other_at, taken, truck, at, given
    return True


@inner
def rebook(
    bookings: Bookings,
    routes: Schedule,
    move: Move,
    draft: int,
    spare: Ints,
    log: Ints,
    stream: Stream,
) -> bool:
    """Give the move's trips the first period with a spare place that leaves a random margin.

    Return whether each found one. ``log`` notes the places given back and taken, for `undo`. All
    are given back first, so that two trips can trade the places of full gates.
    """
    slots = bookings.slots
    log[0] = 0
    for side in range(sides(move)):
        row = draft + side
        _, at = place_of(move, side)
        for position in range(at, min(at + move.rebooked, routes.length[row])):
            _note(spare, log, int(slots.gate[routes.slot[row, position]]), 1)
    for side in range(sides(move)):
        row = draft + side
        truck, at = place_of(move, side)
        for position in range(at, min(at + move.rebooked, routes.length[row])):
            old = routes.slot[row, position]
            slot = -1
            order = slots.order[old]
            duration = slots.duration[old]
            # Look from a little before the trip that stood here, lest it move to another day.
            like = truck if position < routes.length[truck] else row
            ready = routes.start[like, position] - int(uniform(stream) * 3 * duration)
            if position:
                before = position - 1
                back = planned_back(slots, routes.slot[row, before], routes.start[row, before])
                ready = max(ready, back) if like == truck else back
            wanted = ready + uniform(stream) ** 2 * duration
            for each in range(bookings.first_slot[order], bookings.first_slot[order + 1]):
                if slots.last_start[each] >= ready and spare[slots.gate[each]] > 0:
                    slot = each
                    if slots.last_start[each] >= wanted:
                        break
            if slot < 0:
                return False
            _note(spare, log, slots.gate[slot], -1)
            routes.slot[row, position] = slot
            routes.start[row, position] = max(ready, bookings.soonest[slot])
    return True


@inner
def _note(spare: Ints, log: Ints, gate: int, places: int) -> None:
    spare[gate] += places
    log[log[0] + 1] = gate
    log[log[0] + 2] = places
    log[0] += 2


@inner
def undo(spare: Ints, log: Ints) -> None:
    """Take back what `rebook` did to the spare places."""
    for entry in range(1, log[0], 2):
        spare[log[entry]] -= log[entry + 1]


@inner
def loosen_starts(bookings: Bookings, routes: Schedule, row: int, at: int, stream: Stream) -> None:
    """With drivers, let the trips around ``at`` start earlier, and now and then hold one back."""
    hours = bookings.hours
    length = routes.length[row]
    if not (has_drivers(hours) and length):
        return
    at = min(at, length - 1)
    minute = routes.start[row, at]
    begin = minute - (2 * uniform(stream) - 0.2) * hours.shift_min
    for position in range(length):
        if begin <= routes.start[row, position] <= minute + hours.shift_min:
            routes.start[row, position] = 0
    if below(stream, 8) == 0:
        reach = max(bookings.slots.duration[routes.slot[row, at]] / 2, hours.break_min)
        routes.start[row, at] = minute + int((2 * uniform(stream) - 1) * reach)


@kernel
def take_steps(
    bookings: Bookings,
    sample: SampledDays,
    routes: Schedule,
    known: Estimates,
    spare: Ints,
    rebookings: Ints,
    steps: int,
    temperature: float,
    stream: Stream,
) -> None:
    """Change valid ``routes`` in place, using no more than the ``spare`` places of each gate.

    Their last `DRAFTS` rows are room to work in, as are ``known`` and the log of ``rebookings``.
    """
    trucks = draft = len(routes.length) - DRAFTS
    for step in range(-trucks, steps):
        # Before step 0, each route in turn is estimated, by a move that changes nothing.
        move = Move(step + trucks, 0, 0, step + trucks, 0, 0, 0)
        allowed = inf
        if step >= 0:
            move = random_move(bookings, routes, trucks, stream)
            allowed = -temperature * log(1 - uniform(stream))
        if not write_drafts(routes, move, draft):
            continue
        valid = rebook(bookings, routes, move, draft, spare, rebookings, stream)
        for side in range(sides(move)):
            truck, at = place_of(move, side)
            if valid and step >= 0:
                loosen_starts(bookings, routes, draft + side, at, stream)
            valid = valid and time_route(bookings, routes, draft + side)
            allowed += known.cost[truck, routes.length[truck] - 1] if routes.length[truck] else 0.0
        firsts = 0, 0
        for side in range(sides(move) if valid else 0):
            row = draft + side
            truck, _ = place_of(move, side)
            if has_drivers(bookings.hours):
                mark_pauses(bookings, routes, row, known.pause)
            first = _first_change(routes, known, row, truck) if step >= 0 else 0
            firsts = (firsts[0], first) if side else (first, 0)
            allowed -= estimate_route(bookings, sample, routes, known, row, truck, first, allowed)
            if allowed < 0:
                break
        if valid and allowed >= 0:
            for side in range(sides(move)):
                _adopt(routes, known, draft + side, place_of(move, side)[0], firsts[side])
        else:
            undo(spare, rebookings)


@inner
def _first_change(routes: Schedule, known: Estimates, row: int, truck: int) -> int:
    common = min(routes.length[row], routes.length[truck])
    for position in range(common):
        if (
            routes.slot[row, position] != routes.slot[truck, position]
            or routes.start[row, position] != routes.start[truck, position]
            or known.pause[row, position] != known.pause[truck, position]
        ):
            return position
    return common


@inner
def _adopt(routes: Schedule, known: Estimates, row: int, truck: int, first: int) -> None:
    routes.length[truck] = routes.length[row]
    for position in range(first, routes.length[row]):
        routes.slot[truck, position] = routes.slot[row, position]
        routes.start[truck, position] = routes.start[row, position]
        known.pause[truck, position] = known.pause[row, position]
        known.cost[truck, position] = known.cost[row, position]
        source = known.back[row, position]
        target = known.back[truck, position]
        for day in range(len(source)):
            target[day] = source[day]
