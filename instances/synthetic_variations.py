"""Change a generated instance so that its features take the values asked for."""

import re
from collections import defaultdict
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from ..model import InputError, Order, Problem, Terminal, slot_table
from ..model.clock import DAY_MIN
from ..model.slots import drive_table, slots_by_kind
from . import limits
from .synthetic_yards import Dice


class _Setting(NamedTuple):
    """A feature's word in a name, its range, and whether the name gives it in percent."""

    word: str
    least: float
    most: float
    is_share: bool


_SETTINGS = {
    "tightness": _Setting("tightness", 0.05, 1, is_share=True),
    "window_min": _Setting("window", 10, limits.HORIZON_MIN, is_share=False),
    "import_share": _Setting("imports", 0, 1, is_share=True),
    "trip_min": _Setting("trip", 10, DAY_MIN, is_share=False),
}


class Variation(NamedTuple):
    """The features to set. Those that are None are left to the family."""

    tightness: float | None = None
    window_min: int | None = None
    import_share: float | None = None
    trip_min: int | None = None

    @classmethod
    def read(cls, text: str) -> Self | None:
        """Return what `spelled` wrote, in any order, or None for an unknown or repeated word."""
        words = re.findall(r"-([a-z]+)([0-9]+)", text)
        values: dict[str, Any] = {
            name: int(number) / 100 if setting.is_share else int(number)
            for word, number in words
            for name, setting in _SETTINGS.items()
            if word == setting.word
        }
        return cls(**values) if len(values) == len(words) else None

    def spelled(self) -> str:
        """Return its part of an instance's name, such as ``-tightness90-window240``."""
        return "".join(
            f"-{setting.word}{round(100 * value) if setting.is_share else value}"
            for setting, value in zip(_SETTINGS.values(), self, strict=True)
            if value is not None
        )

    def rounded(self) -> Self:
        """Return it as its name has it, or raise an `InputError` for a value out of range."""
        values: dict[str, Any] = {}
        for (name, (_, least, most, is_share)), value in zip(_SETTINGS.items(), self, strict=True):
            if value is None:
                continue
            if not (isinstance(value, Real) and least <= value <= most):
                raise InputError(f"{name} must be from {least:,} to {most:,}, not {value!r}")
            values[name] = round(100 * value) / 100 if is_share else round(value)
        return self._replace(**values)


def varied(dice: Dice, problem: Problem, variation: Variation) -> Problem:
    """Set the windows, the imports and the trips. The quotas must be fitted afterwards."""
    problem = replace(problem, terminals=tuple(map(_open_both_ways, problem.terminals)))
    if variation.window_min is not None:
        problem = _within_reach(_with_windows(dice, problem, variation.window_min))
    if variation.import_share is not None:
        problem = _within_reach(_with_import_share(problem, variation.import_share))
    if variation.trip_min is not None:
        for _ in range(2):  # Other roads can make other periods the quickest.
            problem = _within_reach(_with_trips(problem, variation.trip_min))
    return problem


def _open_both_ways(site: Terminal) -> Terminal:
    """Give a place to exports and to imports in each period in which either has one."""
    if site.import_quota is None:
        return site
    is_open = np.sign(np.add(site.quota, site.import_quota))
    return replace(
        site,
        quota=tuple(np.maximum(site.quota, is_open).tolist()),
        import_quota=tuple(np.maximum(site.import_quota, is_open).tolist()),
    )


def _with_windows(dice: Dice, problem: Problem, width: int) -> Problem:
    """Give each order a window inside its old one, or around it."""
    horizon = problem.horizon_min
    if width > horizon:
        raise InputError(f"{problem.name}: window_min must be at most the horizon, {horizon:,}")
    orders = []
    for order in problem.orders:
        opens = order.opens_min + int(dice.random() * (order.closes_min - order.opens_min - width))
        orders.append(_with_window(order, opens, width, horizon))
    return replace(problem, orders=tuple(orders))


