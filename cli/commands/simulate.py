"""``draybench simulate``."""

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
    days: Annotated[
        int | None, Option(metavar="N", help="Days to sample.", show_default="2,000")
    ] = None,
    drive_cv: options.DriveCv = None,
    terminal_cv: options.TerminalCv = None,
    grace: options.Grace = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same days.")] = 1,
    outputs: Annotated[
        options.Paths,
        options.output_option(
            "A page (.html), a chart (.png, .svg), each trip's share (.csv, .xlsx) or the figures "
            "(.json). May be repeated."
        ),
    ] = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Drive a plan through days with delays: how many appointments does it keep?"""
    from .. import files
    from ..views import show_report

    paths = outputs or []
    how = options.reading(columns, encoding)
    delays = options.given_delays(drive_cv, terminal_cv, grace)
    files.check_outputs(paths, instance, plan)
    problem, notes = files.load_with_notes(instance, how, plan)
    solution = files.load_plan(plan, problem, how)
    if violations := check(problem, solution, partial=True).violations:
        say("The plan is not valid, so it was not simulated:")
        say("\n".join(f"- {violation}" for violation in violations))
        files.say_not_written(paths, "Nothing was simulated")
        raise Exit(NO_PLAN)
    report = replace(dispatch.report_on_delays(problem, solution, delays, seed, days), notes=notes)
    written = files.write_report_files(report, paths)
    show_report(report, as_json)
    if not written:
        raise Exit(BAD_INPUT)
