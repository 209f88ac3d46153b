"""The JSON form of an instance."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from ..model import Order, Problem, Terminal, Truck, Yard
from . import limits
from .contradictions import PER_PERIOD_KEYS, contradictions, standard_start
from .documents import VERSION, Amount, Count, Document, Name, Positive, body, validate
from .faults import DocumentError, Fault

FORMAT = "draybench-instance"

_PerPeriod = Annotated[
    Annotated[Count, Tag("<one>")] | Annotated[list[Count], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, list) else "<one>"),
]


class _Yard(Document):
    loading_min: Count
    trucks: Count | None = None


class _Truck(Document):
    speed_kmh: Annotated[Amount, Field(ge=0.001)]
    loaded_l_per_km: Amount
    empty_l_per_km: Amount
    idle_l_per_h: Amount
    co2_kg_per_l: Amount


class _Terminal(Document):
    name: Name
    distance_km: Amount
    gate_wait_min: _PerPeriod
    handling_min: _PerPeriod
    quota: _PerPeriod


class _Order(Document):
    name: Name
    terminal: Name
    containers: Count
    opens_min: Count
    closes_min: Count


class _Instance(Document):
    name: Name
    starts_at: str = "00:00"
    period_min: Positive
    periods: Positive
    yard: _Yard
    truck: _Truck
    terminals: Annotated[list[_Terminal], Field(max_length=limits.TERMINALS)]
    orders: Annotated[list[_Order], Field(max_length=limits.ORDERS)]


def problem_from_dict(data: object, source: str = "instance") -> Problem:
    """Validate the content of an instance file.

    Parameters
    ----------
    data
        The parsed JSON.
    source
        What error messages call the data, such as its file's name.

    Raises
    ------
    InputError
        With the field and the cause of each fault.
    """
    content = body(data, FORMAT, source)
    document = validate(_Instance, content, source, contradictions(content))
    if faults := list(_size_faults(document)) or list(_duration_faults(document)):
        raise DocumentError(source, content, faults)
    terminals = (
        Terminal(t.name, t.distance_km, *_per_period(t, document.periods))
        for t in document.terminals
    )
    return Problem(
        name=document.name,
        period_min=document.period_min,
        periods=document.periods,
        yard=Yard(**dict(document.yard)),
        truck=Truck(**dict(document.truck)),
        terminals=tuple(terminals),
        orders=tuple(Order(**dict(order)) for order in document.orders),
        starts_at=standard_start(document.starts_at) or "00:00",
    )


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """Return the content of the instance file for ``problem``."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": problem.name,
        **({} if problem.starts_at == "00:00" else {"starts_at": problem.starts_at}),
        "period_min": problem.period_min,
        "periods": problem.periods,
        "yard": {key: value for key, value in asdict(problem.yard).items() if value is not None},
        "truck": asdict(problem.truck),
        "terminals": [
            {"name": t.name, "distance_km": t.distance_km}
            | {key: _folded(getattr(t, key)) for key in PER_PERIOD_KEYS}
            for t in problem.terminals
        ],
        "orders": [asdict(order) for order in problem.orders],
    }


def _folded(values: tuple[int, ...]) -> int | list[int]:
    return values[0] if len(set(values)) == 1 else list(values)


def _per_period(terminal: _Terminal, periods: int) -> list[tuple[int, ...]]:
    values = (getattr(terminal, key) for key in PER_PERIOD_KEYS)
    return [tuple(value) if isinstance(value, list) else (value,) * periods for value in values]


def _size_faults(document: _Instance) -> Iterator[Fault]:
    length, periods = document.period_min, document.periods
    windows = (min(o.closes_min - o.opens_min, length * periods) for o in document.orders)
    containers = sum(order.containers for order in document.orders)
    sizes = (
        ("periods", length * periods, limits.HORIZON_MIN, "minutes in the horizon"),
        ("orders", containers, limits.CONTAINERS, "containers"),
        ("terminals", len(document.terminals) * periods, limits.TERMINAL_PERIODS, "quotas"),
        ("orders", sum(max(w, 0) // length for w in windows), limits.ORDER_PERIODS, "slots"),
    )
    for key, size, limit, what in sizes:
        if cause := limits.excess(size, limit, what):
            yield Fault((key,), cause)


def _duration_faults(document: _Instance) -> Iterator[Fault]:
    for index, terminal in enumerate(document.terminals):
        for key, cause in _terminal_faults(document, terminal):
            yield Fault(("terminals", index, key), cause)


def _terminal_faults(document: _Instance, terminal: _Terminal) -> Iterator[tuple[str, str]]:
    gate_waits, handlings, _ = _per_period(terminal, document.periods)
    stays = [gate + handling for gate, handling in zip(gate_waits, handlings, strict=True)]
    drive = round(terminal.distance_km, 6) * 60 / document.truck.speed_kmh
    if 0 in stays and not (drive or document.yard.loading_min):
        yield "handling_min", "a trip takes no time: loading, distance, wait and handling are all 0"
    parts = {"distance_km": drive, "gate_wait_min": max(gate_waits)}
    for key, minutes in (parts | {"handling_min": max(handlings)}).items():
        if minutes > limits.HORIZON_MIN:
            yield key, f"takes {minutes:,.0f} minutes, over the limit of {limits.HORIZON_MIN:,}"
