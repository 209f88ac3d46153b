"""The search of a replan, in stages that take its objectives in turn.

1. The old trips that can still go stay, idle trucks take over others, and the `Mender` adds what
   is left over. That is often all.
2. `colgen` finds the most containers by class, in the `Remaining` instance.
3. It then finds the most appointments with as many. Before and after, short priced searches look
   for as good a plan that is close to the old one.
4. The `Mender` brings the starts back.
"""

from collections.abc import Callable
from itertools import cycle
from math import inf

import numpy as np

from ..core.bookings import remainder
from ..core.classes import Classes
from ..core.incumbent import Incumbent
from ..core.prices import Prices
from ..core.schedule import Schedule, joined
from ..core.threads import share_of
from ..exact.colgen.partial import MostDelivered
from ..exact.colgen.solver import optimise
from ..interface import Budget
from ..kernels.rng import streams
from ..kernels.timeline import timeline_of
from ..search.context import Context
from ..search.priced_search import Search, SearchParameters
from .mending import Mender
from .objectives import BestPlan
from .remaining import Remaining
from .situation import Situation

# Each of these is a share of the time that is left when its stage begins.
_SHARE_FOR_IDLE_TRUCKS = 0.1
_SHARE_FOR_CONTAINERS = 0.6
_SHARE_FOR_A_FIRST_TRY = 0.2
_SHARE_FOR_APPOINTMENTS = 0.65
_SHARE_FOR_TRUCKS = 0.6
_SHARE_FOR_STARTS = 0.6

_APPOINTMENT_PRICE = 0.02  # Where a container's is about 1.
_STEPS_PER_CONTAINER = 10
_FIRST_TRIES = 6
_TRIES = 12
_TRIES_PER_ONE_FROM_THE_BEST = 4
_CLOSE = SearchParameters(noise=0.001, temperature=0.004, rise=0.001, retries=10, loyalty=0.01)
_NEAR = (
    _CLOSE,
    _CLOSE._replace(temperature=0.015, loyalty=0.04),
    _CLOSE._replace(segments=3, span=6.0),
    _CLOSE._replace(temperature=0.01, loyalty=0.02, rise=0.0002),
    _CLOSE._replace(temperature=0.01, loyalty=0.02),
)


