"""The JSON form of an instance: its keys and types, and all that can be wrong with one.

An instance is checked in three passes: its types and the contradictions between its fields, then
its size, and then the lengths of its trips and the number of its slots.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime, time
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from hashlib import sha256
from math import ceil
from operator import add
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag
from pydantic_core import PydanticCustomError

from ..model import RULES, Drivers, Order, Problem, RosteredTruck, Terminal, Truck, Yard
from ..model.problem import Ranges
from ..model.times import drive_min, gate_table
from . import limits
from .documents import (
    Amount,
    Count,
    Document,
    DocumentError,
    Fault,
    Location,
    Name,
    Positive,
    body,
    shown,
    suggestion,
    validate,
)
from .encoding import OnNote

FORMAT = "draybench-instance"
NEWEST_VERSION = 3
_PER_PERIOD_KEYS = ("gate_wait_min", "handling_min", "quota")

# Each suggestion compares a name with every terminal's, which is too slow for thousands.
_SUGGESTIONS = 20

_Entries = list[tuple[int, dict[str, Any]]]


def _pair(value: object) -> object:
    if isinstance(value, list) and len(value) == 2:
        return value
    found = f"a list of {len(value)}" if isinstance(value, list) else shown(value)
    message = "must be a pair of minutes [from, to], not {found}"
    raise PydanticCustomError("pair", message, {"found": found})


_Range = Annotated[list[Count], BeforeValidator(_pair)]
_YardHours = Annotated[list[_Range], Field(min_length=1, max_length=limits.YARD_RANGES)]
_PerPeriod = Annotated[
    Annotated[Count, Tag("<one>")] | Annotated[list[Count], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, list) else "<one>"),
]


class _RosteredTruck(Document):
    name: Name
    driver: Name | None = None
    available_min: Annotated[list[_Range], Field(max_length=limits.YARD_RANGES)] | None = None


_Roster = Annotated[list[_RosteredTruck], Field(min_length=1, max_length=limits.ROSTER_TRUCKS)]


class _Yard(Document):
    loading_min: Count
    trucks: Count | None = None
    open_min: _YardHours | None = None
    roster: _Roster | None = None


class _Drivers(Document):
    shift_min: Positive
    rest_min: Positive
    work_min: Positive | None = None
    break_min: Positive | None = None


class _Truck(Document):
    speed_kmh: Annotated[Amount, Field(ge=0.001)]
    loaded_l_per_km: Amount
    empty_l_per_km: Amount
    idle_l_per_h: Amount
    co2_kg_per_l: Amount


class _Terminal(Document):
    name: Name
    distance_km: Amount
    periods_min: Annotated[list[_Range], Field(min_length=1)] | None = None
    drive_min: _PerPeriod | None = None
    gate_wait_min: _PerPeriod
    handling_min: _PerPeriod
    quota: _PerPeriod
    import_quota: _PerPeriod | None = None


class _Order(Document):
    name: Name
    terminal: Name
    containers: Count
    opens_min: Count
    closes_min: Count
    direction: Literal["export", "import"] = "export"
    priority: Count = 0
    booked_min: _Range | None = None


class _Instance(Document):
    name: Name
    starts_at: str = "00:00"
    period_min: Positive
    periods: Positive
    yard: _Yard
    drivers: _Drivers | None = None
    truck: _Truck
    terminals: Annotated[list[_Terminal], Field(max_length=limits.TERMINALS)]
    orders: Annotated[list[_Order], Field(max_length=limits.ORDERS)]


def problem_from_dict(
    data: object, source: str = "instance", on_note: OnNote | None = None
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
    document = validate(_Instance, content, source, _contradictions(content))
    if faults := list(_size_faults(document)):
        raise DocumentError(source, content, faults)
    problem = Problem(
        name=document.name,
        period_min=document.period_min,
        periods=document.periods,
        yard=_yard(document.yard),
        truck=Truck(**dict(document.truck)),
        terminals=tuple(_terminal(terminal, document.periods) for terminal in document.terminals),
        orders=tuple(map(_order, document.orders)),
        starts_at=_standard_start(document.starts_at) or "00:00",
        drivers=Drivers(**dict(document.drivers)) if document.drivers else None,
    )
    if faults := list(_duration_faults(problem)) or list(_slot_faults(problem)):
        raise DocumentError(source, content, faults)
    if on_note is not None:
        for note in rounding_notes(problem):
            on_note(f"{source}: {note.describe(content)}")
    return problem


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """Return the content of the instance file for ``problem``, in the oldest version that can."""
    return _given(
        format=FORMAT,
        version=_oldest_version(problem),
        name=problem.name,
        starts_at=None if problem.starts_at == "00:00" else problem.starts_at,
        period_min=problem.period_min,
        periods=problem.periods,
        yard=_yard_to_dict(problem.yard),
        drivers=problem.drivers and _given(**asdict(problem.drivers)),
        truck=asdict(problem.truck),
        terminals=[_terminal_to_dict(terminal) for terminal in problem.terminals],
        orders=[_order_to_dict(order) for order in problem.orders],
    )


def fingerprint(problem: Problem) -> str:
    """Return a hash of all that decides a plan: everything but ``name`` and ``starts_at``."""
    content = problem_to_dict(problem)
    for label in ("name", "starts_at", "format", "version"):
        content.pop(label, None)
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def rounding_notes(problem: Problem) -> Iterator[Fault]:
    """Yield a note for each drive that would be shorter if its decimals were cut the other way.

    A spreadsheet's 50/3 km at 50 km/h means 20 minutes, but 16.666667 km take a little more, which
    is rounded up to 21. Each note is located at the terminal's ``distance_km``.
    """
    speed = problem.truck.speed_kmh
    faster = _six_decimals(speed, ROUND_CEILING)
    for index, terminal in enumerate(problem.terminals):
        distance = terminal.distance_km
        if terminal.drive_min or (round(distance, 6), round(speed, 6)) == (distance, speed):
            continue
        nearer = _six_decimals(distance, ROUND_FLOOR)
        shorter = ceil(Fraction(nearer) * 60 / Fraction(faster))
        if shorter < (drive := drive_min(problem, terminal)):
            yield Fault(
                ("terminals", index, "distance_km"),
                f"the drive takes {drive} minutes, because it is rounded up from "
                f"{round(distance, 6)} km at {round(speed, 6)} km/h, both read to six decimals; "
                f"for {shorter} minutes, write {float(nearer)} km at {float(faster)} km/h, "
                "or give drive_min",
            )


def merged(ranges: Iterable[Sequence[int]]) -> list[tuple[int, int]]:
    """Return ranges in order, joined where they touch or overlap."""
    joined: list[tuple[int, int]] = []
    for begins, ends in sorted(map(tuple, ranges)):
        if joined and begins <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(ends, joined[-1][1])
        else:
            joined.append((begins, ends))
    return joined


def _yard(document: _Yard) -> Yard:
    roster = tuple(
        RosteredTruck(truck.name, truck.driver, _tuples(truck.available_min))
        for truck in document.roster or ()
    )
    open_min = tuple(merged(document.open_min or []))
    return Yard(document.loading_min, document.trucks, open_min or None, roster or None)


def _order(document: _Order) -> Order:
    booked = document.booked_min and tuple(document.booked_min)
    fields: dict[str, Any] = vars(document) | {"booked_min": booked}
    return Order(**fields)


def _terminal(document: _Terminal, grid_periods: int) -> Terminal:
    own = _tuples(document.periods_min) or ()

    def by_period(value: int | list[int]) -> tuple[int, ...]:
        return tuple(value) if isinstance(value, list) else (value,) * (len(own) or grid_periods)

    return Terminal(
        document.name,
        document.distance_km,
        *(by_period(getattr(document, key)) for key in _PER_PERIOD_KEYS),
        periods_min=own or None,
        drive_min=None if document.drive_min is None else by_period(document.drive_min),
        import_quota=None if document.import_quota is None else by_period(document.import_quota),
    )


def _yard_to_dict(yard: Yard) -> dict[str, Any]:
    roster = [
        _given(name=truck.name, driver=truck.driver, available_min=_lists(truck.available_min))
        for truck in yard.roster or ()
    ]
    return _given(**vars(yard) | {"open_min": _lists(yard.open_min), "roster": roster or None})


def _terminal_to_dict(terminal: Terminal) -> dict[str, Any]:
    return _given(
        name=terminal.name,
        distance_km=terminal.distance_km,
        periods_min=_lists(terminal.periods_min),
        drive_min=terminal.drive_min and _folded(terminal.drive_min),
        **{key: _folded(getattr(terminal, key)) for key in _PER_PERIOD_KEYS},
        import_quota=terminal.import_quota and _folded(terminal.import_quota),
    )


def _order_to_dict(order: Order) -> dict[str, Any]:
    optional = {
        "direction": "import" if order.is_import else None,
        "priority": order.priority or None,
        "booked_min": order.booked_min and list(order.booked_min),
    }
    return _given(**vars(order) | optional)


def _oldest_version(problem: Problem) -> int:
    if (
        not set(problem.rules) <= set(RULES)
        or any(terminal.import_quota for terminal in problem.terminals)
        or any(order.priority for order in problem.orders)
    ):
        return 3
    return 2 if problem.rules else 1


def _given(**content: Any) -> dict[str, Any]:
    return {key: value for key, value in content.items() if value is not None}


def _lists(ranges: Ranges | None) -> list[list[int]] | None:
    return None if ranges is None else [list(pair) for pair in ranges]


def _tuples(ranges: list[list[int]] | None) -> Ranges | None:
    return None if ranges is None else tuple((begins, ends) for begins, ends in ranges)


def _folded(values: tuple[int, ...]) -> int | list[int]:
    return values[0] if len(set(values)) == 1 else list(values)


def _size_faults(document: _Instance) -> Iterator[Fault]:
    """Yield each size that is over its limit, before any list by period is built."""
    length = document.period_min
    periods = document.periods
    terminals = document.terminals
    on_grid = {terminal.name for terminal in terminals if terminal.periods_min is None}
    windows = (o.closes_min - o.opens_min for o in document.orders if o.terminal in on_grid)
    slots = sum(min(window // length, periods) for window in windows)
    most_periods = max((len(t.periods_min or ()) or periods for t in terminals), default=0)
    ranges = sum(len(truck.available_min or ()) for truck in document.yard.roster or ())
    horizon = limits.HORIZON_MIN, "minutes in the horizon"
    sizes: list[tuple[Location, int, int, str]] = [
        (("periods",), length * periods, *horizon),
        (("orders",), sum(o.containers for o in document.orders), limits.CONTAINERS, "containers"),
        (("terminals",), len(terminals) * most_periods, limits.TERMINAL_PERIODS, "quotas"),
        (("orders",), slots, limits.ORDER_PERIODS, "slots"),
        (("yard", "roster"), ranges, limits.ROSTER_RANGES, "ranges"),
    ]
    for index, terminal in enumerate(terminals):
        if terminal.periods_min:
            last_end = terminal.periods_min[-1][1]
            sizes.append((("terminals", index, "periods_min"), last_end, *horizon))
    for location, size, limit, what in sizes:
        if cause := limits.excess(size, limit, what):
            yield Fault(location, cause)


def _slot_faults(problem: Problem) -> Iterator[Fault]:
    """Yield a fault if own periods, or the yard's closures, make more slots than the limit."""
    if not {"own-periods", "yard-hours"} & set(problem.rules):
        return
    gates = gate_table(problem)
    windows = defaultdict(list)
    slots = 0
    for order in problem.orders:
        windows[order.terminal].append(order.window)
    opens, closes = np.array(problem.yard.open_min or [(-np.inf, np.inf)]).T
    for row, terminal in enumerate(problem.terminals):
        own = row, slice(len(terminal.quota))
        begins = gates.begins[own]
        ends = gates.ends[own]
        lead = problem.yard.loading_min + gates.drive[own]
        ranges = opens.searchsorted(ends - lead, "right") - closes.searchsorted(begins - lead)
        before = np.append(0, ranges.cumsum())
        first, last = np.reshape(windows[terminal.name], (-1, 2)).T
        in_windows = before[begins.searchsorted(last)] - before[ends.searchsorted(first, "right")]
        slots += in_windows.sum()
    if cause := limits.excess(int(slots), limits.ORDER_PERIODS, "slots"):
        yield Fault(("orders",), cause)


