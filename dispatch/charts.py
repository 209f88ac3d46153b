"""A plan's charts: the Gantt chart, and the trucks on the road.

The page draws its own Gantt chart, with the same time axis and the same marks for the terminals.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain, cycle
from math import ceil
from textwrap import wrap
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.legend_handler import HandlerTuple
from matplotlib.patches import Patch
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from ..model import Problem, TimedTrip, TruckDay
from ..model.clock import DAY_MIN, Clock
from ..model.problem import Ranges
from ..model.text import counted, on_time_percent
from ..solvers import Replan
from .bar_parts import BarParts, bar_parts, draw_boxes, draw_marked, sample_keys
from .cargo import cargo_text, once_each
from .left_over import left_over_lines
from .plan_report import PlanReport
from .plotting import INK, PALETTE, figure_bytes, inline_svg, new_figure, plain, style
from .replan_marks import draw_replan
from .roster import unused_text
from .summary import drivers_line

_TICK_STEPS_MIN = (15, 30, 60, 120, 180, 360, 720, *(days * DAY_MIN for days in (1, 2, 7, 14)))
_DAY_WIDTH_IN = 11
_MOST_WIDTH_IN = 44
_MOST_HEIGHT_IN = 48
_ROW_IN = 0.22
_LEAST_LABELLED_ROW_IN = 0.11
_NOW_LABEL_IN = 0.15
_KEY_PT = 6.5
_KEY_LETTER_IN = 0.06
_MOST_ROOMY_ROWS = 8
_MOST_PIXELS = 12_000_000
_MOST_IN_LEGEND = 60
_MOST_LEFT_OVER = 60
_CLOSED = "#e9ecf0"
_UNAVAILABLE: dict[str, Any] = {"facecolor": "#f0f2f5", "hatch": "....", "hatch_linewidth": 0.1}


class Mark(NamedTuple):
    """A terminal's look. Every bar carries the ``key``, so that colour is never the only clue."""

    key: str
    colour: str
    ink: str = "#000"


# By the least share on time. Each is clearly darker than the one before, in grey print too.
RISK_MARKS = {
    0.99: Mark("99% or more", "#ffffff"),
    0.95: Mark("95 to 99%", "#fbdca0"),
    0.8: Mark("80 to 95%", "#ee9548"),
    0.5: Mark("50 to 80%", "#b5401d", "#fff"),
    0.0: Mark("under 50%", "#400b0b", "#fff"),
}


class Axis(NamedTuple):
    """A range of minutes."""

    begin_min: int
    end_min: int

    @property
    def length_min(self) -> int:
        """The minutes shown."""
        return self.end_min - self.begin_min

    def ticks(self, clock: Clock, most: int = 16) -> dict[int, str]:
        """Label round clock times; on an axis of several days, midnight is labelled by its day."""
        fitting = (step for step in _TICK_STEPS_MIN if self.length_min <= most * step)
        step = next(fitting, _TICK_STEPS_MIN[-1])
        first = _round_up(self.begin_min, step, clock)
        labels = {m: clock.time_of_day(m) for m in range(first, self.end_min + 1, step)}
        if self.length_min > DAY_MIN:
            labels |= {m: clock.day(m) for m, label in labels.items() if label == "00:00"}
        return labels

    def closures(self, problem: Problem) -> list[tuple[int, int]]:
        """Return the parts of the axis in which the yard is closed."""
        return self._outside(problem.yard.open_min)

    def unavailable(self, problem: Problem, truck: int) -> list[tuple[int, int]]:
        """Return the parts of the axis in which a truck of the roster is not available."""
        roster = problem.yard.roster
        return self._outside(roster[truck - 1].available_min) if roster else []

    def _outside(self, ranges: Ranges | None) -> list[tuple[int, int]]:
        if ranges is None:
            return []
        edges = self.begin_min, *chain.from_iterable(ranges), self.end_min
        shown = [min(max(minute, self.begin_min), self.end_min) for minute in edges]
        return [(a, b) for a, b in zip(shown[::2], shown[1::2], strict=True) if a < b]


