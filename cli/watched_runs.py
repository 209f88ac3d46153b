"""What the commands share: a watched run of a solver, and a plan's files with their messages."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..dispatch import PlanReport, solve_and_report
from ..dispatch.outputs import SUFFIXES, font_warning, render
from ..dispatch.planning import ADVICE_S, Stage
from ..instances import load, load_solution
from ..instances.disk import write_atomically
from ..model import InputError, Problem, Solution
from ..solvers import FalseClaimError, Result
from ..solvers.validation import NO_PLAN_GIVEN, NO_PLAN_IN_TIME
from .console import say
from .options import Reading
from .watchdog import COMPILING, Watchdog, grace_s

if TYPE_CHECKING:
    from ..solvers import Delays, Front, OnTimeFront

_SLOW_TO_WRITE_TRIPS = 20_000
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
    report = watchdog.best
    if watchdog.ending != "done" and "advice" not in stages:
        # A solver that gave one false claim may have given others.
        report = nothing if isinstance(watchdog.error, FalseClaimError) else report
        found = report.result.message.removeprefix(NO_PLAN_IN_TIME).removeprefix(NO_PLAN_GIVEN)
        message = f"{found} {_why_cut_short(watchdog)}".strip()
        result = replace(report.result, runtime_s=watchdog.elapsed_s(), message=message)
        report = replace(report, result=result)
    return report, watchdog.ending == "interrupted"


def _so_far(report: PlanReport) -> str:
    result = report.result
    if result.left_over:
        return f"{result.delivered:,} containers, of at most {result.delivered_bound:,}"
    found = "no plan yet" if result.trucks is None else f"{result.trucks} trucks"
    if report.share_asked and "on time" in result.message:
        return f"{found}. {result.message.removesuffix('.')}"
    return found + (f", at least {result.trucks_bound} needed" if result.trucks_bound else "")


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
        say(f"There is no plan with any fleet. {watchdog.best.message}")
    if watchdog.ending != "done":
        say(_why_cut_short(watchdog))
    return watchdog.best, watchdog.ending == "interrupted"


def _why_cut_short(watchdog: Watchdog) -> str:
    if isinstance(watchdog.error, FalseClaimError):
        return f"The solver's answer was rejected: {watchdog.error}"
    if watchdog.ending == "interrupted":
        return "Stopped by Ctrl-C."
    if watchdog.ending == "overran":
        return "The solver overran its time limit and was stopped."
    return f"The solver crashed: {type(watchdog.error).__name__}: {watchdog.error}"


def load_with_notes(instance: str, how: Reading) -> tuple[Problem, tuple[str, ...]]:
    """Read an instance, and both say and return what its reader assumed."""
    notes: list[str] = []
    problem = load(instance, on_note=notes.append, **how)
    for note in notes:
        say(note)
    return problem, tuple(notes)


def load_plan(path: Path, problem: Problem, how: Reading) -> Solution:
    """Read a plan, and say what its reader assumed and if it names another instance."""
    solution = load_solution(path, problem, on_note=say, **how)
    if solution.instance not in ("", problem.name):
        say(f"Note: the plan is for an instance named {solution.instance}, not {problem.name}.")
    return solution


def write_outputs(report: PlanReport, paths: Sequence[Path]) -> bool:
    """Write each file or say why not, and return whether none failed."""
    in_order = sorted(dict.fromkeys(paths), key=lambda path: SUFFIXES.index(path.suffix.lower()))
    solution = report.result.solution
    remark = "" if solution else ", which says that there is no plan"
    written = []
    for path in in_order:
        if solution and len(solution.trips) > _SLOW_TO_WRITE_TRIPS:
            say(f"Writing {path}")
        written.append(write_file(path, partial(render, report, path.suffix.lower()), remark))
    warn_of_fonts(report.names, paths)
    return all(written)


def warn_of_fonts(names: Sequence[str], paths: Sequence[Path]) -> None:
    """Say so if these files may show boxes for some of the names."""
    if warning := font_warning(names, paths):
        say(f"Warning: {warning}")


def write_file(path: Path, content: Callable[[], bytes | str | None], remark: str = "") -> bool:
    """Write a file or say why not, and return whether nothing failed. No content means no plan."""
    try:
        if (made := content()) is None:
            say_not_written([path], "There is no plan")
            return True
        write_atomically(path, made)
    except InputError as error:
        say(f"Error: {error}")
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            say_not_written([path], "Writing failed")
        return False
    say(f"Wrote {path}{remark}")
    return True


def say_not_written(paths: Sequence[Path], cause: str) -> None:
    """Say that there are no new files, and warn of any older one that could pass for new."""
    for path in paths:
        earlier = "is still that of an earlier run" if os.path.lexists(path) else "was not written"
        say(f"{cause}, so {path} {earlier}.")
