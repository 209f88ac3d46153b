"""Write a plan as a table with a row per container, in a form that `trips` reads back."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import attrgetter
from pathlib import Path

from xlsxwriter import Workbook

from ...model import InputError, Problem, Solution, TimedTrip, Trip, timetable
from .finding.headings import TRIP_COLUMN_NAMES, TRIPS
from .finding.vocabulary import heading_key
from .planned_periods import PLANNED_PERIOD, PlannedPeriod
from .writing import Row, csv_bytes, delimiter_for, workbook_bytes

_CLOCK_TIMES = ("start", "leave", "arrive", "back")
TRIPS_HEADER = ("truck", "order", "terminal", "period", *_CLOCK_TIMES, "terminal_wait_min")
_SAVED_FIELDS = ("order", "period", "start_min", "terminal_wait_min")


def trip_rows(
    problem: Problem, trips: Iterable[Trip], spell: Callable[[int], str] | None = None
) -> list[list[str | int]]:
    """Return the rows under `TRIPS_HEADER`, by truck and start. Any loading begins at the start.

    ``spell`` makes a minute's cell, by default as the instance's clock does.
    """
    spell = spell or problem.clock.text
    return [
        [
            trip.truck,
            trip.order.name,
            trip.terminal.name,
            trip.period,
            *map(spell, (trip.start_min, trip.leave_min, trip.arrive_min, trip.back_min)),
            trip.terminal_wait_min,
        ]
        for trip in timetable(problem, trips)
    ]


def with_planned_periods(
    problem: Problem, table: Sequence[Row], trips: Iterable[TimedTrip]
) -> list[Row]:
    """Add the column that finds the periods of a table's ``trips`` after a renumbering."""

    @cache
    def text(number: int, period: tuple[int, int]) -> str:
        return PlannedPeriod(number, *period).text(problem.clock)

    cells = (text(t.period, problem.periods_of(t.terminal)[t.period - 1]) for t in trips)
    return [[*row, cell] for row, cell in zip(table, (PLANNED_PERIOD, *cells), strict=True)]


def with_details(problem: Problem, table: Sequence[Row]) -> list[Row]:
    """Add the orders' other columns to a table whose header has ``order``.

    A heading that could be taken for one of ours gets "(order)" after it.
    """
    header, *rows = table
    theirs = dict.fromkeys(heading for own in problem.details.values() for heading in own)
    titles = [str(title) for title in header]
    taken = set(map(heading_key, titles))
    for title in theirs:
        while heading_key(title) in taken or _would_be_read(title):
            title += " (order)"
        taken.add(heading_key(title))
        titles.append(title)
    order = header.index("order")
    details = (problem.details.get(str(row[order]), {}) for row in rows)
    cells = ([own.get(heading, "") for heading in theirs] for own in details)
    return [titles, *([*row, *more] for row, more in zip(rows, cells, strict=True))]


def _would_be_read(heading: str) -> bool:
    """A lesser name for the order or the truck, such as Booking, gives way to our own column."""
    meaning = TRIP_COLUMN_NAMES.find(heading)
    return meaning is not None and not (meaning.rank and meaning.field in ("order", "truck"))


def solution_table(solution: Solution, path: Path) -> bytes:
    """Return the trips in minutes, which needs no instance, as the file that ``path`` names."""
    if solution.infeasible:
        cause = "a table cannot say that there is no plan; save it as .json"
        raise InputError(f"{path}: cannot be written: {cause}")
    names = dict(enumerate(solution.truck_names, 1))
    header = ("truck", *_SAVED_FIELDS)
    saved = attrgetter(*_SAVED_FIELDS)
    rows = [header, *((names.get(t.truck) or t.truck, *saved(t)) for t in solution.trips)]
    if delimiter := delimiter_for(path):
        return csv_bytes(rows, delimiter)

    def fill(workbook: Workbook) -> None:
        sheet = workbook.add_worksheet(TRIPS)
        sheet.set_column(0, len(header) - 1, 18)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)

    return workbook_bytes(fill)
