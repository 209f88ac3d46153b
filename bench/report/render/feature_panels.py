"""The figure of each solver's gap against the features of the instances."""

from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator

from ....instances.instance_features import FEATURES
from ..analysis.feature_gaps import feature_values, trend
from ..analysis.leaderboard import Leaderboard
from ..analysis.statistics import Floats
from . import drawing

_MOST_COLUMNS = 4
_MOST_POINTS = 1000  # In a panel. More would hide the lines, and swell the page.
_LOGARITHMIC_RATIO = 15


def gaps_by_feature(board: Leaderboard) -> Figure:
    """Draw a panel for each feature that varies, with a point an instance and a line a solver."""
    panels = feature_values(board)
    gaps = {s.solver: np.array([100 * each.gap for each in s.samples]) for s in board.leaders}
    rows = ceil(len(panels) / _MOST_COLUMNS)
    columns = ceil(len(panels) / rows)
    keys = drawing.solver_keys(board, list(gaps))
    figure = drawing.figure_with_legend(keys, height_in=0.8 + 1.7 * rows)
    figure.supylabel("Penalised gap to the bound (%)", fontsize="medium")
    least = min(50, *(own.min() for own in gaps.values()))
    most = 1.4 * max(1, *(own.max() for own in gaps.values()))
    for index, (name, values) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        for solver, own in gaps.items():
            if len(gaps) * len(values) <= _MOST_POINTS:
                point = drawing.look(board, solver, linestyle="", markersize=2.2, zorder=1)
                axes.plot(values, own, alpha=0.35, markeredgewidth=0, **point)
            line = drawing.look(board, solver, linewidth=1, markersize=3)
            axes.plot(*trend(values, own), **line)
        _feature_scale(axes, values)
        drawing.percent_scale(axes, "y", least, most, sparse=True)
        axes.set_xlabel(FEATURES[name], fontsize=8)
        axes.tick_params(labelsize=7, labelleft=index % columns == 0)
        axes.grid()
    return figure


def _feature_scale(axes: Axes, values: Floats) -> None:
    least = np.nanmin(values)
    most = np.nanmax(values)
    if least >= 1 and most > _LOGARITHMIC_RATIO * least:
        axes.set_xscale("log")
        subs = (1, 3) if most < 100 * least else (1,)
        axes.xaxis.set_major_locator(LogLocator(subs=subs, numticks=6))
        drawing.plain_numbers(axes.xaxis, write=EngFormatter(sep=""))
    else:
        is_whole = not np.nansum(values % 1)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=is_whole))
        drawing.plain_numbers(axes.xaxis)
