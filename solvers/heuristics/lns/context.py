"""What a priced search works with."""

from dataclasses import dataclass
from typing import Self

from ....model import Problem, Slots, slot_table
from ...core.incumbent import Incumbent
from ...core.prices import Prices
from ...core.schedule import Schedule
from ...interface import Budget
from ...kernels.rng import Stream, streams
from ...kernels.time_rules import left_shifted
from ...kernels.timeline import Timeline, timeline_of
from ..greedy import greedy_incumbent


@dataclass
class Context:
    """The instance as kernels read it, the incumbent, and one thread's budget and random stream."""

    slots: Slots
    timeline: Timeline
    best: Incumbent
    budget: Budget
    stream: Stream
    steps_left: int = 2**62

    @classmethod
    def start(cls, problem: Problem, budget: Budget, quiet_s: float = 0.0) -> Self:
        """Begin with the greedy plan, and report nothing for the first ``quiet_s``."""
        slots = slot_table(problem)
        timeline = timeline_of(slots, problem.drivers)
        best = greedy_incumbent(problem, slots, timeline, budget, quiet_s)
        return cls(slots, timeline, best, budget, streams(budget.seed, 1)[0])

    def over(self) -> bool:
        """Return whether the time or the steps are used up."""
        return self.steps_left <= 0 or self.budget.expired()

    def offer(self, schedule: Schedule) -> None:
        """Offer a whole plan to the incumbent, with each trip as early as it can be."""
        self.best.offer(left_shifted(self.slots, self.timeline.hours, schedule))

    def richest_first(self, prices: Prices) -> Schedule:
        """Return the best plan with the trucks that earn least at the end, the first to be cut."""
        return self.best.schedule.ranked(prices.gains(self.slots))
