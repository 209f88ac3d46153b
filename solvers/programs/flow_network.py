"""Trucks as a flow over time: each possible trip is an arc from its start to its return.

With hundreds of orders, arcs of its own for each slot would repeat themselves many times over, as
the slots of one line differ only in their order and their range of starts. So they are *pooled*.
Each line's starts are cut wherever one of its slots begins or ends. An arc belongs to a *piece*
between two cuts, and the orders that are open during a piece share its trips. The arc of a dual
trip belongs to two: a piece of the exports' halves, and one of the imports'.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints, ranges
from ..core.costs import CostedSlots
from ..core.schedule import Schedule, thinned, with_fewest_trucks, within_capacity

_KEY_PER_LINE = 2**32
_SHORT_RUN = 8
Arcs = tuple[Ints, Ints]
"""A slot and a start for each of some possible trips."""
ArcFilter = Callable[[Ints, Ints], NDArray[np.bool_]]

_STARTS_PER_BATCH = 250_000


class Pooling(NamedTuple):
    """The pieces, by line and start, and how containers get from a slot to those that it covers.

    A slot covers a *run* of consecutive pieces. A column for each slot and each of its pieces would
    be too many, so the containers flow down a binary tree instead. Each run is a *node* that splits
    into a left and a right part, and those split again, down to single pieces: the first nodes.
    Slots share nodes wherever they can. A line of n pieces has at most about n log n, and one more
    for each slot.

    Attributes
    ----------
    line, gate, first_start, last_start, duration, cost, capacity
        Per piece. The last is the most containers that it can take.
    any_slot
        Per piece: one of its line.
    node
        Per slot: the node of the run of pieces that it covers.
    left, right, middle
        Per node that is no piece: the nodes of its two parts, and the first piece of the right one.
    """

    slots: CostedSlots
    line: Ints
    gate: Ints
    first_start: Ints
    last_start: Ints
    any_slot: Ints
    duration: Ints
    cost: Ints
    capacity: Ints
    node: Ints
    left: Ints
    right: Ints
    middle: Ints

    def piece_of(self, line: Ints, start: Ints) -> Ints:
        """Return the piece that holds each start on its line, or -1 where none does."""
        piece = np.searchsorted(_key(self.line, self.first_start), _key(line, start), "right") - 1
        return np.where((self.line[piece] == line) & (start <= self.last_start[piece]), piece, -1)

    def node_flows(self, slot: Ints, piece: Ints) -> tuple[Ints, Ints]:
        """Return what each run passes to its left and right, given each trip's slot and piece."""
        to_left, to_right = np.zeros((2, len(self.left)), np.int64)
        run = self.node[slot] - len(self.gate)
        while (run >= 0).any():
            piece = piece[run >= 0]
            run = run[run >= 0]
            goes_left = piece < self.middle[run]
            np.add.at(to_left, run[goes_left], 1)
            np.add.at(to_right, run[~goes_left], 1)
            run = np.where(goes_left, self.left[run], self.right[run]) - len(self.gate)
        return to_left, to_right


def pool(slots: CostedSlots) -> Pooling:
    """Cut the lines of ``slots`` into pieces."""
    ends = _key(slots.line, slots.first_start), _key(slots.line, slots.last_start + 1)
    cuts = np.unique(ends)
    first_cut, end_cut = np.searchsorted(cuts, ends)
    containers = slots.containers[slots.order]
    change = np.bincount(first_cut, containers, len(cuts)) - np.bincount(end_cut, containers)
    open_containers = change.cumsum().astype(np.int64)
    kept = np.flatnonzero(open_containers)
    line, first_start = np.divmod(cuts[kept], _KEY_PER_LINE)
    first_piece, end_piece = np.searchsorted(kept, (first_cut, end_cut))
    lines, first_on_line = np.unique(slots.line, return_index=True)
    any_slot = first_on_line[np.searchsorted(lines, line)]
    gate = slots.gate[any_slot]
    nodes = _Nodes(line)
    runs = list(zip(first_piece.tolist(), end_piece.tolist(), strict=True))
    node_of = {run: nodes.covering(*run) for run in sorted(set(runs))}
    left, right, middle = np.array(nodes.splits, np.int64).reshape(-1, 3).T
    return Pooling(
        slots=slots,
        line=line,
        gate=gate,
        first_start=first_start,
        last_start=cuts[kept + 1] % _KEY_PER_LINE - 1,
        any_slot=any_slot,
        duration=slots.duration[any_slot],
        cost=slots.cost[any_slot],
        capacity=np.minimum(open_containers[kept], slots.quota[gate]),
        node=np.array([node_of[run] for run in runs], np.int64),
        left=left,
        right=right,
        middle=middle,
    )


