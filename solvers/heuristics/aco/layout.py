"""Where each of the paper's choices (i, j, n) lies in a truck's row of the pheromone table."""

import numpy as np

from ....model import Slots
from ....model.slots import Ints
from .construction import Choices, Indices
from .records import records


class Layout:
    """A row holds period after period; a period, trip after trip; a trip, a cell for each slot.

    Attributes
    ----------
    choices
        What the kernels read.
    row_cells
        The length of a row.
    """

    def __init__(self, slots: Slots) -> None:
        self._by_period = by_period = np.argsort(slots.period, kind="stable")
        period = slots.period[by_period]
        _, firsts, widths = np.unique(period, return_index=True, return_counts=True)
        earliest = np.minimum.reduceat(slots.first_start[by_period], firsts)
        latest = np.maximum.reduceat(slots.last_start[by_period], firsts)
        shortest = np.minimum.reduceat(slots.duration[by_period], firsts)
        containers = np.add.reduceat(slots.containers[slots.order[by_period]], firsts)
        cells = widths * np.minimum((latest - earliest) // shortest + 1, containers)
        self.row_cells = int(cells.sum())
        self.choices = Choices(
            slots=records(
                order=slots.order[by_period].astype(np.uint32),
                gate=slots.gate[by_period].astype(np.uint32),
                first_start=slots.first_start[by_period],
                last_start=slots.last_start[by_period],
                duration=slots.duration[by_period],
                idle=slots.idle[by_period],
            ),
            periods=records(
                first_slot=firsts,
                end_slot=firsts + widths,
                first_cell=cells.cumsum() - cells,
                last_start=latest,
            ),
            containers=slots.containers,
            quota=slots.quota,
        )

    def decode(self, cells: Indices) -> tuple[Ints, Ints]:
        """Return the truck and the slot of each chosen cell."""
        truck, cell = np.divmod(cells.astype(np.int64), self.row_cells)
        periods = self.choices.periods
        period = periods[np.searchsorted(periods["first_cell"], cell, side="right") - 1]
        width = period["end_slot"] - period["first_slot"]
        return truck, self._by_period[period["first_slot"] + (cell - period["first_cell"]) % width]
