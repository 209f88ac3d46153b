"""Read a plan from a table with a row per container, which a person may have edited."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

from ...model import InputError, Problem, Solution, Trip
from ...model.clock import DAY_MIN
from ...model.collector import collector_paused
from .. import limits
from ..encoding import OnNote
from ..roster_names import RosterNumbers
from .cells import numbers, times
from .cells.dates import Dates
from .cells.values import Parser
from .cells.words import folded, name
from .derived_cells import DERIVED_TIMES, DerivedCells
from .finding.blocks import Wanted, tables_in
from .finding.header import FIELDS_IN_A_HEADER, Header
from .finding.headings import TRIP_COLUMN_NAMES, TRIPS
from .finding.opening import Opened, check_renames, is_named, open_tables, say_what, the_one
from .finding.rows import called_off, data_rows
from .finding.table import Findings, Table, listed
from .finding.vocabulary import INFO_MARK
from .planned_periods import PLANNED_PERIOD
from .renumbering import NO_PERIOD, periods_now
from .sheets.sheet import Cell, Row, text_of
from .tidying.conventions import learn_conventions

_NEEDED = ("truck", "order", "period", "start")
_PLAIN_NUMBER = re.compile(r"([1-9]\d{0,8})([.,]0)?", re.ASCII)
_PADDED_NUMBER = re.compile(r"0+[1-9]\d{0,3}", re.ASCII)


@collector_paused()
def read_solution(
    path: Path,
    content: bytes,
    problem: Problem,
    on_note: OnNote,
    renames: Mapping[str, str],
    encoding: str | None,
    outdated: bool,
) -> Solution:
    """Return the plan in a CSV file or workbook, unchecked. A table carries no claims."""
    check_renames(renames)
    table = _find_trips(open_tables(str(path), content, on_note, encoding), renames)
    _pass_over_details(table, problem)
    in_minutes = "start_min" in table.columns and "start" not in table.columns
    start = "start_min" if in_minutes else "start"
    columns = _needed_columns(table, ["truck", "order", "period", start])
    conventions = learn_conventions([table])
    wait = table.use("terminal_wait_min")
    rows = data_rows(table, [columns[start]])
    table.used.update(table.columns_of("terminal", "with", PLANNED_PERIOD, *DERIVED_TIMES))
    off = called_off(table, rows, [columns["order"]])
    rows = [row for row in rows if row.number not in off]
    integer = partial(numbers.integer, mark=conventions.decimal_mark)
    minute = cache(_time_parser(conventions.dates, problem, rows, columns[start]))

    def read(field: str, parse: Parser) -> list[Any]:
        return table.read_column(rows, columns[field], parse)

    trucks, truck_names = _read_trucks(table, rows, columns["truck"], problem, outdated)
    orders = read("order", _order_parser(table, problem))
    periods = read("period", integer)
    starts = read(start, integer if in_minutes else minute)
    waits: list[Any] = [0] * len(rows)
    if wait is not None:
        in_words = conventions.parser("terminal_wait_min")
        parse = cache(lambda cell: integer(cell) if numbers.is_number(cell) else in_words(cell))
        waits = [table.read(row, wait, parse) if wait in row.cells else 0 for row in rows]
    table.findings.raise_faults()
    trips = tuple(
        Trip(truck=truck, order=order, period=period, start_min=at, terminal_wait_min=w)
        for truck, order, period, at, w in zip(trucks, orders, periods, starts, waits, strict=True)
    )
    derived = DerivedCells(table, rows, problem, trips, minute)
    if not in_minutes:
        records = derived.records(conventions.dates)
        trips = _renumbered(table, rows, trips, periods_now(problem, trips, records, outdated))
    derived.note_disagreements(trips, outdated)
    for remark in conventions.remarks():
        table.findings.note(remark)
    table.findings.report(on_note)
    places = tuple(f"row {row.number}" for row in rows)
    return Solution(problem.name, trips, truck_names=truck_names, rows=places)


def _find_trips(opened: Opened, renames: Mapping[str, str]) -> Table:
    def kind(header: Header, _: Row | None) -> str | None:
        is_header = len(header.fields() & {*_NEEDED, "start_min"}) >= FIELDS_IN_A_HEADER
        return TRIPS if is_header else None

    most_rows = {TRIPS: 2 * limits.CONTAINERS}
    wanted = Wanted(TRIP_COLUMN_NAMES.renaming(renames), kind, most_rows, lambda *_: False)
    findings = Findings(opened.source)
    table = None
    if opened.is_text:
        table = the_one(opened.tables_in_text(wanted), TRIPS)
    else:
        for sheets in ([s for s in opened.sheets if is_named(s, TRIPS)], opened.sheets):
            found = (each for sheet in sheets for each in tables_in(sheet, wanted, findings))
            table = table or the_one(list(found), TRIPS)
    if table is None:
        cause = "has no header row with columns such as truck, order, period and start"
        advice = say_what("truck")
        if opened.is_text:
            advice = f"if it is another sheet of a plan, save the sheet {TRIPS}; else {advice}"
        raise InputError(f"{opened.source}: {cause}; {advice}")
    return table


def _pass_over_details(table: Table, problem: Problem) -> None:
    """Ignore the orders' own columns, which may repeat a heading of ours or say "cancelled"."""
    cells = table.header.cells
    ours: dict[Cell, int] = {}
    for column, cell in cells.items():
        if cell in TRIP_COLUMN_NAMES.spellings:
            ours.setdefault(cell, column)
    if not ours.keys() >= {*_NEEDED}:
        return
    details = {heading for own in problem.details.values() for heading in own}
    for column in cells.keys() - ours.values():
        meaning = table.header.vocabulary.find(cells[column])
        is_renamed = meaning and meaning.rank < 0
        if not is_renamed and (cells[column] in details or (meaning and meaning.field in ours)):
            cells[column] = f"{text_of(cells[column])} {INFO_MARK}"


