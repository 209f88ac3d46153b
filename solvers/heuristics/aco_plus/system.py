"""The two colonies of `aco-plus`, and the best plan that passes between them."""

from functools import partial
from operator import itemgetter

import numpy as np

from ...core.incumbent import NO_PLAN, Incumbent
from ...kernels.rng import streams
from ...kernels.time_rules import left_shifted
from ...kernels.timeline import Timeline
from .colony import FEWER_TRUCKS, LESS_CO2, TRUCKS_PER_ROUND, ChoiceRule, Colony

_QUICK_ROUNDS = 8
_PATIENT_ROUNDS = 16


class ColonySystem:
    """One colony tries to deliver everything with fewer trucks; the other, with less idling.

    The first one's *cut* in trucks doubles after a quick success and halves after a long wait, so
    that a fleet of thousands need not shrink one truck at a time.
    """

    def __init__(
        self, best: Incumbent, timeline: Timeline, ants: int, rule: ChoiceRule, seed: int
    ) -> None:
        self._best, self._hours = best, timeline.hours
        colony = partial(Colony, best.slots, timeline, rule)
        fleet_streams, co2_streams = np.split(streams(seed, 2 * ants), 2)
        self._fleet_colony = colony(fleet_streams, FEWER_TRUCKS)
        self._co2_colony = colony(co2_streams, LESS_CO2)
        self._cut, self._waited = 1, 0
        self.rounds_per_iteration = -(-best.trucks // TRUCKS_PER_ROUND)
        self._restart()

    @property
    def colonies(self) -> list[Colony]:
        """The colonies whose objective is not yet proven to be met."""
        fleet = [] if self._best.fleet_proven else [self._fleet_colony]
        return fleet if self._best.cost_settled else [*fleet, self._co2_colony]

    def send(self, ants: range) -> None:
        """Send out these ants of each colony. Other threads may send out other ants meanwhile."""
        best = self._best
        for colony in self.colonies:
            for number in ants:
                # The first ant keeps the best plan whole, while the others may stray from it.
                to_beat = best.cost + (number == 0) if colony is self._co2_colony else NO_PLAN
                colony.send(number, to_beat, best.out_of_time)

    def end_round(self) -> None:
        """Learn from the ants' plans, and take the best of them."""
        best, trucks_before, plans = self._best, self._best.trucks, []
        for colony in self.colonies:
            colony.learn()
            plans += colony.whole_plans()
        self._waited += 1
        if plans and (found := min(plans, key=itemgetter(0)))[0] < (best.trucks, best.cost):
            best.offer(left_shifted(best.slots, self._hours, found[1]))
            self._co2_colony.restart_first(best.schedule)
        if best.trucks < trucks_before:
            self._cut *= 2 if self._waited <= _QUICK_ROUNDS else 1
            self._restart()
        elif self._cut > 1 and self._waited > _PATIENT_ROUNDS:
            self._fleet_colony.add_trucks(self._cut // 2)
            self._cut, self._waited = self._cut - self._cut // 2, 0
        best.report_if_due()

    def _restart(self) -> None:
        best = self._best
        self._cut, self._waited = min(self._cut, best.trucks - best.trucks_bound), 0
        busiest_first = best.schedule.ranked(best.slots.duration)
        self._fleet_colony.restart(busiest_first, best.trucks - self._cut)
        self._co2_colony.restart(busiest_first, best.trucks)
