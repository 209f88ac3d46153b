"""Tell which columns of the orders give a held appointment, and which the window."""

import re

from ..cells import times
from ..cells.values import ORDER_TIMES
from ..cells.words import key_of
from ..finding.table import Table

APPOINTMENT_TIMES = ("appointment", "appointment_from", "appointment_to")

# These headings give the appointment if another column shows that the table is about one.
_PLAIN = {
    "appointment": re.compile("(?:time)?(?:window|slot)|slottime|time|hours?|period|时段|预约时段"),
    "appointment_from": re.compile("(?:time|slot|window)?(?:from|starts?|begin)(?:time)?"),
    "appointment_to": re.compile("(?:time|slot|window)?(?:to|ends?|until)(?:time)?"),
}
_SLOT = re.compile("slot|预约")


def settle_appointment_columns(table: Table, has_quotas: bool) -> None:
    """Give each column the meaning that its cells and its neighbours show.

    A plain "Window" beside an appointment's number is left as both, for the rows that have none.
    """
    columns = table.columns
    for column, cell in table.header.cells.items():
        if table.header.vocabulary.field(cell) == "appointment" and _holds_numbers(table, column):
            columns.setdefault("appointment_no", []).append(column)
            if columns.get("appointment") == [column]:
                del columns["appointment"]
    if "appointment" in columns and "appointment_date" not in columns and _holds_dates(table):
        columns["appointment_date"] = columns.pop("appointment")
    if not (timed := table.columns_of(*APPOINTMENT_TIMES)):
        _take_plain_columns(table, has_quotas)
    elif "appointment_to" not in columns:
        _take_end(table, max(timed) + 1)
    is_timeless = "appointment_date" in columns and not table.columns_of(*APPOINTMENT_TIMES)
    if is_timeless and "date" not in columns and not _windows_have_dates(table):
        columns["date"] = columns.pop("appointment_date")


def _take_plain_columns(table: Table, has_quotas: bool) -> None:
    columns = table.columns
    renamed = table.header.vocabulary.renamed
    keys = {i: key_of(cell) for i, cell in table.header.cells.items() if renamed(cell) is cell}
    found = {
        field: column
        for field, pattern in _PLAIN.items()
        for column, key in reversed(keys.items())
        if pattern.fullmatch(key) and _is_free(table, column) and _has_times(table, column)
    }
    if "appointment" in found:
        found = {"appointment": found["appointment"]}
    elif "appointment_from" not in found:
        return
    has_deadline = bool({*table.columns_of("closes", "last_free_day")} - {*found.values()})
    is_a_slot = any(_SLOT.search(keys[column]) for column in found.values())
    is_held = "appointment_date" in columns or (is_a_slot and (has_deadline or not has_quotas))
    if is_held:
        for field in ("window", "opens", "closes"):
            if set(found.values()) & set(columns.get(field, ())):
                del columns[field]
    if is_held or "appointment_no" in columns:
        columns |= {field: [column] for field, column in found.items()}


def _take_end(table: Table, column: int) -> None:
    """A plain "End" that follows the appointment is its end, unless it is the only cut-off."""
    heading = table.header.vocabulary.renamed(table.header.cells.get(column, ""))
    is_cut_off = column in table.columns_of("closes")
    if _PLAIN["appointment_to"].fullmatch(key_of(heading)) and not is_cut_off:
        table.columns["appointment_to"] = [column]


def _is_free(table: Table, column: int) -> bool:
    """A "Time" that follows "Cut-off date" is that cut-off's."""
    pairs = (table.columns_of(field) for field in ORDER_TIMES)
    return not any(column in pair and len(pair) > 1 for pair in pairs)


def _has_times(table: Table, column: int) -> bool:
    return any(map(times.has_a_time, table.cells_in(column)))


def _holds_numbers(table: Table, column: int) -> bool:
    """Whether a column has only the likes of 700101 or "yes", and not even a mistyped time."""
    cells = table.cells_in(column)
    is_timed = re.search("time|window|hour", key_of(table.heading(column)))
    return (
        bool(cells) and not is_timed and not any(times.outline(c) or ":" in str(c) for c in cells)
    )


def _holds_dates(table: Table) -> bool:
    outlines = list(
        filter(None, map(times.outline, table.cells_in(table.columns["appointment"][0])))
    )
    return bool(outlines) and all(outline.minutes is None for outline in outlines)


def _windows_have_dates(table: Table) -> bool:
    cells = (cell for i in table.columns_of(*ORDER_TIMES, "window") for cell in table.cells_in(i))
    return any(outline.day for outline in map(times.outline, cells) if outline)
