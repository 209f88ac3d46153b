"""``draybench check``."""

from dataclasses import replace

import typer

from ..console import BAD_INPUT, NO_PLAN, say
from ..options import (
    AsJson,
    Columns,
    DriveCv,
    Encoding,
    Grace,
    Instance,
    Partial,
    Plan,
    PlanOutputs,
    ShiftHours,
    TerminalCv,
    given_delays,
    reading,
)


def command(
    instance: Instance,
    plan: Plan,
    partial: Partial = False,
    outputs: PlanOutputs = None,
    shift_hours: ShiftHours = 12,
    as_json: AsJson = False,
    drive_cv: DriveCv = None,
    terminal_cv: TerminalCv = None,
    grace: Grace = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Judge a plan and its certificate, and write a valid plan's outputs again."""
    from ...dispatch.delays import with_simulation
    from ...dispatch.outputs import SUFFIXES, WITH_ADVICE
    from ...dispatch.planning import report_on_plan
    from ...instances.disk import check_output
    from ...instances.files import locate
    from ...model import check
    from ..planning import load_plan, load_with_notes, say_not_written, write_outputs
    from ..views import show_verdict

    paths = outputs or []
    how = reading(columns, encoding)
    delays = given_delays(drive_cv, terminal_cv, grace)
    thorough = any(path.suffix.lower() in WITH_ADVICE for path in paths)
    if delays and not thorough:
        say("Note: the delays bear only on a page or a workbook. See also draybench simulate.")
    for path in paths:
        check_output(path, SUFFIXES, inputs=[locate(instance), plan])
    problem, notes = load_with_notes(instance, how)
    solution = load_plan(plan, problem, how)
    verdict = check(problem, solution, partial=partial)
    show_verdict(problem, verdict, partial, as_json)

    if not verdict.valid:
        if verdict.left_over and not partial and check(problem, solution, partial=True).valid:
            say("If containers are meant to be left over, add --partial.")
        say_not_written(paths, "The plan is not valid")
        raise typer.Exit(NO_PLAN)
    if paths:
        report = report_on_plan(problem, solution, partial=partial, thorough=thorough)
        report = with_simulation(report, delays) if thorough else report
        if not write_outputs(replace(report, notes=notes, shift_hours=shift_hours), paths):
            raise typer.Exit(BAD_INPUT)