def _duration_faults(problem: Problem) -> Iterator[Fault]:
    """Yield each terminal's trips that take no time, and parts of a trip that take too long."""
    for index, terminal in enumerate(problem.terminals):
        by_distance = round(terminal.distance_km, 6) * 60 / problem.truck.speed_kmh
        drives = terminal.drive_min or (by_distance,) * len(terminal.quota)
        stays = map(add, terminal.gate_wait_min, terminal.handling_min)
        if not problem.yard.loading_min and 0 in map(add, stays, drives):
            drive = "drive" if terminal.drive_min else "distance"
            cause = f"a trip takes no time: loading, {drive}, wait and handling are all 0"
            yield Fault(("terminals", index, "handling_min"), cause)
        parts = {
            "drive_min" if terminal.drive_min else "distance_km": max(drives),
            "gate_wait_min": max(terminal.gate_wait_min),
            "handling_min": max(terminal.handling_min),
        }
        for key, minutes in parts.items():
            if minutes > limits.HORIZON_MIN:
                cause = f"takes {minutes:,.0f} minutes, over the limit of {limits.HORIZON_MIN:,}"
                yield Fault(("terminals", index, key), cause)


def _contradictions(content: dict[str, Any]) -> Iterator[Fault]:
    """Yield repeated and unknown names, lists of the wrong length and impossible times.

    They are sought in the unvalidated content, passing over whatever has the wrong type, so that a
    user hears of them together with the wrong types and not one run later.
    """
    terminals = _entries(content.get("terminals"), limits.TERMINALS)
    orders = _entries(content.get("orders"), limits.ORDERS)
    if isinstance(start := content.get("starts_at"), str) and _standard_start(start) is None:
        yield Fault(("starts_at",), f"must be like 06:00 or 2026-03-02 06:00, not {shown(start)}")
    yield from _repeated_names(("terminals",), terminals)
    yield from _wrong_lengths(terminals, content.get("periods"))
    for index, terminal in terminals:
        yield from _wrong_ranges(("terminals", index, "periods_min"), terminal, "period")
    yield from _wrong_ranges(("yard", "open_min"), content.get("yard"), "range")
    yield from _wrong_roster(content.get("yard"))
    yield from _half_a_break(content.get("drivers"))
    yield from _repeated_names(("orders",), orders)
    if terminals or content.get("terminals") == []:
        yield from _unknown_terminals(terminals, orders)
    yield from _reversed_windows(orders)
    yield from _wrong_appointments(orders)


