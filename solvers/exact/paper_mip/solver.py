"""The paper's own formulation, built in Pyomo and solved by HiGHS."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from ....model import Problem
from ...core.child_process import preload, run_killably
from ...core.costs import CostedSlots, costed_slots
from ...core.objective import Goal
from ...core.schedule import schedule_of
from ...interface import Budget, Outcome, too_large
from ...kernels.time_rules import Hours, left_shifted
from ...kernels.timeline import timeline_of
from ...programs.milp import Vector, search_here
from ...search.construction import greedy_schedule, warm_up_construction
from ..lexicographic import Tell, first_incumbent, solve_lexicographically

_MOST_TRIP_VARIABLES = 20_000


@dataclass(frozen=True)
class Mip:
    """Exact: the paper's constraints (2) to (11) in Pyomo, solved by HiGHS."""

    supports: ClassVar = ("drive-times", "yard-hours")

    def warm_up(self) -> None:
        warm_up_construction()
        preload(__name__, f"{__package__}.formulation")

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        slots = costed_slots(problem)
        # The cheap count comes first, since the exact one needs a plan.
        if len(slots.order) > _MOST_TRIP_VARIABLES:
            return too_large(len(slots.order), _MOST_TRIP_VARIABLES, "trip variables or more")
        n_max = positions_per_period(problem, slots)
        trucks = greedy_schedule(slots, timeline_of(slots, None)).trucks
        size = trip_variables(slots, n_max, trucks)
        if size > _MOST_TRIP_VARIABLES:
            return too_large(size, _MOST_TRIP_VARIABLES, "trip variables")

        def search(goal: Goal, budget: Budget, tell: Tell) -> None:
            run_killably(partial(_search, problem, slots, n_max, goal), budget, tell)

        return solve_lexicographically(search, first_incumbent(problem, slots, budget), budget)


def positions_per_period(problem: Problem, slots: CostedSlots) -> dict[int, int]:
    """Return the paper's N for each period with a slot: no truck can book more trips in it."""
    lead = slots.lead
    capacity = np.minimum(slots.containers[slots.order], slots.quota[slots.gate])
    n_max = {}
    for period in np.unique(slots.period).tolist():
        here = slots.period == period
        first = slots.first_start[here]
        last = slots.last_start[here]
        admissions_span = (last + lead[here]).max() - (first + lead[here]).min()
        between_admissions = (slots.duration[here] - lead[here]).min() + lead[here].min()
        by_admissions = 1 + admissions_span // between_admissions
        by_starts = 1 + (last.max() - first.min()) // slots.duration[here].min()
        n_max[period] = int(min(by_admissions, by_starts, capacity[here].sum()))
    return n_max


def trip_variables(slots: CostedSlots, n_max: dict[int, int], trucks: int) -> int:
    """Count the variables y of equation (5): one for each truck, position and slot of a period."""
    return trucks * sum(n_max[period] for period in slots.period.tolist())


def _search(
    problem: Problem,
    slots: CostedSlots,
    n_max: dict[int, int],
    goal: Goal,
    budget: Budget,
    tell: Tell,
) -> None:
    """Look only for plans better than the one in hand, which spares a truck's variables."""
    # Pyomo takes seconds to import, and only the child process needs it.
    from .formulation import compile_model, paper_model

    goal = goal._replace(most=goal.most - 1, start=None)
    model = paper_model(problem, slots, n_max, goal)
    milp, variables, _ = compile_model(model, goal)

    def found(values: Vector | None, bound: float) -> None:
        if values is None:
            return tell(None, bound)
        chosen = (variables[column] for column in np.flatnonzero(values > 0.5))
        trips = [y.index() for y in chosen if y.parent_component() is model.y]
        in_turn = sorted((k, i, n, j) for i, j, n, k in trips)
        truck, _, _, slot = np.array(in_turn).T
        # The model's own times are floats, and need not be whole.
        plan = left_shifted(slots, Hours(), schedule_of(truck, slot, slots.first_start[slot]))
        return tell(plan, bound)

    search_here(milp, budget, found)
