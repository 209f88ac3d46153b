"""What a partial plan leaves over: what is missed, and what can wait for a later plan.

Each function takes the containers that are ``left`` by order name.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..model import Order, Problem
from ..model.text import counted
from .sections import Section
from .time_labels import TimeText, cut_off_text, span_text


class _Left(NamedTuple):
    order: Order
    containers: int
    cut_off: str
    can_wait: bool


def left_over_text(problem: Problem, left: Mapping[str, int]) -> str:
    """Count both kinds: ``2 missed, 1 can wait``. It is empty if nothing is left over."""
    if not left:
        return ""
    missed, waiting = map(_containers, _split(problem, left))
    text = f"{missed:,} missed" if missed else "none missed"
    return f"{text}, {waiting:,} can wait" if waiting else text


def left_over_sections(problem: Problem, left: Mapping[str, int]) -> dict[str, Section]:
    """List each kind that there is, under its anchor on the page."""
    missed, waiting = _split(problem, left)
    kinds = {
        "missed": (missed, "missed", "cannot wait"),
        "can-wait": (waiting, "can wait", "can wait for a later plan"),
    }
    return {
        anchor: Section(
            f"Left over: {title}",
            f"The plan has no trip for {counted(_containers(short), 'container')} that {why}.",
            *_table(problem, short),
        )
        for anchor, (short, title, why) in kinds.items()
        if short
    }


def left_over_lines(problem: Problem, left: Mapping[str, int]) -> list[str]:
    """Say the same in a line for each order, for an output with no room for a second table."""
    lines = []
    for order, containers, cut_off, can_wait in _left_short(problem, left):
        way, deadline = ("from", "last free day") if order.is_import else ("for", "cut-off")
        what = f"{containers} of {order.name} {way} {order.terminal} ({deadline} {cut_off})"
        priority = f", priority {order.priority}" if order.priority else ""
        lines.append(f"Left over: {what}{priority}, {'can wait' if can_wait else 'missed'}")
    return lines


def left_over_to_dict(problem: Problem, left: Mapping[str, int]) -> dict[str, Any]:
    """Return the same as keys of a command's JSON, each with a value by order."""
    missed, waiting = _split(problem, left)
    return {
        "left_over": dict(left),
        "missed": {each.order.name: each.containers for each in missed},
        "can_wait": {each.order.name: each.containers for each in waiting},
        "cut_offs": {each.order.name: each.cut_off for each in missed + waiting},
        "priorities": {each.order.name: each.order.priority for each in missed + waiting},
    }


def left_over_entries(problem: Problem, left: Mapping[str, int]) -> list[dict[str, Any]]:
    """Return the same as the list in a plan file, which leaves out what is 0 or false."""
    entries = []
    for order, containers, cut_off, can_wait in _left_short(problem, left):
        entry = {
            "order": order.name,
            "terminal": order.terminal,
            "containers": containers,
            "cut_off": cut_off,
            "priority": order.priority,
            "can_wait": can_wait,
        }
        entries.append({key: value for key, value in entry.items() if value})
    return entries


def _left_short(problem: Problem, left: Mapping[str, int]) -> list[_Left]:
    """Put what is missed first, and then the highest priority and the earliest cut-off."""
    short = (
        _Left(o, left[o.name], cut_off_text(problem, o.closes_min), problem.can_wait(o))
        for o in problem.orders
        if o.name in left
    )
    return sorted(short, key=lambda s: (s.can_wait, -s.order.priority, s.order.closes_min))


def _split(problem: Problem, left: Mapping[str, int]) -> tuple[list[_Left], list[_Left]]:
    short = _left_short(problem, left)
    return [each for each in short if not each.can_wait], [each for each in short if each.can_wait]


def _containers(short: Sequence[_Left]) -> int:
    return sum(each.containers for each in short)


def _table(problem: Problem, short: Sequence[_Left]) -> tuple[Sequence[str], Sequence[Any]]:
    orders = [each.order for each in short]
    deadline = "Cut-off or last free day" if problem.has_imports else "Cut-off"
    columns: dict[str, Sequence[str | int]] = {
        "Order": [order.name for order in orders],
        "Terminal": [order.terminal for order in orders],
        "Containers": [each.containers for each in short],
        deadline: [TimeText(each.cut_off, each.order.closes_min) for each in short],
    }
    if problem.has_imports:
        columns["Move"] = [order.direction for order in orders]
    if any(order.priority for order in problem.orders):
        columns["Priority"] = [order.priority for order in orders]
    if any(order.is_held for order in orders):
        held = (order.booked_min for order in orders)
        columns["Held appointment"] = [span_text(problem, *span) if span else "" for span in held]
    return tuple(columns), list(zip(*columns.values(), strict=True))
