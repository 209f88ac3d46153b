"""Quotas with a row for each period, as terminals publish them, or as ``Slots per hour``."""

from datetime import date

from ....model.clock import DAY_MIN, Moment
from ... import limits
from ..cells.dates import EVERY_DAY, standard
from ..cells.moves import Move
from ..cells.times import Parts
from ..cells.values import PLACES, Conventions, Parser, no_places
from ..cells.words import NO_PLACES, folded
from ..finding.header import BY_PERIOD, Header, is_day
from ..finding.headings import QUOTAS
from ..finding.opening import say_what
from ..finding.rows import called_off, data_rows
from ..finding.table import Table, listed
from ..sheets.sheet import Row
from .conventions import column_parser
from .moments import RowTimes
from .move_columns import MoveColumns
from .terminals import TerminalRow, Terminals
from .tidy import Period, Periods, Quotas, TerminalRows

_Dated = list[tuple[Row, Period]]
_HOUR_MIN = 60


def day_columns(header: Header) -> list[int]:
    """Return the columns that are each headed by a day, as in a week's grid of quotas."""
    timed = [cell for cell in header.cells.values() if header.is_timed(cell)]
    if not header.fields().isdisjoint(PLACES) or not all(map(is_day, timed)):
        return []
    return [i for i, c in header.cells.items() if is_day(c) and not header.vocabulary.find(c)]


def read_quota_rows(table: Table, terminals: Terminals, conventions: Conventions) -> None:
    """Give the terminals their periods. Each is named in a column, a heading or the title."""
    named = {column: terminals.known(cell) for column, cell in table.header.cells.items()}
    across = {} if "terminal" in table.columns else {i: name for i, name in named.items() if name}
    columns = {field: column for field in BY_PERIOD if (column := table.use(field)) is not None}
    days = [] if across else day_columns(table.header)
    if not (across or columns or days):
        if _names_each_row(table):
            cause = "lists hours, but has no heading truck, driver, terminal or quota"
            table.at_header().fault(f"{cause}; {say_what('truck')}, or delete the table")
        table.at_header().note("ignored this table, which names no terminal or quota")
        table.used.update(table.header.cells)
        return
    table.used.update(across, days)
    naming = [i for i in map(table.use, ("terminal", "distance_km")) if i is not None]
    moves = MoveColumns(table, terminals.by_name)
    dated, off = _periods(table, conventions, naming[:1])
    parsers = {name: column_parser(table, i, name, conventions) for name, i in columns.items()}
    parsers["quota"] = conventions.parser("quota")
    if across:
        kept = [(row, period) for row, period in dated if row.number not in off]
        for column, terminal in across.items():
            place = table.at_header(column)
            known = terminals.add(terminal, place)
            for move, entries in _by_move(table, moves, known, kept).items():
                quotas = _quotas(table, entries, {"quota": column}, parsers)
                known.quotas.append(quotas.for_move(move)._replace(place=place))
        return
    header = Row(table.header.number, table.header.cells)
    parse_day = conventions.parser("date")
    by_day = [(table.read(header, i, parse_day), columns | {"quota": i}) for i in days]
    for terminal, entries in _by_terminal(table, terminals, dated, off).items():
        rows = [row for row, _ in entries]
        known = terminals.add(terminal, table.at(rows[0].number))
        for move, own in _by_move(table, moves, known, entries).items():
            for day, its_columns in by_day or [(None, columns)]:
                on_day = [(row, period.on(day)) for row, period in own]
                known.quotas.append(_quotas(table, on_day, its_columns, parsers).for_move(move))
        if "distance_km" in table.columns:
            terminals.read_figures(table, [TerminalRow(terminal, r) for r in rows], ["distance_km"])


def _names_each_row(table: Table) -> bool:
    """Whether the hours are each some truck's or driver's, for all that the headings tell."""
    first = min(table.header.cells)
    is_unknown = first in table.unread_columns() and not table.header.vocabulary.find(
        table.header.cells[first]
    )
    return is_unknown and bool(table.cells_in(first))


def spread_rates(terminal: TerminalRows) -> None:
    """Cut a terminal's rows of quotas into hours. With no rows, its rate holds round the clock."""
    terminal.quotas = [_by_the_hour(each) if _is_hourly(each) else each for each in terminal.quotas]
    for field in PLACES:
        rate = terminal.figures.get(field)
        if not rate or any(field in each.values for each in terminal.quotas):
            continue
        if length := rate.place.table.quota_per_min():
            starts = range(0, DAY_MIN, length)
            periods = tuple(Period(rate.place, Moment(None, i), length, EVERY_DAY) for i in starts)
            values = {field: [rate.value] * len(periods)}
            terminal.quotas.append(Quotas(rate.place, Periods(periods), values))
            del terminal.figures[field]
            advice = "for the gate's hours, add the columns from and to"
            rate.place._replace(row=None).note(f"is taken to hold round the clock; {advice}")


