"""How boldly the search moves. No one way suits every instance, so attempts take turns.

A priced search with a fixed fleet, as `lns` and `colgen` both use it.

The steps of the search: ruin a span of a few routes, and recreate it by price.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model import Slots
from ...model.slots import Ints
from ..core.incumbent import NO_PLAN
from ..core.prices import Floats, Prices
from ..core.schedule import Schedule
from ..kernels.jit import batches, inner, kernel
from ..kernels.longest_path import (
    AFTER_BREAK,
    SearchStack,
    empty_stack,
    extend_route,
    value_minutes,
)
from ..kernels.pricing import set_gains
from ..kernels.rng import below, uniform
from ..kernels.ruin_and_recreate import (
    IDLE,
    LEFT,
    WorkingPlan,
    book_repair,
    commit,
    offer_hole,
    pick_minute,
    pick_trucks,
    room_in,
    ruin,
    undo,
    working_plan,
)
from ..kernels.timeline import Timeline
from .context import Context


class SearchParameters(NamedTuple):
    """The settings of a search. The tables give minutes and prices relative to an average trip's.

    Attributes
    ----------
    holes, span
        The most trucks and minutes that one step empties.
    noise, temperature
        In prices: what blurs each gain in a repair, and the loss that annealing tends to accept.
    bonus
        Added to every price, so that a container that the bound ignores is still worth delivering.
    rise, fade, every
        Every so many steps, prices rise for what is left over, and give up a share of past rises.
    retries
        How often a repair may go back on a choice.
    tail_swap
        The chance that the trucks also swap the rest of their routes.
    tournament
        The first truck is the one that earns least of so many, since it has the most to gain.
        That does not help against idling, where it is left out.
    """

    holes: int = 2
    span: float = 12.0
    noise: float = 0.002
    temperature: float = 0.005
    bonus: float = 0.02
    rise: float = 0.002
    fade: float = 0.0005
    every: int = 10
    retries: int = 40
    tail_swap: float = 0.7
    tournament: int = 4


_FOR_TRUCKS = (
    SearchParameters(rise=0.003, retries=20),
    SearchParameters(noise=0.001, temperature=0.002, rise=0.0005),
    SearchParameters(noise=0.001, temperature=0.003, bonus=0.01, rise=0.001, fade=0.01),
    SearchParameters(holes=3, noise=0.01, temperature=0.01, bonus=0.1, fade=0.002),
    SearchParameters(noise=0.001, temperature=0.004, bonus=0.01, rise=0.0002, fade=0.0001),
    SearchParameters(noise=0.0005, temperature=0.001, rise=0.0005, span=20.0),
    SearchParameters(holes=3, span=6.0, temperature=0.01, rise=0.001, fade=0.002),
)
_FOR_IDLING = (
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.1, rise=0.0005, fade=0.002, span=25.0),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.1, rise=0.0005, fade=0.005, span=6.0),
    SearchParameters(noise=0.005, temperature=0.01, bonus=0.5, rise=0.0005, fade=0.005, holes=3),
)


def parameters_for(
    slots: Slots, prices: Prices, attempt: int, share_in_play: float
) -> SearchParameters:
    """Return the parameters of an attempt, in the instance's own minutes and prices."""
    containers = int(slots.containers.sum())
    if prices.per_idle_min:
        table = _FOR_IDLING
        unit = float(slots.idle.mean())
    else:
        table = _FOR_TRUCKS
        unit = prices.per_container(slots) or 1.0
    chosen = table[attempt % len(table)]
    return chosen._replace(
        tournament=0 if prices.per_idle_min else chosen.tournament,
        span=chosen.span * float(slots.duration.mean()),
        noise=chosen.noise * unit,
        temperature=chosen.temperature * unit,
        bonus=chosen.bonus * unit,
        rise=chosen.rise * unit,
        # A larger fleet needs more steps to answer a change in price.
        every=chosen.every + int(containers * share_in_play / 100),
    )


