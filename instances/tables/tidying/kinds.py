"""Tell an instance's tables apart by their headings, and choose the ones to read."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from ....model import InputError
from ... import limits
from ..cells import times
from ..cells.moves import names_moves
from ..cells.numbers import is_number
from ..cells.values import PLACES
from ..cells.words import key_of
from ..finding.blocks import Wanted, tables_in
from ..finding.header import BY_PERIOD, FIELDS_IN_A_HEADER, Header
from ..finding.headings import (
    COLUMN_NAMES,
    HELP,
    NAMING,
    ORDER_AND_QUOTA_COLUMN_NAMES,
    ORDER_COLUMN_NAMES,
    ORDERS,
    QUOTAS,
    ROSTER,
    ROSTER_COLUMN_NAMES,
    SETTING_NAMES,
    SETTINGS,
    TERMINALS,
    YARD_HOURS,
)
from ..finding.opening import Opened, is_named, the_one
from ..finding.table import Findings, Table, listed
from ..finding.vocabulary import Vocabulary
from ..sheets.sheet import Row
from .appointment_columns import APPOINTMENT_TIMES
from .quotas import day_columns
from .renames import confine_renames
from .roster_tables import is_roster, refuse_unread_rosters
from .settings import belongs_to_settings, is_setting

_COUNTS = {"containers", "container"}
_APPOINTMENTS_SHEET = re.compile("(?:held|booked)?(?:appointment|appt)s?(?:held|booked)?")
_MOST_ROWS = {
    ORDERS: limits.ORDERS + 2 * limits.TERMINALS,
    TERMINALS: limits.TERMINALS * 64,
    QUOTAS: limits.TERMINAL_PERIODS,
    YARD_HOURS: 2 * limits.YARD_RANGES,
    ROSTER: limits.ROSTER_RANGES + limits.ROSTER_TRUCKS,
}


class Chosen(NamedTuple):
    """The tables of orders, and the others that go with them, those of settings included."""

    orders: list[Table]
    others: list[Table]

    def of_kind(self, kind: str) -> list[Table]:
        """Return the other tables of one kind."""
        return [table for table in self.others if table.kind == kind]


def choose_tables(opened: Opened, renames: Mapping[str, str], settings: Vocabulary) -> Chosen:
    """Return the tables of the one instance in a file, and note the sheets that are left."""
    columns = COLUMN_NAMES.renaming(renames)
    wanted = Wanted(columns, _kind, _MOST_ROWS, partial(belongs_to_settings, settings))
    tables = opened.tables_in_text(wanted) if opened.is_text else []
    errors = []
    findings = tables[0].findings if tables else Findings(opened.source)
    sheets = [] if opened.is_text else [s for s in opened.sheets if not is_named(s, HELP)]
    for sheet in sheets:
        try:
            tables += tables_in(sheet, wanted, findings)
        except InputError as error:
            if any(is_named(sheet, kind) for kind in (*_MOST_ROWS, SETTINGS)):
                raise
            errors.append(error)
    confine_renames(tables, renames, _kind)
    refuse_unread_rosters(tables)
    if not (orders := _orders_by_move(tables) or _orders(tables)):
        if errors:
            raise errors[0]
        cause = "has no header row with columns such as terminal, containers, opens and closes"
        raise InputError(f"{opened.source}: {cause}{opened.unknown_header()}")
    own_sheets = {table.sheet for table in orders}
    for table in tables:
        if table.kind == ORDERS and table not in orders and table.sheet in own_sheets:
            table.at_header().note("ignored this table, which counts no containers")
    rival_sheets = {table.sheet for table in tables if table.kind == ORDERS} - own_sheets
    read = {table.sheet for table in tables if _is_content(table, settings)} - rival_sheets
    if ignored := [sheet.name for sheet in sheets if sheet not in read]:
        findings.note(f"ignored the other {listed('sheet', ignored)}")
    unread = (table for table in tables if table.kind == ORDERS or table.sheet not in read)
    _refuse_unread_appointments([table for table in unread if table not in orders])
    for error in errors:
        findings.note(error.faults[0].removeprefix(f"{opened.source}: "))
    others = [table for table in tables if table.sheet in read and table.kind != ORDERS]
    for table in others:
        if table.sheet not in own_sheets:
            table.titles = {None: table.sheet.name or ""} | table.titles
        _recognise_yard_hours(table)
        if table.kind == ROSTER:
            table.header.vocabulary = ROSTER_COLUMN_NAMES.renamed_like(table.header.vocabulary)
    for table in orders:
        has_places = _counts_available_places(table)
        names = ORDER_AND_QUOTA_COLUMN_NAMES if has_places else ORDER_COLUMN_NAMES
        table.header.vocabulary = names.renamed_like(table.header.vocabulary)
    findings.raise_faults()
    return Chosen(orders, others)


def _refuse_unread_appointments(unread: list[Table]) -> None:
    """A list of appointments has no terminals or no containers, unlike another day's orders."""
    for table in unread:
        fields = set(map(ORDER_COLUMN_NAMES.field, table.header.cells.values()))
        is_orders = "terminal" in fields and fields & _COUNTS
        is_a_list = fields.intersection(APPOINTMENT_TIMES) and not is_orders
        has_the_name = _APPOINTMENTS_SHEET.fullmatch(key_of(table.sheet.name or ""))
        if table.body and (is_a_list or has_the_name):
            table.at(table.header.number or None).fault(
                "looks like held appointments, but is not read; put each in its order's row, in a "
                "column appointment; to plan without them, delete the table or hide its sheet"
            )


