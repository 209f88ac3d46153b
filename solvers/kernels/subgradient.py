"""Find prices that prove a strong bound, by subgradient steps and with no linear program.

Each step finds the best route and imagines that the whole fleet drives it. Orders that would be
left over get dearer, and so do gates that would overflow.
"""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.prices import Floats, Objective, Prices
from ..core.schedule import Schedule, empty_schedule
from ..interface import Budget
from .jit import batches, inner, kernel
from .pricing import (
    Pricing,
    best_earnings,
    best_route,
    bound_from,
    pricing_for,
    pricing_work,
    set_gains,
)
from .residual import Residual, unlimited
from .timeline import Timeline

# One route says little about a fleet, so steps follow a fading average of the recent ones.
_MEMORY = 0.7
_STEPS_PER_PRICE = 10
_MOST_WORK = 2e9  # Steps of pricing in the first climb: about a second.
_WORK_FOR_A_SHORT_CLIMB = 5e7, 3e8
_MOST_RECENT_TRIPS = 200_000


class _State(NamedTuple):
    now: Prices
    best: Prices
    bound: Floats
    order_use: Floats
    gate_use: Floats
    recent: Schedule
    size: Floats
    order_pace: Floats
    gate_pace: Floats
    steps_done: Ints
    highest_price: float


class Climb(NamedTuple):
    """Where the steps stand after a climb.

    Attributes
    ----------
    number
        How many climbs have led here, counted from 1 for the first of full length.
    bound, prices
        The best so far.
    routes
        The last ones, newest first. A mix of them comes close to a plan.
    """

    number: int
    bound: float
    prices: Prices
    routes: Schedule


class Subgradient:
    """Climbs toward prices that prove a bound on the ``objective``.

    Each climb takes ever smaller steps, and more of them than the climb before. Where the first
    would take long, short ones come before it, so that a search has prices to start with.

    Attributes
    ----------
    last
        The last climb. It is replaced and never changed, so any thread may read it.
    """

    def __init__(self, slots: Slots, timeline: Timeline, objective: Objective) -> None:
        fleet = objective.fleet
        self._slots = slots
        self._timeline = timeline
        self._fleet = fleet or 0
        self._tools = pricing_for(slots, timeline), unlimited(slots)
        order = np.zeros(len(slots.containers))
        gate = np.zeros(len(slots.quota))
        order[slots.order] = slots.idle if fleet else slots.duration
        if objective.partial:
            order[:] = 1
        prices = Prices(order, gate, objective.per_idle_min)
        self._unit = prices.per_container(slots)
        work = climb_work(slots, timeline)
        self._steps = max(int(work / pricing_work(slots, timeline)), 1)
        short_climbs = bisect(_WORK_FOR_A_SHORT_CLIMB, work)
        self.last = Climb(-short_climbs, 0.0, prices, empty_schedule(0, 0))

        # A price that few routes touch hears from them rarely, so it takes longer steps.
        span_min = timeline.end - slots.first_start.min()
        trucks = fleet or max(order @ slots.containers / span_min, 1)
        kept = min(self._steps // 3, _MOST_RECENT_TRIPS // timeline.most_trips) + 1
        self._state = _State(
            now=prices.copy(),
            best=prices.copy(),
            bound=np.zeros(1),
            order_use=np.zeros_like(order),
            gate_use=np.zeros_like(gate),
            order_pace=(slots.containers / trucks + 0.02) ** -0.75,
            gate_pace=(slots.quota / trucks + 0.02) ** -0.75,
            size=np.zeros(1),
            recent=empty_schedule(kept, timeline.most_trips),
            steps_done=np.zeros(1, np.int64),
            highest_price=objective.per_left_over,
        )

    def climb(self, budget: Budget) -> Climb:
        """Make the next climb, or as much of it as the budget allows."""
        state = self._state
        number = self.last.number + 1
        steps = int(self._steps * effort_of(number)) + 1
        longer = max(number - 1, 0)
        first = max(0.15 / 2**longer, 0.01)
        last = max(1e-3 / 4 ** (number - 1), 1e-5)
        state.size[0] = first * self._unit
        decay = (last / first) ** (1 / steps)
        tables = self._slots, self._timeline, *self._tools
        for batch in batches(steps, budget):
            _climb(*tables, state, self._fleet, batch, decay)
        kept = len(state.recent.length)
        newest = (state.steps_done[0] - 1 - np.arange(min(steps // 3 + 1, kept))) % kept
        self.last = Climb(
            number, float(state.bound[0]), state.best.copy(), state.recent.rows(newest)
        )
        return self.last


def climb_work(slots: Slots, timeline: Timeline) -> float:
    """Return the steps of pricing in the first climb of full length."""
    prices = len(slots.containers) + len(slots.quota)
    return min(_STEPS_PER_PRICE * prices * pricing_work(slots, timeline), _MOST_WORK)


def effort_of(climb: int) -> float:
    """Return the steps of the climb with this number, as a multiple of those of number 1."""
    return 2.0 ** (climb - 1) if climb > 0 else 4.0 ** (climb - 1)


@kernel
def _climb(
    slots: Slots,
    timeline: Timeline,
    pricing: Pricing,
    residual: Residual,
    state: _State,
    fleet: int,
    steps: int,
    decay: float,
) -> None:
    for _ in range(steps):
        set_gains(pricing.gains, state.now, slots)
        earnings = best_earnings(pricing, slots, timeline, residual)
        bound = bound_from(state.now, slots, earnings, fleet)
        if bound > state.bound[0]:
            state.bound[0] = bound
            _copy(state.now.order, state.best.order)
            _copy(state.now.gate, state.best.gate)
        row = state.steps_done[0] % len(state.recent.length)
        state.steps_done[0] += 1
        first_shift = pricing.shifts.begin[0]
        best_route(state.recent, row, pricing, slots, timeline, residual, first_shift, 0)
        for slot in state.recent.slot[row][: state.recent.length[row]]:
            state.order_use[slots.order[slot]] += 1 - _MEMORY
            state.gate_use[slots.gate[slot]] += 1 - _MEMORY
        _move(slots, state, fleet if fleet else max(state.bound[0], 1e-3))
        state.size[0] *= decay


@inner
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def _move(slots: Slots, state: _State, trucks: float) -> None:
    prices = state.now
    size = state.size[0]
    share = 1 / trucks
    for order in range(len(prices.order)):
        short = slots.containers[order] * share - state.order_use[order]
        price = prices.order[order] + size * short * state.order_pace[order]
        prices.order[order] = min(max(price, 0.0), state.highest_price)
        state.order_use[order] = _faded(state.order_use[order])
    for gate in range(len(prices.gate)):
        over = state.gate_use[gate] - slots.quota[gate] * share
        prices.gate[gate] = max(prices.gate[gate] + size * over * state.gate_pace[gate], 0.0)
        state.gate_use[gate] = _faded(state.gate_use[gate])


@inner
def _faded(use: float) -> float:
    # Without the cut, an unused gate fades into subnormal numbers, which are very slow.
    return use * _MEMORY if use > 1e-9 else 0.0
