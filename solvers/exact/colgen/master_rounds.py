"""Rounds on the master: its bound, dives, and at last the flow model."""

import numpy as np

from ...heuristics.lns.context import Context
from ..lexicographic import plans_only
from .bound_rounds import BoundRounds
from .dive import dive, rounded_down
from .generation import Generation
from .master import Relaxation

_MOST_DIVE_COLUMNS = 500
_FIRST_TOLERANCE = 0.01
_FIRST_EXACT_ROUND = 3


class MasterRounds(BoundRounds):
    """For few orders and gates, and for drivers' hours, which only whole routes can keep."""

    def __init__(self, context: Context, fleet: int | None) -> None:
        super().__init__(context, fleet)
        self._generation = Generation(context, fleet)

    def play_round(self) -> None:
        """Spend about twice as much as the last time. Rounding down the master is mostly enough."""
        generation, master, first = self._generation, self._generation.master, self.rounds == 0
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
        generation, master, turn = (
            self._generation,
            self._generation.master,
            self._turn(self.rounds),
        )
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
        master, best = self._generation.master, self._context.best
        if self._context.over():
            return
        # The flow model's modules take long to import, and most runs never get here.
        from ..flow.network import build_network
        from ..flow.solver import search_network

        _, slot, start = master.schedule((relaxation.trucks > 0).astype(np.int64)).trips()
        plan = None if self.fleet is None else best.schedule
        network = build_network(master.slots, (slot, start), plan)
        search_network(network, self._goal(), self._turn(self.rounds + 1), plans_only(best))