class _Nodes:
    """Makes the nodes for runs of pieces, each from its first piece up to but not with its end."""

    def __init__(self, line: Ints) -> None:
        self._begins_line = np.diff(line, prepend=-1).tolist()
        self._ends_line = np.diff(line, append=-1).tolist()
        self._known = {(piece, piece + 1): piece for piece in range(len(line))}
        self.splits: list[tuple[int, int, int]] = []

    def covering(self, first: int, end: int) -> int:
        """Return the node of a run, which shares as many nodes with other runs as it can."""
        if self._begins_line[first]:
            return self._grown_from_first(first, end)
        if self._ends_line[end - 1] or end - first <= _SHORT_RUN:
            return self._grown_from_last(first, end)
        # Runs that cross the same round number share the parts on either side of it.
        bits = (first ^ (end - 1)).bit_length() - 1
        middle = (end - 1) >> bits << bits
        self._grown_from_last(first, middle)
        self._grown_from_first(middle, end)
        return self._joined(first, middle, end)

    def _grown_from_first(self, first: int, end: int) -> int:
        known_end = next(at for at in range(end, first, -1) if (first, at) in self._known)
        for at in range(known_end, end):
            self._joined(first, at, at + 1)
        return self._known[first, end]

    def _grown_from_last(self, first: int, end: int) -> int:
        known_first = next(at for at in range(first, end) if (at, end) in self._known)
        for at in range(known_first, first, -1):
            self._joined(at - 1, at, end)
        return self._known[first, end]

    def _joined(self, first: int, middle: int, end: int) -> int:
        if (first, end) not in self._known:
            self.splits.append((self._known[first, middle], self._known[middle, end], middle))
            self._known[first, end] = len(self._known)
        return self._known[first, end]


def _key(line: Ints, minute: Ints) -> Ints:
    return line * _KEY_PER_LINE + minute


class Network(NamedTuple):
    """Arcs between nodes in time order. Trucks also wait from each node to the next.

    All trucks enter at node 0 and leave at node ``len(minutes)``. The step from node i to the next
    stands for ``minutes[i]``: a fleet that is enough at those minutes is enough at all others. On
    a roster, each set of hours has nodes and arcs of its own, which follow those of the one before.

    Attributes
    ----------
    piece, start, tail, head
        Per arc, sorted by piece, partner and start.
    partner
        Per arc: the piece of its import if it is a dual trip, and else -1.
    enters, leaves
        Per pattern that a plan may use: its trucks' first node, once they are back, and their last.
    """

    pooling: Pooling
    piece: Ints
    partner: Ints
    start: Ints
    tail: Ints
    head: Ints
    minutes: Ints
    enters: Ints
    leaves: Ints

    def plan(self, flow: Ints, booked: Ints | None = None) -> Schedule:
        """Return the trips of ``flow`` trucks per arc, as far as the orders and quotas allow.

        Where it matters which orders get them, ``booked`` gives the containers per slot.
        """
        slots = self.pooling.slots
        arc = np.flatnonzero(flow)
        pieces = np.column_stack([self.piece[arc], self.partner[arc]])
        # A row for each container, those of a dual trip after each other.
        trip = np.arange(len(arc)).repeat(flow[arc])
        row, half = np.nonzero(pieces[trip] >= 0)
        like = self.pooling.any_slot[pieces[trip[row], half]]
        start = self.start[arc[trip[row]]]
        order = _orders_for(slots, like, start, booked)
        slot = slots.find(order.clip(0), slots.period[like], slots.kind[like], start)
        filled = (order >= 0) & (slot >= 0)
        kept, slot, start = thinned(slots, np.where(filled, slot, like), start, filled)
        hours = self.leaves.searchsorted(self.tail[arc[trip[row[kept]]]], "right")
        plan = with_fewest_trucks(slots, slot, start, slots.roster.patterns[hours])
        overbooked = (np.bincount(slots.gate[slot], minlength=len(slots.quota)) > slots.quota).any()
        return within_capacity(slots, plan) if overbooked else plan

    def flow(self, plan: Schedule) -> Ints | None:
        """Return trucks per arc that do the work of ``plan`` with no more trucks, if it fits.

        It is not for a roster.
        """
        slots = self.pooling.slots
        _, slot, start = plan.trips()
        piece = self.pooling.piece_of(slots.line[slot], start)
        partner = np.where(slots.kind[slot] == DUAL_EXPORT, np.roll(piece, -1), -1)
        begins_trip = slots.kind[slot] != DUAL_IMPORT
        start = start[begins_trip]
        slot = slot[begins_trip]
        tail, head = np.searchsorted(self.minutes, (start, start + slots.duration[slot]))
        wanted = self.lanes_of(piece, partner)[begins_trip]
        lanes = self.lanes_of(self.piece, self.partner)
        nodes = len(self.minutes) + 1
        arc = np.searchsorted(lanes * nodes + self.tail, wanted * nodes + tail)
        if (arc == len(self.piece)).any():
            return None
        if ((lanes[arc] != wanted) | (self.head[arc] > head)).any():
            return None
        return np.bincount(arc, minlength=len(self.piece))

    def lanes_of(self, piece: Ints, partner: Ints) -> Ints:
        """Return a number for the pieces of each trip, which rises along the arcs."""
        return piece * (len(self.pooling.gate) + 1) + partner + 1

    def under_way(self, flow: Ints) -> Ints:
        """Return the trips of ``flow`` that are under way at each of ``minutes``."""
        change = np.zeros(len(self.minutes) + 1, np.int64)
        np.add.at(change, self.tail, flow)
        np.subtract.at(change, self.head, flow)
        return change.cumsum()[:-1]


