"""The slots as the built-in solvers read them: each with a cost, whatever that is made of.

Only this module knows what a cost is made of, and how it turns into CO₂. Without imports all whole
plans drive as far, so a cost is just idle minutes. With them, it also counts the distance.
"""

from collections import Counter
from functools import lru_cache
from math import floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import CO2_TOLERANCE_KG, Problem, Slots, Truck
from ...model.emissions import co2_kg, loaded_km, plan_co2_kg
from ...model.slots import (
    DUAL_EXPORT,
    DUAL_IMPORT,
    QUOTAS,
    Ints,
    quota_by_order,
    slot_km,
    slot_visits,
    slots_by_kind,
    spanned_minutes,
)
from .classes import Classes, one_class
from .roster import Roster, roster_of

_LARGEST_COST = 10**6  # Linear programs lose their precision with larger ones.
_MOST_UNITS_PER_MINUTE = 5000
_ROUNDING_KG = 0.4 * CO2_TOLERANCE_KG
_CLOSE_ENOUGH_KG = 0.5 * CO2_TOLERANCE_KG


class CostedSlots(NamedTuple):
    """The columns of `Slots`, with a cost in place of the idle minutes. It passes into kernels.

    `Slots` is public and keeps its fields. This table is free to gain those that a new rule needs.

    A slot is always for one container, so it uses one order and one gate. A dual trip is two
    *halves* with the same visit and start: a `DUAL_EXPORT`, and right after it in the route, a
    `DUAL_IMPORT`. Pairs are thus never listed, and what counts containers need not know of them.

    Attributes
    ----------
    cost
        Per slot: what a container adds to the second objective. It is a whole number, which lets
        a bound be rounded up.
    first_slot
        Per order: where its slots begin. One more entry says where those of the last end.
    kind, lead
        Per slot, as `slots_by_kind` gives them.
    visit
        Per slot: a number from 0 for its terminal and period.
    track
        Per slot: 4 · visit + kind. So the halves that go the other way are on ``track ^ 1``.
    gate_quota
        Per gate: which of `QUOTAS` it has.
    roster, classes
        The trucks that there are, and what a plan may leave over.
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
    kind: Ints
    lead: Ints
    visit: Ints
    track: Ints
    gate_quota: Ints
    roster: Roster
    classes: Classes

    starts = Slots.starts

    @property
    def pooled_starts(self) -> int:
        """At most how many trips differ in more than their orders."""
        trips = self.kind != DUAL_IMPORT
        return spanned_minutes(self.line[trips], self.first_start[trips], self.last_start[trips])

    @property
    def line(self) -> Ints:
        """Per slot: 2 · track, or 1 more if held. A line's slots differ in order and starts."""
        return 2 * self.track + (self.gate_quota[self.gate] == QUOTAS.index(None))

    @property
    def is_half(self) -> NDArray[np.bool_]:
        """Per slot: whether it is for a dual trip."""
        return self.kind >= DUAL_EXPORT

    @property
    def work(self) -> Ints:
        """Per slot: its container's share of the trip's minutes."""
        return np.where(self.is_half, (self.duration + self.kind % 2) // 2, self.duration)

    @property
    def highest_prices(self) -> NDArray[np.float64]:
        """Per class: what leaving one more container over would cost, which no price exceeds."""
        classes = self.classes
        highest = np.where(classes.may_stay < classes.total(self.containers), np.inf, 0.0)
        return np.where(np.arange(len(highest)) == classes.counted, 1.0, highest)

    def find(self, order: Ints, period: Ints, kind: Ints, start: Ints) -> Ints:
        """Return the slot that holds each of some starts, or -1 where there is none."""
        minutes = max(self.last_start.max(), start.max(initial=0)) + 1
        sizes = len(self.containers), self.period.max() + 1, 4, minutes
        own = self.order, self.period, self.kind, self.first_start
        keys = np.asarray(np.ravel_multi_index((order, period, kind, start), sizes))
        slot = np.searchsorted(np.ravel_multi_index(own, sizes), keys, "right") - 1
        holds = (self.order[slot] == order) & (self.period[slot] == period)
        holds &= (self.kind[slot] == kind) & (start <= self.last_start[slot])
        return np.where(holds, slot, -1)


def costed_slots(problem: Problem, dual_trips: bool = True) -> CostedSlots:
    """Return the slots of ``problem``."""
    slots, kind, lead = slots_by_kind(problem, dual_trips)
    columns = slots._asdict()
    cost = columns.pop("idle")
    visit = slots.gate
    if problem.has_imports:
        visit = slot_visits(slots)
        unit_l = _unit_l(problem)
        km = slot_km(problem, slots)
        drives = np.where(kind >= DUAL_EXPORT, 1, 2)
        driving = drives * _whole_units(km * problem.truck.empty_l_per_km, unit_l)
        cost = driving + _whole_units(cost * problem.truck.idle_l_per_h / 60, unit_l)
    first_slot = np.searchsorted(slots.order, np.arange(len(problem.orders) + 1))
    gate_quota = np.zeros_like(slots.quota)
    if problem.has_imports or problem.has_held_appointments:
        gate_quota[slots.gate] = quota_by_order(problem)[slots.order]
    return CostedSlots(
        cost=cost,
        first_slot=first_slot,
        kind=kind,
        lead=lead,
        visit=visit,
        track=4 * visit + kind,
        gate_quota=gate_quota,
        roster=roster_of(problem),
        classes=one_class(len(problem.orders)),
        **columns,
    )


def co2_of_cost(problem: Problem, cost: int) -> float:
    """Return the kilograms that a whole plan of this cost emits, or a few grams less."""
    if not problem.has_imports:
        return plan_co2_kg(problem, idle_min=cost)
    # A cost counts every kilometre as if it were empty. The load adds the same to all plans.
    km = loaded_km(problem)
    for_the_load = co2_kg(problem.truck, km, -km, 0)
    return for_the_load + cost * _unit_l(problem) * problem.truck.co2_kg_per_l


def cost_emits(problem: Problem) -> bool:
    """Return whether a lower cost means less CO₂."""
    truck = problem.truck
    driving_differs = problem.has_imports and truck.empty_l_per_km * truck.co2_kg_per_l > 0
    return truck.idling_emits or driving_differs


def negligible_cost(problem: Problem) -> int:
    """Return how far above its bound a cost may be, if the CO₂ is to count as proven."""
    if not (problem.has_imports and cost_emits(problem)):
        return 0
    return floor(min(_CLOSE_ENOUGH_KG / _unit_l(problem) / problem.truck.co2_kg_per_l, 2**50))


def cost_in_minutes(slots: CostedSlots) -> NDArray[np.float64]:
    """Return the costs on a scale at which they can be weighed against a truck's time."""
    if not (slots.kind.any() and slots.cost.any()):
        return slots.cost.astype(float)
    return slots.cost * (slots.duration.mean() / slots.cost.mean())


def yard_openings(problem: Problem, slots: CostedSlots) -> Ints:
    """Return, per slot, when the yard last opened: no truck may leave sooner and queue."""
    opens = np.array([opens for opens, _ in problem.yard.open_min or [(0, 0)]])
    return opens[np.searchsorted(opens, slots.first_start, "right") - 1]


def _whole_units(litres: NDArray[np.float64], unit_l: float | NDArray[np.float64]) -> Ints:
    """Round down, so that a bound on the cost is one on the CO₂."""
    return np.floor(litres / unit_l + 1e-7).astype(np.int64)


def _unit_l(problem: Problem) -> float:
    """Return the litres of one unit of cost, in a problem with imports."""
    containers = Counter[float]()
    for order in problem.orders:
        containers[problem.terminal_of(order).distance_km] += order.containers
    return _largest_unit_l(problem.truck, tuple(containers.items()))


@lru_cache(maxsize=64)
def _largest_unit_l(truck: Truck, containers_by_km: tuple[tuple[float, int], ...]) -> float:
    """Return the largest part of an idle minute in which the drives round to almost no loss.

    The larger the unit, the more a bound gains by being rounded up.
    """
    km, containers = np.array(containers_by_km).T
    drive_l = km * truck.empty_l_per_km
    finest_l = 2 * drive_l.max() / _LARGEST_COST
    minute_l = truck.idle_l_per_h / 60
    whole_l = minute_l if minute_l > finest_l else drive_l.max() or 1.0
    units = whole_l / np.arange(1, _MOST_UNITS_PER_MINUTE + 1)
    units = units[units >= finest_l][:, None]
    lost_l = (2 * containers * (drive_l - units * _whole_units(drive_l, units))).sum(axis=1)
    return float(units[np.maximum(lost_l * truck.co2_kg_per_l, _ROUNDING_KG).argmin(), 0])
