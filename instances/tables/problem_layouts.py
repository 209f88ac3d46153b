"""Lay an instance out in tables that `problem_reader` reads back unchanged."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import date
from functools import cache
from typing import NamedTuple

from ...model import Order, Problem, Terminal
from ...model.clock import Clock
from .. import limits
from .cells.words import folded
from .finding.headings import ORDERS, QUOTAS, TERMINALS, YARD_HOURS

Value = str | int | float | date | None
_Entry = tuple[Terminal, Order | None]

ORDER_HEADER = ("order", "terminal", "containers", "opens", "closes")
_WAITS = ("gate_wait_min", "handling_min")


class Block(NamedTuple):
    """A table and the name of its sheet. A row may end at its last value."""

    name: str
    header: list[str]
    rows: list[list[Value]]


class Layout(NamedTuple):
    """The settings, and the tables. With one table, the settings go on its sheet."""

    settings: dict[str, Value]
    blocks: list[Block]


def layout(problem: Problem) -> Layout:
    """Return one table if the instance has the paper's rules alone, else one of each kind."""
    settings: dict[str, Value] = {
        "name": problem.name,
        "starts_at": problem.starts_at,
        "period_min": problem.period_min,
        "periods": problem.periods,
        "loading_min": problem.yard.loading_min,
        "trucks": problem.yard.trucks,
        **asdict(problem.truck),
        **(asdict(problem.drivers) if problem.drivers else {}),
    }
    if not problem.rules:
        return Layout(settings, [_single_table(problem)])
    header, spell = _order_header(problem)
    orders = Block(ORDERS, header, [_order_row(order, spell) for order in problem.orders])
    blocks = [orders, *_terminals_and_quotas(problem)]
    if hours := problem.yard.open_min:
        clock = problem.clock
        if hours[-1][1] > limits.HORIZON_MIN:  # Hours with no date fit any calendar.
            clock = Clock(clock.origin._replace(day=None))
        if clock.origin.day is None:
            settings["repeat_daily"] = "no"
        rows: list[list[Value]] = [list(map(clock.text, each)) for each in hours]
        blocks.append(Block(YARD_HOURS, ["yard_opens", "yard_closes"], rows))
    return Layout(settings, blocks)


def _order_header(problem: Problem) -> tuple[list[str], Callable[[int], Value]]:
    """A window that is left open for years reads better in minutes, and fits any calendar."""
    if any(order.closes_min > limits.HORIZON_MIN for order in problem.orders):
        return [*ORDER_HEADER[:3], "opens_min", "closes_min"], int
    return list(ORDER_HEADER), problem.clock.text


def _order_row(order: Order, spell: Callable[[int], Value]) -> list[Value]:
    window = map(spell, (order.opens_min, order.closes_min))
    return [order.name, order.terminal, order.containers, *window]


def _varies(terminal: Terminal, key: str) -> bool:
    return len(set(getattr(terminal, key) or ())) > 1


def _terminals_and_quotas(problem: Problem) -> tuple[Block, Block]:
    """A figure stands with the quotas if it varies by period, and else with the terminal."""
    terminals, text = problem.terminals, cache(problem.clock.text)
    keys = [*["drive_min"] * ("drive-times" in problem.rules), *_WAITS]
    varying = [key for key in keys if any(_varies(terminal, key) for terminal in terminals)]
    marks = ["own_periods"] * ("own-periods" in problem.rules)
    figures = Block(TERMINALS, ["terminal", "distance_km", *keys, *marks], [])
    quotas = Block(QUOTAS, ["terminal", "from", "to", "quota", *varying], [])
    for terminal in terminals:
        lists = {key: getattr(terminal, key) for key in keys if _varies(terminal, key)}
        usual = (None if key in lists else (getattr(terminal, key) or [None])[0] for key in keys)
        own = ["yes"] * bool(terminal.periods_min)
        figures.rows.append([terminal.name, terminal.distance_km, *usual, *own])
        for index, period in enumerate(problem.periods_of(terminal)):
            values = (lists[key][index] if key in lists else None for key in varying)
            quotas.rows.append([terminal.name, *map(text, period), terminal.quota[index], *values])
    return figures, quotas


def _single_table(problem: Problem) -> Block:
    starts = [problem.clock.text(period * problem.period_min) for period in range(problem.periods)]
    varying = [key for key in _WAITS if any(_varies(each, key) for each in problem.terminals)]
    constant = [key for key in _WAITS if key not in varying]
    header, spell = _order_header(problem)
    header += ["distance_km", *constant, *starts]
    header += [f"{key.removesuffix('_min')} {start}" for key in varying for start in starts]
    return Block(ORDERS, header, list(_rows(_entries(problem), spell, constant, varying)))


def _rows(
    entries: list[_Entry], spell: Callable[[int], Value], constant: list[str], varying: list[str]
) -> Iterator[list[Value]]:
    described = set()
    for terminal, order in entries:
        row = _order_row(order, spell) if order else [None, terminal.name, None, None, None]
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
