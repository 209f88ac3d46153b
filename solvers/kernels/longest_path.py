"""The trips that earn most in a truck's free time, when each slot has a gain: a longest path.

There are three steps. `list_candidates` finds the slots that fit. `value_minutes` goes backward
through the minutes, and works out the most that can be earned from each. `extend_route` follows
those values forward to a route, by depth-first search.

Where the driver's break is due, the path runs through two layers: before the break and after it.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..core.prices import Floats
from ..core.schedule import Schedule
from .candidates import (
    AFTER_BREAK,
    BEFORE_BREAK,
    Candidates,
    first_layer,
    is_takeable,
    take_entry,
    write_entry,
)
from .jit import inner
from .residual import Residual
from .time_rules import FreeTime


@inner
def layer_of(candidates: Candidates, entry: int) -> int:
    """Return whether ``entry`` lies before the break or after it."""
    return AFTER_BREAK if entry >= candidates.layer_end[BEFORE_BREAK] else BEFORE_BREAK


@inner
def ready_for(candidates: Candidates, layer: int, back: int, back_in: int) -> int:
    """Return when a truck is ready for ``layer``, if it is ``back`` from a trip in ``back_in``."""
    return back + (candidates.break_min if layer > back_in else 0)


@inner
def start_of(candidates: Candidates, entry: int, ready: int) -> int:
    """Return when a truck that is ``ready`` for the layer of ``entry`` could start it."""
    return max(ready, candidates.first[np.uint64(entry)])


@inner
def promise_of(candidates: Candidates, value: Floats, entry: int, start: int) -> float:
    """Return the most that can be earned from ``entry`` on, by the ``value`` of its layer."""
    index = np.uint64(entry)
    return candidates.gain[index] + value[np.uint64(start + candidates.duration[index])]


@inner
def first_open(candidates: Candidates, entry: int, back: int, layer: int) -> int:
    """Return the first entry from ``entry`` on that a truck ``back`` in ``layer`` may yet make."""
    if layer == AFTER_BREAK:
        entry = max(entry, candidates.layer_end[BEFORE_BREAK])
    while entry < candidates.layer_end[AFTER_BREAK] and candidates.last[entry] < back:
        entry += 1
    return entry


@inner
def value_minutes(candidates: Candidates, free_time: FreeTime) -> float:
    """Fill in ``candidates.value``, and return the most that can be earned in ``free_time``."""
    begin = free_time.begin
    pause = candidates.break_min
    before = candidates.value[BEFORE_BREAK]
    after = candidates.value[AFTER_BREAK]
    last_back = begin
    for entry in range(np.uint64(candidates.layer_end[AFTER_BREAK])):
        last_back = max(last_back, candidates.last[entry] + candidates.duration[entry])
    # Unsigned indices spare Numba's test for negative ones, which would prevent vectorising.
    for minute in range(np.uint64(begin), np.uint64(last_back + pause + 1)):
        after[minute] = 0.0
    for layer in range(AFTER_BREAK, first_layer(free_time) - 1, -1):
        if layer == BEFORE_BREAK:
            for minute in range(np.uint64(begin), np.uint64(last_back + 1)):
                before[minute] = after[minute + np.uint64(pause)]
        _value_layer(candidates, layer, begin)
    return candidates.value[first_layer(free_time), begin]


@inner
def _value_layer(candidates: Candidates, layer: int, begin: int) -> None:
    """Go backward through the minutes of one layer.

    No trip both starts and ends inside a block as short as the shortest trip. Going block by block
    therefore lets the processor treat many minutes of a slot at once.
    """
    value = candidates.value[layer]
    top = candidates.layer_end[layer]
    bottom = candidates.layer_end[BEFORE_BREAK] if layer == AFTER_BREAK else 0
    block = len(value)
    widest = 0
    stop = begin
    for entry in range(np.uint64(bottom), np.uint64(top)):
        block = min(block, candidates.duration[entry])
        widest = max(widest, candidates.last[entry] - candidates.first[entry])
        stop = max(stop, candidates.last[entry] + 1)

    while stop > begin:
        start = max(stop - block, begin)
        while top > bottom and candidates.first[top - 1] >= stop:
            top -= 1
        entry = top - 1
        while entry >= bottom and candidates.first[entry] + widest >= start:
            gain = candidates.gain[entry]
            duration = np.uint64(candidates.duration[entry])
            first = max(candidates.first[entry], start)
            end = min(candidates.last[entry] + 1, stop)
            for minute in range(np.uint64(first), np.uint64(end)):
                earned = gain + value[minute + duration]
                known = value[minute]
                value[minute] = earned if earned > known else known
            entry -= 1
        later = value[stop]
        for minute in range(stop - 1, start - 1, -1):
            here = value[np.uint64(minute)]
            later = here if here > later else later
            value[np.uint64(minute)] = later
        stop = start


class SearchStack(NamedTuple):
    """Per depth: where the truck stands, the entry that it is trying, and that one's promise."""

    back: Ints
    layer: Ints
    first_open: Ints
    earned: Floats
    entry: Ints
    promise: Floats


