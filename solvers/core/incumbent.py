"""The best plan and bounds of a priced search."""

from math import ceil, inf

import numpy as np

from ...model import Certificate, Problem, Slots, Trip
from ...model.emissions import plan_co2_kg
from ...model.slots import Ints
from ..heuristics.greedy import greedy_trips
from ..interface import Budget, Outcome
from ..kernels.prices import Prices
from ..kernels.routes import Routes, routes_of, slots_of, trucks_of
from .bounds import least_idle
from .progress import Herald
from .schedule import fewest_trucks, trips_in_turn

_LARGEST_PRICE = 10**12


def rounded_up(bound: float) -> int:
    """Return the least whole number that a bound allows, forgiving floating-point noise."""
    return ceil(bound - 1e-6 - 1e-11 * abs(bound))


class Incumbent:
    """Starts from the greedy plan and keeps whatever beats it.

    Attributes
    ----------
    routes, trucks, idle
        The best plan and its two objectives.
    trucks_bound, idle_bound
        Proven. The second holds for plans with at most `fleet` trucks.
    """

    def __init__(
        self, problem: Problem, slots: Slots, budget: Budget, quiet_s: float = 0.0
    ) -> None:
        self._problem, self._slots = problem, slots
        self.herald = Herald(budget, self.news, quiet_s)
        self._priced_bound = -inf
        self._new_plan = True
        self.trucks_bound, self.idle_bound = 1, least_idle(slots)
        self._new_prices: Prices | None = None

        truck, slot = greedy_trips(slots)
        self.routes = routes_of(slot, np.bincount(truck))
        self.trucks, self.idle = len(self.routes.length), int(slots.idle[slot].sum())
        self.herald.update(True)

    @property
    def fleet(self) -> int:
        """The trucks to save CO₂ with. Raise ``trucks_bound`` to ask about a larger fleet."""
        return max(self.trucks, self.trucks_bound)

    @property
    def fleet_proven(self) -> bool:
        """Whether no plan has fewer trucks."""
        return self.trucks <= self.trucks_bound

    @property
    def co2_settled(self) -> bool:
        """Whether there is no CO₂ to save with this many trucks, or no use in saving it."""
        fleet = self._problem.yard.trucks
        too_many = fleet is not None and self.trucks > fleet
        return too_many or self.idle <= self.idle_bound or not self._problem.truck.idling_emits

    def offer(self, routes: Routes) -> None:
        """Keep a copy of a whole plan if it is better."""
        used = routes.length > 0
        trucks, idle = int(used.sum()), int(self._slots.idle[slots_of(routes)].sum())
        if (max(trucks, self.trucks_bound), idle) < (self.fleet, self.idle):
            self.routes = Routes(routes.slot[used], routes.length[used])
            self.trucks, self.idle, self._new_plan = trucks, idle, True
            self.herald.update(True)

    def offer_starts(self, slot: Ints, start: Ints) -> None:
        """Offer a plan whose trips have no trucks yet."""
        truck = fewest_trucks(self._slots, slot, start)
        self.offer(routes_of(slot[np.lexsort((start, truck))], np.bincount(truck)))

    def prove(self, bound: float, fleet: int | None, prices: Prices | None = None) -> None:
        """Take in a bound on trucks, or with a ``fleet`` on idle minutes, and its prices."""
        before = self.trucks_bound, self.idle_bound
        if fleet is None:
            self.trucks_bound = max(self.trucks_bound, rounded_up(bound))
            if prices is not None and bound > self._priced_bound:
                self._priced_bound = bound
                self._new_prices = prices.copy()
        else:
            self.idle_bound = max(self.idle_bound, rounded_up(bound))
        self.herald.update(before != (self.trucks_bound, self.idle_bound))

    def trips(self) -> tuple[Trip, ...]:
        """Return the best plan, each trip leaving as early as it can."""
        routes = self.routes
        return trips_in_turn(self._problem, self._slots, trucks_of(routes), slots_of(routes))

    def news(self) -> Outcome:
        """Return the bounds, and the plan and certificate if they have not been reported yet."""
        problem, slots, prices = self._problem, self._slots, self._new_prices
        trips = self.trips() if self._new_plan else None
        certificate = None if prices is None else certificate_of(problem, slots, prices)
        self._new_plan, self._new_prices = False, None
        return Outcome(trips, self.trucks_bound, plan_co2_kg(problem, self.idle_bound), certificate)


def certificate_of(problem: Problem, slots: Slots, prices: Prices) -> Certificate:
    """Scale prices to integers so large that rounding them costs no truck."""
    scale = _LARGEST_PRICE / (max(prices.order.max(), prices.gate.max()) or 1)
    orders = zip(
        problem.orders, np.rint(prices.order * scale).astype(np.int64).tolist(), strict=True
    )
    tolls = np.zeros((len(problem.terminals), problem.periods), np.int64)
    tolls[slots.gate_terminal, slots.gate_period] = np.rint(prices.gate * scale)
    terminals = zip(problem.terminals, tolls.tolist(), strict=True)
    return Certificate(
        {order.name: price for order, price in orders if price},
        {terminal.name: tuple(values) for terminal, values in terminals if any(values)},
    )
