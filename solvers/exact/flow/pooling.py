"""Pool the slots of one gate, which differ only in their order and their range of starts.

With hundreds of orders, a model with trips of its own for each slot repeats itself many times over.
Here each gate's starts are cut wherever one of its slots begins or ends. Trips belong to the
*pieces* between the cuts, and the orders that are open during a piece share its trips.
"""

from typing import NamedTuple

import numpy as np

from ....model.slots import Ints, Slots, ranges
from ...core.matching import match

_KEY_PER_GATE = 2**32


class Pooling(NamedTuple):
    """The pieces, by gate and start, and how containers get from a slot to those that it covers.

    They flow through *nodes*. The first nodes are the pieces. Each of the others is a run of
    pieces, which sheds one at its end and passes on the rest. Most slots of a gate reach from its
    first piece or to its last, so they share their nodes, and there are few.

    Attributes
    ----------
    gate, first_start, duration, idle, capacity
        Per piece. The last is the most trips that it can take.
    first_piece, end_piece, node
        Per slot: the run of pieces that it covers, and that run's node.
    shed, rest
        Per node that is no piece: the piece that it sheds, and the node of the others.
    """

    slots: Slots
    gate: Ints
    first_start: Ints
    duration: Ints
    idle: Ints
    capacity: Ints
    first_piece: Ints
    end_piece: Ints
    node: Ints
    shed: Ints
    rest: Ints

    def piece_of(self, slot: Ints, start: Ints) -> Ints:
        """Return the piece in which each trip starts."""
        pieces = _key(self.gate, self.first_start)
        return np.searchsorted(pieces, _key(self.slots.gate[slot], start), "right") - 1

    def slots_for(self, trips: Ints) -> Ints:
        """Share so many ``trips`` per piece among the orders; return their slots, by piece."""
        used = np.flatnonzero(trips)
        first, end = np.searchsorted(used, (self.first_piece, self.end_piece))
        slot, place = ranges(first, end - first)
        shares = match(
            self.slots._replace(order=self.slots.order[slot], gate=place, quota=trips[used])
        )
        by_piece = np.argsort(place, kind="stable")
        return slot[by_piece].repeat(shares[by_piece])

    def node_flows(self, slot: Ints, piece: Ints) -> tuple[Ints, Ints]:
        """Return what each run sheds and passes on, given each trip's slot and piece."""
        shed, passed = np.zeros((2, len(self.shed)), np.int64)
        run = self.node[slot] - len(self.gate)
        while len(run := run[(is_run := run >= 0)]):
            piece = piece[is_run]
            arrived = self.shed[run] == piece
            np.add.at(shed, run[arrived], 1)
            np.add.at(passed, run[~arrived], 1)
            run = np.where(arrived, piece, self.rest[run]) - len(self.gate)
        return shed, passed


def pool(slots: Slots) -> Pooling:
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

    nodes = {(piece, piece + 1): piece for piece in range(len(gate))}
    begins_gate, shed, rest = np.diff(gate, prepend=-1).tolist(), [], []
    runs = list(zip(first_piece.tolist(), end_piece.tolist(), strict=True))
    for first, end in sorted(set(runs)):
        # A run grows from the gate's first piece if it has that one, and else from its own last.
        pieces = range(first, end) if begins_gate[first] else range(end - 1, first - 1, -1)
        node = pieces[0]
        for piece in pieces[1:]:
            run = (first, piece + 1) if begins_gate[first] else (piece, end)
            if run not in nodes:
                nodes[run] = len(nodes)
                shed.append(piece)
                rest.append(node)
            node = nodes[run]
    return Pooling(
        slots=slots,
        gate=gate,
        first_start=first_start,
        duration=slots.duration[any_slot],
        idle=slots.idle[any_slot],
        capacity=np.minimum(open_containers[kept], slots.quota[gate]),
        first_piece=first_piece,
        end_piece=end_piece,
        node=np.array([nodes[run] for run in runs], np.int64),
        shed=np.array(shed, np.int64),
        rest=np.array(rest, np.int64),
    )


def _key(gate: Ints, minute: Ints) -> Ints:
    return gate * _KEY_PER_GATE + minute
