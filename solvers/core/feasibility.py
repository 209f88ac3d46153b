"""Whether any fleet can serve a problem, and if not, why.

The most containers that the quotas can take is a maximum flow from orders to gates: see `match`.
If it leaves some out, the `minimum_cut` names the orders that are short and the gates in their way.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Certificate, Order, Problem
from ...model.slots import Ints, drive_table, period_tables
from ...model.text import counted
from ..interface import Outcome
from .costs import CostedSlots, costed_slots

_MOST_NAMED = 10


class Obstacle(NamedTuple):
    """Why an order has no slot whatever the quotas, and what would have to change."""

    reason: str
    remedy: str = "ask for a window that a truck can reach"


def explain_infeasibility(problem: Problem) -> Outcome | None:
    """Return why no fleet can serve ``problem``, with a certificate; None if some fleet can."""
    slots = costed_slots(problem)
    short_orders, full_gates = minimum_cut(slots, match(slots))
    if not len(short_orders):
        return None

    tolls = np.zeros_like(problem.by_period("quota"))
    tolls[slots.gate_terminal[full_gates], slots.gate_period[full_gates]] = 1
    short = [problem.orders[index] for index in short_orders]
    reachable = set(slots_without_quotas(problem, short).order.tolist())
    by_terminal: dict[str, list[tuple[Order, bool]]] = {}
    for index, order in enumerate(short):
        by_terminal.setdefault(order.terminal, []).append((order, index in reachable))

    reasons: list[str | Order] = []
    quota_prices = {}
    for terminal, row in zip(problem.terminals, tolls, strict=True):
        if orders := by_terminal.get(terminal.name):
            full = row[: len(terminal.quota)]
            quota_prices[terminal.name] = tuple(full.tolist())
            reasons += [order for order, is_reached in orders if not is_reached]
            crowded = [order for order, is_reached in orders if is_reached]
            reasons += _shortages(problem, crowded, full * terminal.quota)
    said = [
        why if isinstance(why, str) else _unreachable(problem, why) for why in reasons[:_MOST_NAMED]
    ]
    if (more := len(reasons) - _MOST_NAMED) > 0:
        said.append(f"There are {more} more such reasons.")
    certificate = Certificate({order.name: 1 for order in short}, quota_prices)
    return Outcome(status="infeasible", message=" ".join(said), certificate=certificate)


def slots_without_quotas(problem: Problem, orders: Sequence[Order]) -> CostedSlots:
    """Return the slots that ``orders`` would have if no period were closed."""
    never_closed = tuple(replace(t, quota=(1,) * len(t.quota)) for t in problem.terminals)
    return costed_slots(replace(problem, terminals=never_closed, orders=tuple(orders)))


def _unreachable(problem: Problem, order: Order) -> str:
    row = f" ({problem.rows[order.name]})" if order.name in problem.rows else ""
    return f"{order.name}{row} cannot be reached: {obstacle(problem, order).reason}."


def obstacle(problem: Problem, order: Order) -> Obstacle:
    """Name the rule that leaves ``order`` without a slot, whatever the quotas."""
    alone = replace(problem, terminals=(problem.terminal_of(order),), drivers=None)
    slots = slots_without_quotas(alone, [order])
    when = problem.moment
    drivers = problem.drivers
    if drivers and len(slots.order):
        if drivers.work_min and drivers.work_min < drivers.shift_min:
            setting = "work_min"
            limit = f"{drivers.work_min} without a break"
        else:
            setting = "shift_min"
            limit = f"{drivers.shift_min} in a shift"
        return Obstacle(
            f"its shortest trip takes {slots.duration.min()} minutes, "
            f"and a driver works at most {limit}",
            f"the drivers' setting {setting} is too short for the trip",
        )
    always_open = replace(alone, yard=replace(alone.yard, open_min=None))
    slots = slots_without_quotas(always_open, [order])
    if len(slots.order):
        between = f"from {when(slots.first_start.min())} to {when(slots.last_start.max())}"
        reason = f"the yard is closed whenever a truck could leave for it, {between}"
        return Obstacle(reason, "the yard's hours must change for a truck to leave in time")
    return Obstacle(_window_missed(alone, order, when))


def _window_missed(alone: Problem, order: Order, when: Callable[[int], str]) -> str:
    begins, ends = (table[0] for table in period_tables(alone))
    if order.opens_min >= ends[-1]:
        return f"its window opens at {when(order.opens_min)}, when the last period is over"
    if order.closes_min <= 0:
        return f"its cut-off has passed by {when(0)}"
    if order.opens_min == order.closes_min:
        return f"its window opens and closes at {when(order.opens_min)}"
    inside = (begins < order.closes_min) & (ends > order.opens_min)
    if not inside.any():
        return f"terminal {order.terminal} has no period inside its window"
    last = np.flatnonzero(inside)[-1]
    deadline = when(min(order.closes_min, ends[last]))
    arrival = when(alone.yard.loading_min + drive_table(alone, len(ends))[0, last])
    return f"it must be admitted by {deadline}, and no truck arrives before {arrival}"


def _shortages(problem: Problem, orders: Sequence[Order], places: Ints) -> Iterator[str]:
    """Describe each run of overlapping windows at one terminal, which has ``places`` by period."""
    if not orders:
        return
    begins, ends = np.transpose(problem.periods_of(problem.terminal_of(orders[0])))
    group = []
    first = 0
    end = 0
    for order in sorted(orders, key=lambda order: order.opens_min):
        if (opens := int(ends.searchsorted(order.opens_min, "right"))) >= end:
            if group:
                yield _crowding(group, int(places[first:end].sum()))
            group = []
            first = opens
        group.append(order)
        end = max(end, int(begins.searchsorted(order.closes_min)))
    yield _crowding(group, int(places[first:end].sum()))


def _crowding(orders: Sequence[Order], places: int) -> str:
    names = ", ".join(order.name for order in orders[:_MOST_NAMED])
    if len(orders) > _MOST_NAMED:
        names += f" and {len(orders) - _MOST_NAMED} more orders"
    containers = sum(order.containers for order in orders)
    verb, whose = ("has", "its window") if len(orders) == 1 else ("have", "their windows")
    return (
        f"{names} {verb} {counted(containers, 'container')} for {counted(places, 'place')} "
        f"in {whose} at terminal {orders[0].terminal}."
    )


def match(slots: CostedSlots, *, latest: bool = False) -> Ints:
    """Return the containers per slot, as many as can be, in the earliest or the latest places.

    An order's gates follow each other in time. In such a network, serving the orders that close
    first from their earliest places gives a maximum flow (Glover, 1967). So does the mirror
    image of that rule.
    """
    # One slot stands for all those of an order at one gate, which share the gate's quota.
    in_turn = np.arange(len(slots.order))[:: -1 if latest else 1]
    is_new = np.diff(slots.order[in_turn], prepend=-1) | np.diff(slots.gate[in_turn], prepend=-1)
    slot = in_turn[is_new != 0]
    firsts = np.flatnonzero(np.diff(slots.order[slot], prepend=-1))
    ends = np.append(firsts[1:], len(slot))[: len(firsts)]
    last_gate = slots.gate[slot[ends - 1]]

    gates = slots.gate[slot].tolist()
    free_places = slots.quota.tolist()
    taken = [0] * len(slot)
    turns = np.argsort(-last_gate if latest else last_gate, kind="stable")
    demands = slots.containers[slots.order[slot[firsts]]]
    for first, end, left in np.column_stack([firsts, ends, demands])[turns].tolist():
        for choice in range(first, end):
            if places := free_places[gates[choice]]:
                taken[choice] = min(places, left)
                free_places[gates[choice]] -= taken[choice]
                left -= taken[choice]
                if not left:
                    break
    booked = np.zeros_like(slots.order)
    booked[slot] = taken
    return booked


def rebooked(slots: CostedSlots, booked: Ints) -> Ints:
    """Add the missing containers to those ``booked`` per slot, moving few others out of their way.

    The quotas must allow a plan. Where an order's gates are full, a breadth-first search finds the
    shortest chain of moves that ends at a gate with a place.
    """
    booked = booked.copy()
    left = slots.containers - np.bincount(slots.order, booked, len(slots.containers)).astype(int)
    places = slots.quota - np.bincount(slots.gate, booked, len(slots.quota)).astype(int)
    by_gate = np.argsort(slots.gate, kind="stable")
    gate_begins = np.searchsorted(slots.gate[by_gate], np.arange(len(places) + 1))

    def chain_from(order: int) -> list[int]:
        """Return a slot to book, and then by turns one to cancel and one to book instead."""
        chains: list[tuple[int, list[int]]] = [(order, [])]
        orders_seen = {order}
        gates_seen = set()
        for mover, chain in chains:
            for slot in range(slots.first_slot[mover], slots.first_slot[mover + 1]):
                gate = slots.gate[slot]
                if places[gate]:
                    return [*chain, slot]
                if gate not in gates_seen:
                    gates_seen.add(gate)
                    there = by_gate[gate_begins[gate] : gate_begins[gate + 1]]
                    for held in there[booked[there] > 0].tolist():
                        if (holder := int(slots.order[held])) not in orders_seen:
                            orders_seen.add(holder)
                            chains.append((holder, [*chain, slot, held]))
        raise ValueError("the quotas allow no plan")

    for order in np.flatnonzero(left).tolist():
        while left[order]:
            chain = chain_from(order)
            last_gate = slots.gate[chain[-1]]
            count = min(left[order], places[last_gate], *booked[chain[1::2]])
            booked[chain[::2]] += count
            booked[chain[1::2]] -= count
            places[last_gate] -= count
            left[order] -= count
    return booked


def minimum_cut(slots: CostedSlots, booked: Ints) -> tuple[Ints, Ints]:
    """Return the orders that together have more containers than places, and all their gates.

    They are those that `match` leaves short, and all that those could push out of a gate.
    """
    short = np.bincount(slots.order, booked, len(slots.containers)) < slots.containers
    full = np.zeros(len(slots.quota), bool)
    known = 0
    while known < short.sum():
        known = short.sum()
        full[slots.gate[short[slots.order]]] = True
        short[slots.order[full[slots.gate] & (booked > 0)]] = True
    return np.flatnonzero(short), np.flatnonzero(full)
