"""A priced search with a fixed fleet, as `lns` and `colgen` both use it."""

from collections.abc import Iterator

import numpy as np

from ....model import Slots
from ...interface import Budget
from ...kernels.batches import batches
from ...kernels.longest_path import Timeline, empty_menu
from ...kernels.prices import Prices
from ...kernels.rng import Stream
from ...kernels.routes import Routes, empty_trail, longest_route, routes_of, slots_of, stock_after
from .parameters import temper_for
from .steps import IDLE, LEFT, MOST_GAPS, STEPS, Gaps, State, take_steps

ANY_IDLE = 2**62


class Search:
    """Looks for whole plans with ``trucks`` trucks.

    Parameters
    ----------
    prices
        Those of a strong bound. If they charge for idling, the search minimises it.
    start
        Routes within the containers and quotas. Any beyond ``trucks`` are left out.
    attempt
        Picks how boldly to search, as no one way suits every instance.
    frozen
        How many of the first routes to leave as they are.
    """

    def __init__(
        self,
        slots: Slots,
        timeline: Timeline,
        prices: Prices,
        start: Routes,
        trucks: int,
        stream: Stream,
        attempt: int,
        frozen: int = 0,
    ) -> None:
        self._slots, self._timeline = slots, timeline
        containers = int(slots.containers.sum())
        self._temper = temper_for(slots, prices, attempt, 1 - frozen / trucks)
        length = np.zeros(trucks, np.int64)
        length[: len(start.length)] = start.length[:trucks]
        booked = slots_of(start)[: length.sum()]
        # Room for routes far longer than the average, without a row as long as the horizon each.
        self.routes = routes_of(
            booked, length, min(longest_route(slots), 8 * containers // trucks + 64)
        )
        width = self.routes.slot.shape[1]
        base = Prices(prices.order + self._temper.bonus, prices.gate.copy(), prices.per_idle_min)
        self._state = State(
            routes=self.routes,
            frozen=frozen,
            stock=stock_after(slots, booked),
            totals=np.array([0, containers - len(booked), slots.idle[booked].sum()], np.int64),
            gaps=Gaps(*np.zeros((5, MOST_GAPS), np.int64)),
            draft=Routes(np.zeros((MOST_GAPS, width), np.int64), np.zeros(MOST_GAPS, np.int64)),
            base=base,
            prices=base._replace(order=base.order.copy(), gate=base.gate.copy()),
            blocking=np.zeros_like(slots.quota),
            menu=empty_menu(timeline),
            trail=empty_trail(width),
            stream=stream,
        )

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return int(self._state.totals[STEPS])

    @property
    def left(self) -> int:
        """The containers that `routes` do not deliver."""
        return int(self._state.totals[LEFT])

    def plans(
        self, steps: int, budget: Budget, idle_to_beat: int = ANY_IDLE
    ) -> Iterator[Routes | None]:
        """Yield each whole plan that idles less than the last, and None between batches."""
        state, until = self._state, self.steps
        for batch in batches(steps, budget):
            until += batch
            while take_steps(self._slots, self._timeline, state, self._temper, until, idle_to_beat):
                idle_to_beat = int(state.totals[IDLE])
                yield self.routes
            yield None
