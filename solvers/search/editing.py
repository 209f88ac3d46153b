"""A plan that is changed one container at a time, and can go back to an earlier state."""

from copy import copy
from functools import cache
from typing import Self

import numpy as np

from ...model.slots import DUAL_EXPORT, Ints
from ..core.costs import CostedSlots, costed_slots
from ..core.roster import HIRED
from ..core.schedule import Schedule, empty_schedule, single_slots
from ..core.warm_up import WARM_UP_PROBLEM
from ..kernels.insertion import COST, DRAFT, OWN, TRUCK, insert, list_insertions
from ..kernels.jit import bound_kernel
from ..kernels.residual import Residual, residual_after
from ..kernels.routes import Routes, routes_in
from ..kernels.time_rules import Hours

_FIRST_ROOM = 256  # For so many insertions.


class Mark:
    """A state of the plan. It knows the step that came next, so only a mark keeps a history alive.

    Attributes
    ----------
    next, step
        The state after it, or None; and what that step changed: the truck, its trips before, the
        slot of the container, how many of it were booked, and the change in cost.
    editor
        Whose state it is. None once the plan has gone back to before it.
    """

    __slots__ = "editor", "next", "step"

    def __init__(self, editor: "RouteEditor") -> None:
        self.editor: RouteEditor | None = editor
        self.next: Mark | None = None
        self.step: tuple[int, Ints, int, int, int] | None = None


class RouteEditor:
    """Routes that are valid after every step. It trusts its callers to give steps that exist.

    Attributes
    ----------
    routes, residual
        Row k is for truck k. Without a roster, there is always one that has no trips.
    cost, trucks
        The cost of the trips, and how many trucks have any.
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
        other._found = np.zeros_like(self._found[:_FIRST_ROOM])
        other._now = Mark(other)
        return other

    def schedule(self) -> Schedule:
        """Return the routes that have trips, by rising truck."""
        self.routes.length[DRAFT] = 0
        return self.routes.as_schedule()

    def insertions(self, order: int) -> Ints:
        """Return a row for each way to add a container of ``order``, until the next call."""
        trucks = len(self.routes.length) - 1
        count = self._list(self.routes, self.residual, order, trucks, self._found)
        if count > len(self._found):
            self._found = np.zeros((2 * count, COST + 1), np.int64)
            return self.insertions(order)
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
        steps = []
        state = mark
        while state.next is not None and state.step is not None:
            steps.append(state.step)
            state = state.next
            state.editor = None
        for truck, before, slot, count, cost in reversed(steps):
            self.trucks += bool(before.shape[1]) - bool(self.routes.length[truck])
            self._table[:, truck, : before.shape[1]] = before
            self.routes.length[truck] = before.shape[1]
            self._book(slot, -count, -cost)
        mark.next = None
        self._now = mark

    def trips_of(self, truck: int) -> Ints:
        """Return a copy of a truck's slots, partners and starts, a row each."""
        return self._table[:, truck, : self.routes.length[truck]].copy()

    def _record(self, truck: int, before: Ints, slot: int, count: int, cost: int) -> None:
        self.trucks += bool(self.routes.length[truck]) - bool(before.shape[1])
        self._book(slot, count, cost)
        self._now.step = truck, before, slot, count, cost
        self._now.next = Mark(self)
        self._now = self._now.next

    def _book(self, slot: int, count: int, cost: int) -> None:
        self.residual.left[self.slots.order[slot]] -= count
        self.residual.places[self.slots.gate[slot]] -= count
        self.cost += cost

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

    def _make_room(self, truck: int) -> None:
        """See that a truck's route can grow by a trip, and that a further truck can be hired."""
        _, rows, width = self._table.shape
        is_full = self.trucks == rows - 1 and not self.slots.roster.is_listed
        more_rows = rows // 4 + 1 if is_full else 0
        more_trips = width if self.routes.length[truck] + 1 >= width else 0
        if more_rows or more_trips:
            self._table = np.pad(self._table, ((0, 0), (0, more_rows), (0, more_trips)))
            length = np.pad(self.routes.length, (0, more_rows))
            pattern = np.pad(self.routes.pattern, (0, more_rows), constant_values=HIRED)
            self.routes = routes_in(self._table, length, pattern)


@cache
def warm_up_editor() -> None:
    """Compile the kernels, or load them from the cache."""
    slot, start, length, pattern = empty_schedule(1, 1)
    routes = Routes(slot, slot, start, length, pattern)
    editor = RouteEditor(costed_slots(WARM_UP_PROBLEM), Hours(), routes)
    editor.insert(editor.insertions(0)[0])
