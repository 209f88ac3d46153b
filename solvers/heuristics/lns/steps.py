"""Ruin and rebuild: empty a stretch of a few trucks' days, and refill it by price."""

from typing import NamedTuple

import numpy as np

from ....model.slots import Ints, Slots
from ...kernels.jit import inner, kernel
from ...kernels.longest_path import Menu, Timeline, offer, value_minutes
from ...kernels.prices import Prices, gain_of
from ...kernels.rng import Stream, below, uniform
from ...kernels.routes import Routes, Stock, Trail, best_route, in_stock, take
from .parameters import Temper

MOST_GAPS = 3
STEPS, LEFT, IDLE = range(3)


class Gaps(NamedTuple):
    """Per emptied truck: its trips ``head`` to ``tail`` left the minutes ``begin`` to ``end``."""

    truck: Ints
    head: Ints
    tail: Ints
    begin: Ints
    end: Ints


class State(NamedTuple):
    """A fixed fleet that may leave containers undelivered.

    Attributes
    ----------
    frozen
        The first so many trucks are never changed.
    totals
        Indexed by STEPS, LEFT and IDLE.
    draft
        A route per gap, until the step is accepted.
    base, prices
        The prices of the bound, and those in force.
    """

    routes: Routes
    frozen: int
    stock: Stock
    totals: Ints
    gaps: Gaps
    draft: Routes
    base: Prices
    prices: Prices
    blocking: Ints
    menu: Menu
    trail: Trail
    stream: Stream


@kernel
def take_steps(
    slots: Slots, timeline: Timeline, state: State, temper: Temper, until: int, idle_to_beat: int
) -> bool:
    """Step until the count is ``until``. Return True as soon as a whole plan beats the idling."""
    totals = state.totals
    while totals[LEFT] or totals[IDLE] >= idle_to_beat:
        if totals[STEPS] >= until:
            return False
        totals[STEPS] += 1
        count = _ruin(slots, timeline, state, temper)
        turn = int(uniform(state.stream) < temper.crossing)
        change = 0.0
        for gap in range(count):
            change -= _book_old(slots, state, gap, -1)
        for gap in range(count):
            change += _refill(slots, timeline, state, temper, gap, (gap + turn) % count)
        if change >= temper.heat * np.log(1 - uniform(state.stream)):
            _accept(state, count, turn)
        else:
            for gap in range(count):
                _book_new(slots, state, gap, -1)
                _book_old(slots, state, gap, 1)
        if totals[STEPS] % temper.every == 0:
            _reprice(slots, state, temper)
    return True


@inner
def _ruin(slots: Slots, timeline: Timeline, state: State, temper: Temper) -> int:
    """Choose a stretch of time and a few trucks, mark a gap in each, and return how many."""
    stream, free = state.stream, len(state.routes.length) - state.frozen
    slot = below(stream, len(slots.order))
    reach = slots.last_start[slot] - slots.first_start[slot] + slots.duration[slot]
    middle = slots.first_start[slot] + below(stream, reach)
    half = int(uniform(stream) * temper.stretch / 2)
    count, gap = min(1 + below(stream, temper.gaps), free), 0
    while gap < count:
        truck = state.frozen + below(stream, free)
        fresh = True
        for earlier in range(gap):
            fresh &= state.gaps.truck[earlier] != truck
        if fresh:
            _mark_gap(slots, timeline, state, gap, truck, middle - half, middle + half)
            gap += 1
    return count


@inner
def _mark_gap(
    slots: Slots, timeline: Timeline, state: State, gap: int, truck: int, opens: int, closes: int
) -> None:
    """Push the truck's trips as early and as late as they go; those still in between must leave."""
    route, gaps = state.routes.slot[truck], state.gaps
    head, begin, tail, end = 0, 0, state.routes.length[truck], timeline.end
    while head < tail:
        back = max(begin, slots.first_start[route[head]]) + slots.duration[route[head]]
        if back > opens:
            break
        head, begin = head + 1, back
    while tail > head:
        start = min(end - slots.duration[route[tail - 1]], slots.last_start[route[tail - 1]])
        if start < closes:
            break
        tail, end = tail - 1, start
    gaps.truck[gap], gaps.head[gap], gaps.tail[gap] = truck, head, tail
    gaps.begin[gap], gaps.end[gap] = begin, end


