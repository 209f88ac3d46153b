"""The report's tables as LaTeX floats, which need the booktabs and graphicx packages."""

import re
from collections.abc import Iterator, Sequence
from math import ceil

from ....dispatch.plotting import plain
from ...harness.jobs import digest
from ..analysis.choice import EVERYTHING
from ..analysis.leaderboard import Leaderboard
from . import breakdowns, notes
from .breakdowns import Table
from .tables import Cell

_MOST_ROWS = 40
_MOST_COLUMNS = 15
_FLOATS_PER_FLUSH = 12  # LaTeX can hold only a few dozen floats that wait for a page.
_ESCAPES = str.maketrans(
    {special: "\\" + special for special in "&%$#_{}"}
    | {special: f"{{{special}}}" for special in "[*`"}  # An option of \\, or half a ligature.
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"₂": r"\textsubscript{2}", "–": "--", "−": "$-$", "≥": r"$\geq$", "≤": r"$\leq$"}
    | {"…": r"\dots{}", "†": r"$\dagger$", "‡": r"$\ddagger$"}
)
_BEYOND_PDFLATEX = re.compile(r"[^ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ý]+")


def latex_files(board: Leaderboard) -> dict[str, str | None]:
    """Return the content of each file by name, or None for a table with nothing to show."""
    ranking = breakdowns.ranking(board)
    summary = breakdowns.summary(board)
    files = {
        "leaderboard.tex": _file(board, _by_rows(ranking) or [ranking]),
        "tables/summary.tex": _file(board, _by_rows(summary), environment="table"),
    }
    for table in (
        breakdowns.trucks_by_instance(board),
        breakdowns.co2_by_instance(board),
        breakdowns.by_family(board),
        breakdowns.own_bounds(board),
        breakdowns.tests(board),
    ):
        parts = [part for block in _by_columns(table) for part in _by_rows(block)]
        files[f"tables/{table.name}.tex"] = _file(board, parts)
    return files


def _by_rows(table: Table) -> list[Table]:
    """Split a table into parts of about equal length that each fit a page."""
    count = len(table.rows)
    parts = ceil(count / _MOST_ROWS)
    rows = (table.rows[count * n // parts : count * (n + 1) // parts] for n in range(parts))
    return [table._replace(rows=own) for own in rows]


def _by_columns(table: Table) -> Iterator[Table]:
    """Split a table between groups of columns. Each part repeats the columns before the groups."""
    (_, leading), *groups = table.groups()
    if not groups:
        leading = table.name_columns
        groups = [("", 1)] * (len(table.headings) - leading)
    blocks = [list(range(leading))]
    first = leading
    for _, span in groups:
        if len(blocks[-1]) + span > _MOST_COLUMNS:
            blocks.append(list(range(leading)))
        blocks[-1] += range(first, first + span)
        first += span
    for block in blocks:
        rows = [[row[column] for column in block] for row in table.rows]
        yield table._replace(headings=[table.headings[column] for column in block], rows=rows)


def _file(board: Leaderboard, parts: Sequence[Table], environment: str = "table*") -> str | None:
    if not parts:
        return None
    label = _label(board, parts[0])
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for number, part in enumerate(parts, 1):
        if number == 1:
            caption = _escape(" ".join([*_warnings(board), part.caption]))
        else:
            caption = rf"{_escape(part.title)}, continued from Table~\ref{{{label}}}."
        lines += [
            rf"\begin{{{environment}}}[tp]",
            r"\centering\small",
            rf"\caption{{{caption}}}",
            rf"\label{{{label if number == 1 else f'{label}:{number}'}}}",
            r"\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *_tabular(part),
            "}",
            rf"\end{{{environment}}}",
        ]
        if number % _FLOATS_PER_FLUSH == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _label(board: Leaderboard, table: Table) -> str:
    """Tell the table from those of other suites and other choices, so that a paper can have all."""
    name = board.suite.name
    suite = "-".join(re.findall(r"[A-Za-z0-9]+", name))
    if suite != name or board.choice != EVERYTHING:
        suite += f"-{digest(name, board.choice)[:6]}"
    return f"tab:{suite}:{table.name}"


def _warnings(board: Leaderboard) -> Iterator[str]:
    if board.missing:
        yield "Provisional: some runs were not made."
    if len(notes.processors(board)) > 1:
        yield "The runs were made on different processors."
    if notes.speeds_differ(board):
        yield "The runs were made at different speeds."


def _tabular(table: Table) -> Iterator[str]:
    alignment = "l" * table.name_columns + "r" * (len(table.headings) - table.name_columns)
    yield rf"\begin{{tabular}}{{{alignment}}}"
    yield r"\toprule"
    if len(table.groups()) > 1:
        spans = []
        rules = ""
        last = 0
        for group, span in table.groups():
            spans.append(rf"\multicolumn{{{span}}}{{c}}{{{_escape(group)}}}")
            if group:
                rules += rf"\cmidrule(lr){{{last + 1}-{last + span}}}"
            last += span
        yield _row(spans)
        yield rules
    # A heading's last word goes on a line of its own, which keeps the columns narrow.
    headings = [heading.text.rpartition(" ") for heading in table.headings]
    if any(first for first, _, _ in headings):
        yield _row([_escape(first) for first, _, _ in headings])
    yield _row([_escape(last) for _, _, last in headings])
    yield r"\midrule"
    yield from (_row([_cell(cell) for cell in row]) for row in table.rows)
    yield r"\bottomrule"
    yield r"\end{tabular}%"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell) -> str:
    return _escape(cell.text if cell.value is None else cell.text.replace("-", "−"))


def _escape(text: str) -> str:
    """Make text mean itself. pdfLaTeX stops at other scripts, so it gets their code points."""
    escaped = plain(text, 4000).translate(_ESCAPES)

    def either(found: re.Match[str]) -> str:
        code_points = " ".join(f"U+{ord(character):04X}" for character in found[0])
        return rf"{{\ifdefined\Umathchar {found[0]}\else {code_points}\fi}}"

    return _BEYOND_PDFLATEX.sub(either, escaped)
