"""Follow the minutes' values forward to the trips of one truck, by depth-first search."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from ..core.prices import Floats
from ..core.schedule import Schedule
from .jit import inner
from .longest_path import (
    AFTER_BREAK,
    Candidates,
    first_layer,
    first_open,
    layer_of,
    promise_of,
    ready_for,
    start_of,
)
from .residual import Residual, is_free, take
from .time_rules import Window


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
    slots: Slots,
    residual: Residual,
    stack: SearchStack,
    window: Window,
    retries: int,
) -> None:
    """Add up to ``most`` trips in ``window`` to a route. They fit ``residual``, which stays as is.

    The minutes' values ignore the residual capacity, so they only bound what a choice can earn. The
    search takes the most promising choice first, and goes back on a choice up to ``retries`` times.
    """
    depth, best, kept = 0, 0.0, routes.length[row]
    _enter(candidates, stack, 0, window.begin, first_layer(window), 0.0)
    while True:
        entry = (
            _next_choice(candidates, slots, residual, stack, depth, best) if depth < most else -1
        )
        if entry >= 0:
            take(residual, slots, candidates.slot[entry], 1)
            layer = layer_of(candidates, entry)
            ready = ready_for(candidates, layer, stack.back[depth], stack.layer[depth])
            back = start_of(candidates, entry, ready) + candidates.duration[entry]
            earned = stack.earned[depth] + candidates.gain[entry]
            depth += 1
            _enter(candidates, stack, depth, back, layer, earned)
            continue
        if stack.earned[depth] > best:
            best, routes.length[row] = stack.earned[depth], kept + depth
            for step in range(depth):
                routes.slot[row, kept + step] = candidates.slot[stack.entry[step]]
                duration = candidates.duration[stack.entry[step]]
                routes.start[row, kept + step] = stack.back[step + 1] - duration
        if depth == 0 or retries == 0:
            break
        depth -= 1
        retries -= 1
        take(residual, slots, int(candidates.slot[stack.entry[depth]]), -1)
    for step in range(depth):
        take(residual, slots, int(candidates.slot[stack.entry[step]]), -1)


@inner
def _enter(
    candidates: Candidates, stack: SearchStack, depth: int, back: int, layer: int, earned: float
) -> None:
    first = first_open(candidates, stack.first_open[depth - 1] if depth else 0, back, layer)
    stack.back[depth], stack.layer[depth], stack.earned[depth] = back, layer, earned
    stack.first_open[depth], stack.entry[depth], stack.promise[depth] = first, -1, np.inf


@inner
def _next_choice(
    candidates: Candidates,
    slots: Slots,
    residual: Residual,
    stack: SearchStack,
    depth: int,
    to_beat: float,
) -> int:
    """Choose the most promising entry not yet tried at this depth, or -1 if none is of use."""
    back, tried, ceiling = stack.back[depth], stack.entry[depth], stack.promise[depth]
    chosen, most = -1, max(to_beat - stack.earned[depth], 0.0) + 1e-9
    first = stack.first_open[depth]
    for layer in range(stack.layer[depth], AFTER_BREAK + 1):
        value, ready = (
            candidates.value[layer],
            ready_for(candidates, layer, back, stack.layer[depth]),
        )
        for entry in range(first, candidates.layer_end[layer]):
            start = start_of(candidates, entry, ready)
            if value[np.uint64(start)] <= most:
                break  # Later entries start later, and so promise no more than this minute does.
            if start <= candidates.last[np.uint64(entry)]:
                promise = promise_of(candidates, value, entry, start)
                untried = promise < ceiling or (promise == ceiling and entry > tried)
                if promise > most and untried and is_free(residual, slots, candidates.slot[entry]):
                    chosen, most = entry, promise
        first = max(first, candidates.layer_end[layer])
    stack.entry[depth], stack.promise[depth] = chosen, most
    return chosen
