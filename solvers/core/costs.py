"""The slots as the built-in solvers read them: each with a cost, whatever that is made of.

Only this module knows that a trip's cost is its idle minutes, and how a cost turns into CO₂.
"""

from typing import NamedTuple

import numpy as np

from ...model import Problem, Slots, slot_table
from ...model.emissions import plan_co2_kg
from ...model.slots import Ints, drive_table


class CostedSlots(NamedTuple):
    """The columns of `Slots`, with a cost in place of the idle minutes. It passes into kernels.

    `Slots` is public and keeps its fields. This table is free to gain those that a new rule needs.

    Attributes
    ----------
    cost
        Per slot: what a trip adds to the second objective. It is a whole number, which lets a
        bound be rounded up.
    first_slot
        Per order: where its slots begin. One more entry says where those of the last end.
    """

    order: Ints
    period: Ints
    gate: Ints
    first_start: Ints
    last_start: Ints
    duration: Ints
    cost: Ints
    containers: Ints
    quota: Ints
    gate_terminal: Ints
    gate_period: Ints
    first_slot: Ints

    starts = Slots.starts
    pooled_starts = Slots.pooled_starts


def costed_slots(problem: Problem) -> CostedSlots:
    """Return the slots of ``problem``. All whole plans drive as far, so only idling differs."""
    columns = slot_table(problem)._asdict()
    first_slot = np.searchsorted(columns["order"], np.arange(len(problem.orders) + 1))
    return CostedSlots(cost=columns.pop("idle"), first_slot=first_slot, **columns)


def co2_of_cost(problem: Problem, cost: int) -> float:
    """Return the kilograms that a whole plan of this cost emits."""
    return plan_co2_kg(problem, idle_min=cost)


def cost_emits(problem: Problem) -> bool:
    """Return whether a lower cost means less CO₂."""
    return problem.truck.idling_emits


def lead_times(problem: Problem, slots: CostedSlots) -> Ints:
    """Return, per slot, the minutes from the start of loading to the arrival."""
    drives = drive_table(problem, problem.by_period("quota").shape[1])
    return problem.yard.loading_min + drives[slots.gate_terminal[slots.gate], slots.period]


def yard_openings(problem: Problem, slots: CostedSlots) -> Ints:
    """Return, per slot, when the yard last opened: no truck may leave sooner and queue."""
    opens = np.array([opens for opens, _ in problem.yard.open_min or [(0, 0)]])
    return opens[np.searchsorted(opens, slots.first_start, "right") - 1]
