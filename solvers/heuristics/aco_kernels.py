"""The kernels of the paper's colony: how an ant builds a plan, and how pheromone is laid.

A truck's row of the pheromone table has a *cell* for each of the paper's choices: period i, trip n
of the period, and order j. A plan is stored as the cells that it chose, counted through the table.

With imports, an export on a dual trip is a further choice. The ant then chooses the import among
those that can join it, by the same rule. If none can, the export goes alone.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Problem
from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, EXPORT, Ints, period_tables
from ..core.costs import CostedSlots
from ..core.prices import Floats
from ..core.roster import Duty
from ..core.schedule import Schedule, schedule_of
from ..kernels.atomics import atomic_add, atomic_read, atomic_replace
from ..kernels.jit import inner, kernel
from ..kernels.rng import Stream, uniform
from ..kernels.time_rules import Hours, advance, earliest_start, hours_of, off_duty

EPSILON = 1e-6
TAU_FLOOR = 1e-12
FAILED = np.iinfo(np.int64).max
"""The trucks of an ant that met a dead end."""

RELEASED, CLAIMED, DONE, TABLE = range(4)
"""What the threads count: ants at each of three stages, and the pheromone tables laid out."""

_MOST_POLLS = 2_000_000  # A millisecond or two.

Indices = NDArray[np.uint32]  # Unsigned, so that Numba does not test them for being negative.

_FIELDS = "order", "start_min", "wait_min", "slack_min", "duration_min", "cost", "dual"
CANDIDATE = np.dtype([(name, np.int64) for name in (*_FIELDS, "containers_left", "places_left")])
"""What `Aco.heuristic` is told of each trip that an ant may choose."""

OwnRule = Callable[[NDArray[np.void], Floats, int], None]
"""A subclass's equation (13). It turns the τ of some candidates into a running sum of weights."""