def _with_window(order: Order, opens: int, width: int, horizon: int) -> Order:
    opens = max(min(opens, horizon - width), 0)
    return replace(order, opens_min=opens, closes_min=opens + width)


def _with_import_share(problem: Problem, share: float) -> Problem:
    """Turn exports into imports or back, evenly over the terminals, splitting orders if need be."""
    imports = sum(order.containers for order in problem.orders if order.is_import)
    missing = round(share * problem.containers) - imports
    direction = "import" if missing > 0 else "export"
    available = problem.containers - imports if missing > 0 else imports
    by_terminal = sorted(problem.orders, key=lambda order: order.terminal)
    may_split = 2 * len(problem.orders) <= limits.ORDERS
    parts = {}
    seen = 0
    turned = 0
    for order in by_terminal:
        if order.direction == direction or not order.containers:
            continue
        seen += order.containers
        due = round(seen * abs(missing) / available) - turned
        if due >= order.containers:
            parts[order] = [replace(order, direction=direction)]
            turned += order.containers
        elif due > 0 and may_split:
            parts[order] = [
                replace(order, containers=order.containers - due),
                replace(
                    order, name=f"{order.name} to {direction}", containers=due, direction=direction
                ),
            ]
            turned += due
    orders = (part for order in problem.orders for part in parts.get(order, [order]))
    return replace(problem, orders=tuple(orders))


def _with_trips(problem: Problem, trip_min: int) -> Problem:
    """Stretch or shrink all the roads alike."""
    slots = slot_table(problem)
    drives = drive_table(problem, max(len(site.quota) for site in problem.terminals))
    by_duration = np.lexsort((slots.duration, slots.order))
    quickest = by_duration[np.diff(slots.order, prepend=-1) != 0]
    gates = slots.gate[quickest]
    containers = slots.containers[slots.order[quickest]]
    drive = drives[slots.gate_terminal[gates], slots.gate_period[gates]]
    driving_min = 2 * int(drive @ containers) / problem.containers
    standing_min = int(slots.duration[quickest] @ containers) / problem.containers - driving_min
    if trip_min <= standing_min:
        cause = f"must be over the {standing_min:.1f} minutes of loading, waiting and handling"
        raise InputError(f"{problem.name}: trip_min {cause}")
    factor = (trip_min - standing_min) / driving_min
    sites = tuple(
        replace(
            site,
            distance_km=max(round(site.distance_km * factor, 1), 0.1),
            drive_min=site.drive_min and tuple(max(round(m * factor), 1) for m in site.drive_min),
        )
        for site in problem.terminals
    )
    return replace(problem, terminals=sites)


def _within_reach(problem: Problem) -> Problem:
    """Centre each window that has no slot on the nearest minute at which a trip can be admitted."""
    horizon = problem.horizon_min
    has_slot = set(slot_table(problem).order.tolist())
    stranded = [i for i, o in enumerate(problem.orders) if o.containers and i not in has_slot]
    at_any_time = tuple(_with_window(problem.orders[i], 0, horizon, horizon) for i in stranded)
    slots, _, lead = slots_by_kind(replace(problem, orders=at_any_time), dual_trips=False)
    admissions = defaultdict(list)
    for own, first, last in zip(
        slots.order, slots.first_start + lead, slots.last_start + lead, strict=True
    ):
        admissions[stranded[own]].append((int(first), int(last)))
    orders = list(problem.orders)
    for index in stranded:
        order = orders[index]
        if not admissions[index]:
            cause = f"{order.terminal} is too far for any trip; choose a shorter trip_min"
            raise InputError(f"{problem.name}: {cause}")
        width = order.closes_min - order.opens_min
        middle = order.opens_min + width // 2
        minutes = (min(max(middle, first), last) for first, last in admissions[index])
        _, nearest = min((abs(minute - middle), minute) for minute in minutes)
        orders[index] = _with_window(order, nearest - width // 2, width, horizon)
    return replace(problem, orders=tuple(orders))
