"""Plan for delays, and simulate a report's plan. A run that needs neither loads neither."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..model import Problem, check
from ..solvers import Result, make_solver, solve
from ..solvers.registry import DEFAULT_SOLVER
from ..solvers.solve import warm_up
from .plan_report import PlanReport

if TYPE_CHECKING:
    from ..solvers import Delays, Simulation

_SHARE_FOR_A_WHOLE_PLAN = 0.8
_LEAST_PARTIAL_S = 0.2
_DELIVERING_FIRST = "Delivering comes first, so this plan was not made for a share on time."


def plan_on_time(
    problem: Problem, share: float, delays: "Delays | None", partial: bool, run: dict[str, Any]
) -> "tuple[Result, Simulation | None]":
    """Plan for ``share``. With ``partial`` and no whole plan, deliver the most in the time left.

    ``run`` holds the keywords that `solve` and `solve_on_time` share.
    """
    from ..solvers import solve_on_time

    start = run["start"]
    if partial:
        warm_up(make_solver(DEFAULT_SOLVER))
        verdict = start and check(problem.with_fleet(None), start, partial=True)
        start = None if verdict and verdict.valid and verdict.left_over else start
    options: dict[str, Any] = run | {"start": start} | (vars(delays) if delays else {})
    if partial and run["time_limit"]:
        options["time_limit"] *= _SHARE_FOR_A_WHOLE_PLAN
    whole, simulation = solve_on_time(problem, share, **options)
    if whole.solution is not None and partial:
        whole = replace(whole, delivered=problem.containers, delivered_bound=problem.containers)
    if whole.solution is not None or not partial:
        return whole, simulation
    left_s = run["time_limit"] and max(run["time_limit"] - whole.runtime_s, _LEAST_PARTIAL_S)
    result = solve(problem, partial=True, **run | {"time_limit": left_s, "on_clock_start": None})
    message = f"{result.message} {_DELIVERING_FIRST}".strip()
    status = "feasible" if result.status == "optimal" else result.status
    runtime_s = whole.runtime_s + result.runtime_s
    return replace(result, status=status, message=message, runtime_s=runtime_s), None


def with_simulation(
    report: PlanReport, delays: "Delays | None" = None, seed: int = 1, days: int | None = None
) -> PlanReport:
    """Simulate the report's plan, unless it has none or that has been done."""
    if report.simulation or report.result.solution is None:
        return report
    from ..solvers import simulate

    options = vars(delays) if delays else {}
    simulation = simulate(report.problem, report.result, seed=seed, days=days, **options)
    return replace(report, simulation=simulation)
