"""The report's figures, at the width of a journal's page. `CHARTS`, at the end, lists them.

The performance profiles are Dolan and Moré's. The critical-difference diagram is Demšar's, with
its bars from the report's pairwise tests.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil, inf
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, PercentFormatter

from ....dispatch.plotting import INK, figure_bytes, style
from ..analysis import curves
from ..analysis.comparisons import cliques, mean_ranks
from ..analysis.curves import SHORTEST_S, TARGETS, evaluation_counters
from ..analysis.feature_gaps import MOST_GROUPS, feature_values
from ..analysis.leaderboard import MOST_COMPARED, Leaderboard
from ..analysis.scores import Sample
from ..analysis.standings import Standing
from ..analysis.statistics import SIGNIFICANCE, Floats
from . import drawing
from .feature_panels import gaps_by_feature
from .tables import percent

SUFFIXES = (".pdf", ".svg", ".png")
_SHADE = 0.16
_MOST_BANDS = 2  # More would hide each other, so each then gets a panel of its own.
_PLAN = "Own plan"
_GREEDY = "Greedy start or fallback"
_FAILED = "A run failed"
_MARKS: dict[str, dict[str, Any]] = {
    _PLAN: {"marker": "o", "markersize": 3, "alpha": 0.8, "ls": ""},
    _GREEDY: {"marker": "o", "markersize": 4, "fillstyle": "none", "mew": 0.7, "ls": ""},
    _FAILED: {"marker": "x", "markersize": 4, "ls": ""},
}
_BAR_STEP = 0.5  # In lines of text.


class Chart(NamedTuple):
    """A figure, the stem of its files, how to read it, and what it needs to be drawn."""

    name: str
    title: str
    caption: str
    draw: Callable[[Leaderboard], Figure]
    needs: Callable[[Leaderboard], object] = lambda board: len(board.ranking) > 1


def charts_for(board: Leaderboard) -> list[Chart]:
    """Return the charts that have something to compare."""
    return [chart for chart in CHARTS if chart.needs(board)]


@style()
def chart_files(chart: Chart, board: Leaderboard) -> dict[str, bytes]:
    """Return the content of a chart's files, by suffix."""
    figure = chart.draw(board)
    # Laying out costs as much as drawing, so it is done once for all the formats.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return {suffix: figure_bytes(figure, suffix, dpi=200) for suffix in SUFFIXES}


