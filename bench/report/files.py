"""Write a folder's report."""

from os import PathLike
from pathlib import Path

from ..harness.storage.store import Store
from .analysis.leaderboard import Leaderboard, rank
from .render.figures import CHARTS, SUFFIXES, chart_files
from .render.latex import latex
from .render.markdown import markdown
from .render.page import page
from .run_list import runs_csv


def build_report(folder: str | PathLike[str]) -> Leaderboard:
    """Rebuild a results folder's report from its stored runs alone.

    Parameters
    ----------
    folder
        Gets ``index.html``, ``leaderboard.md``, ``leaderboard.tex``, ``runs.csv`` and ``figures/``.

    Raises
    ------
    InputError
        If the folder holds no results or cannot be written.
    """
    store = Store(Path(folder))
    board = rank(store.results())
    store.write("runs.csv", runs_csv(board))
    store.write("leaderboard.md", markdown(board))
    store.write("leaderboard.tex", latex(board))
    drawn = {chart.name: chart_files(chart, board) for chart in CHARTS if board.ranking}
    for chart in CHARTS:
        for suffix in SUFFIXES:
            name = f"figures/{chart.name}{suffix}"
            if drawn:
                store.write(name, drawn[chart.name][suffix])
            else:  # An earlier suite's figure would pass for this one's.
                (store.folder / name).unlink(missing_ok=True)
    store.write("index.html", page(board, {name: files[".svg"] for name, files in drawn.items()}))
    return board
