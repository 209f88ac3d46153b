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
from ...core.bounds import workload_bound
from ...core.schedule import earliest_starts, fewest_trucks
from ...exact.lexicographic import Starts
from ...interface import Budget

# The containers of one slot are identical, and would fill the default 50 places themselves.
_NEIGHBOURHOOD = search.NeighbourhoodParams(num_neighbours=150)
_PERTURBATION = search.PerturbationParams(1, 4)
_ACCEPTANCE = pyvrp.IteratedLocalSearchParams(history_length=10)
_SHARE_OF_GAP = 8


def shrink_fleet(
    slots: Slots,
    plan: Starts,
    iterations: int | None,
    budget: Budget,
    found: Callable[[Ints, Ints], None],
) -> None:
    """Keep each trip in its slot, and pass every plan with fewer trucks to ``found``."""
    slot, start = plan
    data, least, clock = _as_clients(slots, slot), workload_bound(slots), count()
    neighbours = search.compute_neighbours(data, _NEIGHBOURHOOD)
    rng = pyvrp.RandomNumberGenerator(budget.seed)

    def stop(best_cost: float) -> bool:
        # Nothing has a price, so any feasible solution costs 0.
        return best_cost == 0 or next(clock) >= (iterations or inf)

    while (trucks := int((truck := fewest_trucks(slots, slot, start)).max()) + 1) > least:
        trucks -= max((trucks - least) // _SHARE_OF_GAP, 1)
        data = data.replace(vehicle_types=[pyvrp.VehicleType(trucks)])
        kept = pyvrp.Solution(data, _busiest_routes(truck, start, trucks))
        with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
            result = _iterated_search(data, neighbours, rng, kept).run(stop, collect_stats=False)
        if not result.is_feasible():
            return
        routes = enumerate(result.best.routes())
        visits = [(k, visit.idx) for k, route in routes for visit in route if visit.is_client()]
        truck, client = np.array(visits).T
        start = earliest_starts(slots, truck, slot[client])[np.argsort(client)]
        found(slot, start)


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
