"""Find prices that prove a strong bound, by subgradient steps and with no linear program.

Each step finds the best route and imagines that the whole fleet drives it; on a roster, the trucks
that earn most each drive their own. Orders that would be left over get dearer, and so do gates that
would overflow.

The steps come in *phases*. Within one they shrink, and each has twice the steps of the one before.
Phase 1 is sized by the instance. Where it would take long, one or two short phases, numbered 0 and
−1, come before it, so that a search has prices to start with.
"""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..core.objective import Objective
from ..core.prices import Floats, Prices
from ..core.schedule import Schedule, empty_schedule
from ..interface import Budget
from .jit import batches, inner, kernel
from .pricing import (
    Pricing,
    bound_from,
    price_routes,
    pricing_for,
    pricing_work,
    set_gains,
)
from .residual import Residual, unlimited
from .timeline import Timeline

# One route says little about a fleet, so steps follow a fading average of the recent ones.
_MEMORY = 0.7
_LEAST_STEP = 1e-5
_FINE_STEP = 3e-4  # From good prices, for each step that a phase has per price.
_STEPS_PER_PRICE = 10
_MOST_WORK = 2e9  # Steps of pricing in the first phase: about a second.
_WORK_FOR_A_SHORT_PHASE = 5e7, 3e8
_WORK_FOR_FINE_STEPS = 5e8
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
    written: Ints
    highest_prices: Floats
    pressure: Floats
    routes: Schedule
    credit: Floats


