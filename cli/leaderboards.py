"""The rankings of a suite and of a tuning, as a terminal shows them."""

from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text

from ..bench.report import Leaderboard
from ..bench.report.analysis.scores import FAILURE_RULE
from ..bench.report.render import notes
from ..bench.report.render.tables import columns, p_text, percent, points, ranking_rows
from ..bench.tuning.summary import Trial, Tuning, toml
from ..model.text import printable
from .console import out, say
from .files import warn_of_fonts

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


def show_leaderboard(board: Leaderboard, folder: Path) -> None:
    """Print the ranking with all that bears on it, and say where the rest of the report is."""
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


def show_trial(trial: Trial, trials: int) -> None:
    """Say how one of so many ``trials`` went."""
    found = "refused" if trial.gap is None else f"gap {percent(trial.gap, 2)}"
    say(f"[{trial.number}/{trials}] {toml(trial.parameters)}: {found}. {trial.message}".strip())


def show_tuning(tuning: Tuning) -> None:
    """Print the gaps before and after tuning, and the lines to paste into a suite."""
    board = tuning.leaderboard
    first = tuning.trials[0]
    best = tuning.best
    for alert in notes.alerts(board):
        out.print(printable(alert), style="bold red")
    out.print(f"{'Penalised gap':<18}{'Default':>9}{'Tuned':>9}", style="bold")
    rows = {"Training": (first.gap, best.gap), "Test": (tuning.default_gap, tuning.tuned_gap)}
    for name, gaps in rows.items():
        out.print(f"{name + ' instances':<18}" + "".join(f"{percent(g or 0, 2):>9}" for g in gaps))
    out.print()
    if best is first:
        out.print("No trial beat the defaults.")
    else:
        if tuning.tuned_gap > tuning.default_gap:
            out.print("The gain did not carry over: the defaults did better in the test.")
        out.print(notes.significance(board))
    out.print("\nPaste this into a suite:\n")
    out.print(printable(tuning.suite_lines()), soft_wrap=True, end="")


def _ranking(board: Leaderboard) -> Table:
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


def _tests(board: Leaderboard) -> Table:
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
