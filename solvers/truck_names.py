"""Solvers number trucks as they please. A plan made from another gets that one's trucks back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count

from ..model import Problem, RosteredTruck, Solution, Trip
from .result import Result

_Days = dict[int, frozenset[Trip]]


def named_after(problem: Problem, start: Solution | None, result: Result) -> Result:
    """Return ``result`` with the trucks of the plan that it started from, if any."""
    if start is None or result.solution is None:
        return result
    if problem.yard.roster is not None:
        return replace(result, solution=_on_roster(problem.yard.roster, start, result.solution))
    return replace(result, solution=with_trucks_of(start, result.solution))


def with_trucks_of(start: Solution, plan: Solution) -> Solution:
    """Give each truck of ``plan`` a name or number from ``start``, as far as those last.

    A truck whose trips are unchanged keeps its own. Trucks that were merely counted from 1 stay so.
    """
    before = _trips_by_truck(start)
    after = _trips_by_truck(plan)
    if not start.truck_names and max(before, default=0) == len(before):
        return plan
    beyond = count(max(len(start.truck_names), *before, 0) + 1)
    added = (truck for truck in beyond if str(truck) not in start.truck_names)
    number = _numbers(before, after, added)
    trips = tuple(trip._replace(truck=number[trip.truck]) for trip in plan.trips)
    return replace(plan, trips=trips, truck_names=start.truck_names)


def _on_roster(roster: Sequence[RosteredTruck], start: Solution, plan: Solution) -> Solution:
    """Do as `with_trucks_of` among each group of trucks that have the same hours."""
    before = _trips_by_truck(start)
    after = _trips_by_truck(plan)
    groups = defaultdict(list)
    for truck, listed in enumerate(roster, 1):
        groups[listed.available_min].append(truck)
    number = {}
    for group in groups.values():
        own_before = {truck: before[truck] for truck in group if truck in before}
        own_after = {truck: after[truck] for truck in group if truck in after}
        number |= _numbers(own_before, own_after, (truck for truck in group if truck not in before))
    trips = tuple(trip._replace(truck=number[trip.truck]) for trip in plan.trips)
    return replace(plan, trips=trips)


def _numbers(before: _Days, after: _Days, added: Iterable[int]) -> dict[int, int]:
    """Give each truck the number that its day had, or another from ``before``, or one ``added``."""
    alike = defaultdict(list)
    for truck, trips in before.items():
        alike[trips].append(truck)
    kept = {truck: alike[trips].pop(0) for truck, trips in after.items() if alike[trips]}
    free = chain(sorted(before.keys() - kept.values()), added)
    return {truck: kept.get(truck) or next(free) for truck in after}


def _trips_by_truck(plan: Solution) -> _Days:
    """Return each truck's trips without its number, so that equal days compare equal."""
    trips = defaultdict(list)
    for trip in plan.trips:
        trips[trip.truck].append(trip._replace(truck=0))
    return {truck: frozenset(trips[truck]) for truck in sorted(trips)}
