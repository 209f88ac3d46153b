"""The parts of a Gantt bar that tell an export, an import and a dual trip apart."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from ..model import Problem, TimedTrip
from .cargo import drive_min, export_of, import_of
from .plotting import INK

Span = tuple[int, int]

_LOOKS: dict[str, dict[str, Any]] = {
    "loaded": {"facecolor": "#dfe3e8"},
    "empty": {"facecolor": "#ffffff99", "hatch": "//////", "hatch_linewidth": 0.4},
    "unloading": {"facecolor": "#616e7c"},
}
# Each entry of the legend, with its sample's pieces from left to right.
SAMPLES = {
    "Export": ("loaded", "loaded", "empty"),
    "Import": ("empty", "loaded", "unloading"),
    "Dual trip": ("loaded", "loaded", "unloading"),
    "Empty drive": ("empty",),
    "Unloading": ("unloading",),
}


class BarParts(NamedTuple):
    """The ``plain`` minutes of a bar, which hold its label, and by look those ``marked`` on it."""

    plain: Span
    marked: Mapping[str, Span]

    @property
    def plain_min(self) -> int:
        """The room for a label."""
        return self.plain[1] - self.plain[0]


def bar_parts(problem: Problem, trip: TimedTrip) -> BarParts:
    """Split a trip's bar. Without imports all trips are alike, so nothing is marked."""
    begin = trip.start_min
    end = trip.back_min
    marked = {}
    if export_of(trip) is None:
        begin += drive_min(trip)
        marked["empty"] = trip.start_min, begin
    if import_of(trip) is not None:
        end -= trip.unloading_min
        marked["unloading"] = end, trip.back_min
    elif problem.has_imports:
        end -= drive_min(trip)
        marked["empty"] = end, trip.back_min
    return BarParts((begin, end), marked)


def draw_boxes(axes: Axes, boxes: Iterable[tuple[int, Span]], outlined: bool, **look: Any) -> None:
    """Draw a box as high as a bar for each row and span."""
    edges = [(*span, row - 0.4, row + 0.4) for row, span in boxes]
    corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1 in edges]
    outline = {"edgecolor": INK, "linewidth": 0.4 if outlined else 0}
    axes.add_collection(PolyCollection(corners, **outline | look), autolim=False)


def draw_marked(axes: Axes, bars: Iterable[tuple[int, BarParts]]) -> None:
    """Draw the empty drives and the unloading over the bars in these rows."""
    marked = [(kind, row, span) for row, parts in bars for kind, span in parts.marked.items()]
    for kind, look in _LOOKS.items():
        if boxes := [(row, span) for each, row, span in marked if each == kind]:
            draw_boxes(axes, boxes, outlined=False, **look)


def sample_keys() -> list[tuple[tuple[Patch, ...], str]]:
    """Return the `SAMPLES` for a figure's legend."""
    return [
        (tuple(Patch(edgecolor=INK, linewidth=0, **_LOOKS[piece]) for piece in pieces), label)
        for label, pieces in SAMPLES.items()
    ]
