"""What a replan adds to a Gantt chart: the present, and the trips that have begun or changed."""

from collections import defaultdict
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from .bar_parts import draw_boxes
from .cargo import once_each
from .plan_report import PlanReport
from .plotting import INK

_BEGUN: dict[str, Any] = {"facecolor": "none", "linewidth": 0.9, "linestyle": (0, (2.5, 2))}
_CHANGED: dict[str, Any] = {"facecolor": "none", "linewidth": 2.2}
_FADED: dict[str, Any] = {"facecolor": "#ffffff70", "edgecolor": "white", "linewidth": 1}
_NOW = "#b3261e"


def draw_replan(axes: Axes, report: PlanReport, now_min: int) -> list[tuple[Artist, str]]:
    """Frame the bars and draw the present over them, and return the keys for the legend."""
    boxes = defaultdict(list)
    for row, day in enumerate(report.days):
        for trip in once_each(day.trips):
            boxes[report.state_of(trip)].append((row, (trip.start_min, trip.back_min)))
    draw_boxes(axes, boxes["begun"], outlined=False, **_FADED)
    draw_boxes(axes, boxes["begun"], outlined=True, **_BEGUN)
    draw_boxes(axes, boxes["changed"], outlined=True, **_CHANGED)
    axes.axvline(now_min, color=_NOW, linewidth=1.4, clip_on=False)
    axes.annotate(
        f"Now {report.problem.clock.time_of_day(now_min)}",
        (now_min, 1),
        xycoords=axes.get_xaxis_transform(),
        xytext=(3, -1),
        textcoords="offset points",
        color=_NOW,
        size=8,
        weight="bold",
        va="top",
    )
    return [
        (Patch(edgecolor=INK, **_BEGUN), "Begun"),
        (Patch(edgecolor=INK, **_CHANGED), "Changed"),
    ]
