"""The kernel of `aco-plus`: an ant builds a few routes anew, and remembers the better ones."""

from math import log
from typing import NamedTuple

from ....model import Slots
from ...core.prices import Floats
from ...kernels.holes import MOST_HOLES
from ...kernels.jit import inner, kernel
from ...kernels.longest_path import (
    first_layer,
    first_open,
    layer_of,
    ready_for,
    start_of,
    value_minutes,
)
from ...kernels.residual import take
from ...kernels.rng import uniform
from ...kernels.ruin_and_recreate import (
    IDLE,
    LEFT,
    book_repair,
    commit,
    offer_hole,
    pick_minute,
    pick_trucks,
    room_in,
    ruin,
    undo,
)
from ...kernels.timeline import Timeline
from .choice import Ant, choose

_WANDERING = 0.1


class RepairParameters(NamedTuple):
    """How the ants of a colony rebuild their plans.

    Attributes
    ----------
    temperature
        A loss of this much worth is accepted with a chance of 1/e.
    together
        The chance that one more truck is rebuilt in the same step.
    reach_min
        How far the minutes that are rebuilt in one step reach to either side.
    """

    beta: float
    temperature: float
    together: float
    reach_min: int


@kernel
def rebuild(
    ant: Ant,
    slots: Slots,
    timeline: Timeline,
    worth: Floats,
    parameters: RepairParameters,
    idle_to_beat: int,
    steps: int,
) -> None:
    """Take ``steps``. A whole plan below ``idle_to_beat`` is given up only for one no worse."""
    plan, stream, totals = ant.plan, ant.plan.stream, ant.plan.totals
    for _ in range(steps):
        left, idle, count = totals[LEFT], totals[IDLE], 1
        while count < MOST_HOLES and uniform(stream) < parameters.together:
            count += 1
        count, middle = pick_trucks(plan, count, 0), pick_minute(plan, slots)
        gain = -ruin(plan, slots, timeline, worth, count, False, middle, parameters.reach_min)
        # The look-ahead may count on an order's last container twice, so now and then doubt it.
        trust = uniform(stream) ** 2 if uniform(stream) < _WANDERING else 1.0
        for hole in range(count):
            gain += _repair(ant, slots, timeline, worth, trust * parameters.beta, hole)
        if left == 0 and idle < idle_to_beat:
            accepted = totals[LEFT] == 0 and totals[IDLE] <= idle
        else:
            accepted = totals[LEFT] == 0 and totals[IDLE] < idle_to_beat
            accepted |= gain >= parameters.temperature * log(1 - uniform(stream))
        if accepted:
            commit(plan, count)
        else:
            undo(plan, slots, worth, count)


@inner
def _repair(
    ant: Ant, slots: Slots, timeline: Timeline, worth: Floats, beta: float, hole: int
) -> float:
    """Fill a hole with one choice after another, and return the worth of the new trips."""
    plan, candidates, draft = ant.plan, ant.plan.candidates, ant.plan.holes.draft
    window = offer_hole(plan, slots, timeline, worth, hole)
    value_minutes(candidates, window)
    first, back, layer, kept = 0, window.begin, first_layer(window), draft.length[hole]
    while room_in(plan, hole) > 0:
        first = first_open(candidates, first, back, layer)
        entry = choose(ant, slots, beta, first, back, layer)
        if entry < 0:
            break
        ready = ready_for(candidates, layer_of(candidates, entry), back, layer)
        start, trip = start_of(candidates, entry, ready), draft.length[hole]
        draft.slot[hole, trip], draft.start[hole, trip] = candidates.slot[entry], start
        draft.length[hole] += 1
        take(plan.residual, slots, candidates.slot[entry], 1)
        back, layer = start + candidates.duration[entry], layer_of(candidates, entry)
    for slot in draft.slot[hole][kept : draft.length[hole]]:
        take(plan.residual, slots, slot, -1)
    return book_repair(plan, slots, worth, hole)