def _standard_start(text: str) -> str | None:
    """Return a time, or a date and time, in its standard spelling; None if it is neither."""
    text = text.strip()
    try:
        if "-" in text[:5]:
            moment = datetime.fromisoformat(text)
            standard = moment.isoformat(" ", "minutes")[:16] if 1970 <= moment.year < 9000 else None
        else:
            moment = time.fromisoformat(text.zfill(5))
            standard = moment.isoformat("minutes")[:5] if ":" in text else None
    except ValueError:
        return None
    return None if moment.second or moment.microsecond else standard


def _entries(value: object, limit: int) -> _Entries:
    if not isinstance(value, list) or len(value) > limit:
        return []
    return [(index, entry) for index, entry in enumerate(value) if isinstance(entry, dict)]


def _texts(entries: _Entries, key: str) -> list[tuple[int, str]]:
    return [(index, entry[key]) for index, entry in entries if isinstance(entry.get(key), str)]


def _repeated_names(location: Location, entries: _Entries) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for index, name in _texts(entries, "name"):
        if first.setdefault(name, index) != index:
            earlier = f"{location[-1]}[{first[name]}]"
            cause = f"{shown(name)} is repeated from {earlier}; names must differ"
            yield Fault((*location, index, "name"), cause)


def _wrong_lengths(terminals: _Entries, grid_periods: object) -> Iterator[Fault]:
    for index, terminal in terminals:
        periods = grid_periods
        whose = ""
        if (own := terminal.get("periods_min")) is not None:
            is_ranges = isinstance(own, list) and all(isinstance(each, list) for each in own)
            periods = len(own) if is_ranges else None
            whose = " in its periods_min"
        if not isinstance(periods, int | float) or not periods >= 1:
            continue
        for key in (*_PER_PERIOD_KEYS, "drive_min", "import_quota"):
            if isinstance(values := terminal.get(key), list) and len(values) != periods:
                cause = f"has {len(values)} values for {periods} periods{whose}"
                yield Fault(("terminals", index, key), cause)


