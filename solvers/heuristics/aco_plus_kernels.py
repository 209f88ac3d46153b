"""One colony of `aco-plus`: ants that work toward one objective and share their pheromone.

Each ant remembers a plan. In `rebuild` it takes a segment out of a few routes, and fills each with
one trip after another, which it draws by their worth and by what a look-ahead promises after them.
The `Pheromone` then raises the worth of the orders that the ants left over.
"""

from collections.abc import Callable, Sequence
from math import exp, log
from typing import NamedTuple

import numpy as np

from ...model.clock import DAY_MIN
from ...model.slots import Ints
from ..core.costs import CostedSlots, cost_in_minutes
from ..core.prices import Floats
from ..core.schedule import Schedule
from ..kernels.candidates import AFTER_BREAK, first_layer, is_takeable, take_entry, write_entry
from ..kernels.jit import inner, kernel
from ..kernels.longest_path import (
    first_open,
    layer_of,
    promise_of,
    ready_for,
    start_of,
    value_minutes,
)
from ..kernels.residual import Residual, take_each
from ..kernels.rng import Stream, uniform
from ..kernels.ruin_and_recreate import (
    COST,
    LEFT,
    MOST_SEGMENTS,
    SearchPlan,
    book_repair,
    commit,
    list_for_segment,
    pick_minute,
    pick_trucks,
    ruin,
    search_plan,
    spare_length,
    undo,
)
from ..kernels.timeline import Timeline

_ORDER_DEPOSIT = 4.0
_GATE_DEPOSIT = 6.0
_LEAST = 0.02
_MOST = 50.0
_NEGLIGIBLE = -8.0  # A choice less likely than the best by this power of e is never made.
_WANDERING = 0.1
_LEAST_STEPS = 32
_WORK_PER_CALL = 50_000_000  # Minutes of slots to look ahead over: a few hundredths of a second.

TRUCKS_PER_ROUND = 256
"""A larger fleet takes several rounds an iteration, or the pheromone would learn too seldom."""


class Pheromone:
    """Ants mark what they had to leave: an order's containers, and a gate's free places.

    So an order that is hard to fit in grows urgent, and a gate that is always full loses its
    appeal to all but the trucks that need it. A slot's τ is its order's times its gate's.
    """

    def __init__(self, slots: CostedSlots, *, relative: bool) -> None:
        self._slots = slots
        self._shares = slots.containers / slots.containers.sum() if relative else None
        self.order = np.ones(len(slots.containers))
        self.gate = np.ones(len(slots.quota))

    def of_slots(self) -> Floats:
        """Return τ for each slot."""
        return self.order[self._slots.order] * self.gate[self._slots.gate]

    def update(self, residuals: Sequence[Residual], rho: float) -> None:
        """Evaporate a share ``rho``, and let each ant deposit in proportion to what is there."""
        left_over = sum(residual.left > 0 for residual in residuals) / len(residuals)
        not_full = sum(residual.places > 0 for residual in residuals) / len(residuals)
        self.order *= 1 - rho + rho * _ORDER_DEPOSIT * left_over
        self.gate *= 1 - rho + rho * _GATE_DEPOSIT * not_full
        self.order = np.minimum(np.maximum(self.order, _LEAST), _MOST)
        self.gate = np.minimum(np.maximum(self.gate, _LEAST), 1.0)
        if self._shares is not None:
            # Not a matrix product: BLAS may add in another order on another number of threads.
            self.order /= (self.order * self._shares).sum()


class Ant(NamedTuple):
    """The plan that an ant remembers, and arrays for its allowed choices and their weights."""

    plan: SearchPlan
    allowed: Ints
    weight: Floats