class PheromoneLayout:
    """A row holds period after period; a period, trip after trip; a trip, a cell for each slot.

    A terminal's own period counts as the period of the instance's grid in which it begins. The
    imports of dual trips come last in a period, from its ``first_partner``.

    Attributes
    ----------
    choices
        What the kernels read.
    row_cells
        The length of a row.
    """

    def __init__(self, problem: Problem, slots: CostedSlots) -> None:
        begins = period_tables(problem)[0][slots.gate_terminal[slots.gate], slots.period]
        joins = slots.kind == DUAL_IMPORT
        by_period = np.lexsort((joins, begins // problem.period_min))
        self._by_period = by_period
        period = begins[by_period] // problem.period_min
        _, firsts, widths = np.unique(period, return_index=True, return_counts=True)
        earliest = np.minimum.reduceat(slots.first_start[by_period], firsts)
        latest = np.maximum.reduceat(slots.last_start[by_period], firsts)
        shortest = np.minimum.reduceat(slots.duration[by_period], firsts)
        containers = np.add.reduceat(slots.containers[slots.order[by_period]], firsts)
        cells = widths * np.minimum((latest - earliest) // shortest + 1, containers)
        self.row_cells = int(cells.sum())
        self.choices = Choices(
            slots=_records(
                order=slots.order[by_period].astype(np.uint32),
                gate=slots.gate[by_period].astype(np.uint32),
                first_start=slots.first_start[by_period],
                last_start=slots.last_start[by_period],
                duration=slots.duration[by_period],
                cost=slots.cost[by_period],
                kind=slots.kind[by_period].astype(np.uint32),
                visit=slots.visit[by_period].astype(np.uint32),
            ),
            periods=_records(
                first_slot=firsts,
                first_partner=firsts + np.add.reduceat(~joins[by_period], firsts, dtype=np.int64),
                end_slot=firsts + widths,
                first_cell=cells.cumsum() - cells,
                last_start=latest,
            ),
            containers=slots.containers,
            quota=slots.quota,
            hours=hours_of(problem.drivers, int((slots.last_start + slots.duration).max())),
        )

    def decode(self, cells: Indices, starts: Indices) -> Schedule:
        """Return the plan that chose these cells."""
        truck, cell = np.divmod(cells.astype(np.int64), self.row_cells)
        periods = self.choices.periods
        period = periods[np.searchsorted(periods["first_cell"], cell, side="right") - 1]
        width = period["end_slot"] - period["first_slot"]
        slot = self._by_period[period["first_slot"] + (cell - period["first_cell"]) % width]
        return schedule_of(truck, slot, starts.astype(np.int64))


def _records(**columns: NDArray[Any]) -> NDArray[np.void]:
    """Join columns into one array of records, which a kernel reaches through a single pointer."""
    fields = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    table = np.empty(len(next(iter(columns.values()))), fields)
    for name, column in columns.items():
        table[name] = column
    return table


class Choices(NamedTuple):
    """The slots sorted by period, and the periods with any. `PheromoneLayout` names the fields."""

    slots: NDArray[np.void]
    periods: NDArray[np.void]
    containers: Ints
    quota: Ints
    hours: Hours


class Plans(NamedTuple):
    """A row per ant, and a last one for the best plan so far."""

    cells: Indices
    starts: Indices
    trucks: Ints
    cost: Ints


class _Ant(NamedTuple):
    left: Ints
    places: Ints
    allowed: Indices
    weight: Floats
    candidates: NDArray[np.void]


@kernel
def build_plans(
    choices: Choices,
    own_rule: OwnRule | None,
    attraction: Floats,
    beta: float,
    plans: Plans,
    streams: Stream,
    counts: Ints,
    table: int,
    release: int,
) -> None:
    """Let one ant after another build a plan, on as many threads as call this.

    An iteration is too short to wake a thread for, so threads claim ants through ``counts``. The
    leading thread gives a number of ants to ``release``, and returns when all those are done. The
    others give 0, and return when they have found nothing to do for a while, or when ``attraction``
    is no longer the ``table`` in use. That is τ^α, or τ for an ``own_rule``, with a row per truck.
    Without an own rule, Numba drops all the code for one.
    """
    ant = _Ant(
        np.empty(len(choices.containers), np.int64),
        np.empty(len(choices.quota), np.int64),
        np.empty(len(choices.slots), np.uint32),
        np.empty(len(choices.slots), np.float64),
        np.empty(0 if own_rule is None else len(choices.slots), CANDIDATE),
    )
    atomic_add(counts, RELEASED, release)
    polls = 0
    while release or polls < _MOST_POLLS:
        claimed = atomic_read(counts, CLAIMED)
        released = atomic_read(counts, RELEASED)
        if atomic_read(counts, TABLE) != table:
            return
        if release and atomic_read(counts, DONE) == released:
            return
        polls += 1
        if claimed < released and atomic_replace(counts, CLAIMED, claimed, claimed + 1):
            for order, containers in enumerate(choices.containers):
                ant.left[order] = containers
            for gate, quota in enumerate(choices.quota):
                ant.places[gate] = quota
            m = claimed % len(streams)
            polls = 0
            if own_rule is not None:  # It may draw from Numba's generator, which is per thread.
                np.random.seed(np.uint32(streams[m, 0]))
            built = _build_plan(
                choices,
                own_rule,
                attraction,
                beta,
                ant,
                streams[m],
                plans.cells[m],
                plans.starts[m],
            )
            plans.trucks[m], plans.cost[m] = built
            atomic_add(counts, DONE, 1)


@inner
def _build_plan(
    choices: Choices,
    own_rule: OwnRule | None,
    attraction: Floats,
    beta: float,
    ant: _Ant,
    stream: Stream,
    cells: Indices,
    starts: Indices,
) -> tuple[int, int]:
    """Fill truck after truck until all is delivered; return the trucks and the cost."""
    trucks = 0
    trips = 0
    cost = 0
    while trips < len(cells):
        # The last row has never had a deposit, so it stands for every later truck.
        row = attraction[min(trucks, len(attraction) - 1)]
        duty = off_duty()
        trips_before = trips
        for period in choices.periods:
            cell_of_slot_0 = period["first_cell"] - period["first_slot"]
            while duty.back <= period["last_start"]:
                count, waits = _find_allowed(choices, ant, period, duty)
                if count == 0:
                    break
                chosen = ant.allowed[0]
                if count > 1:
                    if own_rule is None:
                        _weigh(ant, count, waits, row, cell_of_slot_0, beta)
                    else:
                        _describe(choices, ant, count, duty, row, cell_of_slot_0)
                        own_rule(ant.candidates, ant.weight, count)
                    chosen = _spin(ant, count, stream)
                slot: Any = choices.slots[chosen]
                ant.left[slot["order"]] -= 1
                ant.places[slot["gate"]] -= 1
                start = _start(choices, duty, slot)
                if slot["kind"] == DUAL_EXPORT:
                    count, waits = _find_partners(choices, ant, period, duty, slot)
                    if count:
                        cost += slot["cost"]
                        cells[trips] = trucks * len(row) + cell_of_slot_0 + chosen
                        if own_rule is None:
                            _weigh(ant, count, waits, row, cell_of_slot_0, beta)
                        else:
                            _describe(choices, ant, count, duty, row, cell_of_slot_0)
                            own_rule(ant.candidates, ant.weight, count)
                        chosen = _spin(ant, count, stream)
                        slot = choices.slots[chosen]
                        ant.left[slot["order"]] -= 1
                        ant.places[slot["gate"]] -= 1
                        start = max(start, _start(choices, duty, slot))
                        starts[trips] = start
                        trips += 1
                    else:
                        chosen = _alone(choices, chosen, start)
                        slot = choices.slots[chosen]
                duty = advance(choices.hours, duty, start, slot["duration"])
                starts[np.uint32(trips)] = start
                cost += slot["cost"]
                cells[np.uint32(trips)] = trucks * len(row) + cell_of_slot_0 + chosen
                trips += 1
                cell_of_slot_0 += period["end_slot"] - period["first_slot"]
        if trips == trips_before:
            return FAILED, 0
        trucks += 1
    return trucks, cost


@inner
def _start(choices: Choices, duty: Duty, slot: Any) -> int:
    return earliest_start(choices.hours, duty, slot["first_start"], slot["duration"])


@inner
def _find_allowed(choices: Choices, ant: _Ant, period: np.void, duty: Duty) -> tuple[int, int]:
    """List the allowed set J of section 2.3.2; return its size and the sum of its yard waits."""
    count = 0
    waits = 0
    back = max(duty.back, 0)
    for index in range(np.uint32(period["first_slot"]), np.uint32(period["first_partner"])):
        slot = choices.slots[index]
        if ant.left[slot["order"]] and ant.places[slot["gate"]] and back <= slot["last_start"]:
            start = _start(choices, duty, slot)
            if start <= slot["last_start"]:
                ant.allowed[np.uint32(count)] = index
                ant.weight[np.uint32(count)] = start - back
                count += 1
                waits += start - back
    return count, waits


@inner
def _find_partners(
    choices: Choices, ant: _Ant, period: np.void, duty: Duty, export: Any
) -> tuple[int, int]:
    """List the imports that can join an export, as `_find_allowed` lists trips."""
    count = 0
    waits = 0
    back = max(duty.back, 0)
    for index in range(np.uint32(period["first_partner"]), np.uint32(period["end_slot"])):
        slot = choices.slots[index]
        if (
            slot["visit"] == export["visit"]
            and ant.left[slot["order"]]
            and ant.places[slot["gate"]]
        ):
            start = max(_start(choices, duty, slot), _start(choices, duty, export))
            if start <= min(slot["last_start"], export["last_start"]):
                ant.allowed[count] = index
                ant.weight[count] = start - back
                count += 1
                waits += start - back
    return count, waits


@inner
def _alone(choices: Choices, half: int, start: int) -> Any:
    """Return the slot in which the export of ``half`` can go alone. It is one of those before."""
    slot = np.int64(half)
    while choices.slots[slot]["kind"] != EXPORT or choices.slots[slot]["first_start"] > start:
        slot -= 1
    return np.uint32(slot)


@inner
def _weigh(
    ant: _Ant, count: int, waits: int, row: Floats, cell_of_slot_0: int, beta: float
) -> None:
    """Turn the yard waits in ``ant.weight`` into a running sum of the numerators of equation (13).

    Without waits, all share one η, which cancels.
    """
    total = 0.0
    for position in range(np.uint32(count)):
        weight = row[np.uint32(cell_of_slot_0 + ant.allowed[position])]
        if waits:
            eta = 1 - ant.weight[position] / waits + EPSILON  # (14), (15)
            weight *= eta * eta if beta == 2 else _power(eta, beta)
        total += weight
        ant.weight[position] = total


@inner
def _describe(
    choices: Choices, ant: _Ant, count: int, duty: Duty, row: Floats, cell_of_slot_0: int
) -> None:
    """Fill in ``ant.candidates``, and replace the yard waits in ``ant.weight`` by τ."""
    for position in range(count):
        slot: Any = choices.slots[ant.allowed[position]]
        wait = int(ant.weight[position])
        start = max(duty.back, 0) + wait
        candidate: Any = ant.candidates[position]
        candidate["order"] = slot["order"]
        candidate["start_min"] = start
        candidate["wait_min"] = wait
        candidate["slack_min"] = slot["last_start"] - start
        candidate["duration_min"] = slot["duration"]
        candidate["cost"] = slot["cost"]
        candidate["dual"] = slot["kind"] >= DUAL_EXPORT
        candidate["containers_left"] = ant.left[slot["order"]]
        candidate["places_left"] = ant.places[slot["gate"]]
        ant.weight[position] = row[cell_of_slot_0 + ant.allowed[position]]


@inner
def _power(eta: float, beta: float) -> float:
    """Avoid the general power for the other exponents that the paper tries."""
    if beta == 1:
        return eta
    return eta * eta * eta if beta == 3 else eta**beta


@inner
def _spin(ant: _Ant, count: int, stream: Stream) -> int:
    mark = uniform(stream) * ant.weight[np.uint32(count - 1)]
    position = 0
    while position < count - 1 and ant.weight[position] <= mark:
        position += 1
    return ant.allowed[position]


@kernel
def keep_best(plans: Plans) -> tuple[bool, int]:
    """Copy any better plan to the last row; return whether one was, and any plan's most trucks."""
    last = len(plans.trucks) - 1
    best = last
    most = 0
    for m in range(last):
        if plans.trucks[m] != FAILED:
            most = max(most, plans.trucks[m])
            if (plans.trucks[m], plans.cost[m]) < (plans.trucks[best], plans.cost[best]):
                best = m
    if best != last:
        plans.trucks[last] = plans.trucks[best]
        plans.cost[last] = plans.cost[best]
        for trip, cell in enumerate(plans.cells[best]):
            plans.cells[last, trip] = cell
            plans.starts[last, trip] = plans.starts[best, trip]
    return best != last, most


@kernel
def lay_pheromone(tau: Floats, plans: Plans, rho: float, q: float, k_n: int) -> None:
    """Apply equation (12) to the flattened table."""
    for cell in range(len(tau)):
        tau[cell] = max(tau[cell] * (1 - rho), TAU_FLOOR)
    for m, trucks in enumerate(plans.trucks):
        if trucks != FAILED:
            share = 2 if m == len(plans.trucks) - 1 else 1
            deposit = share * q / max(trucks - k_n, 1) ** 2
            for cell in plans.cells[m]:
                tau[cell] += deposit
