"""What the report's figures share: a look for each solver, curves, legends and scales."""

import re
from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ....dispatch.plotting import PALETTE, new_figure, plain
from ..analysis.curves import Curve
from ..analysis.leaderboard import Leaderboard
from ..analysis.statistics import Floats

_WIDTH_IN = 7.2
GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": "--"}
_MARKERS = "osD^vPX<>*h"  # One more than the colours, so that each pairing is new.
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)))
_MARKS_A_LINE = 4
_LABEL_LENGTH = 80
_PERCENTAGES = 0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10**4, 10**5


def look(board: Leaderboard, solver: str, **changes: object) -> dict[str, Any]:
    """Tell solvers apart by colour, marker and dash at once, so that a grey print still does.

    Looks go by rank, so that the leaders differ most and are drawn on top.
    """
    index = [standing.solver for standing in board.ranking].index(solver)
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.3,
        "markersize": 4.5,
        "zorder": 2 + 1 / (index + 2),
        **changes,
    }


def solver_keys(board: Leaderboard, solvers: Sequence[str]) -> list[tuple[Artist, str]]:
    """Return the legend's entry for each of ``solvers``."""
    return [(Line2D([], [], **look(board, s)), plain(s, _LABEL_LENGTH)) for s in solvers]


def figure_with_legend(keys: Sequence[tuple[Artist, str]], height_in: float) -> Figure:
    """Return an empty figure of ``height_in``, with a legend below that reads along its rows."""
    columns = max(min(5, len(keys), 100 // (max(len(label) for _, label in keys) + 7)), 1)
    figure = new_figure(_WIDTH_IN, height_in + 0.2 * ceil(len(keys) / columns))
    handles, labels = zip(*(key for c in range(columns) for key in keys[c::columns]), strict=True)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=3)
    return figure


def draw_steps(axes: Axes, board: Leaderboard, lines: Mapping[str, Curve]) -> None:
    """Draw a curve a solver, with staggered markers so that those that coincide all show.

    The scale of the x axis must be set already.
    """
    scale = axes.xaxis.get_transform()
    for index, (solver, (x, y)) in enumerate(lines.items()):
        first, last = scale.transform(x[[0, -1]]).ravel()
        places = np.linspace(first, last, _MARKS_A_LINE * len(lines) + 2)[1:-1][index :: len(lines)]
        marks = scale.inverted().transform(places).ravel()
        heights = y[np.searchsorted(x, marks, side="right") - 1]
        axes.step(x, y, where="post", **look(board, solver, marker=""))
        axes.plot(marks, heights, **look(board, solver, linestyle=""))
    axes.grid()


def percent_scale(axes: Axes, name: str, least: float, most: float, sparse: bool = False) -> None:
    """Make axis ``name`` logarithmic from ``least`` to ``most`` percent, and linear below 0.1."""
    axis = getattr(axes, f"{name}axis")
    low = 0.85 * least if least > 0.1 else -0.02
    getattr(axes, f"set_{name}scale")("symlog", linthresh=0.1, linscale=0.4)
    ticks = [tick for tick in _PERCENTAGES if low <= tick <= most]
    if len(ticks) < 5 and not sparse:
        ticks += [tick for tick in (15, 30, 70) if low <= tick <= most]
    elif sparse and len(ticks) > 5:
        ticks = [tick for tick in ticks if f"{tick:e}"[0] in "01"]
    axis.set_ticks(sorted(ticks))
    axes.set(**{f"{name}lim": (low, most)})
    plain_numbers(axis)


def effort_scale(axes: Axes, efforts: Floats, label: str) -> None:
    """Make the x axis logarithmic over ``efforts``, with more ticks if it spans few decades."""
    axes.set(xscale="log", xlim=(efforts[0], 1.1 * efforts[-1]), xlabel=label)
    if efforts[-1] / efforts[0] < 1000:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plain_numbers(axes.xaxis)


def plain_numbers(*scales: Axis, write: Callable[[float], str] = "{:,.10g}".format) -> None:
    """Label logarithmic axes with ordinary numbers."""
    for axis in scales:
        axis.set_major_formatter(FuncFormatter(lambda value, _: write(value)))
        axis.set_minor_locator(NullLocator())


def panel_grid(panels: int) -> tuple[int, int]:
    """Return the rows and columns for a small panel a solver."""
    rows = ceil(panels / 5)
    return rows, ceil(panels / rows)


def label_panel(axes: Axes, solver: str, index: int, panels: int, x: str, y: str) -> None:
    """Name one of so many small ``panels``. Only those at the left and bottom get axis labels."""
    _, columns = panel_grid(panels)
    axes.set_title(wrapped(solver, 90 // columns), fontsize=8)
    axes.tick_params(labelsize=7, labelleft=index % columns == 0)
    axes.set_ylabel("" if index % columns else y, fontsize=8)
    axes.set_xlabel(x if index + columns >= panels else "", fontsize=8)
    axes.grid()


def wrapped(solver: str, width: int) -> str:
    """Break a label into lines, between its words if it can: a cut could hide which it is."""
    lines = [""]
    word = rf"\[?[^-:=\[, ]{{0,{width - 2}}}[-:=, ]?"
    for part in re.findall(word, plain(solver, _LABEL_LENGTH)):
        if len(lines[-1] + part) > width:
            lines.append("")
        lines[-1] += part
    return "\n".join(lines)
