"""From vectors to plans, and from a plan to one number."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import typeof
from numba.extending import is_jitted

from ....model.slots import Ints
from ...kernels.jit import inner, kernel
from ...kernels.reserve import Reserve
from ...kernels.residual import Residual
from .container_keys import decode_container_keys
from .postponing import SLOT, TRUCK
from .slot_keys import decode_slot_keys
from .tables import Floats, Tables, Unbooked

Evaluator = Callable[[Floats, Floats, Ints, tuple[int, int]], tuple[int, bool]]


def evaluator(tables: Tables, by_container: bool) -> Evaluator:
    """Return `_evaluate`, compiled for these tables and for contiguous arrays, which it trusts.

    Numba would otherwise work out the types of the tables at every call, which takes half as long
    as a small plan does.
    """
    if not is_jitted(_evaluate):
        return partial(_evaluate, tables, by_container)
    example = (
        tables,
        by_container,
        np.empty((2, 2)),
        np.empty(2),
        np.empty((2, 2), np.int64),
        (0, 0),
    )
    dispatcher: Any = _evaluate
    return partial(dispatcher.compile(tuple(map(typeof, example))), tables, by_container)


@kernel
def _evaluate(
    tables: Tables,
    by_container: bool,
    vectors: Floats,
    fitness: Floats,
    trips: Ints,
    to_beat: tuple[int, int],
) -> tuple[int, bool]:
    """Fill in each vector's fitness, until a plan's (trucks, idle minutes) beat ``to_beat``.

    Return how many vectors are done, and whether the last one, whose plan is in ``trips``, won.
    """
    slots, (booked, spare, last_booked) = tables.slots, tables.reserve
    keys = np.empty(vectors.shape[1])
    for row in range(len(vectors)):
        for index in range(len(keys)):
            keys[index] = min(max(vectors[row, index], 0.0), 1.0)
        unbooked = Unbooked(
            Residual(slots.containers.copy(), slots.quota.copy()),
            Reserve(booked.copy(), spare.copy(), last_booked.copy()),
            np.arange(len(booked) + 1),
        )
        if by_container:
            decode_container_keys(tables, unbooked, keys, trips)
        else:
            decode_slot_keys(tables, unbooked, keys, trips)
        trucks, idle, fitness[row] = _score(tables, trips, np.zeros(trips.shape[1], np.int64))
        if (trucks, idle) < to_beat:
            return row + 1, True
    return len(vectors), False


@inner
def _score(tables: Tables, trips: Ints, work: Ints) -> tuple[int, int, float]:
    """Return a plan's trucks, its idle minutes and its fitness, which rounds up to the trucks.

    The fraction is the lightest truck's share of the horizon, since a truck with little work is
    nearly saved. All the idle minutes together weigh less than one minute of that work.
    """
    trucks, idle, lightest = 0, 0, tables.timeline.end
    for trip in range(trips.shape[1]):
        truck, slot = int(trips[TRUCK, trip]), int(trips[SLOT, trip])
        work[truck] += tables.slots.duration[slot]
        trucks, idle = max(trucks, truck + 1), idle + tables.slots.idle[slot]
    for truck in range(trucks):
        lightest = min(lightest, work[truck])
    share = (lightest + idle / (tables.most_idle_min + 1)) / (tables.timeline.end + 1)
    return trucks, idle, max(trucks - 1, 0) + share