@inner
def _choose(ant: Ant, slots: CostedSlots, beta: float, first: int, back: int, layer: int) -> int:
    """Draw a candidate from ``first`` on with a chance in proportion to η^β; -1 if none is allowed.

    log η is the candidate's promise: its own worth, plus the value of the minute of its return.
    """
    candidates = ant.plan.candidates
    residual = ant.plan.residual
    best = -np.inf
    count = 0
    for its_layer in range(layer, AFTER_BREAK + 1):
        value = candidates.value[its_layer]
        ready = ready_for(candidates, its_layer, back, layer)
        for entry in range(first, candidates.layer_end[its_layer]):
            start = start_of(candidates, entry, ready)
            if beta * (value[start] - best) < _NEGLIGIBLE:
                break  # Later entries start later, and so promise no more than this minute does.
            if start <= candidates.last[entry] and is_takeable(candidates, slots, residual, entry):
                ant.allowed[count] = entry
                ant.weight[count] = promise_of(candidates, value, entry, start)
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
    mark = uniform(ant.plan.stream) * total
    choice = 0
    while ant.weight[choice] <= mark:
        choice += 1
    return ant.allowed[choice]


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
    slots: CostedSlots,
    timeline: Timeline,
    worth: Floats,
    parameters: RepairParameters,
    cost_to_beat: int,
    steps: int,
) -> None:
    """Take ``steps``. A whole plan below ``cost_to_beat`` is given up only for one no worse."""
    plan = ant.plan
    stream = plan.stream
    totals = plan.totals
    for _ in range(steps):
        left = totals[LEFT]
        cost = totals[COST]
        count = 1
        while count < MOST_SEGMENTS and uniform(stream) < parameters.together:
            count += 1
        count = pick_trucks(plan, count, 0)
        middle = pick_minute(plan, slots)
        gain = -ruin(plan, slots, timeline, worth, count, False, middle, parameters.reach_min)
        # The look-ahead may count on an order's last container twice, so now and then doubt it.
        trust = uniform(stream) ** 2 if uniform(stream) < _WANDERING else 1.0
        for segment in range(count):
            gain += _repair(ant, slots, timeline, worth, trust * parameters.beta, segment)
        if left == 0 and cost < cost_to_beat:
            accepted = totals[LEFT] == 0 and totals[COST] <= cost
        else:
            accepted = totals[LEFT] == 0 and totals[COST] < cost_to_beat
            accepted |= gain >= parameters.temperature * log(1 - uniform(stream))
        if accepted:
            commit(plan, count)
        else:
            undo(plan, slots, worth, count)


@inner
def _repair(
    ant: Ant, slots: CostedSlots, timeline: Timeline, worth: Floats, beta: float, segment: int
) -> float:
    """Fill a segment with one choice after another, and return the worth of the new trips."""
    plan = ant.plan
    candidates = plan.candidates
    draft = plan.segments.draft
    free_time = list_for_segment(plan, slots, timeline, worth, segment)
    value_minutes(candidates, free_time)
    first = 0
    back = free_time.begin
    layer = first_layer(free_time)
    kept = draft.length[segment]
    while spare_length(plan, segment) > 0:
        first = first_open(candidates, first, back, layer)
        entry = _choose(ant, slots, beta, first, back, layer)
        if entry < 0 or (candidates.partner[entry] >= 0 and spare_length(plan, segment) < 2):
            break
        ready = ready_for(candidates, layer_of(candidates, entry), back, layer)
        start = start_of(candidates, entry, ready)
        write_entry(draft, segment, candidates, entry, start)
        take_entry(candidates, slots, plan.residual, entry, 1)
        back = start + candidates.duration[entry]
        layer = layer_of(candidates, entry)
    take_each(plan.residual, slots, draft.slot[segment][kept : draft.length[segment]], -1)
    return book_repair(plan, slots, worth, segment)


class Role(NamedTuple):
    """What sets the two colonies apart.

    Attributes
    ----------
    unit
        One unit of worth, as a share of the mean round trip. The cost needs the finer scale.
    temperature, together
        See `RepairParameters`.
    """

    counts_cost: bool
    unit: float
    temperature: float
    together: float


FEWER_TRUCKS = Role(counts_cost=False, unit=1.0, temperature=0.03, together=0.25)
LESS_CO2 = Role(counts_cost=True, unit=0.3, temperature=0.05, together=0.4)


