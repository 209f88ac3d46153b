"""PyVRP behind the solver interface."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from ....model import RULES, Problem, slot_table
from ....model.problem import DAY_MIN
from ....model.slots import Ints
from ...core.bounds import workload_bound
from ...core.incumbent import Incumbent
from ...core.killable import preload, run_killably
from ...core.parameters import require_range
from ...core.schedule import Schedule
from ...exact.lexicographic import too_large
from ...interface import Budget, Outcome
from ...kernels.time_rules import NO_LIMIT, left_shifted
from ...kernels.timeline import timeline_of
from ..greedy import Greedy, greedy_schedule
from .periods import as_orders, level_workload
from .routing import shrink_fleet

_MOST_CLIENTS = 8_000


@dataclass(frozen=True)
class PyVrp:
    """PyVRP routes the containers, after a linear program has booked their periods.

    Attributes
    ----------
    iterations
        Of PyVRP's search, over all fleet sizes. By default it runs until the time limit.
    """

    iterations: int | None = None

    supports: ClassVar = RULES

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    def warm_up(self) -> None:
        Greedy().warm_up()
        preload(__name__)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        if problem.containers > _MOST_CLIENTS:
            return too_large(problem.containers, _MOST_CLIENTS, "clients")
        # A vehicle's route is one shift, which PyVRP can limit in length but cannot give a break.
        drivers = problem.drivers and replace(problem.drivers, rest_min=NO_LIMIT)
        if drivers and (drivers.work_min or NO_LIMIT) < drivers.shift_min:
            return _declined("breaks")
        if drivers and problem.horizon_min > DAY_MIN:
            return _declined("shifts on several days")

        slots = slot_table(problem)
        bookings: list[Ints] = []
        run_killably(partial(level_workload, slots), budget, bookings.append)
        if not bookings:
            return Outcome()
        booked, original = as_orders(slots, bookings[0]), bookings[0].nonzero()[0]
        best, timeline = Incumbent(problem, slots, budget), timeline_of(booked, drivers)

        def found(plan: Schedule) -> None:
            best.offer(left_shifted(slots, timeline.hours, plan._replace(slot=original[plan.slot])))

        found(plan := greedy_schedule(booked, timeline))
        limits = workload_bound(booked, drivers), drivers and drivers.shift_min, self.iterations
        run_killably(partial(shrink_fleet, booked, plan, *limits), budget, found)
        return best.finish()


def _declined(what: str) -> Outcome:
    message = f"Of the rule drivers, pyvrp does not support {what}. Use colgen, which does."
    return Outcome(status="unsupported", message=message)
