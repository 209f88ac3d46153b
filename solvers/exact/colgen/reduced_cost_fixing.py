"""Close a gap exactly: the flow model, on just the trips that a good enough plan can contain."""

import numpy as np

from ....model import Slots
from ...core.schedule import earliest_starts
from ...interface import Budget
from ...kernels.longest_path import timeline_of
from ...kernels.routes import Routes, routes_of, slots_of, trucks_of
from ..flow.network import build_network, needed_arcs
from ..flow.solver import solve_network
from ..lexicographic import Answer, Goal, Starts
from .generation import Generation
from .master import Relaxation
from .pricing import minute_values

_MOST_STARTS = 5_000_000
_MOST_ARCS = 400_000


def close_gap(generation: Generation, most: int, budget: Budget) -> None:
    """Find the best plan worth at most ``most``, or prove that there is none."""
    slots, best, fleet = generation.run.slots, generation.run.best, generation.fleet
    if slots.starts > _MOST_STARTS:
        return
    arcs = affordable_arcs(generation, most)
    if len(arcs[0]) > _MOST_ARCS:
        return

    def take_in(answer: Answer) -> None:
        if answer.plan is not None:
            best.offer_starts(*answer.plan)
        best.prove(answer.bound, fleet)

    take_in(solve_network(build_network(slots, arcs), _goal(generation, most), budget, take_in))


def recombine(generation: Generation, relaxation: Relaxation, most: int, budget: Budget) -> None:
    """Look for a plan among the trips of the master's optimum, in any sequence that fits.

    This network is a small part of the whole, so it proves nothing; but it often holds plans that
    need many trucks to change at once, which dives and the search both miss.
    """
    slots, best, fleet = generation.run.slots, generation.run.best, generation.fleet
    columns = [generation.master.columns[used] for used in np.flatnonzero(relaxation.trucks > 0)]
    routes = routes_of(np.concatenate(columns), np.array([len(column) for column in columns]))
    plan = None if fleet is None else _timed(slots, best.routes)
    network = build_network(slots, _timed(slots, routes), plan)

    def take_in(answer: Answer) -> None:
        if answer.plan is not None:
            best.offer_starts(*answer.plan)

    solve_network(network, _goal(generation, most), budget, take_in)


def _timed(slots: Slots, routes: Routes) -> Starts:
    return slots_of(routes), earliest_starts(slots, trucks_of(routes), slots_of(routes))


def _goal(generation: Generation, most: int) -> Goal:
    best, fleet = generation.run.best, generation.fleet
    return Goal(best.trucks_bound if fleet is None else best.idle_bound, most, fleet)


def affordable_arcs(generation: Generation, most: int) -> Starts:
    """Return the trips whose reduced cost fits in the gap between the bound and ``most``.

    In any plan, what the trucks earn less than the best truck-day adds up to at most that gap. So
    no plan has a trip if even the best day through it falls further short.
    """
    slots, timeline, prices = generation.run.slots, generation.run.timeline, generation.prices
    mirrored = _mirrored(slots, timeline.end)
    after = minute_values(slots, timeline, prices)
    before = minute_values(mirrored, timeline_of(mirrored), prices)
    before = np.pad(before, (0, len(after) - len(before)))[::-1]
    trucks, idle = (most, 0) if generation.fleet is None else (generation.fleet, most)
    gap = trucks * after[0] + idle - prices.earnings(slots)

    slot, start = needed_arcs(slots)
    best_through = before[start] + prices.gains(slots)[slot] + after[start + slots.duration[slot]]
    affordable = after[0] - best_through <= gap + 1e-9 * (trucks * after[0] + idle)
    return slot[affordable], start[affordable]


def _mirrored(slots: Slots, end: int) -> Slots:
    """Run time backward from ``end``."""
    first, last = end - slots.last_start - slots.duration, end - slots.first_start - slots.duration
    return slots._replace(first_start=first, last_start=last)
