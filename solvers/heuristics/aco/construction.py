"""The kernels of the paper's colony: how an ant builds a plan, and how pheromone is laid.

A truck's row of the pheromone table has a *cell* for each (period i, trip n of the period, order
j). A plan is stored as the cells that it chose, counted through the whole table.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.slots import Ints
from ...core.prices import Floats
from ...kernels.atomics import atomic_add, atomic_read, atomic_replace
from ...kernels.jit import inner, kernel
from ...kernels.rng import Stream, uniform
from ...kernels.time_rules import Duty, Hours, advance, earliest_start, off_duty

EPSILON = 1e-6
TAU_FLOOR = 1e-12
FAILED = np.iinfo(np.int64).max
"""The trucks of an ant that met a dead end."""

RELEASED, CLAIMED, DONE, TABLE = range(4)
"""What the threads count: ants at each of three stages, and the pheromone tables laid out."""

_PATIENT_LOOKS = 2_000_000  # A millisecond or two.

Indices = NDArray[np.uint32]  # Unsigned, so that Numba does not test them for being negative.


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
    idle: Ints


class _Ant(NamedTuple):
    left: Ints
    room: Ints
    allowed: Indices
    weight: Floats


@kernel
def build_plans(
    choices: Choices,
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
    is no longer the ``table`` in use. That is τ^α, with a row per truck.
    """
    ant = _Ant(
        np.empty(len(choices.containers), np.int64),
        np.empty(len(choices.quota), np.int64),
        np.empty(len(choices.slots), np.uint32),
        np.empty(len(choices.slots), np.float64),
    )
    atomic_add(counts, RELEASED, release)
    looks = 0
    while release or looks < _PATIENT_LOOKS:
        claimed, released = atomic_read(counts, CLAIMED), atomic_read(counts, RELEASED)
        if atomic_read(counts, TABLE) != table or (
            release and atomic_read(counts, DONE) == released
        ):
            return
        looks += 1
        if claimed < released and atomic_replace(counts, CLAIMED, claimed, claimed + 1):
            for order, containers in enumerate(choices.containers):
                ant.left[order] = containers
            for gate, quota in enumerate(choices.quota):
                ant.room[gate] = quota
            m, looks = claimed % len(streams), 0
            built = _build_plan(
                choices, attraction, beta, ant, streams[m], plans.cells[m], plans.starts[m]
            )
            plans.trucks[m], plans.idle[m] = built
            atomic_add(counts, DONE, 1)


@inner
def _build_plan(
    choices: Choices,
    attraction: Floats,
    beta: float,
    ant: _Ant,
    stream: Stream,
    cells: Indices,
    starts: Indices,
) -> tuple[int, int]:
    """Fill truck after truck until all is delivered; return the trucks and idle minutes."""
    trucks = trips = idle = 0
    while trips < len(cells):
        # The last row has never had a deposit, so it stands for every later truck.
        row = attraction[min(trucks, len(attraction) - 1)]
        duty, trips_before = off_duty(), trips
        for period in choices.periods:
            cell_of_slot_0 = period["first_cell"] - period["first_slot"]
            while duty.back <= period["last_start"]:
                count, waits = _find_allowed(choices, ant, period, duty)
                if count == 0:
                    break
                chosen = ant.allowed[0]
                if count > 1:
                    _weigh(ant, count, waits, row, cell_of_slot_0, beta)
                    chosen = _spin(ant, count, stream)
                slot = choices.slots[chosen]
                ant.left[slot["order"]] -= 1
                ant.room[slot["gate"]] -= 1
                start = _start(choices, duty, slot)
                duty = advance(choices.hours, duty, start, slot["duration"])
                starts[np.uint32(trips)] = start
                idle += slot["idle"]
                cells[np.uint32(trips)] = trucks * len(row) + cell_of_slot_0 + chosen
                trips += 1
                cell_of_slot_0 += period["end_slot"] - period["first_slot"]
        if trips == trips_before:
            return FAILED, 0
        trucks += 1
    return trucks, idle


@inner
def _start(choices: Choices, duty: Duty, slot: Any) -> int:
    return earliest_start(choices.hours, duty, slot["first_start"], slot["duration"])


@inner
def _find_allowed(choices: Choices, ant: _Ant, period: np.void, duty: Duty) -> tuple[int, int]:
    """List the allowed set J of section 2.3.2; return its size and the sum of its yard waits."""
    count = waits = 0
    back = max(duty.back, 0)
    for index in range(np.uint32(period["first_slot"]), np.uint32(period["end_slot"])):
        slot = choices.slots[index]
        if ant.left[slot["order"]] and ant.room[slot["gate"]] and back <= slot["last_start"]:
            start = _start(choices, duty, slot)
            if start <= slot["last_start"]:
                ant.allowed[np.uint32(count)], ant.weight[np.uint32(count)] = index, start - back
                count += 1
                waits += start - back
    return count, waits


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
def _power(eta: float, beta: float) -> float:
    """Avoid the general power for the other exponents that the paper tries."""
    return eta if beta == 1 else eta * eta * eta if beta == 3 else eta**beta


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
    best = last = len(plans.trucks) - 1
    most = 0
    for m in range(last):
        if plans.trucks[m] != FAILED:
            most = max(most, plans.trucks[m])
            if (plans.trucks[m], plans.idle[m]) < (plans.trucks[best], plans.idle[best]):
                best = m
    if best != last:
        plans.trucks[last], plans.idle[last] = plans.trucks[best], plans.idle[best]
        for trip, cell in enumerate(plans.cells[best]):
            plans.cells[last, trip], plans.starts[last, trip] = cell, plans.starts[best, trip]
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
