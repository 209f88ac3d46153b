"""A run that may end with a partial plan: the solver first tries for a whole one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic

from ..model import Problem, Solution, Trip
from .core.threads import until
from .exact.colgen.partial import deliver_most
from .interface import Budget, FalseClaimError, Outcome
from .result import Result
from .validation import valid_verdict

_FOUND_WHOLE = "The search for a partial plan found a whole one."
_SHARE_FOR_A_WHOLE_PLAN = 0.5
_MOST_S_ONCE_REFUTED = 1.0  # To tell how many trucks would be enough.


def solve_or_deliver_most(
    problem: Problem,
    budget: Budget,
    solve_whole: Callable[[Budget], None],
    so_far: Callable[[], Result],
    on_progress: Callable[[Result], None],
) -> Result:
    """Stop ``solve_whole`` if it has no plan by half-time or cannot have one, and deliver the most.

    ``so_far`` gives its checked result. ``budget.start`` may be a partial plan.
    """
    started = monotonic()
    half_s = _SHARE_FOR_A_WHOLE_PLAN * budget.remaining_s()
    patience_s = {"unknown": half_s, "infeasible": min(half_s / 5, _MOST_S_ONCE_REFUTED)}
    is_whole = budget.start is not None and len(budget.start) == problem.containers
    status = "unknown"

    def report(outcome: Outcome) -> None:
        nonlocal status
        budget.report(outcome)
        status = so_far().status

    attempt = until(budget, lambda: monotonic() - started > patience_s.get(status, inf))
    solve_whole(replace(attempt, report=report, start=budget.start if is_whole else None))
    whole = so_far()
    best = whole
    if whole.solution is not None:
        return replace(whole, delivered=problem.containers, delivered_bound=problem.containers)
    if whole.status == "unsupported":
        return whole

    def found(trips: Sequence[Trip], bound: int) -> None:
        nonlocal best
        plan = Solution(problem.name, tuple(trips), truck_names=problem.yard.truck_names)
        result = _checked(problem, so_far(), plan, bound)
        if best is not whole:
            bound = min(result.delivered_bound or 0, best.delivered_bound or 0)
            result = replace(min(best, result, key=partial(_rank, problem)), delivered_bound=bound)
        if (result.delivered or 0) > (result.delivered_bound or 0):
            claim = f"the claim of at most {result.delivered_bound} containers"
            raise FalseClaimError(f"Its own plan refutes {claim}.")
        if result != best:
            best = result
            on_progress(best)

    deliver_most(problem, budget, found)
    return replace(best, runtime_s=so_far().runtime_s)


def _checked(problem: Problem, whole: Result, plan: Solution, bound: int) -> Result:
    """Add a partial plan to what is known about whole ones."""
    verdict = valid_verdict(problem, plan, partial=True)
    most = problem.containers - 1 if whole.status == "infeasible" else problem.containers
    return replace(
        whole,
        status="partial" if verdict.left_over else "feasible",
        trucks=verdict.trucks,
        co2_kg=verdict.co2_kg,
        message=whole.message if verdict.left_over else _FOUND_WHOLE,
        solution=plan,
        delivered=verdict.delivered,
        delivered_bound=min(bound, most),
        left_over=verdict.left_over,
    )


def _rank(problem: Problem, result: Result) -> tuple[object, ...]:
    return problem.left_over_by_class(result.left_over), result.trucks, result.co2_kg
