"""What one more truck would save: the least CO₂ for each size of fleet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from threading import Event
from time import monotonic

import numpy as np

from ...model import Problem, Solution
from ..core.costs import cost_emits
from ..core.feasibility import explain_infeasibility
from ..core.incumbent import Incumbent
from ..core.objective import Goal
from ..core.roster import roster_of
from ..core.schedule import as_trips
from ..exact.colgen.solver import Colgen, optimise
from ..exact.flow import search_network
from ..exact.lexicographic import minimise
from ..interface import Budget
from ..programs.flow_network import build_network
from ..search.context import Context
from ..search.descent import descend
from ..solve import check_limits, start_budget
from ..validation import valid_verdict
from .fleet_range import first_plan, largest_fleet

_SHARES_OF_FIRST_PASS = 32
_SHARE_FOR_ANY_FLEET = 0.25


@dataclass(frozen=True)
class FrontPoint:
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
        Whether the last point emits as little as any fleet can, or any from the roster.
    message
        Why there are no points, if there are none.
    """

    points: tuple[FrontPoint, ...]
    trucks_bound: int
    complete: bool
    message: str = ""


def pareto(
    problem: Problem,
    *,
    time_limit: float | None = 60,
    seed: int = 1,
    threads: int | None = None,
    on_progress: Callable[[Front], None] | None = None,
    stop: Event | None = None,
    on_clock_start: Callable[[], None] | None = None,
) -> Front:
    """Go from the smallest fleet to the first that more trucks cannot improve on.

    The yard's ``trucks`` are ignored, but every fleet comes from its roster, if it has one. The
    time limit covers all fleets, and the other parameters are those of `solve`.
    """
    check_limits(seed, time_limit, threads)
    problem = problem.with_fleet(None)
    if not problem.containers:
        nothing = Solution(problem.name, truck_names=problem.yard.truck_names)
        return Front((FrontPoint(0, 0.0, True, nothing),), 0, complete=True)
    if no_plan := explain_infeasibility(problem):
        return Front((), 0, complete=False, message=no_plan.message)
    budget = start_budget(problem, Colgen(), seed, time_limit, threads, stop, on_clock_start)
    if problem.yard.roster:  # The greedy plan may need more trucks than the roster has.
        first = first_plan(problem, Colgen(), budget)
        if first.solution is None:
            return Front((), first.trucks_bound or 0, complete=False, message=first.message)
        budget = replace(budget, start=first.solution.trips)
    sweep = _Sweep(problem, budget, on_progress or (lambda front: None))
    # No fleet may take all the time: those left open get twice as long in each further pass.
    turn_s = budget.remaining_s() / _SHARES_OF_FIRST_PASS
    while True:
        sweep.run(turn_s)
        front = sweep.front()
        turn_s *= 2
        fleet_proven = front.points[0].trucks == front.trucks_bound
        all_proven = all(point.proven for point in front.points)
        if budget.expired() or (front.complete and fleet_proven and all_proven):
            return front


class _Sweep:
    """A search for the smallest fleet, and one for each larger fleet that has been tried.

    It ends at the least cost of any fleet. On a roster, a search with all its trucks finds that.
    """

    def __init__(
        self, problem: Problem, budget: Budget, on_progress: Callable[[Front], None]
    ) -> None:
        self._problem = problem
        self._budget = budget
        self._on_progress = on_progress
        self._smallest = Context.start(problem, budget, quiet_s=inf)
        descend(self._smallest)
        self._larger: dict[int, Context] = {}
        self._points: dict[int, tuple[int, FrontPoint]] = {}
        deadline = monotonic() + _SHARE_FOR_ANY_FLEET * budget.remaining_s()
        self._any_fleet = _with_any_fleet(self._smallest, replace(budget, deadline=deadline))
        self._whole_roster = None
        if problem.yard.roster:
            self._whole_roster = self._context_for(largest_fleet(problem))
            best = self._whole_roster.best
            best.prove(self._any_fleet.cost_bound, best.least_cost)
            self._any_fleet = best

    def run(self, turn_s: float) -> None:
        """Give each fleet that is still open a turn, starting from the plan of the one before."""
        before = self._play(self._smallest, 4 * turn_s)
        if self._whole_roster:
            self._play(self._whole_roster, 4 * turn_s)
            before.best.offer(self._any_fleet.schedule)  # It may have all the trucks already.
        while not (self._is_cleanest(before) or self._budget.expired()):
            fleet = before.best.fleet + 1
            if fleet not in self._larger:
                self._larger[fleet] = self._context_for(fleet)
            self._larger[fleet].best.offer(before.best.schedule)
            before = self._play(self._larger[fleet], turn_s)

    def front(self) -> Front:
        """Return the points so far. A fleet can always drive the plan of a smaller one."""
        context = self._smallest
        points = []
        best = context
        while True:
            best = context if context.best.cost <= best.best.cost else best
            proven = context.best.cost_settled or best.best.cost <= context.best.cost_bound
            points.append(replace(self._checked(best), trucks=context.best.fleet, proven=proven))
            if self._is_cleanest(best) or context.best.fleet + 1 not in self._larger:
                bound = self._smallest.best.trucks_bound
                complete = self._is_cleanest(best) and self._any_fleet.cost_settled
                return Front(tuple(points), bound, complete)
            context = self._larger[context.best.fleet + 1]

    def _context_for(self, fleet: int) -> Context:
        context = Context.start(self._problem, self._budget, quiet_s=inf)
        context.best.trucks_bound = fleet
        return context

    def _play(self, context: Context, turn_s: float) -> Context:
        deadline = min(self._budget.deadline, monotonic() + turn_s)
        context.budget = replace(self._budget, deadline=deadline)
        context.best.prove(self._any_fleet.cost_bound, context.best.least_cost)
        if self._whole_roster:  # Unlike the plan of unlimited trucks, its plan keeps every rule.
            context.best.offer(self._any_fleet.schedule)
        optimise(context)
        if self._whole_roster:
            self._any_fleet.offer(context.best.schedule)
        self._on_progress(self.front())
        return context

    def _is_cleanest(self, context: Context) -> bool:
        return context.best.cost <= self._any_fleet.cost or not cost_emits(self._problem)

    def _checked(self, context: Context) -> FrontPoint:
        fleet = context.best.fleet
        cost = context.best.cost
        if fleet not in self._points or self._points[fleet][0] != cost:
            trips = as_trips(self._problem, context.slots, context.best.schedule)
            names = self._problem.yard.truck_names
            solution = Solution(self._problem.name, trips, truck_names=names)
            verdict = valid_verdict(self._problem.with_fleet(fleet), solution)
            self._points[fleet] = cost, FrontPoint(fleet, verdict.co2_kg, False, solution)
        return self._points[fleet][1]


def _with_any_fleet(context: Context, budget: Budget) -> Incumbent:
    """Find the least cost with a truck for each container, which can leave as early as it likes.

    Those trucks are on no roster, so for one that is only a bound.
    """
    problem = context.best.problem
    problem = replace(problem, yard=replace(problem.yard, roster=None))
    slots = context.slots._replace(roster=roster_of(problem))
    best = Incumbent(problem, slots, budget, quiet_s=inf)
    best.trucks_bound = int(slots.containers.sum())
    best.offer(context.best.schedule)
    network = build_network(slots, (np.arange(len(slots.order)), slots.first_start))
    if not best.cost_settled:
        goal = Goal(best.cost_bound, best.cost, best.least_cost)
        minimise(partial(search_network, network), goal, best, budget)
    return best
