"""Number a plan's trucks as the instance's roster does, whatever the plan calls them."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from ..model import InputError, Problem, RosteredTruck, Solution
from .documents import capped, shown, suggestion
from .encoding import OnNote

BETWEEN_DRIVERS = " / "

_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0)?", re.ASCII)
_ENDS_IN_A_NUMBER = re.compile(r"\D*(\d{1,9})", re.ASCII)


class _NotOnRosterError(ValueError):
    """A name or number that no truck on the roster has."""


def truck_finder(roster: Sequence[RosteredTruck], by_place: bool = True) -> Callable[[str], int]:
    """Return a function from what a plan calls a truck to its number, which raises `ValueError`.

    It goes by the truck's name, then by the driver's, and then by a number: the place on the
    roster, or the 101 of T-101, unless those are different trucks.
    """
    exact = {truck.name: number for number, truck in enumerate(roster, 1)}
    by_name: dict[str, set[int]] = {}
    by_driver: dict[str, set[int]] = {}
    by_number = {number: {number} for number in exact.values() if by_place}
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
            raise _NotOnRosterError(
                f"truck {shown(text)} is not on the roster{suggestion(text, exact, 0.7)}"
            )
        first, *others = (roster[number - 1].name for number in sorted(numbers))
        if others:
            raise ValueError(f"{shown(text)} could be truck {first} or {others[0]}; write its name")
        return exact[first]

    return find


def find_truck(problem: Problem, plan: Solution, text: str) -> int:
    """Return the number of the truck that someone names, or raise `ValueError`.

    It is on the roster or in the plan. With no roster, a number that is no name stands for itself.
    """
    roster = problem.yard.roster or ()
    names = {name: k for k, name in enumerate(plan.truck_names, 1) if name and k > len(roster)}
    alike = [number for name, number in names.items() if _likeness(name) == _likeness(text)]
    if text in names or (len(alike) == 1 and text not in problem.yard.truck_names):
        return names.get(text, alike[0])
    if roster:
        return truck_finder(roster)(text)
    if found := _NUMBER.fullmatch(text):
        return int(found[1])
    raise ValueError(f"truck {shown(text)} is not in the plan{suggestion(text, names, 0.7)}")


class RosterNumbers:
    """Numbers the trucks that a plan has ``called`` so, beside those that it has ``numbered``.

    If the plan is ``outdated``, a truck that has left the roster gets a number beyond it.
    """

    def __init__(
        self,
        roster: Sequence[RosteredTruck],
        outdated: bool,
        called: Iterable[str],
        numbered: Collection[int] = (),
    ) -> None:
        # Beside trucks 7 and 9, an old plan's truck 2 is one that has left, and not the second.
        numbers = {_likeness(truck.name) for truck in roster if truck.name.isdecimal()}
        by_place = not outdated or numbers.isdisjoint(map(_likeness, called))
        self._find = truck_finder(roster, by_place)
        self._outdated = outdated
        self._names = dict(enumerate((truck.name for truck in roster), 1))
        self._free = (number for number in count(len(roster) + 1) if number not in numbered)
        self._gone: dict[str, int] = {}

    def number(self, text: str) -> int:
        """Return a truck's number, or raise `ValueError`."""
        try:
            return self._find(text)
        except _NotOnRosterError:
            if not self._outdated:
                raise
        if (key := text.casefold()) not in self._gone:
            self._gone[key] = next(self._free)
            self._names[self._gone[key]] = text
        return self._gone[key]

    def names(self) -> tuple[str, ...]:
        """Return the plan's `Solution.truck_names`."""
        return tuple(self._names.get(number, "") for number in range(1, max(self._names) + 1))

    def remarks(self) -> list[str]:
        """Name the trucks that have left, since one of them may only be mistyped."""
        gone = ", ".join(shown(self._names[number]) for number in self._gone.values())
        return [f"has trucks that are not on the roster: {gone}"] if gone else []


def on_the_roster(
    solution: Solution, problem: Problem, source: str, on_note: OnNote, outdated: bool
) -> Solution:
    """Return a plan from JSON with the roster's numbers and names, or raise an `InputError`."""
    given = list(filter(None, solution.truck_names))
    if not problem.yard.roster or len(set(given)) < len(given):  # The checker explains a repeat.
        return solution
    names = {number: name for number, name in enumerate(solution.truck_names, 1) if name}
    numbers = {trip.truck: trip.truck for trip in solution.trips if trip.truck not in names}
    roster = RosterNumbers(problem.yard.roster, outdated, given, set(numbers))
    faults = []
    for index, trip in enumerate(solution.trips):
        try:
            if trip.truck not in numbers:
                numbers[trip.truck] = roster.number(names[trip.truck])
        except ValueError as error:
            numbers[trip.truck] = 0
            faults.append(f"{source}: trips[{index}].truck: {error}")
    if faults:
        raise InputError(*capped(source, faults))
    for remark in roster.remarks():
        on_note(f"{source}: {remark}")
    trips = tuple(trip._replace(truck=numbers[trip.truck]) for trip in solution.trips)
    return replace(solution, trips=trips, truck_names=roster.names())


def _likeness(text: str) -> str:
    """Letter case and punctuation do not matter, nor do the zeros that Excel drops from 007."""
    if found := _NUMBER.fullmatch(text):
        return str(int(found[1]))
    return "".join(filter(str.isalnum, text.casefold())) or text
