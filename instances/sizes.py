"""Hold an instance to the limits on its size and on the length of a trip."""

from collections import defaultdict
from collections.abc import Iterator
from operator import add

import numpy as np

from ..model import Problem, Terminal
from ..model.gates import gate_table
from . import limits
from .faults import Fault, Location
from .problem_schema import InstanceDocument


def size_faults(document: InstanceDocument) -> Iterator[Fault]:
    """Yield each size that is over its limit, before any list by period is built."""
    length, periods, terminals = document.period_min, document.periods, document.terminals
    on_grid = {terminal.name for terminal in terminals if terminal.periods_min is None}
    windows = (o.closes_min - o.opens_min for o in document.orders if o.terminal in on_grid)
    slots = sum(min(window // length, periods) for window in windows)
    most_periods = max((len(t.periods_min or ()) or periods for t in terminals), default=0)
    horizon = limits.HORIZON_MIN, "minutes in the horizon"
    sizes: list[tuple[Location, int, int, str]] = [
        (("periods",), length * periods, *horizon),
        (("orders",), sum(o.containers for o in document.orders), limits.CONTAINERS, "containers"),
        (("terminals",), len(terminals) * most_periods, limits.TERMINAL_PERIODS, "quotas"),
        (("orders",), slots, limits.ORDER_PERIODS, "slots"),
    ]
    for index, terminal in enumerate(terminals):
        if terminal.periods_min:
            sizes.append(
                (("terminals", index, "periods_min"), terminal.periods_min[-1][1], *horizon)
            )
    for location, size, limit, what in sizes:
        if cause := limits.excess(size, limit, what):
            yield Fault(location, cause)


def slot_faults(problem: Problem) -> Iterator[Fault]:
    """Yield a fault if own periods, or the yard's closures, make more slots than the limit."""
    if not {"own-periods", "yard-hours"} & set(problem.rules):
        return
    gates, windows, slots = gate_table(problem), defaultdict(list), 0
    for order in problem.orders:
        windows[order.terminal].append((order.opens_min, order.closes_min))
    opens, closes = np.array(problem.yard.open_min or [(-np.inf, np.inf)]).T
    for row, terminal in enumerate(problem.terminals):
        own = row, slice(len(terminal.quota))
        begins, ends = gates.begins[own], gates.ends[own]
        lead = problem.yard.loading_min + gates.drive[own]
        ranges = opens.searchsorted(ends - lead, "right") - closes.searchsorted(begins - lead)
        before = np.append(0, ranges.cumsum())
        first, last = np.reshape(windows[terminal.name], (-1, 2)).T
        slots += (
            before[begins.searchsorted(last)] - before[ends.searchsorted(first, "right")]
        ).sum()
    if cause := limits.excess(int(slots), limits.ORDER_PERIODS, "slots"):
        yield Fault(("orders",), cause)


def duration_faults(problem: Problem) -> Iterator[Fault]:
    """Yield each terminal's trips that take no time, and parts of a trip that take too long."""
    for index, terminal in enumerate(problem.terminals):
        for key, cause in _terminal_faults(problem, terminal):
            yield Fault(("terminals", index, key), cause)


def _terminal_faults(problem: Problem, terminal: Terminal) -> Iterator[tuple[str, str]]:
    by_distance = round(terminal.distance_km, 6) * 60 / problem.truck.speed_kmh
    drives = terminal.drive_min or (by_distance,) * len(terminal.quota)
    stays = map(add, terminal.gate_wait_min, terminal.handling_min)
    if not problem.yard.loading_min and 0 in map(add, stays, drives):
        drive = "drive" if terminal.drive_min else "distance"
        yield "handling_min", f"a trip takes no time: loading, {drive}, wait and handling are all 0"
    parts = {
        "drive_min" if terminal.drive_min else "distance_km": max(drives),
        "gate_wait_min": max(terminal.gate_wait_min),
        "handling_min": max(terminal.handling_min),
    }
    for key, minutes in parts.items():
        if minutes > limits.HORIZON_MIN:
            yield key, f"takes {minutes:,.0f} minutes, over the limit of {limits.HORIZON_MIN:,}"
