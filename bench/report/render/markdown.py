"""The leaderboard as Markdown."""

import re
from collections.abc import Callable, Iterable, Sequence

from ....dispatch.plotting import plain
from ..analysis.audit import Reference
from ..analysis.leaderboard import Leaderboard
from ..analysis.scores import FAILURE_RULE
from ..analysis.standings import RANKING_RULE
from . import breakdowns, notes
from .figures import charts_for
from .tables import NONE, SampleText, bound_text, columns, kilograms, ranking_rows, sample_text


def markdown(board: Leaderboard) -> str:
    """Return the content of ``leaderboard.md``."""
    headings = ["Rank", "Solver", *(column.heading for column in columns(board))]
    blocks = [
        f"# Leaderboard: {_escape(board.suite.name)}",
        notes.summary(board),
        *(f"> **{_escape(alert)}**" for alert in notes.alerts(board)),
        _table(headings, ([cell.text for cell in row] for row in ranking_rows(board)), names=[1]),
        RANKING_RULE,
        FAILURE_RULE,
        _escape(notes.significance(board)),
        *map(_escape, notes.remarks(board)),
        "## Trucks and gap by instance",
        "The mean K of a solver's plans, and its gap to the bound.",
        _by_instance(board, "Bound", bound_text, _trucks),
        "## CO₂ by instance (kg)",
        _by_instance(board, "Best plan", _best_co2, lambda text: text.co2_kg or NONE),
        "## Runtime by instance (s)",
        _by_instance(board, "Containers", _containers, lambda text: text.runtime_s),
    ]
    for table in breakdowns.for_pages(board):
        headings = [f"{heading.group} {heading.text}".strip() for heading in table.headings]
        rows = ([cell.text for cell in row] for row in table.rows)
        names = range(table.name_columns)
        blocks += [f"## {table.title}", _escape(table.caption), _table(headings, rows, names)]
    for chart in charts_for(board):
        image = f"![{chart.title}](figures/{chart.name}.png)"
        blocks += [f"## {chart.title}", image, chart.caption]
    meanings = (f"- **{c.heading}** ({c.group.lower()}): {c.meaning}" for c in columns(board))
    blocks += ["## Columns", "\n".join(meanings)]
    return "\n\n".join(blocks) + "\n"


def _by_instance(
    board: Leaderboard,
    heading: str,
    beside: Callable[[Reference], str],
    write: Callable[[SampleText], str],
) -> str:
    solvers = [standing.solver for standing in board.ranking]
    rows = (
        [name, beside(known), *(write(sample_text(board.samples[name][s], known)) for s in solvers)]
        for name, known in board.references.items()
    )
    return _table(["Instance", heading, *solvers], rows, names=[0])


def _trucks(text: SampleText) -> str:
    return ", ".join(filter(None, [text.trucks and f"{text.trucks} ({text.gap})", text.remark]))


def _best_co2(reference: Reference) -> str:
    return kilograms(reference.best.co2_kg if reference.best else None)


def _containers(reference: Reference) -> str:
    return f"{reference.instance.containers:,}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: Sequence[int]) -> str:
    """Lay out a table in which all but the columns of ``names`` is aligned right."""
    rule = ["---" if index in names else "--:" for index in range(len(headings))]
    lines = [map(_escape, headings), rule, *(map(_escape, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _escape(text: str) -> str:
    """Disarm markup. An underscore inside a word is none, and statuses read better unescaped."""
    markup = r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(markup, r"\\\g<0>", plain(text, 2000).strip())