def empty_stack(most_trips: int) -> SearchStack:
    """Return a stack for routes of up to ``most_trips``."""
    back, layer, first, entry = np.zeros((4, most_trips + 1), np.int64)
    earned, promise = np.zeros((2, most_trips + 1))
    return SearchStack(back, layer, first, earned, entry, promise)


@inner
def extend_route(
    routes: Schedule,
    row: int,
    most: int,
    candidates: Candidates,
    slots: CostedSlots,
    residual: Residual,
    stack: SearchStack,
    free_time: FreeTime,
    retries: int,
) -> None:
    """Add up to ``most`` containers in ``free_time`` to a route. They fit ``residual``.

    The minutes' values ignore the residual capacity, so they only bound what a choice can earn. The
    search takes the most promising choice first, and goes back on a choice up to ``retries`` times.
    It books nothing.
    """
    depth = 0
    added = 0
    best = 0.0
    kept = routes.length[row]
    _enter(candidates, stack, 0, free_time.begin, first_layer(free_time), 0.0)
    while True:
        entry = -1
        if added < most:
            entry = _next_choice(candidates, slots, residual, stack, depth, best)
        if entry >= 0 and added + (candidates.partner[entry] >= 0) < most:
            added += take_entry(candidates, slots, residual, entry, 1)
            layer = layer_of(candidates, entry)
            ready = ready_for(candidates, layer, stack.back[depth], stack.layer[depth])
            back = start_of(candidates, entry, ready) + candidates.duration[entry]
            earned = stack.earned[depth] + candidates.gain[entry]
            depth += 1
            _enter(candidates, stack, depth, back, layer, earned)
            continue
        if stack.earned[depth] > best:
            best = stack.earned[depth]
            routes.length[row] = kept
            for step in range(depth):
                start = stack.back[step + 1] - candidates.duration[stack.entry[step]]
                write_entry(routes, row, candidates, stack.entry[step], start)
        if depth == 0 or retries == 0:
            break
        depth -= 1
        retries -= 1
        added -= take_entry(candidates, slots, residual, stack.entry[depth], -1)
    for step in range(depth):
        take_entry(candidates, slots, residual, stack.entry[step], -1)


@inner
def _enter(
    candidates: Candidates, stack: SearchStack, depth: int, back: int, layer: int, earned: float
) -> None:
    first = first_open(candidates, stack.first_open[depth - 1] if depth else 0, back, layer)
    stack.back[depth] = back
    stack.layer[depth] = layer
    stack.earned[depth] = earned
    stack.first_open[depth] = first
    stack.entry[depth] = -1
    stack.promise[depth] = np.inf


@inner
def _next_choice(
    candidates: Candidates,
    slots: CostedSlots,
    residual: Residual,
    stack: SearchStack,
    depth: int,
    to_beat: float,
) -> int:
    """Choose the most promising entry not yet tried at this depth, or -1 if none is of use."""
    back = stack.back[depth]
    tried = stack.entry[depth]
    ceiling = stack.promise[depth]
    chosen = -1
    most = max(to_beat - stack.earned[depth], 0.0) + 1e-9
    first = stack.first_open[depth]
    for layer in range(stack.layer[depth], AFTER_BREAK + 1):
        value = candidates.value[layer]
        ready = ready_for(candidates, layer, back, stack.layer[depth])
        for entry in range(first, candidates.layer_end[layer]):
            start = start_of(candidates, entry, ready)
            if value[np.uint64(start)] <= most:
                break  # Later entries start later, and so promise no more than this minute does.
            if start <= candidates.last[np.uint64(entry)]:
                promise = promise_of(candidates, value, entry, start)
                untried = promise < ceiling or (promise == ceiling and entry > tried)
                if promise > most and untried and is_takeable(candidates, slots, residual, entry):
                    chosen = entry
                    most = promise
        first = max(first, candidates.layer_end[layer])
    stack.entry[depth] = chosen
    stack.promise[depth] = most
    return chosen