def _by_move(
    table: Table, moves: MoveColumns, terminal: TerminalRows, entries: _Dated
) -> dict[Move, _Dated]:
    """Group a terminal's rows. Of places for empty and for loaded boxes, keep those it needs."""
    groups: dict[Move, _Dated] = {}
    for row, period in entries:
        groups.setdefault(moves.of_places(row), []).append((row, period))
    terminal.keeps_quota_for_exports |= any(move.direction == "export" for move in groups)
    has_empties = any(move.is_empty for move in terminal.moves)
    for move in [move for move in groups if move.is_empty]:
        loaded = Move(move.direction)
        if move.direction is None and has_empties:
            moves.refuse(groups[move][0][0])
        elif move.direction is None or (loaded in groups and move not in terminal.moves):
            _leave_out(table, groups.pop(move), "empty")
        elif loaded in groups and loaded not in terminal.moves:
            _leave_out(table, groups.pop(loaded), "loaded")
        elif loaded in groups:
            table.note(
                f"added up terminal {terminal.name}'s places for empty and for loaded "
                f"{move.direction}s; check that the plan's appointments can be booked"
            )
    if Move() in groups and any(move.direction == "import" for move in groups):
        rows = listed("row", (row.number for row, _ in groups[Move()]))
        table.note(f"terminal {terminal.name} lists import places apart, so exports get {rows}")
    return groups or {Move(): []}


def _leave_out(table: Table, entries: _Dated, boxes: str) -> None:
    rows = listed("row", (row.number for row, _ in entries))
    table.note(f"left out the places for {boxes} boxes in {rows}, which no order needs")


def _quotas(
    table: Table, entries: _Dated, columns: dict[str, int], parsers: dict[str, Parser]
) -> Quotas:
    """Return one terminal's values in some columns, for the periods of some rows."""
    rows = [row for row, _ in entries]
    values = {}
    for name, column in columns.items():
        values[name] = [table.read_filled(row, [column], [parsers[name]])[0] for row in rows]
    for name in PLACES:
        _close_by_status(table, rows, values.get(name, []))
    periods = Periods(tuple(period for _, period in entries))
    return Quotas(table.at(rows[0].number if rows else None), periods, values)


def _periods(table: Table, conventions: Conventions, naming: list[int]) -> tuple[_Dated, set[int]]:
    """Return each row's period, which is the whole day if the table has only dates."""
    times = RowTimes(table, conventions, "opens", "closes")
    starts = table.columns.get("opens") or table.columns.get("window")
    duration = None if "closes" in table.columns else table.use("period_min")
    minutes = conventions.parser("period_min")
    if duration is not None:
        minutes = column_parser(table, duration, "period_min", conventions)
    rows = data_rows(table, starts or ())
    dated = []
    for row in rows:
        days = times.day(row)
        if isinstance(days, date) and _closes_the_day(table, row):
            dated.append((row, Period(table.at(row.number), Moment(days, 0), DAY_MIN)))
        elif ends := times.ends(row, days, needs_end=False):
            length_min = times.length_min(ends) if starts else DAY_MIN
            if duration is not None and not length_min:
                length_min = table.read(row, duration, minutes)
            period = Period(ends.start_place, ends.start, length_min, row_day=ends.day)
            dated.append((row, period.on(days)))
    return dated, called_off(table, rows, starts or naming)


def _closes_the_day(table: Table, row: Row) -> bool:
    """Whether a row has no times, and a word such as "closed" as its quota."""
    timed = table.columns_of("opens", "closes", "window")
    quota = (standard(row.cells.get(i, "")) for i in table.columns_of(*PLACES))
    return not row.has_any(timed) and any(word in NO_PLACES for word in quota)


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
    titles = {number: f" {folded(title)} " for number, title in table.titles.items()}
    named = {
        name: number
        for name in terminals.by_name
        for number, title in titles.items()
        if f" {folded(name)} " in title
    }
    candidates = list(named or terminals.by_name)
    if len(candidates) != 1:
        return table.at_header().fault("the column terminal is missing")
    place = table.at(named.get(candidates[0]) or table.header.number)
    place.note_instead(f"the table has no column terminal, so it is taken as {candidates[0]}'s")
    return candidates[0]


def _close_by_status(table: Table, rows: list[Row], quotas: list[int | None]) -> None:
    if quotas and (status := table.use("status")) is not None:
        for index, row in enumerate(rows):
            said = standard(row.cells.get(status, ""))
            if quotas[index] and said in NO_PLACES and said[0].isalpha():
                table.at(None, status).note(f"a period that is {said} is given no places")
                quotas[index] = no_places(said)


def _is_hourly(quotas: Quotas) -> bool:
    table = quotas.place.table
    return table.kind == QUOTAS and table.quota_per_min() == _HOUR_MIN


def _by_the_hour(quotas: Quotas) -> Quotas:
    """Part of an hour has its share of the places, rounded down."""
    periods = []
    values = {name: [] for name in quotas.values}
    for index, period in enumerate(quotas.periods.each):
        whole_min = min(period.meant_length_min or _HOUR_MIN, limits.HORIZON_MIN)
        for offset in range(0, whole_min, _HOUR_MIN):
            start = Parts(period.start.day, period.start.minutes + offset).moment()
            length = min(_HOUR_MIN, whole_min - offset)
            periods.append(period._replace(start=start, length_min=length, row_day=period.day))
            for name, column in quotas.values.items():
                value = column[index]
                if value and name in PLACES:
                    value = value * length // _HOUR_MIN
                values[name].append(value)
    return quotas._replace(periods=Periods(tuple(periods)), values=values)
