"""The state that the methods of one run share: the instance, the incumbent and the prices."""

from dataclasses import dataclass, field, replace
from math import inf
from threading import Lock
from typing import Self

from ...model import Problem
from ..core.bounds import workload_bound
from ..core.costs import CostedSlots, costed_slots
from ..core.incumbent import Incumbent
from ..core.objective import FEWEST_TRUCKS, Objective
from ..core.prices import Prices
from ..core.schedule import Schedule
from ..core.threads import until
from ..interface import Budget
from ..kernels.rng import Stream, streams
from ..kernels.subgradient import Phase, Subgradient
from ..kernels.time_rules import left_shifted
from ..kernels.timeline import Timeline, timeline_of
from .construction import greedy_incumbent
from .time_prices import time_prices

_CHARGE_FOR_TRUCKS = 0.25  # For the whole fleet, as a share of what its trips cost.


@dataclass
class Context:
    """The instance as kernels read it, and all that the methods of one run share.

    Only the budget, the random stream and the steps belong to one method alone. ``guides`` has any
    prices that a method has found with the `truck_charge`.
    """

    slots: CostedSlots
    timeline: Timeline
    best: Incumbent
    budget: Budget
    stream: Stream
    steps_left: int = 2**62
    guides: dict[Objective, Prices] = field(default_factory=dict)
    _subgradients: dict[Objective, Subgradient] = field(default_factory=dict)
    _subgradient_lock: Lock = field(default_factory=Lock)

    @classmethod
    def start(cls, problem: Problem, budget: Budget, quiet_s: float = 0.0) -> Self:
        """Begin with the greedy plan and the workload bound; report nothing for ``quiet_s``."""
        slots = costed_slots(problem)
        timeline = timeline_of(slots, problem.drivers)
        best = greedy_incumbent(problem, slots, timeline, budget, quiet_s)
        # That a roster is too small ends the run, so it is left for prices to prove.
        best.prove(min(workload_bound(slots, problem.drivers), slots.roster.size or inf))
        stream = streams(budget.seed, 1)[0]
        return cls(slots, timeline, best, until(budget, best.out_of_time), stream)

    def copies(self, count: int) -> list[Self]:
        """Return a context for each of ``count`` methods. They share a stop of their own."""
        budget = replace(until(self.budget, lambda: False), threads=1)
        own = streams(self.budget.seed, count)
        return [replace(self, budget=budget, stream=stream) for stream in own]

    def last_phase(self, objective: Objective) -> Phase:
        """Return where the subgradient steps for ``objective`` stand."""
        if objective not in self._subgradients:
            subgradient = Subgradient(self.slots, self.timeline, objective)
            self._subgradients.setdefault(objective, subgradient)
        return self._subgradients[objective].last

    @property
    def price_count(self) -> int:
        """The orders and the gates."""
        return len(self.slots.containers) + len(self.slots.quota)

    def try_time_prices(self, effort: int = 1) -> None:
        """Prove the bound of `time_prices`. If it is the best, let the phases begin from them."""
        subgradient = Subgradient(self.slots, self.timeline, FEWEST_TRUCKS)
        phase = subgradient.begin_from(time_prices(self.slots, self.timeline, self.budget, effort))
        if phase.bound > self.last_phase(FEWEST_TRUCKS).bound:
            self._subgradients[FEWEST_TRUCKS] = subgradient
            self.best.prove(phase.bound, FEWEST_TRUCKS, phase.prices)

    def run_phases_to(self, number: int, objective: Objective, *, wait: bool = True) -> Phase:
        """Run phases up to this ``number``. If another method is at it, ``wait`` or return."""
        while self.last_phase(objective).number < number and not self.budget.expired():
            if not self._subgradient_lock.acquire(blocking=wait):
                break
            try:
                if self.last_phase(objective).number < number:
                    phase = self._subgradients[objective].run_phase(self.budget)
                    self.best.prove(phase.bound, objective, phase.prices)
            finally:
                self._subgradient_lock.release()
        return self.last_phase(objective)

    def best_prices(self, objective: Objective) -> Prices:
        """Return the prices of the strongest bound so far, whichever method found them."""
        known = self.best.priced_bound(objective)
        return self.last_phase(objective).prices if known is None else known.prices

    def truck_charge(self, objective: Objective) -> float:
        """Return what a search for ``objective`` should pretend that a truck costs.

        The prices of the most dual trips often put no value on a truck's time. They then do not
        tell how to fit those trips into the fleet.
        """
        if self.slots.roster.is_replan or not (objective.cost_weight and self.slots.is_half.any()):
            return 0.0
        cost = self.slots.cost.mean() * self.slots.containers.sum()
        return float(_CHARGE_FOR_TRUCKS * cost / objective.fleet)

    def guiding_prices(self, objective: Objective) -> Prices:
        """Return the prices to search with: the `best_prices`, with any `truck_charge`."""
        if objective in self.guides:
            return self.guides[objective]
        prices = self.best_prices(objective)
        if not (charge := self.truck_charge(objective)):
            return prices
        for_trucks = self.best_prices(FEWEST_TRUCKS)
        earned = for_trucks.per_container(self.slots) * self.slots.containers.sum()
        return prices.mixed(1, for_trucks, charge * objective.fleet / (earned or 1))

    def over(self) -> bool:
        """Return whether the time or the steps are used up."""
        return self.steps_left <= 0 or self.budget.expired()

    def offer(self, schedule: Schedule) -> None:
        """Offer a plan to the incumbent, with each trip as early as it can be."""
        self.best.offer(left_shifted(self.slots, self.timeline.hours, schedule))

    def richest_first(self, prices: Prices) -> Schedule:
        """Return the best plan with the trucks that earn least at the end, the first to be cut."""
        return self.best.schedule.ranked(prices.gains(self.slots))
