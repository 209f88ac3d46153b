"""What the rounds of both relaxations share: their goal, their time and their search.

Rounds on the master: its bound, dives, and at last the flow model.
"""

from dataclasses import replace
from time import monotonic

import numpy as np

from ...core.prices import Objective
from ...core.schedule import Schedule, within_capacity
from ...interface import Budget
from ...search.context import Context
from ...search.rounds import cut_cost, shrink_fleet
from ..lexicographic import Goal, plans_only
from .generation import Generation, dive, rounded_down
from .master import Relaxation

MOST_STARTS = 5_000_000
"""With more possible starts, no flow model is built."""

_FIRST_TURN_S = 0.3
_STEPS_PER_CONTAINER = 10
_MOST_STEPS = 60_000
_FREE_TRUCKS = 60
_MOST_DIVE_COLUMNS = 500
_FIRST_TOLERANCE = 0.01
_FIRST_EXACT_ROUND = 3


class BoundRounds:
    """Rounds of rising effort: for the fewest trucks, or with a ``fleet`` the least cost."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        self.fleet = fleet
        self.rounds = 0
        self._searches = 0
        self._context = context
        self._random = np.random.default_rng(context.budget.seed)

    def _goal(self) -> Goal:
        """Return what is worth looking for: a fleet at its bound, or any lower cost."""
        best = self._context.best
        if self.fleet is None:
            return Goal(best.trucks_bound, best.trucks_bound)
        return Goal(best.cost_bound, best.cost - 1, Objective(self.fleet, best.partial))

    def _turn(self, doublings: float) -> Budget:
        """Return the time for one step of a round."""
        budget = self._context.budget
        ends = monotonic() + _FIRST_TURN_S * 2**doublings
        return replace(budget, deadline=min(budget.deadline, ends))

    def _search(self, start: Schedule) -> None:
        """Let the search of `lns` make a plan of routes that are nearly one."""
        context = self._context
        growth = 1.5**self.rounds
        if context.over():
            return
        prices = context.best_prices(self.fleet)
        start = within_capacity(context.slots, start)
        steps = int(
            min(_STEPS_PER_CONTAINER * context.slots.containers.sum(), _MOST_STEPS) * growth
        )
        if self.fleet is None:
            trucks = max(context.best.trucks_bound, 1)
            # Most of a large fleet drives copies of the same few routes, and can stay as it is.
            free = int((_FREE_TRUCKS + 2 * len(context.slots.containers)) * growth)
            frozen = max(min(trucks, len(start.length)) - free, 0)
            shrink_fleet(context, prices, start, trucks, steps, self._searches, frozen)
        else:
            cut_cost(context, prices, start, steps, self._searches)
        self._searches += 1

    def _search_from_best(self) -> None:
        """Make use of a round in which the relaxation was not solved."""
        self._search(self._context.richest_first(self._context.best_prices(self.fleet)))

    def _close_gap(self, number: int) -> None:
        """Solve the flow model on the trips that can still be of use, as in round ``number``."""
        # The flow model's modules take long to import, and most runs never get here.
        from .flow_rounds import close_gap

        if not self._context.over() and self._context.slots.starts <= MOST_STARTS:
            # Each proof starts afresh, so its turns grow faster and less time goes to waste.
            close_gap(self._context, self._goal(), self._turn(1.5 * number))


class MasterRounds(BoundRounds):
    """For few orders and gates, and for drivers' hours, which only whole routes can keep."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        super().__init__(context, fleet)
        self._generation = Generation(context, fleet)

    def play_round(self) -> None:
        """Spend about twice as much as the last time. Rounding down the master is mostly enough."""
        generation = self._generation
        master = self._generation.master
        first = self.rounds == 0
        root = generation.converge(self._turn(self.rounds), _FIRST_TOLERANCE if first else 0.0)
        flow_applies = not self._context.timeline.hours.limited
        if root is None:
            self._search_from_best()
        elif first or not generation.converged:
            self._search(master.schedule(rounded_down(root, master)))
        else:
            if flow_applies:
                self._recombine(root)
            self._dive(root)
        if flow_applies and self.rounds >= _FIRST_EXACT_ROUND:
            self._close_gap(self.rounds - 1)
        self.rounds += 1

    def _dive(self, root: Relaxation | None) -> None:
        """Dive again and again, and let the search finish what each dive leaves."""
        generation = self._generation
        master = self._generation.master
        turn = self._turn(self.rounds)
        root_columns = len(master.columns)
        for _ in range(4**self.rounds):
            if root is None or turn.expired():
                return
            whole = dive(generation, root, self._goal().most, self._random, turn)
            self._search(master.schedule(whole))
            if len(master.columns) > root_columns + _MOST_DIVE_COLUMNS:
                master.forget(root_columns)
            root = master.solve(turn)

    def _recombine(self, relaxation: Relaxation) -> None:
        """Look for a plan among the trips of the master's optimum, in any sequence that fits.

        This network is a small part of the whole, so it proves nothing; but it often holds plans
        that need many trucks to change at once, which dives and the search both miss.
        """
        master = self._generation.master
        best = self._context.best
        if self._context.over():
            return
        # The flow model's modules take long to import, and most runs never get here.
        from ...programs.flow_network import build_network
        from ..flow import search_network

        _, slot, start = master.schedule((relaxation.trucks > 0).astype(np.int64)).trips()
        plan = None if self.fleet is None else best.schedule
        network = build_network(master.slots, (slot, start), plan)
        search_network(network, self._goal(), self._turn(self.rounds + 1), plans_only(best))
