"""A solver as a Python class: deliver in a random order, each trip as early as it can go."""

from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import ClassVar

from draybench.model import Problem, Trip, slot_table
from draybench.solvers import Budget, Outcome


@dataclass(frozen=True)
class FirstFit:
    """Each field is a parameter, which a suite sets with ``set = { tries = 100 }``."""

    tries: int = 20
    noise_min: float = 1.0  # The most by which an order's cut-off is blurred when sorting.
    tunable: ClassVar = {"noise_min": (1.0, 1000.0, "log")}

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        random = Random(budget.seed)
        for count in range(1, min(self.tries, budget.evaluations or self.tries) + 1):
            if budget.expired():
                break
            # draybench checks every plan and keeps the best, even if this run is killed later.
            budget.report(Outcome(first_fit(problem, random, self.noise_min), evaluations=count))
        return Outcome()


def first_fit(problem: Problem, random: Random, noise_min: float) -> list[Trip] | None:
    """Return a plan, or None if earlier orders took all the places that a later one needs."""
    slots = slot_table(problem)  # A row for each order and period that can be booked.
    containers = [i for i, order in enumerate(problem.orders) for _ in range(order.containers)]
    containers.sort(key=lambda i: problem.orders[i].closes_min + noise_min * random.random())
    booked: Counter[int] = Counter()
    free_at: list[int] = []
    trips = []
    for order in containers:
        own = (slots.order == order).nonzero()[0]
        usable = [s for s in own if booked[slots.gate[s]] < slots.quota[slots.gate[s]]]
        if not usable:
            return None
        fits = ((t, s) for t, at in enumerate(free_at) for s in usable if at <= slots.last_start[s])
        truck, slot = next(fits, (len(free_at), usable[0]))
        if truck == len(free_at):
            free_at.append(0)
        start = max(free_at[truck], int(slots.first_start[slot]))
        free_at[truck] = start + int(slots.duration[slot])
        booked[slots.gate[slot]] += 1
        period = int(slots.gate_period[slots.gate[slot]]) + 1
        trips.append(Trip(truck + 1, problem.orders[order].name, period, start))
    return trips
