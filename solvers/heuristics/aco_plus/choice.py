"""How an ant of `aco-plus` chooses a truck's trips, one after another."""

from math import exp
from typing import NamedTuple

import numpy as np

from ....model.slots import Ints, Slots
from ...core.prices import Floats
from ...kernels.jit import inner
from ...kernels.longest_path import AFTER_BREAK, promise_of, ready_for, start_of
from ...kernels.residual import is_free
from ...kernels.rng import uniform
from ...kernels.ruin_and_recreate import WorkingPlan

_NEGLIGIBLE = -8.0  # A choice less likely than the best by this power of e is never made.


class Ant(NamedTuple):
    """The plan that an ant remembers, and room for its allowed choices and their weights."""

    plan: WorkingPlan
    allowed: Ints
    weight: Floats


@inner
def choose(ant: Ant, slots: Slots, beta: float, first: int, back: int, layer: int) -> int:
    """Draw a candidate from ``first`` on with a chance in proportion to η^β; -1 if none is allowed.

    log η is the candidate's promise: its own worth, plus the value of the minute of its return.
    """
    candidates, best, count = ant.plan.candidates, -np.inf, 0
    for its_layer in range(layer, AFTER_BREAK + 1):
        value, ready = candidates.value[its_layer], ready_for(candidates, its_layer, back, layer)
        for entry in range(first, candidates.layer_end[its_layer]):
            start = start_of(candidates, entry, ready)
            if beta * (value[start] - best) < _NEGLIGIBLE:
                break  # Later entries start later, and so promise no more than this minute does.
            slot = candidates.slot[entry]
            if start <= candidates.last[entry] and is_free(ant.plan.residual, slots, slot):
                ant.allowed[count], ant.weight[count] = (
                    entry,
                    promise_of(candidates, value, entry, start),
                )
                best = max(best, ant.weight[count])
                count += 1
        first = max(first, candidates.layer_end[its_layer])
    if count == 0:
        return -1

    total = 0.0
    for choice in range(count):
        exponent = beta * (ant.weight[choice] - best)
        if exponent > _NEGLIGIBLE:
            total += exp(exponent)
        ant.weight[choice] = total
    mark, choice = uniform(ant.plan.stream) * total, 0
    while ant.weight[choice] <= mark:
        choice += 1
    return ant.allowed[choice]
