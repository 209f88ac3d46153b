"""Prices for orders and tolls for gates: the dual values that prove a bound and guide a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Certificate, Problem
from ...model.slots import QUOTAS, Ints
from .costs import CostedSlots

Floats = NDArray[np.float64]

_Tolls = dict[str, tuple[int, ...]]

_LARGEST_PRICE = 10**12


class Prices(NamedTuple):
    """What a container earns: its order's price, less its gate's toll and its weighted cost."""

    order: Floats
    gate: Floats
    cost_weight: float

    def copy(self) -> "Prices":
        """Return prices that a kernel may change."""
        return Prices(self.order.copy(), self.gate.copy(), self.cost_weight)

    def gains(self, slots: CostedSlots) -> Floats:
        """Return what a trip earns, per slot."""
        return self.order[slots.order] - self.gate[slots.gate] - self.cost_weight * slots.cost

    def earnings(self, slots: CostedSlots) -> float:
        """Return the least that any plan earns before it pays its trips' costs."""
        dearest = np.zeros(len(slots.classes.may_stay))
        np.maximum.at(dearest, slots.classes.of_order, self.order)
        forgone = dearest @ slots.classes.may_stay
        return float(self.order @ slots.containers - self.gate @ slots.quota - forgone)

    def per_container(self, slots: CostedSlots) -> float:
        """Return the average price of a container, which is the scale of all these numbers."""
        needed = max(slots.containers.sum() - slots.classes.may_stay.sum(), 1)
        return float(self.order @ slots.containers / needed)

    def capped(self, slots: CostedSlots) -> "Prices":
        """Return these prices with no order's above the highest for its class, and none below 0."""
        most = slots.highest_prices[slots.classes.of_order]
        return Prices(self.order.clip(0, most), self.gate.clip(0), self.cost_weight)

    def mixed(self, weight: float, other: "Prices", other_weight: float) -> "Prices":
        """Return a weighted sum of these prices and ``other``."""
        order = weight * self.order + other_weight * other.order
        return Prices(order, weight * self.gate + other_weight * other.gate, self.cost_weight)

    def certificate(self, problem: Problem, slots: CostedSlots) -> Certificate:
        """Scale these prices to integers so large that rounding them costs no truck."""
        scale = _LARGEST_PRICE / (max(self.order.max(), self.gate.max(initial=0)) or 1)
        prices = np.rint(self.order * scale).astype(np.int64).tolist()
        orders = zip(problem.orders, prices, strict=True)
        by_order = {order.name: price for order, price in orders if price}
        tolls = np.rint(self.gate * scale).astype(np.int64)
        return Certificate(by_order, *tolls_by_terminal(problem, slots, tolls))


def tolls_by_terminal(problem: Problem, slots: CostedSlots, tolls: Ints) -> tuple[_Tolls, _Tolls]:
    """Lay out a toll per gate as a certificate's: those of the quotas, and of the import quotas."""
    shape = len(QUOTAS), len(problem.terminals), slots.gate_period.max(initial=0) + 1
    tables = np.zeros(shape, np.int64)
    tables[slots.gate_quota, slots.gate_terminal, slots.gate_period] = tolls

    def by_terminal(table: Ints) -> _Tolls:
        rows = zip(problem.terminals, table.tolist(), strict=True)
        return {t.name: (*row, *[0] * len(t.quota))[: len(t.quota)] for t, row in rows if any(row)}

    return by_terminal(tables[0]), by_terminal(tables[1])