def _wrong_ranges(location: Location, owner: object, what: str) -> Iterator[Fault]:
    """A period has some length, while a yard may be open for a single minute."""
    ranges = owner.get(location[-1]) if isinstance(owner, dict) else None
    before = None
    for index, pair in enumerate(ranges if isinstance(ranges, list) else ()):
        match pair:
            case [int() | float() as begins, int() | float() as ends]:
                cause = None
                if ends < begins or (ends == begins and what == "period"):
                    cause = "must end after it begins"
                elif before and begins < before[1]:
                    relation = "overlaps" if begins >= before[0] else "is listed after"
                    cause = f"{relation} {before}; {what}s must be in order and not overlap"
                else:
                    before = pair
                if cause:
                    yield Fault((*location, index), f"the {what} {pair} {cause}")


def _wrong_roster(yard: object) -> Iterator[Fault]:
    if not isinstance(yard, dict) or yard.get("roster") is None:
        return
    if yard.get("trucks") is not None:
        yield Fault(("yard", "trucks"), "a yard has trucks or a roster, not both")
    trucks = _entries(yard["roster"], limits.ROSTER_TRUCKS)
    yield from _repeated_names(("yard", "roster"), trucks)
    for index, truck in trucks:
        yield from _wrong_ranges(("yard", "roster", index, "available_min"), truck, "range")


