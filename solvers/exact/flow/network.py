"""Trucks as a flow over time: each possible trip is an arc from its start to its return."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model import Slots
from ....model.slots import Ints, ranges
from ...core.schedule import Schedule, with_fewest_trucks
from .pooling import Pooling, pool

Arcs = tuple[Ints, Ints]
"""A slot and a start for each of some possible trips."""
ArcFilter = Callable[[Ints, Ints], NDArray[np.bool_]]

_STARTS_PER_BATCH = 250_000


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
        if (arc == len(self.piece)).any() or (
            (self.piece[arc] != piece) | (self.head[arc] > head)
        ).any():
            return None
        return np.bincount(arc, minlength=len(self.piece))

    def under_way(self, flow: Ints) -> Ints:
        """Return the trips of ``flow`` that are under way at each of ``minutes``."""
        change = np.zeros(len(self.minutes) + 1, np.int64)
        np.add.at(change, self.tail, flow)
        np.subtract.at(change, self.head, flow)
        return change.cumsum()[:-1]


def needed_arcs(slots: Slots, wanted: ArcFilter | None = None) -> Arcs:
    """Return the starts that remain when every trip leaves as early as its truck and slot allow.

    Each start of a gate comes once, with any one of the slots that need it and are ``wanted``.
    """
    slot, start = _distinct_arcs(slots, None)
    by_start = np.argsort(start, kind="stable")
    slot, start = slot[by_start], start[by_start]
    back = start + slots.duration[slot]
    can_return = np.zeros(back.max(initial=0) + 1, bool)
    can_return[slots.first_start + slots.duration] = True
    minutes, firsts, counts = (
        a.tolist() for a in np.unique(start, return_index=True, return_counts=True)
    )
    for minute, first, count in zip(minutes, firsts, counts, strict=True):
        if can_return[minute]:
            can_return[back[first : first + count]] = True

    def is_needed(slot: Ints, start: Ints) -> NDArray[np.bool_]:
        needed = can_return[start] | (start == slots.first_start[slot])
        return needed & wanted(slot, start) if wanted else needed

    return _distinct_arcs(slots, is_needed)


def _distinct_arcs(slots: Slots, wanted: ArcFilter | None) -> Arcs:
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


def _one_for_each_start(slots: Slots, arcs: Ints) -> Ints:
    slot, start = arcs
    keys = slots.gate[slot] * (start.max(initial=0) + 1) + start
    return arcs[:, np.unique(keys, return_index=True)[1]]


def build_network(slots: Slots, arcs: Arcs | None = None, plan: Schedule | None = None) -> Network:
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
    pooling, minutes = pool(slots), np.arange(int(start.max(initial=0)) + 1)
    piece, start = np.divmod(
        np.unique(pooling.piece_of(slot, start) * len(minutes) + start), len(minutes)
    )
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
