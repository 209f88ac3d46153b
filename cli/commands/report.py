"""``draybench report``: build a leaderboard from stored runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from ...model.text import printable
from ..console import out, say

if TYPE_CHECKING:
    from ...bench.report import Leaderboard

# What fits 80 columns, under headings that are short enough.
_HEADINGS = {
    "Penalised gap": "Penalised\ngap",
    "Runs with a plan": "With\na plan",
    "Mean gap": "Mean\ngap",
    "Excess CO₂": "Excess\nCO₂",
    "Runtime (s)": "Runtime\n(s)",
    "Optima proven": "Optima\nproven",
    "Greedy starts": "Greedy\nstarts",
}


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="One or more folders written by bench.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write the report. Several folders need one."),
    ] = None,
    solvers: Annotated[
        list[str] | None,
        typer.Option("--solver", metavar="NAME", help="Compare only these. May be repeated."),
    ] = None,
    instances: Annotated[
        list[str] | None,
        typer.Option("--instance", metavar="PATTERN", help="Use only these. May be repeated."),
    ] = None,
    control: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Test each solver against this one, and no other pairs."),
    ] = None,
) -> None:
    """Build one leaderboard from the stored runs of one or more folders."""
    from ...bench.report import build_report

    board = build_report(
        *folders, output=output, solvers=solvers or (), instances=instances or (), control=control
    )
    show(board, output or folders[0])


def show(board: "Leaderboard", folder: Path) -> None:
    """Print the ranking with all that bears on it, and say where the rest of the report is."""
    from ...bench.report.analysis.scores import FAILURE_RULE
    from ...bench.report.render import notes
    from ..planning import warn_of_fonts

    out.print(printable(f"{board.suite.name}: {notes.summary(board)}"))
    for alert in notes.alerts(board):
        out.print("\n" + printable(alert), style="bold red")
    out.print("", _ranking(board), "", sep="\n")
    for remark in (*notes.remarks(board), notes.significance(board)):
        out.print(printable(remark))
    if len(board.comparisons) > 1 and (board.choice.solvers or board.choice.control):
        out.print("", _tests(board), "", sep="\n")
    if any(standing.failed for standing in board.ranking):
        out.print(FAILURE_RULE)
    warn_of_fonts([standing.solver for standing in board.ranking], [folder / "index.html"])
    say(f"The full report is {folder / 'index.html'}")


def _ranking(board: "Leaderboard") -> Table:
    from ...bench.report.render.tables import columns, ranking_rows

    shown = [column for column in columns(board) if column.heading in _HEADINGS]
    table = _empty_table()
    table.add_column("#", justify="right", no_wrap=True)
    table.add_column("Solver", overflow="fold")
    for column in shown:
        table.add_column(_HEADINGS[column.heading], justify="right", no_wrap=True)
    for standing, row in zip(board.ranking, ranking_rows(board, shown), strict=True):
        cells = (Text(printable(cell.text)) for cell in row)
        table.add_row(*cells, style="red" if standing.invalid else None)
    return table


def _tests(board: "Leaderboard") -> Table:
    from ...bench.report.render.tables import p_text, points

    table = _empty_table()
    for heading in ("Solver", "Against"):
        table.add_column(heading, overflow="fold")
    for heading in ("Won/tied\n/lost", "Lead in gap\n(points)", "95%\ninterval", "Holm\np"):
        table.add_column(heading, justify="right", no_wrap=True)
    for pair in board.comparisons:
        mean, low, high = map(points, pair.lead)
        table.add_row(
            Text(printable(pair.higher)),
            Text(printable(pair.lower)),
            f"{pair.wins}/{pair.ties}/{pair.losses}",
            mean,
            f"{low} to {high}",
            p_text(pair.p_value),
        )
    return table


def _empty_table() -> Table:
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
