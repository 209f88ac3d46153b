"""Whether the quotas allow a plan: a maximum flow from orders to gates, and its minimum cut."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model import Certificate, Order, Problem, Slots, slot_table
from ...model.slots import Ints, lead_times
from ..interface import Outcome

_MOST_NAMED = 10


class Matching(NamedTuple):
    """The most containers that the quotas can take.

    Attributes
    ----------
    booked
        Containers per slot.
    short_orders, full_gates
        The minimum cut: orders that together have more containers than places, and all the gates
        that they can use. Both are empty if every container is booked.
    """

    booked: Ints
    short_orders: Ints
    full_gates: Ints


def match(slots: Slots) -> Matching:
    """Book as many containers as the quotas allow.

    An order's gates follow each other in time. In such a network, serving the orders that close
    first from their earliest places gives a maximum flow (Glover, 1967), with no general solver.
    """
    booked, room = np.zeros_like(slots.order), slots.quota.copy()
    orders, firsts, counts = np.unique(slots.order, return_index=True, return_counts=True)
    for index in np.argsort(slots.gate[firsts + counts - 1], kind="stable"):
        own = slice(firsts[index], firsts[index] + counts[index])
        taken = np.minimum(room[slots.gate[own]].cumsum(), slots.containers[orders[index]])
        taken[1:] -= taken[:-1].copy()
        booked[own] = taken
        room[slots.gate[own]] -= taken

    # The cut: the orders left short, and all those that they could push out of a gate.
    short = np.bincount(slots.order, booked, len(slots.containers)) < slots.containers
    full, known = np.zeros(len(room), bool), 0
    while known < short.sum():
        known = short.sum()
        full[slots.gate[short[slots.order]]] = True
        short[slots.order[full[slots.gate] & (booked > 0)]] = True
    return Matching(booked, np.flatnonzero(short), np.flatnonzero(full))


def explain_infeasibility(problem: Problem) -> Outcome | None:
    """Return why no fleet can serve ``problem``, with a certificate; None if some fleet can."""
    slots = slot_table(problem)
    _, short_orders, full_gates = match(slots)
    if not len(short_orders):
        return None

    tolls = np.zeros((len(problem.terminals), problem.periods), np.int64)
    tolls[slots.gate_terminal[full_gates], slots.gate_period[full_gates]] = 1
    short = [problem.orders[index] for index in short_orders]
    by_terminal: dict[str, list[Order]] = {}
    for order in short:
        by_terminal.setdefault(order.terminal, []).append(order)

    reasons, quota_prices = [], {}
    for terminal, lead, full in zip(problem.terminals, lead_times(problem), tolls, strict=True):
        if orders := by_terminal.get(terminal.name):
            quota_prices[terminal.name] = tuple(full.tolist())
            missed = {order: _why_unreachable(problem, order, lead) for order in orders}
            reasons += [f"{o.name} cannot be reached: {why}." for o, why in missed.items() if why]
            crowded = [order for order, why in missed.items() if not why]
            reasons += _shortages(problem, crowded, full * terminal.quota)
    if (more := len(reasons) - _MOST_NAMED) > 0:
        reasons[_MOST_NAMED:] = [f"There are {more} more such reasons."]
    certificate = Certificate({order.name: 1 for order in short}, quota_prices)
    return Outcome(status="infeasible", message=" ".join(reasons), certificate=certificate)


def _why_unreachable(problem: Problem, order: Order, lead_min: int) -> str | None:
    if order.opens_min >= problem.horizon_min:
        return f"its window opens at minute {order.opens_min}, when the last period is over"
    if order.opens_min == order.closes_min:
        return f"its window opens and closes at minute {order.opens_min}"
    if lead_min > (last := min(order.closes_min, problem.horizon_min)):
        return f"it must be admitted by minute {last}, and no truck arrives before {lead_min}"
    return None


def _shortages(problem: Problem, orders: Sequence[Order], places: Ints) -> Iterator[str]:
    """Describe each run of overlapping windows at one terminal, which has ``places`` by period."""
    group, first, end = [], 0, 0
    for order in sorted(orders, key=lambda order: order.opens_min):
        if (opens := order.opens_min // problem.period_min) >= end:
            if group:
                yield _crowding(group, int(places[first:end].sum()))
            group, first = [], opens
        group.append(order)
        end = max(end, -(-order.closes_min // problem.period_min))
    if group:
        yield _crowding(group, int(places[first:end].sum()))


def _crowding(orders: Sequence[Order], places: int) -> str:
    names = ", ".join(order.name for order in orders[:_MOST_NAMED])
    if len(orders) > _MOST_NAMED:
        names += f" and {len(orders) - _MOST_NAMED} more orders"
    containers = sum(order.containers for order in orders)
    verb, whose = ("has", "its window") if len(orders) == 1 else ("have", "their windows")
    return (
        f"{names} {verb} {containers} container{'s' * (containers != 1)} for {places} "
        f"place{'s' * (places != 1)} in {whose} at terminal {orders[0].terminal}."
    )
