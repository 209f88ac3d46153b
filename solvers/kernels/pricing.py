"""The pricing problem: the route that earns most at given prices, and the bound that it proves."""

from typing import NamedTuple

import numpy as np

from ...model import Slots
from ..core.prices import Floats, Prices
from ..core.schedule import Schedule
from .best_shifts import ShiftTable, recursion_steps, shift_table, value_shifts
from .jit import inner
from .longest_path import Candidates, no_candidates, offer, value_minutes
from .residual import Residual, take
from .route_search import SearchStack, empty_stack, extend_route
from .time_rules import Window, has_drivers, shift_window
from .timeline import Timeline


class Pricing(NamedTuple):
    """The room in which to price. ``gains`` is what a trip earns, per slot."""

    gains: Floats
    candidates: Candidates
    stack: SearchStack
    shifts: ShiftTable


def pricing_for(slots: Slots, timeline: Timeline) -> Pricing:
    """Return the room for one thread."""
    gains, stack = np.zeros(len(slots.order)), empty_stack(timeline.most_trips)
    return Pricing(gains, no_candidates(timeline), stack, shift_table(slots, timeline))


def pricing_work(slots: Slots, timeline: Timeline) -> int:
    """Return about how many steps `best_earnings` takes, each a fraction of a nanosecond."""
    return slots.starts + recursion_steps(slots, timeline) // 4


def pricing_remark(slots: Slots, timeline: Timeline) -> str:
    """Say so if the instance is too large for the bound to cover drivers' hours."""
    if timeline.hours.limited and not recursion_steps(slots, timeline):
        return "The bound leaves out the drivers' hours, which would take too long to price."
    return ""


@inner
def set_gains(gains: Floats, prices: Prices, slots: Slots) -> None:
    """Work out `Prices.gains` inside a kernel."""
    for slot in range(len(gains)):
        earned = (
            prices.order[np.uint64(slots.order[slot])] - prices.gate[np.uint64(slots.gate[slot])]
        )
        gains[slot] = earned - prices.per_idle_min * slots.idle[slot]


@inner
def best_earnings(pricing: Pricing, slots: Slots, timeline: Timeline, residual: Residual) -> float:
    """Return the most that one truck can earn from free slots, if it may repeat them."""
    horizon = Window(0, timeline.end, 0, 0)
    offer(pricing.candidates, slots, timeline.slot, pricing.gains, residual, horizon)
    if pricing.shifts.exact:
        return value_shifts(pricing.shifts, pricing.candidates, timeline)
    return value_minutes(pricing.candidates, horizon)


@inner
def best_route(
    routes: Schedule,
    row: int,
    pricing: Pricing,
    slots: Slots,
    timeline: Timeline,
    residual: Residual,
    first_shift: int,
    retries: int,
) -> None:
    """After `best_earnings`, put a route that fits ``residual`` in a row of ``routes``.

    With drivers, its first shift begins at ``first_shift``, and the others are the best after it.
    """
    hours, candidates, begin = timeline.hours, pricing.candidates, first_shift
    routes.length[row] = 0
    while begin < timeline.end:
        window, known = Window(0, timeline.end, 0, 0), routes.length[row]
        if has_drivers(hours):
            window = shift_window(hours, begin, pricing.shifts.end[begin])
            offered = timeline.slot[timeline.closed[begin] : timeline.opened[window.end]]
            offer(candidates, slots, offered, pricing.gains, residual, window)
            value_minutes(candidates, window)
        most = timeline.most_trips - known
        extend_route(routes, row, most, candidates, slots, residual, pricing.stack, window, retries)
        for slot in routes.slot[row][known : routes.length[row]]:
            take(residual, slots, slot, 1)
        rested = window.end + hours.rest_min
        begin = pricing.shifts.begin[rested] if rested < timeline.end else timeline.end
    for slot in routes.slot[row][: routes.length[row]]:
        take(residual, slots, slot, -1)


@inner
def bound_from(prices: Prices, slots: Slots, best_earnings: float, fleet: int) -> float:
    """Return the fewest trucks that can earn enough; with a ``fleet``, its least idle minutes."""
    earnings = 0.0
    for order in range(len(slots.containers)):
        earnings += slots.containers[order] * prices.order[order]
    for gate in range(len(slots.quota)):
        earnings -= slots.quota[gate] * prices.gate[gate]
    return earnings - fleet * best_earnings if fleet else earnings / max(best_earnings, 1e-9)
