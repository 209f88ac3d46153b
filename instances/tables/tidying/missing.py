"""Say what a file lacks: columns that no table has, and values that no row gives a terminal."""

from collections.abc import Collection

from ....model.text import plural
from ...documents import suggestion
from ..cells.numbers import is_number
from ..cells.values import PLACES
from ..finding.headings import QUOTAS
from ..finding.opening import say_what
from ..finding.table import Table, listed
from ..sheets.sheet import column_letters
from .appointment_columns import APPOINTMENT_TIMES
from .quotas import day_columns
from .tidy import OrderRow, TerminalRows

# Each need, and the fields that meet it.
_OF_AN_ORDER = {
    "terminal": {"terminal"},
    "containers": {"containers", "container"},
    "closes": {"closes", "closes_min", "last_free_day"},
}
_OF_A_TERMINAL = {
    "distance_km": {"distance_km", "drive_min"},
    "gate_wait_min": {"gate_wait_min"},
    "handling_min": {"handling_min"},
    "quota": set(PLACES),
}
_WAYS_TO_GIVE_QUOTAS = (
    "no column is headed by a time, such as 08:00, to give that period's quota, "
    "no table has the columns terminal, from, to and quota, "
    "and no column appointment says which appointments are held"
)
_SUGGESTIONS = 20


def has_quotas(tables: list[Table], timed: Collection[str]) -> bool:
    """Whether any table gives places. ``timed`` are the fields given by period."""
    fields = {*timed, *(field for table in tables for field in table.columns)}
    lists = (table for table in tables if table.kind == QUOTAS)
    is_across = any("terminal" not in each.columns or day_columns(each.header) for each in lists)
    return is_across or not fields.isdisjoint(PLACES)


def refuse_missing_columns(orders: Table, others: list[Table], timed: Collection[str]) -> None:
    """Ask for all the missing columns in one message. ``timed`` are the fields given by period."""
    own = set(orders.columns)
    if "window" in own and not own & {"opens", "opens_min"}:
        own.add("closes")
    anywhere = {*own, *timed, *(field for table in others for field in table.columns)}
    if has_quotas([orders, *others], timed):
        anywhere.add("quota")
    if own & {*APPOINTMENT_TIMES, "appointment_date", "appointment_no"}:
        own.add("closes")
        anywhere.add("quota")
    missing = [need for need, fields in _OF_AN_ORDER.items() if not fields & own]
    missing += [need for need, fields in _OF_A_TERMINAL.items() if not fields & anywhere]
    if missing:
        orders.at_header().fault(_ask_for(missing, [orders, *others]))
        orders.findings.raise_faults()
    for end in ("opens", "closes"):
        if {end, f"{end}_min"} <= orders.columns.keys():
            place = orders.at_header(orders.columns[f"{end}_min"][0])
            place.fault(f"there is also a column {end}; keep one of the two")
            orders.findings.raise_faults()


def complete_terminals(
    terminals: list[TerminalRows], orders: Table, planned: list[OrderRow]
) -> list[TerminalRows]:
    """Return the terminals that have all their values.

    One that lacks any is a fault, unless it has no orders and only stands in a longer list. It
    needs no quota if all its orders hold appointments.
    """
    ordered = {order.terminal for order in planned}
    to_book = {order.terminal: order for order in reversed(planned) if not order.appointment}
    complete = []
    unused = []
    hints_left = _SUGGESTIONS
    is_explained = orders.findings.has_faults  # A faulty heading or row may be what is lacking.
    idle = [terminal for terminal in terminals if terminal.name not in ordered]
    for terminal in terminals:
        lacks = [need for need, fields in _OF_A_TERMINAL.items() if not _meets(terminal, fields)]
        if "quota" in lacks and terminal.name in ordered and terminal.name not in to_book:
            lacks.remove("quota")
        if not lacks:
            complete.append(terminal)
        elif terminal.name not in ordered and terminal.place.table is not orders:
            unused.append(terminal.name)
        elif not is_explained or set(lacks) <= terminal.place.table.columns.keys():
            misspelt = (each.name for each in idle if _meets(each, _OF_A_TERMINAL[lacks[0]]))
            hint = suggestion(terminal.name, misspelt) if hints_left > 0 else ""
            hints_left -= 1
            if (
                lacks == ["quota"]
                and terminal.name in to_book
                and orders.columns_of(*APPOINTMENT_TIMES)
            ):
                row = to_book[terminal.name].place._replace(column=None).seen_from(terminal.place)
                hint = f", which {row} needs, as it holds no appointment{hint}"
            _refuse_terminal(terminal, lacks, hint)
    if unused:
        orders.findings.note(f"left out the {listed('terminal', unused)}, with no orders")
    return complete


def refuse_shifted_rows(table: Table) -> None:
    """An unquoted 12,5 in a file of commas moves every later value one column to the right."""
    width = table.header.rows[-1].width
    last_used = max(table.used, default=0)
    for row in table.body:
        if row.width > width and is_number(row.cells.get(last_used + 1, "")):
            cause = "has more cells than the header; is there a delimiter inside an unquoted value?"
            table.at(row.number).fault(cause)


def _meets(terminal: TerminalRows, fields: set[str]) -> bool:
    """Values by period may all be empty: no places need no waits, and the builder checks those."""
    by_period = {field for quotas in terminal.quotas for field in quotas.values}
    if "drive_min" in fields:
        return any(map(terminal.gives, fields))
    return bool(fields & {*terminal.figures, *by_period})


def _refuse_terminal(terminal: TerminalRows, lacks: list[str], hint: str) -> None:
    table, row, _ = terminal.place
    for need in [need for need in lacks if need in table.columns]:
        cause = f"is empty, and no other row gives it for terminal {terminal.name}"
        table.at(row, table.columns[need][0]).fault(cause)
    if elsewhere := [need for need in lacks if need not in table.columns]:
        terminal.place.fault(f"no table gives terminal {terminal.name} its {_and(elsewhere)}{hint}")


def _ask_for(missing: list[str], tables: list[Table]) -> str:
    unknown = []
    for table in tables:
        known = table.used.union(*table.columns.values())
        unknown += [(table, column) for column in sorted(table.header.cells.keys() - known)]
    parts = []
    if missing != ["quota"]:
        verb = "is" if len(missing) == 1 else "are"
        parts.append(f"the {plural(len(missing), 'column')} {_and(missing)} {verb} missing")
    for table, column in unknown[: 10 * _SUGGESTIONS]:
        hint = table.header.vocabulary.hint(table.heading(column), 0.7)
        if len(missing) == 1 and table is tables[0] and hint.endswith(f" {missing[0]}?"):
            parts.append(f"is it column {column_letters(column)} ({table.heading(column)})?")
    if set(missing) & _OF_A_TERMINAL.keys() - {"quota"}:
        parts.append("a terminal's figures may also stand in a table with a row for each terminal")
    if "quota" in missing:
        parts.append(_WAYS_TO_GIVE_QUOTAS)
    if unknown:
        headings = listed("heading", (table.heading(column) for table, column in unknown), 40)
        parts += [f"nothing was read from the {headings}", say_what(missing[0])]
    return "; ".join(parts).replace("?; nothing", "? Nothing")


def _and(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
