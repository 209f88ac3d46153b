"""The trips that fit in a truck's free time, among which a longest path chooses.

Dual trips are put together here, as the slots go by in order of their first start. Each half is
joined with the open halves that go the other way at its visit. A half is *beaten* by one that goes
its own way, earns as much and stays open as long. Once a few have beaten it, it is forgotten. So
the best pair for every minute is listed, with some to fall back on, but far from all pairs.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from ..core.costs import CostedSlots
from ..core.prices import Floats
from ..core.schedule import Schedule
from .jit import inner
from .residual import Residual, is_free, take
from .time_rules import FreeTime, break_due
from .timeline import Timeline

BEFORE_BREAK, AFTER_BREAK = range(2)
_NEWEST, _OLDER, _BEATEN = range(3)
_MOST_BEATEN = 3
_PAIRS_PER_HALF = 8
_FURTHER_PAIRS = 50_000


class Candidates(NamedTuple):
    """The trips that one truck may make, layer after layer and by rising first start.

    Attributes
    ----------
    layer_end
        Per layer: the entry after its last. Where no break is due, the first layer is empty.
    slot, partner
        Per entry: its slot and -1, or the export and the import of a dual trip.
    first, last, duration, gain
        Per entry: the range of its starts, how long it takes and what it earns.
    value
        Per layer and minute: the most that can be earned from then on, if entries may be repeated.
    open_halves
        A linked list for each track: its newest half, each half's next older one, or -1; and how
        often each half has been beaten.
    last_pair
        The last entry that can hold a dual trip, or -1 if there are none.
    """

    layer_end: Ints
    slot: Ints
    partner: Ints
    first: Ints
    last: Ints
    duration: Ints
    gain: Floats
    value: Floats
    break_min: int
    open_halves: Ints
    last_pair: int


def no_candidates(slots: CostedSlots, timeline: Timeline) -> Candidates:
    """Return empty arrays that can hold every single slot in each layer, and many dual trips."""
    pause = timeline.hours.break_min
    layers = 2 if pause else 1
    # A slot is listed again for each of a truck's ranges that begins while it is open.
    roster = slots.roster
    begins = roster.ranges[:, 0].clip(0, timeline.end)
    repeats = roster.total(timeline.opened[begins] - timeline.closed[begins])[roster.patterns]
    count = layers * (len(slots.order) + int(repeats.max(initial=0)) * roster.is_listed)
    last_pair = -1
    open_halves = np.zeros((3, 0), np.int64)
    if halves := np.count_nonzero(slots.is_half):
        by_kind = np.bincount(slots.track, minlength=4 * slots.visit.max() + 4).reshape(-1, 4)
        all_pairs = int((by_kind[:, DUAL_EXPORT] * by_kind[:, DUAL_IMPORT]).sum())
        all_pairs *= int((roster.end_range - roster.first_range).max())
        last_pair = count + layers * min(all_pairs, _PAIRS_PER_HALF * halves + _FURTHER_PAIRS)
        open_halves = np.full((3, max(by_kind.size, len(slots.order))), -1)
    count += last_pair + 1
    slot, partner, first, last, duration = np.zeros((5, count), np.int64)
    return Candidates(
        layer_end=np.zeros(2, np.int64),
        slot=slot,
        partner=partner,
        first=first,
        last=last,
        duration=duration,
        gain=np.zeros(count),
        value=np.zeros((2, timeline.end + pause + 1)),
        break_min=pause,
        open_halves=open_halves,
        last_pair=int(last_pair),
    )


@inner
def first_layer(free_time: FreeTime) -> int:
    """Return the layer in which a truck enters ``free_time``."""
    return BEFORE_BREAK if break_due(free_time) else AFTER_BREAK


@inner
def list_candidates(
    candidates: Candidates,
    slots: CostedSlots,
    among: Ints,
    gains: Floats,
    residual: Residual,
    pattern: int,
    free_time: FreeTime,
) -> None:
    """List the trips of slots ``among`` these that are free, earn something and fit the truck."""
    roster = slots.roster
    entry = 0
    candidates.layer_end[BEFORE_BREAK] = 0
    for layer in range(first_layer(free_time), AFTER_BREAK + 1):
        layer_begin = max(free_time.begin, free_time.resume_from)
        layer_end = free_time.end
        if layer == BEFORE_BREAK:
            layer_begin = free_time.begin
            layer_end = free_time.break_by
        for row in range(roster.first_range[pattern], roster.end_range[pattern]):
            begin = max(layer_begin, roster.ranges[row, 0])
            end = min(layer_end, roster.ranges[row, 1])
            if begin < end:
                entry = _list_between(candidates, slots, among, gains, residual, entry, begin, end)
        candidates.layer_end[layer] = entry


@inner
def _list_between(
    candidates: Candidates,
    slots: CostedSlots,
    among: Ints,
    gains: Floats,
    residual: Residual,
    entry: int,
    begin: int,
    end: int,
) -> int:
    """List the trips that lie between two minutes, from ``entry`` on; return the next entry."""
    for each in among:
        slot = np.uint64(each)
        if not is_free(residual, slots, each):
            continue
        is_half = slots.kind[slot] >= DUAL_EXPORT
        if is_half or gains[slot] > 0:
            first = max(slots.first_start[slot], begin)
            last = min(slots.last_start[slot], end - slots.duration[slot])
            if first > last:
                continue
            if not is_half:
                _put(candidates, entry, each, -1, first, last, slots.duration[slot], gains[slot])
                entry += 1
            elif _remember(candidates.open_halves, slots, gains, each, first, last):
                entry = _pair_up(candidates, slots, gains, entry, each, first, last)
    if candidates.last_pair >= 0:
        for each in among:
            candidates.open_halves[_NEWEST, slots.track[each]] = -1
    return entry


@inner
def may_lack_pairs(candidates: Candidates) -> bool:
    """Return whether the arrays ran full, so that the longest path proves nothing."""
    return bool(0 <= candidates.last_pair < candidates.layer_end[AFTER_BREAK])


@inner
def is_takeable(candidates: Candidates, slots: CostedSlots, residual: Residual, entry: int) -> bool:
    """Return whether there are still the containers and the places for ``entry``."""
    slot = candidates.slot[np.uint64(entry)]
    partner = candidates.partner[np.uint64(entry)]
    if partner < 0:
        return is_free(residual, slots, slot)
    if slots.gate[slot] == slots.gate[partner] and residual.places[slots.gate[slot]] < 2:
        return False
    return is_free(residual, slots, slot) and is_free(residual, slots, partner)


@inner
def take_entry(
    candidates: Candidates, slots: CostedSlots, residual: Residual, entry: int, count: int
) -> int:
    """`take` the slots of ``entry``, and return how many those are."""
    take(residual, slots, candidates.slot[entry], count)
    if candidates.partner[entry] < 0:
        return 1
    take(residual, slots, candidates.partner[entry], count)
    return 2


@inner
def write_entry(routes: Schedule, row: int, candidates: Candidates, entry: int, start: int) -> None:
    """Add ``entry`` to the end of a route."""
    for slot in candidates.slot[entry], candidates.partner[entry]:
        if slot >= 0:
            routes.slot[row, routes.length[row]] = slot
            routes.start[row, routes.length[row]] = start
            routes.length[row] += 1


@inner
def _put(
    candidates: Candidates,
    entry: int,
    slot: int,
    partner: int,
    first: int,
    last: int,
    duration: int,
    gain: float,
) -> None:
    index = np.uint64(entry)
    candidates.slot[index] = slot
    candidates.partner[index] = partner
    candidates.first[index] = first
    candidates.last[index] = last
    candidates.duration[index] = duration
    candidates.gain[index] = gain


@inner
def _remember(
    open_halves: Ints, slots: CostedSlots, gains: Floats, half: int, first: int, last: int
) -> bool:
    """Add a half to the list of its track, unless it is beaten too often. Return whether it is."""
    track = slots.track[half]
    beaten = 0
    newer = -1
    other = open_halves[_NEWEST, track]
    while other >= 0 and beaten < _MOST_BEATEN:
        if gains[other] >= gains[half] and slots.last_start[other] >= last:
            beaten += 1
        elif gains[other] <= gains[half] and slots.last_start[other] <= slots.last_start[half]:
            open_halves[_BEATEN, other] += 1
        older = open_halves[_OLDER, other]
        if open_halves[_BEATEN, other] < _MOST_BEATEN and slots.last_start[other] >= first:
            newer = other
        elif newer < 0:
            open_halves[_NEWEST, track] = older
        else:
            open_halves[_OLDER, newer] = older
        other = older
    if beaten == _MOST_BEATEN:
        return False
    open_halves[_OLDER, half] = open_halves[_NEWEST, track]
    open_halves[_BEATEN, half] = beaten
    open_halves[_NEWEST, track] = half
    return True


@inner
def _pair_up(
    candidates: Candidates,
    slots: CostedSlots,
    gains: Floats,
    entry: int,
    half: int,
    first: int,
    last: int,
) -> int:
    """List the dual trips of a half and the open ones of the other way; return the next entry."""
    is_export = slots.kind[half] == DUAL_EXPORT
    other = candidates.open_halves[_NEWEST, slots.track[half] ^ 1]
    while other >= 0 and entry <= candidates.last_pair:
        gain = gains[half] + gains[other]
        shared_last = min(last, int(slots.last_start[other]))
        if gain > 0 and first <= shared_last:
            slot, partner = (half, other) if is_export else (other, half)
            _put(candidates, entry, slot, partner, first, shared_last, slots.duration[half], gain)
            entry += 1
        other = candidates.open_halves[_OLDER, other]
    return entry
