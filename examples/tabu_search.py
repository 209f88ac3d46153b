"""A tabu search: empty a truck, and push its containers into the others' routes."""

from dataclasses import dataclass
from itertools import count
from random import Random
from typing import ClassVar

from draybench import Budget, Move, Outcome, Problem, Trip, WorkingPlan


@dataclass(frozen=True)
class TabuSearch:
    """A container that fits nowhere ejects another, which may not return for a while."""

    tenure: int = 10  # The steps for which an order may not go back to a truck that it left.
    candidates: int = 4  # The trucks whose trips are tried for ejection in each step.

    tunable: ClassVar = {"tenure": (1, 100, "log"), "candidates": (1, 20, "log")}
    supports: ClassVar = (
        *("own-periods", "drive-times", "yard-hours", "drivers"),
        *("imports", "held-appointments", "roster"),
    )

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        random = Random(budget.seed)
        # The plan reports each improvement, and ends the run when the budget is spent.
        plan = WorkingPlan.from_greedy(problem, budget)
        fleet = problem.yard.fleet if plan.waiting() else plan.trucks
        tabu_until: dict[tuple[str, int], int] = {}
        for step in count():
            if not plan.waiting():
                if (fleet := plan.trucks - 1) == 0:
                    break
                work = plan.work_min()
                while route := plan.route(min(work, key=work.__getitem__)):
                    plan.remove(route[-1])
            order = random.choice(list(plan.waiting()))
            spare = (fleet or problem.containers) - plan.trucks
            if moves := [move for move in plan.insertions(order) if move.extra_trucks <= spare]:
                plan.apply(min(moves, key=lambda move: (move.extra_co2_kg, -move.work_min)))
                continue
            allowed = [t for t in plan.work_min() if tabu_until.get((order, t), 0) <= step]
            trucks = random.sample(allowed, min(self.candidates, len(allowed)))
            if options := [option for truck in trucks for option in ejections(plan, order, truck)]:
                _, ejected, move = max(options, key=lambda option: option[0] + 30 * random.random())
                plan.remove(ejected)
                plan.apply(move)
                tabu_until[ejected.order, ejected.truck] = step + self.tenure
            plan.objective()  # So that each step counts as an evaluation.
        return Outcome()


def ejections(plan: WorkingPlan, order: str, truck: int) -> list[tuple[int, Trip, Move]]:
    """List the trips whose place ``order`` can take, with the work that the truck would gain."""
    found = []
    mark = plan.mark()
    before = plan.work_min()[truck]
    for trip in plan.route(truck):
        plan.remove(trip)
        if trip.order != order and (moves := plan.insertions(order, truck)):
            found.append((moves[0].work_min - before, trip, moves[0]))
        plan.undo(mark)
    return found
