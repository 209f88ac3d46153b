"""Simulated annealing that makes a plan robust: it spreads the trips so that fewer are late.

A step makes a random `Move` between one or two routes, writes the changed routes into two spare
rows, the *drafts*, and scores them by their `lateness`. Threads share one plan: each takes a random
group of its trucks for a while, with a share of the spare places.
"""

from collections.abc import Sequence
from functools import cache, partial
from math import ceil, inf, log, sqrt
from time import monotonic
from typing import NamedTuple

import numpy as np

from ....model import Problem, Trip
from ....model.slots import Ints
from ...core.costs import costed_slots
from ...core.schedule import Schedule, as_trips, empty_schedule, from_trips
from ...core.threads import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget
from ...kernels.jit import inner, kernel
from ...kernels.residual import Residual, take
from ...kernels.rng import Stream, below, streams, uniform
from ...kernels.time_rules import (
    has_drivers,
)
from .lateness import (
    Bookings,
    Estimates,
    SampledDays,
    bookings_of,
    draw_sample,
    empty_estimates,
    estimate_route,
    mark_pauses,
    planned_back,
    time_route,
)
from .simulation import Delays, Factors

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
# The shares of moves by kind. The rest exchange a few trips that run at about the same time.
_WITHIN_A_ROUTE = 0.1
_TO_ANY_TIME = 0.25
_TAILS = 0.15
_REBOOKING = 0.55
_LONGEST_EXCHANGE = 4
_MOST_REBOOKED = 3
DRAFTS = 2


class Annealer:
    """Anneals the plans of one problem with containers, on days that are drawn anew all along."""

    def __init__(self, problem: Problem, delays: Delays, seed: int, threads: int) -> None:
        self._problem = problem
        self._slots = costed_slots(problem)
        self._bookings = bookings_of(problem, self._slots, delays)
        self._random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        self._factors = [Factors(delays, seed, (_STREAM, each)) for each in range(threads)]
        self._streams = streams(seed, threads)
        drives = delays.drive_cv * self._bookings.drive
        stays = delays.terminal_cv * self._bookings.stay
        deviation_min = float(np.sqrt(2 * drives**2 + stays**2).mean())
        self._blur_min = max(_BLUR_IN_DEVIATIONS * deviation_min, 0.01)

    @staticmethod
    @cache
    def warm_up() -> None:
        """Compile the kernel."""
        annealer = Annealer(WARM_UP_PROBLEM, Delays(), 1, 1)
        annealer.anneal([Trip(truck=1, order="first", period=1, start_min=0)], 1, 1, Budget())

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
        turns = ceil(fleet / (_MOST_IN_A_GROUP * threads))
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
        return as_trips(self._problem, slots, _by_first_start(schedule))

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
        known = empty_estimates(routes, days)
        residual = Residual(np.zeros_like(self._slots.containers), places[thread])
        stream = self._streams[thread]
        take_steps(self._bookings, sample, routes, known, residual, steps, temperature, stream)
        for part, whole in zip(routes, schedule, strict=True):
            whole[group] = part[:-DRAFTS]


def _by_first_start(schedule: Schedule) -> Schedule:
    used = np.flatnonzero(schedule.length)
    return schedule.rows(used[np.argsort(schedule.start[used, 0], kind="stable")])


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
        rebooked = below(stream, _MOST_REBOOKED + 1)
        return Move(truck, at, swapped, truck, at + swapped, swapped, rebooked)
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
        taken = min(taken, count - 1 if below(stream, 3) == 0 else count)
    rebooked = 1 + below(stream, _MOST_REBOOKED) if uniform(stream) < _REBOOKING else 0
    return Move(truck, at, given, other, other_at, taken, rebooked)