def _needed_columns(table: Table, fields: list[str]) -> dict[str, int]:
    columns = {field: column for field in fields if (column := table.use(field)) is not None}
    find = table.header.vocabulary.find
    unknown = [table.heading(i) for i, cell in table.header.cells.items() if not find(cell)]
    for field in [field for field in fields if field not in columns]:
        cause = f"the column {field} is missing"
        if unknown:
            cause += f"; nothing was read from the {listed('heading', unknown)}; {say_what(field)}"
        table.at_header().fault(cause)
    table.findings.raise_faults()
    return columns


def _read_trucks(
    table: Table, rows: list[Row], column: int, problem: Problem, outdated: bool
) -> tuple[list[Any], tuple[str, ...]]:
    """Return each row's truck by its number, and the trucks' names."""
    truck = partial(_truck, in_workbook=table.sheet.delimiter is None)
    if not problem.yard.roster:
        trucks: list[Any] = table.read_column(rows, column, truck)
        number_of, names = _number_trucks(list(dict.fromkeys(trucks)))
        return [number_of.get(each) for each in trucks], names
    called = (text_of(row.cells[column]) for row in rows if column in row.cells)
    roster = RosterNumbers(problem.yard.roster, outdated, called)
    trucks = table.read_column(rows, column, lambda cell: roster.number(str(truck(cell))))
    for remark in roster.remarks():
        table.findings.note(remark)
    return trucks, roster.names()


def _truck(cell: Cell, in_workbook: bool) -> int | str:
    """Return a truck's number, or else its name: a number would not spell 007 or 10.1 again."""
    text = text_of(cell)
    number = _PLAIN_NUMBER.fullmatch(text)
    if number and not (in_workbook and number[2]):  # Programs write 7 to CSV as 7.0.
        return int(number[1])
    known = name(cell)
    return cell if in_workbook and isinstance(cell, str) and known == text else known


def _number_trucks(trucks: list[int | str]) -> tuple[dict[int | str, int], tuple[str, ...]]:
    """Return each truck's number, and the names. A name takes the lowest free one, but 007 is 7."""
    numbered: dict[int | str, int] = {truck: truck for truck in trucks if isinstance(truck, int)}
    named = [truck for truck in trucks if isinstance(truck, str)]
    taken = set(numbered.values())
    by_spelling: dict[str, int] = {}
    for truck in named:
        if _PADDED_NUMBER.fullmatch(truck) and int(truck) not in taken:
            by_spelling[truck] = int(truck)
            taken.add(int(truck))
    free = (number for number in count(1) if number not in taken)
    names: dict[int, str] = {}
    for truck in named:
        key = folded(truck)
        if key not in by_spelling:
            by_spelling[key] = next(free)
        numbered[truck] = by_spelling[key]
        names.setdefault(numbered[truck], truck)
    return numbered, tuple(names.get(number, "") for number in range(1, max(names, default=0) + 1))


def _order_parser(table: Table, problem: Problem) -> Callable[[Cell], str]:
    """Match a cell to an order, though it was retyped or Excel has made 007 a number."""
    names = {order.name for order in problem.orders}
    alike: dict[str | float, list[str]] = {}
    for known in names:
        alike.setdefault(_likeness(known), []).append(known)

    def parse(cell: Cell) -> str:
        # A workbook holds names as they are; in a CSV file they are escaped.
        if table.sheet.delimiter is None and cell in names:
            return str(cell)
        text = name(cell)
        candidates = alike.get(_likeness(text), [])
        return candidates[0] if text not in names and len(candidates) == 1 else text

    return parse


def _likeness(text: str) -> str | float:
    with suppress(ValueError):
        return float(text)
    return folded(text)


def _time_parser(
    dates: Dates, problem: Problem, rows: list[Row], column: int
) -> Callable[[Cell], int]:
    """Excel saves dates in the local order; the horizon tells which that was."""
    clock = problem.clock
    dates.near = clock.origin.day

    def minute(cell: Cell) -> int:
        return numbers.integer(float(clock.minute(times.parts(cell, dates).moment())), None)

    def fits(day_first: bool) -> int:
        dates.day_first = day_first
        inside = 0
        for cell in cells:
            with suppress(ValueError):
                if -DAY_MIN <= minute(cell) <= problem.horizon_min + DAY_MIN:
                    inside += 1
        return inside

    if dates.day_first is None and clock.origin.day:
        cells = {row.cells[column] for row in rows if column in row.cells}
        lead = fits(True) - fits(False)
        dates.day_first = lead > 0 if lead else None
        dates.remarks.clear()
    return minute


def _renumbered(
    table: Table, rows: list[Row], trips: Sequence[Trip], periods: Sequence[int]
) -> tuple[Trip, ...]:
    """Return the trips in those periods, and note which have another number or none."""
    changed = [index for index, trip in enumerate(trips) if trip.period != periods[index]]
    if moved := [index for index in changed if periods[index] != NO_PERIOD]:
        first = moved[0]
        table.note(
            "the instance now numbers its periods differently, so they were found by their times "
            f"in {listed('row', (rows[index].number for index in moved))}; period "
            f"{trips[first].period} in row {rows[first].number} is now period {periods[first]}"
        )
    if gone := [rows[index].number for index in changed if periods[index] == NO_PERIOD]:
        table.note(
            f"warning: the terminal no longer has the period that is booked in "
            f"{listed('row', gone)}, so it is read as period {NO_PERIOD}"
        )
    pairs = zip(trips, periods, strict=True)
    return tuple(trip._replace(period=period) for trip, period in pairs)
