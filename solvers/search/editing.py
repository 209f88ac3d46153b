"""A plan that is changed one container at a time, and can go back to an earlier state."""

from collections.abc import Iterator
from copy import copy
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from ...model.slots import DUAL_EXPORT, Ints
from ..core.costs import CostedSlots, costed_slots
from ..core.roster import HIRED
from ..core.schedule import Schedule, single_slots
from ..core.warm_up import WARM_UP_PROBLEM
from ..kernels.insertion import COST, DRAFT, OWN, TRUCK, insert, list_insertions
from ..kernels.jit import bound_kernel
from ..kernels.residual import Residual, residual_after
from ..kernels.routes import Routes, empty_routes, routes_in
from ..kernels.time_rules import Hours

_FIRST_ROOM = 256  # For so many insertions.


class Step(NamedTuple):
    """What a step changed: a truck, which had these trips ``before``; a slot; and the cost."""

    truck: int
    before: Ints
    slot: int
    booked: int
    cost: int


class Mark:
    """A state of a plan. It knows what came next, so only a mark keeps a history alive.

    Attributes
    ----------
    editor
        Whose state it is. None once the plan has gone back to before it.
    next
        The step that followed and the state after that, if there has been one.
    """

    __slots__ = "editor", "next"

    def __init__(self, editor: "RouteEditor") -> None:
        self.editor: RouteEditor | None = editor
        self.next: tuple[Step, Mark] | None = None

    def since(self) -> Iterator[tuple[Step, "Mark"]]:
        """Yield each later step, with the state that it led to."""
        state = self
        while state.next:
            yield state.next
            state = state.next[1]


