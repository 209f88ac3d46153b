"""A plan's trucks as the yard knows them: their names, their drivers, and those left unused."""

from dataclasses import replace

from ..model import Problem, RosteredTruck, Solution

_MOST_NAMED = 20


def under_roster_names(problem: Problem, plan: Solution) -> Solution:
    """Return a checked plan with the roster's names for its trucks, if there is a roster."""
    names = problem.yard.truck_names
    return replace(plan, truck_names=names) if names and plan.trips else plan


def driver_of(problem: Problem, truck: int) -> str:
    """Return the name of a truck's driver, which is empty unless the roster gives it."""
    roster = problem.yard.roster or ()
    return (roster[truck - 1].driver or "") if truck <= len(roster) else ""


def names_drivers(problem: Problem) -> bool:
    """Return whether the roster names any driver."""
    return any(truck.driver for truck in problem.yard.roster or ())


def unused_trucks(problem: Problem, plan: Solution) -> list[RosteredTruck]:
    """Return the roster's trucks that have no trip."""
    used = {trip.truck for trip in plan.trips}
    return [truck for k, truck in enumerate(problem.yard.roster or (), 1) if k not in used]


def unused_text(problem: Problem, plan: Solution) -> str:
    """Name the same with their drivers: ``T-103 (Late), T-104``."""
    unused = unused_trucks(problem, plan)
    names = [t.name + (f" ({t.driver})" if t.driver else "") for t in unused[:_MOST_NAMED]]
    more = len(unused) - len(names)
    return ", ".join(names) + (f" and {more:,} more" if more else "")
