"""Where each of the paper's choices (i, j, n) lies in a truck's row of the pheromone table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model import Problem, Slots
from ....model.slots import period_tables
from ...core.schedule import Schedule, schedule_of
from ...kernels.time_rules import hours_of
from .construction import Choices, Indices


class PheromoneLayout:
    """A row holds period after period; a period, trip after trip; a trip, a cell for each slot.

    A terminal's own period counts as the period of the instance's grid in which it begins.

    Attributes
    ----------
    choices
        What the kernels read.
    row_cells
        The length of a row.
    """

    def __init__(self, problem: Problem, slots: Slots) -> None:
        begins = period_tables(problem)[0][slots.gate_terminal[slots.gate], slots.period]
        self._by_period = by_period = np.argsort(begins // problem.period_min, kind="stable")
        period = begins[by_period] // problem.period_min
        _, firsts, widths = np.unique(period, return_index=True, return_counts=True)
        earliest = np.minimum.reduceat(slots.first_start[by_period], firsts)
        latest = np.maximum.reduceat(slots.last_start[by_period], firsts)
        shortest = np.minimum.reduceat(slots.duration[by_period], firsts)
        containers = np.add.reduceat(slots.containers[slots.order[by_period]], firsts)
        cells = widths * np.minimum((latest - earliest) // shortest + 1, containers)
        self.row_cells = int(cells.sum())
        self.choices = Choices(
            slots=_records(
                order=slots.order[by_period].astype(np.uint32),
                gate=slots.gate[by_period].astype(np.uint32),
                first_start=slots.first_start[by_period],
                last_start=slots.last_start[by_period],
                duration=slots.duration[by_period],
                idle=slots.idle[by_period],
            ),
            periods=_records(
                first_slot=firsts,
                end_slot=firsts + widths,
                first_cell=cells.cumsum() - cells,
                last_start=latest,
            ),
            containers=slots.containers,
            quota=slots.quota,
            hours=hours_of(problem.drivers, int((slots.last_start + slots.duration).max())),
        )

    def decode(self, cells: Indices, starts: Indices) -> Schedule:
        """Return the plan that chose these cells."""
        truck, cell = np.divmod(cells.astype(np.int64), self.row_cells)
        periods = self.choices.periods
        period = periods[np.searchsorted(periods["first_cell"], cell, side="right") - 1]
        width = period["end_slot"] - period["first_slot"]
        slot = self._by_period[period["first_slot"] + (cell - period["first_cell"]) % width]
        return schedule_of(truck, slot, starts.astype(np.int64))


def _records(**columns: NDArray[Any]) -> NDArray[np.void]:
    """Join columns into one array of records, which a kernel reaches through a single pointer."""
    fields = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    table = np.empty(len(next(iter(columns.values()))), fields)
    for name, column in columns.items():
        table[name] = column
    return table
