"""``draybench report``: build a leaderboard from stored runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import bench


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
) -> None:
    """Build one leaderboard from the stored runs of one or more folders."""
    from ..leaderboards import show_leaderboard

    board = bench.build_report(
        *folders, output=output, solvers=solvers or (), instances=instances or (), control=control
    )
    show_leaderboard(board, output or folders[0])
