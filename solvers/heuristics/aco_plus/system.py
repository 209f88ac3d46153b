"""The two nests of `aco-plus`, and the best plan that passes between them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....model import Slots
from ...core.bounds import least_idle, workload_bound
from ...kernels.longest_path import timeline_of
from ...kernels.rng import streams
from .colony import FEWER_TRUCKS, LESS_CO2, TRUCKS_PER_ROUND, Nest, Rule
from .routes import Plan, busiest

_ANY_IDLE = 2**62
_QUICK_ROUNDS = 8
_PATIENT_ROUNDS = 16


class Colony:
    """One nest tries to deliver everything with fewer trucks; the other, with fewer idle minutes.

    The first nest's *cut* in trucks doubles after a quick success and halves after a long wait, so
    that a fleet of thousands need not shrink one truck at a time.
    """

    def __init__(self, slots: Slots, first: Plan, ants: int, rule: Rule, seed: int) -> None:
        self._slots, self.best = slots, first
        self.trucks_bound, self.idle_bound = workload_bound(slots), least_idle(slots)
        nest = partial(Nest, slots, timeline_of(slots), rule)
        fleet_streams, co2_streams = np.split(streams(seed, 2 * ants), 2)
        self._fleet_nest = nest(fleet_streams, FEWER_TRUCKS)
        self._co2_nest = nest(co2_streams, LESS_CO2)
        self._cut, self._waited = 1, 0
        self.rounds_per_iteration = -(-first.trucks // TRUCKS_PER_ROUND)
        self._settle()

    @property
    def nests(self) -> list[Nest]:
        """The nests whose goal is not yet proven to be met."""
        fleet = [self._fleet_nest] if self.best.trucks > self.trucks_bound else []
        return [*fleet, self._co2_nest] if self.best.idle > self.idle_bound else fleet

    def forage(self, ants: range, out_of_time: Callable[[], bool]) -> None:
        """Send out these ants of each nest. Other threads may send out other ants meanwhile."""
        for nest in self.nests:
            for number in ants:
                # The first ant keeps the best plan whole, while the others may stray from it.
                to_beat = self.best.idle + (number == 0) if nest is self._co2_nest else _ANY_IDLE
                nest.forage(number, to_beat, out_of_time)

    def take_stock(self) -> bool:
        """End a round, and return whether it improved on the best plan."""
        before, plans = self.best, [self.best]
        for nest in self.nests:
            nest.learn()
            plans += nest.whole_plans()
        best = min(plans, key=lambda plan: (plan.trucks, plan.idle))
        self._waited += 1
        if best is not before:
            self.best = best._replace(routes=busiest(best.routes, self._slots, best.trucks))
            self._co2_nest.settle_first(self.best.routes)
        if best.trucks < before.trucks:
            self._cut *= 2 if self._waited <= _QUICK_ROUNDS else 1
            self._settle()
        elif self._cut > 1 and self._waited > _PATIENT_ROUNDS:
            self._fleet_nest.add_trucks(self._cut // 2)
            self._cut, self._waited = self._cut - self._cut // 2, 0
        return best is not before

    def _settle(self) -> None:
        trucks, _, routes = self.best
        self._cut, self._waited = min(self._cut, trucks - self.trucks_bound), 0
        self._fleet_nest.settle(busiest(routes, self._slots, trucks - self._cut))
        self._co2_nest.settle(routes)
