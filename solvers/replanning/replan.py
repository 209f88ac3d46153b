"""Replan a day that has begun: deliver the most, and then change as little as possible.

The old trips that can still go stay, and what is left over is added where it changes least. That is
often all. Otherwise `colgen` takes the `Remaining` instance through the objectives in turn: the most
containers by class, and then the most appointments. The priced search then brings containers back to
their trucks, and the `Mender` their starts.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import cycle
from math import inf
from threading import Event
from time import perf_counter

import numpy as np

from ...model import InputError, Problem, Solution, Trip
from ..core.bookings import remainder
from ..core.classes import Classes
from ..core.costs import costed_slots
from ..core.incumbent import Incumbent
from ..core.prices import Prices
from ..core.schedule import Schedule, joined
from ..core.threads import share_of
from ..core.warm_up import WARM_UP_PROBLEM
from ..exact.colgen.partial import MostDelivered
from ..exact.colgen.solver import Colgen, optimise
from ..interface import Budget, FalseClaimError, Outcome
from ..kernels.rng import streams
from ..kernels.time_rules import Hours
from ..kernels.timeline import timeline_of
from ..search.context import Context
from ..search.editing import warm_up_editor
from ..search.priced_search import Search, SearchParameters, on_their_trucks
from ..solve import check_limits, start_budget
from ..validation import normalised, valid_verdict
from .changes import Replan, paired
from .mending import Mender
from .remaining import Remaining
from .situation import Situation, TruckKey, situation_of
from .starts import nearest_starts

TIME_LIMIT_S = 4.0

# Each of these is a share of the time that is left when its stage begins.
_SHARE_FOR_IDLE_TRUCKS = 0.1
_SHARE_FOR_CONTAINERS = 0.5
_SHARE_FOR_A_FIRST_TRY = 0.2
_SHARE_FOR_APPOINTMENTS = 0.55
_SHARE_FOR_TRUCKS = 0.65
_SHARE_FOR_STARTS = 0.6

_APPOINTMENT_PRICE = 0.02  # Where a container's is about 1.
_STEPS_PER_CONTAINER = 10
_FIRST_TRIES = 6
_TRIES = 12
_CLOSE = SearchParameters(noise=0.001, temperature=0.004, rise=0.001, retries=10, loyalty=0.01)
_NEAR = (
    _CLOSE,
    _CLOSE._replace(temperature=0.015, loyalty=0.04),
    _CLOSE._replace(segments=3, span=6.0),
    _CLOSE._replace(temperature=0.01, loyalty=0.02, rise=0.0002),
    _CLOSE._replace(temperature=0.01, loyalty=0.02),
)


def replan(
    problem: Problem,
    plan: Solution,
    now_min: int,
    *,
    out: Iterable[TruckKey] = (),
    back_min: Mapping[TruckKey, int] | None = None,
    seed: int = 1,
    time_limit: float | None = TIME_LIMIT_S,
    threads: int | None = None,
    on_progress: Callable[[Replan], None] | None = None,
    stop: Event | None = None,
    on_clock_start: Callable[[], None] | None = None,
) -> Replan:
    """Plan the rest of a day anew, keeping the trips that have begun and as much else as can be.

    The parameters that are not listed here are those of `solve`.

    Parameters
    ----------
    problem
        The instance as it is now, with any orders, quotas or hours that have changed.
    plan
        The plan that is being driven. It need not be valid any more.
    now_min
        Trips that start before this minute have begun.
    out
        The trucks that make no further trip, each by its number or its name.
    back_min
        By truck: when it will be back, if that is later than planned.

    Raises
    ------
    InputError
        If a time lies outside the plan, a truck is unknown, or the plan is for another yard.
    """
    check_limits(seed, time_limit, threads)
    if not isinstance(plan, Solution):
        raise InputError(f"the plan must be a Solution, not a {type(plan).__name__}")
    plan = replace(plan, trips=tuple(normalised(Outcome(plan.trips)).trips or ()))
    out = [out] if isinstance(out, int | str) else out
    situation = situation_of(problem, plan, now_min, out, back_min or {})
    _warm_up()
    budget = start_budget(problem, Colgen(), seed, time_limit, threads, stop, on_clock_start)
    return _Replanner(problem, situation, int(now_min), on_progress).run(budget)


@cache
def _warm_up() -> None:
    warm_up_editor()
    one = np.ones(1, np.int64)
    nearest_starts(costed_slots(WARM_UP_PROBLEM), Hours(), 0, np.zeros((3, 1), np.int64), one, one)


class _Replanner:
    """The stages of a replan, and the best of their plans.

    Plans are compared by the first three objectives as they come, and by all once they are mended.
    """

    def __init__(
        self,
        problem: Problem,
        situation: Situation,
        now_min: int,
        on_progress: Callable[[Replan], None] | None,
    ) -> None:
        self._started = perf_counter()
        self._problem = problem
        self._situation = situation
        self._now_min = now_min
        self._on_progress = on_progress
        self._remaining = Remaining(problem, situation, now_min)
        self._slots = self._remaining.slots
        self._classes = self._remaining.class_of_order
        self._trips = situation.intact
        self._most_delivered = 0
        self._most_kept = self._remaining.most_kept()

    def run(self, budget: Budget) -> Replan:
        """Go through the stages, and return the checked result."""
        if not len(self._slots.order):
            return self._result()
        remaining = self._remaining
        self._best = remaining.schedule(self._trips)
        intact = self._best
        most = MostDelivered(
            remaining.problem, self._slots, self._classes, self._classes, self._told
        )
        self._most_delivered = most.bound
        if len(self._trips) == len(self._situation.planned) == self._slots.containers.sum():
            return self._result()
        self._mend(intact, budget)
        if self._rank(self._trips)[0] != (0,) * len(most.left) or self._rank(self._trips)[3]:
            self._try_idle_trucks(intact, share_of(budget, _SHARE_FOR_IDLE_TRUCKS))
        self._tell()
        mended = self._best

        most.offer(mended)
        most.search(share_of(budget, _SHARE_FOR_CONTAINERS))
        self._most_delivered = most.bound
        if not self._best.trucks:
            return self._result()
        context = self._context(most.prices, share_of(budget, _SHARE_FOR_A_FIRST_TRY))
        self._search_near(context, mended, _FIRST_TRIES)
        context.budget = share_of(budget, _SHARE_FOR_APPOINTMENTS)
        self._keep_appointments(context)
        if self._best is not mended and self._on_progress:
            self._consider(remaining.trips(self._best))
            self._tell()
        context.budget = share_of(budget, _SHARE_FOR_TRUCKS)
        self._search_near(context, mended, _TRIES)
        if self._best is not mended:
            self._mend(self._best, share_of(budget, _SHARE_FOR_STARTS))
        return self._result()

    def _mend(self, schedule: Schedule, budget: Budget) -> None:
        mender = Mender(self._remaining, self._situation, schedule)
        mender.add_left_over(budget)
        mender.restore_starts()
        self._consider(self._remaining.trips(mender.schedule()))
        mender.move_strangers(budget)
        mender.add_left_over(budget)
        self._consider(self._remaining.trips(mender.schedule()))

    def _try_idle_trucks(self, intact: Schedule, budget: Budget) -> None:
        """Plan what is left over on the trucks that have nothing to do, which changes nothing else."""
        idle = self._slots.roster.without(intact.pattern)
        rest = remainder(self._slots, intact)._replace(roster=idle)
        if not (idle.size and rest.containers.any()):
            return
        problem = self._remaining.problem.with_fleet(idle.size)
        most = MostDelivered(problem, rest, self._classes, self._classes, lambda *_: None)
        if most.bound:
            most.search(budget)
            self._mend(joined([intact, most.schedule]), budget)

    def _context(self, earlier: list[Prices], budget: Budget) -> Context:
        """Prepare to move fewer appointments, with no more left over in any class.

        The prices of that objective say little of a truck's time, so the ``earlier`` ones guide it.
        """
        left, _, _ = self._score(self._best)
        slots = self._slots._replace(classes=Classes(self._classes, np.array(left)))
        problem = self._remaining.problem
        best = Incumbent(problem, slots, budget, quiet_s=inf)
        best.trucks_bound = min(slots.roster.size, self._most_delivered)
        best.cost_bound = max(int(self._best.length.sum()) - self._most_kept, 0)
        best.offer(self._best)
        order = np.ones(len(slots.containers))
        gate = np.zeros(len(slots.quota))
        if earlier:
            order = np.mean([prices.order for prices in earlier], axis=0)
            gate = np.mean([prices.gate for prices in earlier], axis=0)
        guides = {best.least_cost: Prices(order + _APPOINTMENT_PRICE, gate, _APPOINTMENT_PRICE)}
        timeline = timeline_of(slots, problem.drivers)
        return Context(slots, timeline, best, budget, streams(budget.seed, 1)[0], guides=guides)

    def _keep_appointments(self, context: Context) -> None:
        best = context.best
        if not best.settled:
            optimise(context)
            self._offer(best.schedule)
        delivered = context.slots.containers.sum() - context.slots.classes.may_stay.sum()
        if self._best.length.sum() == delivered:
            self._most_kept = int(delivered) - best.cost_bound

    def _search_near(self, context: Context, mended: Schedule, tries: int) -> None:
        """Make short searches, from the ``mended`` plan and the best, until so many fail in a row.

        A long search would stray, and seldom find its way back to the old trucks.
        """
        objective = context.best.least_cost
        prices = context.guiding_prices(objective)
        steps = _STEPS_PER_CONTAINER * int(context.slots.containers.sum())
        most = min(int(context.slots.roster.planned.sum()), self._most_kept)
        failures = 0
        for attempt, parameters in enumerate(cycle(_NEAR)):
            before = self._score(self._best)
            _, moved, elsewhere = before
            is_best = -elsewhere >= most and moved <= context.best.cost_bound
            if is_best or failures == tries or context.over():
                return
            start = self._best if attempt % 4 == 3 else mended
            search = Search(context, prices, start, objective.fleet, parameters)
            for is_better in search.run(steps, moved + 1):
                if is_better:
                    self._offer(search.schedule)
            failures = failures + 1 if self._score(self._best) == before else 0

    def _told(self, schedule: Schedule, _bound: int) -> None:
        self._offer(schedule)

    def _offer(self, schedule: Schedule) -> None:
        if self._score(schedule) < self._score(self._best):
            self._best = self._remaining.schedule(self._remaining.trips(schedule))

    def _score(self, schedule: Schedule) -> tuple[tuple[int, ...], int, int]:
        """Return the first three objectives, each as a number to lower."""
        slots = self._slots
        left = np.bincount(self._classes, remainder(slots, schedule).containers).astype(int)
        moved = int(slots.cost[schedule.booked()].sum())
        return tuple(left.tolist()), moved, -on_their_trucks(slots, schedule)

    def _consider(self, trips: list[Trip]) -> None:
        """Keep real trips if they are better by all objectives."""
        trips = _unchanged_where_possible(self._situation.intact, trips)
        if self._rank(trips) < self._rank(self._trips):
            self._trips = trips
            schedule = self._remaining.schedule(trips)
            if self._score(schedule) <= self._score(self._best):
                self._best = schedule

    def _rank(self, trips: list[Trip]) -> tuple[tuple[int, ...], int, int, int, int, int]:
        schedule = self._remaining.schedule(trips)
        minutes = sum(
            abs(after.start_min - before.start_min)
            for _, before, after in paired(self._situation.planned, trips)
            if before and after and (before.truck, before.period) == (after.truck, after.period)
        )
        trucks = len({trip.truck for trip in (*self._situation.begun, *trips)})
        co2_cost = int(self._remaining.co2_cost[schedule.booked()].sum())
        return *self._score(schedule), minutes, trucks, co2_cost

    def _tell(self) -> None:
        if self._on_progress:
            self._on_progress(self._result())

    def _result(self) -> Replan:
        """Check the best plan and its bounds."""
        problem = self._problem
        situation = self._situation
        trips = _in_old_order(situation.old_plan, [*situation.begun, *self._trips])
        names = problem.yard.truck_names or situation.old_plan.truck_names
        solution = Solution(problem.name, trips, truck_names=names)
        verdict = valid_verdict(problem, solution, partial=True)
        appointments = [Counter(t[1:3] for t in each) for each in (situation.planned, self._trips)]
        kept = (appointments[0] & appointments[1]).total()
        most_kept = min(self._most_kept + self._remaining.surplus, len(self._trips))
        most_delivered = len(situation.begun) + self._most_delivered
        if verdict.delivered > most_delivered or kept > most_kept:
            raise FalseClaimError("The replan's own plan refutes its bounds.")
        failed = tuple(trip for trip, _ in situation.failed)
        pairs = paired(situation.planned, self._trips, failed)
        return Replan(
            problem.name,
            "replan",
            "partial" if verdict.left_over else "feasible",
            trucks=verdict.trucks,
            co2_kg=verdict.co2_kg,
            runtime_s=perf_counter() - self._started,
            solution=solution,
            delivered=verdict.delivered,
            delivered_bound=most_delivered,
            left_over=verdict.left_over,
            now_min=self._now_min,
            appointments_kept=kept,
            appointments_kept_bound=most_kept,
            failed=failed,
            why_failed=tuple(reason for _, reason in situation.failed),
            changes=tuple(pair for pair in pairs if pair.before != pair.after),
            old_plan=situation.old_plan,
        )


def _unchanged_where_possible(intact: list[Trip], trips: list[Trip]) -> list[Trip]:
    """A truck that keeps all its appointments, and gains none, keeps its trips exactly."""
    old = defaultdict(list)
    new = defaultdict(list)
    for by_truck, rows in (old, intact), (new, trips):
        for trip in rows:
            by_truck[trip.truck].append(trip)
    kept = []
    for truck, own in new.items():
        appointments = [Counter((t.order, t.period) for t in each) for each in (old[truck], own)]
        kept += old[truck] if appointments[0] == appointments[1] else own
    return kept


def _in_old_order(old: Solution, trips: list[Trip]) -> tuple[Trip, ...]:
    """List the trips by truck and start, unless they are the old plan's."""
    if Counter(trips) == Counter(old.trips):
        return old.trips
    return tuple(sorted(trips, key=lambda trip: (trip.truck, trip.start_min)))
