"""Prices for orders and tolls for gates: the dual values that prove a bound and guide a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Certificate, Problem
from .costs import CostedSlots

Floats = NDArray[np.float64]

_LARGEST_PRICE = 10**12


class Prices(NamedTuple):
    """What a trip earns: its order's price, less its gate's toll and its cost times the weight."""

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
        return float(self.order @ slots.containers - self.gate @ slots.quota)

    def per_container(self, slots: CostedSlots) -> float:
        """Return the average price of a container, which is the scale of all these numbers."""
        return float(self.order @ slots.containers / slots.containers.sum())

    def capped(self, most: float) -> "Prices":
        """Return these prices with no order's above ``most``, and none below 0."""
        return Prices(self.order.clip(0, most), self.gate.clip(0), self.cost_weight)

    def mixed(self, weight: float, other: "Prices", other_weight: float) -> "Prices":
        """Return a weighted sum of these prices and ``other``."""
        order = weight * self.order + other_weight * other.order
        return Prices(order, weight * self.gate + other_weight * other.gate, self.cost_weight)

    def certificate(self, problem: Problem, slots: CostedSlots) -> Certificate:
        """Scale these prices to integers so large that rounding them costs no truck."""
        scale = _LARGEST_PRICE / (max(self.order.max(), self.gate.max(initial=0)) or 1)
        prices = np.rint(self.order * scale).astype(np.int64).tolist()
        tolls = np.zeros_like(problem.by_period("quota"))
        tolls[slots.gate_terminal, slots.gate_period] = np.rint(self.gate * scale)
        terminals = zip(problem.terminals, tolls.tolist(), strict=True)
        orders = zip(problem.orders, prices, strict=True)
        return Certificate(
            {order.name: price for order, price in orders if price},
            {each.name: tuple(row[: len(each.quota)]) for each, row in terminals if any(row)},
        )
