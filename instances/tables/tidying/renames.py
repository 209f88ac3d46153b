"""What a user says that headings mean: which tables that is for, and whether it has any effect."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ..cells.values import PLACES
from ..cells.words import key_of
from ..finding.header import Header
from ..finding.headings import (
    COLUMN_NAMES,
    NAMING,
    ONLY_OF_ORDERS,
    ORDER_COLUMN_NAMES,
    ORDERS,
    ROSTER,
    ROSTER_COLUMN_NAMES,
    SETTINGS,
    TRIP_COLUMN_NAMES,
)
from ..finding.opening import no_effect
from ..finding.table import Table, listed
from ..finding.vocabulary import IGNORE, heading_key
from ..sheets.sheet import Cell, Row

Kind = Callable[[Header, Row | None], str | None]


def confine_renames(tables: list[Table], renames: Mapping[str, str], kind: Kind) -> None:
    """Where several tables have a heading, rename it only in those that lack the column."""
    withheld: dict[Table, set[str]] = {}
    for theirs, ours in renames.items():
        having = {table: cell for table in tables if (cell := _heading(table, theirs)) is not None}
        lacking = [table for table, cell in having.items() if _lacks(table, cell, ours, kind)]
        for table in having.keys() - lacking if lacking else ():
            withheld.setdefault(table, set()).add(theirs)
    for table, headings in withheld.items():
        own = {theirs: ours for theirs, ours in renames.items() if theirs not in headings}
        table.header.vocabulary = COLUMN_NAMES.renaming(own)
        table.kind = kind(table.header, next(iter(table.body), None)) or table.kind


def refuse_idle_renames(renames: Mapping[str, str], tables: list[Table]) -> None:
    """Record a fault for a rename with no effect. One that may be a plan's only gets a note."""
    findings = tables[0].findings
    loose = [row.cells for table in tables if table.kind == SETTINGS for row in table.body]
    labels = {heading_key(cell) for cells in loose for cell in cells.values()} if renames else ()
    absent = []
    for theirs, ours in renames.items():
        found = [(t, i) for t in tables for i in _columns_headed(t, theirs)]
        if heading_key(theirs) in labels or any(_has_effect(*each, ours) for each in found):
            continue
        if key_of(ours) == IGNORE or TRIP_COLUMN_NAMES.find(ours):
            is_likely_ours = COLUMN_NAMES.field(ours) not in (None, "truck", "driver")
            absent += [theirs] if is_likely_ours and not found else []
            continue
        idle = no_effect(f"{theirs}={ours}")
        if found:
            table, column = found[0]
            table.at_header(column).fault(f"{idle}, as this table has no use for such a column")
        else:
            findings.fault(f"{idle}, as no table has that heading")
    if absent:
        findings.note(f"does not have the {listed('heading', absent)}, given to --column")


def _columns_headed(table: Table, theirs: str) -> list[int]:
    return [i for i, cell in table.header.cells.items() if heading_key(cell) == heading_key(theirs)]


def _heading(table: Table, theirs: str) -> Cell | None:
    return next((table.header.cells[column] for column in _columns_headed(table, theirs)), None)


def _has_effect(table: Table, column: int, ours: str) -> bool:
    vocabulary = table.header.vocabulary
    cell = table.header.cells[column]
    is_understood = vocabulary.find(ours) or table.header.is_timed(ours)
    is_read = column in table.used or vocabulary.field(cell) in NAMING
    return vocabulary.renamed(cell) is not cell and bool(is_understood) and is_read


def _lacks(table: Table, cell: Cell, ours: str, kind: Kind) -> bool:
    """Whether a table has a use for the meaning, and needs the heading for nothing else."""
    plain = replace(table.header, vocabulary=COLUMN_NAMES)
    plain_kind = kind(plain, next(iter(table.body), None)) or ORDERS
    plain.vocabulary = {ORDERS: ORDER_COLUMN_NAMES, ROSTER: ROSTER_COLUMN_NAMES}.get(
        plain_kind, COLUMN_NAMES
    )
    is_known = plain.vocabulary.find(cell) is not None
    if plain_kind != ORDERS and (is_known or ORDER_COLUMN_NAMES.field(ours) in ONLY_OF_ORDERS):
        return False
    field = plain.vocabulary.field(ours)
    if table.kind == ORDERS and (field in ("truck", "driver") or (is_known and field in PLACES)):
        return False
    return field not in plain.fields()
