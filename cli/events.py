"""What ``--now``, ``--out`` and ``--back`` say, with errors that name the option."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypedDict

from ..instances.moments import read_minute
from ..instances.roster_names import find_truck
from ..model import InputError, Problem, Solution

_OPTIONS = {"now_min": "--now", "out": "--out", "back_min": "--back"}


class Events(TypedDict):
    """The keywords of `replan`. Trucks go by their names, so that its errors use them."""

    now_min: int
    out: list[str]
    back_min: dict[str, int]


def read_events(
    problem: Problem, plan: Solution, now: str, out: list[str], back: list[str]
) -> Events:
    """Read the three options."""

    def truck(text: str) -> str:
        number = find_truck(problem, plan, text.strip())
        roster = problem.yard.truck_names
        return roster[number - 1] if 1 <= number <= len(roster) else plan.truck_name(number)

    with _blaming(f"--now {now}"):
        events = Events(now_min=read_minute(problem, now), out=[], back_min={})
    for text in out:
        with _blaming(f"--out {text}"):
            events["out"].append(truck(text))
    for text in back:
        name, _, time = (part.strip() for part in text.rpartition("="))
        with _blaming(f"--back {text}"):
            if not (name and time):
                raise ValueError("must be TRUCK=TIME, such as 4=11:30")
            minute = read_minute(problem, time)
            if events["back_min"].setdefault(truck(name), minute) != minute:
                raise ValueError("another --back gives this truck another time")
    return events


@contextmanager
def naming_options() -> Iterator[None]:
    """Put the option in front of an error that `replan` raises about one of its arguments."""
    from ..solvers.replanning.situation import EventError

    try:
        yield
    except EventError as error:
        options = " or ".join(_OPTIONS[argument] for argument in error.arguments)
        raise InputError(f"{options}: {error}") from None


@contextmanager
def _blaming(option: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
