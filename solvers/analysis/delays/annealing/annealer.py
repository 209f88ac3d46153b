"""The cooling schedule, and how threads share one plan: each takes a random group of its trucks."""

from collections.abc import Sequence
from functools import cache, partial
from math import sqrt
from time import monotonic

import numpy as np

from .....model import Problem, Trip, slot_table
from .....model.slots import Ints
from ....core.schedule import Schedule, as_trips, empty_schedule, from_trips
from ....core.thread_team import ThreadTeam
from ....core.warm_up import WARM_UP_PROBLEM
from ....interface import Budget
from ....kernels.rng import streams
from ..sampling import Delays, Factors
from .lateness import draw_sample, empty_estimates
from .moves import LOG_LENGTH
from .route_timing import bookings_of
from .steps import DRAFTS, take_steps

# Temperatures are in late trips. A short search starts cooler, as it has no time to recover.
_HOTTEST, _COLDEST, _HEAT_PER_ROOT_STEP = 0.1, 0.002, 0.002
_DAYS_AS_IT_COOLS = 128, 256, 512
_BLUR_IN_DEVIATIONS = 1.5
_FEWEST_IN_A_GROUP, _MOST_IN_A_GROUP = 8, 48
_FEWEST_REGROUPINGS = 12
# A step takes time in line with the length of a route. This many are a few milliseconds.
_STEP_TRIPS_AT_ONCE = 200_000
_STREAM = 2


class Annealer:
    """Anneals the plans of one problem with containers, on days that are drawn anew all along."""

    def __init__(self, problem: Problem, delays: Delays, seed: int, threads: int) -> None:
        self._problem, self._slots = problem, slot_table(problem)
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
        slots, schedule = self._slots, from_trips(self._problem, self._slots, trips)
        longest = int(schedule.length.max())
        schedule = schedule.resized(fleet, longest + longest // 2 + 2)
        spare = slots.quota - np.bincount(slots.gate[schedule.booked()], minlength=len(slots.quota))
        threads = min(max(fleet // _FEWEST_IN_A_GROUP, 1), len(self._streams))
        turns = -(-fleet // (_MOST_IN_A_GROUP * threads))
        steps = steps_per_trip * len(trips)
        at_once = steps // (_FEWEST_REGROUPINGS * turns * threads)
        at_once = min(at_once, _STEP_TRIPS_AT_ONCE // longest) + 1
        hottest = min(max(_HEAT_PER_ROOT_STEP * sqrt(steps_per_trip), _COLDEST), _HOTTEST)
        started, allowed_s, groups = monotonic(), budget.remaining_s(), []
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