@inner
def write_drafts(routes: Schedule, move: Move, draft: int) -> bool:
    """Write the changed routes into the rows from ``draft`` on, if they fit."""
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
    residual: Residual,
    old_slots: Ints,
    stream: Stream,
) -> bool:
    """Give the move's trips new slots, and return whether each found one.

    All give their places back first, so that two trips can trade the places of full gates.
    """
    slots = bookings.slots
    for side in range(sides(move)):
        for position in _rebooked(routes, move, draft, side):
            old_slots[side, position] = routes.slot[draft + side, position]
            take(residual, slots, old_slots[side, position], -1)
    found = True
    for side in range(sides(move)):
        row = draft + side
        truck, _ = place_of(move, side)
        for position in _rebooked(routes, move, draft, side):
            found = found and _draw_slot(bookings, routes, row, position, truck, residual, stream)
            take(residual, slots, routes.slot[row, position], 1)
    return found


@inner
def _rebooked(routes: Schedule, move: Move, draft: int, side: int) -> range:
    """Return the positions in one side's draft whose trips choose their slot anew."""
    _, at = place_of(move, side)
    return range(at, min(at + move.rebooked, routes.length[draft + side]))


@inner
def _draw_slot(
    bookings: Bookings,
    routes: Schedule,
    row: int,
    position: int,
    truck: int,
    residual: Residual,
    stream: Stream,
) -> bool:
    """Move a trip to its first slot with a place that leaves a random margin, if there is one."""
    slots = bookings.slots
    old = routes.slot[row, position]
    order = slots.order[old]
    duration = slots.duration[old]
    # Look from a little before the trip that stood here, lest it move to another day.
    like = truck if position < routes.length[truck] else row
    ready = routes.start[like, position] - int(uniform(stream) * 3 * duration)
    if position:
        back = planned_back(slots, routes.slot[row, position - 1], routes.start[row, position - 1])
        ready = max(ready, back) if like == truck else back
    wanted = ready + uniform(stream) ** 2 * duration
    slot = -1
    for each in range(slots.first_slot[order], slots.first_slot[order + 1]):
        if slots.last_start[each] >= ready and residual.places[slots.gate[each]] > 0:
            slot = each
            if slots.last_start[each] >= wanted:
                break
    if slot >= 0:
        routes.slot[row, position] = slot
        routes.start[row, position] = max(ready, bookings.soonest[slot])
    return slot >= 0


@inner
def _undo_rebooking(
    bookings: Bookings,
    routes: Schedule,
    move: Move,
    draft: int,
    residual: Residual,
    old_slots: Ints,
) -> None:
    for side in range(sides(move)):
        for position in _rebooked(routes, move, draft, side):
            take(residual, bookings.slots, routes.slot[draft + side, position], -1)
            take(residual, bookings.slots, old_slots[side, position], 1)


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
    residual: Residual,
    steps: int,
    temperature: float,
    stream: Stream,
) -> None:
    """Change valid ``routes`` in place, using no more places than ``residual`` has.

    Their last `DRAFTS` rows are to work in, and ``known`` is filled in on the way.
    """
    trucks = len(routes.length) - DRAFTS
    draft = trucks
    old_slots = np.empty_like(routes.slot[draft:])
    for step in range(-trucks, steps):
        # Before step 0, each route in turn is estimated, by a move that changes nothing.
        move = Move(step + trucks, 0, 0, step + trucks, 0, 0, 0)
        allowed = inf
        if step >= 0:
            move = random_move(bookings, routes, trucks, stream)
            allowed = -temperature * log(1 - uniform(stream))
        if not write_drafts(routes, move, draft):
            continue
        valid = rebook(bookings, routes, move, draft, residual, old_slots, stream)
        for side in range(sides(move)):
            truck, at = place_of(move, side)
            if valid and step >= 0:
                loosen_starts(bookings, routes, draft + side, at, stream)
            valid = valid and time_route(bookings, routes, draft + side)
            if routes.length[truck]:
                allowed += known.penalty[truck, routes.length[truck] - 1]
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
            _undo_rebooking(bookings, routes, move, draft, residual, old_slots)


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
        known.penalty[truck, position] = known.penalty[row, position]
        source = known.back[row, position]
        target = known.back[truck, position]
        for day in range(len(source)):
            target[day] = source[day]