class Phase(NamedTuple):
    """Where the steps stand after a phase.

    Attributes
    ----------
    number
        That of the phase.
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
    """Moves prices toward those that prove the best bound on the ``objective``.

    Attributes
    ----------
    last
        The last phase. It is replaced and never changed, so any thread may read it.
    """

    def __init__(self, slots: CostedSlots, timeline: Timeline, objective: Objective) -> None:
        self._slots = slots
        self._timeline = timeline
        self._objective = objective
        self._tools = pricing_for(slots, timeline), unlimited(slots)
        prices = first_prices(slots, objective)
        self._unit = prices.per_container(slots)
        self._largest_step = 1.0
        work = phase_work(slots, timeline)
        self._steps = max(int(work / pricing_work(slots, timeline)), 1)
        short_phases = bisect(_WORK_FOR_A_SHORT_PHASE, work)
        self.last = Phase(-short_phases, 0.0, prices, empty_schedule(0, 0))

        # A price that few routes touch hears from them rarely, so it takes longer steps.
        span_min = timeline.end - slots.first_start.min()
        trucks = objective.fleet
        if objective.counts_trucks:
            trucks = max(prices.order @ slots.containers / span_min, 1)
        self._patterns = len(slots.roster.patterns)
        kept = min(self._patterns * self._steps // 3, _MOST_RECENT_TRIPS // timeline.most_trips) + 1
        self._state = _State(
            now=prices.copy(),
            best=prices.copy(),
            bound=np.zeros(1),
            order_use=np.zeros_like(prices.order),
            gate_use=np.zeros_like(prices.gate),
            order_pace=(slots.containers / trucks + 0.02) ** -0.75,
            gate_pace=(slots.quota / trucks + 0.02) ** -0.75,
            size=np.zeros(1),
            recent=empty_schedule(kept, timeline.most_trips),
            written=np.zeros(1, np.int64),
            highest_prices=_first_highest_prices(slots, prices),
            pressure=np.zeros(len(slots.classes.may_stay)),
            routes=empty_schedule(len(slots.roster.patterns), timeline.most_trips),
            credit=np.zeros(len(slots.roster.trucks)),
        )

    def begin_from(self, prices: Prices) -> Phase:
        """Take the first step from ``prices`` that are good already.

        Where phases are slow, all steps stay small, so as not to lose those prices. Elsewhere they
        keep their full size, which soon gives better prices, and better routes to search from.
        """
        state = self._state
        state.now.order[:] = prices.order
        state.now.gate[:] = prices.gate
        self._unit = prices.per_container(self._slots)
        if phase_work(self._slots, self._timeline) >= _WORK_FOR_FINE_STEPS:
            steps_per_price = self._steps / (len(prices.order) + len(prices.gate))
            self._largest_step = _FINE_STEP * max(steps_per_price, 1)
        _take_steps(self._slots, self._timeline, *self._tools, state, self._objective, 1, 1.0)
        self.last = self.last._replace(bound=float(state.bound[0]), prices=prices)
        return self.last

    def run_phase(self, budget: Budget) -> Phase:
        """Run the next phase, or as much of it as the budget allows."""
        state = self._state
        number = self.last.number + 1
        steps = int(self._steps * effort_of(number)) + 1
        longer = max(number - 1, 0)
        first = min(max(0.15 / 2**longer, 0.01), self._largest_step)
        last = max(min(1e-3, self._largest_step / 10) / 4 ** (number - 1), _LEAST_STEP)
        state.size[0] = first * self._unit
        decay = (last / first) ** (1 / steps)
        tables = self._slots, self._timeline, *self._tools
        for batch in batches(steps, budget):
            _take_steps(*tables, state, self._objective, batch, decay)
        kept = len(state.recent.length)
        count = min(self._patterns * steps // 3 + 1, kept, state.written[0])
        newest = (state.written[0] - 1 - np.arange(count)) % kept
        routes = state.recent.rows(newest)
        self.last = Phase(number, float(state.bound[0]), state.best.copy(), routes)
        return self.last


def first_prices(slots: CostedSlots, objective: Objective) -> Prices:
    """Return where the steps begin: each order is worth what one of its trips adds."""
    order = np.zeros(len(slots.containers))
    order[slots.order] = slots.work if objective.counts_trucks else slots.cost
    if objective.partial:
        order[:] = 1
    return Prices(order, np.zeros(len(slots.quota)), objective.cost_weight).capped(slots)


def _first_highest_prices(slots: CostedSlots, prices: Prices) -> Floats:
    """Where only some containers of a class may stay, the steps move its highest price too."""
    highest = slots.highest_prices
    return np.where(slots.classes.may_stay > 0, np.minimum(highest, prices.order.max()), highest)


def phase_work(slots: CostedSlots, timeline: Timeline) -> float:
    """Return the steps of pricing in the first phase of full length."""
    prices = len(slots.containers) + len(slots.quota)
    return min(_STEPS_PER_PRICE * prices * pricing_work(slots, timeline), _MOST_WORK)


def effort_of(phase: int) -> float:
    """Return the steps of the phase with this number, as a multiple of those of number 1."""
    return 2.0 ** (phase - 1) if phase > 0 else 4.0 ** (phase - 1)


@kernel
def _take_steps(
    slots: CostedSlots,
    timeline: Timeline,
    pricing: Pricing,
    residual: Residual,
    state: _State,
    objective: Objective,
    steps: int,
    decay: float,
) -> None:
    for _ in range(steps):
        set_gains(pricing.gains, state.now, slots)
        price_routes(state.routes, 0, pricing, pricing.shifts, slots, timeline, residual, 1, 0)
        bound = bound_from(state.now, slots, pricing, objective)
        if bound > state.bound[0]:
            state.bound[0] = bound
            _copy(state.now.order, state.best.order)
            _copy(state.now.gate, state.best.gate)
        _drive(slots, state, pricing.trucks)
        trucks = max(state.bound[0], 1e-3) if objective.counts_trucks else objective.fleet
        _move(slots, state, trucks)
        state.size[0] *= decay


@inner
def _drive(slots: CostedSlots, state: _State, trucks: Floats) -> None:
    """Count what the routes use with so many ``trucks`` by pattern, and keep them in proportion."""
    routes = state.routes
    recent = state.recent
    fleet = 0.0
    for count in trucks:
        fleet += count
    for row in range(len(routes.length)):
        pattern = routes.pattern[row]
        share = trucks[pattern] / fleet
        for slot in routes.slot[row][: routes.length[row]]:
            state.order_use[slots.order[slot]] += share * (1 - _MEMORY)
            state.gate_use[slots.gate[slot]] += share * (1 - _MEMORY)
        state.credit[pattern] += share * len(routes.length)
        while state.credit[pattern] >= 1:
            state.credit[pattern] -= 1
            kept = state.written[0] % len(recent.length)
            state.written[0] += 1
            recent.length[kept] = routes.length[row]
            recent.pattern[kept] = pattern
            for trip in range(routes.length[row]):
                recent.slot[kept, trip] = routes.slot[row, trip]
                recent.start[kept, trip] = routes.start[row, trip]


@inner
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def _move(slots: CostedSlots, state: _State, trucks: float) -> None:
    prices = state.now
    size = state.size[0]
    share = 1 / trucks
    classes = slots.classes
    highest = state.highest_prices
    for number in range(len(highest)):
        may_stay = classes.may_stay[number] * share
        if may_stay:
            rise = size * (state.pressure[number] - may_stay) * (may_stay + 0.02) ** -0.75
            highest[number] = max(highest[number] + min(rise, size), 0.0)
        state.pressure[number] = 0.0
    for order in range(len(prices.order)):
        short = slots.containers[order] * share - state.order_use[order]
        price = prices.order[order] + size * short * state.order_pace[order]
        number = classes.of_order[order]
        if price >= highest[number]:
            state.pressure[number] += short
        prices.order[order] = min(max(price, 0.0), highest[number])
        state.order_use[order] = _faded(state.order_use[order])
    for gate in range(len(prices.gate)):
        over = state.gate_use[gate] - slots.quota[gate] * share
        prices.gate[gate] = max(prices.gate[gate] + size * over * state.gate_pace[gate], 0.0)
        state.gate_use[gate] = _faded(state.gate_use[gate])


@inner
def _faded(use: float) -> float:
    # Without the cut, an unused gate fades into subnormal numbers, which are very slow.
    return use * _MEMORY if use > 1e-9 else 0.0
