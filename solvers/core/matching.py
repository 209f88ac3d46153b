"""The most containers that the quotas can take: a maximum flow from orders to gates."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots


class Cut(NamedTuple):
    """Orders that together have more containers than places, and all the gates open to them."""

    short_orders: Ints
    full_gates: Ints


def match(slots: Slots, *, latest: bool = False) -> Ints:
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

    gates, room, taken = slots.gate[slot].tolist(), slots.quota.tolist(), [0] * len(slot)
    turns = np.argsort(-last_gate if latest else last_gate, kind="stable")
    demands = slots.containers[slots.order[slot[firsts]]]
    for first, end, left in np.column_stack([firsts, ends, demands])[turns].tolist():
        for choice in range(first, end):
            if places := room[gates[choice]]:
                taken[choice] = min(places, left)
                room[gates[choice]] -= taken[choice]
                if not (left := left - taken[choice]):
                    break
    booked = np.zeros_like(slots.order)
    booked[slot] = taken
    return booked


def minimum_cut(slots: Slots, booked: Ints) -> Cut:
    """Return the orders that `match` leaves short, and all that they could push out of a gate."""
    short = np.bincount(slots.order, booked, len(slots.containers)) < slots.containers
    full, known = np.zeros(len(slots.quota), bool), 0
    while known < short.sum():
        known = short.sum()
        full[slots.gate[short[slots.order]]] = True
        short[slots.order[full[slots.gate] & (booked > 0)]] = True
    return Cut(np.flatnonzero(short), np.flatnonzero(full))
