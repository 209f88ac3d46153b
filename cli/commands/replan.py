"""``draybench replan``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import dispatch
from .. import options
from ..console import exit_status
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout


def command(
    instance: Annotated[
        str, Argument(help="The yard as it is now, with any new orders, quotas and roster.")
    ],
    plan: Annotated[Path, Argument(help="The plan that is being driven: .json, .csv or .xlsx.")],
    now: Annotated[
        str,
        Option(
            metavar="TIME",
            help='As in 09:30 or "2027-03-16 09:30". Trips that start before it stay as they are.',
        ),
    ],
    out: Annotated[
        list[str] | None,
        Option(metavar="TRUCK", help="A truck that makes no further trip. May be repeated."),
    ] = None,
    back: Annotated[
        list[str] | None,
        Option(metavar="TRUCK=TIME", help="A truck that is away until then. May be repeated."),
    ] = None,
    time_limit: options.TimeLimit = 4,
    seed: options.Seed = 1,
    threads: options.Threads = None,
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
    """Plan the rest of a day that has begun, and change as little as possible."""
    from ...dispatch.outputs import writer
    from .. import files
    from ..events import naming_options, read_events
    from ..views import show_report
    from ..watched_runs import watched_replan

    delays = options.given_delays(drive_cv, terminal_cv, grace)
    paths = outputs or []
    how = options.reading(columns, encoding)
    files.check_outputs(paths, instance, plan)
    files.check_cards(cards)
    with reserved_stdout():
        problem, notes = files.load_with_notes(instance, how, plan)
        old_plan = files.load_plan(plan, problem, how, outdated=True)
        events = read_events(problem, old_plan, now, out or [], back or [])
        problem = replace(problem, clock_times=True)  # Errors speak as the options do.
        for path in paths:
            writer(path.suffix.lower())  # Import now, so that little is left to do after Ctrl-C.

        run = {"seed": seed, "threads": threads, **events}
        with naming_options():
            report, interrupted = watched_replan(problem, old_plan, time_limit, **run)
        report = replace(report, notes=notes, shift_hours=shift_hours)
        with ctrl_c_deferred() as pressed:
            report = dispatch.complete_report(report, delays, seed=seed)
            written = files.write_files_and_cards(report, paths, cards)
            show_report(report, as_json)
        found = report.result.solution is not None
        leave(exit_status(interrupted or pressed.is_set(), written, found))
