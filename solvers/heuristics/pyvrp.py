"""PyVRP as an outside reference.

A routing solver cannot express quotas, so a linear program first books each container's period.
PyVRP's iterated local search is then asked again and again to do with fewer trucks.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from math import inf
from typing import Any, ClassVar

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning
from scipy.optimize import linprog

from ...model import Problem
from ...model.clock import DAY_MIN
from ...model.slots import Ints, ranges
from ..core.bounds import workload_bound
from ..core.child_process import preload, run_killably
from ..core.classes import one_class
from ..core.costs import CostedSlots, costed_slots
from ..core.incumbent import Incumbent
from ..core.objective import Goal
from ..core.roster import NO_LIMIT
from ..core.schedule import Schedule, schedule_of
from ..interface import Budget, Outcome, require_range, too_large
from ..kernels.time_rules import left_shifted
from ..kernels.timeline import timeline_of
from ..programs.flow_model import by_kind, flow_milp, membership
from ..programs.flow_network import build_network
from ..programs.milp import Vector, solve_relaxation
from ..search.construction import greedy_schedule, warm_up_construction

_MOST_CLIENTS = 8_000
_STARTS = 5_000
# The containers of one slot are identical, and would fill the default 50 places themselves.
_NEIGHBOURHOOD = search.NeighbourhoodParams(num_neighbours=150)
# Both are below the defaults: tight routes seldom survive a large change, and rounds are short.
_PERTURBATION = search.PerturbationParams(1, 4)
_ACCEPTANCE = pyvrp.IteratedLocalSearchParams(history_length=10)
_SHARE_OF_GAP = 8


@dataclass(frozen=True)
class PyVrp:
    """PyVRP routes the containers, after a linear program has booked their periods.

    Attributes
    ----------
    iterations
        Of PyVRP's search, over all fleet sizes. By default it runs until the time limit.
    """

    iterations: int | None = None

    supports: ClassVar = (
        "own-periods",
        "drive-times",
        "yard-hours",
        "drivers",
        "held-appointments",
    )

    def __post_init__(self) -> None:
        require_range(self, iterations=(1, 10**9))

    def warm_up(self) -> None:
        warm_up_construction()
        preload(__name__)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        if problem.containers > _MOST_CLIENTS:
            return too_large(problem.containers, _MOST_CLIENTS, "clients")
        # A vehicle's route is one shift, which PyVRP can limit in length but cannot give a break.
        drivers = problem.drivers and replace(problem.drivers, rest_min=NO_LIMIT)
        if drivers and (drivers.work_min or NO_LIMIT) < drivers.shift_min:
            return _declined("breaks")
        if drivers and problem.horizon_min > DAY_MIN:
            return _declined("shifts on several days")

        slots = costed_slots(problem)
        bookings: list[Ints] = []
        run_killably(partial(level_workload, slots), budget, bookings.append)
        if not bookings:
            return Outcome()
        booked = as_orders(slots, bookings[0])
        original = bookings[0].nonzero()[0]
        best = Incumbent(problem, slots, budget)
        timeline = timeline_of(booked, drivers)

        def found(plan: Schedule) -> None:
            best.offer(left_shifted(slots, timeline.hours, plan._replace(slot=original[plan.slot])))

        plan = greedy_schedule(booked, timeline)
        found(plan)
        limits = workload_bound(booked, drivers), drivers and drivers.shift_min, self.iterations
        run_killably(partial(shrink_fleet, booked, plan, *limits), budget, found)
        return best.finish()


def _declined(what: str) -> Outcome:
    message = f"Of the rule drivers, pyvrp does not support {what}. Use colgen, which does."
    return Outcome(status="unsupported", message=message)


def level_workload(slots: CostedSlots, budget: Budget, found: Callable[[Ints], None]) -> None:
    """Pass to ``found`` the containers per slot that keep the peak of trips under way low.

    This is the flow model's linear relaxation on a sample of the starts, rounded. The cost
    breaks its ties.
    """
    spans = slots.last_start - slots.first_start
    step = int(spans.sum()) // _STARTS + 1
    slot, steps = ranges(np.zeros_like(spans), np.ceil(spans / step).astype(np.int64) + 1)
    start = np.minimum(slots.first_start[slot] + steps * step, slots.last_start[slot])
    containers = int(slots.containers.sum())
    network = build_network(slots, (slot, start))
    milp = flow_milp(network, Goal(0, containers + 1))
    by_kind(network, milp.cost).slots[:] = slots.cost / (10 * containers * max(slots.cost.max(), 1))
    if optimum := solve_relaxation(milp, budget):
        found(_rounded(slots, by_kind(network, optimum.values).slots))


def as_orders(slots: CostedSlots, booked: Ints) -> CostedSlots:
    """Return the booked slots, each as an order of its own with just enough quota."""
    used = np.flatnonzero(booked)
    own = np.arange(len(used))
    return CostedSlots(
        order=own,
        period=slots.period[used],
        gate=own,
        first_start=slots.first_start[used],
        last_start=slots.last_start[used],
        duration=slots.duration[used],
        cost=slots.cost[used],
        containers=booked[used],
        quota=booked[used],
        gate_terminal=slots.gate_terminal[slots.gate[used]],
        gate_period=slots.period[used],
        first_slot=np.arange(len(used) + 1),
        kind=slots.kind[used],
        lead=slots.lead[used],
        visit=own,
        track=4 * own,
        gate_quota=np.zeros_like(own),
        roster=slots.roster,
        classes=one_class(len(own)),
    )


def _rounded(slots: CostedSlots, booked: Vector) -> Ints:
    """Round each booking up or down, keeping counts and quotas: a transportation problem."""
    whole = np.floor(booked + 1e-6)
    vertex = linprog(
        whole - booked,
        A_ub=membership(slots.gate, len(slots.quota)),
        b_ub=slots.quota,
        A_eq=membership(slots.order, len(slots.containers)),
        b_eq=slots.containers,
        bounds=np.c_[whole, whole + 1],
        method="highs-ds",
    )
    return vertex.x.round().astype(np.int64)


def shrink_fleet(
    slots: CostedSlots,
    plan: Schedule,
    least: int,
    shift_min: int | None,
    iterations: int | None,
    budget: Budget,
    found: Callable[[Schedule], None],
) -> None:
    """Keep each trip in its slot, and pass every plan with fewer trucks to ``found``."""
    truck, slot, start = plan.trips()
    data = _as_clients(slots, slot)
    clock = count()
    neighbours = search.compute_neighbours(data, _NEIGHBOURHOOD)
    rng = pyvrp.RandomNumberGenerator(budget.seed)
    limits: dict[str, Any] = {} if shift_min is None else {"shift_duration": shift_min}

    def stop(best_cost: float) -> bool:
        # Nothing has a price, so any feasible solution costs 0.
        return best_cost == 0 or next(clock) >= (iterations or inf)

    while plan.trucks > least:
        trucks = plan.trucks - max((plan.trucks - least) // _SHARE_OF_GAP, 1)
        data = data.replace(vehicle_types=[pyvrp.VehicleType(trucks, **limits)])
        kept = pyvrp.Solution(data, _busiest_routes(truck, start, trucks))
        with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
            result = _iterated_search(data, neighbours, rng, kept).run(stop, collect_stats=False)
        if not result.is_feasible():
            return
        routes = enumerate(result.best.routes())
        visits = [(k, v.idx, v.start_time) for k, route in routes for v in route if v.is_client()]
        in_turn = np.array(visits)
        plan = schedule_of(in_turn[:, 0], slot[in_turn[:, 1]], in_turn[:, 2])
        truck, _, start = in_turn[np.argsort(in_turn[:, 1])].T
        found(plan)


def _as_clients(slots: CostedSlots, slot: Ints) -> pyvrp.ProblemData:
    """Make each trip a client at the yard itself, whose service lasts the whole round trip."""
    rows = np.c_[slots.duration, slots.first_start, slots.last_start][slot].tolist()
    clients = [
        pyvrp.Client(0, service_duration=duration, tw_early=first, tw_late=last)
        for duration, first, last in rows
    ]
    nowhere: list[Any] = [np.zeros((1, 1), np.int64)]
    yard = pyvrp.Location(0, 0)
    fleet = pyvrp.VehicleType()
    return pyvrp.ProblemData([yard], clients, [pyvrp.Depot(0)], [fleet], nowhere, nowhere)


def _busiest_routes(truck: Ints, start: Ints, trucks: int) -> list[list[int]]:
    by_start = np.argsort(start, kind="stable")
    busiest = np.argsort(-np.bincount(truck), kind="stable")[:trucks]
    return [by_start[truck[by_start] == each].tolist() for each in busiest]


def _iterated_search(
    data: pyvrp.ProblemData, neighbours: Any, rng: pyvrp.RandomNumberGenerator, kept: pyvrp.Solution
) -> pyvrp.IteratedLocalSearch:
    """Set up what `pyvrp.solve` would run, but reuse the neighbours, which are slow to compute."""
    local = search.LocalSearch(data, rng, neighbours, search.PerturbationManager(_PERTURBATION))
    for operator in search.OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    penalties = pyvrp.PenaltyManager(pyvrp.PenaltyParams().midpoint_penalties(data))
    # A missing client costs nothing, so no whole solution would be accepted in place of `kept`.
    whole = local(kept, penalties.max_cost_evaluator(), exhaustive=True)
    return pyvrp.IteratedLocalSearch(data, penalties, local, whole, _ACCEPTANCE)
