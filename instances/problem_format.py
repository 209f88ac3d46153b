"""The JSON form of an instance."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ..model import Drivers, Order, Problem, Terminal, Truck, Yard
from ..model.problem import Ranges
from .contradictions import PER_PERIOD_KEYS, contradictions, standard_start
from .documents import body, validate
from .faults import DocumentError
from .problem_schema import InstanceDocument, TerminalDocument
from .rounding import rounding_notes
from .sizes import duration_faults, size_faults, slot_faults

FORMAT = "draybench-instance"
NEWEST_VERSION = 2


def problem_from_dict(
    data: object, source: str = "instance", on_note: Callable[[str], object] | None = None
) -> Problem:
    """Validate the content of an instance file.

    Parameters
    ----------
    data
        The parsed JSON.
    source
        What messages call the data, such as its file's name.
    on_note
        Called with each value that is read otherwise than its author may expect.

    Raises
    ------
    InputError
        With the field and the cause of each fault.
    """
    content = body(data, FORMAT, source, NEWEST_VERSION)
    document = validate(InstanceDocument, content, source, contradictions(content))
    if faults := list(size_faults(document)):
        raise DocumentError(source, content, faults)
    yard = document.yard
    problem = Problem(
        name=document.name,
        period_min=document.period_min,
        periods=document.periods,
        yard=Yard(yard.loading_min, yard.trucks, _merged(yard.open_min or []) or None),
        truck=Truck(**dict(document.truck)),
        terminals=tuple(_terminal(terminal, document.periods) for terminal in document.terminals),
        orders=tuple(Order(**vars(order)) for order in document.orders),
        starts_at=standard_start(document.starts_at) or "00:00",
        drivers=Drivers(**dict(document.drivers)) if document.drivers else None,
    )
    if faults := list(duration_faults(problem)) or list(slot_faults(problem)):
        raise DocumentError(source, content, faults)
    if on_note is not None:
        for note in rounding_notes(problem):
            on_note(f"{source}: {note.describe(content)}")
    return problem


def _terminal(document: TerminalDocument, grid_periods: int) -> Terminal:
    own = tuple((begins, ends) for begins, ends in document.periods_min or ())

    def by_period(value: int | list[int]) -> tuple[int, ...]:
        return tuple(value) if isinstance(value, list) else (value,) * (len(own) or grid_periods)

    return Terminal(
        document.name,
        document.distance_km,
        *(by_period(getattr(document, key)) for key in PER_PERIOD_KEYS),
        periods_min=own or None,
        drive_min=None if document.drive_min is None else by_period(document.drive_min),
    )


def _merged(ranges: list[list[int]]) -> Ranges:
    """Join the ranges that touch."""
    merged: list[tuple[int, int]] = []
    for begins, ends in ranges:
        touches = merged and merged[-1][1] == begins
        merged.append((merged.pop()[0] if touches else begins, ends))
    return tuple(merged)


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """Return the content of the instance file for ``problem``, in the oldest version that can."""
    yard = asdict(problem.yard) | {"open_min": _lists(problem.yard.open_min)}
    return _given(
        format=FORMAT,
        version=NEWEST_VERSION if problem.rules else 1,
        name=problem.name,
        starts_at=None if problem.starts_at == "00:00" else problem.starts_at,
        period_min=problem.period_min,
        periods=problem.periods,
        yard=_given(**yard),
        drivers=problem.drivers and _given(**asdict(problem.drivers)),
        truck=asdict(problem.truck),
        terminals=[_terminal_to_dict(terminal) for terminal in problem.terminals],
        orders=[asdict(order) for order in problem.orders],
    )


def _terminal_to_dict(terminal: Terminal) -> dict[str, Any]:
    return _given(
        name=terminal.name,
        distance_km=terminal.distance_km,
        periods_min=_lists(terminal.periods_min),
        drive_min=terminal.drive_min and _folded(terminal.drive_min),
        **{key: _folded(getattr(terminal, key)) for key in PER_PERIOD_KEYS},
    )


def _given(**content: Any) -> dict[str, Any]:
    return {key: value for key, value in content.items() if value is not None}


def _lists(ranges: Ranges | None) -> list[list[int]] | None:
    return None if ranges is None else [list(pair) for pair in ranges]


def _folded(values: tuple[int, ...]) -> int | list[int]:
    return values[0] if len(set(values)) == 1 else list(values)
