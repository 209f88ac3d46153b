"""The master linear program: how many trucks drive each known route."""

from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus

from ....model.slots import Ints, ranges
from ...core.costs import CostedSlots
from ...core.objective import Objective
from ...core.prices import Floats, Prices
from ...core.roster import HIRED
from ...core.schedule import Schedule, schedule_of
from ...interface import Budget
from ...kernels.residual import Residual
from ...programs.milp import HighsError, HighsModel, Vector

_EITHER_SIMPLEX = 0  # The primal method suits new columns, and the dual one new bounds.
_SLICE_S = 0.2
_REDUCED_COST_TOLERANCE = 1e-7


class Relaxation(NamedTuple):
    """An optimum of the master, and its duals.

    Attributes
    ----------
    trucks
        Per column.
    block_cost
        Per pattern and time block: what a truck must earn in it to be worth having.
    """

    value: float
    trucks: Floats
    prices: Prices
    block_cost: Floats


def time_blocks(slots: CostedSlots, rest_min: int) -> Ints:
    """Number each slot's time block: all trucks are back, and their drivers rested, between two."""
    by_start = np.argsort(slots.first_start)
    back = np.maximum.accumulate((slots.last_start + slots.duration)[by_start])
    block = np.zeros_like(by_start)
    block[by_start[1:]] = np.cumsum(slots.first_start[by_start[1:]] >= back[:-1] + rest_min)
    return block