class RouteEditor:
    """Routes that are valid after every step. It trusts its callers to give steps that exist.

    Attributes
    ----------
    routes, residual
        Row k is for truck k. Without a roster, there is always one that has no trips.
    cost, trucks, waiting
        The cost of the trips, how many trucks have any, and how many containers have none.
    work
        Per row: the minutes that its trips take.
    """

    def __init__(self, slots: CostedSlots, hours: Hours, routes: Routes) -> None:
        """Begin with a copy of ``routes``, whose first row is for truck 1."""
        self.slots = slots
        self.hours = hours
        self._table = np.pad(np.array(routes[:3]), ((0, 0), (1, 0), (0, 2)))
        self.routes = routes_in(
            self._table, np.append(0, routes.length), np.append(0, routes.pattern)
        )
        schedule = self.schedule()
        self.residual = residual_after(slots, schedule)
        self.cost = int(slots.cost[schedule.booked()].sum())
        self.trucks = schedule.trucks
        self.waiting = int(self.residual.left.sum())
        self.work = np.zeros_like(self.routes.length)
        for truck in np.flatnonzero(self.routes.length).tolist():
            self.work[truck] = slots.duration[self.trips_of(truck)[0]].sum()
        self._single = single_slots(slots)
        self._found = np.zeros((_FIRST_ROOM, COST + 1), np.int64)
        self._now = Mark(self)
        self._make_room(len(routes.length))
        self._list = bound_kernel(list_insertions, slots, hours)
        self._insert = bound_kernel(insert, slots, hours)

    def copy(self) -> Self:
        """Return a plan that changes apart from this one, and has no history."""
        other = copy(self)
        other._table = self._table.copy()
        other.routes = routes_in(other._table, self.routes.length.copy(), self.routes.pattern)
        other.residual = Residual(self.residual.left.copy(), self.residual.places.copy())
        other.work = self.work.copy()
        other._found = np.zeros_like(self._found[:_FIRST_ROOM])
        other._now = Mark(other)
        return other

    def schedule(self) -> Schedule:
        """Return the routes that have trips, by rising truck."""
        self.routes.length[DRAFT] = 0
        return self.routes.as_schedule()

    def insertions(self, order: int, truck: int | None = None) -> Ints:
        """Return a row for each way to add a container of ``order``, until the next call."""
        trucks = (1, len(self.work) - 1) if truck is None else (truck, truck)
        count = self._list(self.routes, self.residual, order, *trucks, self._found)
        if count > len(self._found):
            self._found = np.zeros((2 * count, COST + 1), np.int64)
            return self.insertions(order, truck)
        return self._found[:count]

    def insert(self, row: Ints) -> None:
        """Make one of the `insertions` of the plan as it stands."""
        truck = int(row[TRUCK])
        before = self.trips_of(truck)
        self._insert(self.routes, row)
        self._record(truck, before, int(row[OWN]), 1, int(row[COST]))
        self._make_room(truck)

    def remove(self, truck: int, position: int, slot: int) -> bool:
        """Take the container with ``slot`` off a trip, unless its partner cannot go on alone.

        A partner keeps its minute of admission, so an import leaves later than it did.
        """
        slots = self.slots
        before = self.trips_of(truck)
        export, partner, start = before[:, position].tolist()
        cost = -int(slots.cost[slot])
        if export == partner:
            self._table[:, truck, position : before.shape[1] - 1] = before[:, position + 1 :]
            self.routes.length[truck] -= 1
        else:
            half = partner if slot == export else export
            single = self._alone(half, start + int(slots.lead[half]))
            if single < 0:
                return False
            start += slots.lead[half] - slots.lead[single]
            self._table[:, truck, position] = single, single, start
            cost += int(slots.cost[single] - slots.cost[half])
        self._record(truck, before, slot, -1, cost)
        return True

    def rearrange(self, truck: int, trips: Ints) -> None:
        """Give a truck's trips another valid order or other starts: a row each as in `Routes`."""
        before = self.trips_of(truck)
        self._table[:, truck, : before.shape[1]] = trips
        self._record(truck, before, int(before[0, 0]), 0, 0)

    def mark(self) -> Mark:
        """Return the state as it is, to `undo` to."""
        return self._now

    def undo(self, mark: Mark) -> None:
        """Go back to a state whose ``editor`` is this one."""
        for step, state in reversed(list(mark.since())):
            state.editor = None
            self._table[:, step.truck, : step.before.shape[1]] = step.before
            self.routes.length[step.truck] = step.before.shape[1]
            self._account(step, -1)
        mark.next = None
        self._now = mark

    def trips_of(self, truck: int) -> Ints:
        """Return a copy of a truck's slots, partners and starts, a row each."""
        return self._table[:, truck, : self.routes.length[truck]].copy()

    def _record(self, truck: int, before: Ints, slot: int, booked: int, cost: int) -> None:
        step = Step(truck, before, slot, booked, cost)
        self._account(step, 1)
        after = Mark(self)
        self._now.next = step, after
        self._now = after

    def _account(self, step: Step, sign: int) -> None:
        """Bring the totals up to date with a step that was made, or with -1, undone."""
        slots = self.slots
        truck = step.truck
        self.residual.left[slots.order[step.slot]] -= sign * step.booked
        self.residual.places[slots.gate[step.slot]] -= sign * step.booked
        self.waiting -= sign * step.booked
        self.cost += sign * step.cost
        work = slots.duration[self.routes.slot[truck, : self.routes.length[truck]]].sum()
        self.trucks += bool(work) - bool(self.work[truck])
        self.work[truck] = work

    def _alone(self, half: int, admitted: int) -> int:
        """Return the slot in which the container of ``half`` is admitted then alone, or -1."""
        slots = self.slots
        single = int(self._single[half])
        while single >= 0 and slots.kind[single] < DUAL_EXPORT:
            start = admitted - slots.lead[single]
            if slots.first_start[single] <= start <= slots.last_start[single]:
                return single
            single += 1
        return -1

    def add_trucks(self, count: int) -> None:
        """Add rows for so many hired trucks."""
        self._table = np.pad(self._table, ((0, 0), (0, count), (0, 0)))
        self.work = np.pad(self.work, (0, count))
        length = np.pad(self.routes.length, (0, count))
        pattern = np.pad(self.routes.pattern, (0, count), constant_values=HIRED)
        self.routes = routes_in(self._table, length, pattern)

    def _make_room(self, truck: int) -> None:
        """See that a truck's route can grow by a trip, and that a further truck can be hired."""
        _, rows, width = self._table.shape
        if self.routes.length[truck] + 1 >= width:
            self._table = np.pad(self._table, ((0, 0), (0, 0), (0, width)))
            self.routes = routes_in(self._table, self.routes.length, self.routes.pattern)
        if self.trucks == rows - 1 and not self.slots.roster.is_listed:
            self.add_trucks(rows // 8 + 1)


@cache
def warm_up_editor() -> None:
    """Compile the kernels, or load them from the cache."""
    editor = RouteEditor(costed_slots(WARM_UP_PROBLEM), Hours(), empty_routes([]))
    editor.insert(editor.insertions(0)[0])