@style()
def gantt_chart(report: PlanReport, suffix: str) -> bytes:
    """Return a ``.png`` or ``.svg`` with a row per truck. It grows with the trucks and the days."""
    axis = axis_of(report.days, report.problem.clock, report.replan)
    rows = len(report.days)
    looks = marks(report)
    width_in = min(_DAY_WIDTH_IN * max(axis.length_min / DAY_MIN, 1), _MOST_WIDTH_IN)
    roomy = rows <= _MOST_ROOMY_ROWS
    row_in = min(2 * _ROW_IN if roomy else _ROW_IN, _MOST_HEIGHT_IN / max(rows, 1))
    legend = _legend(report, looks)
    caption = _caption(report, looks)
    samples = sample_keys() if report.problem.has_imports else []
    height_in = rows * row_in + 1.7 + (len(legend) + len(samples)) // 4 * 0.2 + 0.14 * len(caption)
    figure = new_figure(width_in, height_in)
    axes = figure.subplots()

    by_mark = defaultdict(list)
    for row, day in enumerate(report.days):
        for trip in once_each(day.trips):
            by_mark[trip_mark(report, looks, trip)].append((row, trip))
    labelled = row_in >= _LEAST_LABELLED_ROW_IN
    for mark, bars in by_mark.items():
        spans = ((row, (trip.start_min, trip.back_min)) for row, trip in bars)
        parts = [(row, bar_parts(report.problem, trip)) for row, trip in bars]
        draw_boxes(axes, spans, outlined=labelled, facecolors=mark.colour)
        draw_marked(axes, parts)
        if labelled:
            _draw_keys(axes, parts, mark, axis.length_min / width_in)
        if roomy and report.problem.has_imports:
            _draw_cargo(axes, report.problem, bars, mark, axis.length_min / width_in)

    keys = [(Patch(facecolor=colour, edgecolor=INK, lw=0.4), label) for label, colour in legend]
    keys += _draw_hours(axes, report, axis, row_in)
    if report.replan:
        keys += draw_replan(axes, report, report.replan.now_min)

    _set_time_axis(axes, report, axis, most_ticks=int(1.2 * width_in))
    axes.tick_params(labeltop=rows > 20)
    shown = range(0, rows, 1 if labelled else 10 * (1 + rows // 3000))
    names = [plain(report.plan.truck_name(report.days[row].truck), 24) for row in shown]
    axes.set_yticks(shown, names, fontsize=8)
    headroom = _NOW_LABEL_IN / row_in if report.replan else 0
    axes.set(ylim=(max(rows, 1) - 0.4, -0.6 - headroom), ylabel="Truck")
    axes.set_xlabel("\n".join(caption), fontsize=8, loc="left")
    totals = counted(rows, "truck"), _trips_text(report), report.dates
    title = f"{plain(report.problem.name)}: {', '.join(filter(None, totals))}"
    axes.set_title(title, fontweight="bold")
    if keys or samples:
        handles, labels = zip(*keys, *samples, strict=True)
        columns = 10 if max(map(len, labels)) < 12 else 4
        side_by_side = {tuple: HandlerTuple(ndivide=None, pad=0)}
        figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, handler_map=side_by_side
        )
    dpi = min(150, (_MOST_PIXELS / width_in / height_in) ** 0.5)
    return figure_bytes(figure, suffix, int(dpi))


@style()
def road_chart(report: PlanReport) -> str:
    """Return an SVG element: the trucks on the road over time, in the plan and the baseline."""
    axis = axis_of(report.days + report.baseline_days, report.problem.clock)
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


def axis_of(days: Sequence[TruckDay], clock: Clock, replan: Replan | None = None) -> Axis:
    """Return the whole hours in which some truck is at work, and that of any replan."""
    spans = [(day.trips[0].start_min, day.last_return_min) for day in days]
    if replan:
        spans.append((replan.now_min, replan.now_min + 1))
    begin = min((first for first, _ in spans), default=0)
    end = max((last for _, last in spans), default=60)
    return Axis(begin - (begin + clock.origin.minutes) % 60, _round_up(end, 60, clock))


def marks(report: PlanReport) -> dict[str, Mark]:
    """Return the look of each terminal that gets a trip, by name."""
    visited = {trip.terminal.name for trip in report.trips}
    names = [terminal.name for terminal in report.problem.terminals if terminal.name in visited]
    return dict(zip(names, map(Mark, _keys(names), cycle(map(_tint, PALETTE))), strict=True))


def trip_mark(report: PlanReport, terminal_marks: Mapping[str, Mark], trip: TimedTrip) -> Mark:
    """Return a bar's look: its terminal's, or in a report on a simulation, shaded by its risk."""
    mark = terminal_marks[trip.terminal.name]
    if not report.by_risk:
        return mark
    share = report.trip_on_time[trip.truck, trip.start_min]
    shade = next(shade for least, shade in RISK_MARKS.items() if share >= least)
    return shade._replace(key=mark.key)


def on_the_road(days: Sequence[TruckDay], axis: Axis) -> list[int]:
    """Count the trucks on a trip, from its start to its end, at each minute of ``axis``."""
    change = [0] * (axis.length_min + 1)
    for day in days:
        for trip in once_each(day.trips):
            change[trip.start_min - axis.begin_min] += 1
            change[trip.back_min - axis.begin_min] -= 1
    return list(accumulate(change))


def _round_up(minute: int, step_min: int, clock: Clock) -> int:
    """Return the first minute from this one on at which the clock shows a multiple of the step."""
    return ceil((minute + clock.origin.minutes) / step_min) * step_min - clock.origin.minutes


def _keys(names: Sequence[str]) -> list[str]:
    """Shorten names to their last words (A for Pier A) or initials, or else number them."""
    for keys in [name.rpartition(" ")[2] for name in names], [name[0] for name in names]:
        if len(set(keys)) == len(names) and all(re.fullmatch("[A-Za-z0-9]{1,3}", k) for k in keys):
            return keys
    return [str(number) for number in range(1, len(names) + 1)]


def _tint(colour: str) -> str:
    """Lighten a colour, so that black text can be read on it, in print too."""
    channels = bytes.fromhex(colour[1:])
    white = 0.5 if sum(channels) > 255 else 0.72
    return "#" + bytes(round(c + (255 - c) * white) for c in channels).hex()


def _set_time_axis(axes: Axes, report: PlanReport, axis: Axis, most_ticks: int) -> None:
    ticks = axis.ticks(report.problem.clock, most_ticks)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlim(*axis)
    axes.grid(axis="x")


def _trips_text(report: PlanReport) -> str:
    trips = counted(len(report.trips), "trip")
    duals = sum(day.dual_trips for day in report.days)
    return f"{trips} ({duals:,} dual)" if report.problem.has_imports else trips


def _legend(report: PlanReport, looks: Mapping[str, Mark]) -> list[tuple[str, str]]:
    if report.by_risk:
        return [(f"On time: {mark.key}", mark.colour) for mark in RISK_MARKS.values()]
    return [(_label(name, mark), mark.colour) for name, mark in looks.items()][:_MOST_IN_LEGEND]


def _caption(report: PlanReport, looks: Mapping[str, Mark]) -> list[str]:
    left = [plain(line, 160) for line in left_over_lines(report.problem, report.left_over)]
    if (more := len(left) - _MOST_LEFT_OVER) > 0:
        left[_MOST_LEFT_OVER:] = [f"and {more:,} more: the workbook and the page list them all."]
    if (simulation := report.simulation) is None or not report.by_risk:
        unused = unused_text(report.problem, report.plan)
        return [drivers_line(report), *wrap(unused and plain(f"Unused: {unused}", 600), 160), *left]
    keys = [_label(name, mark) for name, mark in looks.items() if name != mark.key]
    on_time = f"{on_time_percent(simulation.on_time)} of {simulation.unit} are on time"
    share = f"{on_time}, assuming {simulation.delays}."
    return [share, *wrap("; ".join(keys[:_MOST_IN_LEGEND]), 160), *left]


def _label(name: str, mark: Mark) -> str:
    return plain(name if mark.key == name else f"{mark.key}: {name}", 28)


def _draw_hours(
    axes: Axes, report: PlanReport, axis: Axis, row_in: float
) -> list[tuple[Artist, str]]:
    """Draw the shifts, breaks, hours off the roster and yard closures, and return their keys."""
    shifts = [(row, shift) for row, day in enumerate(report.days) for shift in day.shifts]
    at_work = [[(s.start_min, y), (s.end_min, y)] for y, s in shifts]
    breaks = [[(s.break_from_min, y), (s.break_to_min, y)] for y, s in shifts if s.break_to_min]
    keys: list[tuple[Artist, str]] = []
    for label, share_of_row, segments in ("Shift", 0.06, at_work), ("Break", 0.4, breaks):
        if segments:
            look = {"color": INK, "linewidth": 72 * row_in * share_of_row, "zorder": 0.9}
            keys.append((axes.add_collection(LineCollection(segments, **look), False), label))
    off = [
        (row, span)
        for row, day in enumerate(report.days)
        for span in axis.unavailable(report.problem, day.truck)
    ]
    if off:
        draw_boxes(axes, off, outlined=False, zorder=0.8, **_UNAVAILABLE)
        keys.append((Patch(edgecolor=INK, linewidth=0, **_UNAVAILABLE), "Truck not available"))
    closed = [axes.axvspan(*span, fc=_CLOSED, zorder=0) for span in axis.closures(report.problem)]
    return keys + [(span, "Yard closed") for span in closed[:1]]


def _draw_cargo(
    axes: Axes,
    problem: Problem,
    bars: Sequence[tuple[int, TimedTrip]],
    mark: Mark,
    minutes_per_in: float,
) -> None:
    """Name the orders under the key of each bar that has room."""
    look = {"size": _KEY_PT - 0.5, "color": mark.ink, "ha": "center", "va": "center"}
    for row, trip in bars:
        parts = bar_parts(problem, trip)
        text = plain(cargo_text(trip))
        if parts.plain_min >= len(text) * _KEY_LETTER_IN * minutes_per_in:
            axes.text(sum(parts.plain) / 2, row + 0.24, text, **look)


def _draw_keys(
    axes: Axes, bars: Sequence[tuple[int, BarParts]], mark: Mark, minutes_per_in: float
) -> None:
    """Stamp the key on each bar that has room. Thousands of text objects would take seconds."""
    least_min = len(mark.key) * _KEY_LETTER_IN * minutes_per_in
    roomy = [(row, parts) for row, parts in bars if parts.plain_min >= least_min]
    if not roomy:
        return
    glyphs = TextPath((0, 0), mark.key, size=_KEY_PT)
    x, y = glyphs.get_extents().get_points().mean(axis=0)
    stamps = PathCollection(
        [glyphs],
        offsets=[(sum(parts.plain) / 2, row) for row, parts in roomy],
        offset_transform=axes.transData,
        transform=Affine2D().translate(-x, -y).scale(1 / 72) + axes.figure.dpi_scale_trans,
        facecolors=mark.ink,
        zorder=1.5,
        linewidths=0,
    )
    axes.add_collection(stamps, autolim=False)
