"""The trade between trucks and CO₂, as a table and a plot."""

from collections.abc import Sequence
from itertools import pairwise

from ...solvers.analysis.pareto import Point

HEADER = "trucks", "co2_kg", "saving_kg", "proven"


def front_rows(points: Sequence[Point]) -> list[tuple[int, float, float | str, str]]:
    """Return a row of `HEADER` per fleet; the saving is against one truck fewer."""
    savings = ["", *(round(fewer.co2_kg - more.co2_kg, 2) for fewer, more in pairwise(points))]
    return [
        (point.trucks, round(point.co2_kg, 2), saving, "yes" if point.proven else "no")
        for point, saving in zip(points, savings, strict=True)
    ]


def front_picture(name: str, points: Sequence[Point], suffix: str) -> bytes:
    """Plot CO₂ against trucks. A point that is not proven is hollow."""
    from matplotlib.ticker import MaxNLocator

    from ..plotting import PALETTE, figure_bytes, new_figure, plain, style

    with style():
        figure = new_figure(6, 3.6)
        axes = figure.subplots()
        axes.plot([p.trucks for p in points], [p.co2_kg for p in points], color=PALETTE[0])
        for proven, label, face in ((True, "proven least", PALETTE[0]), (False, "best found", "w")):
            if shown := [(p.trucks, p.co2_kg) for p in points if p.proven == proven]:
                axes.plot(*zip(*shown, strict=True), "o", color=PALETTE[0], mfc=face, label=label)
        axes.set(title=f"{plain(name)}: the least CO₂ for each fleet", xlabel="Trucks")
        axes.set(ylabel="CO₂ (kg)", xlim=(points[0].trucks - 0.5, points[-1].trucks + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)
        axes.grid(axis="y")
        axes.legend(frameon=True)
        return figure_bytes(figure, suffix)
