"""Quotas with a row for each period, as terminals publish them."""

from ....model.clock import DAY_MIN
from ..cells.dates import standard
from ..cells.values import Conventions
from ..cells.words import NO_PLACES, folded
from ..finding.header import BY_PERIOD
from ..finding.rows import called_off, data_rows
from ..finding.table import Table
from ..sheets.sheet import Row, text_of
from .conventions import column_parser
from .moments import RowTimes
from .terminals import TerminalRow, Terminals
from .tidy import Period, Periods, Quotas

_Dated = list[tuple[Row, Period]]


def read_quota_rows(table: Table, terminals: Terminals, conventions: Conventions) -> None:
    """Give the terminals their periods. Each is named in a column, a heading or the title."""
    named = {column: terminals.known(cell) for column, cell in table.header.cells.items()}
    across = {} if "terminal" in table.columns else {i: name for i, name in named.items() if name}
    columns = {field: column for field in BY_PERIOD if (column := table.use(field)) is not None}
    if not (across or columns):
        table.at(table.header.number).note("ignored this table, which names no terminal or quota")
        table.used.update(table.header.cells)
        return
    table.used.update(across)
    naming = [i for i in map(table.use, ("terminal", "distance_km")) if i is not None]
    dated, off = _periods(table, conventions, naming[:1])
    if across:
        live = [entry for entry in dated if entry[0].number not in off]
        periods = Periods(tuple(period for _, period in live))
        parse = conventions.parser("quota")
        for column, terminal in across.items():
            quotas = [table.read_filled(row, [column], [parse])[0] for row, _ in live]
            place = table.at(table.header.number, column)
            terminals.add(terminal, place).quotas.append(Quotas(place, periods, {"quota": quotas}))
        return
    parsers = [column_parser(table, column, name, conventions) for name, column in columns.items()]
    indices = list(columns.values())
    for terminal, entries in _by_terminal(table, terminals, dated, off).items():
        rows = [row for row, _ in entries]
        by_row = (table.read_filled(row, indices, parsers) for row in rows)
        values = dict(zip(columns, map(list, zip(*by_row, strict=True)), strict=True))
        _close_by_status(table, rows, values.get("quota", []))
        place = table.at(rows[0].number)
        periods = Periods(tuple(period for _, period in entries))
        terminals.add(terminal, place).quotas.append(Quotas(place, periods, values))
        if "distance_km" in table.columns:
            terminals.read_figures(table, [TerminalRow(terminal, r) for r in rows], ["distance_km"])


def _periods(table: Table, conventions: Conventions, naming: list[int]) -> tuple[_Dated, set[int]]:
    """Return each row's period, which is the whole day if the table has only dates."""
    times = RowTimes(table, conventions, "opens", "closes")
    starts = table.columns.get("opens") or table.columns.get("window")
    rows, dated = data_rows(table, starts or ()), []
    for row in rows:
        days = times.day(row)
        if ends := times.ends(row, days, needs_end=False):
            length_min = times.length_min(ends) if starts else DAY_MIN
            weekdays = days if isinstance(days, frozenset) and not ends.start.day else None
            dated.append((row, Period(ends.start_place, ends.start, length_min, weekdays)))
    return dated, called_off(table, rows, starts or naming)


def _by_terminal(
    table: Table, terminals: Terminals, dated: _Dated, off: set[int]
) -> dict[str, _Dated]:
    groups: dict[str, _Dated] = {}
    has_column = "terminal" in table.columns
    terminal = None if has_column else _terminal_of_all(table, terminals)
    for row, period in dated:
        if has_column:
            terminal = terminals.name_in(table, row, terminal, declares=False)
        if terminal and row.number not in off:
            groups.setdefault(terminal, []).append((row, period))
    return groups


def _terminal_of_all(table: Table, terminals: Terminals) -> str | None:
    """Return the terminal that the title or the sheet names, or else the only one there is."""
    titles = [f" {folded(text_of(cell))} " for cell in (*table.titles, table.sheet.name or "")]
    named = [name for name in terminals.by_name if any(f" {folded(name)} " in t for t in titles)]
    candidates = named or list(terminals.by_name)
    if len(candidates) != 1:
        return table.at(table.header.number).fault("the column terminal is missing")
    table.at(table.header.number).note(f"has no column terminal, so taken as {candidates[0]}'s")
    return candidates[0]


def _close_by_status(table: Table, rows: list[Row], quotas: list[int | None]) -> None:
    if quotas and (status := table.use("status")) is not None:
        for index, row in enumerate(rows):
            said = standard(row.cells.get(status, ""))
            if quotas[index] and said in NO_PLACES and said[0].isalpha():
                table.at(None, status).note(f"a period that is {said} is given no places")
                quotas[index] = 0
