"""The trade between trucks and CO₂, as a table and a plot."""

import json
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances.disk import check_output, write_atomically
from ...model import InputError, Problem

if TYPE_CHECKING:
    from ...solvers.analysis.pareto import Front

FRONT_SUFFIXES = ".json", ".csv", ".png", ".svg", ".pdf"


def write_front(problem: Problem, front: "Front", path: str | Path) -> None:
    """Write the result of `pareto`: as ``.json``, ``.csv``, ``.png``, ``.svg`` or ``.pdf``.

    Raises
    ------
    InputError
        If the front has no points, or the file cannot be written.
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    check_output(path, FRONT_SUFFIXES)
    if not front.points:
        raise InputError(f"{path}: there is no plan to write")
    if suffix == ".json":
        content = json.dumps(front_to_dict(problem, front), indent=2) + "\n"
    elif suffix == ".csv":
        from ...instances.tables.writing import csv_bytes

        content = csv_bytes([("trucks", "co2_kg", "saving_kg", "proven"), *front_rows(front)])
    else:
        content = _picture(problem.name, front, suffix)
    write_atomically(path, content)


def front_to_dict(problem: Problem, front: "Front") -> dict[str, Any]:
    """Return the object that ``draybench pareto --json`` prints."""
    points = [{"trucks": p.trucks, "co2_kg": p.co2_kg, "proven": p.proven} for p in front.points]
    facts = {"trucks_bound": front.trucks_bound or None, "complete": front.complete}
    return {"instance": problem.name, **facts, "points": points}


def front_rows(front: "Front") -> list[tuple[int, float, float | str, str]]:
    """Return each fleet's trucks, CO₂, saving against one truck fewer, and whether it is proven."""
    points = front.points
    savings = ["", *(round(fewer.co2_kg - more.co2_kg, 2) for fewer, more in pairwise(points))]
    return [
        (point.trucks, round(point.co2_kg, 2), saving, "yes" if point.proven else "no")
        for point, saving in zip(points, savings, strict=True)
    ]


def _picture(name: str, front: "Front", suffix: str) -> bytes:
    """Plot CO₂ against trucks. A point that is not proven is hollow."""
    from matplotlib.ticker import MaxNLocator

    from ..plotting import PALETTE, figure_bytes, new_figure, plain, style

    points = front.points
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