def targets_reached(board: Leaderboard, by_evaluations: bool = False) -> Figure:
    """Draw the empirical distribution of the time or the evaluations taken to reach a target."""
    standings, x, effort = _effort(board, by_evaluations)
    lines = {s.solver: (x, curves.targets_reached(s, x, by_evaluations)) for s in standings}
    figure = drawing.figure_with_legend(drawing.solver_keys(board, list(lines)), height_in=3.2)
    axes = figure.subplots()
    drawing.effort_scale(axes, x, effort)
    axes.set(ylim=(-0.03, 1.03), ylabel="Share of targets reached")
    drawing.draw_steps(axes, board, lines)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def convergence(board: Leaderboard, by_evaluations: bool = False) -> Figure:
    """Draw each solver's gap against time or evaluations."""
    standings, x, effort = _effort(board, by_evaluations)
    spreads = {s.solver: curves.convergence(s, x, by_evaluations) for s in standings}
    rows, columns = drawing.panel_grid(len(spreads)) if len(spreads) > _MOST_BANDS else (0, 1)
    keys = []
    for standing in standings:
        [(line, name)] = drawing.solver_keys(board, [standing.solver])
        own = ", own plans" if standing.fallbacks else ""
        keys.append((line, f"{name}{own}: {percent(spreads[standing.solver].mean[-1])}"))
    keys += [
        (Patch(color="0.2", alpha=_SHADE * layers, linewidth=0), f"Middle {share:.0%} of runs")
        for layers, share in enumerate(reversed(curves.BANDS), 1)
    ]
    keys.append((Line2D([], [], **drawing.GUIDE), "No plan yet"))
    figure = drawing.figure_with_legend(keys, height_in=3.3 + 1.5 * rows)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[3, *[1] * rows])
    most = 130 * max(1, *(spread.highs.max() for spread in spreads.values()))
    least_mean = 100 * min(spread.mean.min() for spread in spreads.values())
    least = min(least_mean, 100 * min(spread.lows.min() for spread in spreads.values()))

    def band(axes: Axes, solver: str) -> None:
        _, lows, highs = spreads[solver]
        colour = drawing.look(board, solver)["color"]
        for low, high in zip(100 * lows, 100 * highs, strict=True):
            axes.fill_between(x, low, high, step="post", color=colour, alpha=_SHADE, lw=0)

    main = figure.add_subplot(grid[0, :])
    drawing.effort_scale(main, x, effort)
    main.set_ylabel("Penalised gap to the bound (%)")
    penalty = fmean(sample.failure.gap for sample in standings[0].samples)
    main.axhline(100 * penalty, **drawing.GUIDE)
    drawing.draw_steps(main, board, {name: (x, 100 * s.mean) for name, s in spreads.items()})
    drawing.percent_scale(main, "y", min(least_mean if rows else least, 50), most)
    for index, (solver, spread) in enumerate(spreads.items()):
        if not rows:
            band(main, solver)
            continue
        axes = figure.add_subplot(grid[1 + index // columns, index % columns])
        band(axes, solver)
        axes.step(x, 100 * spread.mean, where="post", color=drawing.look(board, solver)["color"])
        axes.set(xscale="log", xlim=(x[0], x[-1]))
        axes.xaxis.set_major_locator(LogLocator(numticks=4))
        drawing.plain_numbers(axes.xaxis)
        if by_evaluations:
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        drawing.percent_scale(axes, "y", min(least, 50), most, sparse=True)
        drawing.label_panel(axes, solver, index, len(spreads), effort, "Gap (%)")
    return figure


def performance_profiles(board: Leaderboard) -> Figure:
    """Draw the two profiles side by side."""
    solvers = [standing.solver for standing in board.leaders]
    figure = drawing.figure_with_legend(drawing.solver_keys(board, solvers), height_in=3.2)
    left, right = figure.subplots(1, 2, sharey=True)
    # As percentages on a log scale, since the leaders' ratios differ in the third decimal place.
    trucks = [(100 * (x - 1), y) for x, y in curves.profiles(board, curves.truck_costs, up_to=1.1)]
    drawing.percent_scale(left, "x", 0, trucks[0][0][-1], sparse=True)
    drawing.draw_steps(left, board, dict(zip(solvers, trucks, strict=True)))
    left.set(xlabel="Trucks above the fewest of any run (%)", ylabel="Share of instances")
    left.set_ylim(-0.03, 1.03)
    left.yaxis.set_major_formatter(PercentFormatter(1))

    times = curves.profiles(board, curves.time_costs, up_to=10)
    right.set(xlabel="Time to those fewest trucks, over the fastest", xscale="log")
    drawing.draw_steps(right, board, dict(zip(solvers, times, strict=True)))
    drawing.plain_numbers(right.xaxis, write="{:,.10g}×".format)
    right.margins(x=0.02)
    return figure


def runtimes(board: Leaderboard) -> Figure:
    """Draw a point for each instance, at the mean of its seeds."""
    panels = len(board.leaders)
    rows, columns = drawing.panel_grid(panels)
    keys = [(Line2D([], [], color="0.3", **mark), text) for text, mark in _MARKS.items()]
    keys.append((Line2D([], [], **drawing.GUIDE), "Time limit"))
    figure = drawing.figure_with_legend(keys, height_in=1.0 + 1.4 * rows)
    sizes = np.maximum([board.references[n].instance.containers for n in board.ranked_instances], 1)
    limit_s = board.suite.limits.time_limit_s
    longest_s = max([limit_s, *(run.runtime_s for run in board.runs)])
    for index, standing in enumerate(board.leaders):
        axes = figure.add_subplot(rows, columns, index + 1)
        samples = standing.samples
        runs = [[run.runtime_s for run in sample.runs] or [inf] for sample in samples]
        times = np.maximum([fmean(seeds) for seeds in runs], SHORTEST_S)
        kinds = np.array([_kind_of_mark(sample) for sample in samples])
        axes.axhline(limit_s, **drawing.GUIDE)
        for kind, mark in _MARKS.items():
            colour = "0.3" if kind == _FAILED else drawing.look(board, standing.solver)["color"]
            axes.plot(sizes[kinds == kind], times[kinds == kind], color=colour, **mark)
        axes.set(xscale="log", xlim=(10 ** np.floor(np.log10(sizes.min() / 1.3)), 2 * sizes.max()))
        axes.set(yscale="log", ylim=(SHORTEST_S / 2, 4 * longest_s))
        drawing.label_panel(axes, standing.solver, index, panels, "Containers", "Runtime (s)")
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_major_locator(LogLocator(numticks=8))
        drawing.plain_numbers(axes.xaxis, axes.yaxis)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # 10k fits where 10000 does not.
    return figure


def critical_difference(board: Leaderboard) -> Figure:
    """Hang each solver from its mean rank, and join those that the tests cannot tell apart."""
    ranks = mean_ranks(board.comparisons)
    groups = list(cliques(board.comparisons))
    count = len(ranks)
    left = ceil(len(ranks) / 2)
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
        edge = 1 if side < 0 else count
        look = drawing.look(board, solver)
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
        ends = [ranks[group[0]], ranks[group[-1]]]
        height = [0.1 + _BAR_STEP * row] * 2
        # The square marks show a bar between equal ranks too.
        axes.plot(ends, height, "s-", color=INK, linewidth=3.5, markersize=2.5, clip_on=False)
    axes.set(xlim=(1, count), ylim=(bottom, 0), yticks=[])
    label = f"Mean rank over {board.independent_instances} instances, by trucks and then CO₂"
    axes.set_xlabel(label, labelpad=8)
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True))
    for name, spine in axes.spines.items():
        spine.set_visible(name == "top")
    return figure


