"""Adaptive large neighbourhood search on the ``alns`` package. It is also the solver `alns`."""

from dataclasses import dataclass
from typing import Any, ClassVar

from alns import ALNS
from alns.accept import RecordToRecordTravel
from alns.select import RouletteWheel
from alns.stop import MaxIterations
from numpy.random import Generator, default_rng
from pydantic import NonNegativeFloat, PositiveInt

from draybench import Budget, Outcome, Problem, WorkingPlan


@dataclass(frozen=True)
class Alns:
    """Adaptive large neighbourhood search, from the alns package, on a WorkingPlan."""

    iterations: PositiveInt = 10**9
    removed: PositiveInt = 12  # The most containers that one iteration takes out.
    threshold: NonNegativeFloat = 0.03  # How much worse than the best a plan may be, in trucks.

    tunable: ClassVar = {"removed": (3, 60, "log"), "threshold": (0.001, 0.3, "log")}
    supports: ClassVar = (
        *("own-periods", "drive-times", "yard-hours", "drivers"),
        *("imports", "held-appointments", "roster"),
    )

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        search: Any = ALNS(default_rng(budget.seed))
        search.add_destroy_operator(self.around_the_lightest_truck)
        search.add_destroy_operator(self.around_any_truck)
        search.add_repair_operator(fill_the_busiest)
        search.add_repair_operator(emit_least)
        select = RouletteWheel([5, 2, 1, 0.5], decay=0.99, num_destroy=2, num_repair=2)
        accept = RecordToRecordTravel(self.threshold, self.threshold, step=0)
        # The plan reports each improvement, and ends the run when the budget is spent.
        plan = WorkingPlan.from_greedy(problem, budget)
        search.iterate(plan, select, accept, MaxIterations(self.iterations))
        return Outcome()

    def around_the_lightest_truck(self, plan: WorkingPlan, rng: Generator) -> WorkingPlan:
        work = plan.work_min()
        return self.around(plan, rng, min(work, key=work.__getitem__))

    def around_any_truck(self, plan: WorkingPlan, rng: Generator) -> WorkingPlan:
        return self.around(plan, rng, rng.choice(list(plan.work_min())))

    def around(self, plan: WorkingPlan, rng: Generator, truck: int) -> WorkingPlan:
        """Remove the trips nearest in time to one of ``truck``, there and on a few more."""
        plan = plan.copy()
        minute = rng.choice([trip.start_min for trip in plan.route(truck)])
        trucks = [truck, *rng.choice(list(plan.work_min()), 4)]
        for each in rng.choice(trucks, rng.integers(1, self.removed + 1)):
            if route := plan.route(each):
                plan.remove(min(route, key=lambda trip: abs(trip.start_min - minute)))
        return plan


def fill_the_busiest(plan: WorkingPlan, rng: Generator) -> WorkingPlan:
    return insert_all(plan, rng, lambda move: (move.extra_trucks, -move.is_dual, -move.work_min))


def emit_least(plan: WorkingPlan, rng: Generator) -> WorkingPlan:
    return insert_all(
        plan, rng, lambda move: (move.extra_trucks, move.extra_co2_kg, move.shift_min)
    )


def insert_all(plan: WorkingPlan, rng: Generator, key: Any) -> WorkingPlan:
    orders = [order for order, count in plan.waiting().items() for _ in range(count)]
    for index in rng.permutation(len(orders)):
        if moves := plan.insertions(orders[index]):
            plan.apply(min(moves, key=key))
    return plan
