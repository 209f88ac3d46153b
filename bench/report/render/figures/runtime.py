"""Runtime against size, in a panel for each solver."""

from math import inf
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator

from ...analysis.curves import SHORTEST_S
from ...analysis.leaderboard import Leaderboard
from . import drawing

_PLAN, _GREEDY, _FAILED = "Own plan", "Greedy start or fallback", "A run failed"
_MARKS: dict[str, dict[str, Any]] = {
    _PLAN: {"marker": "o", "markersize": 3, "alpha": 0.8, "ls": ""},
    _GREEDY: {"marker": "o", "markersize": 4, "fillstyle": "none", "mew": 0.7, "ls": ""},
    _FAILED: {"marker": "x", "markersize": 4, "ls": ""},
}


def draw(board: Leaderboard) -> Figure:
    """Draw a point for each instance, at the mean of its seeds."""
    rows, columns = drawing.panel_grid(len(board.leaders))
    keys = [(Line2D([], [], color="0.3", **mark), text) for text, mark in _MARKS.items()]
    keys.append((Line2D([], [], **drawing.GUIDE), "Time limit"))
    figure = drawing.figure_with_legend(keys, height_in=1.0 + 1.4 * rows)
    sizes = np.array(
        [max(board.references[n].instance.containers, 1) for n in board.ranked_instances]
    )
    limit_s = board.suite.limits.time_limit_s
    longest_s = max([limit_s, *(run.runtime_s for run in board.runs)])
    for index, standing in enumerate(board.leaders):
        axes, samples = figure.add_subplot(rows, columns, index + 1), standing.samples
        runs = [[run.runtime_s for run in sample.runs] or [inf] for sample in samples]
        times = np.maximum([fmean(seeds) for seeds in runs], SHORTEST_S)
        kinds = np.array(
            [
                _FAILED if s.failures else _GREEDY if s.greedy_starts or s.fallbacks else _PLAN
                for s in samples
            ]
        )
        axes.axhline(limit_s, **drawing.GUIDE)
        for kind, mark in _MARKS.items():
            colour = "0.3" if kind == _FAILED else drawing.look(board, standing.solver)["color"]
            axes.plot(sizes[kinds == kind], times[kinds == kind], color=colour, **mark)
        axes.set(xscale="log", xlim=(10 ** np.floor(np.log10(sizes.min() / 1.3)), 2 * sizes.max()))
        axes.set(yscale="log", ylim=(SHORTEST_S / 2, 4 * longest_s))
        drawing.panel_title(axes, standing.solver, columns)
        axes.tick_params(labelleft=index % columns == 0)
        axes.set_ylabel("" if index % columns else "Runtime (s)", fontsize=8)
        axes.set_xlabel("Containers" if index + columns >= len(board.leaders) else "", fontsize=8)
        axes.grid()
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_major_locator(LogLocator(numticks=8))
        drawing.plain_numbers(axes.xaxis, axes.yaxis)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # 10k fits where 10000 does not.
    return figure
