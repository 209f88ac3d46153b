"""A front as a plot, with the trucks along the bottom."""

from math import ceil
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..model.text import on_time_percent
from ..solvers import Front, OnTimeFront
from .plotting import PALETTE, figure_bytes, new_figure, plain, style

_MOST_LABELLED = 12


@style()
def front_chart(name: str, front: Front | OnTimeFront, suffix: str) -> bytes:
    """Return the plot of a front that has points."""
    figure = new_figure(6, 3.6)
    axes = figure.subplots()
    if isinstance(front, Front):
        _draw_co2(axes, front)
        axes.set_title(f"{plain(name)}: the least CO₂ for each fleet")
    else:
        _draw_on_time(axes, front)
        axes.set_title(f"{plain(name)}: trips on time for each fleet")
        figure.supxlabel(fill(f"Assumed: {front.delays}.", 100), fontsize=8)
    axes.set(xlabel="Trucks", xlim=(front.points[0].trucks - 0.5, front.points[-1].trucks + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(axis="y")
    return figure_bytes(figure, suffix)


def _draw_co2(axes: Axes, front: Front) -> None:
    """Draw a point that is not proven hollow."""
    points = front.points
    axes.plot([p.trucks for p in points], [p.co2_kg for p in points], color=PALETTE[0])
    for proven, label, face in ((True, "proven least", PALETTE[0]), (False, "best found", "w")):
        if shown := [(p.trucks, p.co2_kg) for p in points if p.proven == proven]:
            axes.plot(*zip(*shown, strict=True), "o", color=PALETTE[0], mfc=face, label=label)
    axes.set_ylabel("CO₂ (kg)")
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.legend(frameon=True)


def _draw_on_time(axes: Axes, front: OnTimeFront) -> None:
    trucks = [p.trucks for p in front.points]
    shares = [p.on_time for p in front.points]
    axes.plot(trucks, shares, "o-", color=PALETTE[0], clip_on=False, label="most robust plan found")
    step = ceil(len(trucks) / _MOST_LABELLED)
    for point in zip(trucks[::step], shares[::step], strict=True):
        axes.annotate(
            on_time_percent(point[1]), point, (4, -12), textcoords="offset points", fontsize=8
        )
    axes.set(ylabel="Trips on time", ylim=(max(shares[0] - 0.1 * (1.1 - shares[0]), 0), 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=True, loc="lower right")
