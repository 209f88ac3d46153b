"""Find the routes that earn most at the master's prices."""

from ....model import Slots
from ...core.prices import Floats, Prices
from ...core.schedule import Schedule, empty_schedule
from ...kernels.best_shifts import ShiftTable
from ...kernels.jit import inner, kernel
from ...kernels.longest_path import AFTER_BREAK
from ...kernels.pricing import (
    Pricing,
    best_earnings,
    best_route,
    bound_from,
    pricing_for,
    pricing_work,
    set_gains,
)
from ...kernels.residual import Residual, unlimited
from ...kernels.timeline import Timeline

_ROUTES_A_ROUND = 40
_MOST_WORK = 2e8  # Steps of pricing in one round: about a tenth of a second.
_RETRIES = 100
_SHIFTS_PER_PRICING = 10  # With drivers, pricing is dear and tells of many good routes at once.


class Pricer:
    """Gives a round of routes: the best, and then others that complement it."""

    def __init__(self, slots: Slots, timeline: Timeline, fleet: int | None) -> None:
        self._slots, self._timeline, self._fleet = slots, timeline, fleet or 0
        self._pricing = pricing_for(slots, timeline)
        variants = _SHIFTS_PER_PRICING if self._pricing.shifts.exact else 1
        count = min(_ROUTES_A_ROUND, variants * int(_MOST_WORK / pricing_work(slots, timeline) + 1))
        self._routes = empty_schedule(count, timeline.most_trips)

    def price(self, prices: Prices, residual: Residual, nudge: float) -> tuple[float, Schedule]:
        """Return the bound that ``prices`` prove if ``residual`` is unlimited, and routes in it.

        After each route, its orders get ``nudge`` cheaper and its gates dearer.
        """
        return self._price(prices, residual, nudge, self._routes), self._routes

    def bound(self, prices: Prices) -> float:
        """Return the bound that ``prices`` prove."""
        return self._price(
            prices, unlimited(self._slots), 0.0, empty_schedule(1, self._timeline.most_trips)
        )

    def minute_values(self, prices: Prices) -> Floats:
        """Return the most that a truck without a driver's limits can earn from each minute on."""
        self.bound(prices)
        return self._pricing.candidates.value[AFTER_BREAK]

    def _price(self, prices: Prices, residual: Residual, nudge: float, routes: Schedule) -> float:
        tables = self._slots, self._timeline, self._pricing
        return _price(*tables, prices.copy(), residual, self._fleet, nudge, routes)


@kernel
def _price(
    slots: Slots,
    timeline: Timeline,
    pricing: Pricing,
    prices: Prices,
    residual: Residual,
    fleet: int,
    nudge: float,
    routes: Schedule,
) -> float:
    bound, variants = 0.0, _SHIFTS_PER_PRICING if pricing.shifts.exact else 1
    for row in range(len(routes.length)):
        if row % variants == 0:
            set_gains(pricing.gains, prices, slots)
            earnings = best_earnings(pricing, slots, timeline, residual)
            if row == 0:
                bound = bound_from(prices, slots, earnings, fleet)
        first_shift = _first_shift(pricing.shifts, timeline, row % variants)
        best_route(routes, row, pricing, slots, timeline, residual, first_shift, _RETRIES)
        for slot in routes.slot[row][: routes.length[row]]:
            prices.order[slots.order[slot]] -= nudge
            prices.gate[slots.gate[slot]] += nudge
    return bound


@inner
def _first_shift(shifts: ShiftTable, timeline: Timeline, variant: int) -> int:
    """Return when the best route begins; or, by variant, the best in a part of the first day."""
    best = shifts.begin[0]
    if variant:
        day = min(timeline.hours.shift_min + timeline.hours.rest_min, timeline.end)
        best = first = day * (variant - 1) // (_SHIFTS_PER_PRICING - 1)
        for begin in range(first, day * variant // (_SHIFTS_PER_PRICING - 1)):
            best = begin if shifts.value[begin] >= shifts.value[best] else best
    return best