def _half_a_break(drivers: object) -> Iterator[Fault]:
    if isinstance(drivers, dict):
        missing = [key for key in ("work_min", "break_min") if drivers.get(key) is None]
        if len(missing) == 1:
            cause = "is missing; give both work_min and break_min, or neither"
            yield Fault(("drivers", missing[0]), cause)


def _unknown_terminals(terminals: _Entries, orders: _Entries) -> Iterator[Fault]:
    known = dict.fromkeys(name for _, name in _texts(terminals, "name"))
    unknown = ((index, name) for index, name in _texts(orders, "terminal") if name not in known)
    for count, (index, name) in enumerate(unknown):
        hint = suggestion(name, known) if count < _SUGGESTIONS else ""
        yield Fault(("orders", index, "terminal"), f"unknown terminal {shown(name)}{hint}")


def _reversed_windows(orders: _Entries) -> Iterator[Fault]:
    for index, order in orders:
        opens = order.get("opens_min")
        closes = order.get("closes_min")
        if isinstance(opens, int | float) and isinstance(closes, int | float) and closes < opens:
            cause = f"the window closes at minute {closes}, before it opens at {opens}"
            yield Fault(("orders", index, "closes_min"), cause)


def _wrong_appointments(orders: _Entries) -> Iterator[Fault]:
    for index, order in orders:
        if (booked := order.get("booked_min")) is None:
            continue
        match booked, [order.get("opens_min"), order.get("closes_min")]:
            case [int() | float() as begins, int() | float() as ends], _ if ends <= begins:
                cause = "must end after it begins"
            case [int() as begins, int() as ends], [int() as opens, int() as closes] if (
                opens <= closes and max(begins, opens) >= min(ends, closes)
            ):
                cause = f"lies outside the order's window, minutes {opens} to {closes}"
            case _:
                continue
        yield Fault(("orders", index, "booked_min"), f"the appointment {booked} {cause}")


def _six_decimals(number: float, rounding: str) -> Decimal:
    return Decimal(str(number)).quantize(Decimal("0.000001"), rounding)
