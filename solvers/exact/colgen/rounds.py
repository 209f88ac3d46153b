"""Rounds of the bound, dives, the search and the exact model, with ever more effort."""

from dataclasses import replace
from time import monotonic

import numpy as np

from ...core.schedule import Schedule
from ...heuristics.lns.context import Context
from ...heuristics.lns.phases import cut_idling, shrink_fleet
from ...interface import Budget
from .dive import dive, rounded_down, without_surplus
from .generation import Generation
from .master import Relaxation

_FIRST_TURN_S = 0.3
_MOST_DIVE_COLUMNS = 500
_FIRST_TOLERANCE = 0.01
_STEPS_PER_CONTAINER = 10
_MOST_STEPS = 60_000
_FREE_TRUCKS = 60
_FIRST_EXACT_ROUND = 2


class Rounds:
    """The fewest trucks, or with a ``fleet`` the least idling."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        self.fleet, self.rounds, self._searches = fleet, 0, 0
        self._context, self._generation = context, Generation(context, fleet)
        self._random = np.random.default_rng(context.budget.seed)

    def play_round(self) -> None:
        """Spend about twice as much as the last time. Rounding down the master is mostly enough."""
        generation, first = self._generation, self.rounds == 0
        root = generation.converge(self._turn(), _FIRST_TOLERANCE if first else 0.0)
        if root is None:
            self._search(self._context.richest_first(generation.prices))
        elif first or not generation.converged:
            self._search(generation.master.schedule(rounded_down(root, generation.master)))
        else:
            self._dive(root)
        if not first or self.fleet is not None:
            self._search(self._context.richest_first(generation.prices), effort=1 if first else 4)
        exact_from = _FIRST_EXACT_ROUND * (1 if generation.converged else 2)
        flow_applies = not self._context.timeline.hours.limited
        if flow_applies and self.rounds >= exact_from and self._open() and not self._context.over():
            # The general solver's modules take long to import, and most runs never get here.
            from .reduced_cost_fixing import close_gap, recombine

            if relaxation := generation.master.solve(self._turn()):
                recombine(generation, relaxation, self._cutoff(), self._turn())
            if self._open():
                # Each proof starts afresh, so its turns grow faster and less time goes to waste.
                close_gap(generation, self._cutoff(), self._turn(growth=2.8))
        self.rounds += 1

    def _dive(self, root: Relaxation | None) -> None:
        """Dive again and again, and let the search finish what each dive leaves."""
        generation, master, turn = self._generation, self._generation.master, self._turn()
        root_columns = len(master.columns)
        for _ in range(4**self.rounds):
            if root is None or turn.expired() or not self._open():
                return
            whole = dive(generation, root, self._cutoff(), self._random, turn)
            self._search(master.schedule(whole))
            if len(master.columns) > root_columns + _MOST_DIVE_COLUMNS:
                master.forget(root_columns)
            root = master.solve(turn)

    def _search(self, start: Schedule, effort: int = 1) -> None:
        context, prices, growth = self._context, self._generation.prices, 1.5**self.rounds
        if not self._open():
            return
        start = without_surplus(context.slots, start)
        steps = int(
            min(_STEPS_PER_CONTAINER * context.slots.containers.sum(), _MOST_STEPS) * growth
        )
        steps *= effort
        if self.fleet is None:
            trucks = context.best.trucks_bound
            # Most of a large fleet drives copies of the same few days, and can stay as it is.
            free = int((_FREE_TRUCKS + 2 * len(context.slots.containers)) * growth)
            frozen = max(min(trucks, len(start.length)) - free, 0)
            shrink_fleet(context, prices, start, trucks, steps, self._searches, frozen)
        else:
            cut_idling(context, prices, start, steps, self._searches)
        self._searches += 1

    def _open(self) -> bool:
        best = self._context.best
        return not (best.fleet_proven if self.fleet is None else best.co2_settled)

    def _cutoff(self) -> int:
        """Return the worst value worth looking for: a fleet at its bound, or any less idling."""
        return (
            self._context.best.trucks_bound if self.fleet is None else self._context.best.idle - 1
        )

    def _turn(self, growth: float = 2) -> Budget:
        budget = self._context.budget
        ends = monotonic() + _FIRST_TURN_S * growth**self.rounds
        return replace(budget, deadline=min(budget.deadline, ends))
