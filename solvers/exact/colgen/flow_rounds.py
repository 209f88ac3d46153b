"""Rounds on the flow model's relaxation: its bound, dives, and at last the flow model itself.

Close a gap exactly: the flow model, on just the trips that a good enough plan can contain.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ....model import Slots
from ....model.slots import Ints
from ...core.incumbent import rounded_up
from ...interface import Budget
from ...kernels.timeline import timeline_of
from ...programs.flow_model import FlowOptimum, relax, rounded
from ...programs.flow_network import Arcs, build_network, needed_arcs
from ...search.context import Context
from ..flow import search_network
from ..lexicographic import Goal, minimise, plans_only
from .generation import Pricer
from .rounds import BoundRounds

_FREE = -1
_MOST_LEVELS = 12
_SETBACKS_PER_DIVE = 3
_NOISE = 1e-4
_MOST_ARCS = 400_000


class FlowRounds(BoundRounds):
    """For many orders or periods a terminal, where the master would converge slowly."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        super().__init__(context, fleet)
        self._network = network = build_network(context.slots)
        self._terminal = context.slots.gate_terminal[network.pooling.gate[network.piece]]
        self._steps = self._work()

    def play_round(self) -> None:
        """Take the next step, which mostly solves one linear program."""
        next(self._steps)

    def _work(self) -> Iterator[None]:
        context = self._context
        network = self._network
        if centre := relax(network, context.objective(self.fleet), context.budget):
            bound = Pricer(context.slots, context.timeline, self.fleet).bound(centre.prices)
            context.best.prove(bound, self.fleet, centre.prices)
            self._round(centre)
            yield
        root = relax(
            network,
            context.objective(self.fleet),
            context.budget,
            np.full(len(network.piece), _FREE),
        )
        while True:
            yield
            if root is None:
                self._search_from_best()
            else:
                for _ in range(2**self.rounds):
                    yield from self._dive(root)
            self._close_gap(self.rounds + 2)
            self.rounds += 1

    def _dive(self, optimum: FlowOptimum) -> Iterator[None]:
        """Round one terminal's trips after another, and let the others make up for each.

        With one terminal left, the relaxation's optimum is mostly whole by itself.
        """
        context = self._context
        network = self._network
        work = np.bincount(self._terminal, optimum.flow * network.pooling.duration[network.piece])
        waiting = np.argsort(work * self._random.uniform(1, 1 + self.rounds, len(work)))
        waiting = waiting[work[waiting] > 0]
        fixed = np.full(len(network.piece), _FREE)
        count = -(-len(waiting) // _MOST_LEVELS)
        setbacks = 0
        while len(waiting) > count and setbacks <= _SETBACKS_PER_DIVE:
            deeper = np.where(np.isin(self._terminal, waiting[:count]), self._round(optimum), fixed)
            found = relax(network, context.objective(self.fleet), context.budget, deeper)
            if found and rounded_up(found.value - _NOISE) <= self._goal().most:
                optimum = found
                fixed = deeper
                waiting = waiting[count:]
            else:
                waiting = np.roll(waiting, -count)
                setbacks = setbacks + 1
            yield
        if plan := network.plan(self._round(optimum)):
            self._search(plan.ranked(context.best_prices(self.fleet).gains(context.slots)))
        if rounded_up(optimum.value - _NOISE) <= self._goal().most:
            tell = plans_only(context.best)
            search_network(network, self._goal(), self._turn(self.rounds + 2), tell, fixed=fixed)
        yield

    def _round(self, optimum: FlowOptimum) -> Ints:
        """Offer the plan that rounding gives, and return its trucks per arc."""
        flow = rounded(optimum.flow, self._random.uniform(0.3, 0.7))
        if plan := self._network.plan(flow):
            self._context.offer(plan)
        return flow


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
    slots = context.slots
    timeline = context.timeline
    prices = context.best_prices(fleet)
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
    first = end - slots.last_start - slots.duration
    last = end - slots.first_start - slots.duration
    return slots._replace(first_start=first, last_start=last)
