"""The greedy construction as a solver of its own."""

from dataclasses import dataclass
from typing import ClassVar

from ...model import Problem
from ..core.costs import costed_slots
from ..core.roster import HIRED
from ..core.schedule import as_trips
from ..interface import Budget, Outcome
from ..kernels.timeline import timeline_of
from ..search.construction import SEARCH_RULES, greedy_schedule, warm_up_construction


@dataclass(frozen=True)
class Greedy:
    """Fill one truck after another with the trip that can leave first."""

    deterministic: ClassVar[bool] = True
    supports: ClassVar = SEARCH_RULES

    def warm_up(self) -> None:
        warm_up_construction()

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem)
        schedule = greedy_schedule(slots, timeline_of(slots, problem.drivers))
        if slots.roster.is_listed and HIRED in schedule.pattern:
            return Outcome(message="The roster's trucks ran out. Use colgen, which searches.")
        return Outcome(as_trips(problem, slots, schedule))
