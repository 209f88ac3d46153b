"""Number a plan's trucks as the instance's roster does, whatever the plan calls them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..model import InputError, Problem, RosteredTruck, Solution
from .documents import capped, shown, suggestion

BETWEEN_DRIVERS = " / "

_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0)?", re.ASCII)
_ENDS_IN_A_NUMBER = re.compile(r"\D*(\d{1,9})", re.ASCII)


def truck_finder(roster: Sequence[RosteredTruck]) -> Callable[[str], int]:
    """Return a function from what a plan calls a truck to its number, which raises `ValueError`.

    It goes by the truck's name, then by the driver's, and then by a number: the place on the
    roster, or the 101 of T-101, unless those are different trucks.
    """
    exact = {truck.name: number for number, truck in enumerate(roster, 1)}
    by_name: dict[str, set[int]] = {}
    by_driver: dict[str, set[int]] = {}
    by_number = {number: {number} for number in exact.values()}
    for number, truck in enumerate(roster, 1):
        by_name.setdefault(_likeness(truck.name), set()).add(number)
        for driver in (truck.driver, *truck.driver.split(BETWEEN_DRIVERS)) if truck.driver else ():
            by_driver.setdefault(_likeness(driver), set()).add(number)
        if found := _ENDS_IN_A_NUMBER.fullmatch(truck.name):
            by_number.setdefault(int(found[1]), set()).add(number)
    # If small numbers are names, one that is not among them is a mistake, and no place.
    if any(name.isdecimal() and len(name) < 10 and int(name) <= len(roster) for name in exact):
        by_number = {}

    def find(text: str) -> int:
        if text in exact:
            return exact[text]
        numbers = by_name.get(_likeness(text)) or by_driver.get(_likeness(text))
        if not numbers and (found := _NUMBER.fullmatch(text)):
            numbers = by_number.get(int(found[1]))
        if not numbers:
            raise ValueError(
                f"truck {shown(text)} is not on the roster{suggestion(text, exact, 0.7)}"
            )
        first, *others = (roster[number - 1].name for number in sorted(numbers))
        if others:
            raise ValueError(f"{shown(text)} could be truck {first} or {others[0]}; write its name")
        return exact[first]

    return find


def on_the_roster(solution: Solution, problem: Problem, source: str) -> Solution:
    """Return a plan from JSON with the roster's numbers and names, or raise an `InputError`."""
    names = solution.truck_names
    given = list(filter(None, names))
    if not problem.yard.roster or len(set(given)) < len(given):  # The checker explains a repeat.
        return solution
    find = truck_finder(problem.yard.roster)
    numbers: dict[int, int] = {}
    faults = []
    for index, trip in enumerate(solution.trips):
        if numbers.setdefault(trip.truck, trip.truck) != trip.truck or not given:
            continue
        try:
            if 1 <= trip.truck <= len(names) and names[trip.truck - 1]:
                numbers[trip.truck] = find(names[trip.truck - 1])
        except ValueError as error:
            numbers[trip.truck] = 0
            faults.append(f"{source}: trips[{index}].truck: {error}")
    if faults:
        raise InputError(*capped(source, faults))
    trips = tuple(trip._replace(truck=numbers[trip.truck]) for trip in solution.trips)
    return replace(solution, trips=trips, truck_names=problem.yard.truck_names)


def _likeness(text: str) -> str:
    """Letter case and punctuation do not matter, nor do the zeros that Excel drops from 007."""
    if found := _NUMBER.fullmatch(text):
        return str(int(found[1]))
    return "".join(filter(str.isalnum, text.casefold())) or text
