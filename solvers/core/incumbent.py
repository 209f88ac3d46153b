"""The best plan and bounds of a run, which the threads of a solver share."""

from math import inf
from threading import RLock
from time import monotonic, perf_counter
from typing import NamedTuple

from ...model import Problem
from ..interface import Budget, Outcome
from .bookings import remainder
from .bounds import cheapest_slots_bound
from .classes import NONE_COUNTED
from .costs import CostedSlots, co2_of_cost, cost_emits, negligible_cost
from .objective import FEWEST_TRUCKS, Objective, least_cost, rounded_up
from .prices import Prices
from .schedule import Schedule, as_trips, empty_schedule, schedule_of

INFINITE = 2**62
"""Stands for the trucks and the cost where there is no plan yet."""

_FREE_S = 0.005
_SEARCH_PER_REPORT = 5


class PricedBound(NamedTuple):
    """Prices, and the bound that they prove before it is rounded up."""

    bound: float
    prices: Prices


class Incumbent:
    """Keeps whatever beats the best plan or bound so far, and reports it.

    Checking a plan of many thousand trips takes longer than finding the next one. So after a slow
    report, news is held back for a while, and goes out later if nothing better has replaced it.

    Attributes
    ----------
    schedule, trucks, cost
        The best plan and its two objectives. The cost is that of its trips, unless ``partial``.
        With more trucks than the roster, it is not reported.
    trucks_bound, cost_bound
        Proven. The second holds for plans with at most `fleet` trucks.
    evaluations
        A solver that counts the plans that it scores keeps this up to date.
    partial
        Whether the cost is what a plan leaves over of the counted class.
    """

    def __init__(
        self, problem: Problem, slots: CostedSlots, budget: Budget, *, quiet_s: float = 0.0
    ) -> None:
        """Start with no plan and no bound, and report nothing for the first ``quiet_s``."""
        self.problem = problem
        self.slots = slots
        self.partial = slots.classes.counted != NONE_COUNTED
        self._budget = budget
        self.schedule = empty_schedule(0, 0)
        self.trucks = INFINITE
        self.cost = INFINITE
        self.trucks_bound = 0
        self.cost_bound = (
            0 if self.partial or slots.roster.is_replan else cheapest_slots_bound(slots)
        )
        self.evaluations: int | None = None
        self._negligible_cost = negligible_cost(problem)
        self._priced: dict[Objective, PricedBound] = {}
        self._lock = RLock()
        self._reporting = RLock()
        self._new_plan = False
        self._new_prices = False
        self._new_bound = False
        self._greedy_start = False
        self._found_at: int | None = None
        self._quiet_until = monotonic() + quiet_s
        self._slowest_report_s = 0.0

    @property
    def fleet(self) -> int:
        """The trucks to save CO₂ with. Raise ``trucks_bound`` to ask about a larger fleet."""
        return max(self.trucks, self.trucks_bound)

    @property
    def least_cost(self) -> Objective:
        """The second objective, for the `fleet` as it stands."""
        return least_cost(self.fleet, self.partial)

    @property
    def fleet_proven(self) -> bool:
        """Whether no plan has fewer trucks, or the roster is known to have too few."""
        return self.trucks <= self.trucks_bound or self._needs_hiring(self.trucks_bound)

    @property
    def cost_settled(self) -> bool:
        """Whether there is no CO₂ to save with this many trucks, or no use in saving it."""
        if self.partial or self.slots.roster.is_replan:
            return self.cost <= self.cost_bound
        fleet = self.problem.yard.fleet
        too_many = fleet is not None and self.trucks > fleet
        at_bound = self.cost <= self.cost_bound + self._negligible_cost
        return too_many or at_bound or not cost_emits(self.problem)

    @property
    def settled(self) -> bool:
        """Whether there is nothing left to look for."""
        return self.fleet_proven and self.cost_settled

    def priced_bound(self, objective: Objective) -> PricedBound | None:
        """Return the best prices so far for ``objective``."""
        return self._priced.get(objective)

    def offer(self, schedule: Schedule, *, greedy_start: bool = False) -> bool:
        """Keep a copy of a plan if it is better, and return whether it was."""
        slots = self.slots
        trucks = slots.roster.fleet_of(schedule.used_patterns)
        left = slots.classes.total(remainder(slots, schedule).containers)
        if not slots.classes.allow(left):
            return False
        cost = left[slots.classes.counted] if self.partial else slots.cost[schedule.booked()].sum()
        with self._lock:
            if (max(trucks, self.trucks_bound), cost) >= (self.fleet, self.cost):
                return False
            self.schedule = schedule_of(*schedule.trips(), schedule.pattern)
            self.trucks = trucks
            self.cost = int(cost)
            self._new_plan = True
            self._greedy_start = greedy_start
            self._found_at = self.evaluations
        self.report_if_due()
        return True

    def prove(
        self, bound: float, objective: Objective = FEWEST_TRUCKS, prices: Prices | None = None
    ) -> None:
        """Take in a bound on ``objective``, and any prices that prove it."""
        with self._lock:
            before = (self.trucks_bound, self.cost_bound)
            known = self._priced.get(objective)
            if prices is not None and bound > (known.bound if known else -inf):
                self._priced[objective] = PricedBound(bound, prices.copy())
                self._new_prices |= objective.counts_trucks
            if objective.counts_trucks:
                self.trucks_bound = max(self.trucks_bound, rounded_up(bound), 1)
            else:
                self.cost_bound = max(self.cost_bound, rounded_up(bound))
            self._new_bound |= before != (self.trucks_bound, self.cost_bound)
        self.report_if_due()

    def keep_quiet(self, seconds: float) -> None:
        """Hold reports back for a while."""
        self._quiet_until = max(self._quiet_until, monotonic() + seconds)

    def report_if_due(self) -> None:
        """Report any news, unless the last report was both slow and recent."""
        due = (self._new_plan or self._new_bound) and monotonic() >= self._quiet_until
        if due and self._reporting.acquire(blocking=False):
            try:
                started = perf_counter()
                self._budget.report(self.news())
                took_s = perf_counter() - started
            finally:
                self._reporting.release()
            self._slowest_report_s = max(self._slowest_report_s, took_s)
            self._quiet_until = monotonic() + _SEARCH_PER_REPORT * max(took_s - _FREE_S, 0)

    def out_of_time(self) -> bool:
        """Return whether the search must end now, if its last plan is to be checked in time."""
        return self._budget.remaining_s() <= self._slowest_report_s

    def news(self) -> Outcome:
        """Return the bounds, and the plan and certificate if they have not been reported yet."""
        problem = self.problem
        slots = self.slots
        with self._lock:
            is_shown = self._new_plan and not self._needs_hiring(self.trucks)
            schedule = self.schedule if is_shown else None
            prices = self._priced[FEWEST_TRUCKS].prices if self._new_prices else None
            self._new_plan = False
            self._new_prices = False
            self._new_bound = False
            trucks_bound = self.trucks_bound
            cost_bound = self.cost_bound
            greedy_start = self._greedy_start
            evaluations = self.evaluations if schedule is None else self._found_at
        return Outcome(
            trips=None if schedule is None else as_trips(problem, slots, schedule),
            trucks_bound=trucks_bound or None,
            co2_bound_kg=co2_of_cost(problem, cost_bound) if trucks_bound else None,
            certificate=None if prices is None else prices.certificate(problem, slots),
            evaluations=evaluations,
            greedy_start=greedy_start,
        )

    def finish(self, message: str = "") -> Outcome:
        """Report whatever is held back, and return the solver's last word."""
        self._budget.report(self.news())
        return Outcome(message=message, evaluations=self.evaluations)

    def _needs_hiring(self, trucks: int) -> bool:
        return self.slots.roster.is_listed and trucks > self.slots.roster.size
