"""What each extra truck buys, in CO₂ or in trips on time, as a table and a plot."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..instances.disk import check_output, write_atomically
from ..model import InputError, Problem
from ..model.text import counted, on_time_percent
from ..solvers import Front, OnTimeFront
from .risk import DELAY_OPTIONS, assumptions

if TYPE_CHECKING:
    from ..instances.tables.writing import Row

FRONT_SUFFIXES = ".json", ".csv", ".png", ".svg", ".pdf"


def write_front(problem: Problem, front: Front | OnTimeFront, path: str | Path) -> None:
    """Write the result of `pareto` or `on_time_front`.

    The suffix names the form: ``.json``, ``.csv``, ``.png``, ``.svg`` or ``.pdf``.

    Raises
    ------
    InputError
        If the front has no points, or the file cannot be written.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    check_output(path, FRONT_SUFFIXES)
    if not front.points:
        raise InputError(f"{path}: there is no plan to write")
    if suffix == ".json":
        write_atomically(path, json.dumps(front_to_dict(problem, front), indent=2) + "\n")
    elif suffix == ".csv":
        from ..instances.tables.writing import csv_bytes

        write_atomically(path, csv_bytes(_csv_rows(front)))
    else:
        from .front_chart import front_chart

        write_atomically(path, front_chart(problem.name, front, suffix))


def front_to_dict(problem: Problem, front: Front | OnTimeFront) -> dict[str, Any]:
    """Return the object that ``draybench pareto --json`` prints."""
    facts = {"trucks_bound": front.trucks_bound or None, "complete": front.complete}
    if isinstance(front, Front):
        keys = "trucks", "co2_kg", "proven"
        points = [{key: getattr(p, key) for key in keys} for p in front.points]
    else:
        facts["delays"] = vars(front.delays)
        keys = "trucks", "co2_kg", "on_time", "on_time_interval"
        points = [{key: getattr(p, key) for key in keys} | {"proven": False} for p in front.points]
    return {"instance": problem.name, **facts, "points": points}


def front_table(front: Front | OnTimeFront) -> tuple[Sequence[str], Sequence[Any]]:
    """Return the header, and a row for each fleet in words."""
    if isinstance(front, Front):
        return ("Trucks", "CO₂ (kg)", "Saved by the last truck (kg)", "Proven"), _co2_rows(front)
    rows = [
        (
            p.trucks,
            on_time_percent(p.on_time),
            " to ".join(map(on_time_percent, p.on_time_interval)),
            p.co2_kg,
        )
        for p in front.points
    ]
    return ("Trucks", "On time", "95% interval", "CO₂ (kg)"), rows


def front_remarks(problem: Problem, front: Front | OnTimeFront) -> Iterator[str]:
    """Say what may lie beyond each end of the front, and what it assumes."""
    if not front.points:
        return
    if front.trucks_bound < front.points[0].trucks:
        yield f"A smaller fleet may do: only {front.trucks_bound} trucks are proven to be needed."
    largest = counted(front.points[-1].trucks, "truck")
    is_co2 = isinstance(front, Front)
    roster = problem.yard.roster
    if roster and front.points[-1].trucks == len(roster):
        yield "The roster has no more trucks. Add one to it to see what that would buy."
    elif front.complete:
        whose = " of the roster" if roster else ""
        yield f"More than {largest}{whose} would {'save nothing' if is_co2 else 'gain little'}."
    else:
        gain = "save more" if is_co2 else "keep more trips on time"
        yield f"The search was cut short: more trucks may {gain}."
    if not is_co2:
        yield f"The shares are for {assumptions(front.delays)}"
        yield DELAY_OPTIONS


def _co2_rows(front: Front) -> list[tuple[int, float, float | str, str]]:
    """Return each fleet's trucks, CO₂, saving against one truck fewer, and whether it is proven."""
    points = front.points
    savings = ["", *(round(fewer.co2_kg - more.co2_kg, 2) for fewer, more in pairwise(points))]
    return [
        (point.trucks, round(point.co2_kg, 2), saving, "yes" if point.proven else "no")
        for point, saving in zip(points, savings, strict=False)
    ]


def _csv_rows(front: Front | OnTimeFront) -> "list[Row]":
    if isinstance(front, Front):
        return [("trucks", "co2_kg", "saving_kg", "proven"), *_co2_rows(front)]
    rows = [
        (p.trucks, round(p.co2_kg, 2), *(round(x, 5) for x in (p.on_time, *p.on_time_interval)))
        for p in front.points
    ]
    return [("trucks", "co2_kg", "on_time", "on_time_low", "on_time_high"), *rows]
