"""``draybench simulate``."""

from dataclasses import replace
from typing import Annotated

from typer import Exit, Option

from ..console import BAD_INPUT, NO_PLAN, say
from ..options import (
    AsJson,
    Columns,
    DriveCv,
    Encoding,
    Grace,
    Instance,
    Paths,
    Plan,
    TerminalCv,
    given_delays,
    output_option,
    reading,
)


def command(
    instance: Instance,
    plan: Plan,
    days: Annotated[
        int | None, Option(metavar="N", help="Days to sample.", show_default="2,000")
    ] = None,
    drive_cv: DriveCv = None,
    terminal_cv: TerminalCv = None,
    grace: Grace = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same days.")] = 1,
    outputs: Annotated[
        Paths,
        output_option(
            "A page (.html), a chart (.png, .svg), each trip's share (.csv, .xlsx) or the figures "
            "(.json). May be repeated."
        ),
    ] = None,
    columns: Columns = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Drive a plan through days with delays: how many appointments does it keep?"""
    from ...dispatch.delays import with_simulation
    from ...dispatch.outputs import SUFFIXES
    from ...dispatch.planning import report_on_plan
    from ...dispatch.risk import simulation_to_dict
    from ...instances.disk import check_output
    from ...instances.files import locate
    from ...model import check
    from ..planning import load_plan, load_with_notes, say_not_written, write_outputs
    from ..views import show_json, show_summary

    paths = outputs or []
    how = reading(columns, encoding)
    delays = given_delays(drive_cv, terminal_cv, grace)
    for path in paths:
        check_output(path, SUFFIXES, inputs=[locate(instance), plan])
    problem, notes = load_with_notes(instance, how)
    solution = load_plan(plan, problem, how)
    if violations := check(problem, solution, partial=True).violations:
        say("The plan is not valid, so it was not simulated:")
        say("\n".join(f"- {violation}" for violation in violations))
        say_not_written(paths, "Nothing was simulated")
        raise Exit(NO_PLAN)
    report = report_on_plan(problem, solution, partial=True, thorough=False)
    report = replace(with_simulation(report, delays, seed, days), notes=notes, by_risk=True)
    written = write_outputs(report, paths)
    if as_json:
        show_json(simulation_to_dict(report))
    else:
        show_summary(report)
    if not written:
        raise Exit(BAD_INPUT)
