"""The leaderboard as one HTML file that needs no network."""

from collections.abc import Mapping
from pathlib import Path

from ....dispatch.plotting import inline_svg
from ....dispatch.templating import fill_template
from ..analysis.leaderboard import Leaderboard
from ..analysis.scores import FAILURE_RULE
from ..analysis.standings import RANKING_RULE
from . import breakdowns, notes, tables
from .figures import CHARTS

_MOST_INCIDENTS = 500


def page(board: Leaderboard, svgs: Mapping[str, bytes]) -> str:
    """Return the content of ``index.html``, given the SVG files of the charts by name."""
    failed = (
        run
        for samples in board.samples.values()
        for sample in samples.values()
        for run, score in zip(sample.runs, sample.scores, strict=False)
        if score.failed
    )
    incidents = sorted(notes.incidents(failed), key=lambda incident: incident.status != "invalid")
    return fill_template(
        Path(__file__).parent / "templates" / "index.html",
        board=board,
        notes=notes,
        tables=tables,
        columns=tables.columns(board),
        solvers=[standing.solver for standing in board.ranking],
        rules=[RANKING_RULE, FAILURE_RULE],
        charts=[(c, inline_svg(svgs[c.name], c.name, c.title)) for c in CHARTS if c.name in svgs],
        breakdowns={table.name: table for table in breakdowns.for_pages(board)},
        incidents=incidents[:_MOST_INCIDENTS],
        more_incidents=len(incidents[_MOST_INCIDENTS:]),
    )
