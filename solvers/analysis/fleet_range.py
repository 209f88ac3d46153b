"""Where an analysis of fleets begins and ends: with any plan at all, and with every truck."""

from dataclasses import replace
from math import inf
from threading import Event
from time import monotonic

from ...model import Problem
from ..core.threads import until
from ..interface import Budget, Solver
from ..result import Result
from ..solve import solve


def first_plan(problem: Problem, solver: Solver, budget: Budget, improve_s: float = 0) -> Result:
    """Solve until there is a plan and ``improve_s`` have passed, or a proof that there is none."""
    settled = Event()
    enough_at = monotonic() + improve_s

    def note(result: Result) -> None:
        if result.status != "unknown":
            settled.set()

    result = solve(
        problem,
        solver,
        seed=budget.seed,
        time_limit=None if budget.deadline == inf else max(budget.remaining_s(), 0.001),
        threads=budget.threads,
        on_progress=note,
        stop=until(budget, lambda: settled.is_set() and monotonic() >= enough_at).stop,
    )
    if result.status == "unknown" and problem.yard.roster:
        message = "No plan for the roster's trucks was found in time, though there may be one."
        return replace(result, message=message)
    return result


def largest_fleet(problem: Problem) -> int:
    """Return the most trucks that a plan can use."""
    return min(problem.yard.fleet or problem.containers, problem.containers)
