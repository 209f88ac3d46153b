"""A command's search for a plan or a front, under the watchdog and with its progress shown."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ..dispatch import PlanReport, solve_and_report
from ..dispatch.planning import ADVICE_S, Stage
from ..model import Problem, Solution
from ..model.text import counted
from ..solvers import FalseClaimError, Replan, Result
from .console import say
from .watchdog import COMPILING, Watchdog, grace_s

if TYPE_CHECKING:
    from ..solvers import Delays, Front, OnTimeFront

_PROGRESS: dict[Stage, str] = {
    "baseline": "Working out the traditional way, to compare with",
    "warm-up": COMPILING,
    "search": "Planning: no plan yet",
    "advice": "Trying whether more places would save a truck",
}


def watched_solve(
    problem: Problem, solver: str, time_limit: float, **options: Any
) -> tuple[PlanReport, bool]:
    """Return the report of `solve_and_report`, however it ends, and whether Ctrl-C ended it."""
    nothing = PlanReport(problem, Result(problem.name, solver, "unknown"))
    watchdog = Watchdog(nothing)
    stages = list[Stage]()

    def on_stage(stage: Stage) -> None:
        if not watchdog.stop.is_set():
            stages.append(stage)
        watchdog.progress = _PROGRESS[stage]
        if stage in ("search", "advice"):
            watchdog.allow((time_limit if stage == "search" else ADVICE_S) + grace_s(problem))

    def on_progress(report: PlanReport) -> None:
        watchdog.best = report
        watchdog.progress = f"Planning: {_so_far(report)}. Ctrl-C keeps the best so far"

    options |= {"on_stage": on_stage, "on_progress": on_progress, "stop": watchdog.stop}
    watchdog.run(lambda: solve_and_report(problem, solver, time_limit=time_limit, **options))
    report = watchdog.best if "advice" in stages else _report_so_far(watchdog, nothing)
    return report, watchdog.ending == "interrupted"


def watched_replan(
    problem: Problem, plan: Solution, time_limit: float, **options: Any
) -> tuple[PlanReport, bool]:
    """Return the report on `replan`, however it ends, and whether Ctrl-C ended it."""
    from ..solvers import replan

    nothing = PlanReport(problem, Result(problem.name, "replan", "unknown"))
    watchdog = Watchdog(nothing)

    def on_progress(result: Replan) -> None:
        watchdog.best = PlanReport(problem, result)
        kept = counted(result.appointments_kept, "appointment")
        so_far = f"{result.delivered:,} containers, and {kept} kept"
        watchdog.progress = f"Replanning: {so_far}. Ctrl-C keeps the best so far"

    def on_clock_start() -> None:
        watchdog.progress = "Replanning"
        watchdog.allow(time_limit + grace_s(problem))

    options |= {"on_progress": on_progress, "on_clock_start": on_clock_start, "stop": watchdog.stop}
    watchdog.run(
        lambda: PlanReport(problem, replan(problem, plan, time_limit=time_limit, **options))
    )
    return _report_so_far(watchdog, nothing), watchdog.ending == "interrupted"


def watched_front(
    problem: Problem, time_limit: float, delays: "Delays | None", **options: Any
) -> "tuple[Front | OnTimeFront, bool]":
    """Return the front so far, however the search ends, and whether Ctrl-C ended it.

    With ``delays`` it is that of `on_time_front`, and otherwise that of `pareto`.
    """
    from ..solvers import Front, OnTimeFront, on_time_front, pareto

    empty = OnTimeFront((), 0, False, delays) if delays else Front((), 0, complete=False)
    find = partial(on_time_front, **vars(delays)) if delays else pareto
    watchdog = Watchdog[Front | OnTimeFront](empty)

    def on_progress(front: Front | OnTimeFront) -> None:
        watchdog.best = front
        watchdog.progress = f"Trying fleets: {len(front.points)} so far"

    def on_clock_start() -> None:
        watchdog.progress = "Finding the smallest fleet"
        watchdog.allow(time_limit + grace_s(problem))

    options |= {"on_progress": on_progress, "on_clock_start": on_clock_start}
    watchdog.run(lambda: find(problem, time_limit=time_limit, stop=watchdog.stop, **options))
    if watchdog.best.message:
        opening = "" if problem.yard.roster else "There is no plan with any fleet. "
        say(opening + watchdog.best.message)
    if watchdog.ending != "done":
        say(_why_cut_short(watchdog))
    return watchdog.best, watchdog.ending == "interrupted"


def _report_so_far(watchdog: Watchdog[PlanReport], nothing: PlanReport) -> PlanReport:
    """Return the best report, which says why if the search was cut short."""
    if watchdog.ending == "done":
        return watchdog.best
    # A solver that gave one false claim may have given others.
    report = nothing if isinstance(watchdog.error, FalseClaimError) else watchdog.best
    message = f"{report.result.message} {_why_cut_short(watchdog)}".strip()
    result = replace(report.result, runtime_s=watchdog.elapsed_s(), message=message)
    return replace(report, result=result)


def _so_far(report: PlanReport) -> str:
    result = report.result
    if result.left_over:
        return f"{result.delivered:,} containers, of at most {result.delivered_bound:,}"
    found = "no plan yet" if result.trucks is None else f"{result.trucks} trucks"
    # In the search for a share on time, the message gives the share that the plan has reached.
    if report.share_asked and result.solution and result.message and not result.greedy_start:
        return f"{found}. {result.message.removesuffix('.')}"
    return found + (f", at least {result.trucks_bound} needed" if result.trucks_bound else "")


def _why_cut_short(watchdog: Watchdog) -> str:
    if isinstance(watchdog.error, FalseClaimError):
        return f"The solver's answer was rejected: {watchdog.error}"
    if watchdog.ending == "interrupted":
        return "Stopped by Ctrl-C."
    if watchdog.ending == "overran":
        return "The solver overran its time limit and was stopped."
    return f"The solver crashed: {type(watchdog.error).__name__}: {watchdog.error}"
