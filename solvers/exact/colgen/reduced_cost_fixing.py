"""Close a gap exactly: the flow model, on just the trips that a good enough plan can contain."""

from functools import partial

import numpy as np

from ....model import Slots
from ...core.schedule import Schedule
from ...interface import Budget
from ...kernels.timeline import timeline_of
from ..flow.network import Arcs, build_network, needed_arcs
from ..flow.solver import search_network
from ..lexicographic import Goal, minimise
from .generation import Generation
from .master import Relaxation
from .pricing import Pricer

_MOST_STARTS = 5_000_000
_MOST_ARCS = 400_000


def close_gap(generation: Generation, most: int, budget: Budget) -> None:
    """Find the best plan worth at most ``most``, or prove that there is none."""
    slots, best = generation.context.slots, generation.context.best
    if slots.starts > _MOST_STARTS:
        return
    arcs = affordable_arcs(generation, most)
    if len(arcs[0]) > _MOST_ARCS:
        return
    back_end = partial(search_network, build_network(slots, arcs))
    minimise(back_end, _goal(generation, most), best, budget)


def recombine(generation: Generation, relaxation: Relaxation, most: int, budget: Budget) -> None:
    """Look for a plan among the trips of the master's optimum, in any sequence that fits.

    This network is a small part of the whole, so it proves nothing; but it often holds plans that
    need many trucks to change at once, which dives and the search both miss.
    """
    slots, best, fleet = generation.context.slots, generation.context.best, generation.fleet
    _, slot, start = generation.master.schedule((relaxation.trucks > 0).astype(np.int64)).trips()
    network = build_network(slots, (slot, start), None if fleet is None else best.schedule)

    def take_plan(plan: Schedule | None, _bound: float) -> None:
        if plan is not None:
            best.offer(plan)

    search_network(network, _goal(generation, most), budget, take_plan)


def _goal(generation: Generation, most: int) -> Goal:
    best, fleet = generation.context.best, generation.fleet
    return Goal(best.trucks_bound if fleet is None else best.idle_bound, most, fleet)


def affordable_arcs(generation: Generation, most: int) -> Arcs:
    """Return the trips whose reduced cost fits in the gap between the bound and ``most``.

    In any plan, what the trucks earn less than the best route adds up to at most that gap. So
    no plan has a trip if even the best route through it falls further short.
    """
    slots, timeline, prices = (
        generation.context.slots,
        generation.context.timeline,
        generation.prices,
    )
    mirrored = _mirrored(slots, timeline.end)
    after = Pricer(slots, timeline, None).minute_values(prices)
    before = Pricer(mirrored, timeline_of(mirrored, None), None).minute_values(prices)
    before = np.pad(before, (0, len(after) - len(before)))[::-1]
    trucks, idle = (most, 0) if generation.fleet is None else (generation.fleet, most)
    gap = trucks * after[0] + idle - prices.earnings(slots)

    slot, start = needed_arcs(slots)
    best_through = before[start] + prices.gains(slots)[slot] + after[start + slots.duration[slot]]
    affordable = after[0] - best_through <= gap + 1e-9 * (trucks * after[0] + idle)
    return slot[affordable], start[affordable]


def _mirrored(slots: Slots, end: int) -> Slots:
    """Context time backward from ``end``."""
    first, last = end - slots.last_start - slots.duration, end - slots.first_start - slots.duration
    return slots._replace(first_start=first, last_start=last)
