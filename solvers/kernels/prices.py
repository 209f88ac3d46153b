"""Prices for orders and tolls for gates, and the bounds that they prove."""

from typing import NamedTuple

from ...model.slots import Slots
from .jit import inner
from .longest_path import Floats, Menu, Timeline, offer, value_minutes
from .routes import Stock, in_stock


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
        """Return `plan_earnings`, outside a kernel."""
        return float(self.order @ slots.containers - self.gate @ slots.quota)

    def per_container(self, slots: Slots) -> float:
        """Return the average price of a container, which is the scale of all these numbers."""
        return float(self.order @ slots.containers / slots.containers.sum())

    def mixed(self, weight: float, other: "Prices", other_weight: float) -> "Prices":
        """Return a weighted sum of these prices and ``other``."""
        order = weight * self.order + other_weight * other.order
        return Prices(order, weight * self.gate + other_weight * other.gate, self.per_idle_min)


@inner
def gain_of(prices: Prices, slots: Slots, slot: int) -> float:
    """Return what a trip in ``slot`` earns."""
    earned = prices.order[slots.order[slot]] - prices.gate[slots.gate[slot]]
    return earned - prices.per_idle_min * slots.idle[slot]


@inner
def best_day(menu: Menu, slots: Slots, timeline: Timeline, prices: Prices, stock: Stock) -> float:
    """Put every slot in stock on the menu, and return the most that one truck can earn."""
    menu.size[0] = 0
    for slot in timeline.slot:
        if in_stock(stock, slots, slot):
            offer(menu, slots, slot, gain_of(prices, slots, slot), 0, timeline.end)
    return value_minutes(menu, 0)


@inner
def plan_earnings(prices: Prices, slots: Slots) -> float:
    """Return the least that any plan earns before paying for idling: Σ containers·u − Σ quota·v."""
    earned = 0.0
    for order in range(len(slots.containers)):
        earned += slots.containers[order] * prices.order[order]
    for gate in range(len(slots.quota)):
        earned -= slots.quota[gate] * prices.gate[gate]
    return earned


@inner
def bound_from(earnings: float, best_day: float, fleet: int) -> float:
    """Return the fewest trucks that can earn enough; with a ``fleet``, its least idle minutes."""
    return earnings - fleet * best_day if fleet else earnings / max(best_day, 1e-9)
