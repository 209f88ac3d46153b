"""The most containers that the fleet, the quotas and the windows allow, when not all fit.

Each search is a run of `colgen` whose cost is what one class leaves over. The first takes all
orders as one class, which bounds the containers of any plan. Then each class has its turn, while
those before it may leave no more over than they did.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ....model import Problem, Trip
from ....model.slots import Ints
from ...core.bookings import as_single, bookable_in_turn, most_bookable, remainder
from ...core.classes import Classes, one_class
from ...core.costs import CostedSlots, costed_slots
from ...core.incumbent import Incumbent
from ...core.prices import Prices
from ...core.schedule import Schedule, as_trips, empty_schedule, from_trips, with_trucks
from ...core.threads import share_of
from ...core.trading import traded
from ...interface import Budget, Outcome
from ...kernels.rng import streams
from ...kernels.timeline import timeline_of
from ...search.construction import greedy_schedule
from ...search.context import Context
from ...search.priced_search import Search, SearchParameters
from .solver import Colgen, optimise

Found = Callable[[Sequence[Trip], int], None]
"""Takes a partial plan, and a proven bound on the containers that any plan delivers."""

_SHARE_FOR_CONTAINERS = 0.85
_SHARE_FOR_FILLING_UP = 0.5
_FILLING_STEPS_PER_CONTAINER = 10
_FILLING_UP = SearchParameters(span=6.0, noise=0.02, temperature=0.01, rise=0.0, stays_whole=True)
_PRICES_BEFORE_AT_AND_AFTER = 4.0, 1.0, 0.25  # By an order's class, against the counted one.


def deliver_most(problem: Problem, budget: Budget, found: Found) -> None:
    """Find the most containers by class, and then fewer trucks and less CO₂ for the same ones.

    ``budget.start`` may be a partial plan.
    """
    slots = costed_slots(problem)
    if not most_bookable(slots).any() or problem.yard.fleet == 0:
        found((), 0)
        return

    def tell(schedule: Schedule, bound: int) -> None:
        found(as_trips(problem, slots, schedule), bound)

    classes = np.array(problem.order_classes)
    closes = np.array([order.closes_min for order in problem.orders])
    most = MostDelivered(problem, slots, classes, classes * (closes.max() + 1) + closes, tell)
    if budget.start:
        most.offer(from_trips(problem, slots, budget.start))
    most.search(share_of(budget, _SHARE_FOR_CONTAINERS))

    def tidier(outcome: Outcome) -> None:
        if outcome.trips is not None:
            most.offer(from_trips(problem, slots, outcome.trips))

    delivered = (slots.containers - remainder(slots, most.schedule).containers).tolist()
    orders = (replace(o, containers=n) for o, n in zip(problem.orders, delivered, strict=True))
    budget = replace(budget, report=tidier, start=as_trips(problem, slots, most.schedule))
    Colgen().solve(replace(problem, orders=tuple(orders)), budget)


class MostDelivered:
    """The best partial plan so far, and the searches for a better one.

    An order of a lower ``rank`` takes any trip that it can from one of a higher. ``tell`` is given
    each plan that is offered, with the ``bound``.

    Attributes
    ----------
    schedule, left
        The plan, and the containers that it leaves over by class.
    bound
        No plan delivers more containers, of whatever classes.
    prices
        Those of each search so far.
    """

    def __init__(
        self,
        problem: Problem,
        slots: CostedSlots,
        class_of_order: Ints,
        rank: Ints,
        tell: Callable[[Schedule, int], None],
    ) -> None:
        self._problem = problem
        self._slots = slots
        self._timeline = timeline_of(slots, problem.drivers)
        self._tell = tell
        self._classes = Classes(class_of_order, np.zeros(class_of_order.max() + 1, np.int64))
        self._rank = rank
        self._containers = self._classes.total(slots.containers)
        self.schedule = empty_schedule(0, 0)
        self.left = self._containers
        self.prices: list[Prices] = []
        self.bound = int(most_bookable(slots).sum())

    def offer(self, schedule: Schedule) -> None:
        """Keep a plan if it leaves less over. Beyond the fleet, its least routes go."""
        slots = self._slots
        fleet = self._problem.yard.fleet
        if fleet is not None and slots.roster.fleet_of(schedule.used_patterns) > fleet:
            worth = len(self.left) - self._classes.of_order[slots.order]
            schedule = with_trucks(slots, schedule.ranked(worth), fleet)
        schedule = traded(slots, schedule, self._rank)
        left = self._classes.total(remainder(slots, schedule).containers)
        if left.tolist() < self.left.tolist():
            self.schedule = schedule
            self.left = left
        self._tell(schedule, self.bound)

    def search(self, budget: Budget) -> None:
        """Raise what each class delivers, and lower the bound. Each search has an equal share."""
        slots = self._slots
        count = len(self.left)
        bookable = most_bookable(slots)
        if count > 1:
            in_turn = bookable_in_turn(slots, self._classes.of_order)
            bookable = in_turn if in_turn.sum() == bookable.sum() else bookable
        self.offer(greedy_schedule(slots._replace(containers=bookable), self._timeline))

        total = int(slots.containers.sum())
        together = one_class(len(slots.containers))._replace(counted=0)
        share = 1 / (count + 1) if count > 1 else 1
        self._minimise(together, total - self.bound, share_of(budget, share))
        if count == 1:
            return
        # No plan delivers more of the first so many classes than their places allow.
        most = self._classes.total(bookable_in_turn(as_single(slots), self._classes.of_order))
        for number in range(count):
            may_stay = np.append(self.left[:number], [0, self._containers[number + 1 :].sum()])
            classes = Classes(self._classes.of_order.clip(0, number + 1), may_stay, number)
            delivered = min(most[: number + 1].sum(), self.bound)
            least = int(total - may_stay.sum() - delivered)
            self._minimise(classes, least, share_of(budget, 1 / (count - number)))

    def _minimise(self, classes: Classes, least: int, budget: Budget) -> None:
        """Search for less left over of the counted class, of which ``least`` is known to stay."""

        def report(_: Outcome) -> None:
            if len(classes.may_stay) == 1:
                self.bound = int(slots.containers.sum()) - best.cost_bound
            self.offer(best.schedule)

        slots = self._slots._replace(classes=classes)
        least = max(least, 0)
        left = classes.total(remainder(slots, self.schedule).containers)
        if left[classes.counted] <= least or budget.expired():
            return
        best = Incumbent(self._problem, slots, replace(budget, report=report))
        best.trucks_bound = min(self._problem.yard.fleet or self.bound, self.bound)
        best.cost_bound = least
        best.offer(self.schedule)
        context = Context(slots, self._timeline, best, budget, streams(budget.seed, 1)[0])
        if len(classes.may_stay) > 1:
            self._fill_up(replace(context, budget=share_of(budget, _SHARE_FOR_FILLING_UP)))
        optimise(context)
        self.prices.append(context.best_prices(best.least_cost))
        best.finish()

    def _fill_up(self, context: Context) -> None:
        """Add what fits, by steps that never cost an earlier class a container.

        At the prices of a bound, a search on a large instance is slow to win those back.
        """
        slots = context.slots
        side = np.sign(slots.classes.of_order - slots.classes.counted)
        prices = Prices(
            np.take(_PRICES_BEFORE_AT_AND_AFTER, side + 1), np.zeros(len(slots.quota)), 0.0
        )
        search = Search(context, prices, self.schedule, context.best.fleet, _FILLING_UP)
        list(search.run(_FILLING_STEPS_PER_CONTAINER * self.bound, to_beat=0))
        context.offer(search.schedule)
        self.offer(search.schedule)
