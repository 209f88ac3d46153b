"""PyVRP behind the solver interface."""

from dataclasses import dataclass
from functools import partial

from ....model import Problem, slot_table
from ....model.slots import Ints
from ...core.child_process import preload, run_killably
from ...core.parameters import require_range
from ...core.schedule import assign_trucks
from ...exact.lexicographic import too_large
from ...interface import Budget, Outcome
from ..greedy import Greedy, construct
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

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    def warm_up(self) -> None:
        Greedy().warm_up()
        preload(__name__)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        if problem.containers > _MOST_CLIENTS:
            return too_large(problem.containers, _MOST_CLIENTS, "clients")
        slots, best = slot_table(problem), Outcome()
        bookings: list[Ints] = []
        run_killably(partial(level_workload, slots), budget, bookings.append)
        if not bookings:
            return best
        booked = as_orders(slots, bookings[0])
        original = bookings[0].nonzero()[0]

        def found(slot: Ints, start: Ints) -> None:
            nonlocal best
            best = Outcome(assign_trucks(problem, slots, original[slot], start))
            budget.report(best)

        plan = construct(booked)
        found(*plan)
        run_killably(partial(shrink_fleet, booked, plan, self.iterations), budget, found)
        return best
