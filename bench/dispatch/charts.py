"""The Gantt chart as a picture, and the page's chart of trucks on the road."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from ...instances.tables.clock import DAY_MIN
from ...model import TimedTrip
from ..plotting import INK, PALETTE, figure_bytes, inline_svg, new_figure, plain, style
from .layout import Axis, Mark, axis_of, marks, on_the_road
from .plan_report import PlanReport
from .summary import count, drivers_caution

_DAY_WIDTH_IN, _MOST_WIDTH_IN, _MOST_HEIGHT_IN = 11, 44, 48
_ROW_IN, _LEAST_LABELLED_ROW_IN = 0.22, 0.11
_KEY_PT, _KEY_LETTER_IN = 6.5, 0.06
_MOST_PIXELS = 12_000_000
_MOST_IN_LEGEND = 60


@style()
def gantt_chart(report: PlanReport, suffix: str) -> bytes:
    """Return a ``.png`` or ``.svg`` with a row per truck. It grows with the trucks and the days."""
    axis, rows, looks = axis_of(report.days, report.clock), len(report.days), marks(report)
    width_in = min(_DAY_WIDTH_IN * max(axis.length_min / DAY_MIN, 1), _MOST_WIDTH_IN)
    row_in = min(_ROW_IN if rows > 8 else 2 * _ROW_IN, _MOST_HEIGHT_IN / max(rows, 1))
    legend = list(looks.items())[:_MOST_IN_LEGEND]
    height_in = rows * row_in + 1.8 + len(legend) // 4 * 0.2
    figure = new_figure(width_in, height_in)
    axes = figure.subplots()

    by_terminal = defaultdict(list)
    for row, day in enumerate(report.days):
        for trip in day.trips:
            by_terminal[trip.terminal.name].append((row, trip))
    labelled = row_in >= _LEAST_LABELLED_ROW_IN
    for name, bars in by_terminal.items():
        _draw_bars(axes, bars, looks[name], outlined=labelled)
        if labelled:
            _draw_keys(axes, bars, looks[name].key, axis.length_min / width_in)

    _set_time_axis(axes, report, axis, most_ticks=int(1.2 * width_in))
    axes.tick_params(labeltop=rows > 20)
    shown = range(0, rows, 1 if labelled else 10 * (1 + rows // 3000))
    axes.set_yticks(shown, [str(report.days[row].truck) for row in shown], fontsize=8)
    axes.set(ylim=(max(rows, 1) - 0.4, -0.6), ylabel="Truck")
    axes.set_xlabel(drivers_caution(report), fontsize=8)
    totals = f"{count(rows, 'truck')}, {count(report.problem.containers, 'trip')}"
    axes.set_title(f"{plain(report.problem.name)}: {totals}", fontweight="bold")
    if legend:
        patches = [Patch(facecolor=mark.colour, edgecolor=INK, lw=0.4) for _, mark in legend]
        labels = [name if mark.key == name else f"{mark.key}: {name}" for name, mark in legend]
        columns = 10 if max(map(len, labels)) < 8 else 4
        labels = [plain(label, 28) for label in labels]
        figure.legend(patches, labels, loc="outside lower center", ncols=columns)
    return figure_bytes(figure, suffix, int(min(150, (_MOST_PIXELS / width_in / height_in) ** 0.5)))


@style()
def road_chart(report: PlanReport) -> str:
    """Return an SVG element: the trucks on the road over time, in the plan and the baseline."""
    axis = axis_of(report.days + report.baseline_days, report.clock)
    minutes = range(axis.begin_min, axis.end_min + 1)
    figure = new_figure(_DAY_WIDTH_IN, 2.3)
    axes = figure.subplots()
    for label, days, look in (
        ("Traditional", report.baseline_days, {"color": PALETTE[1], "ls": "--", "lw": 1}),
        ("This plan", report.days, {"color": PALETTE[0], "lw": 1.8}),
    ):
        if days:
            axes.step(minutes, on_the_road(days, axis), where="post", label=label, **look)
    _set_time_axis(axes, report, axis, most_ticks=12)
    axes.set(ylim=(0, None), ylabel="Trucks")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(axis="y")
    figure.legend(loc="outside upper right", ncols=2)
    return inline_svg(figure_bytes(figure, ".svg"), "road", "Trucks on the road over time")


def _set_time_axis(axes: Axes, report: PlanReport, axis: Axis, most_ticks: int) -> None:
    ticks = axis.ticks(report.clock, most_ticks)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlim(*axis)
    axes.grid(axis="x")


def _draw_bars(
    axes: Axes, bars: Sequence[tuple[int, TimedTrip]], mark: Mark, outlined: bool
) -> None:
    boxes = [
        [
            (t.start_min, y - 0.4),
            (t.back_min, y - 0.4),
            (t.back_min, y + 0.4),
            (t.start_min, y + 0.4),
        ]
        for y, t in bars
    ]
    look = {"facecolors": mark.colour, "edgecolors": INK, "linewidths": 0.4 if outlined else 0}
    axes.add_collection(PolyCollection(boxes, **look), autolim=False)


def _draw_keys(
    axes: Axes, bars: Sequence[tuple[int, TimedTrip]], key: str, minutes_per_in: float
) -> None:
    """Stamp the key on each bar that has room. Thousands of text objects would take seconds."""
    least_min = len(key) * _KEY_LETTER_IN * minutes_per_in
    roomy = [(y, t) for y, t in bars if t.back_min - t.start_min >= least_min]
    if not roomy:
        return
    glyphs = TextPath((0, 0), key, size=_KEY_PT)
    x, y = glyphs.get_extents().get_points().mean(axis=0)
    stamps = PathCollection(
        [glyphs],
        offsets=[((trip.start_min + trip.back_min) / 2, row) for row, trip in roomy],
        offset_transform=axes.transData,
        transform=Affine2D().translate(-x, -y).scale(1 / 72) + axes.figure.dpi_scale_trans,
        facecolors="black",
        linewidths=0,
    )
    axes.add_collection(stamps, autolim=False)
