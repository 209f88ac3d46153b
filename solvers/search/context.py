"""What a priced search works with."""

from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Self

from ...model import Problem, Slots, slot_table
from ..core.incumbent import Incumbent
from ..core.prices import Objective, Prices
from ..core.schedule import Schedule
from ..core.threads import until
from ..heuristics.greedy import greedy_incumbent
from ..interface import Budget
from ..kernels.rng import Stream, streams
from ..kernels.subgradient import Climb, Subgradient
from ..kernels.time_rules import left_shifted
from ..kernels.timeline import Timeline, timeline_of


@dataclass
class Context:
    """The instance as kernels read it, and all that the methods of one run share.

    Only the budget, the random stream and the steps belong to one method alone.
    """

    slots: Slots
    timeline: Timeline
    best: Incumbent
    budget: Budget
    stream: Stream
    steps_left: int = 2**62
    _subgradients: dict[int | None, Subgradient] = field(default_factory=dict)
    _climbing: Lock = field(default_factory=Lock)

    @classmethod
    def start(cls, problem: Problem, budget: Budget, quiet_s: float = 0.0) -> Self:
        """Begin with the greedy plan, and report nothing for the first ``quiet_s``."""
        slots = slot_table(problem)
        timeline = timeline_of(slots, problem.drivers)
        best = greedy_incumbent(problem, slots, timeline, budget, quiet_s)
        return cls(
            slots, timeline, best, until(budget, best.out_of_time), streams(budget.seed, 1)[0]
        )

    def copies(self, count: int) -> list[Self]:
        """Return a context for each of ``count`` methods. They share a stop of their own."""
        budget = replace(until(self.budget, lambda: False), threads=1)
        own = streams(self.budget.seed, count)
        return [replace(self, budget=budget, stream=stream) for stream in own]

    def objective(self, fleet: int | None) -> Objective:
        """Return the objective of the fewest trucks, or of a ``fleet``'s least cost."""
        return Objective(fleet, self.best.partial)

    def last_climb(self, fleet: int | None) -> Climb:
        """Return where the subgradient steps for the trucks, or for a ``fleet``'s cost, stand."""
        if fleet not in self._subgradients:
            subgradient = Subgradient(self.slots, self.timeline, self.objective(fleet))
            self._subgradients.setdefault(fleet, subgradient)
        return self._subgradients[fleet].last

    def climb_to(self, number: int, fleet: int | None, *, wait: bool = True) -> Climb:
        """Make climbs up to this ``number``. If another method is climbing, ``wait`` or return."""
        while self.last_climb(fleet).number < number and not self.budget.expired():
            if not self._climbing.acquire(blocking=wait):
                break
            try:
                if self.last_climb(fleet).number < number:
                    climb = self._subgradients[fleet].climb(self.budget)
                    self.best.prove(climb.bound, fleet, climb.prices)
            finally:
                self._climbing.release()
        return self.last_climb(fleet)

    def best_prices(self, fleet: int | None) -> Prices:
        """Return the prices of the strongest bound so far, whichever method found them."""
        known = self.best.priced_bound(fleet)
        return self.last_climb(fleet).prices if known is None else known.prices

    def over(self) -> bool:
        """Return whether the time or the steps are used up."""
        return self.steps_left <= 0 or self.budget.expired()

    def offer(self, schedule: Schedule) -> None:
        """Offer a plan to the incumbent, with each trip as early as it can be."""
        self.best.offer(left_shifted(self.slots, self.timeline.hours, schedule))

    def richest_first(self, prices: Prices) -> Schedule:
        """Return the best plan with the trucks that earn least at the end, the first to be cut."""
        return self.best.schedule.ranked(prices.gains(self.slots))
