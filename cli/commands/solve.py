"""``draybench solve``."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from ... import dispatch
from ...model import InputError
from .. import options
from ..console import err, exit_status, out, say
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout


def _share(text: str) -> float:
    if not 0 < (share := options.fraction(text)) <= 1:
        meant = share if 1 < share <= 100 and "%" not in text else 95
        raise BadParameter(
            f"it must be above 0 and at most 1. For {meant:g} trips in 100, "
            f"write {meant / 100:g} or {meant:g}%"
        )
    return share


def command(
    instance: options.Instance,
    solver: Annotated[
        str, Option(metavar="NAME", help="One from `draybench list`, or module:Class.")
    ] = "colgen",
    time_limit: options.TimeLimit = 60,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A solver's parameter. May be repeated."),
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A plan to begin from. The result is never worse.")
    ] = None,
    outputs: options.PlanOutputs = None,
    cards: options.Cards = None,
    shift_hours: options.ShiftHours = 12,
    tables: Annotated[
        bool, Option("--tables", help="Also show the plan as the paper's Tables 3 and 4.")
    ] = False,
    as_json: options.AsJson = False,
    partial: Annotated[
        bool,
        Option(
            "--partial",
            help="If no whole plan is found, deliver what can be: the highest priority first, "
            "and within it what cannot wait.",
        ),
    ] = False,
    on_time: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            parser=_share,
            help="Add trucks until this share of containers is on time despite delays, as in 95%.",
        ),
    ] = None,
    drive_cv: options.DriveCv = None,
    terminal_cv: options.TerminalCv = None,
    grace: options.Grace = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
) -> None:
    """Plan each truck's trips: the fewest trucks, then the least CO₂."""
    from ...dispatch.outputs import needs_thorough_report, writer
    from ...instances import load_solution
    from .. import files
    from ..views import show_paper_tables, show_report
    from ..watched_runs import watched_solve

    if ":" in solver:
        # As with `python -m`, a module in the current folder is found.
        sys.path.append(str(Path.cwd()))
    parameters = _parameters(settings or [])
    delays = options.given_delays(drive_cv, terminal_cv, grace)
    paths = outputs or []
    thorough = needs_thorough_report(paths)
    how = options.reading(columns, encoding)
    files.check_outputs(paths, instance, start)
    files.check_cards(cards)
    with reserved_stdout():
        problem, notes = files.load_with_notes(instance, how, start)
        plan = start and load_solution(start, problem, on_note=say, **how)
        for path in paths:
            writer(path.suffix.lower())  # Import now, so that little is left to do after Ctrl-C.

        run = {"parameters": parameters, "seed": seed, "threads": threads, "start": plan}
        aims = {"partial": partial, "on_time": on_time, "delays": delays, "thorough": thorough}
        report, interrupted = watched_solve(problem, solver, time_limit, **run, **aims)
        report = replace(report, notes=notes, shift_hours=shift_hours)
        with ctrl_c_deferred() as pressed:
            if thorough or on_time or delays:
                report = dispatch.complete_report(report, delays, seed=seed)
            written = files.write_files_and_cards(report, paths, cards)
            show_report(report, as_json)
            if tables and report.days:
                show_paper_tables(report, err if as_json else out)
        found = report.result.solution is not None
        leave(exit_status(interrupted or pressed.is_set(), written, found))


def _parameters(settings: list[str]) -> dict[str, str]:
    parameters = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"--set {setting}: must be KEY=VALUE, such as ants=50")
        parameters[key] = value
    return parameters
