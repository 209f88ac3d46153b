"""The rest of the day as an instance of its own, whose roster is the trucks as they stand.

Each order is split into a *part* for each period in which the old plan has appointments for it, and
one for its other containers. A slot costs 0 if it is in the period of its part, and else 1. So the
least cost keeps the most appointments, and all else is as in any other instance.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...model import Problem, RosteredTruck, Terminal, Trip
from ...model.problem import Ranges
from ..core.costs import costed_slots
from ..core.roster import NO_LIMIT, Duty, roster_of
from ..core.schedule import Schedule, as_trips, from_trips
from ..kernels.time_rules import Hours, hours_of
from .changes import appointments
from .situation import Situation

_NO_APPOINTMENT = 0


class Remaining:
    """The instance of what is left to do, and the way between its plans and the real ones.

    Attributes
    ----------
    problem, slots, hours
        Its orders are the parts, and its truck k is the k-th of the situation's fleet.
    co2_cost
        Per slot: the cost that it would have in any other instance.
    class_of_order
        Per part: its class in the real instance, counting only those that have parts.
    surplus
        The appointments that have no part, since their orders now have fewer containers.
    """

    def __init__(self, problem: Problem, situation: Situation) -> None:
        now_min = situation.now_min
        self._fleet = situation.fleet
        self._truck_index = {truck: index for index, truck in enumerate(self._fleet)}
        sizes, self.surplus = _part_sizes(problem, situation)
        self._parts = list(sizes)
        self._part_index = {part: index for index, part in enumerate(sizes)}
        orders = problem.orders_by_name
        parts = (
            replace(orders[name], name=str(index), containers=containers)
            for index, ((name, _), containers) in enumerate(sizes.items())
        )
        roster = (
            RosteredTruck(str(t), None, _hours_from(problem, t, now_min)) for t in self._fleet
        )
        self.problem = replace(
            problem,
            yard=replace(problem.yard, trucks=None, roster=tuple(roster)),
            terminals=_with_places_left(problem, situation.begun),
            orders=tuple(parts),
        )
        classes = dict(zip(orders, problem.order_classes, strict=True))
        self.class_of_order = np.unique([classes[n] for n, _ in sizes], return_inverse=True)[1]

        slots = costed_slots(self.problem)
        self.hours = hours_of(
            problem.drivers, int((slots.last_start + slots.duration).max(initial=0))
        )
        if not self.hours.limited:
            self.problem = replace(self.problem, drivers=None)
        duties = [
            _from_now(situation.duty(t, self.hours), self.hours, now_min) for t in self._fleet
        ]
        planned = np.zeros((len(self._fleet), len(sizes)), np.int16)
        for trip in situation.planned:
            if trip.truck in self._truck_index and (part := self.part_of(trip)) is not None:
                planned[self._truck_index[trip.truck], part] += 1
        period = np.array([period for _, period in sizes], np.int64)
        self.co2_cost = slots.cost
        self.slots = slots._replace(
            cost=(slots.period + 1 != period[slots.order]).astype(np.int64),
            roster=roster_of(self.problem, duties, planned),
        )

    def part_of(self, trip: Trip) -> int | None:
        """Return the part whose appointment a real trip has, if there is one."""
        return self._part_index.get((trip.order, trip.period))

    def _in_parts(self, trips: Iterable[Trip]) -> list[Trip]:
        """Name real trips by this instance's trucks and parts, so as to keep most appointments."""
        left = [order.containers for order in self.problem.orders]
        named = []
        others = []
        for trip in trips:
            part = self.part_of(trip)
            if part is not None and left[part]:
                left[part] -= 1
                named.append((trip, part))
            else:
                others.append(trip)
        spare = defaultdict(list)
        for part, (name, _) in enumerate(self._parts):
            spare[name] += [part] * left[part]
        named += [(trip, spare[trip.order].pop()) for trip in others]
        return [t._replace(truck=self._truck_index[t.truck] + 1, order=str(p)) for t, p in named]

    def schedule(self, trips: Iterable[Trip]) -> Schedule:
        """Return real trips that have not begun as a schedule of this instance."""
        return from_trips(self.problem, self.slots, self._in_parts(trips))

    def trips(self, schedule: Schedule) -> list[Trip]:
        """Return the real trips of a schedule of this instance."""
        return [
            trip._replace(truck=self._fleet[trip.truck - 1], order=self._parts[int(trip.order)][0])
            for trip in as_trips(self.problem, self.slots, schedule)
        ]

    @cached_property
    def most_kept(self) -> int:
        """How many appointments the gates still have places for."""
        slots = self.slots
        kept = np.flatnonzero(slots.cost == 0)
        _, first = np.unique(slots.order[kept], return_index=True)
        slot = kept[first]
        wanted = np.bincount(
            slots.gate[slot], slots.containers[slots.order[slot]], len(slots.quota)
        )
        return int(np.minimum(wanted, slots.quota).sum())


def _part_sizes(problem: Problem, situation: Situation) -> tuple[dict[tuple[str, int], int], int]:
    """Return the containers by order and period, and the appointments that find none."""
    left = Counter({order.name: order.containers for order in problem.orders})
    left.subtract(trip.order for trip in situation.begun)
    is_open = {name for name, containers in left.items() if containers}
    intact = appointments(situation.intact)
    planned = appointments(trip for trip in situation.planned if trip.period > 0)
    sizes = Counter[tuple[str, int]]()
    surplus = 0
    for counts in intact, planned - intact:
        for (name, period), count in counts.items():
            taken = min(count, left[name])
            sizes[name, period] += taken
            left[name] -= taken
            surplus += count - taken if name in is_open else 0
    sizes.update({(name, _NO_APPOINTMENT): containers for name, containers in left.items()})
    return dict(+sizes), surplus


def _with_places_left(problem: Problem, begun: list[Trip]) -> tuple[Terminal, ...]:
    orders = problem.orders_by_name
    taken = Counter(
        (orders[t.order].terminal, problem.quota_of(orders[t.order]), t.period) for t in begun
    )

    def left(terminal: Terminal, key: str) -> tuple[int, ...] | None:
        quota = getattr(terminal, key)
        return quota and tuple(n - taken[terminal.name, key, p] for p, n in enumerate(quota, 1))

    return tuple(
        replace(each, quota=left(each, "quota"), import_quota=left(each, "import_quota"))
        for each in problem.terminals
    )


def _hours_from(problem: Problem, truck: int, now_min: int) -> Ranges:
    roster = problem.yard.roster
    hours = None if roster is None else roster[truck - 1].available_min
    ranges = ((0, NO_LIMIT),) if hours is None else hours
    return tuple((max(begin, now_min), end) for begin, end in ranges if end > now_min)


def _from_now(duty: Duty, hours: Hours, now_min: int) -> Duty:
    """Forget what no longer matters, so that more trucks are alike."""
    if duty.back + hours.rest_min <= now_min:
        return Duty()
    return duty if hours.limited else Duty(duty.back)
