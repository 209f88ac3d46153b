"""Which containers the quotas can take, with any number of trucks: a flow from orders to gates.

`match` finds a maximum flow. If it leaves containers out, the `minimum_cut` names the orders that
are short and the gates in their way.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...model.slots import DUAL_EXPORT, Ints, ranges
from .costs import CostedSlots
from .schedule import Schedule, empty_schedule, schedule_of, single_slots

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def match(slots: CostedSlots, *, latest: bool = False) -> Ints:
    """Return the containers per slot, as many as can be, in the earliest or the latest places.

    It books no halves. An order's gates follow each other in time. In such a network, serving the
    orders that close first from their earliest places gives a maximum flow (Glover, 1967). So does
    the mirror image of that rule.
    """
    # One slot stands for all those of an order at one gate, which share the gate's quota.
    in_turn = np.flatnonzero(~slots.is_half)[:: -1 if latest else 1]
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
    # The yard's hours can keep exports from a gate that imports reach, which breaks the sequence.
    return rebooked(slots, booked) if slots.kind.any() else booked


def rebooked(slots: CostedSlots, booked: Ints) -> Ints:
    """Add the missing containers to those ``booked`` per slot, moving few others out of their way.

    Where an order's gates are full, a breadth-first search finds the shortest chain of moves that
    ends at a gate with a place. If there is none, the container stays out.
    """
    booked = booked.copy()
    left = slots.containers - np.bincount(slots.order, booked, len(slots.containers)).astype(int)
    places = slots.quota - np.bincount(slots.gate, booked, len(slots.quota)).astype(int)
    by_gate = np.argsort(slots.gate, kind="stable")
    gate_begins = np.searchsorted(slots.gate[by_gate], np.arange(len(places) + 1))
    is_half = slots.is_half
    dead_ends = set()

    def chain_from(order: int) -> list[int]:
        """Return a slot to book, and then by turns one to cancel and one to book instead."""
        chains: list[tuple[int, list[int]]] = [(order, [])]
        orders_seen = {order}
        gates_seen = set()
        for mover, chain in chains:
            for slot in range(slots.first_slot[mover], slots.first_slot[mover + 1]):
                gate = slots.gate[slot]
                if is_half[slot] or gate in dead_ends:
                    continue
                if places[gate]:
                    return [*chain, slot]
                if gate not in gates_seen:
                    gates_seen.add(gate)
                    there = by_gate[gate_begins[gate] : gate_begins[gate + 1]]
                    for held in there[booked[there] > 0].tolist():
                        if (holder := int(slots.order[held])) not in orders_seen:
                            orders_seen.add(holder)
                            chains.append((holder, [*chain, slot, held]))
        dead_ends.update(gates_seen)
        return []

    for order in np.flatnonzero(left).tolist():
        while left[order] and (chain := chain_from(order)):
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


def as_single(slots: CostedSlots) -> CostedSlots:
    """Return the slots as if each half could travel alone."""
    return slots._replace(kind=slots.kind % DUAL_EXPORT)


def forced_dual_trips(slots: CostedSlots) -> Schedule:
    """Return dual trips, each on a truck of its own, that let `match` book the most with the rest.

    There are hardly ever any. But a dual trip leaves earlier than an import does alone, so it can
    be the only one to leave before the yard closes.
    """
    is_stranded = slots.kind.any() and (single_slots(slots) < 0).any()
    if not is_stranded or match(slots).sum() == match(as_single(slots)).sum():
        return empty_schedule(0, 0)
    from scipy.optimize import linprog

    pairs = stranded_pairs(slots)
    uses = trip_columns(slots, pairs)
    carried = uses[: len(slots.containers)].sum(axis=0)
    limits = np.append(slots.containers, slots.quota)
    most = linprog(-carried, uses, limits, integrality=1, options={"mip_rel_gap": 0})
    pairs = pairs.repeat(np.rint(most.x[: len(pairs)]).astype(np.int64), axis=0)
    start = slots.first_start[pairs].max(axis=1)
    return schedule_of(np.arange(len(pairs)).repeat(2), pairs.ravel(), start.repeat(2))


def stranded_pairs(slots: CostedSlots) -> Ints:
    """Return the dual trips whose import cannot travel alone, each as a row of two halves."""
    stranded = np.flatnonzero(single_slots(slots) < 0)
    exports = np.flatnonzero(slots.kind == DUAL_EXPORT)
    exports = exports[np.argsort(slots.visit[exports], kind="stable")]
    first, end = np.searchsorted(slots.visit[exports], slots.visit[stranded] + [[0], [1]])
    row, position = ranges(first, end - first)
    pairs = np.column_stack([exports[position], stranded[row]])
    return pairs[slots.first_start[pairs].max(axis=1) <= slots.last_start[pairs].min(axis=1)]


def trip_columns(slots: CostedSlots, pairs: Ints) -> "csr_array":
    """Return what each of ``pairs``, and then each single slot, uses of the orders and gates."""
    from scipy.sparse import csr_array

    singles = np.flatnonzero(~slots.is_half)
    slot = np.append(pairs, singles)
    column = np.append(np.arange(len(pairs)).repeat(2), len(pairs) + np.arange(len(singles)))
    rows = np.append(slots.order[slot], len(slots.containers) + slots.gate[slot])
    shape = len(slots.containers) + len(slots.quota), len(pairs) + len(singles)
    return csr_array((np.ones(len(rows)), (rows, np.tile(column, 2))), shape)


def remainder(slots: CostedSlots, schedule: Schedule) -> CostedSlots:
    """Return the slots with only the containers and the places that ``schedule`` leaves."""
    booked = schedule.booked()
    left = slots.containers - np.bincount(slots.order[booked], minlength=len(slots.containers))
    places = slots.quota - np.bincount(slots.gate[booked], minlength=len(slots.quota))
    return slots._replace(containers=left, quota=places)


def unmatched(slots: CostedSlots) -> Ints:
    """Return the containers per order that `match` leaves out."""
    booked = np.bincount(slots.order, match(slots), len(slots.containers))
    return slots.containers - booked.astype(np.int64)


def most_bookable(slots: CostedSlots) -> Ints:
    """Return the containers per order in a largest booking."""
    return slots.containers - unmatched(remainder(slots, forced_dual_trips(slots)))


def bookable_in_turn(slots: CostedSlots, turn: Ints) -> Ints:
    """Return the containers per order when each ``turn`` books all it can, with no halves.

    A later turn may move the earlier ones to other gates, but never leaves any of them out.
    """
    booked = np.zeros_like(slots.order)
    for last in np.unique(turn).tolist():
        booked = rebooked(slots._replace(containers=slots.containers * (turn <= last)), booked)
    return np.bincount(slots.order, booked, len(slots.containers)).astype(np.int64)
