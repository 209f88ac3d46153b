"""The steps of the search: ruin a span of a few routes, and recreate it by price."""

from typing import NamedTuple

import numpy as np

from ....model.slots import Ints, Slots
from ...core.incumbent import NO_PLAN
from ...core.prices import Floats, Prices
from ...kernels.jit import inner, kernel
from ...kernels.longest_path import AFTER_BREAK, value_minutes
from ...kernels.pricing import set_gains
from ...kernels.rng import below, uniform
from ...kernels.route_search import SearchStack, extend_route
from ...kernels.ruin_and_recreate import (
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
)
from ...kernels.timeline import Timeline
from .parameters import SearchParameters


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
    plan, stream = state.plan, state.plan.stream
    while _cost(state) >= to_beat:
        if state.steps[0] >= until:
            return False
        state.steps[0] += 1
        middle, reach = pick_minute(plan, slots), int(uniform(stream) * parameters.span / 2)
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
    plan, least = state.plan, np.inf
    for _ in range(tournament):
        truck = state.frozen + below(plan.stream, len(plan.schedule.length) - state.frozen)
        earned = 0.0
        for slot in plan.schedule.slot[truck][: plan.schedule.length[truck]]:
            earned += float(state.gains[slot])
        for taken in plan.holes.truck[1:count]:
            earned = np.inf if taken == truck else earned
        if earned < least:
            plan.holes.truck[0], least = truck, earned


@inner
def _cost(state: State) -> int:
    left, idle = state.plan.totals[LEFT], state.plan.totals[IDLE]
    return left if state.partial else NO_PLAN if left else idle


@inner
def _repair(
    slots: Slots, timeline: Timeline, state: State, parameters: SearchParameters, hole: int
) -> float:
    """Fill a hole with the trips that earn most at slightly noisy prices; return their gain."""
    plan, candidates, room = state.plan, state.plan.candidates, room_in(state.plan, hole)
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
    prices, base, (left, room) = state.prices, state.base, state.plan.residual
    fade, rise, first_slot = parameters.fade, parameters.rise, state.plan.pending.first_slot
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
