"""``draybench solve``."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from ...model import InputError
from ..console import BAD_INPUT, INTERRUPTED, NO_PLAN, err, out, say
from ..options import (
    AsJson,
    Columns,
    DriveCv,
    Encoding,
    Grace,
    Instance,
    PlanOutputs,
    Seed,
    ShiftHours,
    TerminalCv,
    Threads,
    fraction,
    given_delays,
    reading,
)
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout


def _share(text: str) -> float:
    if not 0 < (share := fraction(text)) <= 1:
        meant = share if 1 < share <= 100 and "%" not in text else 95
        raise BadParameter(
            f"it must be above 0 and at most 1. For {meant:g} trips in 100, "
            f"write {meant / 100:g} or {meant:g}%"
        )
    return share


def command(
    instance: Instance,
    solver: Annotated[
        str, Option(metavar="NAME", help="One from `draybench list`, or module:Class.")
    ] = "colgen",
    time_limit: Annotated[float, Option(metavar="S", help="Seconds to search for.")] = 60,
    seed: Seed = 1,
    threads: Threads = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A solver's parameter. May be repeated."),
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A plan to begin from. The result is never worse.")
    ] = None,
    outputs: PlanOutputs = None,
    shift_hours: ShiftHours = 12,
    tables: Annotated[
        bool, Option("--tables", help="Also show the plan as the paper's Tables 3 and 4.")
    ] = False,
    as_json: AsJson = False,
    partial: Annotated[
        bool, Option("--partial", help="If no whole plan is found, deliver the most containers.")
    ] = False,
    on_time: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            parser=_share,
            help="Add trucks until this share of trips is on time despite delays: 0.95 or 95%.",
        ),
    ] = None,
    drive_cv: DriveCv = None,
    terminal_cv: TerminalCv = None,
    grace: Grace = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Plan each truck's trips: the fewest trucks, then the least CO₂."""
    from ...dispatch.delays import with_simulation
    from ...dispatch.outputs import SUFFIXES, WITH_ADVICE, report_to_dict, writer
    from ...instances import load_solution
    from ...instances.disk import check_output
    from ...instances.files import locate
    from ..planning import load_with_notes, watched_solve, write_outputs
    from ..views import show_json, show_paper_tables, show_summary

    if ":" in solver:
        # As with `python -m`, a module in the current folder is found.
        sys.path.append(str(Path.cwd()))
    options = {"parameters": _parameters(settings or []), "seed": seed, "threads": threads}
    delays = given_delays(drive_cv, terminal_cv, grace)
    options |= {"partial": partial, "on_time": on_time, "delays": delays}
    paths = outputs or []
    how = reading(columns, encoding)
    for path in paths:
        check_output(path, SUFFIXES, inputs=filter(None, (locate(instance), start)))
    with reserved_stdout():
        problem, notes = load_with_notes(instance, how)
        options["start"] = start and load_solution(start, problem, on_note=say, **how)
        options["thorough"] = any(path.suffix.lower() in WITH_ADVICE for path in paths)
        for path in paths:
            writer(path.suffix.lower())  # Import now, so that little is left to do after Ctrl-C.

        report, interrupted = watched_solve(problem, solver, time_limit, **options)
        report = replace(report, notes=notes, shift_hours=shift_hours)
        with ctrl_c_deferred() as pressed:
            if on_time or delays or options["thorough"]:
                report = with_simulation(report, delays, seed)
            written = write_outputs(report, paths)
            if as_json:
                show_json(report_to_dict(report))
            else:
                show_summary(report)
            if tables and report.days:
                show_paper_tables(report, err if as_json else out)
        if interrupted or pressed.is_set():
            leave(INTERRUPTED)
        leave(BAD_INPUT if not written else 0 if report.result.solution else NO_PLAN)


def _parameters(settings: list[str]) -> dict[str, str]:
    parameters = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"--set {setting}: must be KEY=VALUE, such as ants=50")
        parameters[key] = value
    return parameters
