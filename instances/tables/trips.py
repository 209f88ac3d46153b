"""A plan as a table, with a row per trip."""

from collections.abc import Iterable
from pathlib import Path

from xlsxwriter import Workbook

from ...model import InputError, Problem, Solution, Trip, timetable
from .finding.headings import TRIPS
from .writing import csv_bytes, delimiter_for, workbook_bytes

TRIPS_SHEET = TRIPS
TRIPS_HEADER = (
    "truck",
    "order",
    "terminal",
    "period",
    "start",
    "leave",
    "arrive",
    "back",
    "terminal_wait_min",
)


def trip_rows(problem: Problem, trips: Iterable[Trip]) -> list[list[str | int]]:
    """Return the rows under `TRIPS_HEADER`, by truck and start. Loading begins at the start.

    `draybench.instances.load_solution` reads such a table back, and ignores further columns.
    """
    clock = problem.clock
    return [
        [
            trip.truck,
            trip.order.name,
            trip.terminal.name,
            trip.period,
            *map(clock.text, (trip.start_min, trip.leave_min, trip.arrive_min, trip.back_min)),
            trip.terminal_wait_min,
        ]
        for trip in timetable(problem, trips)
    ]


def solution_table(solution: Solution, path: Path) -> bytes:
    """Return the trips in minutes, which needs no instance, as the file that ``path`` names."""
    if solution.infeasible:
        cause = "a table cannot say that there is no plan; save it as .json"
        raise InputError(f"{path}: cannot be written: {cause}")
    names = dict(enumerate(solution.truck_names, 1))
    rows = [Trip._fields, *((names.get(t.truck) or t.truck, *t[1:]) for t in solution.trips)]
    if delimiter := delimiter_for(path):
        return csv_bytes(rows, delimiter)

    def fill(workbook: Workbook) -> None:
        sheet = workbook.add_worksheet(TRIPS_SHEET)
        sheet.set_column(0, len(Trip._fields) - 1, 18)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)

    return workbook_bytes(fill)
