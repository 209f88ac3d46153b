"""PyVRP's iterated local search, asked again and again to do with fewer trucks."""

import warnings
from collections.abc import Callable
from itertools import count
from math import inf
from typing import Any

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning

from ....model import Slots
from ....model.slots import Ints
from ...core.schedule import Schedule, schedule_of
from ...interface import Budget

# The containers of one slot are identical, and would fill the default 50 places themselves.
_NEIGHBOURHOOD = search.NeighbourhoodParams(num_neighbours=150)
_PERTURBATION = search.PerturbationParams(1, 4)
_ACCEPTANCE = pyvrp.IteratedLocalSearchParams(history_length=10)
_SHARE_OF_GAP = 8


def shrink_fleet(
    slots: Slots,
    plan: Schedule,
    least: int,
    shift_min: int | None,
    iterations: int | None,
    budget: Budget,
    found: Callable[[Schedule], None],
) -> None:
    """Keep each trip in its slot, and pass every plan with fewer trucks to ``found``."""
    truck, slot, start = plan.trips()
    data, clock = _as_clients(slots, slot), count()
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


def _as_clients(slots: Slots, slot: Ints) -> pyvrp.ProblemData:
    """Make each trip a client at the yard itself, whose service lasts the whole round trip."""
    rows = np.c_[slots.duration, slots.first_start, slots.last_start][slot].tolist()
    clients = [
        pyvrp.Client(0, service_duration=duration, tw_early=first, tw_late=last)
        for duration, first, last in rows
    ]
    nowhere: list[Any] = [np.zeros((1, 1), np.int64)]
    yard, fleet = pyvrp.Location(0, 0), pyvrp.VehicleType()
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
