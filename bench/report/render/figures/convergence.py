"""How the gap falls with time and with evaluations, and how many targets are reached."""

from collections.abc import Sequence
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, LogLocator, PercentFormatter

from ...analysis import curves
from ...analysis.leaderboard import MOST_COMPARED, Leaderboard
from ...analysis.standings import Standing
from ...analysis.statistics import Floats
from ..tables import percent
from . import drawing

_SHADE = 0.16
_MOST_BANDS = 2  # More would hide each other, so each then gets a panel of its own.


def by_time(board: Leaderboard) -> Figure:
    """Draw every solver's gap against time."""
    return _gap_figure(board, board.leaders, curves.plotted_times(board), by_evaluations=False)


def by_evaluations(board: Leaderboard) -> Figure:
    """Draw the gap against evaluations, for the solvers that count them."""
    standings = curves.evaluation_counters(board)[:MOST_COMPARED]
    return _gap_figure(board, standings, curves.plotted_evaluations(board), by_evaluations=True)


def targets_by_time(board: Leaderboard) -> Figure:
    """Draw the empirical distribution of the time that it takes to reach a target."""
    return _target_figure(board, board.leaders, curves.plotted_times(board), by_evaluations=False)


def targets_by_evaluations(board: Leaderboard) -> Figure:
    """Draw the same for evaluations, for the solvers that count them."""
    standings = curves.evaluation_counters(board)[:MOST_COMPARED]
    return _target_figure(board, standings, curves.plotted_evaluations(board), by_evaluations=True)


def _target_figure(
    board: Leaderboard, standings: Sequence[Standing], x: Floats, by_evaluations: bool
) -> Figure:
    lines = {s.solver: (x, curves.targets_reached(s, x, by_evaluations)) for s in standings}
    figure = drawing.figure_with_legend(drawing.solver_keys(board, list(lines)), height_in=3.2)
    axes = figure.subplots()
    drawing.effort_scale(axes, x, _effort(by_evaluations))
    axes.set(ylim=(-0.03, 1.03), ylabel="Share of targets reached")
    drawing.draw_steps(axes, board, lines)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _effort(by_evaluations: bool) -> str:
    return "Evaluations" if by_evaluations else "Time (s)"


def _gap_figure(
    board: Leaderboard, standings: Sequence[Standing], x: Floats, by_evaluations: bool
) -> Figure:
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
    effort = _effort(by_evaluations)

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
        drawing.panel_title(axes, solver, columns)
        axes.tick_params(labelleft=index % columns == 0)
        axes.set_ylabel("" if index % columns else "Gap (%)", fontsize=8)
        axes.set_xlabel(effort if index + columns >= len(spreads) else "", fontsize=8)
        axes.grid()
    return figure
