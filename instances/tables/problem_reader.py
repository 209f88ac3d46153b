"""Read an instance from a dispatcher's tables: reduce them to one `Tidy`, and build from that."""

from collections.abc import Mapping
from pathlib import Path

from ...model import Problem
from ...model.collector import collector_paused
from .. import limits
from ..encoding import OnNote
from .building.builder import build
from .finding.headings import QUOTAS, ROSTER, SETTING_NAMES, SETTINGS, TERMINALS, YARD_HOURS
from .finding.opening import Opened, check_renames, open_tables
from .finding.rows import note_columns
from .tidying.appointment_columns import settle_appointment_columns
from .tidying.conventions import learn_conventions
from .tidying.kinds import choose_tables
from .tidying.missing import (
    complete_terminals,
    has_quotas,
    refuse_missing_columns,
    refuse_shifted_rows,
)
from .tidying.order_names import joined
from .tidying.orders import Orders
from .tidying.quotas import read_quota_rows, spread_rates
from .tidying.renames import refuse_idle_renames
from .tidying.roster import read_roster
from .tidying.settings import read_settings
from .tidying.terminals import Terminals
from .tidying.tidy import Tidy
from .tidying.timed_columns import TimedColumns
from .tidying.yard_hours import read_yard_hours


@collector_paused()
def read_problem(
    path: Path, content: bytes, on_note: OnNote, renames: Mapping[str, str], encoding: str | None
) -> Problem:
    """Return the instance in a CSV file or workbook, or raise an `InputError` with its faults."""
    check_renames(renames)
    tidy = _read_tidy(open_tables(str(path), content, on_note, encoding), renames)
    # A file's name can hold bytes that are not text.
    problem = build(tidy, path.stem.encode(errors="replace").decode()[: limits.NAME_LENGTH])
    tidy.findings.report(on_note)
    return problem


def _read_tidy(opened: Opened, renames: Mapping[str, str]) -> Tidy:
    """Return a file's content, or raise an `InputError` with each faulty heading and cell."""
    setting_names = SETTING_NAMES.renaming(renames)
    chosen = choose_tables(opened, renames, setting_names)
    orders = chosen.orders[0]
    tables = [*chosen.orders, *chosen.others]
    findings = orders.findings
    conventions = learn_conventions(tables)
    settings = read_settings(chosen.of_kind(SETTINGS), setting_names, conventions, orders.sheet)
    terminal_tables = chosen.of_kind(TERMINALS)
    timed = {each: TimedColumns(each, conventions) for each in (*terminal_tables, *chosen.orders)}
    timed_fields = {name for each in timed.values() for name in each.fields}
    others = [table for table in chosen.others if table.kind != SETTINGS]
    for table in chosen.orders:
        settle_appointment_columns(table, has_quotas([*chosen.orders, *others], timed_fields))
        refuse_missing_columns(
            table, [t for t in (*chosen.orders, *others) if t is not table], timed_fields
        )

    terminals = Terminals(conventions)
    for table in terminal_tables:
        terminals.read_table(table, timed[table])
    tidy = Tidy(orders.at_header(), settings)
    cut_off_time = tidy.setting("cut_off_time")
    readers = (Orders(table, timed[table], conventions, cut_off_time) for table in chosen.orders)
    tidy.orders = joined([reader.read(terminals) for reader in readers])
    for table in chosen.of_kind(QUOTAS):
        read_quota_rows(table, terminals, conventions)
    tidy.yard_hours = read_yard_hours(chosen.of_kind(YARD_HOURS), settings, conventions)
    tidy.roster = read_roster(chosen.of_kind(ROSTER), conventions)
    tidy.terminals = complete_terminals(list(terminals.by_name.values()), orders, tidy.orders)
    for terminal in tidy.terminals:
        spread_rates(terminal)
    if not tidy.orders:
        tidy.headings = [each.periods for each in timed.values() if each.periods.each]

    for table in (*chosen.orders, *others):
        refuse_shifted_rows(table)
        note_columns(table)
    if cause := limits.excess(len(tidy.terminals), limits.TERMINALS, "terminals"):
        findings.fault(cause)
    if cause := limits.excess(len(tidy.orders), limits.ORDERS, "orders"):
        findings.fault(cause)
    refuse_idle_renames(renames, tables)
    findings.raise_faults()
    for remark in conventions.remarks():
        findings.note(remark)
    return tidy
