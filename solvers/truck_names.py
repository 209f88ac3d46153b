"""Solvers number trucks as they please. A plan made from another gets that one's trucks back."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain, count

from ..model import Solution, Trip
from .result import Result


def named_after(start: Solution | None, result: Result) -> Result:
    """Return ``result`` with the trucks of the plan that it started from, if any."""
    if start is None or result.solution is None:
        return result
    return replace(result, solution=with_trucks_of(start, result.solution))


def with_trucks_of(start: Solution, plan: Solution) -> Solution:
    """Give each truck of ``plan`` a name or number from ``start``, as far as those last.

    A truck whose trips are unchanged keeps its own. Trucks that were merely counted from 1 stay so.
    """
    before = _trips_by_truck(start)
    after = _trips_by_truck(plan)
    if not start.truck_names and max(before, default=0) == len(before):
        return plan
    alike = defaultdict(list)
    for truck, trips in before.items():
        alike[trips].append(truck)
    kept = {truck: alike[trips].pop(0) for truck, trips in after.items() if alike[trips]}
    beyond = count(max(len(start.truck_names), *before, 0) + 1)
    added = (truck for truck in beyond if str(truck) not in start.truck_names)
    free = chain(sorted(before.keys() - kept.values()), added)
    number = {truck: kept.get(truck) or next(free) for truck in after}
    trips = tuple(trip._replace(truck=number[trip.truck]) for trip in plan.trips)
    return replace(plan, trips=trips, truck_names=start.truck_names)


def _trips_by_truck(plan: Solution) -> dict[int, frozenset[Trip]]:
    """Return each truck's trips without its number, so that equal days compare equal."""
    trips = defaultdict(list)
    for trip in plan.trips:
        trips[trip.truck].append(trip._replace(truck=0))
    return {truck: frozenset(trips[truck]) for truck in sorted(trips)}
