"""Faults between the fields of an instance file.

They are sought in the unvalidated content, passing over whatever has the wrong type, so that a
user hears of them together with the wrong types and not one run later.
"""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from . import limits
from .faults import Fault, Location, shown, suggestion

PER_PERIOD_KEYS = ("gate_wait_min", "handling_min", "quota")

# Each suggestion compares a name with every terminal's, which is too slow for thousands.
_SUGGESTIONS = 20

_Entries = list[tuple[int, dict[str, Any]]]


def contradictions(content: dict[str, Any]) -> Iterator[Fault]:
    """Yield repeated and unknown names, lists of the wrong length and impossible times."""
    terminals = _entries(content.get("terminals"), limits.TERMINALS)
    orders = _entries(content.get("orders"), limits.ORDERS)
    if isinstance(start := content.get("starts_at"), str) and standard_start(start) is None:
        yield Fault(("starts_at",), f"must be like 06:00 or 2026-03-02 06:00, not {shown(start)}")
    yield from _repeated_names("terminals", terminals)
    yield from _wrong_lengths(terminals, content.get("periods"))
    for index, terminal in terminals:
        yield from _wrong_ranges(("terminals", index, "periods_min"), terminal, "period")
    yield from _wrong_ranges(("yard", "open_min"), content.get("yard"), "range")
    yield from _half_a_break(content.get("drivers"))
    yield from _repeated_names("orders", orders)
    if terminals or content.get("terminals") == []:
        yield from _unknown_terminals(terminals, orders)
    yield from _reversed_windows(orders)


def standard_start(text: str) -> str | None:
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


def _repeated_names(key: str, entries: _Entries) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for index, name in _texts(entries, "name"):
        if first.setdefault(name, index) != index:
            cause = f"{shown(name)} is repeated from {key}[{first[name]}]; names must differ"
            yield Fault((key, index, "name"), cause)


def _wrong_lengths(terminals: _Entries, grid_periods: object) -> Iterator[Fault]:
    for index, terminal in terminals:
        periods, whose = grid_periods, ""
        if (own := terminal.get("periods_min")) is not None:
            is_ranges = isinstance(own, list) and all(isinstance(each, list) for each in own)
            periods, whose = len(own) if is_ranges else None, " in its periods_min"
        if not isinstance(periods, int | float) or not periods >= 1:
            continue
        for key in (*PER_PERIOD_KEYS, "drive_min"):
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
        opens, closes = order.get("opens_min"), order.get("closes_min")
        if isinstance(opens, int | float) and isinstance(closes, int | float) and closes < opens:
            cause = f"the window closes at minute {closes}, before it opens at {opens}"
            yield Fault(("orders", index, "closes_min"), cause)
