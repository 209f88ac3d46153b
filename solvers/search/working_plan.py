"""The plan for a researcher's own search: a `RouteEditor` with checks, in the instance's names."""

from collections.abc import Iterable, Iterator
from copy import copy
from itertools import count, islice, product, repeat
from typing import Any, NamedTuple, Self

import numpy as np

from ...model import InputError, Order, Problem, Solution, Trip, check
from ...model.slots import IMPORT, slot_co2_kg
from ..core.bookings import most_bookable
from ..core.costs import costed_slots
from ..core.counted_run import CountedRun
from ..core.roster import HIRED
from ..core.schedule import as_trips, from_trips
from ..core.warm_up import SHARED_WARM_UPS
from ..interface import Budget
from ..kernels.insertion import COST, OWN, REPLACED, SHIFT, START, TRUCK
from ..kernels.routes import empty_routes, routes_of
from ..kernels.time_rules import hours_of
from ..kernels.timeline import timeline_of
from .construction import greedy_schedule, warm_up_construction
from .editing import Mark, RouteEditor, warm_up_editor

_COST_BITS = 40  # Costs are whole numbers, so that undoing leaves no error behind.
_ONE_PROCESS = (
    "a plan with a budget cannot be saved or used in another process, where its evaluations would "
    "not count; send its trips() instead"
)


class Move(NamedTuple):
    """A change that `WorkingPlan.apply` can make, and what it would do.

    Attributes
    ----------
    truck, period, start_min
        The container's new trip. For a removal, they are its old one's, and for a swap the first's.
    extra_trucks, extra_co2_kg
        What the plan's figures would grow by.
    order, is_dual
        Whose container it is, and whether it joins a trip that goes the other way.
    shift_min
        The minutes by which other trips would move, in all.
    work_min
        How long the truck's other trips take.
    steps
        For `WorkingPlan.apply` alone.
    """

    truck: int
    period: int
    start_min: int
    extra_trucks: int
    extra_co2_kg: float
    order: str
    is_dual: bool
    shift_min: int
    work_min: int
    steps: tuple[Any, ...]

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in zip(self._fields[:-1], self, strict=False))
        return f"Move({', '.join(shown)})"


