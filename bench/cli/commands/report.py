"""``draybench report``: build a leaderboard from stored runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from ..console import out, printable, say

if TYPE_CHECKING:
    from ...report import Leaderboard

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
) -> None:
    """Build one leaderboard from the stored runs of one or more folders."""
    from ...report import build_report

    show(build_report(*folders, output=output), output or folders[0])


def show(board: "Leaderboard", folder: Path) -> None:
    """Print the ranking with all that bears on it, and say where the rest of the report is."""
    from ...report.analysis.scores import FAILURE_RULE
    from ...report.render import notes
    from ..planning import warn_of_fonts

    out.print(printable(f"{board.suite.name}: {notes.summary(board)}"))
    for alert in notes.alerts(board):
        out.print("\n" + printable(alert), style="bold red")
    out.print("", _ranking(board), "", sep="\n")
    for remark in (*notes.remarks(board), notes.significance(board)):
        out.print(printable(remark))
    if any(standing.failed for standing in board.ranking):
        out.print(FAILURE_RULE)
    warn_of_fonts([standing.solver for standing in board.ranking], [folder / "index.html"])
    say(f"The full report is {folder / 'index.html'}")


def _ranking(board: "Leaderboard") -> Table:
    from ...report.render.tables import columns, ranking_rows

    shown = [column for column in columns(board) if column.heading in _HEADINGS]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    table.add_column("#", justify="right", no_wrap=True)
    table.add_column("Solver", overflow="fold")
    for column in shown:
        table.add_column(_HEADINGS[column.heading], justify="right", no_wrap=True)
    for standing, row in zip(board.ranking, ranking_rows(board, shown), strict=True):
        cells = (Text(printable(cell.text)) for cell in row)
        table.add_row(*cells, style="red" if standing.invalid else None)
    return table
