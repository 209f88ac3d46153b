"""``draybench check``."""

from dataclasses import replace
from typing import Annotated

from typer import Exit, Option

from ... import dispatch
from ...model import check
from .. import options
from ..console import BAD_INPUT, NO_PLAN, say


def command(
    instance: options.Instance,
    plan: options.Plan,
    partial: Annotated[bool, Option("--partial", help="Containers may be left over.")] = False,
    outputs: options.PlanOutputs = None,
    cards: options.Cards = None,
    shift_hours: options.ShiftHours = 12,
    as_json: options.AsJson = False,
    drive_cv: options.DriveCv = None,
    terminal_cv: options.TerminalCv = None,
    grace: options.Grace = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
) -> None:
    """Judge a plan and its certificate, and write a valid plan's outputs again."""
    from ...dispatch.outputs import needs_thorough_report
    from .. import files
    from ..views import show_verdict

    paths = outputs or []
    how = options.reading(columns, encoding)
    delays = options.given_delays(drive_cv, terminal_cv, grace)
    thorough = needs_thorough_report(paths)
    if delays and not thorough:
        say("Note: the delays bear only on a page or a workbook. See also draybench simulate.")
    files.check_outputs(paths, instance, plan)
    files.check_cards(cards)
    problem, notes = files.load_with_notes(instance, how, plan)
    solution = files.load_plan(plan, problem, how)
    verdict = check(problem, solution, partial=partial)
    show_verdict(problem, solution, verdict, partial, as_json)

    if not verdict.valid:
        if verdict.left_over and not partial and check(problem, solution, partial=True).valid:
            say("If containers are meant to be left over, add --partial.")
        files.say_not_written([*paths, cards] if cards else paths, "The plan is not valid")
        raise Exit(NO_PLAN)
    if paths or cards:
        report = dispatch.report_on_plan(problem, solution, partial=partial, thorough=thorough)
        report = replace(report, notes=notes, shift_hours=shift_hours)
        if thorough:
            report = dispatch.complete_report(report, delays)
        if not files.write_files_and_cards(report, paths, cards):
            raise Exit(BAD_INPUT)
