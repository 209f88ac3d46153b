"""What one more truck would save: the least CO₂ for each size of fleet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from time import monotonic

import numpy as np
from scipy.optimize import linprog

from ...model import Problem, Slots, Solution, check, slot_table
from ...model.slots import Ints
from ..exact.colgen.rounds import Rounds
from ..exact.flow.solver import membership
from ..heuristics.lns.phases import Run, take_turns
from ..interface import Budget
from ..validation import FalseClaimError

_SHARES_OF_FIRST_PASS = 32


@dataclass(frozen=True)
class Point:
    """The best checked plan with at most ``trucks``, and whether its CO₂ is proven to be least."""

    trucks: int
    co2_kg: float
    proven: bool
    solution: Solution


@dataclass(frozen=True)
class Front:
    """Points by rising trucks.

    Attributes
    ----------
    trucks_bound
        No plan has fewer trucks. It equals the first point's when that fleet is proven smallest.
    complete
        Whether the last point emits as little as any fleet can.
    """

    points: tuple[Point, ...]
    trucks_bound: int
    complete: bool


def pareto(
    problem: Problem, budget: Budget, on_progress: Callable[[Front], None] = lambda front: None
) -> Front:
    """Go from the smallest fleet to the first that more trucks cannot improve on.

    The yard's own fleet is ignored. The quotas must allow a plan.
    """
    if not problem.containers:
        return Front((Point(0, 0.0, True, Solution(problem.name)),), 0, complete=True)
    sweep = _Sweep(problem.with_fleet(None), budget, on_progress)
    # No fleet may take all the time: those left open get twice as long in each further pass.
    turn_s = budget.remaining_s() / _SHARES_OF_FIRST_PASS
    while True:
        sweep.run(turn_s)
        front, turn_s = sweep.front(), 2 * turn_s
        proven = front.points[0].trucks == front.trucks_bound and all(
            p.proven for p in front.points
        )
        if budget.expired() or (front.complete and proven):
            return front


class _Sweep:
    """A run for the smallest fleet, and one for each larger fleet that has been tried."""

    def __init__(
        self, problem: Problem, budget: Budget, on_progress: Callable[[Front], None]
    ) -> None:
        self._problem, self._budget, self._on_progress = problem, budget, on_progress
        self._smallest = Run.start(problem, budget, quiet_s=inf)
        self._larger: dict[int, Run] = {}
        self._points: dict[int, tuple[int, Point]] = {}
        slots = slot_table(problem)
        self._least_idle = int(slots.idle @ _quickest_bookings(slots))

    def run(self, turn_s: float) -> None:
        """Give each fleet that is still open a turn, starting from the plan of the one before."""
        before = self._play(self._smallest, 4 * turn_s)
        while not (self._is_cleanest(before) or self._budget.expired()):
            fleet = before.best.fleet + 1
            if fleet not in self._larger:
                self._larger[fleet] = Run.start(self._problem, self._budget, quiet_s=inf)
                self._larger[fleet].best.trucks_bound = fleet
            self._larger[fleet].best.offer(before.best.routes)
            before = self._play(self._larger[fleet], turn_s)

    def front(self) -> Front:
        """Return the points so far. A fleet can always drive the plan of a smaller one."""
        run, points = self._smallest, []
        best = run
        while True:
            best = run if run.best.idle <= best.best.idle else best
            proven = run.best.co2_settled or best.best.idle <= run.best.idle_bound
            points.append(replace(self._checked(best), trucks=run.best.fleet, proven=proven))
            if self._is_cleanest(best) or run.best.fleet + 1 not in self._larger:
                return Front(
                    tuple(points), self._smallest.best.trucks_bound, self._is_cleanest(best)
                )
            run = self._larger[run.best.fleet + 1]

    def _play(self, run: Run, turn_s: float) -> Run:
        run.budget = replace(
            self._budget, deadline=min(self._budget.deadline, monotonic() + turn_s)
        )
        run.best.prove(self._least_idle, run.best.fleet)
        take_turns(run, Rounds)
        self._on_progress(self.front())
        return run

    def _is_cleanest(self, run: Run) -> bool:
        return run.best.idle <= self._least_idle or not self._problem.truck.idling_emits

    def _checked(self, run: Run) -> Point:
        fleet, idle = run.best.fleet, run.best.idle
        if fleet not in self._points or self._points[fleet][0] != idle:
            solution = Solution(self._problem.name, run.best.trips())
            verdict = check(self._problem.with_fleet(fleet), solution)
            if not verdict.valid:
                raise FalseClaimError(verdict.violations[0])
            self._points[fleet] = idle, Point(fleet, verdict.co2_kg, False, solution)
        return self._points[fleet][1]


def _quickest_bookings(slots: Slots) -> Ints:
    """Return the containers per slot that idle least: a transportation problem, so whole."""
    at_gate = membership(slots.gate, len(slots.quota))
    of_order = membership(slots.order, len(slots.containers))
    optimum = linprog(slots.idle, at_gate, slots.quota, of_order, slots.containers)
    return np.rint(optimum.x).astype(np.int64)
