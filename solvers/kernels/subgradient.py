"""Find prices that prove a strong bound, by subgradient steps and with no linear program.

Each step finds the best route and imagines that the whole fleet drives it. Orders that would be
left over get dearer, and so do gates that would overflow.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.prices import Floats, Prices
from ..core.schedule import Schedule, empty_schedule
from ..interface import Budget
from .batches import batches
from .jit import inner, kernel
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


class Subgradient:
    """Prices that bound the trucks, or with a ``fleet`` the idle minutes.

    Attributes
    ----------
    prices
        The best so far.
    recent
        The last routes, a mix of which comes close to a plan.
    """

    def __init__(self, slots: Slots, timeline: Timeline, fleet: int | None) -> None:
        self._slots, self._timeline, self._fleet = slots, timeline, fleet or 0
        self._tools = pricing_for(slots, timeline), unlimited(slots)
        order, gate = np.zeros(len(slots.containers)), np.zeros(len(slots.quota))
        order[slots.order] = slots.idle if fleet else slots.duration
        self.prices = Prices(order, gate, 1.0 if fleet else 0.0)
        self._unit = self.prices.per_container(slots)
        self._steps = (
            int(
                min(
                    _STEPS_PER_PRICE * (len(order) + len(gate)),
                    _MOST_WORK / pricing_work(slots, timeline),
                )
            )
            + 1
        )
        self._sizes = 0.15, 1e-3

        kept = min(self._steps // 3, _MOST_RECENT_TRIPS // timeline.most_trips) + 1
        self.recent = empty_schedule(kept, timeline.most_trips)
        # A price that few routes touch hears from them rarely, so it takes longer steps.
        trucks = fleet or max(
            order @ slots.containers / (timeline.end - slots.first_start.min()), 1
        )
        self._state = _State(
            now=self.prices.copy(),
            best=self.prices,
            bound=np.zeros(1),
            order_use=np.zeros_like(order),
            gate_use=np.zeros_like(gate),
            order_pace=(slots.containers / trucks + 0.02) ** -0.75,
            gate_pace=(slots.quota / trucks + 0.02) ** -0.75,
            size=np.zeros(1),
            recent=self.recent,
            steps_done=np.zeros(1, np.int64),
        )

    @property
    def bound(self) -> float:
        """What `prices` prove."""
        return float(self._state.bound[0])

    def climb(self, budget: Budget) -> None:
        """Take ever smaller steps. Each call takes twice as many as the last, and finer ones."""
        first, last = self._sizes
        self._state.size[0] = first * self._unit
        decay = (last / first) ** (1 / self._steps)
        for steps in batches(self._steps, budget):
            _climb(
                self._slots, self._timeline, *self._tools, self._state, self._fleet, steps, decay
            )
        self._steps *= 2
        self._sizes = max(first / 2, 0.01), max(last / 4, 1e-5)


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
    prices, size, share = state.now, state.size[0], 1 / trucks
    for order in range(len(prices.order)):
        short = slots.containers[order] * share - state.order_use[order]
        prices.order[order] = max(prices.order[order] + size * short * state.order_pace[order], 0.0)
        state.order_use[order] = _faded(state.order_use[order])
    for gate in range(len(prices.gate)):
        over = state.gate_use[gate] - slots.quota[gate] * share
        prices.gate[gate] = max(prices.gate[gate] + size * over * state.gate_pace[gate], 0.0)
        state.gate_use[gate] = _faded(state.gate_use[gate])


@inner
def _faded(use: float) -> float:
    # Without the cut, an unused gate fades into subnormal numbers, which are very slow.
    return use * _MEMORY if use > 1e-9 else 0.0
