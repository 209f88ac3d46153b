"""Rounds on the flow model's relaxation: its bound, dives, and at last the flow model itself."""

from collections.abc import Iterator

import numpy as np

from ....model.slots import Ints
from ...core.incumbent import rounded_up
from ...heuristics.lns.context import Context
from ..flow.network import build_network
from ..flow.relaxation import FlowOptimum, relax, rounded
from ..flow.solver import search_network
from ..lexicographic import plans_only
from .bound_rounds import BoundRounds
from .pricing import Pricer

_FREE = -1
_MOST_LEVELS = 12
_SETBACKS_PER_DIVE = 3
_NOISE = 1e-4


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
        context, network = self._context, self._network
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
        context, network = self._context, self._network
        work = np.bincount(self._terminal, optimum.flow * network.pooling.duration[network.piece])
        waiting = np.argsort(work * self._random.uniform(1, 1 + self.rounds, len(work)))
        waiting, fixed = waiting[work[waiting] > 0], np.full(len(network.piece), _FREE)
        count, setbacks = -(-len(waiting) // _MOST_LEVELS), 0
        while len(waiting) > count and setbacks <= _SETBACKS_PER_DIVE:
            deeper = np.where(np.isin(self._terminal, waiting[:count]), self._round(optimum), fixed)
            found = relax(network, context.objective(self.fleet), context.budget, deeper)
            if found and rounded_up(found.value - _NOISE) <= self._goal().most:
                optimum, fixed, waiting = found, deeper, waiting[count:]
            else:
                waiting, setbacks = np.roll(waiting, -count), setbacks + 1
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
