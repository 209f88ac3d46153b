"""Trucks as a flow over time: each possible trip is an arc from its start to its return.

With hundreds of orders, arcs of its own for each slot would repeat themselves many times over, as
the slots of one gate differ only in their order and their range of starts. So they are *pooled*.
Each gate's starts are cut wherever one of its slots begins or ends. An arc belongs to a *piece*
between two cuts, and the orders that are open during a piece share its trips.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.slots import Ints, ranges
from ..core.costs import CostedSlots
from ..core.schedule import Schedule, with_fewest_trucks

_KEY_PER_GATE = 2**32
_SHORT_RUN = 8
Arcs = tuple[Ints, Ints]
"""A slot and a start for each of some possible trips."""
ArcFilter = Callable[[Ints, Ints], NDArray[np.bool_]]

_STARTS_PER_BATCH = 250_000


class Pooling(NamedTuple):
    """The pieces, by gate and start, and how containers get from a slot to those that it covers.

    A slot covers a *run* of consecutive pieces. A column for each slot and each of its pieces would
    be too many, so the containers flow down a binary tree instead. Each run is a *node* that splits
    into a left and a right part, and those split again, down to single pieces: the first nodes.
    Slots share nodes wherever they can. A gate of n pieces has at most about n log n, and one more
    for each slot.

    Attributes
    ----------
    gate, first_start, duration, cost, capacity
        Per piece. The last is the most trips that it can take.
    first_piece, end_piece, node
        Per slot: the run of pieces that it covers, and that run's node.
    left, right, middle
        Per node that is no piece: the nodes of its two parts, and the first piece of the right one.
    """

    slots: CostedSlots
    gate: Ints
    first_start: Ints
    duration: Ints
    cost: Ints
    capacity: Ints
    first_piece: Ints
    end_piece: Ints
    node: Ints
    left: Ints
    right: Ints
    middle: Ints

    def piece_of(self, slot: Ints, start: Ints) -> Ints:
        """Return the piece in which each trip starts."""
        pieces = _key(self.gate, self.first_start)
        return np.searchsorted(pieces, _key(self.slots.gate[slot], start), "right") - 1

    def slots_for(self, trips: Ints) -> Ints:
        """Share so many ``trips`` per piece among the orders; return their slots, by piece.

        The rule is that of `match`, which would need a row for each slot and each of its pieces.
        """
        used = np.flatnonzero(trips)
        first, end = np.searchsorted(used, (self.first_piece, self.end_piece))
        useful = np.flatnonzero(first < end)
        order = self.slots.order[useful]
        closes = np.zeros_like(self.slots.containers)
        np.maximum.at(closes, order, end[useful])
        in_turn = useful[np.argsort(closes[order], kind="stable")]

        left = self.slots.containers.tolist()
        to_fill = trips[used].tolist()
        unfilled = list(range(len(used)))
        shares = []
        rows = np.column_stack([np.arange(len(first)), self.slots.order, first, end])[in_turn]
        for slot, own, first_piece, end_piece in rows.tolist():
            at = bisect_left(unfilled, first_piece)
            while left[own] and at < len(unfilled) and (piece := unfilled[at]) < end_piece:
                taken = min(left[own], to_fill[piece])
                shares.append((piece, slot, taken))
                left[own] -= taken
                to_fill[piece] -= taken
                if not to_fill[piece]:
                    del unfilled[at]
        _, slots, counts = np.array(sorted(shares), np.int64).reshape(-1, 3).T
        return slots.repeat(counts)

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
    """Cut the gates of ``slots`` into pieces."""
    ends = _key(slots.gate, slots.first_start), _key(slots.gate, slots.last_start + 1)
    cuts = np.unique(ends)
    first_cut, end_cut = np.searchsorted(cuts, ends)
    containers = slots.containers[slots.order]
    change = np.bincount(first_cut, containers, len(cuts)) - np.bincount(end_cut, containers)
    open_containers = change.cumsum().astype(np.int64)
    kept = np.flatnonzero(open_containers)
    gate, first_start = np.divmod(cuts[kept], _KEY_PER_GATE)
    first_piece, end_piece = np.searchsorted(kept, (first_cut, end_cut))
    any_slot = np.unique(slots.gate, return_index=True)[1][gate]
    nodes = _Nodes(gate)
    runs = list(zip(first_piece.tolist(), end_piece.tolist(), strict=True))
    node_of = {run: nodes.covering(*run) for run in sorted(set(runs))}
    left, right, middle = np.array(nodes.splits, np.int64).reshape(-1, 3).T
    return Pooling(
        slots=slots,
        gate=gate,
        first_start=first_start,
        duration=slots.duration[any_slot],
        cost=slots.cost[any_slot],
        capacity=np.minimum(open_containers[kept], slots.quota[gate]),
        first_piece=first_piece,
        end_piece=end_piece,
        node=np.array([node_of[run] for run in runs], np.int64),
        left=left,
        right=right,
        middle=middle,
    )


class _Nodes:
    """Makes the nodes for runs of pieces, each from its first piece up to but not with its end."""

    def __init__(self, gate: Ints) -> None:
        self._begins_gate = np.diff(gate, prepend=-1).tolist()
        self._ends_gate = np.diff(gate, append=-1).tolist()
        self._known = {(piece, piece + 1): piece for piece in range(len(gate))}
        self.splits: list[tuple[int, int, int]] = []

    def covering(self, first: int, end: int) -> int:
        """Return the node of a run, which shares as many nodes with other runs as it can."""
        if self._begins_gate[first]:
            return self._grown_from_first(first, end)
        if self._ends_gate[end - 1] or end - first <= _SHORT_RUN:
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


def _key(gate: Ints, minute: Ints) -> Ints:
    return gate * _KEY_PER_GATE + minute


class Network(NamedTuple):
    """Arcs between nodes in time order. Trucks also wait from each node to the next.

    All trucks enter at node 0 and leave at node ``len(minutes)``. The step from node i to the next
    stands for ``minutes[i]``: a fleet that is enough at those minutes is enough at all others.

    Attributes
    ----------
    piece, start, tail, head
        Per arc, sorted by piece and then start.
    """

    pooling: Pooling
    piece: Ints
    start: Ints
    tail: Ints
    head: Ints
    minutes: Ints

    def plan(self, flow: Ints) -> Schedule | None:
        """Return the trips of ``flow`` trucks per arc, or None if the orders cannot fill them."""
        pooling = self.pooling
        slot = pooling.slots_for(np.bincount(self.piece.repeat(flow), minlength=len(pooling.gate)))
        if len(slot) < flow.sum():
            return None
        return with_fewest_trucks(pooling.slots, slot, self.start.repeat(flow))

    def flow(self, plan: Schedule) -> Ints | None:
        """Return trucks per arc that do the work of ``plan`` with no more trucks, if it fits."""
        _, slot, start = plan.trips()
        piece = self.pooling.piece_of(slot, start)
        tail, head = np.searchsorted(self.minutes, (start, start + self.pooling.duration[piece]))
        nodes = len(self.minutes) + 1
        arc = np.searchsorted(self.piece * nodes + self.tail, piece * nodes + tail)
        if (arc == len(self.piece)).any():
            return None
        if ((self.piece[arc] != piece) | (self.head[arc] > head)).any():
            return None
        return np.bincount(arc, minlength=len(self.piece))

    def under_way(self, flow: Ints) -> Ints:
        """Return the trips of ``flow`` that are under way at each of ``minutes``."""
        change = np.zeros(len(self.minutes) + 1, np.int64)
        np.add.at(change, self.tail, flow)
        np.subtract.at(change, self.head, flow)
        return change.cumsum()[:-1]


def needed_arcs(slots: CostedSlots, wanted: ArcFilter | None = None) -> Arcs:
    """Return the starts that remain when every trip leaves as early as its truck and slot allow.

    Each start of a gate comes once, with any one of the slots that need it and are ``wanted``.
    """
    slot, start = _distinct_arcs(slots, None)
    by_start = np.argsort(start, kind="stable")
    slot = slot[by_start]
    start = start[by_start]
    back = start + slots.duration[slot]
    can_return = np.zeros(back.max(initial=0) + 1, bool)
    can_return[slots.first_start + slots.duration] = True
    by_minute = np.unique(start, return_index=True, return_counts=True)
    for minute, first, count in np.transpose(by_minute).tolist():
        if can_return[minute]:
            can_return[back[first : first + count]] = True

    def is_needed(slot: Ints, start: Ints) -> NDArray[np.bool_]:
        needed = can_return[start] | (start == slots.first_start[slot])
        return needed & wanted(slot, start) if wanted else needed

    return _distinct_arcs(slots, is_needed)


def _distinct_arcs(slots: CostedSlots, wanted: ArcFilter | None) -> Arcs:
    """Go through the slots in batches, since their starts together can be many times a gate's."""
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
    keys = slots.gate[slot] * (start.max(initial=0) + 1) + start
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
    keys = np.unique(pooling.piece_of(slot, start) * len(minutes) + start)
    piece, start = np.divmod(keys, len(minutes))
    head = np.minimum(start + pooling.duration[piece], len(minutes))
    network = _merge_nodes(Network(pooling, piece, start, start, head, minutes))
    while len((smaller := _drop_dominated(network)).piece) < len(network.piece):
        network = _merge_nodes(smaller)
    return network


def _merge_nodes(network: Network) -> Network:
    """Keep only the minutes just before a return that follows a start: the peaks lie there."""
    returns = np.unique(network.head)
    starts_before = np.searchsorted(np.unique(network.tail), returns)
    peaks = returns[np.diff(starts_before, prepend=0) > 0] - 1
    tail, head = np.searchsorted(peaks, (network.tail, network.head))
    return network._replace(tail=tail, head=head, minutes=network.minutes[peaks])


def _drop_dominated(network: Network) -> Network:
    """Drop each arc for which its piece has another that leaves no sooner and is back no later."""
    pooling, piece, start, tail, head, minutes = network
    earliest = np.flatnonzero(np.diff(piece, prepend=-1) | np.diff(tail, prepend=-1))
    kept = earliest[(np.diff(piece[earliest], append=-1) | np.diff(head[earliest], append=-1)) != 0]
    return Network(pooling, piece[kept], start[kept], tail[kept], head[kept], minutes)
