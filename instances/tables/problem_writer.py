"""Lay an instance out as the table that `problem_reader` reads back unchanged."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from ...model import InputError, Order, Problem, Terminal
from .. import limits
from .clock import Clock
from .values import folded
from .writing import EXCEL_COLUMNS, delimiter_for

Value = str | int | float | None
_Entry = tuple[Terminal, Order | None]

ORDER_HEADER = ("order", "terminal", "containers", "opens", "closes")
_VARYING = ("gate_wait_min", "handling_min")


class Layout(NamedTuple):
    """The settings, the header, and the rows under it, which end at their last value."""

    settings: dict[str, Value]
    header: list[str]
    rows: list[list[Value]]


def layout(problem: Problem, target: str) -> Layout:
    """Return the table for ``problem``, or raise an `InputError` if it is too large to be one."""
    clock = Clock.starting(problem.starts_at)
    starts = [clock.text(period * problem.period_min) for period in range(problem.periods)]
    varying = [k for k in _VARYING if any(len(set(getattr(t, k))) > 1 for t in problem.terminals)]
    constant = [key for key in _VARYING if key not in varying]
    # A window that is left open for years reads better in minutes, and fits any calendar.
    in_minutes = any(order.closes_min > limits.HORIZON_MIN for order in problem.orders)
    header = [key + "_min" * (in_minutes and key in ("opens", "closes")) for key in ORDER_HEADER]
    header += ["distance_km", *constant, *starts]
    header += [f"{key.removesuffix('_min')} {start}" for key in varying for start in starts]
    settings = {
        "name": problem.name,
        "starts_at": problem.starts_at,
        "period_min": problem.period_min,
        "periods": problem.periods,
        "loading_min": problem.yard.loading_min,
        "trucks": problem.yard.trucks,
        **asdict(problem.truck),
    }
    entries = _entries(problem)
    _refuse_too_large(len(settings) + 2 + len(entries), len(header), target)
    spell = int if in_minutes else clock.text
    return Layout(settings, header, list(_rows(entries, spell, constant, varying)))


def _rows(
    entries: list[_Entry], spell: Callable[[int], Value], constant: list[str], varying: list[str]
) -> Iterator[list[Value]]:
    described = set()
    for terminal, order in entries:
        row: list[Value] = [None, terminal.name, None, None, None]
        if order:
            window = map(spell, (order.opens_min, order.closes_min))
            row = [order.name, terminal.name, order.containers, *window]
        if terminal.name not in described:
            row += [terminal.distance_km, *(getattr(terminal, key)[0] for key in constant)]
            row += [value for key in ("quota", *varying) for value in getattr(terminal, key)]
            described.add(terminal.name)
        yield row


def _entries(problem: Problem) -> list[_Entry]:
    """Pair each row with its terminal. A row with no order only declares the terminal."""
    names = [terminal.name for terminal in problem.terminals]
    used = list(dict.fromkeys(order.terminal for order in problem.orders))
    orders = [(problem.terminal_of(order), order) for order in problem.orders]
    declarations = [(terminal, None) for terminal in problem.terminals]
    # Declaring first keeps the terminals' sequence, and keeps apart names such as "a" and "A".
    if used != names[: len(used)] or len(set(map(folded, names))) < len(names):
        return [*declarations, *orders]
    return [*orders, *declarations[len(used) :]]


def _refuse_too_large(rows: int, columns: int, target: str) -> None:
    cause = limits.excess(rows * columns, limits.TABLE_CELLS, "cells")
    if columns > EXCEL_COLUMNS and not delimiter_for(Path(target)):
        cause = f"the periods need {columns:,} columns, but Excel has {EXCEL_COLUMNS:,}"
    if cause:
        raise InputError(f"{target}: cannot be written: {cause}; save it as .json")
