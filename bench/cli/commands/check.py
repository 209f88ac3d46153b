"""``draybench check``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..console import BAD_INPUT, NO_PLAN, say
from ..options import AsJson, Instance, Partial, PlanOutputs, ShiftHours


def command(
    instance: Instance,
    plan: Annotated[Path, typer.Argument(help="The plan, as .json, .csv or .xlsx.")],
    partial: Partial = False,
    outputs: PlanOutputs = None,
    shift_hours: ShiftHours = 12,
    as_json: AsJson = False,
) -> None:
    """Judge a plan and its certificate, and write a valid plan's outputs again."""
    from ....instances import load_solution
    from ....instances.disk import check_output
    from ....instances.files import locate
    from ....model import check
    from ...dispatch.outputs import SUFFIXES, WITH_ADVICE
    from ...dispatch.planning import report_on_plan
    from ..planning import load_with_notes, write_outputs
    from ..views import show_verdict

    paths = outputs or []
    for path in paths:
        check_output(path, SUFFIXES, inputs=[locate(instance), plan])
    problem, notes = load_with_notes(instance)
    solution = load_solution(plan, problem, on_note=say)
    if solution.instance not in ("", problem.name):
        say(f"Note: the plan is for an instance named {solution.instance}, not {problem.name}.")
    verdict = check(problem, solution, partial=partial)
    show_verdict(problem, verdict, partial, as_json)

    if not verdict.valid:
        for path in paths:
            earlier = " is still that of an earlier run" if path.exists() else " was not written"
            say(f"The plan is not valid, so {path}{earlier}.")
        raise typer.Exit(NO_PLAN)
    if paths:
        thorough = any(path.suffix.lower() in WITH_ADVICE for path in paths)
        report = report_on_plan(problem, solution, partial=partial, thorough=thorough)
        if not write_outputs(replace(report, notes=notes, shift_hours=shift_hours), paths):
            raise typer.Exit(BAD_INPUT)