@inner
def _book_old(slots: Slots, state: State, gap: int, count: int) -> float:
    route = state.routes.slot[state.gaps.truck[gap]]
    return _book(slots, state, route[state.gaps.head[gap] : state.gaps.tail[gap]], count)


@inner
def _book_new(slots: Slots, state: State, gap: int, count: int) -> float:
    route = state.draft.slot[gap]
    return _book(slots, state, route[state.gaps.head[gap] : state.draft.length[gap]], count)


@inner
def _book(slots: Slots, state: State, trips: Ints, count: int) -> float:
    """Take ``trips`` from the stock, or with a count of −1 give them back; return their gain."""
    gain = 0.0
    for slot in trips:
        take(state.stock, slots, slot, count)
        state.totals[LEFT] -= count
        state.totals[IDLE] += count * slots.idle[slot]
        gain += gain_of(state.prices, slots, slot)
    return gain


@inner
def _refill(
    slots: Slots, timeline: Timeline, state: State, temper: Temper, gap: int, onto: int
) -> float:
    """Draft trips from the begin of one gap to the end of another, and return their gain."""
    gaps, menu, head = state.gaps, state.menu, state.gaps.head[gap]
    begin, end = gaps.begin[gap], gaps.end[onto]
    menu.size[0] = 0
    for slot in timeline.slot[timeline.closed[begin] : timeline.opened[end]]:
        if in_stock(state.stock, slots, slot):
            gain = gain_of(state.prices, slots, slot) + temper.noise * uniform(state.stream)
            offer(menu, slots, slot, gain, begin, end)
    value_minutes(menu, begin)
    kept = head + state.routes.length[gaps.truck[onto]] - gaps.tail[onto]
    most = state.routes.slot.shape[1] - kept
    length = best_route(menu, slots, state.stock, state.trail, begin, most, temper.retries)
    state.draft.length[gap] = _put(state.draft.slot[gap], head, state.trail.route[:length])
    return _book_new(slots, state, gap, 1) if most >= 0 else -np.inf


@inner
def _accept(state: State, count: int, turn: int) -> None:
    routes, draft, gaps = state.routes, state.draft, state.gaps
    for gap in range(count):
        onto = (gap + turn) % count
        rest = routes.slot[gaps.truck[onto]][gaps.tail[onto] : routes.length[gaps.truck[onto]]]
        draft.length[gap] = _put(draft.slot[gap], draft.length[gap], rest)
    for gap in range(count):
        changed = draft.slot[gap][gaps.head[gap] : draft.length[gap]]
        routes.length[gaps.truck[gap]] = _put(routes.slot[gaps.truck[gap]], gaps.head[gap], changed)


@inner
def _put(route: Ints, position: int, trips: Ints) -> int:
    for slot in trips:
        route[position] = slot
        position += 1
    return position


@inner
def _reprice(slots: Slots, state: State, temper: Temper) -> None:
    """Make orders with containers left dearer, and toll the full gates that are in their way."""
    prices, base, stock = state.prices, state.base, state.stock
    for slot in range(len(slots.order)):
        if stock.left[slots.order[slot]] and not stock.room[slots.gate[slot]]:
            state.blocking[slots.gate[slot]] = 1
    for order in range(len(prices.order)):
        prices.order[order] += temper.fade * (base.order[order] - prices.order[order])
        prices.order[order] += temper.rise * (stock.left[order] > 0)
    for gate in range(len(prices.gate)):
        # The tiny term keeps a fading toll out of the subnormal numbers, which are very slow.
        prices.gate[gate] += temper.fade * (base.gate[gate] + 1e-12 - prices.gate[gate])
        prices.gate[gate] += temper.rise * state.blocking[gate]
        state.blocking[gate] = 0