def _effort(board: Leaderboard, by_evaluations: bool) -> tuple[Sequence[Standing], Floats, str]:
    """Return the solvers that can be drawn against an effort, and its axis's values and label."""
    if by_evaluations:
        counters = evaluation_counters(board)[:MOST_COMPARED]
        return counters, curves.plotted_evaluations(board), "Evaluations"
    return board.leaders, curves.plotted_times(board), "Time (s)"


def _kind_of_mark(sample: Sample) -> str:
    if sample.failures:
        return _FAILED
    return _GREEDY if sample.greedy_starts or sample.fallbacks else _PLAN


def _several_count_evaluations(board: Leaderboard) -> bool:
    return len(evaluation_counters(board)) > 1


CHARTS = (
    Chart(
        "convergence",
        "Convergence",
        "The mean gap of the best plans so far, with its last value in the legend. A run with no "
        "plan yet counts as a failure, at 100% or more. Runs that ended in a fallback are "
        "left out. Lower and further left is better.",
        convergence,
    ),
    Chart(
        "fixed-budget",
        "Fixed budget",
        "The same by evaluations, for the solvers that count them. A run that has ended keeps its "
        "last gap.",
        partial(convergence, by_evaluations=True),
        _several_count_evaluations,
    ),
    Chart(
        "ecdf-time",
        "Targets reached by time",
        f"Each run has {len(TARGETS)} targets: gaps of "
        f"{', '.join(f'{100 * target:g}' for target in TARGETS)}%. The curve is the share of them "
        "all that was reached by each time. A fallback reaches none. Higher and further left is "
        "better.",
        targets_reached,
    ),
    Chart(
        "ecdf",
        "Targets reached by evaluations",
        "The same by evaluations, for the solvers that count them.",
        partial(targets_reached, by_evaluations=True),
        _several_count_evaluations,
    ),
    Chart(
        "profiles",
        "Performance profiles",
        "The share of instances on which a solver is within a margin of the best run: in trucks, "
        "and in the time to reach that run's trucks. Higher is better. Failed runs never count.",
        performance_profiles,
    ),
    Chart(
        "critical-difference",
        "Critical differences",
        "On each instance the solvers are ranked by trucks, then CO₂, with 1 for the best. A bar "
        "joins neighbours of which no two differ significantly.",
        critical_difference,
        lambda board: board.comparisons and not board.choice.control,
    ),
    Chart(
        "runtime",
        "Runtime against size",
        "A point is an instance, at the mean time measured over its seeds.",
        runtimes,
    ),
    Chart(
        "features",
        "Gap against features",
        "A panel is a feature that varies among the instances whose features are known. A faint "
        "point is an instance, at its mean over seeds. A line joins the mean gaps of up to "
        f"{MOST_GROUPS} groups of instances with similar values. Features often vary together, "
        "so a slope need not be a cause.",
        gaps_by_feature,
        lambda board: board.ranking and feature_values(board),
    ),
)