def _counts_available_places(orders: Table) -> bool:
    """Beside orders, "Available" is when an import may be collected, unless it holds counts."""
    header = orders.header
    columns = [
        i for i, c in header.cells.items() if key_of(header.vocabulary.renamed(c)) == "available"
    ]
    cells = {row.cells[i] for row in orders.body for i in columns if i in row.cells}
    return any(is_number(cell) and not times.outline(cell) for cell in cells)


def _recognise_yard_hours(table: Table) -> None:
    """Under the title "Yard hours", plain headings such as "From" and "To" are the yard's."""
    header = table.header
    is_titled = any(key_of(title).startswith("yard") for title in table.titles.values())
    if is_titled and table.kind == QUOTAS and header.fields() - {"date"} == {"opens", "closes"}:
        table.kind = YARD_HOURS
        for column, cell in header.cells.items():
            if (field := header.vocabulary.field(cell)) in ("opens", "closes"):
                header.cells[column] = f"yard_{field}"


def _orders_by_move(tables: list[Table]) -> list[Table]:
    """Return the tables of orders if each has a title or sheet such as "Exports" or "Imports"."""
    found = [table for table in tables if table.kind == ORDERS and table.header.fields() & _COUNTS]
    titles = ([table.sheet.name or "", *table.titles.values()] for table in found)
    return found if all(any(map(names_moves, each)) for each in titles) else []


def _orders(tables: list[Table]) -> list[Table]:
    """With no table that counts containers, the fullest is told which columns it lacks."""
    counting = [table for table in tables if table.header.fields() & _COUNTS]
    named = [table for table in tables if table.kind == ORDERS and is_named(table.sheet, ORDERS)]
    if orders := the_one([t for t in counting if t in named] or named or counting, ORDERS):
        return [orders]
    headed = [table for table in tables if table.kind in (ORDERS, TERMINALS, QUOTAS)]
    orders = max(headed, key=lambda t: (t.kind == ORDERS, len(t.header.fields())), default=None)
    if orders is None:
        return []
    orders.kind = ORDERS
    return [orders]


def _is_content(table: Table, settings: Vocabulary) -> bool:
    """Whether a table makes its sheet worth reading. One row that says "Name" does not."""
    if table.kind != SETTINGS or is_named(table.sheet, SETTINGS):
        return True
    count = sum(is_setting(row, settings) for row in table.body)
    return 2 * count > sum(len(row.cells) > 1 for row in table.body)


def _kind(header: Header, below: Row | None) -> str | None:
    if is_roster(header, below):
        return ROSTER
    fields = header.fields() - {"truck", "driver"}
    cells = header.cells.values()
    if fields & {*NAMING, *_COUNTS}:
        of_orders = map(ORDER_COLUMN_NAMES.renamed_like(header.vocabulary).field, cells)
        if len(fields | {"appointment"}.intersection(of_orders)) >= FIELDS_IN_A_HEADER:
            return ORDERS
    if not fields or any(is_number(cell) and not header.is_timed(cell) for cell in cells):
        return ORDERS if len(fields) >= FIELDS_IN_A_HEADER else None
    timed = any(map(header.is_timed, cells))
    names_only_terminals = fields == {"terminal"} and not timed
    if day_columns(header) and (_lists_times(header, below) or names_only_terminals):
        return QUOTAS
    if "terminal" not in fields:
        settings = set(filter(None, map(SETTING_NAMES.field, cells)))
        if settings == {"yard_opens", "yard_closes"} and not timed:
            return YARD_HOURS
        return QUOTAS if not timed and _lists_times(header, below) else None
    has_places = not fields.isdisjoint(PLACES)
    by_row = fields & {"opens", "window"} or ("date" in fields and has_places)
    if by_row and fields & set(BY_PERIOD) and not timed:
        is_gate_hours = not has_places and "distance_km" in fields
        return TERMINALS if is_gate_hours else QUOTAS
    if timed or fields & {"distance_km", *BY_PERIOD}:
        return TERMINALS
    return ORDERS if len(fields) >= FIELDS_IN_A_HEADER else None


def _lists_times(header: Header, below: Row | None) -> bool:
    """Whether periods run down the rows, with the terminal in a title or across the header."""
    field = header.vocabulary.field
    starts = [i for i, cell in header.cells.items() if field(cell) in ("opens", "window")]
    return bool(below and any(times.outline(below.cells.get(column, "")) for column in starts))
