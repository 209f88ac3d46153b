"""The ranking as a LaTeX table."""

from itertools import accumulate, pairwise

from ...plotting import plain
from ..analysis.leaderboard import Leaderboard
from ..analysis.scores import FAILURE_RULE
from ..analysis.standings import RANKING_RULE
from . import notes
from .tables import column_groups, columns, ranking_rows

_ESCAPES = str.maketrans(
    {special: "\\" + special for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"₂": r"\textsubscript{2}", "–": "--", "−": "$-$", "≥": r"$\geq$", "≤": r"$\leq$"}
    | {"…": r"\dots{}"}
)


def latex(board: Leaderboard) -> str:
    """Return a ``table*`` float that needs the booktabs and graphicx packages."""
    shown, groups = columns(board), column_groups(board)
    headings = [("", "Rank"), ("", "Solver"), *(c.heading.rsplit(" ", 1) for c in shown)]
    spans = (rf"\multicolumn{{{span}}}{{c}}{{{group}}}" for group, span in groups.items())
    edges = pairwise(accumulate(groups.values(), initial=2))
    caption = [notes.summary(board), RANKING_RULE, FAILURE_RULE, *notes.remarks(board)]
    if len(notes.processors(board)) > 1:
        caption.insert(0, "The runs were made on different processors.")
    if board.missing:
        caption.insert(0, "Provisional: some runs were not made.")
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        r"\centering",
        rf"\caption{{{' '.join(map(_escape, caption))}}}",
        r"\label{tab:leaderboard}",
        r"\smallskip",
        r"\resizebox{\textwidth}{!}{%",
        rf"\begin{{tabular}}{{rl{'r' * len(shown)}}}",
        r"\toprule",
        " & ".join(["", "", *spans]) + r" \\",
        "".join(rf"\cmidrule(lr){{{before + 1}-{last}}}" for before, last in edges),
        *(_row([heading[line] for heading in headings]) for line in (0, 1)),
        r"\midrule",
        *(_row([cell.text for cell in row]) for row in ranking_rows(board)),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: list[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _escape(text: str) -> str:
    return plain(text, 2000).translate(_ESCAPES)
