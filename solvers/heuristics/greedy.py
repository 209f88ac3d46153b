"""The greedy construction as a solver of its own."""

from dataclasses import dataclass
from typing import ClassVar

from ...model import Problem
from ..core.costs import costed_slots
from ..core.schedule import as_trips
from ..interface import Budget, Outcome
from ..kernels.timeline import timeline_of
from ..search.construction import greedy_schedule, warm_up_construction


@dataclass(frozen=True)
class Greedy:
    """Fill one truck after another with the trip that can leave first."""

    deterministic: ClassVar[bool] = True
    supports: ClassVar = ("own-periods", "drive-times", "yard-hours", "drivers", "imports")

    def warm_up(self) -> None:
        warm_up_construction()

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem)
        schedule = greedy_schedule(slots, timeline_of(slots, problem.drivers))
        return Outcome(as_trips(problem, slots, schedule))