class Master:
    """Covers the orders within the quotas, at the least value of the ``objective``.

    A column is one truck's trips in one time block. Any column can follow any of an earlier block,
    so a week with its nights off needs far fewer columns than if each spanned the week. On a
    roster, each pattern has columns and blocks of its own.

    Attributes
    ----------
    columns, starts, block
        The slots of each column, their starts, and its block: pattern · blocks + time block.
    """

    def __init__(self, slots: CostedSlots, rest_min: int, objective: Objective) -> None:
        self.slots = slots
        self._objective = objective
        self._slot_block = time_blocks(slots, rest_min)
        self.blocks = int(self._slot_block.max()) + 1
        self.columns: list[Ints] = []
        self.starts: list[Ints] = []
        self.block: list[int] = []
        self._known: set[tuple[int, bytes]] = set()

        classes = slots.classes
        orders = len(slots.containers)
        available = slots.roster.trucks
        all_blocks = len(available) * self.blocks
        self._first_gate = orders
        self._first_block = orders + len(slots.quota)
        self._fleet_row = self._first_block + all_blocks
        limits = np.concatenate([slots.quota, np.zeros(all_blocks + 1), classes.may_stay])
        lower = np.concatenate([slots.containers, np.full(len(limits), -np.inf)])
        upper = np.concatenate([np.full(orders, np.inf), limits])
        self._rows = len(lower)
        self._highs = HighsModel(presolve="off", simplex_strategy=_EITHER_SIMPLEX)
        none = np.zeros(0, np.int32)
        self._highs.addRows(self._rows, lower, upper, 0, none, none, np.zeros(0))

        # The first column is the fleet. It supplies the patterns, and each of those all its blocks.
        cost, most = (1.0, np.inf) if objective.counts_trucks else (0.0, objective.fleet)
        self._highs.addCol(cost, 0, most, 1, np.array([self._fleet_row], np.int32), -np.ones(1))
        uses = np.append(-np.ones(self.blocks), 1)
        for pattern in slots.roster.patterns.tolist():
            block_rows = self._first_block + pattern * self.blocks + np.arange(self.blocks)
            rows = np.append(block_rows, self._fleet_row).astype(np.int32)
            most = np.inf if pattern == HIRED else available[pattern]
            self._highs.addCol(0, 0, most, len(rows), rows, uses)
        # An artificial column per order, at a penalty, keeps every dive feasible.
        penalty = 1e3 * (slots.cost.max() + 1) if objective.cost_weight else 100.0 + orders
        each = np.arange(orders)
        self._add_columns(np.minimum(penalty, slots.highest_prices[classes.of_order]), each, each)
        staying = np.flatnonzero(classes.may_stay[classes.of_order])
        rows = np.append(staying, self._fleet_row + 1 + classes.of_order[staying])
        self._add_columns(np.zeros(len(staying)), np.tile(np.arange(len(staying)), 2), rows)
        self._first_column = self._highs.getNumCol()

    def add(self, routes: Schedule, beating: Relaxation | None = None) -> int:
        """Add the new columns in ``routes``, or those that improve on an optimum; count them."""
        slots = self.slots
        routes = routes.rows(np.flatnonzero(slots.roster.trucks[routes.pattern]))
        truck, slot, start = routes.trips()
        firsts = np.flatnonzero(np.diff(truck * self.blocks + self._slot_block[slot], prepend=-1))
        ends = np.append(firsts[1:], len(slot))[: len(firsts)]
        block = routes.pattern[truck[firsts]] * self.blocks + self._slot_block[slot[firsts]]
        if beating is not None and len(firsts):
            earned = np.add.reduceat(beating.prices.gains(slots)[slot], firsts)
            better = earned > beating.block_cost[block] + _REDUCED_COST_TOLERANCE
            firsts = firsts[better]
            ends = ends[better]
            block = block[better]

        known = len(self.columns)
        for first, end, its_block in np.column_stack([firsts, ends, block]).tolist():
            if (key := (its_block, slot[first:end].tobytes())) not in self._known:
                self._known.add(key)
                self.columns.append(np.frombuffer(key[1], np.int64))
                self.starts.append(start[first:end])
                self.block.append(its_block)
        if new := self.columns[known:]:
            slot = np.concatenate(new)
            each = np.arange(len(new))
            column = np.repeat(each, [len(trips) for trips in new])
            block_rows = self._first_block + np.array(self.block[known:])
            rows = np.concatenate(
                [slots.order[slot], self._first_gate + slots.gate[slot], block_rows]
            )
            cost = self._objective.cost_weight * np.bincount(column, slots.cost[slot])
            self._add_columns(cost, np.concatenate([column, column, each]), rows)
        return len(new)

    def charge_for_trucks(self, cost: float) -> None:
        """Let each truck add so much to the cost."""
        self._highs.changeColCost(0, cost)

    def forget(self, kept: int) -> None:
        """Drop all columns but the first ``kept``."""
        index = self._first_column + np.arange(kept, len(self.columns), dtype=np.int32)
        self._highs.deleteCols(len(index), index)
        dropped = zip(self.block[kept:], self.columns[kept:], strict=True)
        self._known.difference_update((block, column.tobytes()) for block, column in dropped)
        del self.columns[kept:], self.starts[kept:], self.block[kept:]

    def solve(self, budget: Budget) -> Relaxation | None:
        """Return the optimum over the known columns, or None if it is not reached."""
        highs = self._highs
        status = HighsModelStatus.kTimeLimit
        # Slices let a stop be heard without calling back into Python at every pivot.
        while status == HighsModelStatus.kTimeLimit and not budget.expired():
            try:
                status = highs.run_for(_SLICE_S)
            except HighsError:  # A basis can go bad over many changes, so start afresh once.
                highs.clearSolver()
                status = highs.run_for(_SLICE_S)
        if status != HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        dual = np.array(solution.row_dual)
        order = dual[: self._first_gate]
        gate = -dual[self._first_gate : self._first_block]
        prices = Prices(order, gate, self._objective.cost_weight)
        return Relaxation(
            value=highs.getObjectiveValue(),
            trucks=np.array(solution.col_value[self._first_column :]),
            prices=prices.capped(self.slots),
            block_cost=-dual[self._first_block : self._fleet_row],
        )

    def schedule(self, trucks: Ints) -> Schedule:
        """Join so many copies of each column into routes, the most repeated first."""
        used = np.flatnonzero(trucks)
        owner, copy = ranges(np.zeros_like(used), trucks[used])
        block = np.array(self.block, np.int64)[used][owner]
        # Later copies go first, so that the last trucks, which a search changes, are of all kinds.
        ranked = np.lexsort((-copy, block))
        owner = owner[ranked]
        block = block[ranked]
        patterns = len(self.slots.roster.trucks)
        rank = np.arange(len(owner)) - np.searchsorted(block, block)
        truck = rank * patterns + block // self.blocks
        by_truck = np.argsort(truck, kind="stable")
        columns = used[owner[by_truck]].tolist()
        slot = np.concatenate([used[:0], *(self.columns[column] for column in columns)])
        start = np.concatenate([used[:0], *(self.starts[column] for column in columns)])
        lengths = np.array([len(self.columns[column]) for column in columns], np.int64)
        pattern = np.arange(truck.max(initial=0) + 1) % patterns
        return schedule_of(truck[by_truck].repeat(lengths), slot, start, pattern)

    def fix(self, trucks: Ints, residual: Residual | None) -> None:
        """Demand at least ``trucks`` per column, and bar more of any column beyond ``residual``."""
        upper = np.full(len(trucks), np.inf)
        if residual is not None:
            slot = np.concatenate(self.columns)
            count = len(self.columns)
            column = np.repeat(np.arange(count), [len(trips) for trips in self.columns])
            for used, free in (
                (self.slots.order, residual.left),
                (self.slots.gate, residual.places),
            ):
                pairs, uses = np.unique(column * len(free) + used[slot], return_counts=True)
                barred = pairs[uses > free[pairs % len(free)]] // len(free)
                upper[barred] = trucks[barred]
        index = self._first_column + np.arange(len(trucks), dtype=np.int32)
        self._highs.changeColsBounds(len(trucks), index, trucks.astype(float), upper)

    def _add_columns(self, cost: Vector, column: Ints, row: Ints) -> None:
        """Add columns in which each (column, row) pair counts 1."""
        count = len(cost)
        pairs, uses = np.unique(column * self._rows + row, return_counts=True)
        starts = np.searchsorted(pairs, np.arange(count) * self._rows).astype(np.int32)
        rows = (pairs % self._rows).astype(np.int32)
        bounds = (np.zeros(count), np.full(count, np.inf))
        self._highs.addCols(count, cost, *bounds, len(rows), starts, rows, uses.astype(float))
