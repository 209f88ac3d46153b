"""Convergence, performance profiles and runtime against size, at the width of a journal's page."""

from collections.abc import Callable, Sequence
from math import ceil, inf
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullLocator, PercentFormatter

from ...plotting import PALETTE, figure_bytes, new_figure, plain, style
from ..analysis import curves
from ..analysis.leaderboard import Leaderboard

SUFFIXES = (".pdf", ".svg", ".png")
_WIDTH_IN = 7.2
_MARKERS = "osD^vPX<>*h"  # One more than the colours, so that each pairing is new.
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)))
_MARKS_A_LINE = 5


class Chart(NamedTuple):
    """A figure, the stem of its files, and how to read it."""

    name: str
    title: str
    caption: str
    draw: Callable[[Leaderboard], Figure]


@style()
def chart_files(chart: Chart, board: Leaderboard) -> dict[str, bytes]:
    """Return the content of a chart's files, by suffix."""
    figure = chart.draw(board)
    # Laying out costs as much as drawing, so it is done once for all the formats.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return {suffix: figure_bytes(figure, suffix, dpi=200) for suffix in SUFFIXES}


def _convergence(board: Leaderboard) -> Figure:
    figure = _figure_with_legend(board, height_in=3.2)
    axes, times = figure.subplots(), curves.sample_times(board)
    gaps = [100 * curves.convergence(standing, times) for standing in board.ranking]
    _draw_steps(axes, board, [(times, gap) for gap in gaps], np.geomspace)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    top = 1.3 * max(gap.max() for gap in [*gaps, np.array(100)])
    axes.set_yticks([tick for tick in (0, 1, 2, 5, 10, 20, 50, 100, 300, 1000) if tick < top])
    axes.set(xlabel="Time (s)", ylabel="Mean gap to the bound (%)")
    axes.set(xlim=(times[0], times[-1]), ylim=(-0.1, top))
    _plain_numbers(axes.xaxis, axes.yaxis)
    return figure


def _profiles(board: Leaderboard) -> Figure:
    figure = _figure_with_legend(board, height_in=3.0)
    left, right = figure.subplots(1, 2, sharey=True)
    _draw_steps(left, board, curves.profiles(board, curves.truck_costs, up_to=1.1), np.linspace)
    _draw_steps(right, board, curves.profiles(board, curves.time_costs, up_to=10), np.geomspace)
    left.set(xlabel="Trucks, over the fewest of any run", ylabel="Share of instances")
    left.set_ylim(-0.03, 1.03)
    left.yaxis.set_major_formatter(PercentFormatter(1))
    right.set(xlabel="Time to those fewest trucks, over the fastest", xscale="log")
    _plain_numbers(right.xaxis)
    return figure


def _runtimes(board: Leaderboard) -> Figure:
    rows = ceil(len(board.ranking) / 5)
    columns = ceil(len(board.ranking) / rows)
    figure = new_figure(_WIDTH_IN, 1.2 + 1.4 * rows)
    sizes = np.array([max(board.references[n].instance.containers, 1) for n in board.counted])
    limit_s = board.suite.limits.time_limit_s
    for index, standing in enumerate(board.ranking):
        axes, look = figure.add_subplot(rows, columns, index + 1), _look(board, standing.solver)
        runs = [[run.runtime_s for run in sample.runs] or [inf] for sample in standing.samples]
        times = np.maximum([fmean(seeds) for seeds in runs], curves.TICK_S)
        failed = np.array([sample.failures > 0 for sample in standing.samples])
        axes.axhline(limit_s, color="0.45", linewidth=0.7, linestyle="--")
        axes.plot(sizes[~failed], times[~failed], "o", color=look["color"], markersize=3, alpha=0.8)
        axes.plot(sizes[failed], times[failed], "x", color="0.3", markersize=4)
        axes.set(xscale="log", xlim=(10 ** np.floor(np.log10(sizes.min() / 1.3)), 2 * sizes.max()))
        axes.set(yscale="log", ylim=(curves.TICK_S / 2, 4 * max(limit_s, *times[times < inf], 0)))
        axes.set_title(plain(standing.solver, 80 // columns), fontsize=9)
        axes.tick_params(labelsize=7.5, labelleft=index % columns == 0)
        axes.grid()
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_major_locator(LogLocator(numticks=8))
        _plain_numbers(axes.xaxis, axes.yaxis)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # 10k fits where 10000 does not.
    figure.supxlabel("Containers", fontsize=9)
    figure.supylabel("Runtime (s)", fontsize=9)
    return figure


def _look(board: Leaderboard, solver: str) -> dict[str, Any]:
    """OnStart solvers apart by colour, marker and dash at once, so that a grey print still does."""
    index = list(board.samples[board.counted[0]]).index(solver)
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.3,
        "markersize": 4.5,
    }


def _figure_with_legend(board: Leaderboard, height_in: float) -> Figure:
    labels = [plain(standing.solver, 40) for standing in board.ranking]
    columns = min(5, 90 // (max(map(len, labels)) + 7))
    figure = new_figure(_WIDTH_IN, height_in + 0.2 * ceil(len(labels) / columns))
    lines = [Line2D([], [], **_look(board, standing.solver)) for standing in board.ranking]
    figure.legend(lines, labels, loc="outside lower center", ncols=columns, handlelength=3)
    return figure


def _draw_steps(
    axes: Axes, board: Leaderboard, lines: Sequence[curves.Curve], spaced: Callable[..., Any]
) -> None:
    """Draw a curve a solver, with staggered markers so that those that coincide all show."""
    for index, (standing, (x, y)) in enumerate(zip(board.ranking, lines, strict=True)):
        look = _look(board, standing.solver)
        marks = spaced(x[0], x[-1], _MARKS_A_LINE * len(lines) + 2)[1 + index : -1 : len(lines)]
        heights = y[np.searchsorted(x, marks, side="right") - 1]
        axes.step(x, y, where="post", **look)[0].set_marker("")
        axes.plot(marks, heights, **look)[0].set_linestyle("")
    axes.margins(x=0.02)
    axes.grid()


def _plain_numbers(*scales: Axis) -> None:
    for axis in scales:
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(NullLocator())


CHARTS = (
    Chart(
        "convergence",
        "Convergence",
        "The mean gap of the best plan so far. Until its first plan, a run counts as failed. "
        "Lower and further left is better.",
        _convergence,
    ),
    Chart(
        "profiles",
        "Performance profiles",
        "The share of instances on which a solver is within a factor of the best run: in trucks, "
        "and in the time to reach that run's trucks. Higher is better; failures never arrive.",
        _profiles,
    ),
    Chart(
        "runtime",
        "Runtime against size",
        "A point is an instance, at the mean time measured over its seeds. A cross marks one with "
        "a failed run, and the dashed line is the time limit.",
        _runtimes,
    ),
)