class Search:
    """Looks for plans with ``trucks`` trucks.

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
        context: Context,
        prices: Prices,
        start: Schedule,
        trucks: int,
        attempt: int,
        frozen: int = 0,
    ) -> None:
        self._context = context
        slots = context.slots
        self._parameters = parameters_for(slots, prices, attempt, 1 - frozen / trucks)
        plan = working_plan(slots, context.timeline, start, trucks, context.stream)
        base = prices._replace(order=prices.order + self._parameters.bonus)
        self.schedule = plan.schedule
        self._state = State(
            plan=plan,
            frozen=frozen,
            partial=context.best.partial,
            steps=np.zeros(1, np.int64),
            base=base.copy(),
            prices=base.copy(),
            gains=base.gains(slots),
            blocking=np.zeros_like(slots.quota),
            stack=empty_stack(plan.schedule.slot.shape[1]),
        )

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return int(self._state.steps[0])

    @property
    def left(self) -> int:
        """The containers that `schedule` does not deliver."""
        return int(self._state.plan.totals[LEFT])

    def run(self, steps: int, to_beat: int = NO_PLAN) -> Iterator[bool]:
        """Offer each plan that costs less than the last, and yield True after it.

        Between batches of steps, yield False. The steps count against the context's.
        """
        context = self._context
        state = self._state
        until = self.steps
        arguments = context.slots, context.timeline, state, self._parameters
        steps_left = context.steps_left + self.steps
        for batch in batches(min(steps, context.steps_left), context.budget):
            until += batch
            while found := take_steps(*arguments, until, to_beat):
                context.steps_left = steps_left - self.steps
                to_beat = int(state.plan.totals[LEFT if state.partial else IDLE])
                context.offer(self.schedule)
                yield found
            context.steps_left = steps_left - self.steps
            context.best.report_if_due()
            yield found


class State(NamedTuple):
    """A search in progress.

    Attributes
    ----------
    frozen
        The first so many trucks are never changed.
    partial
        Whether the cost is the containers left over, and not the idle minutes of a whole plan.
    steps
        One number: how many have been taken.
    base, prices, gains
        The prices of the bound, those in force, and what they make a trip earn in each slot.
    """

    plan: WorkingPlan
    frozen: int
    partial: bool
    steps: Ints
    base: Prices
    prices: Prices
    gains: Floats
    blocking: Ints
    stack: SearchStack


@kernel
def take_steps(
    slots: Slots,
    timeline: Timeline,
    state: State,
    parameters: SearchParameters,
    until: int,
    to_beat: int,
) -> bool:
    """Step until the count is ``until``. Return True as soon as the cost is beaten."""
    plan = state.plan
    stream = state.plan.stream
    while _cost(state) >= to_beat:
        if state.steps[0] >= until:
            return False
        state.steps[0] += 1
        middle = pick_minute(plan, slots)
        reach = int(uniform(stream) * parameters.span / 2)
        count = pick_trucks(plan, 1 + below(stream, parameters.holes), state.frozen)
        _prefer_a_poor_truck(state, count, parameters.tournament)
        swap_tails = uniform(stream) < parameters.tail_swap
        change = -ruin(plan, slots, timeline, state.gains, count, swap_tails, middle, reach)
        for hole in range(count):
            change += _repair(slots, timeline, state, parameters, hole)
        if change >= parameters.temperature * np.log(1 - uniform(stream)):
            commit(plan, count)
        else:
            undo(plan, slots, state.gains, count)
        if state.steps[0] % parameters.every == 0:
            _reprice(slots, state, parameters)
    return True


@inner
def _prefer_a_poor_truck(state: State, count: int, tournament: int) -> None:
    """Draw the first hole's truck again, as the one of a few whose route earns least."""
    plan = state.plan
    least = np.inf
    for _ in range(tournament):
        truck = state.frozen + below(plan.stream, len(plan.schedule.length) - state.frozen)
        earned = 0.0
        for slot in plan.schedule.slot[truck][: plan.schedule.length[truck]]:
            earned += float(state.gains[slot])
        for taken in plan.holes.truck[1:count]:
            earned = np.inf if taken == truck else earned
        if earned < least:
            plan.holes.truck[0] = truck
            least = earned


@inner
def _cost(state: State) -> int:
    left = state.plan.totals[LEFT]
    idle = state.plan.totals[IDLE]
    return left if state.partial else NO_PLAN if left else idle


@inner
def _repair(
    slots: Slots, timeline: Timeline, state: State, parameters: SearchParameters, hole: int
) -> float:
    """Fill a hole with the trips that earn most at slightly noisy prices; return their gain."""
    plan = state.plan
    candidates = state.plan.candidates
    room = room_in(state.plan, hole)
    window = offer_hole(plan, slots, timeline, state.gains, hole)
    for entry in range(candidates.layer_end[AFTER_BREAK]):
        candidates.gain[entry] += parameters.noise * uniform(plan.stream)
    value_minutes(candidates, window)
    extend_route(
        plan.holes.draft, hole, room, candidates, slots, plan.residual, state.stack, window,
        parameters.retries,
    )  # fmt: skip
    return book_repair(plan, slots, state.gains, hole) if room >= 0 else -np.inf


@inner
def _reprice(slots: Slots, state: State, parameters: SearchParameters) -> None:
    """Make orders with containers left dearer, and toll the full gates that are in their way."""
    prices = state.prices
    base = state.base
    left, room = state.plan.residual
    fade = parameters.fade
    rise = parameters.rise
    first_slot = state.plan.pending.first_slot
    for order in range(len(prices.order)):
        prices.order[order] += fade * (base.order[order] - prices.order[order])
        if left[order] and not (state.partial and prices.order[order] > 1 + parameters.bonus):
            prices.order[order] += rise
            for gate in slots.gate[first_slot[order] : first_slot[order + 1]]:
                state.blocking[gate] = room[gate] == 0
    for gate in range(len(prices.gate)):
        # The tiny term keeps a fading toll out of the subnormal numbers, which are very slow.
        prices.gate[gate] += fade * (base.gate[gate] + 1e-12 - prices.gate[gate])
        prices.gate[gate] += rise * state.blocking[gate]
        state.blocking[gate] = 0
    set_gains(state.gains, prices, slots)
