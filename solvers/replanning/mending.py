"""Changes of one container or one truck at a time: add what is left over, and restore starts."""

from bisect import bisect
from collections import defaultdict

import numpy as np

from ...model.slots import Ints
from ..core.schedule import Schedule
from ..interface import Budget
from ..kernels.insertion import OWN, PARTNER, POSITION, REPLACED, SHIFT, SLOT, TRUCK
from ..kernels.routes import routes_of
from ..search.editing import RouteEditor
from .changes import nearest_in_order
from .remaining import Remaining
from .situation import Situation
from .starts import nearest_starts

# How much a minute's move of a start matters: on the container's old truck, and on another.
_ON_ITS_TRUCK = 100
_ON_ANOTHER = 1


class Mender:
    """Changes a schedule of the `Remaining` instance, one container or one truck at a time."""

    def __init__(self, remaining: Remaining, situation: Situation, schedule: Schedule) -> None:
        slots = remaining.slots
        self._remaining = remaining
        self._slots = slots
        self._editor = RouteEditor(
            slots, remaining.hours, routes_of(slots, schedule, slots.roster.size)
        )
        pattern_of = dict(zip(situation.fleet, slots.roster.pattern_of.tolist(), strict=True))
        self._has_begun = np.zeros(len(slots.roster.trucks), bool)
        self._has_begun[[pattern_of[t.truck] for t in situation.begun if t.truck in pattern_of]] = (
            True
        )
        # The old starts in order: by pattern and part, and by part alone.
        self._own_starts: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._all_starts: dict[int, list[int]] = defaultdict(list)
        for trip in sorted(situation.planned, key=lambda t: t.start_min + t.terminal_wait_min):
            if (part := remaining.part_of(trip)) is not None:
                start = trip.start_min + trip.terminal_wait_min
                self._own_starts[pattern_of.get(trip.truck, -1), part].append(start)
                self._all_starts[part].append(start)

    def schedule(self) -> Schedule:
        """Return the plan as it stands."""
        return self._editor.schedule()

    def add_left_over(self, budget: Budget) -> None:
        """Put each container where it changes least: by class, and those that close first first."""
        parts = self._remaining.problem.orders
        left = self._editor.residual.left

        def turn(part: int) -> tuple[int, int]:
            return self._remaining.class_of_order[part], parts[part].window[1]

        for part in sorted(np.flatnonzero(left).tolist(), key=turn):
            while left[part] and not budget.expired() and (best := self._best_place(part)):
                self._editor.insert(best[1])

    def restore_starts(self) -> None:
        """Bring every truck's starts as close to the old ones as they will go."""
        for truck in range(1, len(self._editor.routes.length)):
            self._restore(truck)

    def relocate_changed(self, budget: Budget) -> None:
        """Find a better place for each container that lost its appointment or its truck."""
        editor = self._editor
        for truck in range(1, len(editor.routes.length)):
            for slot in self._changed_on(truck):
                if budget.expired():
                    return
                self._try_elsewhere(truck, slot)

    def _changed_on(self, truck: int) -> list[int]:
        trips = self._editor.trips_of(truck)
        slot = np.unique(trips[:2])
        return slot[self._changes(np.full_like(slot, truck), slot) > 0].tolist()

    def _changes(self, truck: Ints, slot: Ints) -> Ints:
        """Return 0 where containers keep appointment and truck, 1 for the first alone, else 2."""
        slots = self._slots
        is_other = slots.roster.planned[self._editor.routes.pattern[truck], slots.order[slot]] == 0
        return np.where(slots.cost[slot] > 0, 2, is_other)

    def _try_elsewhere(self, truck: int, slot: int) -> None:
        editor = self._editor
        positions = np.flatnonzero((editor.trips_of(truck)[:2] == slot).any(axis=0))
        changes = self._changes(np.array([truck]), np.array([slot]))[0]
        mark = editor.mark()
        before = self._distance(truck)
        if len(positions) and editor.remove(truck, int(positions[0]), slot):
            without = self._restore(truck)
            if best := self._best_place(int(self._slots.order[slot])):
                new_changes, row = best
                other = int(row[TRUCK])
                added = -self._distance(other)
                editor.insert(row)
                added += self._restore(other)
                if (new_changes, added) <= (changes, before - without):
                    return
        editor.undo(mark)

    def _best_place(self, part: int) -> tuple[int, Ints] | None:
        """Return the insertion that changes least, after what `_changes` says of it."""
        routes = self._editor.routes
        rows = self._editor.insertions(part)
        if not len(rows):
            return None
        truck = rows[:, TRUCK]
        changes = self._changes(truck, rows[:, OWN])
        is_new = (routes.length[truck] == 0) & ~self._has_begun[routes.pattern[truck]]
        co2 = self._remaining.co2_cost
        joined = routes.slot[truck, rows[:, POSITION]]
        pair = co2[rows[:, SLOT]] + co2[rows[:, PARTNER]] - co2[joined]
        emitted = np.where(rows[:, REPLACED], pair, co2[rows[:, OWN]])
        best = np.lexsort((emitted, is_new, rows[:, SHIFT], changes))[0]
        return int(changes[best]), rows[best].copy()

    def _distance(self, truck: int) -> int:
        """Return how far a truck's starts are from the old ones, by their weights."""
        trips = self._editor.trips_of(truck)
        target, weight = self._targets(int(self._editor.routes.pattern[truck]), trips)
        return int(weight @ abs(trips[2] - target))

    def _restore(self, truck: int) -> int:
        """Move a truck's starts toward the old ones, and return their `_distance` then."""
        editor = self._editor
        trips = editor.trips_of(truck)
        pattern = int(editor.routes.pattern[truck])
        target, weight = self._targets(pattern, trips)
        if not (distance := int(weight @ abs(trips[2] - target))):
            return 0
        best = trips
        in_turn = np.arange(len(target))
        by_target = np.argsort(target, kind="stable")
        for order in [in_turn] if (by_target == in_turn).all() else [in_turn, by_target]:
            arranged = trips[:, order].copy(), target[order], weight[order]
            closer, moved = nearest_starts(self._slots, editor.hours, pattern, *arranged)
            if closer < distance:
                distance = closer
                best = moved
        editor.rearrange(truck, best)
        return distance

    def _targets(self, pattern: int, trips: Ints) -> tuple[Ints, Ints]:
        """Return each trip's old start and how much it matters; or else its own start and 0."""
        slots = self._slots
        by_part = defaultdict(list)
        for position, (export, partner, start) in enumerate(trips.T.tolist()):
            for slot in {export, partner}:
                if slots.cost[slot] == 0:
                    by_part[int(slots.order[slot])].append((start, position))
        target = trips[2].copy()
        weight = np.zeros_like(target)
        for part, own in by_part.items():
            starts = [start for start, _ in own]
            old = self._own_starts.get((pattern, part), [])
            had = dict(nearest_in_order(starts, old))
            for index, (start, position) in enumerate(own):
                if index in had:
                    target[position] = old[had[index]]
                    weight[position] += _ON_ITS_TRUCK
                elif not weight[position]:
                    others = self._all_starts[part]
                    near = others[max((after := bisect(others, start)) - 1, 0) : after + 1]
                    target[position] = min(near, key=lambda other, at=start: abs(other - at))
                    weight[position] = _ON_ANOTHER
        return target, weight
