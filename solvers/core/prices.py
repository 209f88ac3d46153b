"""Prices for orders and tolls for gates: the dual values that prove a bound and guide a search."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Certificate, Problem, Slots

Floats = NDArray[np.float64]

_LARGEST_PRICE = 10**12


class Objective(NamedTuple):
    """What to minimise: the trucks, or the cost of a ``fleet``.

    That cost is its idle minutes or, if ``partial`` plans count, the containers left over.
    """

    fleet: int | None = None
    partial: bool = False

    @property
    def per_idle_min(self) -> float:
        """What a minute of idling costs."""
        return float(self.fleet is not None and not self.partial)

    @property
    def per_left_over(self) -> float:
        """What a container that is left over costs, and so the highest price of an order."""
        return 1.0 if self.partial else inf


class Prices(NamedTuple):
    """What a trip earns: its order's price, less its gate's toll and ``per_idle_min`` a minute."""

    order: Floats
    gate: Floats
    per_idle_min: float

    def copy(self) -> "Prices":
        """Return prices that a kernel may change."""
        return Prices(self.order.copy(), self.gate.copy(), self.per_idle_min)

    def gains(self, slots: Slots) -> Floats:
        """Return what a trip earns, per slot."""
        return self.order[slots.order] - self.gate[slots.gate] - self.per_idle_min * slots.idle

    def earnings(self, slots: Slots) -> float:
        """Return the least that any plan earns before it pays for idling."""
        return float(self.order @ slots.containers - self.gate @ slots.quota)

    def per_container(self, slots: Slots) -> float:
        """Return the average price of a container, which is the scale of all these numbers."""
        return float(self.order @ slots.containers / slots.containers.sum())

    def capped(self, most: float) -> "Prices":
        """Return these prices with no order's above ``most``, and none below 0."""
        return Prices(self.order.clip(0, most), self.gate.clip(0), self.per_idle_min)

    def mixed(self, weight: float, other: "Prices", other_weight: float) -> "Prices":
        """Return a weighted sum of these prices and ``other``."""
        order = weight * self.order + other_weight * other.order
        return Prices(order, weight * self.gate + other_weight * other.gate, self.per_idle_min)

    def certificate(self, problem: Problem, slots: Slots) -> Certificate:
        """Scale these prices to integers so large that rounding them costs no truck."""
        scale = _LARGEST_PRICE / (max(self.order.max(), self.gate.max(initial=0)) or 1)
        prices = np.rint(self.order * scale).astype(np.int64).tolist()
        tolls = np.zeros_like(problem.by_period("quota"))
        tolls[slots.gate_terminal, slots.gate_period] = np.rint(self.gate * scale)
        terminals = zip(problem.terminals, tolls.tolist(), strict=True)
        return Certificate(
            {
                order.name: price
                for order, price in zip(problem.orders, prices, strict=True)
                if price
            },
            {each.name: tuple(row[: len(each.quota)]) for each, row in terminals if any(row)},
        )