def _orders_for(slots: CostedSlots, like: Ints, start: Ints, booked: Ints | None) -> Ints:
    """Give containers an order each, or -1. They start then, on the lines of the slots ``like``.

    Sorted by quota, direction, visit and minute of admission, an order can take an unbroken run of
    them. So the rule of `match` applies: the orders that close first take their earliest. If
    containers are ``booked`` per slot, the same goes for each slot on its line.
    """
    minutes = slots.last_start.max() + slots.lead.max() + 1
    visits = slots.visit.max() + 1
    sort = 4 * slots.gate_quota[slots.gate] + (slots.kind % 2 if booked is None else slots.kind)

    def admission(slot: Ints, start: Ints) -> Ints:
        return (sort[slot] * visits + slots.visit[slot]) * minutes + start + slots.lead[slot]

    admissions, group, counts = np.unique(
        admission(like, start), return_inverse=True, return_counts=True
    )
    every = np.arange(len(slots.order))
    firsts = np.unique(slots.first_slot[slots.order]) if booked is None else every
    orders = slots.order[firsts]
    containers = slots.containers[orders] if booked is None else booked
    opens = np.minimum.reduceat(admission(every, slots.first_start), firsts)
    closes = np.maximum.reduceat(admission(every, slots.last_start), firsts)
    first, end = np.searchsorted(admissions, (opens, closes + 1))
    turns = np.column_stack([orders, containers, first, end])[np.argsort(end)]

    to_fill = counts.tolist()
    unfilled = list(range(len(to_fill)))
    shares = []
    for order, left, first, end in turns.tolist():
        at = bisect_left(unfilled, first)
        while left and at < len(unfilled) and (earliest := unfilled[at]) < end:
            taken = min(left, to_fill[earliest])
            shares.append((earliest, order, taken))
            left -= taken
            to_fill[earliest] -= taken
            if not to_fill[earliest]:
                del unfilled[at]
    shares += [(each, -1, to_fill[each]) for each in unfilled]
    _, owners, taken = np.array(sorted(shares), np.int64).reshape(-1, 3).T
    order = np.empty_like(like)
    order[np.argsort(group, kind="stable")] = owners.repeat(taken)
    return order


def needed_arcs(slots: CostedSlots, wanted: ArcFilter | None = None) -> Arcs:
    """Return the starts that remain when every trip leaves as early as its truck and slot allow.

    Each start of a line comes once, with any one of the slots that need it and are ``wanted``.
    """
    slot, start = _distinct_arcs(slots, None)
    by_start = np.argsort(start, kind="stable")
    slot = slot[by_start]
    start = start[by_start]
    back = start + slots.duration[slot]
    can_return = np.zeros(back.max(initial=0) + 1, bool)
    can_return[slots.first_start + slots.duration] = True
    free_from = np.append(slots.roster.ranges[:, 0], slots.roster.rested)
    can_return[free_from[(free_from > 0) & (free_from < len(can_return))]] = True
    by_minute = np.unique(start, return_index=True, return_counts=True)
    for minute, first, count in np.transpose(by_minute).tolist():
        if can_return[minute]:
            can_return[back[first : first + count]] = True

    def is_needed(slot: Ints, start: Ints) -> NDArray[np.bool_]:
        needed = can_return[start] | (start == slots.first_start[slot])
        return needed & wanted(slot, start) if wanted else needed

    return _distinct_arcs(slots, is_needed)