class Stages:
    """The stages for a `Remaining` instance that has slots.

    Attributes
    ----------
    best
        The plan so far.
    """

    def __init__(self, remaining: Remaining, situation: Situation) -> None:
        self._remaining = remaining
        self._situation = situation
        self._slots = remaining.slots
        self._classes = remaining.class_of_order
        self.best = BestPlan(remaining, situation)
        self._most = MostDelivered(
            remaining.problem,
            remaining.slots,
            self._classes,
            self._classes,
            lambda schedule, _: self.best.offer(schedule),
        )
        self._least_without_appointment: dict[tuple[int, ...], int] = {}

    @property
    def most_delivered(self) -> int:
        """No plan delivers more of the remaining containers."""
        return self._most.bound

    @property
    def most_kept(self) -> int:
        """No plan that leaves as many over as the `best` keeps more of the parts' appointments."""
        left_over = self.best.score.left_over
        delivered = int(self._slots.containers.sum()) - sum(left_over)
        proven = delivered - self._least_without_appointment.get(left_over, 0)
        return min(proven, self._remaining.most_kept)

    def run(self, budget: Budget, tell: Callable[[], None]) -> None:
        """Go through the stages, and ``tell`` of the plans in between."""
        best = self.best
        intact = best.schedule
        if not best.score.elsewhere:
            return
        if handed_over := self._situation.handed_over:
            self._mend(self._remaining.schedule(best.trips + handed_over), budget)
        self._mend(intact, budget)
        if any(best.score.left_over) or best.minutes_moved:
            self._try_idle_trucks(intact, share_of(budget, _SHARE_FOR_IDLE_TRUCKS))
        tell()
        mended = best.schedule

        self._most.offer(mended)
        self._most.search(share_of(budget, _SHARE_FOR_CONTAINERS))
        if not best.schedule.trucks:
            return
        context = self._context(share_of(budget, _SHARE_FOR_A_FIRST_TRY))
        self._search_near(context, mended, _FIRST_TRIES)
        context.budget = share_of(budget, _SHARE_FOR_APPOINTMENTS)
        self._keep_appointments(context)
        context.budget = share_of(budget, _SHARE_FOR_TRUCKS)
        self._search_near(context, mended, _TRIES)
        if best.schedule is not mended:
            self._mend(best.schedule, share_of(budget, _SHARE_FOR_STARTS))

    def _mend(self, schedule: Schedule, budget: Budget) -> None:
        mender = Mender(self._remaining, self._situation, schedule)
        mender.add_left_over(budget)
        mender.restore_starts()
        self.best.finish(mender.schedule())
        mender.relocate_changed(budget)
        mender.add_left_over(budget)
        self.best.finish(mender.schedule())

    def _try_idle_trucks(self, intact: Schedule, budget: Budget) -> None:
        """Plan what is left over on the trucks with nothing to do, which changes nothing else."""
        idle = self._slots.roster.without(intact.pattern)
        rest = remainder(self._slots, intact)._replace(roster=idle)
        if not (idle.size and rest.containers.any()):
            return
        problem = self._remaining.problem.with_fleet(idle.size)
        most = MostDelivered(problem, rest, self._classes, self._classes, lambda *_: None)
        if most.bound:
            most.search(budget)
            self._mend(joined([intact, most.schedule]), budget)

    def _context(self, budget: Budget) -> Context:
        """Prepare to keep more appointments, with no more left over in any class.

        The prices of that objective say little of a truck's time, so those of the containers guide.
        """
        schedule = self.best.schedule
        classes = Classes(self._classes, np.array(self.best.score.left_over))
        slots = self._slots._replace(classes=classes)
        problem = self._remaining.problem
        incumbent = Incumbent(problem, slots, budget, quiet_s=inf)
        incumbent.trucks_bound = min(slots.roster.size, self.most_delivered)
        incumbent.cost_bound = int(schedule.length.sum()) - self.most_kept
        incumbent.offer(schedule)
        order = np.ones(len(slots.containers))
        gate = np.zeros(len(slots.quota))
        if earlier := self._most.prices:
            order = np.mean([prices.order for prices in earlier], axis=0)
            gate = np.mean([prices.gate for prices in earlier], axis=0)
        guide = Prices(order + _APPOINTMENT_PRICE, gate, _APPOINTMENT_PRICE)
        timeline = timeline_of(slots, problem.drivers)
        stream = streams(budget.seed, 1)[0]
        return Context(
            slots, timeline, incumbent, budget, stream, guides={incumbent.least_cost: guide}
        )

    def _keep_appointments(self, context: Context) -> None:
        incumbent = context.best
        if not incumbent.settled:
            optimise(context)
            self.best.offer(incumbent.schedule)
        left_over = tuple(context.slots.classes.may_stay.tolist())
        self._least_without_appointment[left_over] = incumbent.cost_bound

    def _search_near(self, context: Context, mended: Schedule, tries: int) -> None:
        """Make short searches, from the ``mended`` plan and the best, until so many fail in a row.

        A long search would stray, and seldom find its way back to the old trucks.
        """
        best = self.best
        objective = context.best.least_cost
        prices = context.guiding_prices(objective)
        containers = int(context.slots.containers.sum())
        least_elsewhere = containers - min(context.slots.roster.planned.sum(), self.most_kept)
        failures = 0
        for attempt, parameters in enumerate(cycle(_NEAR), 1):
            before = best.score
            is_proven = before.without_appointment <= context.best.cost_bound
            is_best = is_proven and before.elsewhere <= least_elsewhere
            if is_best or failures == tries or context.over():
                return
            start = mended if attempt % _TRIES_PER_ONE_FROM_THE_BEST else best.schedule
            search = Search(context, prices, start, objective.fleet, parameters)
            steps = _STEPS_PER_CONTAINER * containers
            for is_better in search.run(steps, before.without_appointment + 1):
                if is_better:
                    best.offer(search.schedule)
            failures = failures + 1 if best.score == before else 0
