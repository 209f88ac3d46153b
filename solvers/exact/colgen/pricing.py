"""Find the truck-days that earn most at the master's prices."""

import numpy as np

from ....model import Slots
from ...kernels.jit import kernel
from ...kernels.longest_path import Floats, Menu, Timeline, empty_menu
from ...kernels.prices import Prices, best_day, bound_from, plan_earnings
from ...kernels.routes import (
    Routes,
    Stock,
    Trail,
    best_route,
    empty_trail,
    endless_stock,
    longest_route,
)

_ROUTES_A_ROUND = 40
_MOST_WORK = 2e8  # Starts to look at in one round: about a tenth of a second.
_RETRIES = 100


class Pricer:
    """Gives a round of routes: the best, and then others that complement it."""

    def __init__(self, slots: Slots, timeline: Timeline, fleet: int | None) -> None:
        self._slots, self._timeline, self._fleet = slots, timeline, fleet or 0
        width = longest_route(slots)
        self._tools = empty_menu(timeline), empty_trail(width)
        count = int(min(_ROUTES_A_ROUND, _MOST_WORK / slots.starts + 1))
        self._routes = Routes(np.zeros((count, width), np.int64), np.zeros(count, np.int64))

    def price(self, prices: Prices, stock: Stock, nudge: float) -> tuple[float, Routes]:
        """Return the bound that ``prices`` prove if the stock is endless, and routes from it.

        After each route, its orders get ``nudge`` cheaper and its gates dearer.
        """
        slots, routes, scratch = self._slots, self._routes, prices.copy()
        bound = _price(
            slots, self._timeline, *self._tools, scratch, stock, self._fleet, nudge, routes
        )
        return bound, routes


@kernel
def _price(
    slots: Slots,
    timeline: Timeline,
    menu: Menu,
    trail: Trail,
    prices: Prices,
    stock: Stock,
    fleet: int,
    nudge: float,
    routes: Routes,
) -> float:
    bound = 0.0
    for row in range(len(routes.length)):
        day = best_day(menu, slots, timeline, prices, stock)
        if row == 0:
            bound = bound_from(plan_earnings(prices, slots), day, fleet)
        routes.length[row] = best_route(
            menu, slots, stock, trail, 0, len(trail.route) - 1, _RETRIES
        )
        for trip, slot in enumerate(trail.route[: routes.length[row]]):
            routes.slot[row, trip] = slot
            prices.order[slots.order[slot]] -= nudge
            prices.gate[slots.gate[slot]] += nudge
    return bound


def minute_values(slots: Slots, timeline: Timeline, prices: Prices) -> Floats:
    """Return the most that a truck can earn from each minute on."""
    menu = empty_menu(timeline)
    _value(menu, slots, timeline, prices, endless_stock(slots))
    return menu.value


@kernel
def _value(menu: Menu, slots: Slots, timeline: Timeline, prices: Prices, stock: Stock) -> None:
    best_day(menu, slots, timeline, prices, stock)
