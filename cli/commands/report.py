"""``draybench report``: build a leaderboard from stored runs."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import bench
from ...model import InputError
from ..console import say


class Count(Enum):
    """What IOHanalyzer gets as the evaluations."""

    TIME = "time"
    EVALUATIONS = "evaluations"


def command(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="One or more folders written by bench.")
    ],
    output: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where to write the report. Several folders need one."),
    ] = None,
    solvers: Annotated[
        list[str] | None,
        Option("--solver", metavar="NAME", help="Compare only these. May be repeated."),
    ] = None,
    instances: Annotated[
        list[str] | None,
        Option("--instance", metavar="PATTERN", help="Use only these. May be repeated."),
    ] = None,
    control: Annotated[
        str | None,
        Option(metavar="NAME", help="Test each solver against this one, and no other pairs."),
    ] = None,
    traces: Annotated[
        Path | None,
        Option(metavar="FILE", readable=False, help="Also write a .csv file for IOHanalyzer."),
    ] = None,
    traces_by: Annotated[
        Count,
        Option(
            help="What that file counts: milliseconds, or evaluations where solvers count them.",
        ),
    ] = Count.TIME,
) -> None:
    """Build one leaderboard from the stored runs of one or more folders."""
    from ..leaderboards import show_leaderboard

    if traces is None and traces_by is not Count.TIME:
        raise InputError("--traces-by needs --traces FILE")
    board = bench.build_report(
        *folders, output=output, solvers=solvers or (), instances=instances or (), control=control
    )
    show_leaderboard(board, output or folders[0])
    if traces:
        bench.export_traces(board, traces, by=traces_by.value)
        unit = "milliseconds" if traces_by is Count.TIME else "evaluations"
        say(f"Wrote {traces} for IOHanalyzer. Minimise fval; neval is in {unit}.")
