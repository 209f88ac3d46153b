"""Demšar's critical-difference diagram, with its bars from the report's pairwise tests."""

from math import ceil

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ....plotting import INK
from ...analysis.comparisons import cliques, mean_ranks
from ...analysis.leaderboard import Leaderboard
from ...analysis.statistics import SIGNIFICANCE
from . import drawing

_BAR_STEP = 0.5  # In lines of text.


def draw(board: Leaderboard) -> Figure:
    """Hang each solver from its mean rank, and join those that the tests cannot tell apart."""
    ranks, groups = mean_ranks(board.comparisons), list(cliques(board.comparisons))
    count, left = len(ranks), ceil(len(ranks) / 2)
    labels = {solver: drawing.wrapped(solver, 26) for solver in ranks}
    lines = 1 + 0.8 * max(label.count("\n") for label in labels.values())
    top = 0.2 + 0.8 * lines + _BAR_STEP * len(groups)
    bottom = top + lines * (left - 0.5)
    meaning = f"No significant difference (Wilcoxon tests, Holm's correction, {SIGNIFICANCE:.0%})"
    if not board.has_enough_instances:
        meaning = "Too few instances for any difference to be significant"
    key = Line2D([], [], color=INK, linewidth=3.5), meaning
    figure = drawing.figure_with_legend([key], height_in=0.9 + 0.22 * bottom)
    axes = figure.subplots()
    for index, (solver, rank) in enumerate(ranks.items()):
        side, row = (-1, index) if index < left else (1, count - 1 - index)
        edge, look = (1 if side < 0 else count), drawing.look(board, solver)
        level = top + lines * row
        pen = {"color": look["color"], "clip_on": False}
        axes.plot([rank, rank, edge], [0, level, level], linewidth=1, **pen)
        axes.plot(rank, 0, marker=look["marker"], markersize=5, zorder=3, **pen)
        axes.annotate(
            f"{labels[solver]} ({rank:.2f})",
            (edge, level),
            xytext=(5 * side, 0),
            textcoords="offset points",
            ha="right" if side < 0 else "left",
            va="center",
        )
    for row, group in enumerate(groups, 1):
        ends, height = [ranks[group[0]], ranks[group[-1]]], [0.1 + _BAR_STEP * row] * 2
        # The square marks show a bar between equal ranks too.
        axes.plot(ends, height, "s-", color=INK, linewidth=3.5, markersize=2.5, clip_on=False)
    axes.set(xlim=(1, count), ylim=(bottom, 0), yticks=[])
    axes.set_xlabel(
        f"Mean rank over {board.independent_instances} instances, by trucks and then CO₂",
        labelpad=8,
    )
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True))
    for name, spine in axes.spines.items():
        spine.set_visible(name == "top")
    return figure
