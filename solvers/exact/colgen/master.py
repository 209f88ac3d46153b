"""The master linear program: how many trucks drive each known truck-day."""

from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus

from ....model.slots import Ints, Slots
from ...interface import Budget
from ...kernels.longest_path import Floats
from ...kernels.prices import Prices
from ...kernels.routes import Routes, Stock, slots_of, trucks_of
from ..highs import new_highs

_PRIMAL_SIMPLEX = 4  # New columns leave the last basis feasible.
_SLICE_S = 0.2
_REDUCED_COST_TOLERANCE = 1e-7


class Relaxation(NamedTuple):
    """An optimum of the master, and its duals.

    Attributes
    ----------
    trucks
        Per column.
    shift_cost
        Per shift: what a truck must earn in it to be worth having.
    """

    value: float
    trucks: Floats
    prices: Prices
    shift_cost: Floats


def shifts_of(slots: Slots) -> Ints:
    """Number each slot's shift: a stretch of time between moments when no truck can be out."""
    by_start = np.argsort(slots.first_start)
    back = np.maximum.accumulate((slots.last_start + slots.duration)[by_start])
    shift = np.zeros_like(by_start)
    shift[by_start[1:]] = np.cumsum(slots.first_start[by_start[1:]] >= back[:-1])
    return shift


class Master:
    """Covers the orders within the quotas: the fewest trucks, or a ``fleet``'s least idling.

    A column is one truck's trips in one shift. Any truck can follow any shift with any other, so a
    week with its nights off needs far fewer columns than if each spanned the week.

    Attributes
    ----------
    columns, shift
        The slots of each column, and its shift.
    """

    def __init__(self, slots: Slots, fleet: int | None) -> None:
        self.slots, self._per_idle_min = slots, 0.0 if fleet is None else 1.0
        self._slot_shift = shifts_of(slots)
        self.shifts = int(self._slot_shift.max()) + 1
        self.columns: list[Ints] = []
        self.shift: list[int] = []
        self._known: set[bytes] = set()

        orders, gates = len(slots.containers), len(slots.quota)
        self._first_gate, self._first_shift = orders, orders + gates
        lower = np.concatenate([slots.containers, np.full(gates + self.shifts, -np.inf)])
        upper = np.concatenate(
            [np.full(orders, np.inf), slots.quota, np.zeros(self.shifts)], dtype=float
        )
        self._rows = len(lower)
        self._highs = new_highs(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        none = np.zeros(0, np.int32)
        self._highs.addRows(self._rows, lower, upper, 0, none, none, np.zeros(0))

        # The fleet serves every shift. A dear stand-in per order keeps every dive feasible.
        shift_rows = np.arange(self._first_shift, self._rows, dtype=np.int32)
        cost, most = (1.0, np.inf) if fleet is None else (0.0, fleet)
        self._highs.addCol(cost, 0, most, self.shifts, shift_rows, -np.ones(self.shifts))
        dear = 100.0 + orders if fleet is None else 1e3 * (slots.idle.max() + 1)
        each = np.arange(orders)
        self._add_columns(np.full(orders, dear), each, each)
        self._first_column = 1 + orders

    def add(self, routes: Routes, beating: Relaxation | None = None) -> int:
        """Add the new columns in ``routes``, or those that improve on an optimum; count them."""
        slots, slot = self.slots, slots_of(routes)
        truck = trucks_of(routes)
        firsts = np.flatnonzero(np.diff(truck * self.shifts + self._slot_shift[slot], prepend=-1))
        ends, shift = (
            np.append(firsts[1:], len(slot))[: len(firsts)],
            self._slot_shift[slot[firsts]],
        )
        if beating is not None and len(firsts):
            earned = np.add.reduceat(beating.prices.gains(slots)[slot], firsts)
            better = earned > beating.shift_cost[shift] + _REDUCED_COST_TOLERANCE
            firsts, ends, shift = firsts[better], ends[better], shift[better]

        known = len(self.columns)
        for first, end, its_shift in zip(
            firsts.tolist(), ends.tolist(), shift.tolist(), strict=True
        ):
            if (key := slot[first:end].tobytes()) not in self._known:
                self._known.add(key)
                self.columns.append(np.frombuffer(key, np.int64))
                self.shift.append(its_shift)
        if new := self.columns[known:]:
            slot, each = np.concatenate(new), np.arange(len(new))
            column = np.repeat(each, [len(trips) for trips in new])
            shift_rows = self._first_shift + np.array(self.shift[known:])
            rows = np.concatenate(
                [slots.order[slot], self._first_gate + slots.gate[slot], shift_rows]
            )
            cost = self._per_idle_min * np.bincount(column, slots.idle[slot]).astype(float)
            self._add_columns(cost, np.concatenate([column, column, each]), rows)
        return len(new)

    def forget(self, kept: int) -> None:
        """Drop all columns but the first ``kept``."""
        index = self._first_column + np.arange(kept, len(self.columns), dtype=np.int32)
        self._highs.deleteCols(len(index), index)
        self._known.difference_update(column.tobytes() for column in self.columns[kept:])
        del self.columns[kept:], self.shift[kept:]

    def solve(self, budget: Budget) -> Relaxation | None:
        """Return the optimum over the known columns, or None if it is not reached."""
        highs, status = self._highs, HighsModelStatus.kTimeLimit
        # Slices let a stop be heard without calling back into Python at every pivot.
        while status == HighsModelStatus.kTimeLimit and not budget.expired():
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_S)
            highs.run()
            status = highs.getModelStatus()
        if status != HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        dual = np.array(solution.row_dual)
        order, gate = dual[: self._first_gate], -dual[self._first_gate : self._first_shift]
        return Relaxation(
            value=highs.getObjectiveValue(),
            trucks=np.array(solution.col_value[self._first_column :]),
            prices=Prices(order.clip(0), gate.clip(0), self._per_idle_min),
            shift_cost=-dual[self._first_shift :],
        )

    def fix(self, trucks: Ints, stock: Stock | None) -> None:
        """Demand at least ``trucks`` per column, and bar more of any column beyond the stock."""
        upper = np.full(len(trucks), np.inf)
        if stock is not None:
            slot, count = np.concatenate(self.columns), len(self.columns)
            column = np.repeat(np.arange(count), [len(trips) for trips in self.columns])
            for used, free in ((self.slots.order, stock.left), (self.slots.gate, stock.room)):
                pairs, uses = np.unique(column * len(free) + used[slot], return_counts=True)
                barred = pairs[uses > free[pairs % len(free)]] // len(free)
                upper[barred] = trucks[barred]
        index = self._first_column + np.arange(len(trucks), dtype=np.int32)
        self._highs.changeColsBounds(len(trucks), index, trucks.astype(float), upper)

    def _add_columns(self, cost: Floats, column: Ints, row: Ints) -> None:
        """Add columns in which each (column, row) pair counts 1."""
        count = len(cost)
        pairs, uses = np.unique(column * self._rows + row, return_counts=True)
        starts = np.searchsorted(pairs, np.arange(count) * self._rows).astype(np.int32)
        rows, bounds = (
            (pairs % self._rows).astype(np.int32),
            (np.zeros(count), np.full(count, np.inf)),
        )
        self._highs.addCols(count, cost, *bounds, len(rows), starts, rows, uses.astype(float))
