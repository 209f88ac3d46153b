"""Close a gap exactly: the flow model, on just the trips that a good enough plan can contain."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ....model import Slots
from ....model.slots import Ints
from ...heuristics.lns.context import Context
from ...interface import Budget
from ...kernels.timeline import timeline_of
from ..flow.network import Arcs, build_network, needed_arcs
from ..flow.solver import search_network
from ..lexicographic import Goal, minimise
from .pricing import Pricer

_MOST_ARCS = 400_000


def close_gap(context: Context, goal: Goal, budget: Budget) -> None:
    """Find the best plan within the goal's cutoff, or prove that there is none."""
    arcs = affordable_arcs(context, goal.fleet, goal.most)
    if len((network := build_network(context.slots, arcs)).piece) <= _MOST_ARCS:
        minimise(partial(search_network, network), goal, context.best, budget)


def affordable_arcs(context: Context, fleet: int | None, most: float) -> Arcs:
    """Return the trips whose reduced cost fits in the gap between the bound and ``most``.

    In any plan, what the trucks earn less than the best route adds up to at most that gap. So no
    plan has a trip if even the best route through it falls further short.
    """
    slots, timeline, prices = context.slots, context.timeline, context.best_prices(fleet)
    mirrored = _mirrored(slots, timeline.end)
    after = Pricer(slots, timeline, None).minute_values(prices)
    before = Pricer(mirrored, timeline_of(mirrored, None), None).minute_values(prices)
    before = np.pad(before, (0, len(after) - len(before)))[::-1]
    trucks, cost = (most, 0) if fleet is None else (fleet, most)
    gap = trucks * after[0] + cost - prices.earnings(slots)

    gains = prices.gains(slots)

    def is_affordable(slot: Ints, start: Ints) -> NDArray[np.bool_]:
        best_through = before[start] + gains[slot] + after[start + slots.duration[slot]]
        return after[0] - best_through <= gap + 1e-9 * (trucks * after[0] + cost)

    return needed_arcs(slots, is_affordable)


def _mirrored(slots: Slots, end: int) -> Slots:
    """Run time backward from ``end``."""
    first, last = end - slots.last_start - slots.duration, end - slots.first_start - slots.duration
    return slots._replace(first_start=first, last_start=last)