class WorkingPlan:
    """A plan that a search changes in place. It keeps every rule, but containers may be waiting.

    A truck keeps its number, and the yard's ``trucks`` is lifted, though a roster is not. A trip's
    start changes when another makes it move, so take trips from the plan as it stands.

    Parameters
    ----------
    problem
        The instance, with any rules.
    trips
        A valid plan to begin with, whole or not. A trip that queues leaves that much later.
    budget
        If given, every whole plan that beats the last is reported to it. Each state that is whole,
        or whose `objective` is asked for, counts as one evaluation. Once the time or the
        evaluations are used up, the plan raises `BudgetSpent`, which ends a run of `solve`.

    Raises
    ------
    InputError
        For any misuse, here and in each method. The plan is then as it was.
    """

    def __init__(
        self, problem: Problem, trips: Iterable[Trip] | Solution = (), budget: Budget | None = None
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"the problem must be a Problem, not a {type(problem).__name__}")
        if not isinstance(budget, Budget | None):
            raise InputError(f"the budget must be a Budget, not a {type(budget).__name__}")
        self.problem = problem
        trips = _valid_trips(problem, trips)
        slots = costed_slots(problem)
        self._run = budget and CountedRun(problem, slots, budget, _ONE_PROCESS)
        self._names = [order.name for order in problem.orders]
        self._index = {name: index for index, name in enumerate(self._names)}
        self._period = slots.period + 1
        self._end = int((slots.last_start + slots.duration).max(initial=0))

        kg = slot_co2_kg(problem)
        self._unit_kg = float(kg.max(initial=0) or 1) / 2**_COST_BITS
        slots = slots._replace(cost=np.rint(kg / self._unit_kg).astype(np.int64))
        self._most_cost = problem.containers * 2**_COST_BITS + 1
        used = sorted({trip.truck for trip in trips})
        # Row 0 is no truck's.
        self._number = [0, *(range(1, slots.roster.size + 1) if slots.roster.is_listed else used)]
        self._row = {number: row for row, number in enumerate(self._number) if row}
        routes = empty_routes(
            slots.roster.pattern_of if slots.roster.is_listed else [HIRED] * len(used)
        )
        if trips:
            own = routes_of(slots, from_trips(problem, slots, trips), len(used))
            routes = routes.with_rows([self._row[number] - 1 for number in used], own)
        self._editor = RouteEditor(slots, hours_of(problem.drivers, self._end), routes)
        self._best = [(problem.containers + 1, 0)]  # Shared among copies.
        self._counted: Mark | None = None
        if trips and self._run and not self._editor.waiting:
            self._evaluate()

    @classmethod
    def from_greedy(cls, problem: Problem, budget: Budget | None = None) -> Self:
        """Begin with the budget's ``start``, or else with as much of `greedy`'s plan as fits."""
        if budget and budget.start is not None:
            return cls(problem, budget.start, budget)
        slots = costed_slots(problem)
        if not (bookable := most_bookable(slots)).any():
            return cls(problem, (), budget)
        schedule = greedy_schedule(
            slots._replace(containers=bookable), timeline_of(slots, problem.drivers)
        )
        schedule = schedule.rows(np.flatnonzero(slots.roster.trucks[schedule.pattern]))
        plan = cls(problem, as_trips(problem, slots, schedule))
        if budget:
            plan._run = CountedRun(problem, slots, budget, _ONE_PROCESS)
            plan._evaluate(greedy_start=True)
        return plan

    @property
    def trucks(self) -> int:
        """The trucks that make a trip."""
        return self._editor.trucks

    @property
    def co2_kg(self) -> float:
        """The CO₂ of the trips."""
        return self._editor.cost * self._unit_kg

    def objective(self) -> float:
        """Return a number to lower. For a whole plan, it rounds up to the trucks.

        Its fraction is the lightest truck's share of the horizon, since a truck with little work is
        nearly saved. All CO₂ weighs less than a minute of that, and a waiting container more than
        any fleet.
        """
        self._evaluate()
        editor = self._editor
        waiting = self._editor.waiting * (self.problem.containers + 1.0)
        if not editor.trucks:
            return waiting
        lightest = int(editor.work[editor.work > 0].min())
        share = (lightest + editor.cost / self._most_cost) / (self._end + 1)
        return waiting + editor.trucks - 1 + share

    def waiting(self) -> dict[str, int]:
        """Return the containers that have no trip, by order."""
        left = self._editor.residual.left
        return {self._names[order]: int(left[order]) for order in left.nonzero()[0].tolist()}

    def work_min(self) -> dict[int, int]:
        """Return how long the trips take, for each truck that has any."""
        work = self._editor.work.tolist()
        return {self._number[row]: minutes for row, minutes in enumerate(work) if minutes}

    def trips(self) -> list[Trip]:
        """Return a trip for each container that has one, by truck and start."""
        return [trip for truck in sorted(self.work_min()) for trip in self.route(truck)]

    def route(self, truck: int) -> list[Trip]:
        """Return one truck's trips. A dual trip has two: its export, and then its import."""
        order = self._editor.slots.order
        if (row := self._row_of(truck)) is None:
            return []
        return [
            Trip(int(truck), self._names[order[slot]], int(self._period[slot]), start)
            for export, partner, start in self._editor.trips_of(row).T.tolist()
            for slot in ((export,) if export == partner else (export, partner))
        ]

    def insertions(self, order: str | Order, truck: int | None = None) -> list[Move]:
        """List where a waiting container of ``order`` can go, on any truck or only on one.

        Neighbouring trips make way if they must. Of the idle trucks with the same hours, only one
        is listed.
        """
        name = order.name if isinstance(order, Order) else order
        if not isinstance(name, str) or name not in self._index:
            raise InputError(f"there is no order {name!r}; give the name of one")
        if not self._editor.residual.left[self._index[name]]:
            raise InputError(f"no container of order {name} is waiting; remove one first")
        self._keep_time()
        return self._insertions(
            name, truck, self._editor.mark(), self.trucks, self._editor.cost, ()
        )

    def removal(self, trip: Trip) -> Move:
        """Return the move that takes a container off its trip, and makes it wait.

        If that leaves an import alone that would have to start after the yard has closed, it takes
        the import off too.
        """
        editor = self._editor
        mark = editor.mark()
        trucks = self.trucks
        cost = editor.cost
        row = self._take_off(trip)
        extra = self.trucks - trucks, (editor.cost - cost) * self._unit_kg
        work = int(editor.work[row])
        editor.undo(mark)
        steps = mark, (trip,), ()
        return Move(
            trip.truck, trip.period, trip.start_min, *extra, trip.order, False, 0, work, steps
        )

    def relocations(self, trip: Trip, truck: int | None = None) -> list[Move]:
        """List the other trips that a container could have, on any truck or only on one."""
        self._keep_time()
        editor = self._editor
        mark = editor.mark()
        before = self.trucks, editor.cost
        waiting = editor.waiting
        try:
            self._take_off(trip)
            moves = self._insertions(trip.order, truck, mark, *before, (trip,))
            is_alone = editor.waiting == waiting + 1
        finally:
            editor.undo(mark)
        here = trip.truck, trip.period, trip.start_min
        return [move for move in moves if is_alone and move[:3] != here]

    def swaps(self, first: Trip, second: Trip) -> list[Move]:
        """List the ways in which two containers can take each other's trucks."""
        self._keep_time()
        editor = self._editor
        mark = editor.mark()
        before = self.trucks, editor.cost
        waiting = editor.waiting
        moves = []
        try:
            if self._take_off(first) == self._take_off(second):
                raise InputError(f"both trips are on truck {first.truck}; use relocations")
            both_off = editor.mark()
            places = self._insertions(first.order, second.truck, mark, *before, (first, second))
            for move in places if editor.waiting == waiting + 2 else ():
                _, removed, inserted = move.steps
                editor.insert(np.array(inserted[0]))
                for other in self._insertions(second.order, first.truck, mark, *before, ()):
                    moves.append(
                        move._replace(
                            extra_trucks=other.extra_trucks,
                            extra_co2_kg=other.extra_co2_kg,
                            shift_min=move.shift_min + other.shift_min,
                            steps=(mark, removed, inserted + other.steps[2]),
                        )
                    )
                editor.undo(both_off)
        finally:
            editor.undo(mark)
        return moves

    def apply(self, move: Move) -> None:
        """Make a move. It must be for the plan as it stands, or an insertion that still fits."""
        if not (isinstance(move, Move) and isinstance(move.steps, tuple) and len(move.steps) == 3):
            raise InputError(f"apply takes a Move, such as one of insertions, not {move!r}")
        editor = self._editor
        mark, removed, inserted = move.steps
        if mark is not editor.mark() or self._is_altered(move):
            _, removed, inserted = self._listed_anew(move).steps
        if self._run and self._editor.waiting + len(removed) == len(inserted):
            self._run.allowed(1)
        for trip in removed:
            self._take_off(trip)
        for row in inserted:
            editor.insert(np.array(row))
        if not self._editor.waiting:
            self._evaluate()

    def remove(self, trip: Trip) -> None:
        """Make the `removal` of a container."""
        self._take_off(trip)

    def relocate(self, trip: Trip, truck: int) -> bool:
        """Make the cheapest of the `relocations` to ``truck``, and return whether there was one."""
        return self._apply_cheapest(self.relocations(trip, truck))

    def swap(self, first: Trip, second: Trip) -> bool:
        """Make the cheapest of the `swaps`, and return whether there was one."""
        return self._apply_cheapest(self.swaps(first, second))

    def mark(self) -> Mark:
        """Return the plan's state, to `undo` to. The steps since are kept while the mark is."""
        return self._editor.mark()

    def undo(self, mark: Mark) -> None:
        """Go back to a `mark`. It stays usable, while any later marks do not."""
        if not isinstance(mark, Mark):
            raise InputError(f"undo takes what mark() returned, not {mark!r}")
        if mark.editor is not self._editor:
            raise InputError("the mark is another plan's, or the plan has gone back to before it")
        self._editor.undo(mark)

    def copy(self) -> Self:
        """Return a plan that changes apart from this one. It spends the same budget."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._editor = self._editor.copy()
        other._number = copy(self._number)
        other._row = copy(self._row)
        other._counted = other._editor.mark() if self._counted is self._editor.mark() else None
        return other

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._run:
            raise InputError(_ONE_PROCESS)
        return type(self), (self.problem, self.trips())

    def __repr__(self) -> str:
        figures = f"{self.trucks} trucks, {self.co2_kg:,.2f} kg, {self._editor.waiting} waiting"
        return f"<WorkingPlan for {self.problem.name}: {figures}>"

    def _insertions(
        self,
        name: str,
        truck: int | None,
        mark: Mark,
        trucks: int,
        cost: int,
        removed: tuple[Trip, ...],
    ) -> list[Move]:
        """List insertions as moves from ``mark``, where the plan had ``trucks`` and ``cost``."""
        editor = self._editor
        found = editor.insertions(
            self._index[name], None if truck is None else self._row_of(truck) or self._hire(truck)
        )
        self._number_new_rows()
        rows = found[:, TRUCK]
        work = editor.work[rows].tolist()
        fewer = editor.trucks - trucks
        columns = (
            map(self._number.__getitem__, rows.tolist()),
            self._period[found[:, OWN]].tolist(),
            found[:, START].tolist(),
            [fewer if minutes else fewer + 1 for minutes in work],
            ((found[:, COST] + (editor.cost - cost)) * self._unit_kg).tolist(),
            repeat(name),
            map(bool, found[:, REPLACED].tolist()),
            found[:, SHIFT].tolist(),
            work,
            zip(repeat(mark), repeat(removed), zip(found.tolist())),
        )
        # Calling Move itself would take longer than finding the moves.
        return list(map(tuple.__new__, repeat(Move), zip(*columns, strict=False)))

    def _is_altered(self, move: Move) -> bool:
        _, removed, inserted = move.steps
        if not inserted:
            return move[:3] != (removed[0].truck, removed[0].period, removed[0].start_min)
        row = inserted[0]
        return move[:3] != (self._number[row[TRUCK]], self._period[row[OWN]], row[START])

    def _listed_anew(self, move: Move) -> Move:
        is_insertion = not move.steps[1]
        for same in self.insertions(move.order, move.truck) if is_insertion else ():
            if same[:3] == move[:3] and same.is_dual == move.is_dual:
                return same
        raise InputError(f"{move!r} is not one of this plan's moves as it stands; list them anew")

    def _apply_cheapest(self, moves: list[Move]) -> bool:
        if moves:
            self.apply(min(moves, key=lambda move: (move.extra_co2_kg, move.shift_min)))
        return bool(moves)

    def _take_off(self, trip: Trip) -> int:
        """Remove a container, and return its truck's row."""
        if not isinstance(trip, Trip):
            raise InputError(f"a trip must be a Trip, such as one of trips(), not {trip!r}")
        editor = self._editor
        row = self._row_of(trip.truck) or 0
        for position, slot in self._containers_at(row, trip.start_min) if row else ():
            if (self._names[editor.slots.order[slot]], self._period[slot]) == (
                trip.order,
                trip.period,
            ):
                if not editor.remove(row, position, slot):
                    editor.remove(row, position, int(editor.routes.partner[row, position]))
                    editor.remove(row, position, int(editor.routes.slot[row, position]))
                return row
        raise InputError(
            f"the plan has no {trip!r}; starts change as trips make way, so take it from route()"
        )

    def _containers_at(self, row: int, start: int) -> Iterator[tuple[int, int]]:
        """Yield the position and the slots of the trip that starts then.

        An import that has lost its export still answers to the start that they had.
        """
        routes = self._editor.routes
        if not isinstance(start, int | np.integer) or not 0 <= start <= self._end:
            return
        position = int(routes.start[row, : routes.length[row]].searchsorted(start))
        if position < routes.length[row]:
            slots = int(routes.slot[row, position]), int(routes.partner[row, position])
            later = routes.start[row, position] - start
            is_alone = self._editor.slots.kind[slots[0]] == IMPORT
            if later == 0 or (is_alone and later == self.problem.yard.loading_min):
                yield from product([position], slots)

    def _row_of(self, truck: int) -> int | None:
        """Return a truck's row, or None for a number that could be hired."""
        last = len(self.problem.yard.roster or ())
        if not isinstance(truck, int | np.integer) or not 1 <= truck <= (last or truck):
            numbers = f"from 1 to {last}" if last else "from 1"
            raise InputError(f"there is no truck {truck!r}; trucks are numbered {numbers}")
        self._number_new_rows()
        return self._row.get(int(truck))

    def _hire(self, truck: int) -> int:
        self._editor.add_trucks(1)
        self._row[int(truck)] = len(self._number)
        self._number.append(int(truck))
        return self._row[int(truck)]

    def _number_new_rows(self) -> None:
        if missing := len(self._editor.work) - len(self._number):
            for number in list(islice((n for n in count(1) if n not in self._row), missing)):
                self._row[number] = len(self._number)
                self._number.append(number)

    def _keep_time(self) -> None:
        if self._run and self._run.best.out_of_time():
            self._run.end()

    def _evaluate(self, greedy_start: bool = False) -> None:
        """Count this state once, and report it if it is the best whole plan so far."""
        run = self._run
        editor = self._editor
        if run is None:
            return
        if self._counted is editor.mark():
            self._keep_time()
            return
        run.refuse_a_fork()
        with run.budget.tally.lock:
            if run.budget.tally.evaluations:
                run.allowed(1)
            self._counted = editor.mark()
            is_better = not self._editor.waiting and (editor.trucks, editor.cost) < self._best[0]
            if is_better:
                self._best[0] = editor.trucks, editor.cost
            run.count(1, editor.schedule() if is_better else None, greedy_start)


def _valid_trips(problem: Problem, given: Iterable[Trip] | Solution) -> list[Trip]:
    listed = given.trips if isinstance(given, Solution) else given
    trips = list(listed) if isinstance(listed, Iterable) else [listed]
    if wrong := [trip for trip in trips if not isinstance(trip, Trip)]:
        raise InputError(f"each trip must be a Trip, not a {type(wrong[0]).__name__}")
    plan = Solution(problem.name, tuple(trips))
    if violations := check(problem.with_fleet(None), plan, partial=True).violations:
        raise InputError(f"the trips are not valid for {problem.name}:", *violations[:10])
    return [Trip(int(t.truck), t.order, *map(int, t[2:])) for t in trips]


# A plug-in makes its plan in its own `solve`, with no hook to warm it up.
SHARED_WARM_UPS.extend([warm_up_editor, warm_up_construction])