def _distinct_arcs(slots: CostedSlots, wanted: ArcFilter | None) -> Arcs:
    """Go through the slots in batches, since their starts together can be many times a line's."""
    counts = slots.last_start - slots.first_start + 1
    cuts = np.flatnonzero(np.diff(counts.cumsum() // _STARTS_PER_BATCH)) + 1
    found = []
    for batch in np.split(np.arange(len(counts)), cuts):
        index, start = ranges(slots.first_start[batch], counts[batch])
        arcs = np.array([batch[index], start])
        found.append(_one_for_each_start(slots, arcs[:, wanted(*arcs)] if wanted else arcs))
    slot, start = _one_for_each_start(slots, np.hstack(found))
    return slot, start


def _one_for_each_start(slots: CostedSlots, arcs: Ints) -> Ints:
    slot, start = arcs
    keys = slots.line[slot] * (start.max(initial=0) + 1) + start
    return arcs[:, np.unique(keys, return_index=True)[1]]


def build_network(
    slots: CostedSlots, arcs: Arcs | None = None, plan: Schedule | None = None
) -> Network:
    """Return the smallest network that is as good as one with all of ``arcs``.

    Parameters
    ----------
    arcs
        The trips allowed, in any order. By default `needed_arcs`, which cuts off no optimum.
    plan
        Its trips are allowed too, so that a search can start from it.
    """
    slot, start = needed_arcs(slots) if arcs is None else arcs
    if plan is not None:
        slot, start = np.concatenate([(slot, start), plan.trips()[1:]], axis=1)
    pooling = pool(slots)
    minutes = np.arange(int(start.max(initial=0)) + 1)
    piece, partner, start = _trips_between_pieces(pooling, slot, start)
    back = start + pooling.duration[piece]
    trips = np.array([piece, partner, start, start, back.clip(0, len(minutes))])
    roster = slots.roster
    fits = roster.can_drive(start, back)
    parts = []
    nodes = 0
    for patterns in roster.by_hours():
        enters = roster.rested[patterns].clip(0, len(minutes))
        piece, partner, start, tail, head = trips[:, fits[patterns[0]]]
        part = Network(pooling, piece, partner, start, tail, head, minutes, enters, enters)
        part = _merge_nodes(part)
        while len((smaller := _drop_dominated(part)).piece) < len(part.piece):
            part = _merge_nodes(smaller)
        part = part._replace(
            tail=part.tail + nodes, head=part.head + nodes, enters=part.enters + nodes
        )
        nodes += len(part.minutes)
        parts.append(part._replace(leaves=np.full_like(enters, nodes))[1:])
    return Network(pooling, *map(np.concatenate, zip(*parts, strict=True)))


def _trips_between_pieces(pooling: Pooling, slot: Ints, start: Ints) -> Ints:
    """Return the piece, the partner and the start of each distinct trip with a slot and a start.

    A half stands for all the dual trips of its visit: held or not, in either direction.
    """
    slots = pooling.slots
    first_of_visit = 2 * (slots.track[slot] - (slots.kind[slot] == DUAL_IMPORT))
    line = np.where(slots.is_half[slot], first_of_visit, slots.line[slot])
    line, start = np.divmod(np.unique(_key(line, start)), _KEY_PER_LINE)
    is_dual = line // 2 % 4 == DUAL_EXPORT
    alone = start[~is_dual]
    found = [np.array([pooling.piece_of(line[~is_dual], alone), np.full_like(alone, -1), alone])]
    paired = start[is_dual]
    pieces = [pooling.piece_of(line[is_dual] + step, paired) for step in range(4)]
    for out, back in product(pieces[:2], pieces[2:]):
        found.append(np.array([out, back, paired])[:, back >= 0])
    trips = np.hstack(found)
    trips = trips[:, trips[0] >= 0]
    return trips[:, np.lexsort(trips[::-1])]


def _merge_nodes(network: Network) -> Network:
    """Keep only the minutes just before a return that follows a start: the peaks lie there."""
    returns = np.union1d(network.head, network.enters)
    starts_before = np.searchsorted(np.unique(network.tail), returns)
    peaks = returns[np.diff(starts_before, prepend=0) > 0] - 1
    tail, head = np.searchsorted(peaks, (network.tail, network.head))
    enters = np.searchsorted(peaks, network.enters)
    return network._replace(tail=tail, head=head, minutes=network.minutes[peaks], enters=enters)


def _drop_dominated(network: Network) -> Network:
    """Drop each arc if its pieces have another that leaves no sooner and is back no later."""
    _, piece, partner, start, tail, head, *_ = network
    lane = network.lanes_of(piece, partner)
    earliest = np.flatnonzero(np.diff(lane, prepend=-1) | np.diff(tail, prepend=-1))
    kept = earliest[(np.diff(lane[earliest], append=-1) | np.diff(head[earliest], append=-1)) != 0]
    return network._replace(
        piece=piece[kept],
        partner=partner[kept],
        start=start[kept],
        tail=tail[kept],
        head=head[kept],
    )
