"""Simulated annealing that makes a plan robust: it spreads the trips so that fewer are late.

A step makes a random `Move` between one or two routes, writes the changed routes into two spare
rows, the *drafts*, and scores them by their `lateness`. Threads share one plan: each takes a random
group of its trucks for a while, with a share of the spare places and of the roster's spare trucks.
"""

from collections.abc import Sequence
from functools import cache, partial
from math import ceil, inf, log, sqrt
from time import monotonic

import numpy as np

from ....model import Problem, Trip
from ....model.slots import Ints
from ...core.bookings import remainder
from ...core.costs import costed_slots
from ...core.roster import HIRED
from ...core.schedule import as_trips, from_trips
from ...core.threads import ThreadTeam
from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget
from ...kernels.jit import inner, kernel
from ...kernels.residual import Residual
from ...kernels.rng import Stream, streams, uniform
from ...kernels.routes import Routes, copy_trip, routes_of, time_route, trip_at
from ...kernels.time_rules import has_drivers, has_roster, off_duty
from .lateness import (
    Bookings,
    Estimates,
    SampledDays,
    bookings_of,
    draw_sample,
    empty_estimates,
    estimate_route,
    mark_pauses,
)
from .moves import (
    Move,
    loosen_starts,
    offer_to_spare_truck,
    place_of,
    random_move,
    sides,
    write_drafts,
)
from .rebooking import rebook, undo_rebooking
from .simulation import Delays, Factors

# Temperatures are in late containers. A short search starts cooler, as it has no time to recover.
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

        A roster must have that many. If the budget is too short for the steps, it cools faster.
        """
        slots = self._slots
        schedule = from_trips(self._problem, slots, trips)
        plan = routes_of(slots, schedule, fleet)
        longest = int(plan.length.max())
        spare_trucks = slots.roster.without(plan.pattern).trucks
        spare_trucks[HIRED] = 0
        spare = remainder(slots, schedule).quota, spare_trucks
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
                places, trucks = (self._dealt(each, threads) for each in spare)
                team.run(partial(self._work, plan, now, places, trucks, at_once, temperature, days))
                spare = places.sum(axis=0), trucks.sum(axis=0)
        # Trucks that are alike are numbered by their first start.
        by_first_start = np.argsort(plan.start[:, 0], kind="stable")
        plan = Routes._make(part[by_first_start] for part in plan)
        return as_trips(self._problem, slots, plan.as_schedule())

    def _dealt(self, spare: Ints, groups: int) -> Ints:
        """Give each spare place or truck to one group, so that together they cannot take more."""
        return self._random.multinomial(spare, [1 / groups] * groups).T.copy()

    def _work(
        self,
        plan: Routes,
        groups: list[Ints],
        places: Ints,
        trucks: Ints,
        steps: int,
        temperature: float,
        days: int,
        threads: range,
    ) -> None:
        (thread,) = threads
        group = groups[thread]
        if not plan.length[group].any():
            return
        rows = np.append(group, group[:1].repeat(DRAFTS))
        routes = Routes(*(whole[rows] for whole in plan))
        sample = draw_sample(self._factors[thread], days, self._blur_min)
        known = empty_estimates(routes, days)
        residual = Residual(np.zeros_like(self._slots.containers), places[thread])
        stream = self._streams[thread]
        spare = trucks[thread]
        take_steps(
            self._bookings, sample, routes, known, residual, spare, steps, temperature, stream
        )
        for part, whole in zip(routes, plan, strict=True):
            whole[group] = part[:-DRAFTS]


@kernel
def take_steps(
    bookings: Bookings,
    sample: SampledDays,
    routes: Routes,
    known: Estimates,
    residual: Residual,
    spare_trucks: Ints,
    steps: int,
    temperature: float,
    stream: Stream,
) -> None:
    """Change valid ``routes`` in place, with the places of ``residual`` and the spare trucks.

    Their last `DRAFTS` rows are to work in, and ``known`` is filled in on the way.
    """
    trucks = len(routes.length) - DRAFTS
    draft = trucks
    old_slots = np.empty((DRAFTS, routes.slot.shape[1], 2), np.int64)
    for step in range(-trucks, steps):
        # Before step 0, each route in turn is estimated, by a move that changes nothing.
        move = Move(step + trucks, 0, 0, step + trucks, 0, 0, 0, -1)
        allowed = inf
        if step >= 0:
            move = random_move(bookings, routes, trucks, stream)
            allowed = -temperature * log(1 - uniform(stream))
        if not write_drafts(bookings.slots, routes, move, draft):
            continue
        if has_roster(bookings.slots.roster) and step >= 0:
            offer_to_spare_truck(routes, move, draft, spare_trucks, stream)
        valid = rebook(bookings, routes, move, draft, residual, old_slots, stream)
        for side in range(sides(move)):
            truck, at = place_of(move, side)
            if valid and step >= 0:
                loosen_starts(bookings, routes, draft + side, at, stream)
            valid = valid and time_route(
                bookings.slots, bookings.hours, bookings.soonest, routes, draft + side, off_duty()
            )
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
                truck, _ = place_of(move, side)
                _adopt(routes, known, spare_trucks, draft + side, truck, firsts[side])
        else:
            undo_rebooking(bookings.slots, routes, move, draft, residual, old_slots)


@inner
def _first_change(routes: Routes, known: Estimates, row: int, truck: int) -> int:
    common = min(routes.length[row], routes.length[truck])
    for position in range(common):
        if (
            trip_at(routes, row, position) != trip_at(routes, truck, position)
            or routes.start[row, position] != routes.start[truck, position]
            or known.pause[row, position] != known.pause[truck, position]
        ):
            return position
    return common


@inner
def _adopt(
    routes: Routes, known: Estimates, spare_trucks: Ints, row: int, truck: int, first: int
) -> None:
    spare_trucks[routes.pattern[truck]] += 1
    spare_trucks[routes.pattern[row]] -= 1
    routes.pattern[truck] = routes.pattern[row]
    routes.length[truck] = routes.length[row]
    for position in range(first, routes.length[row]):
        copy_trip(routes, truck, position, row, position)
        known.pause[truck, position] = known.pause[row, position]
        known.penalty[truck, position] = known.penalty[row, position]
        source = known.back[row, position]
        target = known.back[truck, position]
        for day in range(len(source)):
            target[day] = source[day]
