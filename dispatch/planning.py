"""Make a plan's report: solve or check, compare with the baseline, simulate, and advise.

The code for delays is slow to load, so it is imported only where it is used.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any, Literal

from ..model import InputError, Problem, Solution, check
from ..solvers import Budget, Replan, Result, Solver, make_solver, solve
from ..solvers.analysis.quota_advice import find_quota_increase
from ..solvers.core.threads import available_cores
from ..solvers.registry import DEFAULT_SOLVER
from ..solvers.solve import warm_up
from .plan_report import PlanReport

if TYPE_CHECKING:
    from ..solvers import Delays, Simulation

Stage = Literal["baseline", "warm-up", "search", "advice"]

ADVICE_S = 3.0
_QUICK_ADVICE_S = 0.3
_BASELINE_S = 60.0
_TRY_PARTIAL = "To deliver as many containers as possible, add --partial."
_SHARE_FOR_A_WHOLE_PLAN = 0.8
_LEAST_PARTIAL_S = 0.2
_DELIVERING_FIRST = "Delivering comes first, so this plan was not made for a share on time."


def solve_and_report(
    problem: Problem,
    solver: str = DEFAULT_SOLVER,
    *,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = 60,
    threads: int | None = None,
    start: Solution | None = None,
    partial: bool = False,
    on_time: float | None = None,
    delays: "Delays | None" = None,
    stop: Event | None = None,
    thorough: bool = True,
    on_stage: Callable[[Stage], None] = lambda stage: None,
    on_progress: Callable[[PlanReport], None] = lambda report: None,
) -> PlanReport:
    """Plan ``problem`` as ``draybench solve`` does, and return the report on the result.

    Pass the report to `complete_report` for its share on time, and to `write_report` for a file.
    The parameters that are not listed here are those of `solve`.

    Parameters
    ----------
    on_time, delays
        The share on time to plan for, as in `solve_on_time`, and the delays that it assumes. With
        ``partial``, a plan that leaves containers over is made without regard to that share.
    thorough
        Whether to compare with the baseline, and to spend some of the time that is left on advice.
        Otherwise more places are tried only where that will not be noticed.
    on_stage
        Called as each stage begins. The time limit counts from ``search``.
    on_progress
        Called with a report on each better plan or bound.
    """
    made = make_solver(solver, parameters)
    stop = stop or Event()
    baseline = None
    if thorough:  # It comes first, so that little is left to do after a stop.
        on_stage("baseline")
        baseline = _traditional_baseline(problem, stop)

    def report_on(result: Result) -> PlanReport:
        result = replace(result, solver=solver)
        return PlanReport(problem, result, baseline=baseline, share_asked=on_time)

    on_stage("warm-up")
    run: dict[str, Any] = {
        "seed": seed,
        "time_limit": time_limit,
        "threads": threads,
        "stop": stop,
        "start": start,
        "on_clock_start": lambda: on_stage("search"),
        "on_progress": lambda result: on_progress(report_on(result)),
    }
    if on_time is None:
        result = solve(problem, made, partial=partial, **run)
        simulation = None
    else:
        run |= {"solver": solver, "parameters": parameters}
        result, simulation = _plan_on_time(problem, on_time, delays, partial, run)
    if result.status in ("infeasible", "unknown") and not (partial or stop.is_set()):
        result = replace(result, message=f"{result.message} {_TRY_PARTIAL}".strip())
    report = replace(report_on(result), simulation=simulation)
    on_progress(report)

    on_stage("advice")
    most_s = 0.0
    if thorough:
        most_s = ADVICE_S
    elif solver == DEFAULT_SOLVER and result.runtime_s < _QUICK_ADVICE_S:
        most_s = _QUICK_ADVICE_S
    deadline = monotonic() + min(most_s, (time_limit or inf) - result.runtime_s)
    budget = Budget(deadline, seed, threads or available_cores(), stop=stop)
    return _try_more_places(report, made, budget)


def report_on_plan(
    problem: Problem, plan: Result | Solution, *, partial: bool = False, thorough: bool = True
) -> PlanReport:
    """Check a plan from anywhere, and return the report on it.

    Parameters
    ----------
    plan
        The result of `solve` or `replan`, or any plan, such as one from `load_solution`.
    partial
        Whether the plan may leave containers over. A result whose status is ``partial`` always may.
    thorough
        Whether to run the baseline, ``traditional``, to show what the plan saves. A replan
        has none.

    Raises
    ------
    InputError
        If the plan breaks a rule.
    """
    result = _checked_result(problem, plan, partial)
    compared = thorough and not isinstance(result, Replan)
    baseline = _traditional_baseline(problem, Event()) if compared else None
    return PlanReport(problem, result, baseline=baseline)


def complete_report(
    report: PlanReport, delays: "Delays | None" = None, *, seed: int = 1, advice_s: float = 0
) -> PlanReport:
    """Add what a workbook or a page shows beside the plan: its share on time, and advice.

    Up to ``advice_s`` seconds go to solving again with more places, which a report from
    `solve_and_report` has had already. The share is that of `simulate` with ``seed``. A replan
    gets it only if ``delays`` are given.
    """
    if report.result.solution and not report.simulation and (delays or not report.replan):
        report = replace(report, simulation=_simulate(report.problem, report.plan, delays, seed))
    if advice_s > 0 and report.tolled_gates:
        solver = make_solver(DEFAULT_SOLVER)
        report = _try_more_places(report, solver, Budget(monotonic() + advice_s))
    return report


def report_on_delays(
    problem: Problem, plan: Solution, delays: "Delays | None", seed: int, days: int | None
) -> PlanReport:
    """Check and `simulate` a plan, and return the report that ``draybench simulate`` shows."""
    report = report_on_plan(problem, plan, partial=True, thorough=False)
    return replace(report, simulation=_simulate(problem, plan, delays, seed, days), by_risk=True)


def _simulate(
    problem: Problem, plan: Solution, delays: "Delays | None", seed: int, days: int | None = None
) -> "Simulation":
    from ..solvers import simulate

    options = vars(delays) if delays else {}
    return simulate(problem, plan, seed=seed, days=days, **options)


def _plan_on_time(
    problem: Problem, share: float, delays: "Delays | None", partial: bool, run: dict[str, Any]
) -> "tuple[Result, Simulation | None]":
    """Plan for ``share``. With ``partial`` and no whole plan, deliver the most in the time left.

    ``run`` holds the keywords that `solve` and `solve_on_time` share.
    """
    from ..solvers import solve_on_time

    start = run["start"]
    if partial:
        warm_up(make_solver(DEFAULT_SOLVER), problem)
        verdict = start and check(problem.with_fleet(None), start, partial=True)
        if verdict and verdict.valid and verdict.left_over:
            start = None  # The search for a share on time can start only from a whole plan.
    options: dict[str, Any] = run | {"start": start} | (vars(delays) if delays else {})
    if partial and run["time_limit"]:
        options["time_limit"] *= _SHARE_FOR_A_WHOLE_PLAN
    whole, simulation = solve_on_time(problem, share, **options)
    if whole.solution is not None and partial:
        whole = replace(whole, delivered=problem.containers, delivered_bound=problem.containers)
    if whole.solution is not None or not partial:
        return whole, simulation
    rest: dict[str, Any] = run | {"on_clock_start": None}
    if run["time_limit"]:
        rest["time_limit"] = max(run["time_limit"] - whole.runtime_s, _LEAST_PARTIAL_S)
    result = solve(problem, partial=True, **rest)
    message = f"{result.message} {_DELIVERING_FIRST}".strip()
    status = "feasible" if result.status == "optimal" else result.status
    runtime_s = whole.runtime_s + result.runtime_s
    return replace(result, status=status, message=message, runtime_s=runtime_s), None


def _try_more_places(report: PlanReport, solver: Solver, budget: Budget) -> PlanReport:
    """Solve again with more places in the tolled periods, to see whether they save a truck."""
    problem = report.problem
    result = report.result
    trucks = problem.yard.fleet if result.solution is None else (result.trucks_bound or 1) - 1
    if budget.expired() or not (report.is_held_by_bound and trucks and report.tolled_gates):
        return report
    increase = find_quota_increase(problem, report.tolled_gates, trucks, solver, budget)
    return replace(report, quota_increase=increase)


def _traditional_baseline(problem: Problem, stop: Event) -> Result | None:
    """Run ``traditional`` with any fleet. A run that was cut short would inflate the saving."""
    try:
        result = solve(problem.with_fleet(None), "traditional", time_limit=_BASELINE_S, stop=stop)
    except Exception as error:  # A comparison is not worth losing the plan for.
        logging.getLogger(__name__).warning("No saving is shown, as the baseline failed: %s", error)
        return None
    return None if stop.is_set() or result.runtime_s >= _BASELINE_S else result


def _checked_result(problem: Problem, plan: Result | Solution, partial: bool) -> Result:
    """Give ``plan`` the checker's figures. Of a bare plan's claims, only the certified count."""
    if isinstance(plan, Result) and plan.solution is None:
        if plan.instance != problem.name:
            raise InputError(f"the result is for {plan.instance}, not {problem.name}")
        return plan
    solution = plan.solution if isinstance(plan, Result) else plan
    if not isinstance(solution, Solution):
        raise InputError(f"the plan must be a Result or a Solution, not a {type(plan).__name__}")
    partial = partial or (isinstance(plan, Result) and plan.status == "partial")
    verdict = check(problem, solution, partial=partial)
    result = Result(problem.name, "", "feasible", trucks_bound=verdict.certified_bound)
    if solution.infeasible and not solution.trips and verdict.certified_infeasible:
        return replace(result, status="infeasible", proof=solution)
    if not verdict.valid:
        raise InputError(f"the plan is not valid for {problem.name}:", *verdict.violations[:10])
    result = plan if isinstance(plan, Result) else replace(result, solution=solution)
    status = "partial" if verdict.left_over else result.status
    return replace(result, status=status, trucks=verdict.trucks, co2_kg=verdict.co2_kg)
