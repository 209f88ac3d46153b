"""The steps of ``draybench pareto``: check the outputs, read, sweep the fleets, write and show."""

import json
from collections.abc import Sequence
from pathlib import Path
from time import monotonic
from typing import Any

from ...instances import load
from ...instances.disk import check_output, write_atomically
from ...instances.files import locate
from ...model import Problem
from ...solvers import Budget
from ...solvers.analysis.pareto import Front, pareto
from ...solvers.core.feasibility import explain_infeasibility
from ...solvers.exact.colgen import Colgen
from ...solvers.solve import available_cores, check_limits
from ..dispatch.front import HEADER, front_picture, front_rows
from .console import INTERRUPTED, NO_PLAN, out, say
from .solving import grace_s
from .supervisor import Job, ctrl_c_deferred, supervise
from .views import show_json, table

_PICTURES = ".png", ".svg", ".pdf"


def trade_off(instance: str, time_limit_s: float, outputs: Sequence[Path], as_json: bool) -> int:
    """Do the whole command, and return its exit status."""
    check_limits(time_limit=time_limit_s)
    for path in outputs:
        check_output(path, (".json", ".csv", *_PICTURES), inputs=[locate(instance)])
    problem = load(instance, on_note=say)
    job = Job[Front](time_limit_s + grace_s(problem))
    if no_plan := explain_infeasibility(problem):
        say(f"There is no plan with any fleet. {no_plan.message}")
    else:
        _sweep(problem, time_limit_s, job)

    front = job.best or Front((), 0, complete=False)
    with ctrl_c_deferred():
        for path in outputs if front.points else ():
            write_atomically(path, _file(problem, front, path.suffix.lower()))
            say(f"Wrote {path}")
        if as_json:
            show_json(_content(problem, front))
        elif front.points:
            titles = "Trucks", "CO₂ (kg)", "Saved by the last truck (kg)", "Proven"
            out.print(table(titles, front_rows(front.points)))
        if not no_plan:
            _remark(front)
    return INTERRUPTED if job.ending == "interrupted" else 0 if front.points else NO_PLAN


def _sweep(problem: Problem, time_limit_s: float, job: Job[Front]) -> None:
    def note(front: Front) -> None:
        job.best, job.stage = front, f"Trying fleets: {len(front.points)} so far"

    def work() -> Front:
        Colgen.warm_up()
        job.stage = "Finding the smallest fleet"
        job.start_clock()
        budget = Budget(monotonic() + time_limit_s, threads=available_cores(), stop=job.stop)
        return pareto(problem, budget, note)

    supervise(job, work)
    if job.error is not None:
        say(f"The solver failed: {type(job.error).__name__}: {job.error}")


def _remark(front: Front) -> None:
    if not front.points:
        say("No plan was found in time.")
        return
    if front.trucks_bound < front.points[0].trucks:
        say(f"A smaller fleet may do: only {front.trucks_bound} trucks are proven to be needed.")
    if front.complete:
        say(f"More than {front.points[-1].trucks} trucks would save nothing.")
    else:
        say("The search was cut short: more trucks may save more.")


def _content(problem: Problem, front: Front) -> dict[str, Any]:
    points = [{"trucks": p.trucks, "co2_kg": p.co2_kg, "proven": p.proven} for p in front.points]
    facts = {"trucks_bound": front.trucks_bound or None, "complete": front.complete}
    return {"instance": problem.name, **facts, "points": points}


def _file(problem: Problem, front: Front, suffix: str) -> bytes | str:
    if suffix == ".json":
        return json.dumps(_content(problem, front), indent=2) + "\n"
    if suffix == ".csv":
        from ...instances.tables.writing import csv_bytes

        return csv_bytes([HEADER, *front_rows(front.points)])
    from ..plotting import missing_characters

    if suffix != ".svg" and (missing := missing_characters([problem.name])):
        say(f"Warning: no installed font has {missing}; install Noto Sans CJK SC.")
    return front_picture(problem.name, front.points, suffix)