class ChoiceRule(NamedTuple):
    """The user's parameters."""

    alpha: float
    beta: float
    rho: float


class Colony:
    """Ants with the same fleet, each of which remembers a plan of its own.

    A trip's *worth* is its order's shortest round trip times τ^α. Where the cost counts, what the
    trip costs beyond its order's least comes off.
    """

    def __init__(
        self, slots: CostedSlots, timeline: Timeline, rule: ChoiceRule, streams: Stream, role: Role
    ) -> None:
        self._slots = slots
        self._timeline = timeline
        self._rule = rule
        self._streams = streams
        self._ants: list[Ant] = []
        self._pheromone = Pheromone(slots, relative=not role.counts_cost)

        shortest = np.full(len(slots.containers), slots.duration.max())
        cost = cost_in_minutes(slots)
        cheapest = np.full(len(slots.containers), cost.max())
        np.minimum.at(shortest, slots.order, slots.duration)
        np.minimum.at(cheapest, slots.order, cost)
        unit_min = np.average(shortest, weights=slots.containers) * role.unit
        self._work = shortest[slots.order] / unit_min
        self._waste = (cost - cheapest[slots.order]) / unit_min if role.counts_cost else 0.0
        self._worth = self._work - self._waste

        day_min = max(DAY_MIN, 8 * int(slots.duration.max()))
        self._days = max(round(timeline.end / day_min), 1)
        reach_min = day_min // 2 if self._days > 1 else timeline.end
        self._parameters = RepairParameters(rule.beta, role.temperature, role.together, reach_min)
        look_ahead_work = int((slots.last_start - slots.first_start + 20).sum()) + timeline.end
        self._steps_per_call = max(_WORK_PER_CALL // look_ahead_work, 1)

    def restart(self, schedule: Schedule, trucks: int) -> None:
        """Let every ant start again from the first ``trucks`` routes. The pheromone stays."""
        self._ants = [self._ant(schedule, trucks, stream) for stream in self._streams]

    def restart_first(self, schedule: Schedule) -> None:
        """Let only the first ant start again from ``schedule``."""
        self._ants[0] = self._ant(schedule, len(schedule.length), self._streams[0])

    def add_trucks(self, count: int) -> None:
        """Give every ant ``count`` more trucks, with nothing to do as yet."""
        plans = [ant.plan for ant in self._ants]
        self._ants = [
            self._ant(p.schedule, len(p.schedule.length) + count, p.stream) for p in plans
        ]

    def send(self, number: int, cost_to_beat: int, out_of_time: Callable[[], bool]) -> None:
        """Let one ant do a round of rebuilding."""
        ant = self._ants[number]
        world = self._slots, self._timeline, self._worth, self._parameters
        trucks = min(len(ant.plan.schedule.length), TRUCKS_PER_ROUND)
        steps = max(trucks * self._days, _LEAST_STEPS)
        while steps > 0 and not out_of_time():
            rebuild(ant, *world, cost_to_beat, min(steps, self._steps_per_call))
            steps -= self._steps_per_call

    def learn(self) -> None:
        """Update the pheromone from the ants' plans, and the slots' worth from the pheromone."""
        if self._rule.alpha:
            self._pheromone.update([ant.plan.residual for ant in self._ants], self._rule.rho)
            self._worth = self._work * self._pheromone.of_slots() ** self._rule.alpha - self._waste

    def whole_plans(self) -> list[tuple[tuple[int, int], Schedule]]:
        """Return each plan that leaves nothing over, after its trucks and its cost."""
        plans = (ant.plan for ant in self._ants if not ant.plan.totals[LEFT])
        return [((plan.schedule.trucks, int(plan.totals[COST])), plan.schedule) for plan in plans]

    def _ant(self, schedule: Schedule, trucks: int, stream: Stream) -> Ant:
        plan = search_plan(self._slots, self._timeline, schedule, trucks, stream)
        return Ant(plan, np.zeros_like(plan.candidates.slot), np.zeros_like(plan.candidates.gain))
