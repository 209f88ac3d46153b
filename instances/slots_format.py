"""The slots file, which is an instance as plain numbers, and the flat plan that answers it.

Both are for programs with no JSON library. docs/formats.md describes them.
"""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from ..model import Drivers, InputError, Problem, Solution, Trip
from ..model.slots import slot_co2_kg, slot_visits, slots_by_kind
from . import limits
from .disk import write_atomically
from .documents import shown

VERSION = 1
_NO_FLEET = -1
_ALWAYS = ((0, limits.NUMBER),)
_NO_DRIVERS = Drivers(shift_min=limits.NUMBER, rest_min=0)
_WHOLE = re.compile(r"-?[0-9]{1,18}")
_END = "end"
_CLAIMS = "evaluations", "trucks_bound", "co2_bound_kg"


class UnfinishedError(InputError):
    """A plan has no proper end, perhaps because it is still being written."""


def write_slots(problem: Problem, path: str | PathLike[str]) -> None:
    """Write ``problem`` as the file of numbers that a command gets as ``{slots}``."""
    lines = (" ".join(map(str, row)) + "\n" for row in _rows(problem))
    write_atomically(Path(path), "".join(lines))


def _rows(problem: Problem) -> Iterator[Any]:
    slots, kind, _ = slots_by_kind(problem, dual_trips=True)
    fleet = _NO_FLEET if problem.yard.fleet is None else problem.yard.fleet
    roster = problem.yard.roster or ()
    drivers = problem.drivers or _NO_DRIVERS
    yield [VERSION]
    yield len(slots.containers), len(slots.quota), len(slots.order), fleet, len(roster)
    yield drivers.shift_min, drivers.rest_min, drivers.longest_trip_min, drivers.break_min or 0
    yield slots.containers.tolist()
    yield slots.quota.tolist()

    co2_kg = slot_co2_kg(problem).round(9)
    times = slots.first_start, slots.last_start, slots.duration
    columns = slots.order, slots.gate, kind, slot_visits(slots), *times, co2_kg
    yield from zip(*(column.tolist() for column in columns), strict=True)

    for truck in roster:
        ranges = _ALWAYS if truck.available_min is None else truck.available_min
        yield len(ranges), *(minute for ends in ranges for minute in ends)


class FlatPlanReader:
    """Reads the flat plans for one instance, in which a slot stands for its order and period."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._slots = slots_by_kind(problem, dual_trips=True)[0]

    def read(self, content: bytes, source: str) -> tuple[Solution, int | None]:
        """Return the plan, unchecked, and any count of evaluations.

        Raises
        ------
        InputError
            With the line and the cause of the first fault.
        """
        lines = content.decode("utf-8-sig", errors="replace").split("\n")
        rows = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
        if not rows or rows[-1][1] != [_END]:
            raise UnfinishedError(f'{source} is neither JSON nor a flat plan that ends in "{_END}"')
        trips = []
        claims = {}
        for number, words in rows[:-1]:
            try:
                if words[0] in _CLAIMS:
                    claims[words[0]] = _claim(*words)
                else:
                    trips.append(self._trip(words))
            except ValueError as error:
                raise InputError(f"{source}: line {number}: {error}") from None
        evaluations = claims.pop("evaluations", None)
        return Solution(self._problem.name, tuple(trips), **claims), evaluations

    def _trip(self, words: list[str]) -> Trip:
        if len(words) != 3 or not all(map(_WHOLE.fullmatch, words)):
            given = shown(" ".join(words))
            raise ValueError(f"must be a truck, a slot and a start as whole numbers, not {given}")
        truck, slot, start = map(int, words)
        _require_index("truck", truck, limits.NUMBER)
        _require_index("slot", slot, len(self._slots.order))
        _require_index("start", start, limits.NUMBER)
        order = self._problem.orders[self._slots.order[slot]]
        return Trip(truck + 1, order.name, int(self._slots.period[slot]) + 1, start)


def _require_index(name: str, value: int, count: int) -> None:
    if not 0 <= value < count:
        raise ValueError(f"the {name} must be from 0 to {count - 1:,}, not {value}")


def _claim(key: str, *words: str) -> Any:
    text = " ".join(words)
    is_whole = key != "co2_bound_kg"
    if is_whole and _WHOLE.fullmatch(text):
        return int(text)
    if not is_whole and re.fullmatch(r"[0-9]+\.?[0-9]*(e[-+]?[0-9]+)?", text):
        return float(text)
    raise ValueError(f"{key} must be {'a whole' if is_whole else 'a'} number, not {shown(text)}")
